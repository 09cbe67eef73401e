"""What the settings of every method can say about themselves."""

from typing import Any

from rstar.schema import Section


class MethodSettings(Section):
    """The base of each method's settings. Their fields are the keys of its model files."""

    @property
    def is_seeded(self) -> bool:
        """Whether the seed moves the estimate itself, and not just its bands."""
        return False

    def essentials(self) -> dict[str, Any]:
        """Return the settings as a result's provenance records them."""
        return self.model_dump(mode="json", exclude_defaults=True)
