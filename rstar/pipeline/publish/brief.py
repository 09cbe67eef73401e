"""`rstar brief`: estimate the methods that suit the data, assess them, and make the report.

It is `estimate` for each model and then `report`, in one step. It makes no release.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from rstar.assessment.assess import assess
from rstar.assessment.record import EconomyFacts, History
from rstar.errors import EstimationError, InputError, RstarError
from rstar.models.base.result import Estimate
from rstar.pipeline.analyses.explain import contributions
from rstar.pipeline.analyses.news import news_of_the_last_quarter
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.publish.briefing import build_briefing, report_files, with_scores
from rstar.pipeline.publish.since_releases import SinceReleases, since_releases, starting_release
from rstar.pipeline.run.brief_jobs import BriefJob, brief_jobs
from rstar.pipeline.run.economies import facts_of
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.forecaster import assess_with_forecast
from rstar.pipeline.run.request import Request, to_quarter
from rstar.pipeline.run.saved_choices import BRIEF, BriefOptions
from rstar.pipeline.run.with_core import with_core_read
from rstar.pipeline.store.records import Files, to_json
from rstar.pipeline.store.releases import list_releases
from rstar.pipeline.store.workspace import Workspace
from rstar.pipeline.store.writing import analysis_files, estimate_files
from rstar.report.analysis import Analysis
from rstar.report.briefing import Briefing, News
from rstar.report.briefing_json import assessment_record


def brief(
    request: Request,
    economy: Economy,
    model: str | None,
    since: object,
    workspace: Workspace | None,
) -> tuple[Briefing, Analysis | None]:
    """Return the briefing, with `model` as the chosen headline, and the news of its lead."""
    code = request.code
    start = to_quarter(since, "--since")
    is_in_the_config = workspace and code and workspace.configs.has_chosen_headline(code)
    chosen = model or (economy.models[0] if is_in_the_config else None)
    if model is None:
        core = os.fspath(request.core) if isinstance(request.core, str | os.PathLike) else None
        request = replace(request, brief_options={"core": core, "since": start and str(start)})
    if request.core is not None:
        request = with_core_read(request, workspace)  # so that a bad file is an error
    jobs, left_out = brief_jobs(request, economy, chosen, workspace)
    if start:
        _check_since(start, jobs)
    estimates = _run_jobs(jobs, chosen is not None, left_out)
    facts = facts_of(economy, code or "economy", chosen is not None)
    facts = facts.model_copy(update={"since": start and str(start)})

    history, news = _change_in_lead(estimates, jobs, facts, workspace, left_out)
    assessment = assess_with_forecast(estimates, facts, history)
    shown = (each for each in estimates if each.model in (estimates[0].model, assessment.model))
    parts = {each.model: contributions(each).table for each in shown if each.linear_filter}
    by_model = {assessment.model: News(news.table, news.record)} if news else {}
    briefing = build_briefing(workspace, assessment, estimates, parts, by_model, left_out=left_out)
    return with_scores(briefing, workspace) if workspace else briefing, news


def save(
    workspace: Workspace,
    briefing: Briefing,
    news: Analysis | None,
    model: str | None,
    core: Path | None,
) -> None:
    """Write the estimates and the report in one step, for later commands to use."""
    a = briefing.assessment
    code = a.economy.code
    files: Files = {}
    for result in reversed(briefing.estimates):  # the headline last, for the authors' layouts
        files |= estimate_files(workspace, result, title=None)  # the report has the charts
    if news:
        files |= analysis_files(news, workspace.results(code, a.model))
    options = BriefOptions(
        model=model and a.headline.model,
        since=a.economy.since,
        core=str(core.resolve()) if core else None,
    )
    record = {
        "options": options.model_dump(),
        "assessment": assessment_record(a),
        "provenance": briefing.shown.known_provenance.model_dump(mode="json"),
    }
    files[workspace.output / code / BRIEF] = to_json(record)
    workspace.publish(files | report_files(workspace.output / code, briefing), code)


def _check_since(start: pd.Period, jobs: Sequence[BriefJob]) -> None:
    first = min(pd.Period(each.job.provenance.sample[0], "Q") for each in jobs)
    last = max(each.job.data.index[-1] for each in jobs)
    if not first <= start < last:
        raise InputError(
            f"There is no change since {start}: the estimates run from {first} to {last}. Give a "
            f"quarter from {first} to {last - 1}."
        )


def _run_jobs(jobs: Sequence[BriefJob], is_chosen: bool, left_out: list[str]) -> list[Estimate]:
    """Run the jobs. A failed job is left out, unless the user chose it or no other remains."""
    estimates = []
    for each in jobs:
        try:
            estimates.append(run(each.job))
        except (EstimationError, InputError) as error:
            if not estimates and (is_chosen or each is jobs[-1]):
                raise
            left_out.append(f"{each.job.model} is left out: {str(error).splitlines()[0]}")
    return estimates


def _change_in_lead(
    estimates: Sequence[Estimate],
    jobs: Sequence[BriefJob],
    facts: EconomyFacts,
    workspace: Workspace | None,
    left_out: list[str],
) -> tuple[History, Analysis | None]:
    """Compare the lead with an earlier quarter's release, or else with a shorter sample."""
    lead = assess(estimates, facts).lead
    if lead is None:
        return History(), None
    result = next(each for each in estimates if each.model == lead.model)
    if workspace and (released := _since_an_earlier_quarter(workspace, result)):
        left_out += released.warnings
        return History(changes=released.history.changes), released.news.get(lead.model)
    lead_job = next(each for each in jobs if each.job.model == lead.model)
    why = "this method cannot explain one"
    try:
        if result.linear_filter:
            news = news_of_the_last_quarter(run(lead_job.a_quarter_earlier()), result)
            return History(changes={lead.model: News(news.table, news.record).change}), news
    except RstarError:
        why = "there is no estimate on a sample that is a quarter shorter"
    return History(why_no_change={lead.model: why}), None


def _since_an_earlier_quarter(workspace: Workspace, result: Estimate) -> SinceReleases | None:
    """Compare with an earlier quarter's release. An estimate of a user's table has no releases."""
    quarter = str(result.series.index[-1])
    releases = list_releases(workspace, str(result.country), result.model) if result.origins else []
    start = starting_release(releases, result.model, quarter)
    if start is None or start.quarter(result.model) == quarter:
        return None
    return since_releases(workspace, [result])
