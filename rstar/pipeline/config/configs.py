"""Find an economy's or a model's config by name, with all its layers merged and checked."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from rstar.data.files.cells import read_bytes
from rstar.errors import InputError, nearest
from rstar.findings import Finding
from rstar.models.base.linear import Column
from rstar.models.base.method import Method
from rstar.models.base.settings import MethodSettings
from rstar.models.registry import find_method
from rstar.pipeline.config.economy import DEFAULT_MODEL, HEADLINE, Economy
from rstar.pipeline.config.economy_files import read_economy_file
from rstar.pipeline.config.files import read_model_file
from rstar.pipeline.config.merge import merge_layer
from rstar.pipeline.config.yaml_files import config_finding, encoding_findings, read_yaml
from rstar.schema import Quarter, Section, validate

DEMO = "demo"  # the built-in sample, as an economy of its own so that it overwrites nothing

_PACKAGE = Path(__file__).parents[2]
PACKED = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"


class _Span(Section):
    """The settings that every model has."""

    start: Quarter | None = None
    end: Quarter | None = None


@dataclass(frozen=True)
class ModelConfig:
    name: str
    method_name: str
    settings: MethodSettings
    table: str  # in inputData/
    start: str | None = None
    end: str | None = None
    # Remarks from merging the layers, which are passed on to the estimate.
    notes: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()

    @property
    def method(self) -> Method[Any, Any]:
        return find_method(self.method_name)

    @property
    def columns(self) -> Mapping[str, Column]:
        return self.method.columns(self.settings)


@dataclass(frozen=True)
class Configs:
    own: Path | None = None  # a workspace's configs/
    output: Path | None = None  # and its output/

    def economies(self) -> list[str]:
        return self._names("")

    def models(self) -> list[str]:
        return self._names("models")

    def economy(self, code: str) -> Economy:
        if code == DEMO:
            us = Configs().economy("us")
            return us.model_copy(update={"name": f"{us.name} (built-in sample)"})
        if code not in self.economies():
            raise InputError(self._no_config_message(code))
        path, packed = self._paths(f"{code}.yaml")
        economy = _economy(path, packed, read_bytes(path))
        for model in economy.settings:
            self.check_model(model, f"{path}, under 'settings': ")
        for model in economy.models:
            self.check_model(model, f"{path}, under 'models': ")
        if economy.default_model not in (HEADLINE, DEFAULT_MODEL):
            self.check_model(economy.default_model, f"{path}, under 'default_model': ")
        return economy

    def is_own(self, code: str) -> bool:
        """Whether the workspace has a file for an economy."""
        return code != DEMO and self.own is not None and (self.own / f"{code}.yaml").exists()

    def has_chosen_headline(self, code: str) -> bool:
        """Whether the user's config lists `models`, other than as a copy of the packed list."""
        if not self.is_own(code):
            return False
        path, packed = self._paths(f"{code}.yaml")
        own = read_yaml(path)
        if "models" not in own:
            return False
        if packed and own == read_yaml(packed):  # as when rstar is run in its own clone
            return False
        if packed and own.get("extends") == "none":
            models = Configs().economy(code).models
            in_0_8 = tuple(name for name in models if name != "world-trend")
            return tuple(own["models"]) not in (models, in_0_8)
        return True

    def model(self, name: str, economy: Economy, overrides: Mapping[str, Any]) -> ModelConfig:
        """Return a model by its name or its file's path, under the economy's settings and `--set`.

        A clash within `--set` is an error. A clash within a file only gives a warning, since a
        stored config must keep running.
        """
        if model_name(name) == name:
            self.check_model(name)
            path, packed = self._paths(f"models/{name}.yaml")
        else:
            path, packed = Path(name), None
        name = model_name(name)
        file = read_model_file(path, packed, PACKED / "models")
        method = find_method(file.method)
        values = file.values
        span, settings = _validate_settings(method, values, str(path))
        notes = list(file.notes)
        unused = method.unused_settings(settings)
        findings = [*encoding_findings(path), *file.findings]
        findings += [config_finding(f"{path}: {text}") for text in unused]

        in_economy = f"The economy's config, under 'settings.{name}'"
        for origin, layer in ((in_economy, economy.settings.get(name)), ("--set", overrides)):
            if not layer:
                continue
            merged = merge_layer(method.settings, values, layer)
            values = merged.values
            span, settings = _validate_settings(method, values, origin)
            notes += [f"{origin}: {key} replaces {other}." for key, other in merged.displaced]
            problems = [f"{other} overrides {key}. Give only one." for key, other in merged.clashes]
            unused_before = unused
            unused = method.unused_settings(settings)
            problems += [text for text in unused if text not in unused_before]
            if problems and origin == "--set":
                raise InputError("--set: " + "\n  ".join(problems))
            findings += [config_finding(f"{origin}: {text}") for text in problems]
        usual = economy.layout(method.table(settings))
        start = span.start or (economy.start if usual.is_hlw_format else None)
        table = economy.table_for(usual, method.columns(settings).keys())
        return ModelConfig(
            name, file.method, settings, table, start, span.end, (*notes,), (*findings,)
        )

    def findings(self, code: str | None) -> list[Finding]:
        """Return findings on the encoding of the user's config for an economy."""
        return encoding_findings(self.own / f"{code}.yaml") if self.own and code else []

    def check_model(self, name: str, origin: str = "") -> None:
        if name not in self.models() and Path(name).suffix and Path(name).is_file():
            raise InputError(
                f"{origin}{name} is not in YAML, the only language in which rstar reads a model. "
                "The manual's page writing-a-model.md shows how to write its equations in that."
            )
        if name not in self.models():
            raise InputError(f"{origin}There is no model '{name}'. {nearest(name, self.models())}")

    def _no_config_message(self, code: str) -> str:
        missing = f"There is no config for the economy '{code}'"
        remedy = f"write configs/{code}.yaml, or run `rstar brief {code} --input FILE`."
        if self.output and (self.output / code).is_dir():  # so the code is not a typo
            return f"{missing}, only saved results. To estimate it again, {remedy}"
        return f"{missing}. {nearest(code, self.economies())} For another economy, {remedy}"

    def _names(self, within: str) -> list[str]:
        own = _yaml_names(self.own / within) if self.own else set()
        return sorted(own | _packed_names(PACKED / within))

    def _paths(self, relative: str) -> tuple[Path, Path | None]:
        """Return the file to read, and the packed file that it overrides, if any."""
        packed = PACKED / relative
        if self.own is None or not (self.own / relative).exists():
            return packed, None
        return self.own / relative, packed if packed.exists() else None


def _yaml_names(folder: Path) -> set[str]:
    return {path.stem for path in folder.glob("*.yaml")}


_packed_names = cache(_yaml_names)


@lru_cache(128)  # an update asks for each economy some ten times
def _economy(path: Path, packed: Path | None, _content: bytes) -> Economy:
    """Read and validate an economy's file. `_content` is in the cache key, to notice edits."""
    return validate(Economy, read_economy_file(path, packed, PACKED), str(path))


def _validate_settings(
    method: Method[Any, Any], values: Mapping[str, Any], origin: str
) -> tuple[_Span, MethodSettings]:
    """Check the values after each layer, so that an error names the layer at fault."""
    shared = {key: value for key, value in values.items() if key in _Span.model_fields}
    own = {key: value for key, value in values.items() if key not in shared}
    return validate(_Span, shared, origin), validate(method.settings, own, origin)


def model_name(given: str) -> str:
    """Return the name of a model's results folder. For a path, this is the file's stem."""
    name = Path(given).stem if given.lower().endswith((".yaml", ".yml")) else given
    if name != given and (not re.fullmatch(r"\w[\w .-]*", name) or name in ("releases", "charts")):
        raise InputError(f"'{name}' cannot name a model's results. Rename {given}.")
    return name
