"""How an estimate would have looked at the time: one re-estimation for each vintage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd

from rstar.data.inputs import Input, read_input, read_vintage_table
from rstar.data.standard import STANDARD
from rstar.errors import EstimationError, InputError, RstarError, nearest
from rstar.explain import revisions
from rstar.explain.view import choose
from rstar.models.linear import routes_to
from rstar.models.result import Estimate, label
from rstar.parallel import Executor
from rstar.pipeline.analyses.analysis import Analysis
from rstar.pipeline.analyses.saved import saved_estimate
from rstar.pipeline.run.estimate import Data, Request, Setup, make_job, read_source, run, set_up
from rstar.pipeline.run.releases import releases
from rstar.pipeline.run.sample import to_quarter
from rstar.pipeline.store.workspace import Workspace
from rstar.report import analysis_charts, sentences

Vintages = Data | Mapping[str, Data] | None


@dataclass(frozen=True)
class _Vintage:
    label: str
    source: Input | Path
    end: pd.Period | None  # the sample may end earlier


def realtime(
    request: Request,
    workspace: Workspace | None,
    of: str | None = None,
    first: object = None,
    vintages: Vintages = None,
    use_releases: bool = False,
) -> Analysis:
    """`vintages` is a folder of tables, or by series a table with a column for each vintage."""
    request = replace(request, draws=0)
    setup, since = set_up(request, workspace), to_quarter(first, "--from")
    notes: list[str] = []
    if workspace and use_releases and not (vintages or first or request.chooses):
        folders = releases(workspace, str(setup.country), setup.model.name)
        saved = {folder.name: saved_estimate(folder / setup.model.name) for folder in folders}
        if len({result.series.index[-1] for result in saved.values()}) > 1:
            return compare_vintages(saved, of, ["The vintages are the releases."], {})
    if vintages is None:
        found = _cut_from_today(setup, read_source(request.data, setup, workspace), since)
        notes.append("Each sample is cut from today's data, so data revisions play no part.")
    elif isinstance(vintages, str | Path) and Path(vintages).is_dir():
        paths = sorted(p for p in Path(vintages).iterdir() if p.is_file() and p.name[0] not in ".~")
        found = [_Vintage(path.stem, path, setup.end) for path in paths]
    else:
        tables = vintages if isinstance(vintages, Mapping) else {"real_gdp": vintages}
        found = _from_tables(tables, request.data, setup, workspace, notes)
    if not found:
        raise InputError("There are no vintages to estimate.")

    work = partial(
        _estimate, replace(setup, options=replace(setup.options, executor=Executor())), since
    )
    outcomes = list(setup.options.executor.in_processes(work, found, "Vintages"))
    results = {
        v.label: one for v, one in zip(found, outcomes, strict=True) if isinstance(one, Estimate)
    }
    failed = {
        v.label: one for v, one in zip(found, outcomes, strict=True) if isinstance(one, RstarError)
    }
    if len(results) < 2 and failed:
        name, error = next(iter(failed.items()))
        kind = EstimationError if isinstance(error, EstimationError) else InputError
        raise kind(f"{len(failed)} of {len(found)} vintages failed. The first, {name}: {error}")
    return compare_vintages(results, of, notes, {name: str(e) for name, e in failed.items()})


def compare_vintages(
    results: Mapping[str, Estimate], of: str | None, notes: Sequence[str], failed: Mapping[str, str]
) -> Analysis:
    if len(results) < 2:
        raise InputError("Revisions need at least two vintages. Try an earlier --from.")
    ordered = sorted(results.items(), key=lambda item: item[1].series.index[-1])
    newest, latest = ordered[-1]
    quantity = choose(latest, of)
    paths = {name: result.series[f"{quantity}_two_sided"] for name, result in ordered}
    table = revisions.first_and_final(paths)
    if table.empty:
        raise InputError("No vintage ends within the last one's sample.")
    found = revisions.statistics(table)
    lines = [sentences.revisions(table, quantity, found), f"The final vintage is {newest}.", *notes]
    subtitle = ", ".join(filter(None, [latest.country, latest.model, "percent."]))
    return Analysis(
        f"realtime.{quantity}",
        table,
        "\n".join(lines),
        partial(
            analysis_charts.revisions, table, paths, f"{label(quantity)} in real time", subtitle
        ),
        {"statistics": found, "final_vintage": newest, "failed": dict(failed)},
        tuple(f"The vintage {name} failed: {why}" for name, why in failed.items()),
    )


def _estimate(
    setup: Setup, since: pd.Period | None, vintage: _Vintage
) -> Estimate | RstarError | None:
    try:
        source = vintage.source
        if isinstance(source, Path):
            source = read_input(source, routes_to(setup.columns), setup.country)
        model = replace(setup.model, end=None) if vintage.end else setup.model
        job = make_job(replace(setup, model=model, end=None), source, not_after=vintage.end)
        if since and job.data.index[-1] < since:
            return None
        return replace(run(job), _filter=None, tables={})
    except RstarError as error:
        return error


def _cut_from_today(setup: Setup, source: Input, since: pd.Period | None) -> list[_Vintage]:
    method, data = setup.model.method, make_job(setup, source).data
    quarters = data.index[max(column.lags for column in setup.columns.values()) :]
    shortest = max(method.min_quarters, min(method.settled_quarters, len(quarters) // 2))
    ends = quarters[quarters >= since] if since else quarters[shortest - 1 :]
    dated = replace(source, table=data)
    return [_Vintage(str(end), dated, end) for end in ends]


def _from_tables(
    tables: Mapping[str, Data],
    today: Data | None,
    setup: Setup,
    workspace: Workspace | None,
    notes: list[str],
) -> list[_Vintage]:
    known = [*STANDARD, *setup.columns]
    for name in tables.keys() - known:
        raise InputError(f"--vintages: there is no series '{name}'. {nearest(name, known)}")
    frames = {name: read_vintage_table(table) for name, table in tables.items()}
    first, *others = frames.values()
    labels = [name for name in first if all(name in frame for frame in others)]
    found, current = [], None
    for name in labels:
        table = pd.DataFrame({series: frame[name] for series, frame in frames.items()}).dropna(
            how="all"
        )
        if table.empty:
            continue
        source = replace(
            read_input(table, routes_to(setup.columns), setup.country), name=f"vintage {name}"
        )
        lacking = [
            c
            for c in setup.columns
            if c not in source.table and c not in ("covid.ind", "recession")
        ]
        if lacking:
            if current is None:
                current = make_job(
                    replace(setup, end=None), read_source(today, setup, workspace)
                ).data
                notes.append(f"Today's data stand in for {', '.join(lacking)}.")
            source.table = source.table.join(current.drop(columns=source.table.columns))
        found.append(_Vintage(name, source, setup.end))
    notes.append(f"True vintages of {', '.join(tables)}.")
    return found
