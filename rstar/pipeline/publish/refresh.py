"""The part of an update that runs every day: fetch, prepare, and see whether anything changed."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from rstar.assessment.record import Flag, History
from rstar.data.providers.client import Client
from rstar.data.reading.record import Input
from rstar.errors import FetchError, RstarError
from rstar.models.base.interfaces import ReadsCore
from rstar.models.base.job import Job
from rstar.models.base.settings import MethodSettings
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.ingest import fetch
from rstar.pipeline.ingest.download import Downloader
from rstar.pipeline.ingest.parse_cache import ParseCache
from rstar.pipeline.ingest.prepare import prepared_input, record_path
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.ingest.released_raw import last_released_series, recover_rebasings
from rstar.pipeline.ingest.tables import no_series_error
from rstar.pipeline.publish.hold_release import (
    check_against_last_release,
    check_table_against_last_release,
)
from rstar.pipeline.publish.outcome import Outcome
from rstar.pipeline.publish.plan import ModelInputs, Plan
from rstar.pipeline.publish.released import last_release_if_current
from rstar.pipeline.publish.unchanged import note_estimates, release_if_unchanged
from rstar.pipeline.run.resolve import make_job, read_source
from rstar.pipeline.run.with_core import NoCoreError, as_substitute, substitute_for
from rstar.pipeline.store import atomic
from rstar.pipeline.store.records import read_record
from rstar.pipeline.store.workspace import Workspace


@dataclass(frozen=True)
class CheckedJob:
    """A job whose data have passed every check of an update."""

    job: Job[MethodSettings]
    flags: list[Flag]  # one for each replaced history that the config accepts
    held_back: list[str]  # the warnings on inputs that end its table early


def download_series(workspace: Workspace, plan: Plan, client: Client, outcome: Outcome) -> Outcome:
    """Fetch an economy's series, and save those that have changed."""
    code = outcome.country
    atomic.recover((workspace.output / code).resolve())
    recover_rebasings(workspace, code)
    parse_cache = ParseCache(workspace.cache.folder.with_name("series") / code)
    downloader = Downloader(
        RawFolder(workspace.raw(code)),
        plan.order.checker,
        client,
        only_changes=True,
        parse_cache=parse_cache,
        released=partial(last_released_series, workspace, code),
    )
    fetched = fetch.download(plan.order, downloader, plan.request.allow_stale)
    fetch.save(workspace, fetched)
    return replace(outcome, fetched=fetched).plus(detail=[*fetched.lines, *fetched.warnings])


def prepare_jobs(workspace: Workspace, plan: Plan, outcome: Outcome) -> Outcome:
    """Prepare and check the tables, and add the jobs unless the last release is still current.

    Only the first model, the headline, must succeed.
    """
    code, fetched = outcome.country, outcome.fetched
    assert fetched is not None
    outcome = replace(outcome, fetched=None)
    if current_release := release_if_unchanged(workspace, plan, fetched):
        return replace(outcome, current_release=current_release)
    already_warned = _held_back_before(workspace, code) if fetched.lines else set()
    checked: list[CheckedJob] = []
    errors: list[RstarError] = []
    for inputs in plan.models:
        headline = checked[0].job if checked else None
        try:
            checked.append(checked_job(workspace, plan, inputs, fetched, headline))
        except RstarError as error:
            if not checked:
                warnings = fetched.source_warnings(inputs.required)
                return replace(outcome, source_warnings=warnings).failed(error)
            errors.append(type(error)(f"{inputs.model.name}: {error}"))
    outcome = outcome.plus(errors=errors)
    if fetched.lines:  # warn once when new data are too incomplete to make a release
        held_back = dict.fromkeys(text for each in checked for text in each.held_back)
        outcome = outcome.plus(warnings=[text for text in held_back if text not in already_warned])
    jobs = list({each.job.model: each.job for each in checked}.values())  # a substitute may recur
    current_release = last_release_if_current(workspace, code, jobs)
    note_estimates(workspace, plan, jobs, current_release)
    if fetched.lines or not current_release:
        fetch.record_fallbacks(workspace, code)
    if current_release:
        return replace(outcome, current_release=current_release)
    history = History(flags=tuple(flag for each in checked for flag in each.flags))
    return replace(outcome, jobs=jobs, history=history, source_warnings=fetched.source_warnings())


def _held_back_before(workspace: Workspace, code: str) -> set[str]:
    """Return the warnings on inputs that ended a table early when it was last prepared."""
    tables = read_record(record_path(workspace, code)).get("tables", {})
    return {text for table in tables.values() for text in table.get("held_back", [])}


def checked_job(
    workspace: Workspace,
    plan: Plan,
    inputs: ModelInputs,
    fetched: fetch.FetchResult,
    headline: Job[MethodSettings] | None = None,
) -> CheckedJob:
    """Bring a model's table up to date if its series were fetched, check it, and make the job.

    Rates are published before GDP. A model of rates alone ends where the headline does, so that
    each quarter has one release and all its estimates refer to the same date.
    """
    code = fetched.code
    economy = plan.economy
    model = inputs.model
    if economy.input:
        record: dict[str, Any] = {}
        source = read_source(plan.request, economy, model, workspace)
        flags = check_table_against_last_release(workspace, code, economy, model, source)
    else:
        if not inputs.series and inputs.source == "providers":
            raise no_series_error(code, model.name)
        if failed := fetched.failed(inputs.required):
            raise FetchError("\n  ".join(fetch.failure_lines(failed)))
        _, record = prepared_input(workspace, code, model.table, required_source=inputs.source)
        columns = [
            name for name in inputs.series if name in inputs.required or name in record["faults"]
        ]
        flags = check_against_last_release(workspace, code, economy, model, columns, record)
        source = read_source(plan.request, economy, model, workspace)
    end = headline.data.index[-1] if headline and isinstance(model.method, ReadsCore) else None
    return CheckedJob(_job(workspace, plan, model, source, end), flags, record.get("held_back", []))


def _job(
    workspace: Workspace, plan: Plan, model: ModelConfig, source: Input, end: pd.Period | None
) -> Job[MethodSettings]:
    """Return a model's job, or its substitute's if the model needs a core and there is none."""
    substitute = substitute_for(model)
    core = plan.request.core if substitute else None
    request = replace(plan.request, model=model.name, core=core)
    try:
        return make_job(request, plan.economy, model, source, workspace, end)
    except NoCoreError as error:
        other = workspace.configs.model(str(substitute), plan.economy, {})
        if substitute_for(other):
            raise
        other = as_substitute(other, model, error, "`rstar fetch world` says what is lacking.")
        return _job(workspace, plan, other, source, end)
