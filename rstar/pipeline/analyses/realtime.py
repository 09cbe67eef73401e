"""`rstar realtime`: how an estimate would have looked at the time, by one run for each vintage."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from rstar.errors import EstimationError, InputError, RstarError
from rstar.models.base.interfaces import HasFixedParameters
from rstar.models.base.job import Job, NoCache, StepCache
from rstar.models.base.result import Estimate
from rstar.parallel import Executor
from rstar.pipeline.analyses.history import Plan, Replay, check_lag, history_analysis
from rstar.pipeline.analyses.saved_runs import (
    changes_from_saved,
    saved_job_as_asked,
    takes_saved_data,
)
from rstar.pipeline.analyses.vintage_comparison import compare_sides, compare_vintages
from rstar.pipeline.analyses.vintage_runs import Known, estimate_each
from rstar.pipeline.analyses.vintages import Vintages, cut_notes, ends_of, list_vintages
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.request import Request, to_quarter
from rstar.pipeline.run.resolve import make_job, read_configs, read_source
from rstar.pipeline.run.sample import PANDEMIC
from rstar.pipeline.run.with_core import substitute_for, usable_from, with_core_read
from rstar.pipeline.store.estimates import saved_estimate
from rstar.pipeline.store.releases import list_releases
from rstar.pipeline.store.workspace import Workspace
from rstar.report.analysis import Analysis


def realtime(request: Request, of: str | None, first: object, vintages: Vintages) -> Analysis:
    """Return the revisions alone, for Python.

    With fixed parameters, as in `world-trend`, one pass gives every shorter sample's estimate, so
    only the full sample gets a verdict.
    """
    request = replace(request, bands=False)
    economy, model = read_configs(request, None)
    method = model.method
    if (
        isinstance(method, HasFixedParameters)
        and method.is_fixed(model.settings)
        and vintages is None
    ):
        return _in_one_pass(request, economy, model, of, to_quarter(first, "--from"))
    (replay,) = replay_all([plan(request, None, first, vintages)], NoCache(), request.executor)
    return _revisions(replay, of)


def revisions_and_history(
    request: Request,
    workspace: Workspace,
    of: str | None,
    first: object,
    vintages: Vintages,
    use_releases: bool,
    lag: int,
) -> list[Analysis]:
    """Estimate each vintage that ends in `first` or later, unless the releases are to be used."""
    check_lag(lag)
    replay = None
    if use_releases and not (vintages or first or request.has_own_options):
        replay = _replay_releases(replace(request, bands=False), workspace)
    if replay is None:
        planned = plan(request, workspace, first, vintages)
        (replay,) = replay_all([planned], workspace.cache, request.executor)
    return [_revisions(replay, of), history_analysis(replay, lag)]


def plan(
    request: Request,
    workspace: Workspace | None,
    first: object,
    vintages: Vintages,
    may_end_sooner: bool = False,
) -> Plan:
    """Read the data, and return the job of each vintage that ends in `first` or later.

    With `may_end_sooner`, today's data need not reach the request's end.
    """
    request = replace(request, bands=False)
    economy, model = read_configs(request, workspace)
    since = to_quarter(first, "--from")
    if substitute_for(model):
        request = with_core_read(request, workspace)
    listed, notes = list_vintages(
        vintages, request, economy, model, workspace, since, may_end_sooner
    )
    threads = Executor(request.executor.jobs if request.choices.adjust else 1)  # for X-13
    prepared = threads.in_threads(
        lambda each: each.prepared(request, economy, model, workspace), listed
    )
    jobs = {}
    own_ends: dict[str, pd.Period] = {}
    for each, (job, own_end) in zip(listed, prepared, strict=True):
        end = job.data.index[-1] if isinstance(job, Job) else own_end
        if not (since and end and end < since):
            jobs[each.label] = job
            own_ends |= {each.label: own_end} if own_end else {}
    if not jobs:
        raise InputError(
            f"There are no vintages to estimate{f' from {since} on' if since else ''}."
        )
    ends = [job.data.index[-1] for job in jobs.values() if isinstance(job, Job)]
    notes += _hindsight_notes(model, max(ends, default=None))
    return Plan(request.code, model.name, notes, jobs, is_cut=vintages is None, own_ends=own_ends)


def replay_all(plans: Sequence[Plan], cache: StepCache, executor: Executor) -> list[Replay]:
    """Estimate the vintages of all the plans as one list of tasks."""
    jobs = [job for each in plans for job in each.jobs.values() if isinstance(job, Job)]
    estimated = iter(estimate_each(jobs, cache, executor))
    replays = []
    for each in plans:
        known: dict[str, Known] = {}
        failures: dict[str, RstarError] = {}
        cached = 0
        for name, job in each.jobs.items():
            outcome, is_cached = next(estimated) if isinstance(job, Job) else (job, False)
            cached += is_cached
            if isinstance(outcome, Known):
                known[name] = outcome
            else:
                failures[name] = outcome
        replays.append(Replay(each, known, failures, cached))
    return replays


def require_vintages(replay: Replay, fewest: int) -> None:
    """Raise the first failure, if failures have left too few vintages."""
    if len(replay.known) < fewest and replay.failures:
        name, error = next(iter(replay.failures.items()))
        kind = EstimationError if isinstance(error, EstimationError) else InputError
        failed, total = len(replay.failures), len(replay.failures) + len(replay.known)
        raise kind(f"{failed} of {total} vintages failed. The first, {name}: {error}")


def _revisions(replay: Replay, of: str | None) -> Analysis:
    require_vintages(replay, 2)
    failed = {name: str(error) for name, error in replay.failures.items()}
    return compare_vintages(replay.results, of, replay.plan.notes, failed)


def _hindsight_notes(model: ModelConfig, last: pd.Period | None) -> Iterator[str]:
    yield f"Hindsight: {model.method.hindsight(model.settings)}"
    if last and last >= PANDEMIC and (text := model.method.pandemic_hindsight(model.settings)):
        yield f"Hindsight: {text}"


def _replay_releases(request: Request, workspace: Workspace) -> Replay | None:
    """Return the releases as vintages, if they cover two quarters."""
    _, model = read_configs(request, workspace)
    folders = {
        release.name: release.folder / model.name
        for release in list_releases(workspace, str(request.code), model.name)
    }
    released = {name: saved_estimate(folder) for name, folder in folders.items()}
    ends = {result.series.index[-1] for result in released.values()}
    if len(ends) < 2 or not takes_saved_data(request, workspace):
        return None
    again = _reestimate_releases(folders, request, workspace)
    notes = ["The vintages are the releases."]
    if again:
        notes.append(f"Releases estimated again for --seed or --draws: {len(again)}.")
    known = {name: Known.of(result) for name, result in (released | again).items()}
    return Replay(Plan(request.code, model.name, notes), known)


def _reestimate_releases(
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
    of: str | None,
    since: pd.Period | None,
) -> Analysis:
    """Return the revisions of a model with fixed parameters, from its last estimate alone."""
    today = read_source(request, economy, model, None)
    job = make_job(request, economy, model, today, None)
    final = run(job)
    quarters = final.series.index
    first = ends_of(quarters, lambda end: quarters[0], model, since)[:1]
    limits = [*first, quarters[0] + model.method.min_quarters - 1]
    if substitute_for(model):
        limits += usable_from(job.data).values()
    notes = [*cut_notes(job), *_hindsight_notes(model, quarters[-1])]
    return compare_sides(final, of, max(limits) if len(first) else quarters[-1], notes)
