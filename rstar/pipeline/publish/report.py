"""Gather an economy's results into a briefing, and turn that into the report's files."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.data.providers.published import published_rstar
from rstar.errors import InputError
from rstar.explain.view import choose
from rstar.models.method import Options
from rstar.models.result import Estimate
from rstar.pipeline.analyses.saved import news_since, read_dated, saved_estimate, saved_job
from rstar.pipeline.config.configs import Economy, model_name
from rstar.pipeline.ingest.raw import HLW_WORKBOOK, LW_WORKBOOK, RawFolder
from rstar.pipeline.run.estimate import Request, run, set_up
from rstar.pipeline.run.releases import releases
from rstar.pipeline.store.records import Files, read_record
from rstar.pipeline.store.workspace import Workspace
from rstar.report import page
from rstar.report.briefing import Briefing, Change
from rstar.report.comparison import Comparison


def report(workspace: Workspace, code: str, model: str | None = None) -> Path:
    """From the saved estimates."""
    with workspace.locked():
        briefing = saved_briefing(workspace, code, model)
        folder = workspace.results(code, briefing.main.model)
        fitted = run(saved_job(folder, Economy(), Options(draws=0, cache=workspace.cache)))
        briefing = complete(workspace, briefing, fitted)
        workspace.write(report_files(workspace, briefing), together=workspace.output / code)
    return workspace.output / code / "report.html"


def overview(workspace: Workspace, codes: Sequence[str], model: str | None = None) -> Path:
    """Several economies side by side. It is written only if it would change."""
    path = workspace.output / "report.html"
    content = page.overview_page([saved_briefing(workspace, code, model) for code in codes])
    if not path.exists() or path.read_bytes() != content:
        workspace.write({path: content})
    return path


def saved_briefing(workspace: Workspace, code: str, model: str | None) -> Briefing:
    """The headline estimate and its news, as they stand in output/."""
    economy, saved = set_up(Request(code), workspace).economy, _saved_models(workspace, code)
    candidates = [model_name(model)] if model else [*economy.models, *saved]
    if not (name := next((name for name in candidates if name in saved), None)):
        set_up(Request(code, candidates[0]), workspace, any_economy=False)  # or a name is wrong
        raise InputError(
            f"There is no estimate to report. Run `rstar estimate {code} --model {candidates[0]}`."
        )
    folder = workspace.results(code, name)
    main = saved_estimate(folder)
    record = read_record(folder / "run.json")
    return Briefing(economy.name or code, main, record, change=_saved_change(folder, main))


def complete(
    workspace: Workspace, briefing: Briefing, fitted: Estimate, fresh: Sequence[Estimate] = ()
) -> Briefing:
    """Add the contributions and all that is compared with. `fresh` results are not yet saved."""
    from rstar.pipeline.analyses import analysis

    main, code, path = briefing.main, str(briefing.main.country), f"{briefing.quantity}_one_sided"
    others = {
        name: saved_estimate(workspace.results(code, name))
        for name in _saved_models(workspace, code)
        if name not in (main.model, *(result.model for result in fresh))
    }
    found = releases(workspace, code, main.model)
    earlier = {
        release.name: read_dated(release / main.model / "estimates.csv") for release in found
    }
    if found and earlier[found[-1].name].equals(main.series):  # this very estimate
        del earlier[found.pop().name]
    change = briefing.change
    if change is None and found and fitted._filter:
        with suppress(InputError):  # the samples may not be comparable
            news = news_since(workspace, found[-1], fitted)
            change = Change(news.table, news.record)
    return replace(
        briefing,
        others=[*fresh, *others.values()],
        contributions=analysis.contributions(fitted).table if fitted._filter else None,
        change=change,
        earlier={name: table[path] for name, table in earlier.items() if path in table},
        comparison=_saved_comparison(workspace.output / code, briefing.record),
        published=_published(workspace, code, main.model),
    )


def report_files(workspace: Workspace, briefing: Briefing) -> Files:
    from rstar.report import style
    from rstar.report.workbook import workbook

    home = workspace.output / str(briefing.main.country)
    files: Files = {path: None for kind in ("png", "svg") for path in home.glob(f"charts/*.{kind}")}
    files |= {
        home / "report.html": page.economy_page(briefing),
        home / "report.xlsx": workbook(briefing),
    }
    for name, plot in briefing.plots().items():
        figure = style.figure_of(
            f"{briefing.title}: {plot.title}", plot.note, [replace(plot, title="")]
        )
        files |= {
            home / f"charts/{name}.{kind}": style.render(figure, kind) for kind in ("png", "svg")
        }
    return files


def _saved_models(workspace: Workspace, code: str) -> list[str]:
    return sorted(path.parent.name for path in (workspace.output / code).glob("[!.]*/run.json"))


def _saved_change(folder: Path, main: Estimate) -> Change | None:
    """The saved news, if it leads to this estimate."""
    name = choose(main, None)
    record: Mapping[str, Any] = read_record(folder / f"news.{name}.json")
    if not record or not (folder / f"news.{name}.csv").exists():
        return None
    table = read_dated(folder / f"news.{name}.csv")
    distance = (table["new"] - main.series[f"{name}_{record['side']}"][table.index[0] :]).abs()
    return Change(table, record) if (distance < 1e-9).all() else None


def _saved_comparison(home: Path, run: Mapping[str, Any]) -> Comparison | None:
    """If it was made around this estimate."""
    record = read_record(home / "compare.json")
    if any(record.get(key) != run[key] for key in ("model", "input_hash", "settings")):
        return None
    return Comparison(read_dated(home / "compare.paths.csv"), record)


def _published(workspace: Workspace, code: str, model: str) -> pd.Series | None:
    file = RawFolder(workspace.raw(code)).file(LW_WORKBOOK if model == "lw" else HLW_WORKBOOK)
    return published_rstar(file.content, str(file.path), code) if file else None
