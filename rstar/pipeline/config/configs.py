"""Economies' and models' configs.

A workspace's file is laid over the packed one of the same name, top-level key by top-level key
(and in `series`, series by series).
A model's settings are its own file, then the economy's `settings`, then `--set`.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from rstar.data.recipes import Recipe, needed
from rstar.errors import InputError, nearest
from rstar.models.linear import Column
from rstar.models.method import Method
from rstar.models.registry import find_method
from rstar.models.settings import MethodSettings
from rstar.pipeline.config.yaml_files import parse_yaml, read_yaml
from rstar.schema import Quarter, Section, assign, validate

DEMO = "demo"  # the built-in sample, as an economy of its own so that it overwrites nothing

_PACKAGE = Path(__file__).parents[2]
PACKED = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"


class Economy(Section):
    name: str | None = None
    start: Quarter | None = None  # of the HLW family's sample
    covid: Annotated[list[float], Field(min_length=12, max_length=12)] | None = None
    recessions: tuple[tuple[Quarter, Quarter], ...] = ()  # first and last quarter of each
    models: tuple[str, ...] = Field(default=("hlw2023",), min_length=1)  # that `update` runs
    source: Literal["providers", "nyfed"] = "providers"  # of `update`'s HLW inputs
    jump: float = Field(default=0.25, gt=0)  # a change that `update` flags, in points
    settings: dict[str, dict[str, Any]] = Field(default_factory=dict)  # by model
    series: dict[str, Recipe] = Field(default_factory=dict)
    extra_columns: tuple[str, ...] = ()  # of macro.data.XX.csv

    @model_validator(mode="after")
    def _series_exist(self) -> Self:
        needed(self.series, [*self.series, *self.extra_columns])
        return self


class _Span(Section):
    """The settings that every model has."""

    start: Quarter | None = None
    end: Quarter | None = None


@dataclass(frozen=True)
class ModelConfig:
    name: str
    method_name: str
    settings: MethodSettings
    start: str | None
    end: str | None

    @property
    def method(self) -> Method[Any, Any]:
        return find_method(self.method_name)

    @property
    def columns(self) -> Mapping[str, Column]:
        return self.method.columns(self.settings)

    @property
    def table(self) -> str:
        return self.method.table(self.settings)


@dataclass(frozen=True)
class Configs:
    own: Path | None = None  # a workspace's configs/

    def economies(self) -> list[str]:
        return self._names("")

    def models(self) -> list[str]:
        return self._names("models")

    def economy(self, code: str) -> Economy:
        if code == DEMO:
            us = Configs().economy("us")
            return us.model_copy(update={"name": f"{us.name} (built-in sample)"})
        if code not in self.economies():
            raise InputError(
                f"There is no config for the economy '{code}'. {nearest(code, self.economies())} "
                f"For another economy, write configs/{code}.yaml or give --input FILE."
            )
        values, origin = self._read(f"{code}.yaml")
        economy = validate(Economy, values, origin)
        for model in economy.settings:
            self._check_model(model, f"{origin}, under 'settings': ")
        for model in economy.models:
            self._check_model(model, f"{origin}, under 'models': ")
        return economy

    def model(self, name: str, economy: Economy, overrides: Mapping[str, Any]) -> ModelConfig:
        """`name` may be the path of a model file instead."""
        if model_name(name) == name:
            self._check_model(name, "")
            values, origin = self._read(f"models/{name}.yaml")
        else:
            values, origin, name = read_yaml(Path(name)), name, model_name(name)
        method = find_method(method_name := str(values.pop("method", "equations")))
        layers = {
            origin: {},
            f"The economy's config, under 'settings.{name}'": economy.settings.get(name, {}),
            "--set": overrides,
        }
        for origin, layer in layers.items():  # checked one by one, to name the one at fault
            for dotted, value in layer.items():
                values = assign(values, dotted, value)
            shared = {key: values[key] for key in _Span.model_fields if key in values}
            span = validate(_Span, shared, origin)
            own = {key: value for key, value in values.items() if key not in shared}
            settings = validate(method.settings, own, origin)
        start = span.start or (None if method.table(settings) == "macro" else economy.start)
        return ModelConfig(name, method_name, settings, start, span.end)

    def _check_model(self, name: str, origin: str) -> None:
        if name not in self.models():
            raise InputError(f"{origin}There is no model '{name}'. {nearest(name, self.models())}")

    def _folders(self) -> list[Path]:
        return [PACKED] if self.own is None else [PACKED, self.own]

    def _names(self, within: str) -> list[str]:
        paths = (path for folder in self._folders() for path in (folder / within).glob("*.yaml"))
        return sorted({path.stem for path in paths})

    def _read(self, relative: str) -> tuple[dict[str, Any], str]:
        paths = [folder / relative for folder in self._folders() if (folder / relative).exists()]
        values: dict[str, Any] = {}
        for layer in map(read_yaml, paths):
            if isinstance(layer.get("series"), dict):
                layer["series"] = values.get("series", {}) | layer["series"]
            values |= layer
        return values, str(paths[-1])


def model_name(given: str) -> str:
    """The name of a model, which for a path is that of its file. It names a folder of results."""
    name = Path(given).stem if given.lower().endswith((".yaml", ".yml")) else given
    if name != given and (not re.fullmatch(r"\w[\w .-]*", name) or name in ("releases", "charts")):
        raise InputError(f"'{name}' cannot name a model's results. Rename {given}.")
    return name


def economy_code(text: str) -> str:
    """A code becomes part of file names, so it may hold nothing that a path gives meaning to."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,31}", text):
        raise InputError(f"'{text}' is not an economy code. Use letters and digits, such as us.")
    return text.lower()


def parse_assignments(assignments: tuple[str, ...]) -> dict[str, Any]:
    """`--set key=value`, with the value read as YAML."""
    settings = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set takes key=value, not '{assignment}'.")
        settings[key.strip()] = parse_yaml(value, f"--set {key}")
    return settings
