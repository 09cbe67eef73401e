"""Gather an economy's results into a briefing, and turn that into the report's files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from rstar.data.providers.published import published_rstar
from rstar.models.plots import Chart
from rstar.models.registry import method_of
from rstar.models.result import Estimate
from rstar.parallel import Executor
from rstar.pipeline.analyses.compare import saved_comparison, saved_under_its_name
from rstar.pipeline.analyses.explain import contributions
from rstar.pipeline.analyses.news import news_since_release
from rstar.pipeline.config.tables import WORKBOOKS
from rstar.pipeline.ingest.published import read_published
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.publish.briefings import saved_briefing, saved_change
from rstar.pipeline.publish.optional import leaving_out
from rstar.pipeline.publish.restore import own_charts
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.request import Request
from rstar.pipeline.store.estimates import saved_estimate, saved_models, saved_point_job
from rstar.pipeline.store.records import Files
from rstar.pipeline.store.releases import Release, list_releases
from rstar.pipeline.store.workspace import Workspace
from rstar.report import page, style
from rstar.report.briefing import Briefing
from rstar.report.comparison import Comparison
from rstar.report.headline import Change, Headline, Move
from rstar.report.workbook import workbook


def report(workspace: Workspace, code: str, model: str | None = None) -> Path:
    """Write an economy's report from its saved estimates, and return the page's path."""
    with workspace.locked():
        files, _ = saved_report_files(workspace, code, model)
        workspace.write(files, together=workspace.output / code)
    return workspace.output / code / "report.html"


def saved_report_files(
    workspace: Workspace, code: str, model: str | None
) -> tuple[Files, Sequence[str]]:
    """Return the report's files, and a warning on each thing that it had to leave out."""
    briefing = saved_briefing(workspace, code, model)
    folder = workspace.results(code, briefing.main.model)
    fitted = run(saved_point_job(folder, workspace.cache, Executor()))
    briefing = complete(workspace, briefing, fitted)
    return report_files(workspace, briefing), briefing.left_out


def complete(
    workspace: Workspace,
    briefing: Briefing,
    fitted: Estimate,
    fresh: Sequence[Estimate] = (),
    changes: Mapping[str, Change | None] | None = None,
) -> Briefing:
    """Add the contributions, and all that the headline is compared with.

    `fitted` is the headline estimate with its filter. `fresh` are other estimates not yet saved,
    and `changes` has their news by model.
    """
    main = briefing.main
    code = str(main.country)
    at_hand = [main.model, *(result.model for result in fresh)]
    left_out: list[str] = []
    others = list(fresh)
    for name in saved_models(workspace.output / code):
        if name not in at_hand:
            with leaving_out(f"The folder {name}", left_out):
                others.append(_drawable(saved_under_its_name(Request(code, name), workspace)))

    releases = _releases_before(workspace, main)
    column = f"{briefing.quantity}_one_sided"
    earlier = {}
    for release in releases:
        with leaving_out(f"The release {release.name}", left_out):
            if column in (table := release.estimates(main.model)):
                earlier[release.name] = table[column]
    change = briefing.change
    if change is None and releases and fitted.linear_filter:
        with leaving_out("The change's causes", []):  # the opening then says that they are unknown
            news = news_since_release(workspace, releases[-1], fitted)
            change = Change.of(news.table, news.record)
    comparison = published = None
    with leaving_out("The comparison of methods", left_out):
        comparison = saved_comparison(workspace, main, others)
    with leaving_out("The New York Fed's series", left_out):
        published = _published(workspace, main)
    institutions = read_published(workspace, code)
    left_out += institutions.warnings
    briefing = replace(
        briefing,
        others=others,
        contributions=contributions(fitted).table if fitted.linear_filter else None,
        change=change,
        earlier=earlier,
        comparison=comparison,
        published=published,
        figures=institutions.figures,
        left_out=left_out,
    )
    if not (quoted := briefing.quoted):
        return briefing
    known = change if quoted is main else (changes or {}).get(quoted.model)
    with leaving_out("The change", left_out):
        return replace(briefing, move=known or _move_since_release(workspace, quoted))
    return replace(briefing, is_move_unknown=True)


def _releases_before(workspace: Workspace, result: Estimate) -> list[Release]:
    """Return the releases of an estimate's model, without the last if that is this estimate."""
    releases = list_releases(workspace, str(result.country), result.model)
    if releases and releases[-1].is_of(result.made_from, bands=False):
        releases.pop()
    return releases


def _move_since_release(workspace: Workspace, result: Estimate) -> Move | None:
    """Return an estimate's saved news, or else just its distance from the release before it."""
    if change := saved_change(result, workspace.results(str(result.country), result.model)):
        return change
    for release in _releases_before(workspace, result)[-1:]:
        old = saved_estimate(release.folder / result.model)
        return Move.between(old, result, f"the release {release.name}")
    return None


def _drawable(result: Estimate) -> Estimate:
    """Return a saved estimate, once it is clear that the report can quote and draw it."""
    Comparison.of_saved([result])
    Headline.of(result)
    return result


def report_files(workspace: Workspace, briefing: Briefing) -> Files:
    """Return the page, the workbook and the charts, and None for the charts that they replace."""
    home = workspace.output / str(briefing.main.country)
    files: Files = dict.fromkeys(own_charts(home))
    files[home / "report.html"] = page.economy_page(briefing)
    files[home / "report.xlsx"] = workbook(briefing)
    for name, plot in briefing.plots().items():
        title = f"{briefing.title}: {plot.title}"
        figure = style.draw(Chart(title, plot.note, [replace(plot, title="")]))
        png, svg = style.render_and_discard(figure, "png", "svg")
        files |= {home / f"charts/{name}.png": png, home / f"charts/{name}.svg": svg}
    return files


def _published(workspace: Workspace, result: Estimate) -> pd.Series | None:
    """Return the New York Fed's r*, if its workbook has been fetched."""
    code = str(result.country)
    method = method_of(result)
    book = WORKBOOKS.get(method.table(method.settings_of(result)), WORKBOOKS["rstar"])
    file = RawFolder(workspace.raw(code)).file(book)
    return published_rstar(file.content, str(file.path), code) if file else None
