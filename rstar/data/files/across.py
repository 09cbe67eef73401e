"""Transpose a table whose dates run across the columns, as at many statistical offices."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from rstar.data.files.cells import Cell, Grid
from rstar.data.files.date_columns import (
    FISCAL,
    YEAR,
    are_fiscal,
    column_dates,
    is_part_of_a_year,
    is_regular,
    joined,
    label_of,
)
from rstar.data.files.dates import Date, to_date
from rstar.data.files.limits import MAX_CELLS, too_large
from rstar.data.files.numbers import is_number
from rstar.errors import InputError

TURNED = ", turned so that its dates run down"
FEWEST = 4  # dates
_NUMBERS = ("1", "2", "3", "4")
WITHIN = 60  # rows from the top
_SAMPLED = 1000  # filled cells from the left, among which the dates must begin


def upright(grid: Grid, name: str) -> tuple[Grid, str]:
    """Return a grid whose dates run down, and its name for messages that cite a line."""
    turned = _turned(grid, name)
    return (turned, name + TURNED) if turned else (grid, name)


def _turned(grid: Grid, name: str) -> Grid | None:
    """Return the grid with its dates running down, or None if they do not run across."""
    head = grid[:WITHIN]
    ends_with_dates = head and head[0][-1:] == ["date"]  # as HLW's own tables do
    for j in [0, 1, *([len(head[0]) - 1] if ends_with_dates else [])]:
        if len({to_date(row[j]) for row in head if len(row) > j} - {None}) >= FEWEST:
            return None
    for i, row in enumerate(head):
        below = head[i + 1] if i + 1 < len(head) else []
        if len(row) <= FEWEST or not _may_hold_dates(row, below):
            continue
        if dates := _years_above_quarters(row, below, name):
            return type(grid)(_transposed(grid[i + 2 :], dates, name))
        if dates := _dates_in(row):
            return type(grid)(_transposed(grid[i + 1 :], dates, name))
    return None


def _may_hold_dates(row: list[Cell], below: list[Cell]) -> bool:
    """Whether to search a row for dates. The search is slow in a very wide row."""
    filled = [cell for cell in row if cell != ""]
    is_enough = max(len(filled), len(below) - below.count("")) >= FEWEST
    return is_enough and any(re.search(r"\d", str(cell)) for cell in filled[:_SAMPLED])


def _years_above_quarters(years: list[Cell], below: list[Cell], name: str) -> list[Cell] | None:
    """Return the dates from a row of years and a row of quarters. A year may appear only once."""
    is_fiscal = are_fiscal([label_of(cell) for cell in years])
    years = [cell if is_fiscal or YEAR.fullmatch(label_of(cell)) else "" for cell in years]
    years = [*years, *[""] * len(below)][: len(below)]
    parts = [
        cell if is_part_of_a_year(cell) or label_of(cell) in _NUMBERS else "" for cell in below
    ]
    if not any(years) or sum(map(bool, parts)) < FEWEST:
        return None
    column = joined(years, parts, "Q")
    if column.problem:
        raise InputError(f"The dates in {name} {column.problem}.")
    is_annual = not any(date and date.month > 1 for date in column.dates)
    labels = [cell if cell != "" else year for year, cell in zip(years, below, strict=True)]
    return _date_row(column.dates, labels) if is_regular(column.dates) and not is_annual else None


def _dates_in(row: list[Cell]) -> list[Cell] | None:
    for numeric in (False, True):
        column = column_dates(row, numeric)
        by_kind = ([date for date in column.dates if date and date.kind == kind] for kind in "QM")
        if is_regular(column.dates) or any(map(is_regular, by_kind)):
            return _date_row(column.dates, row)
    is_fiscal = column.problem == FISCAL and len(row) - row.count("") > FEWEST
    return ["", *row[1:]] if is_fiscal else None


def _date_row(dates: Sequence[Date | None], row: list[Cell]) -> list[Cell]:
    """Return the dates in full, with blanks above the label columns. A garbled date is kept."""
    first = next(
        j
        for j, (date, cell) in enumerate(zip(dates, row, strict=True))
        if date or (j and (is_part_of_a_year(cell) or YEAR.match(label_of(cell))))
    )
    cells = [_date_text(date, cell) for date, cell in zip(dates, row, strict=True)]
    return [*[""] * first, *cells[first:]]


def _date_text(date: Date | None, cell: Cell) -> Cell:
    if date and date.kind == "Q":
        return f"{date.year}Q{(date.month + 2) // 3}"
    return f"{date.year}-{date.month:02}" if date and date.kind == "M" else cell


def _transposed(rows: Sequence[list[Cell]], dates: list[Cell], name: str) -> Grid:
    """Return a header row for each column of labels, then one for each date, without flags."""
    if len(rows) * max(map(len, [dates, *rows])) > MAX_CELLS:  # short rows are about to be padded
        raise too_large(name)
    columns = [list(column) for column in zip_longest(dates, *rows, fillvalue="")]
    first = next(j for j, date in enumerate(dates) if date != "")
    headers = [["date", *column[1:]] for column in columns[:first]]
    data = [
        column for column in columns[first:] if any(map(is_number, column)) or to_date(column[0])
    ]
    return [*headers, *data]
