"""The part of an update that runs when something has changed: estimate, explain and report."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rstar.errors import RstarError
from rstar.findings import rulings_among, sentences_of
from rstar.models.job import Job
from rstar.models.names import label
from rstar.models.result import Estimate
from rstar.models.settings import MethodSettings
from rstar.pipeline.analyses.explain import contributions
from rstar.pipeline.analyses.news import news_since_release
from rstar.pipeline.publish import report
from rstar.pipeline.publish.archive import archive
from rstar.pipeline.publish.briefings import with_economy
from rstar.pipeline.publish.optional import leaving_out
from rstar.pipeline.publish.outcome import Outcome, Standing
from rstar.pipeline.run.estimate import run
from rstar.pipeline.store.estimates import RUN, changes_since_saved
from rstar.pipeline.store.records import Files, read_record
from rstar.pipeline.store.releases import RECORD, Release, all_releases, is_released, list_releases
from rstar.pipeline.store.workspace import Workspace
from rstar.pipeline.store.writing import analysis_files, estimate_files
from rstar.report import opening
from rstar.report.analysis import Analysis
from rstar.report.briefing import Briefing
from rstar.report.headline import Change, Headline


def release_files(
    workspace: Workspace, jobs: Sequence[Job[MethodSettings]], outcome: Outcome, strict: bool
) -> Files:
    """Return every file that a new release adds to output/, and fill in the outcome."""
    code = outcome.country
    title = jobs[0].title
    results = _estimate_all(jobs, outcome)
    rulings = {result.model: rulings_among(result.findings) for result in results}
    if is_released(workspace, code, [result.made_from for result in results], rulings):
        outcome.is_current = True
        return {}  # only a model that failed had changed
    main, *others = results
    outcome.standing = Standing.of(main, others)
    if strict:
        outcome.standing.refuse_if_not_credible()

    outcome.warnings += [
        f"The release {release.name} is left out: {release.folder / RECORD} is damaged."
        for release in all_releases(workspace, code)
        if not release.is_readable
    ]
    files: Files = {}
    for result in reversed(results):  # the headline last, so that the authors' layouts are its
        files |= estimate_files(workspace, result, title)
    changes = {}
    for result in results:
        outcome.models[result.model] = Headline.of(result)
        news = None
        for last in list_releases(workspace, code, result.model)[-1:]:
            with leaving_out(f"The change in {result.model} since {last.name}", outcome.warnings):
                news = _compare_with(last, workspace, result, outcome)
        changes[result.model] = Change.of(news.table, news.record) if news else None
        folder = workspace.results(code, result.model)
        if news:
            files |= analysis_files(news, folder)
        if result.linear_filter:
            files |= analysis_files(contributions(result), folder)
        outcome.warnings += [text for text in result.warnings if text not in outcome.warnings]
        outcome.findings[result.model] = result.findings
        outcome.detail.append(result.summary())

    briefing = Briefing(title, main, change=changes[main.model], flags=outcome.flags)
    briefing = with_economy(briefing, workspace.configs.economy(code))
    briefing = report.complete(workspace, briefing, main, others, changes)
    outcome.opening = opening.record(opening.points(briefing))
    outcome.warnings += briefing.left_out
    files |= report.report_files(workspace, briefing)
    summary = {
        **outcome.standing.record(),
        "models": outcome.headline_records(),
        "flags": outcome.flags,
        "rulings": {model: sentences for model, sentences in rulings.items() if sentences},
    }
    return files | archive(workspace, results, files, summary)


def _estimate_all(jobs: Sequence[Job[MethodSettings]], outcome: Outcome) -> list[Estimate]:
    """Return the estimates that succeed. The first, which is the headline, must."""
    results: list[Estimate] = []
    for job in jobs:
        try:
            results.append(run(job))
        except RstarError as error:
            if not results:
                raise
            outcome.errors.append(type(error)(f"{job.model}: {error}"))
    return results


def _compare_with(
    last: Release, workspace: Workspace, result: Estimate, outcome: Outcome
) -> Analysis | None:
    """Add the model's change and flags to the outcome, and return its news if it has any."""
    headline = outcome.models[result.model]
    outcome.flags += sentences_of(changes_since_saved(last.folder / result.model, result))

    if (flag := _change_of_sources(last, result)) and flag not in outcome.flags:
        outcome.flags.append(flag)

    change = _change_since(last, result.model, headline)
    headline = outcome.models[result.model] = replace(headline, change=change)
    limit = workspace.configs.economy(outcome.country).jump
    if result.is_credible and change is not None and abs(change) > limit:
        outcome.flags.append(
            f"{label(headline.quantity)} jumped by {change:+.2f} in {result.model}, beyond the "
            f"config's {limit:g}. Check the data before you use it."
        )
    if not result.linear_filter:
        return None
    try:
        news = news_since_release(workspace, last, result)
    except RstarError as error:
        outcome.warnings.append(f"The change in {result.model} cannot be explained: {error}")
        return None
    outcome.models[result.model] = replace(
        headline, causes=news.details["causes"], summary=news.summary.splitlines()[0]
    )
    return news


def _change_of_sources(release: Release, result: Estimate) -> str | None:
    """Return a sentence if other series enter than did. The news would call that a revision."""

    def names(origins: Iterable[Mapping[str, Any]]) -> set[str]:
        return {f"{origin['series']} from {origin['provider']}" for origin in origins}

    then = names(read_record(release.folder / result.model / RUN).get("sources", []))
    now = names(result.origins)
    if not then or then == now:
        return None
    changes = {"New": now - then, "No longer used": then - now}
    lists = [f"{words}: {', '.join(sorted(each))}." for words, each in changes.items() if each]
    return " ".join(["The sources are not those of the last release.", *lists])


def _change_since(release: Release, model: str, now: Headline) -> float | None:
    """Return how far the headline has moved, if the release had a headline of the same quantity.

    The figure comes from its estimates, since no hash guards the one in its record.
    """
    if release.record["models"].get(model, {}).get("quantity") != now.quantity:
        return None
    return now.value - float(release.estimates(model)[f"{now.quantity}_two_sided"].iloc[-1])
