"""In a plain table of several series, find the header and the column of the one that is wanted."""

import re
from collections.abc import Iterable
from dataclasses import replace

from rstar.data.files.cells import Cell, Grid
from rstar.data.files.dates import to_date
from rstar.data.files.headers import column_labels, distinction, is_called
from rstar.data.files.numbers import is_number
from rstar.data.files.table import DATE_HEADERS, HEADER_WITHIN, Table, header_row, key
from rstar.data.recipes import Source
from rstar.errors import InputError

_PLAIN_HEADERS = {"value", "values", "rate", "index", "level", "data"}


class NoTableError(InputError):
    """A sheet of notes, whose error says less than that of a sheet with data."""


def holds_another(name: str, found: Iterable[object], source: Source) -> InputError:
    held = ", ".join(list(dict.fromkeys(str(item)[:80] for item in found))[:4]) or "nothing"
    return InputError(f"{name} holds {held}, not {source.column or source.id}.")


def _first_observation(grid: Grid, name: str) -> int | None:
    """Return the first row with a date and a number. The date mostly stands in front."""
    head = grid[:HEADER_WITHIN]
    for i, row in enumerate(head):
        if any(map(to_date, row[:2])) and any(map(is_number, row)):
            return i
    if header_row(grid, DATE_HEADERS) is not None:
        return None
    dates = Table.below(head, -1, name).find_dates(())
    return min(dates.by_line) - 1 if dates and dates.by_line else None


def header_above_data(grid: Grid, name: str) -> int:
    """The row above the first observation that names the dates, or else the nearest (or -1)."""
    if (first := _first_observation(grid, name)) is not None:
        above = [j for j in range(first) if len(grid[j]) > 1 and any(grid[j])]
        named = [j for j in above if {*map(key, grid[j])} & {*DATE_HEADERS}]
        return (named or above or [-1])[-1]
    if (header := header_row(grid, DATE_HEADERS)) is not None:  # serial dates, or a long layout
        return header
    words = " ".join(str(cell) for row in grid[:3] for cell in row)
    raise NoTableError(f"{name} holds no dated table. It begins: {words[:120]!r}.")


def named_column(table: Table, source: Source) -> int:
    """The column that names the series; or the only one, unless that names another."""
    wanted = source.column or source.id
    found = _mentions(table.header, source)
    if (exact := table.position(key(wanted))) is not None:
        return exact
    if len(found) == 1:
        return found[0]
    if not table.header:
        return 1
    rest = {j: str(h) for j, h in enumerate(table.header) if h and key(h) not in DATE_HEADERS}
    dates = table.find_dates(())
    for j in dates.positions if dates else (0,):  # they may go by another name
        rest.pop(j, None)
    if len(rest) == 1 and not source.column:
        ((j, header),) = rest.items()
        an_id = re.search(r"(^|\s\s)[A-Z][A-Z0-9_]{2,}$|\([A-Z]+(\.\w+){3,}\)$", header)
        if not an_id or key(header) in _PLAIN_HEADERS or source.provider in ("file", "url"):
            return j
    raise holds_another(table.name, rest.values(), source)


def under_its_name(grid: Grid, table: Table, source: Source) -> Table:
    """Return the table with the series' name above its column, if several header rows hold it."""
    wanted = source.column or source.id
    is_named = [*map(key, table.header)].count(key(wanted)) == 1
    if is_named or (first := _first_observation(grid, table.name)) is None:
        return table
    labels = column_labels(grid[:first], grid[first])
    found = [j for j, each in labels.items() if is_called(wanted, each)]
    if len(found) > 1:
        names = dict.fromkeys(f"{wanted} {distinction(labels, found, j)}".strip() for j in found)
        raise InputError(
            f"{table.name} has {wanted} above {len(found)} columns. "
            f"Name one as its `column`: {', '.join(names)}."
        )
    if not found:
        return table
    header: list[Cell] = [""] * max(len(table.header), len(grid[first]))
    header[found[0]] = wanted
    rows = [(line, cells) for line, cells in table.rows if line > first]
    return replace(table, header=header, rows=rows)


def _mentions(row: list[Cell], source: Source) -> list[int]:
    """Return the positions of the cells that hold a series' name as a word."""
    wanted = re.escape(source.column or source.id)
    names_it = re.compile(rf"(?<![\w.]){wanted}(_\d{{8}})?(?![\w.])", re.IGNORECASE)
    return [j for j, cell in enumerate(row) if names_it.search(str(cell))]
