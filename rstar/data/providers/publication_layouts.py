"""The layouts in which other institutions publish their estimates of r*.

Each reader returns a table by date, with the column `value` and, where the file has a 68 percent
band, `low` and `high`.
"""

import re
from collections.abc import Callable, Mapping

import pandas as pd

from rstar.data.files.cells import Cell, Grid, cell_at, decode, is_workbook, open_sheets
from rstar.data.files.dates import Date, to_date
from rstar.data.files.names import DATE_HEADERS, key, sheet_named
from rstar.data.files.numbers import decimal_mark, is_number, to_number
from rstar.data.files.periods import to_days
from rstar.data.files.table import HEADER_WITHIN, Table, header_row
from rstar.data.providers.layouts import listed_observations
from rstar.data.recipes import Source
from rstar.errors import InputError

UNDATED = "undated"  # in a table's `attrs`: the number of rows that were skipped for want of a date

_PERCENTILES = {"low": "r* 16 percentile", "high": "r* 84 percentile"}
_ECONOMY_HEADERS = {"us": "us", "ca": "canada", "ea": "euroarea", "uk": "uk"}


def new_york_hlw(content: bytes, name: str, economy: str) -> pd.DataFrame:
    """Read the New York Fed's one-sided r* from its workbook of HLW or of LW.

    HLW's sheet has a block of economies under each quantity, and LW's a block for each side.
    """
    for title, sheet in open_sheets(content, name).items():
        if key(title) not in ("hlwestimates", "data"):
            continue
        grid = sheet()
        row = header_row(grid, ["date"]) or 0
        blocks = [
            j
            for j, cell in enumerate(grid[row - 1])
            if key(cell) in ("naturalrate", "onesidedestimates")
        ]
        wanted = _ECONOMY_HEADERS.get(economy) if key(title) == "hlwestimates" else "rstar"
        columns = [
            j
            for j, cell in enumerate(grid[row])
            if blocks and j >= blocks[0] and key(cell) == wanted
        ]
        if columns:
            return Table.below(grid, row, name).read({"value": columns[0]})[["value"]].dropna()
    raise InputError(f"{name} has no published r* for {economy}.")


def lubik_matthes(content: bytes, name: str) -> pd.DataFrame:
    headers = {"value": "Median", "low": "Lower Bound", "high": "Upper Bound"}
    return _by_quarter(_below_a_header(_sheet(content, name, "LM_RealRate"), name, headers), name)


def new_york_dsge(horizon: str, content: bytes, name: str) -> pd.DataFrame:
    """Read a horizon's newest sheet, which is named like 30Y-2026Q2."""
    sheets = open_sheets(content, name)
    releases = [title for title in sheets if re.fullmatch(rf"{horizon}-\d{{4}}Q[1-4]", title)]
    if not releases:
        raise InputError(f"{name} has no sheet with a name like {horizon}-2026Q2.")
    grid = sheets[max(releases)]()
    return _by_quarter(_below_a_header(grid, name, {"value": "r* mean", **_PERCENTILES}), name)


def new_york_var(content: bytes, name: str) -> pd.DataFrame:
    grid = _sheet(content, name, "rstar_latest")
    return _by_quarter(_below_a_header(grid, name, {"value": "r* median", **_PERCENTILES}), name)


def zaman(content: bytes, name: str) -> pd.DataFrame:
    """Read the block headed Rstar. A date's decimal is its quarter: 1959.4 is 1959Q4."""
    grid = _sheet(content, name, "Stars_Smoothed")
    row, dates = next(
        (
            (i, j)
            for i, cells in enumerate(grid[:-1])
            for j, cell in enumerate(cells)
            if key(cell) == "rstar"
        ),
        (None, 0),
    )
    if row is None:
        raise InputError(f"{name} has no block headed Rstar.")
    block = [["date", *grid[row + 1][dates + 1 : dates + 6]]]
    block += [cells[dates : dates + 6] for cells in grid[row + 2 :]]

    def date(cell: Cell) -> Date | None:
        match = re.fullmatch(
            r"(\d{4})[.,]([1-4])0*", f"{cell:.2f}" if isinstance(cell, float) else cell
        )
        return Date(int(match[1]), 3 * int(match[2]), 1, "Q") if match else None

    headers = {"value": "Mean", "low": "68L", "high": "68U"}
    return _by_quarter(_below_a_header(block, name, headers, date), name)


