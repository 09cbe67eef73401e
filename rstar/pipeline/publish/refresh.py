"""The part of an update that runs every day: fetch, prepare, and see whether anything changed."""

from dataclasses import dataclass, replace
from typing import Any

from rstar.data.providers.client import Client
from rstar.errors import FetchError, RstarError
from rstar.findings import rulings_among
from rstar.models.job import Job
from rstar.models.settings import MethodSettings
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.ingest import fetch
from rstar.pipeline.ingest.download import Downloader
from rstar.pipeline.ingest.inspector import Inspector
from rstar.pipeline.ingest.parsed import ParsedSeries
from rstar.pipeline.ingest.prepare import prepared_input
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.ingest.tables import columns_behind, no_series_error
from rstar.pipeline.publish.gate import check_against_last_release
from rstar.pipeline.publish.outcome import Outcome
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import make_job, read_source
from rstar.pipeline.store import atomic
from rstar.pipeline.store.releases import is_released
from rstar.pipeline.store.workspace import Workspace

Jobs = list[Job[MethodSettings]]  # of one economy, the headline first


@dataclass(frozen=True)
class _Need:
    """Where a model's table comes from."""

    model: ModelConfig
    source: str  # "providers" or "nyfed"
    series: list[str]  # empty if that source has none for it


@dataclass(frozen=True)
class Plan:
    """What one economy's update is to do. All are made first, so that they can share requests."""

    request: Request
    economy: Economy
    needs: list[_Need]  # the headline's first
    order: fetch.Order


def make_plan(workspace: Workspace, request: Request) -> Plan:
    code = str(request.code)
    economy = workspace.configs.economy(code)
    needs = []
    for name in economy.models:
        model = workspace.configs.model(name, economy, {})
        layout = economy.layout(model.table)
        source = layout.source or request.provider_source or economy.source
        if source == "providers":
            series = columns_behind(economy, model)
        else:
            book = layout.workbook_for(code)
            series = [book.id] if book else []
        needs.append(_Need(model, source, series))
    wanted = list(dict.fromkeys(name for need in needs for name in need.series))
    order = fetch.Order(
        Inspector(economy, code), fetch.recipes_with_workbooks(economy, code), wanted, wanted
    )
    return Plan(request, economy, needs, order)


def changed_jobs(workspace: Workspace, plan: Plan, client: Client, outcome: Outcome) -> Jobs:
    """Fetch and prepare an economy's data, and return its jobs unless all are released already.

    Only the first model, the headline, must succeed.
    """
    code = outcome.country
    atomic.recover((workspace.output / code).resolve())
    parsed = ParsedSeries(workspace.cache.folder.with_name("series") / code)
    downloader = Downloader(
        RawFolder(workspace.raw(code)),
        plan.order.inspector,
        client,
        only_changes=True,
        parsed=parsed,
    )
    fetched = fetch.download(plan.order, downloader, plan.request.allow_stale)
    fetch.save(workspace, fetched)
    outcome.detail += [*fetched.lines, *fetched.warnings]

    jobs: Jobs = []
    for need in plan.needs:
        try:
            record = _prepare(workspace, need, fetched)
            check_against_last_release(
                workspace, code, plan.economy, need.model, need.series, record
            )
            source = read_source(plan.request, plan.economy, need.model, workspace)
            request = replace(plan.request, model=need.model.name)
            jobs.append(make_job(request, plan.economy, need.model, source, workspace))
        except RstarError as error:
            if not jobs:
                raise
            outcome.errors.append(type(error)(f"{need.model.name}: {error}"))
            continue
        if fetched.lines:  # new data that make no release must not go unexplained
            held_back = record.get("held_back", [])
            outcome.warnings += [text for text in held_back if text not in outcome.warnings]
    rulings = {job.model: rulings_among(job.source.findings) for job in jobs}
    outcome.is_current = is_released(workspace, code, [job.provenance for job in jobs], rulings)
    if fetched.lines or not outcome.is_current:
        fetch.record_fallbacks(workspace, code)
    if outcome.is_current:
        return []
    outcome.warnings += fetched.troubles  # they may be why a fallback is in the release
    return jobs


def _prepare(workspace: Workspace, need: _Need, fetched: fetch.Fetched) -> dict[str, Any]:
    """Bring a model's table up to date if its series were fetched, and return its record."""
    code = fetched.code
    if not need.series and need.source == "providers":
        raise no_series_error(code)
    if failed := fetched.failed(need.series):
        raise FetchError("\n  ".join(fetch.failure_lines(failed)))
    _, record = prepared_input(workspace, code, need.model.table, insist=need.source)
    # A fallback may download well and then prove unusable, which leaves a frozen first choice.
    stale = [name for name in record.get("stale", []) if name in need.series]
    if stale and not fetched.allow_stale:
        heading = f"No up-to-date series can be used for {', '.join(stale)}."
        raise FetchError("\n  ".join([heading, *record["warnings"]]))
    return record
