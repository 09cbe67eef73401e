"""What a result was made from, and the one comparison of two such records.

Estimates, stages, analyses, cached steps and releases all carry a `Provenance`. Nothing stored is
used for a run until `differences` finds none between the two.
"""

import sys
from typing import Any

import rstar
from rstar.schema import Section

_LIBRARIES = ("numpy", "scipy", "pandas", "numba")


class Provenance(Section):
    model: str
    method: str
    data_hash: str  # of dates and numbers, so it is the same for any file format
    sample: tuple[str, str]  # its first and last quarter
    # Only those that differ from the method's defaults, so that a setting added by a later version
    # leaves earlier records equal to new ones.
    settings: dict[str, Any]
    draws: int | None  # as asked for; None is the method's default
    seed: int
    seeded: bool  # whether the seed moves the estimate itself, and not just its bands
    versions: dict[str, str]


def differences(
    one: Provenance, other: Provenance, *, bands: bool = True, version: bool = False
) -> list[str]:
    """Return in words how two records differ. It is empty if they stand for the same result.

    Without `bands`, what moves only the bands does not count. With `version`, rstar's own counts.
    """
    found = []
    if (one.model, one.method) != (other.model, other.method):
        found.append("another model")
    if one.sample != other.sample:
        found.append(f"other data or another sample ({'-'.join(one.sample)})")
    elif one.data_hash != other.data_hash:
        found.append("other data")
    keys = one.settings | other.settings
    if changed := [key for key in keys if one.settings.get(key) != other.settings.get(key)]:
        found.append(f"other settings ({', '.join(changed)})")
    if bands and one.draws != other.draws:
        found.append("another number of draws")
    if (bands or one.seeded) and one.seed != other.seed:
        found.append("another seed")
    if version and one.versions.get("rstar") != other.versions.get("rstar"):
        found.append("another version of rstar")
    return found


def current_versions() -> dict[str, str]:
    """Return the versions of rstar, of Python and of the numerical libraries that are loaded."""
    loaded = {name: sys.modules[name].__version__ for name in _LIBRARIES if name in sys.modules}
    return {"rstar": rstar.__version__, "python": sys.version.split()[0], **loaded}