def by_day(source: Source, content: bytes, name: str) -> pd.DataFrame:
    """Read a source's column below any notes, or its observations in a reply of FRED's API."""
    column = source.column or source.id
    grid = listed_observations(content, name, source) or _sheet(_without_notes(content), name, None)
    if ["date", "value"] in ([*map(key, row)] for row in grid[:HEADER_WITHIN]):  # the only column
        column = "value"
    return _below_a_header(grid, name, {"value": column})


def _without_notes(content: bytes) -> bytes:
    """Blank the lines above a text's header, since notes would hide the column separator."""
    if is_workbook(content):
        return content
    text = decode(content)
    header = re.search(r"(?im)^\W?date\W?[,;\t|]", text)
    at = header.start() if header else 0
    return ("\n" * text.count("\n", 0, at) + text[at:]).encode()


def _sheet(content: bytes, name: str, title: str | None) -> Grid:
    """Return a sheet by its title, or a file's only one."""
    sheets = open_sheets(content, name)
    if title and len(sheets) > 1:
        return sheets[sheet_named(sheets, title, name)]()
    return next(iter(sheets.values()), list)()


def _below_a_header(
    grid: Grid,
    name: str,
    headers: Mapping[str, str],
    date: Callable[[Cell], Date | None] = lambda cell: to_date(cell, numeric=True),
) -> pd.DataFrame:
    """Return the columns with these headers, by day.

    Unlike `Table.read`, this finds the header row itself, treats all but `value` as optional, and
    ignores a header's last `e`, which the DSGE's file drops.
    """
    wanted = {column: key(header).removesuffix("e") for column, header in headers.items()}
    for row, cells in enumerate(grid[:HEADER_WITHIN]):
        keys = [key(cell) for cell in cells]
        dates = next((j for j, each in enumerate(keys) if each in DATE_HEADERS), None)
        keys = [each.removesuffix("e") for each in keys]
        if dates is not None and wanted["value"] in keys:
            places = {column: keys.index(each) for column, each in wanted.items() if each in keys}
            return _read_rows(list(enumerate(grid[row + 1 :], row + 2)), name, dates, places, date)
    raise InputError(f"{name} has no row of headers with a date and '{headers['value']}'.")


def _read_rows(
    rows: list[tuple[int, list[Cell]]],
    name: str,
    dates: int,
    places: Mapping[str, int],
    date: Callable[[Cell], Date | None],
) -> pd.DataFrame:
    """Return the numbers at `places` by day, with the dates in column `dates`.

    `Table.read` cannot do this. It infers a frequency, so it would turn the FOMC's meeting days
    into quarters and refuse two meetings in one quarter. It also refuses a value without a date,
    which the DSGE's file has. Here such rows are skipped, and counted for a note.
    """
    mark = decimal_mark(cell_at(cells, j) for _, cells in rows for j in places.values()) or "."
    days = []
    values = []
    undated = 0
    for line, cells in rows:
        day = date(cell_at(cells, dates))
        numbers = [to_number(cell_at(cells, j), mark) for j in places.values()]
        if day and None in numbers:
            raise InputError(f"{name}, line {line} holds text where a number should be.")
        if day:
            days.append(day)
            values.append(numbers)
        elif is_number(cell_at(cells, places["value"])):
            if cell_at(cells, dates) != "":
                raise InputError(f"{name}, line {line}: '{cells[dates]!s:.40}' is not a date.")
            undated += 1
    if not days:
        raise InputError(f"{name} has a header but no rows of data.")
    table = pd.DataFrame(values, to_days(days, name), list(places), float).dropna(subset="value")
    table.attrs[UNDATED] = undated
    return _one_row_a_date(table.sort_index(), name)


def _by_quarter(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return the table by quarter. A row may be dated on any day of its quarter."""
    return _one_row_a_date(table.set_axis(table.index.asfreq("Q")), name)


def _one_row_a_date(table: pd.DataFrame, name: str) -> pd.DataFrame:
    if table.index.has_duplicates:
        raise InputError(f"{name} has {table.index[table.index.duplicated()][0]} twice.")
    return table
