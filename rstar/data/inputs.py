"""A model's input table, from a user's file or DataFrame, under the model's column names.

A file is first seen as a list of dated series, whatever its layout. Those that the model asks for
are read, made quarterly, adjusted for seasons on request, and turned into the model's columns.
"""

import hashlib
import json
import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from rstar.data import standard, transforms
from rstar.data.checks.faults import sentences
from rstar.data.checks.series import check_series
from rstar.data.files.cells import Sheets, cell_at, frame_grid, open_sheets, read_bytes, sheets_of
from rstar.data.files.names import DATE_HEADERS, sheet_named
from rstar.data.files.table import Table, header_row
from rstar.data.frequency import frequency, without_closed_days
from rstar.data.reading import quarters
from rstar.data.reading.choices import DATE, Choices
from rstar.data.reading.derive import allow_for_the_lw_workbook, derive
from rstar.data.reading.long import ECONOMIES, rows_by_economy
from rstar.data.reading.matching import Match, Routes, find_series, passed_over, reference_to
from rstar.data.reading.record import AsRead, Input
from rstar.data.reading.sheet_series import SheetSeries
from rstar.data.reading.sheets import Selection, find_inputs, headers_of
from rstar.errors import InputError, nearest

SAMPLE = Path(__file__).with_name("sample.csv")
NO_CHOICES = Choices()

# The columns to read: their names alone, or each with the routes by which it may be found.
Wanted = Collection[str] | Routes


class NoColumnsError(InputError):
    """A table that has none of the columns that were asked for."""

    def __init__(self, source: Input, columns: Collection[str]) -> None:
        has = f"It has: {source.offered}." if source.offered else "It holds no table of numbers."
        lacks = f"{source.name} has none of the model's columns ({', '.join(columns)}). {has}"
        super().__init__("\n  ".join([lacks, *source.left_out]))
        self.source = source

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)  # between processes, the message is enough


def read_input(
    source: Path | pd.DataFrame, columns: Wanted, economy: str | None, choices: Choices = NO_CHOICES
) -> Input:
    """Read those of the columns that the source has, or that can be derived from it."""
    if isinstance(source, pd.DataFrame):
        name = "the DataFrame"
        return _read(name, {"": lambda: frame_grid(source, name)}, columns, economy, choices)
    return parse_input(read_bytes(source), str(source), columns, economy, choices)


def parse_input(
    content: bytes, name: str, columns: Wanted, economy: str | None, choices: Choices = NO_CHOICES
) -> Input:
    """Do the same as `read_input`, given a file's content."""
    source = _read(name, open_sheets(content, name), columns, economy, choices)
    record = source.choices.record()
    suffix = record.pop("sheet", "") + (json.dumps(record, sort_keys=True) if record else "")
    source.sha256 = hashlib.sha256(content + suffix.encode(errors="replace")).hexdigest()
    return source


def economies_in(source: Path | pd.DataFrame, sheet: str | None) -> list[str]:
    """Return the economies that are stacked in a table, by their shortest names, or none."""
    if isinstance(source, Path) and not source.is_file():
        return []  # a pipe cannot be read again
    sheets, name = sheets_of(source)
    for title in [sheet_named(sheets, str(sheet), name)] if sheet else sheets:
        with suppress(InputError):  # the error is reported when an economy's table is read
            grid = sheets[title]()
            if (header := header_row(grid, ECONOMIES)) is not None and (
                columns := rows_by_economy(Table.below(grid, header, name))
            ):
                j = min(columns, key=lambda j: max(map(len, columns[j])))
                return [str(cell_at(rows[0][1], j)) for rows in columns[j].values()]
    return []


def read_vintage_table(source: "str | os.PathLike[str] | pd.DataFrame") -> pd.DataFrame:
    """Read one quarterly series, with a column for each vintage, oldest first."""
    if isinstance(source, pd.DataFrame):
        name = "the DataFrame of vintages"
        grid = frame_grid(source, name)
    else:
        name = str(source)
        grid = next(iter(open_sheets(read_bytes(Path(source)), name).values()), list)()
    table = Table.below(grid, header_row(grid, DATE_HEADERS) or 0, name)
    dates = table.date_search().dates_of(None)
    vintages = {
        str(header): j
        for j, header in enumerate(table.header)
        if header != "" and j not in (dates.positions if dates else (0,)) and not table.is_text(j)
    }
    frame = replace(table, date_position=dates.positions[0] if dates else None).read(vintages)
    if not isinstance(frame.index, pd.PeriodIndex) or not frame.index.freqstr.startswith("Q"):
        raise InputError(f"{name} needs a column of quarters, then a column for each vintage.")
    return frame


