"""Put one table together, from the config's recipes or from the New York Fed's workbook."""

from dataclasses import dataclass, field

import pandas as pd

from rstar.data.checks.faults import Fault
from rstar.data.inputs import parse_input
from rstar.data.steps import PRICE_LAGS
from rstar.data.transforms import covid_indicator
from rstar.errors import InputError, nearest
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.config.tables import WORKBOOK_COLUMNS, Layout
from rstar.pipeline.ingest.holes import first_whole_lags
from rstar.pipeline.ingest.prepared_series import Lineage, faults_between
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.ingest.raw_checks import ImpossibleValueError
from rstar.pipeline.ingest.series import SeriesBuilder
from rstar.pipeline.ingest.sources import describe
from rstar.pipeline.ingest.tables import workbooks


@dataclass(frozen=True)
class AssembledTable:
    """A table with its sources, warnings and faults."""

    data: pd.DataFrame
    lineage: Lineage
    held_back: list[str] = field(default_factory=list)  # the warnings on inputs that end early
    fallbacks: dict[str, list[str]] = field(default_factory=dict)  # by column
    stale: list[str] = field(default_factory=list)  # columns
    faults: dict[str, list[Fault]] = field(default_factory=dict)  # in the raw values, by column
    # By column: the warnings that concern only that column, and the reason for refusing it.
    about: dict[str, list[str]] = field(default_factory=dict)
    refused: dict[str, str] = field(default_factory=dict)


def from_recipes(builder: SeriesBuilder, economy: Economy, layout: Layout) -> AssembledTable:
    """Make a table by the config's recipes."""
    columns = {}
    problems = {}
    refused = {}
    for name in layout.columns:
        try:
            columns[name] = builder.column(name)
        except InputError as error:
            problems[name] = str(error)
            if isinstance(error, ImpossibleValueError):
                refused[name] = str(error)
    fatal = [why for name, why in problems.items() if name not in layout.optional]
    if fatal and (layout.rows in ("all", "any") or not columns):
        raise InputError("\n  ".join(dict.fromkeys(fatal)))
    lineage = builder.lineage(columns)
    sources = lineage.sources
    warnings = lineage.warnings
    by_column = {name: builder.lineage([name]) for name in columns}
    about = {name: each.warnings for name, each in by_column.items()}
    about |= {name: [f"The column '{name}' is left out: {why}"] for name, why in problems.items()}
    vintages = {source["vintage"] for source in sources}
    if len(vintages) > 1:
        mixed = ", ".join(f"{s['file']} ({s['vintage'] or 'current'})" for s in sources)
        raise InputError(f"The files are of different vintages: {mixed}. Fetch them again.")
    warnings += [f"These are the data as known on {date}." for date in vintages if date]

    limiting = [series for name, series in columns.items() if name not in layout.optional]
    data = pd.DataFrame(columns).reindex(_quarters(limiting, economy, layout))
    if (
        layout.is_hlw_format
        and not builder.as_in_0_8
        and (start := first_whole_lags(data)) > data.index[0]
    ):
        with_holes = " and ".join(data.columns[data[: start - 1].isna().any()])
        warnings.append(f"The table starts in {start}, after the early holes in {with_holes}.")
        data = data[start:]
    for name, series in columns.items():
        holes = series.index[series.isna()].intersection(data.index)
        if len(holes) and not layout.has_blanks:
            about[name].append(f"{name} has a hole at {holes[0]} ({len(holes)} quarters in all).")
    warnings += [text for texts in about.values() for text in texts if text not in warnings]
    warnings += _unmatched_overrides(economy)
    if layout.is_hlw_format and economy.covid:
        data["covid.ind"] = covid_indicator(economy.covid, data.index)
    held_back = (
        _early_end_warnings(builder, columns, data.index[-1]) if layout.is_hlw_format else []
    )
    fallbacks = {name: each.fallbacks for name, each in by_column.items() if each.fallbacks}
    first_used = data.index[0] - PRICE_LAGS
    faults = {name: faults_between(builder.faults(name), first_used) for name in columns}
    stale = list(filter(builder.is_stale, columns))
    return AssembledTable(data, lineage, held_back, fallbacks, stale, faults, about, refused)


def _unmatched_overrides(economy: Economy) -> list[str]:
    """Return a warning for each override that matches no source, such as a misspelt one."""
    titles = [source.title for recipe in economy.series.values() for source in recipe.sources]
    known = {
        title.lower()
        for title in (*titles, *(WORKBOOK_COLUMNS if economy.source == "nyfed" else ()))
    }
    return [
        f"override: no source is called '{ruling.series}'. {nearest(ruling.series, titles)}"
        for ruling in economy.override
        if ruling.series.lower() not in known
    ]


def _early_end_warnings(
    builder: SeriesBuilder, columns: dict[str, pd.Series], last: pd.Period
) -> list[str]:
    """Return a warning for each input that ends a table early. GDP is usually a quarter behind."""
    furthest = min(max(series.index[-1] for series in columns.values()), _last_whole_quarter())
    gdp_ends_later = min(columns["gdp.log"].index[-1], furthest) > last
    if not gdp_ends_later and furthest <= last + 1:
        return []
    warnings = []
    for name in ("gdp.log", "inflation", "interest"):
        if columns[name].index[-1] == last:
            ids = [
                source["id"]
                for source in builder.lineage([name]).sources
                if (pd.Period(source["last"]).asfreq("D", "end") + 1).asfreq("Q") == last + 1
            ]
            behind = f" ({', '.join(dict.fromkeys(ids))})" if ids else ""
            warnings.append(
                f"{name}{behind} ends in {last}, which holds the estimate back: "
                f"other inputs run to {furthest}."
            )
    return warnings


def _last_whole_quarter() -> pd.Period:
    return pd.Timestamp.now().to_period("Q") - 1


def _quarters(columns: list[pd.Series], economy: Economy, layout: Layout) -> pd.PeriodIndex:
    """Return the quarters that a table covers, by its layout and up to the last whole quarter."""
    starts = [series.index[0] for series in columns]
    ends = [series.index[-1] for series in columns]
    first = max(starts) if layout.rows == "all" else min(starts)
    last = {"all": min(ends), "first": ends[0]}.get(layout.rows, max(ends))
    if layout.is_hlw_format and economy.start:  # the authors' programs expect exactly four lags
        first = max(first, pd.Period(economy.start, "Q") - 4)
    last = min(last, _last_whole_quarter())
    if first > last:
        raise InputError(f"The series share no quarter: one begins in {first}, one ends in {last}.")
    return pd.period_range(first, last)


def from_workbook(folder: RawFolder, economy: Economy, code: str, table: str) -> AssembledTable:
    """Take a table from the New York Fed's workbook."""
    book = workbooks(code)[table]
    source = book.source
    file = folder.file(source)
    if file is None:
        raise InputError(
            f"{folder.path} has no {source.id}.xlsx. Run `rstar fetch {code} --source nyfed`."
        )
    columns = [*book.columns, "covid.ind"]
    sheet = parse_input(file.content, str(file.path), columns, code)
    if absent := [name for name in columns if name not in sheet.table]:
        raise InputError(f"{sheet.name} has no column {', '.join(absent)}.")
    data = sheet.table[columns]
    origin = describe("all inputs", source, file, data["gdp.log"])
    ruled = {name: economy.rulings.overridden(name, data[name]) for name in columns}
    data = pd.DataFrame({name: values for name, (values, _) in ruled.items()}).reindex(data.index)
    faults = {name: records for name, (_, records) in ruled.items()}
    return AssembledTable(data, Lineage([origin], sheet.warnings), faults=faults)
