"""The vintages of a request: true ones, or today's data cut off at each quarter."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from rstar.data.core_files import core_beside
from rstar.data.inputs import read_input, read_vintage_table
from rstar.data.reading.choices import Choices
from rstar.data.reading.record import Input
from rstar.data.standard import STANDARD
from rstar.errors import InputError, RstarError, nearest
from rstar.models.base.job import Job
from rstar.models.base.linear import routes_to
from rstar.models.base.settings import MethodSettings
from rstar.parallel import Executor
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.run.request import Data, Request
from rstar.pipeline.run.resolve import make_job, read_source
from rstar.pipeline.run.sample import ShortSampleError, sample_start, with_dates
from rstar.pipeline.run.with_core import substitute_for, usable_from
from rstar.pipeline.store.workspace import Workspace

# A folder of input tables; or a table with a column for each vintage, of GDP or of each series.
Vintages = Data | Mapping[str, Data] | None
CUT = "Hindsight: Each sample is cut from today's data, which have been revised since."


class Prepared(NamedTuple):
    job: Job[MethodSettings] | RstarError  # runs on one CPU core; or the error in making it
    own_end: pd.Period | None  # the last quarter of a true vintage, before --end cuts it


@dataclass(frozen=True)
class Vintage:
    label: str
    source: Input | Path
    end: pd.Period | None = None  # as by --end
    not_after: pd.Period | None = None  # its sample may end earlier

    def prepared(
        self, request: Request, economy: Economy, model: ModelConfig, workspace: Workspace | None
    ) -> Prepared:
        own_end = self.end
        try:
            source = self.source
            if isinstance(source, Path):
                if substitute_for(model):
                    saved = core_beside(source, request.choices.sheet)
                    request = replace(request, core=saved or request.core)
                source = read_input(source, routes_to(model.columns), request.code, request.choices)
            own_end = own_end or _last_complete_quarter(source, model)
            if self.not_after:
                model = replace(model, end=None)
            request = replace(request, data=None, end=self.end)
            job = make_job(request, economy, model, source, workspace, self.not_after)
        except RstarError as error:
            return Prepared(error, own_end)
        last = job.data.index[-1]
        return Prepared(replace(job, executor=Executor()), max(own_end or last, last))


def _last_complete_quarter(source: Input, model: ModelConfig) -> pd.Period | None:
    needed = [name for name, column in model.columns.items() if not column.optional]
    complete = source.table.filter(items=needed).dropna().index
    return complete[-1] if isinstance(complete, pd.PeriodIndex) and len(complete) else None


def list_vintages(
    vintages: Vintages,
    request: Request,
    economy: Economy,
    model: ModelConfig,
    workspace: Workspace | None,
    since: pd.Period | None,
    may_end_sooner: bool,
) -> tuple[list[Vintage], list[str]]:
    """Return the vintages to estimate, and notes on where their data come from."""
    if vintages is None:
        today = read_source(request, economy, model, workspace)
        limit = request.last_quarter if may_end_sooner else None
        if limit and with_dates(today, request, model).table[:limit].dropna(how="all").empty:
            raise ShortSampleError(f"The data begin after {limit}.")
        whole = replace(request, end=None) if limit else request
        job = make_job(whole, economy, model, today, workspace, limit)
        if since and since > (last := job.data.index[-1]):
            raise ShortSampleError(
                f"The sample ends in {last}, so there is no vintage from {since} on."
            )
        start_for = partial(sample_start, today, model, economy, request)
        ends = ends_of(job.data.index[job.lags :], start_for, model, since)
        if substitute_for(model):
            ends = ends[ends >= max(usable_from(job.data).values(), default=job.data.index[0])]
        return [Vintage(str(end), today, end) for end in ends], cut_notes(job)
    last = request.last_quarter
    core_notes = (
        ["A vintage that holds no core takes today's, cut short."] if substitute_for(model) else []
    )
    if isinstance(vintages, str | Path) and Path(vintages).is_dir():
        files = sorted(path for path in Path(vintages).iterdir() if path.is_file())
        visible = [path for path in files if path.name[0] not in ".~"]
        return [Vintage(path.stem, path, not_after=last) for path in visible], core_notes

    tables = vintages if isinstance(vintages, Mapping) else {"real_gdp": vintages}
    if not tables:
        raise InputError("--vintages names no series.")
    sources = _read_vintage_tables(tables, model, request)
    notes = [f"True vintages of {', '.join(tables)}.", *core_notes]
    supplied_by_config = ("covid.ind", "recession")
    present = {name for source in sources.values() for name in source.table}
    lacking = [name for name in model.columns if name not in (*present, *supplied_by_config)]
    if sources and lacking:
        today = with_dates(read_source(request, economy, model, workspace), request, model)
        absent = [name for name in lacking if name not in today.table]
        if needed := [name for name in absent if not model.columns[name].optional]:
            lacks = f"Neither the vintages nor {today.name} have {', '.join(map(repr, needed))}."
            raise InputError("\n  ".join([lacks, *today.left_out]))
        if from_today := [name for name in lacking if name not in absent]:
            notes.insert(0, f"Today's data stand in for {', '.join(from_today)}.")
        sources = {name: _completed(source, today) for name, source in sources.items()}
    return [Vintage(name, source, not_after=last) for name, source in sources.items()], notes


def cut_notes(job: Job[MethodSettings]) -> list[str]:
    adjusted = "Hindsight: The seasons were removed from all the data at once."
    return [CUT, adjusted] if job.source.choices.adjust else [CUT]


def ends_of(
    today: pd.PeriodIndex,
    start_for: Callable[[pd.Period | None], pd.Period],
    model: ModelConfig,
    since: pd.Period | None,
) -> pd.PeriodIndex:
    """Return the vintages' last quarters: from `since`, or from the first that is long enough.

    A method may leave out early rows once enough rows follow them. So a vintage can start, and
    even end, before today's sample does.
    """
    earliest = start_for(None)
    if since:
        return pd.period_range(max(since, earliest), today[-1])
    method = model.method
    shortest = max(method.min_quarters, min(method.settled_quarters, len(today) // 2))
    first = earliest + shortest - 1
    while first < today[-1] and first < (long_enough := start_for(first) + shortest - 1):
        first = long_enough
    return pd.period_range(first, today[-1])


def _completed(vintage: Input, today: Input) -> Input:
    """Return a vintage with today's values in the columns that it lacks, as they were read."""
    added = today.table.drop(columns=vintage.table.columns, errors="ignore")
    as_read = {name: each for name, each in today.as_read.items() if name in added}
    headers = [each.values.name for each in as_read.values()]
    added_names = {*added, *headers}
    findings = [
        each for each in today.findings if each.code == "undated" or each.subject in added_names
    ]
    return replace(
        vintage,
        table=vintage.table.join(added),
        as_read=vintage.as_read | as_read,
        raw_faults={name: faults for name, faults in today.raw_faults.items() if name in headers},
        findings=[*vintage.findings, *findings],
    )


def _read_vintage_tables(
    tables: Mapping[str, Data], model: ModelConfig, request: Request
) -> dict[str, Input]:
    """Return an input for each vintage that is in every series' table."""
    known = list(dict.fromkeys([*STANDARD, *model.columns]))
    if unknown := [name for name in tables if name not in known]:
        raise InputError(
            f"--vintages: there is no series '{unknown[0]}'. {nearest(unknown[0], known)}"
        )
    frames = {series: read_vintage_table(table) for series, table in tables.items()}
    first, *others = frames.values()
    choices = Choices(adjust=request.choices.adjust)
    sources = {}
    for vintage in first:
        if not all(vintage in frame for frame in others):
            continue
        table = pd.DataFrame({series: frame[vintage] for series, frame in frames.items()})
        table = table.dropna(how="all")
        if not table.empty:
            source = read_input(table, routes_to(model.columns), request.code, choices)
            sources[vintage] = replace(source, name=f"vintage {vintage}")
    return sources
