"""How a workspace's config file combines with the packed ones. The file itself says which way.

extends: NAME    It holds only what differs, and is merged into that packed file.
extends: none    It stands alone. So does a model's file that names its `method`.
neither          Each of its top-level keys replaces that of the packed file of its own name.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rstar.errors import InputError, nearest
from rstar.models.registry import find_method
from rstar.pipeline.config.merge import changed_keys, let_win, merge_layer
from rstar.pipeline.config.yaml_files import read_yaml
from rstar.schema import assign

DEFAULT_METHOD = "equations"  # so that a user's own equations need not name it
_NOTHING = (None, False, "none")  # the ways to write that a file extends nothing


@dataclass(frozen=True)
class ModelFile:
    method: str
    values: dict[str, Any]
    warnings: list[str] = field(default_factory=list)


def read_economy_file(path: Path, packed: Path | None, packed_folder: Path) -> dict[str, Any]:
    """Return an economy's values. `packed` is the packed file of the same name, if there is one."""
    own = read_yaml(path)
    if "extends" not in own:
        base = read_yaml(packed) if packed else {}
        if isinstance(own.get("series"), dict):
            own["series"] = base.get("series", {}) | own["series"]
        return base | own

    values = _extended(path, own.pop("extends"), packed_folder)
    for name, recipe in own["series"].items() if isinstance(own.get("series"), dict) else ():
        if isinstance(recipe, dict) and recipe.keys() & {"sources", "from"}:
            # A recipe has one origin, so a new one replaces the old whichever kind each is.
            for origin in ("sources", "from"):
                values.get("series", {}).get(name, {}).pop(origin, None)
    for key, value in own.items():
        values = assign(values, key, value)
    return values


def read_model_file(path: Path, packed: Path | None, packed_folder: Path) -> ModelFile:
    """Return a model's values. `packed` is the packed file of the same name, if there is one."""
    own = read_yaml(path)
    if own.get("extends") not in _NOTHING:
        base = _extended(path, own.pop("extends"), packed_folder)
        method = str(base.pop("method"))
        if own.pop("method", method) != method:
            raise InputError(f"{path} extends a model of the method '{method}', and names another.")
        return ModelFile(method, merge_layer(find_method(method).settings, base, own).values)

    base = read_yaml(packed) if packed and "extends" not in own else {}
    own.pop("extends", None)
    stands_alone = "method" in own
    method = str(own.pop("method", base.get("method", DEFAULT_METHOD)))
    if base.pop("method", None) != method:
        return ModelFile(method, own)

    kind = find_method(method).settings
    warnings = []
    if stands_alone:
        borrowed = [key for key in base if key not in own and key in kind.required_keys(own)]
        values = {key: base[key] for key in borrowed} | own
        if borrowed and (unused := [key for key in base if key not in values and base[key]]):
            warnings.append(
                f"{path} names its method, so it takes from the packed file only what it needs, "
                f"and not {', '.join(unused)}. "
                f"To take everything, write `extends: {path.stem}` in place of the method."
            )
    else:
        values = base | own | _with_all_parameters(own, base)
    return ModelFile(method, let_win(kind, values, changed_keys(own, base)).values, warnings)


def _with_all_parameters(own: Mapping[str, Any], base: Mapping[str, Any]) -> dict[str, Any]:
    """Return `parameters` with the packed ones that the file lacks, which the equations need."""
    given = own.get("parameters")
    packed = base.get("parameters")
    if isinstance(given, dict) and isinstance(packed, dict) and packed.keys() - given.keys():
        return {"parameters": packed | given}
    return {}


def _extended(path: Path, name: Any, packed_folder: Path) -> dict[str, Any]:
    """Return the values of the packed file that a file extends."""
    if name in _NOTHING:
        return {}
    names = sorted(file.stem for file in packed_folder.glob("*.yaml"))
    if name not in names:
        raise InputError(
            f"{path}: there is no packed '{name}' to extend. {nearest(str(name), names)}"
        )
    return read_yaml(packed_folder / f"{name}.yaml")
