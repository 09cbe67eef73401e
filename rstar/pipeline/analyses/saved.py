"""Estimates that are already on disk, as jobs to run again.

A results folder holds its data and settings, and every method is deterministic given its seed.
"""

import io
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from rstar.data.files.cells import read_bytes
from rstar.data.inputs import Input
from rstar.errors import InputError
from rstar.models.method import Options
from rstar.models.registry import find_method
from rstar.models.result import Estimate
from rstar.pipeline.config.configs import Economy, Model
from rstar.pipeline.run.estimate import Job, Request, Setup, plan, run, set_up
from rstar.pipeline.run.releases import releases
from rstar.pipeline.store.records import FORMAT_VERSION, INPUT, read_record
from rstar.pipeline.store.workspace import Workspace
from rstar.schema import validate

if TYPE_CHECKING:
    from rstar.pipeline.analyses.analysis import Analysis


def saved_job(folder: Path, economy: Economy, options: Options) -> Job:
    """`options` gives the draws and the executor; the seed is the saved one."""
    record = _run_record(folder)
    method = find_method(record["method"])
    settings = validate(method.settings, record["settings"], str(folder / "run.json"))
    model = Model(record["model"], record["method"], settings, None, None)
    data = read_dated(folder / INPUT)
    source = Input(record["input"], data, [*data], origins=record["sources"])
    job = Job(
        record["country"], economy, model, source, data, replace(options, seed=record["seed"])
    )
    if job.made_from["input_hash"] != record["input_hash"]:
        raise InputError(f"{folder / INPUT} has changed since the estimate was made.")
    return job


def job_to_explain(request: Request, workspace: Workspace) -> tuple[Job, list[str]]:
    """The saved estimate, unless the request chooses its own data or settings."""
    folder = workspace.results(str(request.country), request.model)
    setup, saved = _linear_setup(request, workspace), read_record(folder / "run.json")
    if saved and not request.chooses:
        return saved_job(folder, setup.economy, setup.options), []
    job = plan(request, workspace)
    if saved and not job.made(saved):
        return job, [f"This is not the estimate in {folder}, which has other data or settings."]
    return job, []


def jobs_to_compare(
    request: Request, workspace: Workspace, old: Path | None, new: Path | None
) -> tuple[Job, Job, str]:
    """Each is an input table or a release; by default, the last two releases. The third result
    says in words what the old one is."""
    setup = _linear_setup(request, workspace)
    if old is None:
        found = releases(workspace, str(request.country), setup.model.name)
        if found and (new or request.chooses):
            old = found[-1]
        elif len(found) > 1:
            old, new = found[-2:]
        else:
            set_up(request, workspace, any_economy=request.data is not None)  # or the code is wrong
            raise InputError(
                f"There are not two releases of {setup.model.name} for {request.country} to "
                "compare. Give input tables with --old FILE --new FILE."
            )

    def job(path: Path | None, asked: Request, not_after: pd.Period | None = None) -> Job:
        if path and path.is_dir():
            return saved_job(path / setup.model.name, setup.economy, setup.options)
        return plan(replace(asked, data=path or asked.data), workspace, not_after)

    since = f"the release {old.name}" if old.is_dir() else f"the file {old.name}"
    return job(old, replace(request, end=None), setup.end), job(new, request), since


def _linear_setup(request: Request, workspace: Workspace) -> Setup:
    """Refuses at once a model that would be refused after its run."""
    setup = set_up(request, workspace)
    if not setup.model.method.linear:
        raise InputError(f"{setup.model.name} is not a linear filter, so it cannot be decomposed.")
    return setup


def news_since(workspace: Workspace, release: Path, result: Estimate) -> "Analysis":
    from rstar.pipeline.analyses.analysis import news, since

    old = run(saved_job(release / result.model, Economy(), Options(draws=0, cache=workspace.cache)))
    return since(news(old, result), f"the release {release.name}")


def saved_estimate(folder: Path) -> Estimate:
    """As it was written, without running anything. So it cannot be decomposed."""
    record = _run_record(folder)
    own = [
        "parameters",
        "t_statistics",
        "log_likelihood",
        "model",
        "country",
        "settings",
        "draws",
        "seed",
    ]
    return Estimate(
        series=read_dated(folder / "estimates.csv"),
        data=read_dated(folder / INPUT),
        details=record,
        notes=tuple(record["notes"]),
        warnings=tuple(record["warnings"]),
        **{key: record[key] for key in own},
    )


def read_dated(path: Path) -> pd.DataFrame:
    """A table that rstar wrote."""
    try:
        table = pd.read_csv(io.BytesIO(read_bytes(path)), index_col="date", dtype=str)
        return table.astype(float).set_axis(pd.PeriodIndex(table.index, freq="Q"))
    except ValueError:
        raise InputError(f"{path} is damaged or was edited. Run the estimate again.") from None


def _run_record(folder: Path) -> dict[str, Any]:
    record = read_record(folder / "run.json")
    if record.get("format_version") != FORMAT_VERSION or "method" not in record:
        raise InputError(f"{folder / 'run.json'} is missing, damaged or from a later version.")
    return record
