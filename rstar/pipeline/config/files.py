"""Combine a workspace's model file with the packed models.

A file with `extends: NAME` has only the differences, and is merged into that packed file. A file
with `extends: none`, or one that names its `method`, inherits nothing. In any other file, each
top-level key replaces the same key in the packed file of the same name.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rstar.errors import InputError, nearest
from rstar.findings import Finding
from rstar.models.registry import find_method
from rstar.pipeline.config.merge import changed_keys, give_precedence, merge_layer
from rstar.pipeline.config.yaml_files import config_finding, read_yaml

DEFAULT_METHOD = "equations"  # so that a user's own equations need not name it
_EXTENDS_NOTHING = (None, False, "none")  # the ways to write that a file extends nothing


@dataclass(frozen=True)
class ModelFile:
    method: str
    values: dict[str, Any]
    notes: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()


def read_model_file(path: Path, packed: Path | None, packed_folder: Path) -> ModelFile:
    """Return a model's values. `packed` is the packed file of the same name, if there is one."""
    own = read_yaml(path)
    if own.get("extends") not in _EXTENDS_NOTHING:
        base = read_extended_file(path, own.pop("extends"), packed_folder)
        method = str(base.pop("method"))
        if own.pop("method", method) != method:
            raise InputError(f"{path} extends a model of the method '{method}', and names another.")
        return ModelFile(method, merge_layer(find_method(method).settings, base, own).values)

    is_whole = "extends" in own
    own.pop("extends", None)
    base = read_yaml(packed) if packed else {}
    names_its_method = "method" in own
    method = str(own.pop("method", base.get("method", DEFAULT_METHOD)))
    if base.pop("method", None) != method:
        base = {}

    kind = find_method(method).settings
    if is_whole or not base:
        file = ModelFile(method, own)
    elif names_its_method:
        file = _standalone_file(path, method, own, base)
    else:
        file = ModelFile(method, base | own | _with_all_parameters(own, base))
    # The keys that the user edited in a copy take precedence over competing keys in the file.
    if base or give_precedence(kind, own, changed_keys(own, {})).clashes:
        original = base or _copied_model(own, method, packed_folder)
        edited = changed_keys(own, original)
        file = replace(file, values=give_precedence(kind, file.values, edited).values)
    return file


def _standalone_file(
    path: Path, method: str, own: Mapping[str, Any], base: Mapping[str, Any]
) -> ModelFile:
    """Take only the required keys from the packed file, and note which keys were not taken."""
    required = find_method(method).settings.required_keys(own)
    borrowed = {key: value for key, value in base.items() if key in required and key not in own}
    values = borrowed | dict(own)
    unused = [key for key, value in base.items() if value and key not in (*values, "references")]
    if not unused:
        return ModelFile(method, values)
    text = (
        f"{path} names its method, so it stands alone and does not take {', '.join(unused)} from "
        f"the packed file. To take them, write `extends: {path.stem}` in place of the method."
    )
    # If the file needed packed keys, the user probably meant to extend: give a finding, not a note.
    return (
        ModelFile(method, values, findings=(config_finding(text),))
        if borrowed
        else ModelFile(method, values, (text,))
    )


def _copied_model(own: Mapping[str, Any], method: str, packed_folder: Path) -> dict[str, Any]:
    """Return the packed model that a renamed file mostly copies, or an empty mapping."""
    for path in sorted(packed_folder.glob("*.yaml")):
        packed = read_yaml(path)
        same = [key for key, value in own.items() if packed.get(key) == value]
        if packed.get("method") == method and len(same) > len(own) / 2:
            return packed
    return {}


def _with_all_parameters(own: Mapping[str, Any], base: Mapping[str, Any]) -> dict[str, Any]:
    """Return `parameters` with the packed ones that the file lacks, which the equations need."""
    given = own.get("parameters")
    packed = base.get("parameters")
    if isinstance(given, dict) and isinstance(packed, dict) and packed.keys() - given.keys():
        return {"parameters": packed | given}
    return {}


def read_extended_file(path: Path, name: Any, packed_folder: Path) -> dict[str, Any]:
    """Return the values of the packed file that a file extends."""
    if name in _EXTENDS_NOTHING:
        return {}
    names = sorted(file.stem for file in packed_folder.glob("*.yaml"))
    if name not in names:
        raise InputError(
            f"{path}: there is no packed '{name}' to extend. {nearest(str(name), names)}"
        )
    return read_yaml(packed_folder / f"{name}.yaml")
