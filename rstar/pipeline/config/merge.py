"""Merge the layers of a model's settings.

The layers are the packed file, the workspace's file, the economy's `settings`, and `--set`. Each is
merged into the earlier layers, mapping by mapping.

A parameter can be set under several keys, which the method ranks. A later layer must win whichever
key it uses, so setting a key also displaces any competing key from an earlier layer that would
outrank it. Two competing keys in the same layer are a clash, which the caller refuses or reports.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from rstar.errors import InputError
from rstar.models.base.settings import ABSENT, Key, MethodSettings, value_at
from rstar.pipeline.config.yaml_files import parse_yaml
from rstar.schema import SectionType, assign, validate


@dataclass(frozen=True)
class MergeResult:
    values: dict[str, Any]
    displaced: list[tuple[str, str]]  # a key of the layer, and the earlier key that it displaced
    clashes: list[tuple[str, str]]  # a key of the layer, and a key of the same layer that wins


def merge_layer(
    kind: type[MethodSettings], values: Mapping[str, Any], layer: Mapping[str, Any]
) -> MergeResult:
    """Return the values with a later layer merged in. The layer's own keys may hold dots."""
    for dotted, value in layer.items():
        values = assign(values, dotted, value)
    keys = [
        key for dotted, value in layer.items() for key in _leaves(tuple(dotted.split(".")), value)
    ]
    return give_precedence(kind, values, keys)


def give_precedence(
    kind: type[MethodSettings], values: Mapping[str, Any], keys: Collection[Key]
) -> MergeResult:
    """Displace the keys that compete with `keys`. A conflict within `keys` is a clash."""
    merged = dict(values)
    displaced = []
    clashes = []
    for key in keys:
        for competing in list(kind.competing_keys(merged, key)):
            pair = ".".join(key), ".".join(competing.key)
            if any(_overlap(competing.key, other) for other in keys):
                clashes.append(pair)
                continue
            merged = _with_value_at(merged, competing.key, competing.replacement)
            if not competing.is_routine:
                displaced.append(pair)
    return MergeResult(merged, displaced, clashes)


def changed_keys(values: Mapping[str, Any], original: Mapping[str, Any]) -> list[Key]:
    """Return the keys at which an edited copy of a file differs from the original."""
    return [key for key in _leaves((), values) if value_at(values, key) != value_at(original, key)]


def with_changes(settings: SectionType, changes: Mapping[str, Any], origin: str) -> SectionType:
    """Return a method's settings with one more layer, checked like any other."""
    kind = type(settings)
    assert issubclass(kind, MethodSettings)
    return validate(
        kind, merge_layer(kind, settings.model_dump(mode="json"), changes).values, origin
    )


def parse_assignments(assignments: tuple[str, ...]) -> dict[str, Any]:
    """Return the layer of `--set key=value`, with each value read as YAML."""
    layer = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set takes key=value, not '{assignment}'.")
        layer[key.strip()] = parse_yaml(value, f"--set {key}")
    return layer


def parse_variations(assignments: tuple[str, ...]) -> dict[str, list[Any]]:
    """Return the values of `--vary key=value,value`, by key. Each is read as YAML."""
    changes: dict[str, list[Any]] = {}
    for assignment in assignments:
        key, _, text = (part.strip() for part in assignment.partition("="))
        if not (key and text):
            raise InputError(f"--vary takes key=value,value, not '{assignment}'.")
        values = parse_yaml(f"[{text}]", f"--vary {key}")
        changes.setdefault(key, []).extend(values)
    return changes


def _leaves(key: Key, value: Any) -> Iterator[Key]:
    """Yield the key of each value within a nest of mappings."""
    if isinstance(value, Mapping) and value:
        for name, inner in value.items():
            yield from _leaves((*key, str(name)), inner)
    elif key:
        yield key


def _overlap(one: Key, other: Key) -> bool:
    """Whether the two are the same key, or one lies within the other."""
    return one[: len(other)] == other[: len(one)]


def _with_value_at(values: Mapping[str, Any], key: Key, replacement: Any) -> dict[str, Any]:
    """Return a copy with another value at a key, or without the key if that value is ABSENT."""
    name, *rest = key
    if rest:
        return {**values, name: _with_value_at(values[name], tuple(rest), replacement)}
    if replacement is ABSENT:
        return {other: value for other, value in values.items() if other != name}
    return {**values, name: replacement}
