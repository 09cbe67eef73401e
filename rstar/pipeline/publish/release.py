"""The part of an update that runs when something has changed."""

from collections.abc import Sequence

from rstar.errors import RstarError
from rstar.explain.view import choose
from rstar.models.result import Estimate, label
from rstar.pipeline.analyses import analysis
from rstar.pipeline.analyses.saved import news_since
from rstar.pipeline.publish import report
from rstar.pipeline.publish.outcome import Outcome
from rstar.pipeline.run import results
from rstar.pipeline.run.estimate import Job, run
from rstar.pipeline.run.releases import RECORD, archive, is_released, releases
from rstar.pipeline.store.records import Files, read_record
from rstar.pipeline.store.workspace import Workspace
from rstar.report.briefing import Briefing, Change, latest


def release_files(workspace: Workspace, jobs: Sequence[Job], outcome: Outcome) -> Files:
    code, files, done = outcome.country, Files(), []
    for job in jobs:
        try:
            done.append((job, run(job)))
        except RstarError as error:
            if not done:
                raise
            outcome.errors.append(type(error)(f"{job.model.name}: {error}"))
    if all(is_released(workspace, job) for job, _ in done):
        return {}  # only the model that failed had changed

    changes = []
    for job, result in reversed(done):  # the headline last, so that the authors' layouts are its
        files |= results.estimate_files(workspace, job, result)
    for job, result in done:
        changes.append(_explain(workspace, job, result, files, outcome))
        outcome.warnings += [text for text in result.warnings if text not in outcome.warnings]
        outcome.detail.append(result.summary())
    (job, main), *others = done
    record = results.run_record(job, main)
    briefing = Briefing(job.title, main, record, change=changes[0], flags=outcome.flags)
    briefing = report.complete(workspace, briefing, main, [result for _, result in others])
    files |= report.report_files(workspace, briefing)
    summary = {
        "country": code,
        "models": outcome.models,
        "flags": outcome.flags,
        "versions": record["versions"],
    }
    return files | archive(workspace, [job for job, _ in done], files, summary)


def _explain(
    workspace: Workspace, job: Job, result: Estimate, files: Files, outcome: Outcome
) -> Change | None:
    """Add the model's headline, flags and analyses."""
    name, folder = choose(result, None), workspace.results(outcome.country, result.model)
    headline = outcome.models[result.model] = {"quantity": name, **latest(result, name)}
    if result._filter:
        files |= analysis.files(analysis.contributions(result), folder)
    if not (earlier := releases(workspace, outcome.country, result.model)):
        return None
    before = read_record(earlier[-1] / result.model / "run.json")
    outcome.flags += results.changed_maximum(before, result.details)
    then = read_record(earlier[-1] / RECORD)["models"][result.model]
    if then["quantity"] == name:
        headline["change"] = size = headline["value"] - then["value"]
        if abs(size) > job.economy.jump:
            outcome.flags.append(
                f"{label(name)} jumped by {size:+.2f} in {result.model}, beyond the config's "
                f"{job.economy.jump:g}. Check the data before you use it."
            )
    if not result._filter:
        return None
    try:
        news = news_since(workspace, earlier[-1], result)
    except RstarError as error:
        outcome.warnings.append(f"The change in {result.model} cannot be explained: {error}")
        return None
    files |= analysis.files(news, folder)
    headline |= {"causes": news.details["causes"], "summary": news.summary.splitlines()[0]}
    return Change(news.table, news.record)
