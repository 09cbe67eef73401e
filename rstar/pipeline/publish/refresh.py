"""The part of an update that runs every day: fetch, prepare, and see whether anything changed."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from rstar.assessment.record import Flag, History
from rstar.data.providers.client import Client
from rstar.errors import FetchError, RstarError
from rstar.models.job import Job
from rstar.models.settings import MethodSettings
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.ingest import fetch
from rstar.pipeline.ingest.download import Downloader
from rstar.pipeline.ingest.inspector import Inspector
from rstar.pipeline.ingest.parsed import ParsedSeries
from rstar.pipeline.ingest.prepare import prepared_input, record_path
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.ingest.released_raw import last_released_series, recover_rebasings
from rstar.pipeline.ingest.tables import columns_behind, no_series_error
from rstar.pipeline.publish.gate import check_against_last_release, check_table_against_last_release
from rstar.pipeline.publish.outcome import Outcome
from rstar.pipeline.publish.released import standing_release
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import make_job, read_source
from rstar.pipeline.store import atomic
from rstar.pipeline.store.records import read_record
from rstar.pipeline.store.workspace import Workspace


@dataclass(frozen=True)
class Need:
    """Where a model's table comes from."""

    model: ModelConfig
    source: str  # "providers" or "nyfed"
    series: list[str]  # empty if that source has none for it


@dataclass(frozen=True)
class Plan:
    """What one economy's update is to do. All are made first, so that they can share requests."""

    request: Request
    economy: Economy
    needs: list[Need]  # the headline's first
    order: fetch.Order


@dataclass(frozen=True)
class CheckedJob:
    """A job whose data have passed every check of an update."""

    job: Job[MethodSettings]
    flags: list[Flag]  # on the histories that the config lets it replace
    held_back: list[str]  # the warnings on inputs that end its table early


def make_plan(workspace: Workspace, request: Request) -> Plan:
    code = str(request.code)
    economy = workspace.configs.economy(code)
    needs = []
    for name in economy.models:
        model = workspace.configs.model(name, economy, {})
        layout = economy.layout(model.table)
        source = layout.source or request.provider_source or economy.source
        if economy.input:
            series = []
        elif source == "providers":
            series = columns_behind(economy, model)
        else:
            book = layout.workbook_for(code)
            series = [book.id] if book else []
        needs.append(Need(model, source, series))
    wanted = list(dict.fromkeys(name for need in needs for name in need.series))
    order = fetch.Order(
        Inspector(economy, code), fetch.recipes_with_workbooks(economy, code), wanted, wanted
    )
    return Plan(request, economy, needs, order)


def refreshed(workspace: Workspace, plan: Plan, client: Client, outcome: Outcome) -> Outcome:
    """Fetch and prepare an economy's data, and give its jobs unless the last release stands."""
    code = outcome.country
    atomic.recover((workspace.output / code).resolve())
    recover_rebasings(workspace, code)
    parsed = ParsedSeries(workspace.cache.folder.with_name("series") / code)
    downloader = Downloader(
        RawFolder(workspace.raw(code)),
        plan.order.inspector,
        client,
        only_changes=True,
        parsed=parsed,
        released=partial(last_released_series, workspace, code),
    )
    fetched = fetch.download(plan.order, downloader, plan.request.allow_stale)
    fetch.save(workspace, fetched)
    outcome = outcome.plus(detail=[*fetched.lines, *fetched.warnings])
    return outcome.after(partial(_with_jobs, workspace, plan, fetched))


def _with_jobs(
    workspace: Workspace, plan: Plan, fetched: fetch.Fetched, outcome: Outcome
) -> Outcome:
    """Only the first model, the headline, must succeed."""
    code = outcome.country
    said = _held_back_before(workspace, code) if fetched.lines else set()
    checked: list[CheckedJob] = []
    errors: list[RstarError] = []
    for need in plan.needs:
        try:
            checked.append(checked_job(workspace, plan, need, fetched))
        except RstarError as error:
            if not checked:
                return replace(outcome, troubles=fetched.troubles(need.series)).failed(error)
            errors.append(type(error)(f"{need.model.name}: {error}"))
    outcome = outcome.plus(errors=errors)
    if fetched.lines:  # new data that make no release are explained, but only once
        held_back = dict.fromkeys(text for each in checked for text in each.held_back)
        outcome = outcome.plus(warnings=[text for text in held_back if text not in said])
    jobs = [each.job for each in checked]
    standing = standing_release(workspace, code, jobs)
    if fetched.lines or not standing:
        fetch.record_fallbacks(workspace, code)
    if standing:
        return replace(outcome, standing=standing)
    history = History(flags=tuple(flag for each in checked for flag in each.flags))
    return replace(outcome, jobs=jobs, history=history, troubles=fetched.troubles())


def _held_back_before(workspace: Workspace, code: str) -> set[str]:
    """Return the warnings on inputs that ended a table early when it was last prepared."""
    tables = read_record(record_path(workspace, code)).get("tables", {})
    return {text for table in tables.values() for text in table.get("held_back", [])}


def checked_job(workspace: Workspace, plan: Plan, need: Need, fetched: fetch.Fetched) -> CheckedJob:
    """Bring a model's table up to date if its series were fetched, check it, and make the job."""
    code = fetched.code
    economy = plan.economy
    model = need.model
    if economy.input:
        record: dict[str, Any] = {}
        source = read_source(plan.request, economy, model, workspace)
        flags = check_table_against_last_release(workspace, code, economy, model, source)
    else:
        if not need.series and need.source == "providers":
            raise no_series_error(code)
        if failed := fetched.failed(need.series):
            raise FetchError("\n  ".join(fetch.failure_lines(failed)))
        _, record = prepared_input(workspace, code, model.table, insist=need.source)
        flags = check_against_last_release(workspace, code, economy, model, need.series, record)
        source = read_source(plan.request, economy, model, workspace)
    job = make_job(replace(plan.request, model=model.name), economy, model, source, workspace)
    return CheckedJob(job, flags, record.get("held_back", []))
