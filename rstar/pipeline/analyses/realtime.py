"""`rstar realtime`: how an estimate would have looked at the time, by one run for each vintage."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd

from rstar.data.core_files import core_beside
from rstar.data.inputs import read_input, read_vintage_table
from rstar.data.reading.choices import Choices
from rstar.data.reading.record import Input
from rstar.data.standard import STANDARD
from rstar.errors import EstimationError, InputError, RstarError, nearest
from rstar.models.abilities import HasFixedParameters
from rstar.models.linear import routes_to
from rstar.models.result import Estimate
from rstar.pipeline.analyses.saved_runs import (
    changes_from_saved,
    saved_job_as_asked,
    takes_saved_data,
)
from rstar.pipeline.analyses.vintage_comparison import compare_sides, compare_vintages
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.request import Data, Request, to_quarter
from rstar.pipeline.run.resolve import make_job, read_configs, read_source
from rstar.pipeline.run.sample import sample_start, with_dates
from rstar.pipeline.run.with_core import stand_in_for, usable_from, with_core_read
from rstar.pipeline.store.estimates import saved_estimate
from rstar.pipeline.store.releases import list_releases
from rstar.pipeline.store.workspace import Workspace
from rstar.report.analysis import Analysis

# A folder of input tables; or a table with a column for each vintage, of GDP or of each series.
Vintages = Data | Mapping[str, Data] | None
_CUT = "Each sample is cut from today's data, so data revisions play no part."


@dataclass(frozen=True)
class _Vintage:
    label: str
    source: Input | Path
    end: pd.Period | None = None  # as by --end
    not_after: pd.Period | None = None  # its sample may end earlier


def realtime(
    request: Request,
    workspace: Workspace | None,
    of: str | None = None,
    first: object = None,
    vintages: Vintages = None,
    use_releases: bool = False,
) -> Analysis:
    """Estimate each vintage that ends in `first` or later, and compare first with final values."""
    request = replace(request, bands=False)
    economy, model = read_configs(request, workspace)
    since = to_quarter(first, "--from")
    if workspace and use_releases and not (vintages or first or request.chooses):
        folders = {
            release.name: release.folder / model.name
            for release in list_releases(workspace, str(request.code), model.name)
        }
        released = {name: saved_estimate(folder) for name, folder in folders.items()}
        ends = {result.series.index[-1] for result in released.values()}
        if len(ends) > 1 and takes_saved_data(request, workspace):
            again = _estimated_again(folders, request, workspace)
            notes = ["The vintages are the releases."]
            if again:
                notes.append(f"Releases estimated again for --seed or --draws: {len(again)}.")
            return compare_vintages(released | again, of, notes, {})

    method = model.method
    if (
        isinstance(method, HasFixedParameters)
        and method.is_fixed(model.settings)
        and vintages is None
    ):
        return _in_one_pass(request, economy, model, workspace, of, since)
    if stand_in_for(model):
        request = with_core_read(request, workspace)
    tasks, notes = _list_vintages(vintages, request, economy, model, workspace, since)
    if not tasks:
        raise InputError("There are no vintages to estimate.")
    in_worker = replace(request, data=None, jobs=1, progress=None, scheduler=None)
    work = partial(_estimate, in_worker, economy, model, workspace, since)
    results: dict[str, Estimate] = {}
    failures: dict[str, RstarError] = {}
    for task, outcome in zip(
        tasks, request.executor.in_processes(work, tasks, "Vintages"), strict=True
    ):
        if isinstance(outcome, RstarError):
            failures[task.label] = outcome
        elif outcome is not None:
            results[task.label] = outcome
    if len(results) < 2 and failures:
        name, error = next(iter(failures.items()))
        kind = EstimationError if isinstance(error, EstimationError) else InputError
        raise kind(f"{len(failures)} of {len(tasks)} vintages failed. The first, {name}: {error}")
    failed = {name: str(error) for name, error in failures.items()}
    return compare_vintages(results, of, notes, failed)


def _estimated_again(
    folders: Mapping[str, Path], request: Request, workspace: Workspace
) -> dict[str, Estimate]:
    """Return a new estimate for each release that the request's seed or draws would move."""
    if request.seed is None and not request.draws:
        return {}
    results = {}
    for name, folder in request.executor.watch(folders.items(), len(folders), "Releases"):
        job = saved_job_as_asked(folder, request, workspace)
        if changes_from_saved(folder, job):
            results[name] = run(job)
    return results


def _in_one_pass(
    request: Request,
    economy: Economy,
    model: ModelConfig,
    workspace: Workspace | None,
    of: str | None,
    since: pd.Period | None,
) -> Analysis:
    """Return the revisions of a model with fixed parameters, from its last estimate alone."""
    today = read_source(request, economy, model, workspace)
    job = make_job(request, economy, model, today, workspace)
    final = run(job)
    quarters = final.series.index
    first = _ends(quarters, lambda end: quarters[0], model, since)[:1]
    limits = [*first, quarters[0] + model.method.min_quarters - 1]
    if stand_in_for(model):
        limits += usable_from(job.data).values()
    return compare_sides(final, of, max(limits) if len(first) else quarters[-1], [_CUT])


