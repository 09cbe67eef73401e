"""Read a saved estimate: as it was written, or as a job to run again.

A results folder holds its data and settings, and every method is deterministic given its seed.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from rstar.data.policy import PolicyData
from rstar.data.reading.choices import Choices
from rstar.data.reading.record import Input
from rstar.data.reading.sheets import file_of
from rstar.errors import InputError
from rstar.findings import Finding
from rstar.models.base.job import Job, StepCache
from rstar.models.base.result import Estimate
from rstar.models.base.settings import MethodSettings
from rstar.models.registry import find_method, method_of, references_of
from rstar.models.verdict import with_verdict, with_verdict_of
from rstar.parallel import Executor
from rstar.pipeline.store import legacy
from rstar.pipeline.store.analyses import foreign_decompositions
from rstar.pipeline.store.provenance import stored_provenance
from rstar.pipeline.store.records import load_record, read_record
from rstar.pipeline.store.shapes import RunShape
from rstar.pipeline.store.tables import read_dated, read_table
from rstar.provenance import Provenance, differences
from rstar.rerun import Invocation
from rstar.schema import validate

RUN = "run.json"
INPUT = "input.csv"
SERIES = "estimates.csv"
TOLERANCE = 1e-5  # when run again: other processors and library versions round differently

_FIELDS = (
    "country", "model", "settings", "seed", "draws", "parameters", "t_statistics", "log_likelihood",
)  # fmt: skip
# The keys that any run.json may have. All other keys belong to the method.
_COMMON_KEYS = {
    *_FIELDS, "format_version", "method", "sample", "options", "input", "input_hash", "sources",
    "versions", "notes", "warnings", "provenance", "tables", "files", "verdict", "reason",
    "findings", "standard_errors", "input_sha256", "input_choices", "rstar_error", "policy",
    "diagnostics", "references",
}  # fmt: skip


def saved_models(home: Path) -> list[str]:
    """Return the models that have an estimate in an economy's folder."""
    return sorted(path.parent.name for path in home.glob(f"[!.]*/{RUN}"))


def saved_provenance(folder: Path) -> Provenance | None:
    """Return the provenance of the estimate in a folder, or None if it cannot be read."""
    return stored_provenance(read_record(folder / RUN, quietly=True))


def saved_estimate(folder: Path, with_tables: bool = True) -> Estimate:
    """Return the estimate as it was written. It has no filter, so it cannot be decomposed."""
    record, provenance = _read_run(folder)
    details = {key: value for key, value in record.items() if key not in _COMMON_KEYS}
    tables = {
        name: read_table(folder / f"{name}.csv", layout)
        for name, layout in record.get("tables", {}).items()
        if (with_tables or legacy.has_no_verdict(record)) and (folder / f"{name}.csv").exists()
    }
    result = Estimate(
        series=read_dated(folder / SERIES),
        data=read_dated(folder / INPUT),
        typed_details=validate(find_method(provenance.method).details, details, str(folder / RUN)),
        notes=tuple(record["notes"]),
        warnings=tuple(record["warnings"]),
        tables=tables,
        standard_errors=record.get("standard_errors", {}),
        provenance=provenance,
        input_name=record["input"],
        input_sha256=record.get("input_sha256", ""),
        input_choices=record.get("input_choices", {}),
        rstar_error=record.get("rstar_error"),
        origins=tuple(record["sources"]),
        policy=_read_policy(record, folder),
        **{key: record[key] for key in _FIELDS},
    )
    result = replace(result, references=tuple(record.get("references") or references_of(result)))
    if legacy.has_no_verdict(record):
        return with_verdict(result, method_of(result), [], _rerun_invocation(folder, record))
    try:
        return replace(result, findings=tuple(Finding(**each) for each in record["findings"]))
    except TypeError:
        raise InputError(f"{folder / RUN} is damaged or from a later version.") from None


def saved_choices(folder: Path) -> Choices:
    """Return the sheet, the headers and the adjustments with which an estimate's file was read."""
    return _read_choices(read_record(folder / RUN, quietly=True), folder)


def saved_input_file(home: Path, model: str) -> str | None:
    """Return the user's file behind a model's estimate, or else another's, if it is still there."""
    saved = saved_models(home)
    for name in [model] if model in saved else saved:
        record = read_record(home / name / RUN, quietly=True)
        path = Path(file_of(str(record.get("input"))))
        with suppress(OSError):  # such as a name that is too long
            if path.parent.name != "inputData" and path.is_file():
                return str(path)
    return None


