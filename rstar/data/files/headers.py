"""The header of a table whose names are not known, which may take several rows."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import combinations

from rstar.data.files.cells import Cell, Grid, cell_at
from rstar.data.files.date_columns import YEAR, is_part_of_a_year, text_of
from rstar.data.files.dates import to_date
from rstar.data.files.names import DATE_HEADERS, key
from rstar.data.files.numbers import is_number
from rstar.data.files.table import HEADER_WITHIN, Table, header_row
from rstar.errors import InputError

DEEPEST = 40  # header rows


def first_observation(grid: Grid, name: str) -> int | None:
    """Return the first of the dated rows that hold numbers. The date is usually on the left."""
    head = grid[:HEADER_WITHIN]
    for i, row in enumerate(head):
        if any(map(to_date, row[:2])) and any(map(is_number, row)):
            j = 0 if to_date(row[0]) else 1
            while i and _is_a_date(cell_at(head[i - 1], j)):
                i -= 1  # a date with no value, or one of the years that some offices list first
            return i
    if header_row(grid, DATE_HEADERS) is not None:
        return None
    with suppress(InputError):  # it is raised again when the dates are read
        dates = Table.below(head, -1, name).date_search().dates_of(None)
        return min(dates.by_line) - 1 if dates and dates.by_line else None
    return None


def _is_a_date(cell: Cell) -> bool:
    return bool(to_date(cell) or YEAR.fullmatch(text_of(cell)))


def header_over_dates(grid: Grid, name: str) -> int | None:
    """Return the row above the first observation that names the dates, or else the nearest.

    Return -1 if the table has no header, and None if there is no dated table.
    """
    if (first := first_observation(grid, name)) is None:
        return header_row(grid, DATE_HEADERS)  # serial dates, or a long layout
    above = [j for j in range(first) if len(grid[j]) > 1 and any(grid[j])]
    named = [j for j in above if {*map(key, grid[j])} & {*DATE_HEADERS}]
    return (named or above or [-1])[-1]


def column_labels(above: Grid, first_row: list[Cell]) -> dict[int, list[str]]:
    """Return the labels above each column of values, from the top down.

    Above the last row, a label extends over the empty cells to its right, as a merged cell does.
    """
    columns = [
        j
        for j, cell in enumerate(first_row)
        if j and not (to_date(cell) or is_part_of_a_year(cell))
    ]
    rows = [row for row in above if any(row[1:])][-DEEPEST:]
    labels: dict[int, list[str]] = {j: [] for j in columns}
    for row in rows:
        label = ""
        for j in columns:
            own = text_of(cell_at(row, j))
            label = own if own or row is rows[-1] else label
            labels[j].append(label)
    return labels


def is_called(name: str, labels: Sequence[str]) -> bool:
    """Whether a name is one of the labels, or two of them together, like "France Real"."""
    keys = [key(label) for label in labels if key(label)]
    pairs = [both for a, b in combinations(keys, 2) for both in (a + b, b + a)]
    return key(name) in (*keys, *pairs)


def distinction(labels: Mapping[int, Sequence[str]], columns: Sequence[int], j: int) -> str:
    """Return the label that distinguishes column j from the others, or an empty string."""
    for row, label in enumerate(labels[j]):
        if sum(labels[other][row] == label for other in columns) == 1:
            return label
    return ""
