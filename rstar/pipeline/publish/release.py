"""The steps of an update that run when something has changed. They compute, and write nothing."""

from dataclasses import replace

import pandas as pd

from rstar.assessment.record import Latest
from rstar.errors import RstarError
from rstar.findings import rulings_among
from rstar.models.base.job import Job
from rstar.models.base.result import Estimate
from rstar.models.base.settings import MethodSettings
from rstar.pipeline.analyses.explain import contributions
from rstar.pipeline.publish.archive import archive
from rstar.pipeline.publish.briefing import build_briefing, report_files
from rstar.pipeline.publish.carry_over import reusable_estimates
from rstar.pipeline.publish.damaged_files import leaving_out
from rstar.pipeline.publish.outcome import ModelResult, Outcome
from rstar.pipeline.publish.released import (
    assessment_file,
    last_release,
    last_release_if_current,
    todays_facts,
)
from rstar.pipeline.publish.since_releases import since_releases
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.forecaster import assess_with_forecast
from rstar.pipeline.store.records import Files
from rstar.pipeline.store.releases import RECORD, all_releases
from rstar.pipeline.store.workspace import Workspace
from rstar.pipeline.store.writing import analysis_files, estimate_files
from rstar.report.briefing import News
from rstar.report.briefing_json import assessment_record, flag_sentences, verdict_record


def estimate_models(workspace: Workspace, outcome: Outcome) -> Outcome:
    """Run the jobs. Only the first, which is the headline, must succeed."""
    done: list[Job[MethodSettings]] = []
    estimates: list[Estimate] = []
    errors: list[RstarError] = []
    carried = reusable_estimates(workspace, outcome.jobs)
    for job in outcome.jobs:
        try:
            estimates.append(carried[job.model].result if job.model in carried else run(job))
            done.append(job)
        except RstarError as error:
            if not done:
                raise
            errors.append(type(error)(f"{job.model}: {error}"))
    outcome = replace(outcome, jobs=()).plus(errors=errors)
    if errors and (current := last_release_if_current(workspace, outcome.country, done)):
        return replace(outcome, current_release=current)  # only a model that failed had changed
    return replace(outcome, estimates=estimates, carried=carried)


def assess_changes(workspace: Workspace, outcome: Outcome) -> Outcome:
    """Compare the estimates with earlier releases, explain their changes and assess them."""
    code, estimates = outcome.country, outcome.estimates
    warnings = [
        f"The release {release.name} is left out: {release.folder / RECORD} is damaged."
        for release in all_releases(workspace, code)
        if not release.is_readable
    ]
    since = since_releases(workspace, estimates)
    flags = (*outcome.history.flags, *since.history.flags)
    changes = dict(since.history.changes)
    summaries = {model: news.summary for model, news in since.news.items()}
    for model, each in outcome.carried.items():  # reuse its news if the change has the same start
        change = changes.get(model)
        if each.news and each.change and change and change.release == each.change.release:
            changes[model] = change.model_copy(update={"causes": each.change.causes})
            summaries[model] = each.news.record["summary"]
    history = since.history.model_copy(update={"flags": flags, "changes": changes})
    if last := last_release(workspace, code):
        with leaving_out(f"The assessment of {last.release.name}", warnings):
            history = history.model_copy(update={"last": last.as_last()})
    models = {}
    for result in estimates:
        summary = summaries.get(result.model)
        models[result.model] = ModelResult(
            Latest.of(result),
            result.findings,
            history.changes.get(result.model),
            since.news.get(result.model),
            summary.splitlines()[0] if summary else None,
        )
    assessment = assess_with_forecast(estimates, todays_facts(workspace, code), history)
    outcome = replace(outcome, assessment=assessment, history=history, models=models)
    return outcome.plus(
        warnings=[*warnings, *since.warnings], detail=(each.summary() for each in estimates)
    )


def draft_files(workspace: Workspace, outcome: Outcome) -> Outcome:
    """Make every file that the release adds to output/, from its own estimates alone."""
    estimates, assessment = outcome.estimates, outcome.assessment
    assert assessment is not None
    files: Files = {}
    news = {}
    parts: dict[str, pd.DataFrame] = {}  # the contributions, by model
    for result in reversed(estimates):  # the headline last, so it fills the authors' layouts
        folder = workspace.results(outcome.country, result.model)
        files |= estimate_files(workspace, result, assessment.economy.name, alone=True)
        if explained := outcome.models[result.model].news:
            files |= analysis_files(explained, folder)
            news[result.model] = News(explained.table, explained.record)
        if result.linear_filter:
            files |= analysis_files(analysis := contributions(result), folder)
            parts[result.model] = analysis.table
        if carried := outcome.carried.get(result.model):
            has_news = outcome.models[result.model].summary is not None
            files |= carried.files_in(folder, has_news)
            if carried.contributions is not None:
                parts[result.model] = carried.contributions
            if carried.news and has_news:
                news[result.model] = carried.news
    briefing = build_briefing(workspace, assessment, estimates, parts, news)
    files |= report_files(workspace.output / outcome.country, briefing)

    rulings = {result.model: rulings_among(result.findings) for result in estimates}
    summary = {
        **verdict_record(assessment),
        "models": {model: each.record() for model, each in outcome.models.items()},
        "flags": flag_sentences(assessment),
        "rulings": {model: sentences for model, sentences in rulings.items() if sentences},
        "assessment": assessment_record(assessment),
    }
    stored = assessment_file(assessment, outcome.history)
    files |= archive(workspace, estimates, files, stored, summary)
    outcome = replace(outcome, estimates=(), carried={}, files=workspace.with_relative_paths(files))
    return outcome.plus(warnings=briefing.left_out)