def _estimate(
    request: Request,
    economy: Economy,
    model: ModelConfig,
    workspace: Workspace | None,
    since: pd.Period | None,
    vintage: _Vintage,
) -> Estimate | RstarError | None:
    """Return a vintage's estimate, or why it failed, or None if it ends before `since`."""
    try:
        source = vintage.source
        if isinstance(source, Path):
            if stand_in_for(model):
                saved = core_beside(source, request.choices.sheet)
                request = replace(request, core=saved or request.core)
            source = read_input(source, routes_to(model.columns), request.code, request.choices)
        if vintage.not_after:
            model = replace(model, end=None)
        request = replace(request, end=vintage.end)
        job = make_job(request, economy, model, source, workspace, vintage.not_after)
        if since and job.data.index[-1] < since:
            return None
        return replace(run(job), linear_filter=None, tables={})  # less to send between processes
    except RstarError as error:
        return error


def _list_vintages(
    vintages: Vintages,
    request: Request,
    economy: Economy,
    model: ModelConfig,
    workspace: Workspace | None,
    since: pd.Period | None,
) -> tuple[list[_Vintage], list[str]]:
    """Return the vintages to estimate, and notes on where their data come from."""
    if vintages is None:
        today = read_source(request, economy, model, workspace)
        job = make_job(request, economy, model, today, workspace)
        start_for = partial(sample_start, today, model, economy, request)
        ends = _ends(job.data.index[job.lags :], start_for, model, since)
        return [_Vintage(str(end), today, end) for end in ends], [_CUT]
    last = request.last_quarter
    of_the_core = (
        ["A vintage that holds no core takes today's, cut short."] if stand_in_for(model) else []
    )
    if isinstance(vintages, str | Path) and Path(vintages).is_dir():
        files = sorted(path for path in Path(vintages).iterdir() if path.is_file())
        visible = [path for path in files if path.name[0] not in ".~"]
        return [_Vintage(path.stem, path, not_after=last) for path in visible], of_the_core

    tables = vintages if isinstance(vintages, Mapping) else {"real_gdp": vintages}
    sources = _read_vintage_tables(tables, model, request)
    notes = [f"True vintages of {', '.join(tables)}.", *of_the_core]
    supplied_by_config = ("covid.ind", "recession")
    present = {name for source in sources.values() for name in source.table}
    lacking = [name for name in model.columns if name not in (*present, *supplied_by_config)]
    if sources and lacking:
        today = with_dates(read_source(request, economy, model, workspace), request, model)
        absent = [name for name in lacking if name not in today.table]
        if needed := [name for name in absent if not model.columns[name].optional]:
            lacks = f"Neither the vintages nor {today.name} have {', '.join(map(repr, needed))}."
            raise InputError("\n  ".join([lacks, *today.left_out]))
        if standing_in := [name for name in lacking if name not in absent]:
            notes.insert(0, f"Today's data stand in for {', '.join(standing_in)}.")
        sources = {name: _completed(source, today) for name, source in sources.items()}
    return [_Vintage(name, source, not_after=last) for name, source in sources.items()], notes


def _ends(
    today: pd.PeriodIndex,
    start_for: Callable[[pd.Period | None], pd.Period],
    model: ModelConfig,
    since: pd.Period | None,
) -> pd.PeriodIndex:
    """Return the vintages' last quarters: from `since`, or from the first that is long enough.

    A method may leave out early rows once enough rows follow them. So a vintage can start, and
    even end, before today's sample does.
    """
    earliest = start_for(None)
    if since:
        return pd.period_range(max(since, earliest), today[-1])
    method = model.method
    shortest = max(method.min_quarters, min(method.settled_quarters, len(today) // 2))
    first = earliest + shortest - 1
    while first < today[-1] and first < (long_enough := start_for(first) + shortest - 1):
        first = long_enough
    return pd.period_range(first, today[-1])


def _completed(vintage: Input, today: Input) -> Input:
    """Return a vintage with today's values in the columns that it lacks, as they were read."""
    added = today.table.drop(columns=vintage.table.columns, errors="ignore")
    as_read = {name: each for name, each in today.as_read.items() if name in added}
    headers = [each.values.name for each in as_read.values()]
    about = {*added, *headers}
    findings = [each for each in today.findings if each.code == "undated" or each.subject in about]
    return replace(
        vintage,
        table=vintage.table.join(added),
        as_read=vintage.as_read | as_read,
        raw_faults={name: faults for name, faults in today.raw_faults.items() if name in headers},
        findings=[*vintage.findings, *findings],
    )


def _read_vintage_tables(
    tables: Mapping[str, Data], model: ModelConfig, request: Request
) -> dict[str, Input]:
    """Return an input for each vintage that the tables of all the series have."""
    known = list(dict.fromkeys([*STANDARD, *model.columns]))
    if unknown := [name for name in tables if name not in known]:
        raise InputError(
            f"--vintages: there is no series '{unknown[0]}'. {nearest(unknown[0], known)}"
        )
    frames = {series: read_vintage_table(table) for series, table in tables.items()}
    first, *others = frames.values()
    choices = Choices(adjust=request.choices.adjust)
    sources = {}
    for vintage in first:
        if not all(vintage in frame for frame in others):
            continue
        table = pd.DataFrame({series: frame[vintage] for series, frame in frames.items()})
        table = table.dropna(how="all")
        if not table.empty:
            source = read_input(table, routes_to(model.columns), request.code, choices)
            sources[vintage] = replace(source, name=f"vintage {vintage}")
    return sources
