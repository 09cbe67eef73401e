"""Read a sheet of any layout as a list of series, each a column of a table.

A table whose dates run across is transposed first. A long table gives a table for each name in it.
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
from rstar.data.files.names import DATE_HEADERS, key
from rstar.data.files.numbers import is_number
from rstar.data.files.table import HEADER_WITHIN, Table, header_row
from rstar.data.reading.long import VALUES, listed_series, of_one_economy

_SHORT = 60  # characters. A longer label is a description, and comes last


@dataclass(frozen=True, eq=False)
class SheetSeries:
    """One series in a file."""

    sheet: str
    header: str
    labels: tuple[str, ...]  # its other names: other header rows, or a long table's columns
    table: Table
    position: int
    title: str = ""  # the lines above its table

    @property
    def full_header(self) -> str:
        return f"{self.header} ({', '.join(self.labels[:8])})" if self.labels else self.header

    @property
    def titles(self) -> tuple[str, ...]:
        """The sheet's name, and the table's title if this is the table's only series."""
        return (self.sheet, self.title) if len(self.table.header) <= 2 else (self.sheet,)

    @property
    def cells(self) -> Iterator[Cell]:
        return (cell_at(row, self.position) for _, row in self.table.rows)

    @property
    def has_numbers(self) -> bool:
        return any(map(is_number, self.cells))

    @property
    def has_dates(self) -> bool:
        head = islice(self.cells, HEADER_WITHIN)
        return key(self.header) in DATE_HEADERS or any(map(to_date, head))

    @property
    def identity(self) -> tuple[int, int]:
        """A key for the data. A long table can list the same data under a code and a name."""
        return id(self.table.rows), self.position


def series_in(
    grid: Grid, sheet: str, name: str, keys: Collection[str], economy: str | None
) -> list[SheetSeries]:
    """Return a sheet's series. The row with most of these `keys` is taken for the header."""
    grid, name = upright(grid, name)
    first = first_observation(grid, name)
    header = _header(grid, name, keys, first)
    if header is None or header < 0:
        return []
    table = of_one_economy(Table.below(grid, header, name), economy)
    title = " ".join(text_of(row[0]) for row in grid[:header] if row)
    around = [] if first is None else [*grid[:header], *grid[header + 1 : first]]
    around = [row for row in around if any(row[1:])][-DEEPEST:]

    columns: list[SheetSeries] = []
    for j, cell in enumerate(table.header):
        labels = _labels([cell_at(row, j) for row in around])
        if not labels and j and around and columns[-1].has_dates and len(table.header) > 2:
            labels = columns[-1].labels  # a pasted download has its name above its dates
        own, *others = (text_of(cell), *labels) if cell != "" or not labels else labels
        columns.append(SheetSeries(sheet, own, tuple(others), table, j, title))
    listed = [
        SheetSeries(
            sheet,
            word,
            _labels([each for each in words if each != word]),
            _with_header(rows, j, word),
            j,
        )
        for words, rows, j in listed_series(table, keys)
        for word in words
    ]
    return [*listed, *(_named_after_its_sheet(columns) if sheet else columns)]


def _with_header(table: Table, j: int, word: str) -> Table:
    return replace(table, header=[*table.header[:j], word, *table.header[j + 1 :]])


def _named_after_its_sheet(columns: list[SheetSeries]) -> list[SheetSeries]:
    """Give a sheet's only series the name of that sheet or file, if it is headed like "value"."""
    values = [each for each in columns[:3] if not each.has_dates]
    if len(columns) > 3 or len(values) != 1 or key(values[0].header) not in VALUES:
        return columns
    only = values[0]
    name = PurePosixPath(only.sheet).stem if only.sheet.lower().endswith(".csv") else only.sheet
    renamed = replace(only, header=name, labels=(only.header, *only.labels))
    return [renamed if each is only else each for each in columns]


def _header(grid: Grid, name: str, keys: Collection[str], first: int | None) -> int | None:
    """Return the row with most of these headers, or else the one above the data.

    A title or a legend above the header may hold them too, and so may the rows of a long table.
    """
    best = header_row(grid, keys)
    if best is not None and first is not None and best < first:
        found = {key(cell) for cell in grid[best]} & {*keys}
        return max(i for i in range(best, first) if found <= {key(cell) for cell in grid[i]})
    plain = header_over_dates(grid, name)
    is_data = best is not None and any(is_number(cell) or to_date(cell) for cell in grid[best])
    if best is not None and not (is_data and plain is not None and 0 <= plain < best):
        return best
    return _first_with_words(grid) if plain is None else plain


def _first_with_words(grid: Grid) -> int | None:
    """Return the header of a table whose dates are absent, or cannot be read."""
    head = grid[:HEADER_WITHIN]
    words = [sum(cell != "" and not is_number(cell) for cell in row) for row in head]
    has_numbers = [any(map(is_number, row)) for row in head]
    above = words[: has_numbers.index(True)] if any(has_numbers) else []
    return above.index(max(above)) if any(above) else None


def _labels(cells: Sequence[Cell]) -> tuple[str, ...]:
    words = (cell for cell in cells if isinstance(cell, str) and cell)
    labels = dict.fromkeys(cell for cell in words if not (is_number(cell) or to_date(cell)))
    return tuple(sorted(labels, key=lambda label: len(label) > _SHORT))
