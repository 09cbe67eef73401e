"""What a sheet holds. Whatever its layout, that is a list of series, each a column of a table.

A table whose dates run across is turned first. A long table gives a table for each name in it.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import PurePosixPath

from rstar.data.files.across import upright
from rstar.data.files.cells import Cell, Grid, cell_at
from rstar.data.files.date_columns import text_of
from rstar.data.files.dates import to_date
from rstar.data.files.headers import DEEPEST, first_observation, header_over_dates
from rstar.data.files.names import DATE_HEADERS, key, whole_key
from rstar.data.files.numbers import is_missing, is_number
from rstar.data.files.table import HEADER_WITHIN, Row, Table, header_row

_VALUES = {"value", "values", "obsvalue", "valor", "valeur", "valore", "wert"}
_WIDEST_LONG_TABLE = 100  # columns
_SHORT = 60  # characters. A longer text is a description, and no part of a header


@dataclass(frozen=True, eq=False)
class Held:
    """One series in a file."""

    sheet: str
    header: str
    labels: tuple[str, ...]  # what else names it: other header rows, or a long table's columns
    table: Table
    position: int

    @property
    def full_header(self) -> str:
        return f"{self.header} ({', '.join(self.labels)})" if self.labels else self.header

    @property
    def cells(self) -> Iterator[Cell]:
        return (cell_at(row, self.position) for _, row in self.table.rows)

    @property
    def has_numbers(self) -> bool:
        return any(map(is_number, self.cells))

    @property
    def has_dates(self) -> bool:
        return key(self.header) in DATE_HEADERS or any(
            map(to_date, islice(self.cells, HEADER_WITHIN))
        )


def held_in(grid: Grid, sheet: str, name: str, keys: Collection[str]) -> list[Held]:
    """Return a sheet's series. The row with most of these `keys` is taken for the header."""
    grid, name = upright(grid, name)
    first = first_observation(grid, name)
    plain_header = header_over_dates(grid, name)
    listed = []
    if plain_header is not None and plain_header >= 0:
        listed = _in_a_long_table(Table.below(grid, plain_header, name), sheet)
    header = None if listed else _header_with(grid, keys, first)
    if header is None:
        header = _first_with_words(grid) if plain_header is None else plain_header
    if header is None or header < 0:
        return []
    table = Table.below(grid, header, name)
    around = [] if first is None else [*grid[:header], *grid[header + 1 : first]]
    around = [row for row in around if any(row[1:])][-DEEPEST:]
    columns = []
    for j, cell in enumerate(table.header):
        labels = _labels([cell_at(row, j) for row in around])
        own, *others = (text_of(cell), *labels) if cell != "" or not labels else labels
        columns.append(Held(sheet, own, tuple(others), table, j))
    values = [each for each in columns[:3] if not each.has_dates]
    if (
        sheet and len(values) == 1 and len(columns) <= 3
    ):  # a download, which only its sheet or its file may name
        title = PurePosixPath(sheet).stem if sheet.lower().endswith(".csv") else sheet
        only = values[0]
        is_plain = key(only.header) in _VALUES
        listed = [replace(only, header=title, labels=(only.header,))] if is_plain else listed
        columns = [each for each in columns if not (is_plain and each is only)]
    return [*listed, *columns]


def _header_with(grid: Grid, keys: Collection[str], first: int | None) -> int | None:
    """Return the row with most of these headers. A title or a legend above may hold them too."""
    best = header_row(grid, keys)
    if best is None or first is None or best >= first:
        return best
    found = {key(cell) for cell in grid[best]} & {*keys}
    return max(i for i in range(best, first) if found <= {key(cell) for cell in grid[i]})


def _first_with_words(grid: Grid) -> int | None:
    """Return the header of a table whose dates are absent, or cannot be read."""
    head = grid[:HEADER_WITHIN]
    words = [sum(cell != "" and not is_number(cell) for cell in row) for row in head]
    has_numbers = [any(map(is_number, row)) for row in head]
    above = words[: has_numbers.index(True)] if any(has_numbers) else []
    return above.index(max(above)) if any(above) else None


def _labels(cells: Sequence[Cell]) -> tuple[str, ...]:
    words = (cell for cell in cells if isinstance(cell, str) and 0 < len(cell) <= _SHORT)
    return tuple(dict.fromkeys(cell for cell in words if not (is_number(cell) or to_date(cell))))


def _in_a_long_table(table: Table, sheet: str) -> list[Held]:
    """Return the series of a table that has one column of values, and others that name them."""
    if not 2 < len(table.header) <= _WIDEST_LONG_TABLE:
        return []
    sample = replace(table, rows=table.rows[:HEADER_WITHIN])
    dates = sample.date_search().positions
    others = [j for j in range(len(table.header)) if j not in dates]
    names = [j for j in others if sample.is_text(j)]
    numbers = [j for j in others if any(is_number(cell_at(row, j)) for _, row in sample.rows)]
    values = [j for j in others if whole_key(table.header[j]) in _VALUES] or numbers
    if not dates or not names or len(values) != 1:
        return []
    rows = [(line, row) for line, row in table.rows if any(cell_at(row, j) != "" for j in dates)]
    names = [j for j in names if j != values[0]]
    groups = _groups(rows, names, dates)

    held = []
    for group in groups:
        constant = [j for j in names if len({cell_at(row, j) for _, row in group}) == 1]
        words = [text_of(cell_at(group[0][1], j)) for j in constant]
        words = [word for word in dict.fromkeys(words) if not is_missing(word)]
        for word in words:
            header = [word if j == values[0] else cell for j, cell in enumerate(table.header)]
            labels = _labels([other for other in words if other != word])
            held.append(
                Held(sheet, word, labels, replace(table, header=header, rows=group), values[0])
            )
    return held


def _groups(rows: list[Row], names: Sequence[int], dates: Collection[int]) -> list[list[Row]]:
    """Return the rows of each series. A column splits them only if it parts rows of one date."""

    def distinct(columns: Collection[int]) -> int:
        return len({tuple(cell_at(row, j) for j in columns) for _, row in rows})

    splitting = list(names)
    most = distinct([*dates, *names])
    for j in sorted(names, key=lambda j: (distinct([j]), j), reverse=True):
        if distinct([*dates, *(k for k in splitting if k != j)]) == most:
            splitting.remove(j)
    groups: dict[tuple[Cell, ...], list[Row]] = {}
    for line, row in rows:
        groups.setdefault(tuple(cell_at(row, j) for j in splitting), []).append((line, row))
    return list(groups.values())