def _read(
    name: str, sheets: Sheets, columns: Wanted, economy: str | None, choices: Choices
) -> Input:
    if not isinstance(columns, Mapping):
        columns = {column: standard.routes(column) for column in columns}
    _check_names(choices, columns)
    selection = find_inputs(name, sheets, columns, economy, choices)
    source = _empty_input(name, selection, columns)
    if not selection.ways:
        source.unread = source.headers
        raise NoColumnsError(source, columns)

    taken = {column: _best_match(source, ways) for column, ways in selection.ways.items()}
    originals = _read_series(source, selection, taken)
    to_adjust = _to_adjust(source, taken)
    meanings = {match.series: match.route.series for match in taken.values()}
    series = {
        each: _quarterly(source, values, meanings[each], each in to_adjust)
        for each, values in originals.items()
    }

    has_growth = any(match.route.cumulates for match in taken.values())
    index = _row_index(source, series.values(), has_growth)
    source.table = pd.DataFrame(index=index)
    for column, match in taken.items():
        values = series[match.series].reindex(index)
        source.as_read[column] = AsRead(values, match.route, originals[match.series])
    derive(source, taken, [str(series[each].name) for each in to_adjust])
    allow_for_the_lw_workbook(source, columns)
    return source


def _check_names(choices: Choices, routes: Routes) -> None:
    """Refuse an unknown series in --column or --adjust. Allow any standard series."""
    known = list(dict.fromkeys([*standard.STANDARD, *routes]))
    for option, names in (("column", choices.columns.keys() - {DATE}), ("adjust", choices.adjust)):
        if unknown := sorted({*names} - {*known}):
            hint = nearest(unknown[0], known)
            if not hint.startswith("Did"):
                hint = "The usual ones are real_gdp, core_prices and short_rate."
            raise InputError(f"--{option}: there is no series '{unknown[0]}'. {hint}")


def _empty_input(name: str, selection: Selection, routes: Routes) -> Input:
    """Return an `Input` with its headers, choices and notes, but no values yet."""
    used = [ways[0].series for ways in selection.ways.values()]
    sheets = dict.fromkeys(each.sheet for each in used)
    source = Input(
        used[0].table.name if len(sheets) == 1 else name,
        pd.DataFrame(),
        [each.header for each in selection.candidates if each.header],
    )
    source.choices = selection.choices
    source.searched_headers = [each.header for each in selection.searched if each.header]
    if lacking := {column: ways for column, ways in routes.items() if column not in selection.ways}:
        source.left_out = list(passed_over(lacking, selection.candidates))
        source.notes += source.left_out
        is_needed = not used or not all(ways[0].is_optional for ways in lacking.values())
        source.offered = headers_of(selection.candidates) if is_needed else ""
    if selection.doubt:
        source.warn("only-sheet", selection.doubt, "Name it with --sheet, if that is meant.")
    if len(sheets) > 1:
        source.notes.append(f"The series are joined from {', '.join(map(repr, sheets))}.")
    return source


def _best_match(source: Input, ways: list[Match]) -> Match:
    """Return a column's first match, or GDP's level if that shows the log is not a natural log."""
    log = ways[0]
    level = next((each for each in ways if each.route.series == "real_gdp"), None)
    if log.route.series != "gdp.log" or not level or level.series.table is not log.series.table:
        return log
    with suppress(InputError):
        both = log.series.table.read({"log": log.series.position, "level": level.series.position})
        ratios = both["log"].diff() / transforms.log(both["level"]).diff()
        low, middle, high = ratios.replace([np.inf, -np.inf], np.nan).quantile([0.25, 0.5, 0.75])
        if 0.1 < middle < 2 and abs(middle - 1) > 0.2 and high - low < 0.1 * middle:
            source.notes.append(
                f"'{log.series.header}' is the log of '{level.series.header}' to base "
                f"{np.exp(1 / middle):.0f}, and not the natural log, so the level is used."
            )
            return level
    return log


