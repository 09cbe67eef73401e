"""The keys of a model file that compete to set the same thing, for the merge of settings.

Within one file, a parameter's value is that of `fix`, or else of `values`, or else of the rule's
parts, or else of `parameters`. The parts also replace definitions, equations and shocks by name.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from rstar.models.base.judgement import bounds_at
from rstar.models.base.settings import ABSENT, CompetingKey, Key, value_at


def competing_keys_in_model_file(values: Mapping[str, Any], key: Key) -> Iterator[CompetingKey]:
    value = value_at(values, key)
    match key:
        case ("definitions" | "equations" | "shocks", _):
            yield from _keys_in_parts(values, key, value)
        case ("parameters", name) | ("parameters", name, "value") if value not in (None, ABSENT):
            yield from _keys_that_differ(values, [("fix", name), ("values", name)], value)
            yield from _keys_in_parts(
                values, ("values", name), ABSENT if _is_formula(value) else value
            )
            yield from _keys_in_parts(values, key, value)
            loses_its_prior = len(key) == 2
            yield from _conflicting_bounds(values, name, value, always=loses_its_prior)
        case ("parameters", name, field):
            yield from _keys_in_parts(values, key, value)
            if field in ("lower", "upper"):
                low, high = bounds_at(values, name)
                if (low if field == "lower" else high) not in (None, value):
                    yield CompetingKey(
                        ("bounds", name), [None, high] if field == "lower" else [low, None]
                    )
        case ("values", name):
            yield from _keys_that_differ(values, [("fix", name)], value)
            yield from _conflicting_bounds(values, name, value)
        case ("parts", _, "values", name):
            yield from _keys_that_differ(values, [("fix", name), ("values", name)], value)
            yield from _conflicting_bounds(values, name, value)
        case ("parts", part, "parameters", name) | ("parts", part, "parameters", name, "value"):
            keys = [("fix", name), ("values", name), ("parts", part, "values", name)]
            yield from _keys_that_differ(values, keys, value)
            yield from _conflicting_bounds(values, name, value)


def _keys_that_differ(
    values: Mapping[str, Any], keys: list[Key], value: Any
) -> Iterator[CompetingKey]:
    """Yield the keys whose value differs from `value`."""
    yield from (CompetingKey(key) for key in keys if value_at(values, key) not in (ABSENT, value))


def _keys_in_parts(values: Mapping[str, Any], key: Key, value: Any) -> Iterator[CompetingKey]:
    """Yield the same key in each part that sets it, to take the new value."""
    parts = values.get("parts")
    for part in parts if isinstance(parts, Mapping) else ():
        entry = value_at(parts, (part, *key[:2]))
        if entry is ABSENT or value_at(parts, (part, *key)) == value:
            continue
        if len(key) == 2 or isinstance(entry, Mapping):
            yield CompetingKey(("parts", part, *key), value, is_routine=True)
        elif key[2] == "value":  # the part writes the parameter as a value alone
            yield CompetingKey(("parts", part, *key[:2]), value, is_routine=True)
        elif value is not None:  # the parameter now has a prior, which that value would remove
            yield CompetingKey(("parts", part, *key[:2]), is_routine=True)


def _conflicting_bounds(
    values: Mapping[str, Any], name: str, value: Any, always: bool = False
) -> Iterator[CompetingKey]:
    """Yield the parameter's bounds, if they would move this value."""
    low, high = bounds_at(values, name)
    if (low, high) == (None, None):
        return
    outside = isinstance(value, int | float) and (
        (low is not None and value < low) or (high is not None and value > high)
    )
    if always or outside:
        yield CompetingKey(("bounds", name))


def _is_formula(value: Any) -> bool:
    try:
        float(value)  # YAML reads 1e-3 as text
    except (TypeError, ValueError):
        return True
    return False
