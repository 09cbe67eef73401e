"""`rstar report`: assess one economy's saved estimates, and make the report's files."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from rstar.assessment.record import Change, Flag, History
from rstar.models.base.result import Estimate
from rstar.parallel import Executor
from rstar.pipeline.analyses.explain import contributions
from rstar.pipeline.analyses.news import OF_THE_LAST_QUARTER
from rstar.pipeline.analyses.saved_comparison import saved_comparison
from rstar.pipeline.publish.briefing import build_briefing, report_files, with_scores
from rstar.pipeline.publish.damaged_files import leaving_out
from rstar.pipeline.publish.outcome import Outcome
from rstar.pipeline.publish.released import ReleaseContents, todays_facts
from rstar.pipeline.publish.saved_estimates import saved_headline, saved_others
from rstar.pipeline.publish.since_releases import since_releases
from rstar.pipeline.run.economies import facts_of
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.forecaster import assess_with_forecast
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import read_economy
from rstar.pipeline.run.saved import with_todays_verdict
from rstar.pipeline.run.saved_choices import brief_options
from rstar.pipeline.store.analyses import analysis_of
from rstar.pipeline.store.estimates import saved_models, saved_point_job
from rstar.pipeline.store.releases import list_releases
from rstar.pipeline.store.tables import read_dated
from rstar.pipeline.store.workspace import Workspace
from rstar.report.briefing import News


def draft_report(workspace: Workspace, outcome: Outcome, model: str | None = None) -> Outcome:
    """Make the report's files from the saved estimates, with `model` as the chosen headline."""
    code = outcome.country
    briefed = brief_options(workspace, code)
    if briefed.model in saved_models(workspace.output / code):
        model = model or briefed.model
    main, is_chosen = saved_headline(workspace, code, model)
    main = with_todays_verdict(main, workspace)
    others, left_out = saved_others(workspace, main)
    compared = None
    with leaving_out("The comparison of methods", left_out):
        if compared := saved_comparison(workspace, main):
            compared, others = compared.beside(others)
    estimates = [main, *others]

    @cache
    def with_filter(result: Estimate) -> Estimate:
        folder = workspace.results(code, result.model)
        return run(saved_point_job(folder, workspace.cache, Executor()))

    history, news, problems = _history(workspace, estimates, with_filter)
    facts = facts_of(read_economy(Request(code), workspace), code, is_chosen)
    facts = facts.model_copy(update={"since": briefed.since})
    assessment = assess_with_forecast(
        estimates, facts, history, compared.candidates if compared else None
    )
    counted = [each.model for each in assessment.methods if each.counts]
    if assessment.lead is None and counted:
        problems.append(
            f"Only a saved estimate can lead. Run `rstar estimate {code} --model {counted[0]}` on "
            "the same data, and report again."
        )
    elif assessment.lead is None and main.is_credible:
        problems.append(
            "No estimate counts, so the briefing has no figure. Estimate another model, or "
            f"quote this one all the same with `rstar report {code} --model {main.model}`."
        )
    shown = (
        with_filter(each) for each in estimates if each.model in (main.model, assessment.model)
    )
    parts = {each.model: contributions(each).table for each in shown if each.linear_filter}
    briefing = build_briefing(
        workspace, assessment, estimates, parts, news, compared, left_out + problems
    )
    briefing = with_scores(briefing, workspace)
    files = workspace.with_relative_paths(report_files(workspace.output / code, briefing))
    return replace(outcome, assessment=assessment, files=files).plus(warnings=briefing.left_out)


def _history(
    workspace: Workspace, estimates: Sequence[Estimate], with_filter: Callable[[Estimate], Estimate]
) -> tuple[History, dict[str, News], list[str]]:
    """Return the estimates' history, their news by model, and any warnings.

    A released estimate keeps its release's change, news and flags. An estimate from a user's file
    has a change only if `brief` computed one, but the page also shows any other saved news.
    """
    code = str(estimates[0].country)
    changes: dict[str, Change | None] = {}
    news: dict[str, News | None] = {}
    why_not: dict[str, str] = {}
    flags: tuple[Flag, ...] = ()
    warnings: list[str] = []
    for result in estimates:
        model = result.model
        releases = list_releases(workspace, code, model)
        matching = [r for r in releases if r.has_estimate(result.known_provenance, bands=False)]
        if matching:
            released = ReleaseContents(matching[-1], todays_facts(workspace, code))
            changes[model] = None  # unless the release can be read
            with leaving_out(f"The change in {matching[-1].name}", warnings):
                if matching[-1] == list_releases(workspace, code)[-1]:
                    flags = released.assessment.flags
                why_not |= released.history.why_no_change
                if model in released.history.changes:
                    changes[model] = released.history.changes[model]
                else:
                    del changes[model]
                news[model] = _news_in(matching[-1].folder / model, result)
        elif result.origins:
            since = since_releases(workspace, [result], with_filter)
            changes |= since.history.changes
            why_not |= since.history.why_no_change
            news |= {name: News(each.table, each.record) for name, each in since.news.items()}
            warnings += since.warnings
        elif releases:
            why_not[model] = "the releases are of the workspace's data, and this estimate is not"
        if model not in changes:
            news[model] = saved_news = _news_in(workspace.results(code, model), result)
            if saved_news and saved_news.record.get(OF_THE_LAST_QUARTER):  # from `brief` or `demo`
                changes[model] = saved_news.change
    known = {model: each for model, each in news.items() if each}
    return History(changes=changes, why_no_change=why_not, flags=flags), known, warnings


def _news_in(folder: Path, result: Estimate) -> News | None:
    name = f"news.{result.headline_quantity}"
    record = analysis_of(result, folder, name)
    return News(read_dated(folder / f"{name}.csv"), record) if record else None