def _read_series(
    source: Input, selection: Selection, taken: Mapping[str, Match]
) -> dict[SheetSeries, pd.Series]:
    """Read each series once, by its own dates."""
    names = {}
    for match in taken.values():
        each = match.series
        names[each] = reference_to(each, selection.candidates) if match.is_named else each.header
    series: dict[SheetSeries, pd.Series] = {}
    used = set()
    tables = {id(each.table): each.table for each in names}.values()
    for table in tables:
        here = [each for each in names if each.table is table]
        sheet = here[0].sheet
        on_sheet = [each for each in selection.candidates if each.sheet == sheet]
        dated = _with_named_dates(source, table, on_sheet)
        if len(tables) > 1 and not dated.date_search().positions:
            dated = table  # that column was meant for another sheet
        values, search = dated.read_each({names[each]: each.position for each in here})
        series |= {each: values[names[each]] for each in here}
        source.notes += search.notes
        used |= {(sheet, j) for j in (*search.positions, *(each.position for each in here))}
    source.unread = [
        each.header
        for each in selection.candidates
        if each.header and (each.sheet, each.position) not in used
    ]
    return series


def _with_named_dates(source: Input, table: Table, candidates: list[SheetSeries]) -> Table:
    if DATE not in source.choices.columns:
        return table
    reference = source.choices.columns[DATE]
    found = find_series(reference, candidates)
    if len(found) > 1:
        raise InputError(
            f"{table.name} has '{reference}' {len(found)} times. Give its position, as in "
            f"--column date=#{found[0].position + 1}"
        )
    if not found:
        return table
    if len(table.date_search().positions) > 1:
        note = f"Every series takes its dates from column {found[0].position + 1}, as was asked."
        source.notes.append(note)
    return replace(table, date_position=found[0].position)


def _to_adjust(source: Input, taken: Mapping[str, Match]) -> list[SheetSeries]:
    """Return the series that --adjust names, directly or by a series that they replace."""
    chosen = []
    for column, match in taken.items():
        route = match.route
        names = {column, route.series, route.stands_in_for}
        kind = standard.measure_in_a_table(route.series).kind
        names |= {"real_gdp"} if kind in ("output", "growth") else set()
        names |= {"core_prices"} if route.series in ("cpi", "core_cpi", "inflation") else set()
        if names & {*source.choices.adjust} and match.series not in chosen:
            chosen.append(match.series)
    return chosen


def _quarterly(source: Input, values: pd.Series, name: str, adjusts: bool) -> pd.Series:
    """Return a series by quarter. Check it first, since averaging or adjusting hides errors."""
    if not isinstance(values.index, pd.PeriodIndex):
        if adjusts:
            raise InputError(
                f"{source.name} has no dates, which --adjust needs. Add a column of them."
            )
        return values
    header = str(values.name)
    measure = standard.measure_in_a_table(name)
    result, notes = quarters.by_quarter(values, measure, source.name)
    source.notes += notes
    if adjusts or frequency(values) != "Q":
        source.raw_faults[header] = check_series(header, without_closed_days(values), measure)
    if adjusts:
        if impossible := [each for each in source.raw_faults[header] if each.grade == "impossible"]:
            lines = [*sentences(impossible), "Correct the cell."]
            raise InputError(f"{source.name}: " + "\n  ".join(lines))
        result, notes = quarters.adjusted(result, source.name)
        source.notes += notes
    return result


def _row_index(source: Input, series: Collection[pd.Series], has_growth: bool) -> pd.Index:
    """Return every quarter that the series span, or the rows of an undated table.

    A level that is made from growth begins a row before it.
    """
    dated = [each.index for each in series if isinstance(each.index, pd.PeriodIndex)]
    if not dated and len({len(each) for each in series}) == 1:
        return pd.RangeIndex(len(next(iter(series))))
    if len(dated) < len(series):
        undated = next(each.name for each in series if not isinstance(each.index, pd.PeriodIndex))
        raise InputError(f"{source.name}: '{undated}' has no dates. Add a column of them.")
    ends = [quarter for index in dated if len(index) for quarter in index[[0, -1]]]
    if not ends:
        raise InputError(f"{source.name} has no complete quarter of data.")
    return pd.period_range(min(ends) - int(has_growth), max(ends))
