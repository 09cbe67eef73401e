"""The base class of every method's settings, with the hooks for merging and storing them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from rstar.schema import Section

Key = tuple[str, ...]  # a path into nested mappings, such as ("fix", "c")

ABSENT: Any = object()  # in place of the value at a key that is not there


@dataclass(frozen=True)
class CompetingKey:
    """A key that sets the same thing as another, and its replacement if the other is set later."""

    key: Key
    replacement: Any = ABSENT
    is_routine: bool = False  # the key is a default of the model, so replacing it needs no note


class MethodSettings(Section):
    """The base of each method's settings. Their fields are the keys of its model files."""

    @classmethod
    def required_keys(cls, given: Mapping[str, Any]) -> set[str]:
        """Return the keys without which a file that has these values cannot run."""
        return {name for name, field in cls.model_fields.items() if field.is_required()}

    @classmethod
    def competing_keys(cls, values: Mapping[str, Any], key: Key) -> Iterator[CompetingKey]:
        """Yield the keys that would override or contradict `key`. The values are unchecked."""
        yield from ()

    @property
    def is_seeded(self) -> bool:
        """Whether the seed moves the estimate itself, and not just its bands."""
        return False

    def with_draws(self, draws: int) -> Self:
        """Return the settings under `--draws`, for a method whose draws move more than its bands.

        The number is then part of the estimate's provenance, and every analysis uses it.
        """
        return self

    def essentials(self) -> dict[str, Any]:
        """Return the settings as a result's provenance records them."""
        return self.model_dump(mode="json", exclude_defaults=True)


def value_at(values: Any, key: Key) -> Any:
    """Return the value at a key, or ABSENT."""
    for name in key:
        if not isinstance(values, Mapping) or name not in values:
            return ABSENT
        values = values[name]
    return values
