"""`rstar news`: why an estimate changed."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from rstar.data.core_files import core_beside
from rstar.errors import InputError
from rstar.explain.news import causes_of_change
from rstar.explain.view import View
from rstar.models.base.job import Job
from rstar.models.base.result import Estimate
from rstar.models.base.settings import MethodSettings
from rstar.parallel import Executor
from rstar.pipeline.analyses.explain import chart_titles, linear_model, to_side
from rstar.pipeline.analyses.saved_runs import (
    changes_from_saved,
    saved_job_as_asked,
    takes_saved_data,
)
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import read_configs, resolve_job
from rstar.pipeline.run.saved import run_as_saved
from rstar.pipeline.run.with_core import substitute_for, with_core_read
from rstar.pipeline.store.estimates import INPUT, RUN, saved_point_job, with_saved_verdict
from rstar.pipeline.store.releases import Release, list_releases
from rstar.pipeline.store.workspace import Workspace
from rstar.report import analysis_charts, sentences
from rstar.report.analysis import Analysis
from rstar.report.style import Drawing

OF_THE_LAST_QUARTER = "of_the_last_quarter"  # in the record


def news(old: Estimate, new: Estimate, of: str | None = None, *, sided: str = "one") -> Analysis:
    """Return the change from one estimate to another: revisions, new data and re-estimation."""
    before = View.of(old, of, to_side(sided))
    now = View.of(new, before.quantity, to_side(sided))
    change = describe_change(causes_of_change(before, now), before, new)
    return replace(change, details={**change.details, "old_verdict": old.verdict})


def describe_change(table: pd.DataFrame, before: View, new: Estimate) -> Analysis:
    """Return a table of causes with its sentences and its chart."""
    old_end = before.quarters[-1]
    lines = sentences.change_and_causes(
        table, before.quantity, old_end, before.linear.forecast_note
    )
    details = {
        "side": before.side,
        "old": {"quarter": str(old_end), "value": float(table["old"][old_end])},
        "new": {"quarter": str(table.index[-1]), "value": float(table["new"].iloc[-1])},
        "causes": sentences.headline_causes(table, old_end),
    }
    titles = chart_titles(new, before, "Why {} moved", "percent")
    return Analysis(
        f"news.{before.quantity}",
        table,
        "\n".join(lines),
        Drawing(partial(analysis_charts.change_by_cause, table, old_end, titles)),
        details,
        new.warnings,
        provenance=new.provenance,
        findings=new.findings,
    )


def with_origin(change: Analysis, since: str) -> Analysis:
    """Return the news with a description of the old estimate, which the report quotes."""
    return replace(change, details={**change.details, "since": since})


def news_of_the_last_quarter(shorter: Estimate, result: Estimate) -> Analysis:
    """Return the effect of adding the last quarter, which a report shows as that quarter's news."""
    change = with_origin(news(shorter, result), "the sample that ends there")
    return replace(change, details={**change.details, OF_THE_LAST_QUARTER: True})


def news_since_release(workspace: Workspace, release: Release, result: Estimate) -> Analysis:
    folder = release.folder / result.model
    old = with_saved_verdict(folder, run(saved_point_job(folder, workspace.cache, Executor())))
    return with_origin(news(old, result), f"the release {release.name}")


def news_between(
    request: Request,
    workspace: Workspace,
    old: Path | None,
    new: Path | None,
    of: str | None,
    sided: str,
) -> Analysis:
    """Explain the change between two input tables or releases: by default the last two releases."""
    request = replace(request, bands=False)
    config = linear_model(request, workspace)
    model = config.name
    home = workspace.output / str(request.code)
    if old is None:
        releases = [
            release.folder for release in list_releases(workspace, str(request.code), model)
        ]
        if releases and (new or not takes_saved_data(request, workspace)):
            old = releases[-1]
        elif len(releases) > 1:
            old, new = releases[-2:]
        elif (new or request.data is not None) and (home / model / RUN).exists():
            old = home
        else:
            read_configs(request, workspace, needs_economy=request.data is None)  # it may be a typo
            raise InputError(
                f"There are not two releases of {model} for {request.code} to "
                "compare. Give input tables with --old FILE --new FILE."
            )
    if new and new.is_dir():
        _refuse_unused_options(request, old.is_dir())

    def job_for(
        path: Path | None, asked: Request, not_after: pd.Period | None = None
    ) -> Job[MethodSettings]:
        if path and path.is_dir():
            return saved_job_as_asked(path / model, request, workspace)
        return resolve_job(replace(asked, data=path or asked.data), workspace, not_after)

    needs_a_core = bool(substitute_for(config)) and not old.is_dir()
    old_core = core_beside(old, request.choices.sheet) if needs_a_core else None
    if needs_a_core and not (new and new.is_dir()):
        # An old table without a core then takes the new table's.
        new_request = with_core_read(replace(request, data=new or request.data), workspace)
        request = replace(request, core=new_request.core)
    old_request = replace(request, end=None, core=old_core or request.core)
    old_job = job_for(old, old_request, request.last_quarter)
    new_job = job_for(new, request)
    if old == home:  # the new estimate continues the saved one
        start = old_job.provenance.sample[0]
        if request.start is None and new_job.provenance.sample[0] < start:
            new_job = job_for(new, replace(request, start=start))
        if not request.settings:
            new_job = replace(new_job, settings=old_job.settings)
    before = with_saved_verdict(old / model, run(old_job)) if old.is_dir() else run(old_job)
    change = news(before, run_as_saved(new_job, workspace), of, sided=sided)
    altered = [
        f"The release {path.name} is not as published: it was run with {' and '.join(changes)}."
        for path, job in ((old, old_job), (new, new_job))
        if path
        and path.is_dir()
        and path != home
        and (changes := changes_from_saved(path / model, job))
    ]
    if needs_a_core and not old_core:
        altered.append(
            f"{old.name} holds no core of its own date, so revisions abroad are not seen."
        )
    warnings = dict.fromkeys([*altered, *old_job.source.warnings, *change.warnings])
    change = replace(change, warnings=tuple(warnings))
    origin = f"the {'release' if old.is_dir() else 'file'} {old.name}"
    return with_origin(change, "the estimate that was saved before" if old == home else origin)


def _refuse_unused_options(request: Request, old_is_a_release: bool) -> None:
    """Refuse the options that have no effect when the new estimate is a release."""
    options: dict[str, object] = {"--input": request.data is not None, "--core": request.core}
    if old_is_a_release:
        options |= {
            "--sheet": request.choices.sheet,
            "--column": request.choices.columns,
            "--adjust": request.choices.adjust,
            "--input-start": request.input_start,
            "--start": request.start,
            "--end": request.end,
            "--set": request.settings,
        }
    if unused := [name for name, value in options.items() if value]:
        raise InputError(
            f"A release has its own data, sample and settings, so {' and '.join(unused)} cannot "
            f"apply. Give --new an input table, such as the {INPUT} in the release."
        )
