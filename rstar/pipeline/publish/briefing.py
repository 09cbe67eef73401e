"""Combine an assessment with the data that its report shows, and make the report's files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from rstar.assessment.candidates import Candidates
from rstar.assessment.record import Assessment
from rstar.data.providers.publications import Figure, counterpart
from rstar.explain.scores import Score
from rstar.models.base.result import Estimate
from rstar.models.registry import method_of
from rstar.pipeline.analyses import history
from rstar.pipeline.analyses.saved_comparison import SavedComparison
from rstar.pipeline.config.tables import workbook_beside
from rstar.pipeline.ingest.institutions import read_published
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.publish.damaged_files import leaving_out
from rstar.pipeline.publish.restore import own_charts
from rstar.pipeline.run.forecaster import forecaster_for
from rstar.pipeline.store.analyses import analysis_of
from rstar.pipeline.store.records import Files
from rstar.pipeline.store.releases import list_releases
from rstar.pipeline.store.workspace import Workspace
from rstar.report import page, painter
from rstar.report.briefing import Briefing, News
from rstar.report.briefing_charts import report_charts
from rstar.report.comparison import Comparison
from rstar.report.workbook import workbook


def build_briefing(
    workspace: Workspace | None,
    assessment: Assessment,
    estimates: Sequence[Estimate],
    contributions: Mapping[str, pd.DataFrame],
    news: Mapping[str, News],
    compared: SavedComparison | None = None,
    left_out: Sequence[str] = (),
) -> Briefing:
    """Return what the report on these estimates shows. Contributions and news are by model."""
    main = estimates[0]
    candidates = (compared.candidates if compared else Candidates()).with_estimates(estimates)
    not_run = compared.left_out if compared else {}
    not_run = {name: why for name, why in not_run.items() if name not in candidates.entries}
    left_out = list(left_out)
    earlier = _earlier_paths(workspace, main, left_out) if workspace else {}
    figures = _published_figures(workspace, main, left_out) if workspace else []
    return Briefing(
        assessment,
        estimates,
        Comparison(
            candidates,
            assessment.ranges,
            not_run,
            is_complete=compared is not None,
            style=assessment.economy.charts,
        ),
        forecaster_for(estimates),
        contributions=contributions,
        news=news,
        earlier=earlier,
        figures=figures,
        left_out=left_out,
    )


def with_scores(briefing: Briefing, workspace: Workspace) -> Briefing:
    """Return the briefing with the score of each estimate that has saved `realtime` results."""
    scores = {}
    left_out = list(briefing.left_out)
    for result in briefing.estimates:
        with leaving_out(f"The record of {result.model}", left_out):
            folder = workspace.results(str(result.country), result.model)
            record = analysis_of(result, folder, history.NAME)
            if record and record["score"]:
                scores[result.model] = Score.model_validate(record["score"])
    return replace(briefing, scores=scores, left_out=left_out)


def report_files(home: Path, briefing: Briefing) -> Files:
    """Return the page, the workbook and the charts, and None for the charts that they replace."""
    files: Files = dict.fromkeys(own_charts(home))
    files[home / "report.html"] = page.economy_page(briefing)
    files[home / "report.xlsx"] = workbook(briefing)
    for name, chart in report_charts(briefing).items():
        png, svg = painter.chart_files(chart, "png", "svg")
        files |= {home / f"charts/{name}.png": png, home / f"charts/{name}.svg": svg}
    return files


def _earlier_paths(
    workspace: Workspace, result: Estimate, left_out: list[str]
) -> dict[str, pd.Series]:
    """Return the model's one-sided path in each earlier release, by the release's name."""
    releases = list_releases(workspace, str(result.country), result.model)
    while releases and releases[-1].has_estimate(result.known_provenance, bands=False):
        releases.pop()
    column = f"{result.headline_quantity}_one_sided"
    paths = {}
    for release in releases:
        with leaving_out(f"The release {release.name}", left_out):
            if column in (table := release.series(result.model)):
                paths[release.name] = table[column]
    return paths


def _published_figures(workspace: Workspace, main: Estimate, left_out: list[str]) -> list[Figure]:
    institutions = read_published(workspace, str(main.country))
    figures = list(institutions.figures)
    with leaving_out("The New York Fed's series", left_out):
        figures += _counterpart(workspace, main)
    left_out += institutions.warnings
    return figures


def _counterpart(workspace: Workspace, result: Estimate) -> list[Figure]:
    """Return the New York Fed's r*, if its workbook has been fetched."""
    code = str(result.country)
    method = method_of(result)
    book = workbook_beside(method.table(method.settings_of(result)))
    file = RawFolder(workspace.raw(code)).file(book)
    return [counterpart(book, file.content, str(file.path), code)] if file else []
