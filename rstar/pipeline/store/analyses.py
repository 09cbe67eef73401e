"""Find the stored analyses that belong to a given estimate."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rstar.models.base.result import Estimate
from rstar.pipeline.store import legacy
from rstar.pipeline.store.provenance import stored_provenance
from rstar.pipeline.store.records import read_record
from rstar.provenance import Provenance, differences

# These decompose a single estimate, so they are removed with it. News, revisions and rankings span
# several estimates and can be slow to compute, so they stay until they are run again.
_DECOMPOSITIONS = (
    "contributions", "weights", "gain", "steady-weights", "transfer", "spectrum",
    "revision-variance", "univariate", "detrended", "subsets",
)  # fmt: skip


def analysis_of(estimate: Estimate, folder: Path, name: str) -> dict[str, Any] | None:
    """Return the record of the analysis `name` of this estimate, or None if there is none."""
    record = read_record(folder / f"{name}.json")
    if estimate.provenance is None or not (folder / f"{name}.csv").exists():
        return None
    if _belongs_to(record, estimate.provenance):
        return record
    return record if legacy.analysis_ends_at(estimate, record, folder, name) else None


def foreign_decompositions(
    folder: Path, provenance: Provenance, replaces_same: bool
) -> Iterator[Path]:
    """Yield the decomposition files in a folder that belong to a different estimate.

    A format 1 file has no provenance, and is assumed to belong to the estimate being replaced.
    """
    for kind in _DECOMPOSITIONS:
        for path in sorted(folder.glob(f"{kind}.*.*")):
            if (
                path.suffix not in (".csv", ".png", ".json")
                or not path.with_suffix(".json").exists()
            ):
                continue  # rstar did not write this file
            record = read_record(path.with_suffix(".json"))
            if not (_belongs_to(record, provenance) if "provenance" in record else replaces_same):
                yield path


def _belongs_to(record: Mapping[str, Any], provenance: Provenance) -> bool:
    stored = stored_provenance(record, like=provenance)
    return stored is not None and not differences(stored, provenance, bands=False)
