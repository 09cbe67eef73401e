"""Find the header row and a series' column in a plain table."""

import re
from collections.abc import Iterable
from dataclasses import replace

from rstar.data.files.cells import Cell, Grid
from rstar.data.files.headers import (
    column_labels,
    distinction,
    first_observation,
    header_over_dates,
    is_called,
)
from rstar.data.files.names import DATE_HEADERS, key
from rstar.data.files.table import Table
from rstar.data.recipes import Source
from rstar.errors import InputError

_PLAIN_HEADERS = {"value", "values", "rate", "index", "level", "data"}


class NoTableError(InputError):
    """A sheet has no table, as with notes. An error from a sheet with data is reported first."""


def wrong_series_error(name: str, contents: Iterable[object], source: Source) -> InputError:
    listing = ", ".join(list(dict.fromkeys(str(item)[:80] for item in contents))[:4]) or "nothing"
    return InputError(f"{name} holds {listing}, not {source.column or source.id}.")


def header_above_data(grid: Grid, name: str) -> int:
    if (header := header_over_dates(grid, name)) is None:
        words = " ".join(str(cell) for row in grid[:3] for cell in row)
        raise NoTableError(f"{name} holds no dated table. It begins: {words[:120]!r}.")
    return header


def named_column(table: Table, source: Source) -> int:
    """Return the column headed by the series' name, or the only column unless it has another id."""
    wanted = source.column or source.id
    mentions = _mentions(table.header, source)
    if (exact := table.position(key(wanted))) is not None:
        return exact
    if len(mentions) == 1:
        return mentions[0]
    if not table.header:
        return 1
    others = {j: str(h) for j, h in enumerate(table.header) if h and key(h) not in DATE_HEADERS}
    dates = table.date_search().dates_of(None)
    for j in dates.positions if dates else (0,):  # dates may have any header
        others.pop(j, None)
    if len(others) == 1 and not source.column:
        ((j, header),) = others.items()
        an_id = re.search(r"(^|\s\s)[A-Z][A-Z0-9_]{2,}$|\([A-Z]+(\.\w+){3,}\)$", header)
        if not an_id or key(header) in _PLAIN_HEADERS or source.provider in ("file", "url"):
            return j
    raise wrong_series_error(table.name, others.values(), source)


def with_series_header(grid: Grid, table: Table, source: Source) -> Table:
    """Return the table with the series' name as a header, if any of its header rows has it."""
    wanted = source.column or source.id
    is_named = [*map(key, table.header)].count(key(wanted)) == 1
    if is_named or (first := first_observation(grid, table.name)) is None:
        return table
    labels = column_labels(grid[:first], grid[first])
    positions = [j for j, each in labels.items() if is_called(wanted, each)]
    if len(positions) > 1:
        names = dict.fromkeys(
            f"{wanted} {distinction(labels, positions, j)}".strip() for j in positions
        )
        raise InputError(
            f"{table.name} has {wanted} above {len(positions)} columns. "
            f"Name one as its `column`: {', '.join(names)}."
        )
    if not positions:
        return table
    header: list[Cell] = [""] * max(len(table.header), len(grid[first]))
    header[positions[0]] = wanted
    rows = [(line, cells) for line, cells in table.rows if line > first]
    return replace(table, header=header, rows=rows)


def _mentions(row: list[Cell], source: Source) -> list[int]:
    """Return the positions of the cells that hold a series' name as a word."""
    wanted = re.escape(source.column or source.id)
    names_it = re.compile(rf"(?<![\w.]){wanted}(_\d{{8}})?(?![\w.])", re.IGNORECASE)
    return [j for j, cell in enumerate(row) if names_it.search(str(cell))]
