"""Read what earlier versions stored. No other module knows how their files differ from today's.

Each function fills in what an old file lacks when the file is read, so that none is rewritten.
"""

import csv
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.models.registry import find_method
from rstar.models.result import Estimate
from rstar.provenance import Provenance, hash_of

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


def table_provenance(
    entry: Record, table: Path, columns: Sequence[str], like: Provenance
) -> Provenance | None:
    """Return the provenance of a table that 0.8.0 or earlier prepared, and None for any other.

    `columns` and `like` are those that it would have today. They supply what the entry lacks: the
    place of a column that was left out, and the date of a file that was unused or placed by hand.
    """
    if "made_from" not in entry:
        return None
    inputs = {key: date for key, date in like.depends_on.items() if key.startswith("date of ")}
    for origin in entry["sources"]:
        key = f"date of {origin['file']}"
        if origin["vintage"]:
            inputs[key] = origin["vintage"]
        elif origin["fetched"] and key in inputs:
            inputs[key] = str(pd.Period(origin["fetched"][:10], "Q"))
    inputs |= {f"file {name}": sha for name, sha in entry["made_from"]["files"].items()}
    inputs["recipes"] = entry["made_from"]["recipe"]
    inputs["columns"] = hash_of(_columns_asked_for(entry, table, columns))
    return like.model_copy(update={"depends_on": inputs})


def _columns_asked_for(entry: Record, table: Path, today: Sequence[str]) -> list[str]:
    """Return the columns in a table's header, and those that its warnings say were left out."""
    with table.open(encoding="utf-8", newline="") as file:
        header = next(csv.reader(file))
    columns = [name for name in header if name in today or name not in ("date", "covid.ind")]
    matches = (re.match(r"The column '(.+?)' is left out: ", text) for text in entry["warnings"])
    for name in (match[1] for match in matches if match):
        columns.insert(today.index(name) if name in today else len(columns), name)
    return columns