def _read_choices(record: Mapping[str, Any], folder: Path) -> Choices:
    return validate(Choices, record.get("input_choices", {}), str(folder / RUN))


def _read_policy(record: Mapping[str, Any], folder: Path) -> PolicyData:
    return validate(PolicyData, record.get("policy", {}), str(folder / RUN))


def _rerun_invocation(folder: Path, record: Mapping[str, Any]) -> Invocation:
    """Return an invocation that repeats a saved estimate from the copy of its input."""
    return Invocation(record["country"], record["model"], str(folder / INPUT), is_known=False)


def saved_job(folder: Path, cache: StepCache, executor: Executor) -> Job[MethodSettings]:
    """Return the job that made a saved estimate, with its draws and seed."""
    record, provenance = _read_run(folder)
    method = find_method(provenance.method)
    settings = validate(method.settings, record["settings"], str(folder / RUN))
    data = read_dated(folder / INPUT)
    job = Job(
        model=provenance.model,
        method=provenance.method,
        settings=settings,
        source=Input(
            record["input"],
            data,
            list(data),
            origins=record["sources"],
            sha256=record.get("input_sha256", ""),
            choices=_read_choices(record, folder),
            depends_on=provenance.depends_on,
            policy=_read_policy(record, folder),
        ),
        lags=min(int((data.index.astype(str) < provenance.sample[0]).sum()), len(data) - 1),
        country=record["country"],
        draws=provenance.draws,
        seed=provenance.seed,
        executor=executor,
        cache=cache,
        asked=_rerun_invocation(folder, record),
    )
    if changes := differences(job.provenance, provenance):
        raise InputError(
            f"{folder} has changed since the estimate was made: it holds {' and '.join(changes)}."
        )
    return job


def saved_point_job(folder: Path, cache: StepCache, executor: Executor) -> Job[MethodSettings]:
    """Return the saved job without its bands, which no analysis needs."""
    return replace(saved_job(folder, cache, executor), draws=0)


def matching_saved_estimate(folder: Path, provenance: Provenance) -> Estimate | None:
    """Return the saved estimate if data and settings match, and it has bands if any are wanted."""
    stored = saved_provenance(folder)
    if stored is None or differences(stored, provenance, bands=False):
        return None
    if stored.draws == 0 and provenance.draws != 0:
        return None
    try:
        return saved_estimate(folder)
    except InputError:  # an analysis needs only the input and the settings
        return None


def with_saved_verdict(folder: Path, result: Estimate) -> Estimate:
    """Reuse the saved findings if the data, the settings and the rulings on values match.

    An analysis runs with few draws or none, and must not contradict the verdict that was printed.
    """
    now = result.known_provenance
    saved = matching_saved_estimate(folder, now)
    if saved is None or differences(saved.known_provenance, now, bands=False, rulings=True):
        return result
    return with_verdict_of(saved, result)


def changes_since_saved(folder: Path, result: Estimate) -> list[Finding]:
    """Return the method's findings on how an estimate differs from the one in a folder."""
    try:
        previous = saved_estimate(folder)
    except (InputError, TypeError):  # there is none, or it is damaged and about to be replaced
        return []
    method = method_of(result)
    return list(method.changes_from(previous, result)) if method_of(previous) is method else []


def extra_files(folder: Path) -> list[Path]:
    """Return the charts, tables and stages of the estimate in a folder."""
    record = read_record(folder / RUN, quietly=True)
    names = record.get("files")
    listed = (folder / Path(str(name)).name for name in (names if isinstance(names, list) else ()))
    return [*filter(Path.is_file, listed), *legacy.unlisted_files(record, folder)]


def leftovers(folder: Path, provenance: Provenance) -> list[Path]:
    """Return the files to remove from a folder when the estimate with this provenance is saved."""
    replaced = saved_provenance(folder)
    same = replaced is not None and not differences(replaced, provenance, bands=False)
    return [
        *foreign_decompositions(folder, provenance, same),
        *([] if same else extra_files(folder)),
    ]


def _read_run(folder: Path) -> tuple[dict[str, Any], Provenance]:
    record = load_record(folder / RUN, RunShape)
    provenance = stored_provenance(record)
    if provenance is None:
        raise InputError(f"{folder / RUN} is damaged or from a later version.")
    return record, provenance
