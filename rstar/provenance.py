"""The record of what a result was made from, and the comparison of two such records.

Estimates, stages, analyses, cached steps, prepared tables and releases all carry a `Provenance`. A
stored result is reused only if `differences` finds none between its provenance and the run's.
"""

import hashlib
import json
import sys
from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field

import rstar
from rstar.schema import Section

RULINGS = "rulings"  # in `depends_on`: the config's `accept` and `override` entries that apply

_LIBRARIES = ("numpy", "scipy", "pandas", "numba")


class Provenance(Section):
    model: str
    method: str
    data_hash: str  # of dates and numbers, so it is the same for any file format
    sample: tuple[str, str]  # its first and last quarter
    # Only the settings that differ from the method's defaults, so that a setting added by a later
    # version leaves earlier records equal to new ones.
    settings: dict[str, Any]
    draws: int | None  # as asked for; None is the method's default
    seed: int
    seeded: bool  # whether the seed moves the estimate itself, and not just its bands
    versions: dict[str, str]
    depends_on: dict[str, str] = Field(default_factory=dict)  # the hash of each further input

    @classmethod
    def of_step(cls, step: str, subject: str, depends_on: Mapping[str, str]) -> Self:
        """Return the provenance of something other than an estimate, such as a prepared table."""
        return cls(
            model=subject,
            method=step,
            data_hash="",
            sample=("", ""),
            settings={},
            draws=None,
            seed=0,
            seeded=False,
            versions={"rstar": rstar.__version__},
            depends_on=dict(depends_on),
        )


def differences(
    one: Provenance,
    other: Provenance,
    *,
    bands: bool = True,
    rulings: bool = False,
    version: bool = False,
) -> list[str]:
    """Describe how two records differ. The list is empty if they describe the same result.

    Without `bands`, differences that affect only the bands are ignored. Rulings on values can
    change the verdict but no number, so they count only with `rulings`. rstar's version counts only
    with `version`.
    """
    reasons = []
    if (one.model, one.method) != (other.model, other.method):
        reasons.append("another model")
    if one.sample != other.sample:
        reasons.append(f"other data or another sample ({'-'.join(one.sample)})")
    elif one.data_hash != other.data_hash:
        reasons.append("other data")
    if changed := _changed_keys(one.settings, other.settings):
        reasons.append(f"other settings ({', '.join(changed)})")
    inputs = _changed_keys(one.depends_on, other.depends_on)
    if changed := [name for name in inputs if rulings or name != RULINGS]:
        reasons.append(f"other inputs ({', '.join(changed)})")
    if bands and one.draws != other.draws:
        reasons.append("another number of draws")
    if (bands or one.seeded) and one.seed != other.seed:
        reasons.append("another seed")
    if version and one.versions.get("rstar") != other.versions.get("rstar"):
        reasons.append("another version of rstar")
    return reasons


def _changed_keys(one: Mapping[str, Any], other: Mapping[str, Any]) -> list[str]:
    return [key for key in {**one, **other} if one.get(key) != other.get(key)]


def hash_of(values: object) -> str:
    """Return the SHA-256 of plain values, for `depends_on`."""
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def current_versions() -> dict[str, str]:
    """Return the versions of rstar, of Python and of the numerical libraries that are loaded."""
    loaded = {name: sys.modules[name].__version__ for name in _LIBRARIES if name in sys.modules}
    return {"rstar": rstar.__version__, "python": sys.version.split()[0], **loaded}
