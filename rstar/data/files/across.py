"""Turn a table whose dates run across the columns, as many offices publish theirs."""

from collections.abc import Sequence
from itertools import zip_longest

from rstar.data.files.cells import Cell, Grid
from rstar.data.files.date_columns import (
    column_dates,
    is_part_of_a_year,
    is_regular,
    joined,
)
from rstar.data.files.dates import Date, to_date
from rstar.data.files.numbers import is_number

FEWEST = 4  # dates
WITHIN = 60  # rows from the top


def turned(grid: Grid) -> Grid | None:
    """Return the grid with its dates running down, or None if they do not run across."""
    head = grid[:WITHIN]
    for j in range(2):
        if len({to_date(row[j]) for row in head if len(row) > j} - {None}) >= FEWEST:
            return None
    for i, row in enumerate(head):
        if len(row) > FEWEST and (dates := _dates_in(row, head[i - 1] if i else [])):
            return type(grid)(_transposed(grid[i + 1 :], dates))
    return None


def _dates_in(row: list[Cell], above: list[Cell]) -> list[Cell] | None:
    """Return a row of dates with nothing before its first, or None if it is no such row."""
    if sum(map(is_part_of_a_year, row)) >= FEWEST and any(above):
        parts = [cell if is_part_of_a_year(cell) else "" for cell in row]
        dates = joined([*above, *[""] * len(row)][: len(row)], parts, "Q")
    else:
        dates = column_dates(row, numeric=False)
        if not is_regular(dates):
            dates = column_dates(row, numeric=True)
    if not is_regular(dates):
        return None
    first = next(j for j, date in enumerate(dates) if date)
    cells = [_spelt(date, cell) for date, cell in zip(dates, row, strict=True)]
    return [*[""] * first, *cells[first:]]


def _spelt(date: Date | None, cell: Cell) -> Cell:
    if date and date.kind == "Q":
        return f"{date.year}Q{(date.month + 2) // 3}"
    return f"{date.year}-{date.month:02}" if date and date.kind == "M" else cell


def _transposed(rows: Sequence[list[Cell]], dates: list[Cell]) -> Grid:
    """Return a header row for each column of labels, then one for each date, without flags."""
    columns = [list(column) for column in zip_longest(dates, *rows, fillvalue="")]
    first = next(j for j, date in enumerate(dates) if is_number(date) or to_date(date))
    headers = [["date", *column[1:]] for column in columns[:first]]
    data = [
        column for column in columns[first:] if any(map(is_number, column)) or to_date(column[0])
    ]
    return [*headers, *data]
