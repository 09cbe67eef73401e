"""Read what earlier versions stored. No other module knows how their files differ from today's.

Each function fills in what an old file lacks when the file is read, so that none is rewritten.
"""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.models.registry import find_method
from rstar.models.result import Estimate
from rstar.provenance import Provenance

Record = Mapping[str, Any]

# Format 1 does not list an estimate's files. These are the ones that the next may not overwrite.
_UNLISTED_FILES = (
    "sensitivity.*.csv",
    "shocks.*.csv",
    "shocks.*.png",
    "posterior.csv",
    "posterior.png",
    "densities.csv",
)


def rebuilt_provenance(record: Record, like: Provenance | None) -> Provenance | None:
    """Return the provenance of a record of format 1, which stores none, and None for any other.

    Only run.json has all of it. Stages and comparisons have their data and settings, and `like`
    supplies the rest.
    """
    if not _is_format_1(record):
        return None
    if like is None:
        rest = {
            "model": record["model"],
            "method": record["method"],
            "sample": (record["sample"]["start"], record["sample"]["end"]),
            "draws": record["options"]["draws"],
            "seed": record["options"]["seed"],
            "versions": record["versions"],
        }
    else:
        rest = like.model_dump() | {"model": record.get("model", like.model)}
    settings = find_method(rest["method"]).settings.model_validate(record["settings"])
    stated = {
        "data_hash": record["input_hash"],
        "settings": settings.essentials(),
        "seeded": settings.is_seeded,
    }
    return Provenance.model_validate(rest | stated)


def unlisted_files(record: Record, folder: Path) -> list[Path]:
    """Return the further files of an estimate of format 1."""
    patterns = _UNLISTED_FILES if _is_format_1(record) else ()
    return [path for pattern in patterns for path in folder.glob(pattern)]


def analysis_ends_at(estimate: Estimate, record: Record, folder: Path, name: str) -> bool:
    """Whether news or revisions of format 1, which name no estimate, end at this one's path."""
    kind, _, quantity = name.partition(".")
    if not _is_format_1(record) or kind not in ("news", "realtime"):
        return False
    with suppress(OSError, ValueError, KeyError):
        stored = pd.read_csv(folder / f"{name}.csv", index_col="date")
        path = stored["new" if kind == "news" else "final"]
        path.index = pd.PeriodIndex(path.index, freq="Q")
        own = estimate.series[f"{quantity}_{record.get('side', 'two_sided')}"]
        return bool(((path - own.reindex(path.index)).abs() < 1e-9).all())
    return False


def _is_format_1(record: Record) -> bool:
    return record.get("format_version") == 1


def table_provenance(entry: Record, like: Provenance) -> Provenance | None:
    """Return the provenance of a table that 0.8.0 or earlier prepared, and None for any other."""
    if "made_from" not in entry:
        return None
    inputs = {"recipes": entry["made_from"]["recipe"]}
    inputs |= {f"file {name}": sha for name, sha in entry["made_from"]["files"].items()}
    return like.model_copy(update={"depends_on": inputs})
