"""Tables with several rows for one date: one for each series, or one for each economy."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from hashlib import sha256

from rstar.data.files.cells import Cell, cell_at
from rstar.data.files.date_columns import text_of
from rstar.data.files.names import key, whole_key
from rstar.data.files.numbers import is_missing, is_number
from rstar.data.files.table import HEADER_WITHIN, Row, Table
from rstar.errors import InputError

VALUES = {"value", "values", "val", "obsvalue", "valor", "valeur", "valore", "wert"}
ECONOMIES = {
    "country", "countrycode", "countryname", "economy", "geo", "refarea", "location", "iso", "iso2",
    "iso3", "iso2c", "iso3c", "pais", "pays",
}  # fmt: skip
OF_AN_ECONOMY = " (the rows for "
_WIDEST = 100  # columns
_MOST_NAMES = 12  # columns that together name a series


def of_one_economy(table: Table, economy: str | None) -> Table:
    """Return a table with only this economy's rows, if it has several economies for one date."""
    columns = rows_by_economy(table)
    if not columns:
        return table
    codes: dict[str, list[Row]] = {}
    for code, rows in (pair for each in columns.values() for pair in each.items()):
        codes.setdefault(code, []).extend(rows)
    codes_by_slug = {slug(code): rows for code, rows in codes.items()}
    if economy and slug(economy) in codes_by_slug:
        return replace(
            table,
            name=f"{table.name}{OF_AN_ECONOMY}{economy})",
            rows=sorted(dict(codes_by_slug[slug(economy)]).items()),
        )
    raise InputError(
        f"{table.name} holds several economies in its column '{table.header[min(columns)]}'. Give "
        f"one of them as the economy's code: {', '.join(list(codes)[:20])}."
    )


def slug(name: str) -> str:
    """Return an economy's name as a code. One that is long, or not in Latin letters, is hashed."""
    code = whole_key(name)
    return (
        code if code.isascii() and 0 < len(code) <= 32 else sha256(code.encode()).hexdigest()[:12]
    )


def rows_by_economy(table: Table) -> dict[int, dict[str, list[Row]]]:
    """Return each economy's rows, for each column that names them, if there are several."""
    columns = [j for j, cell in enumerate(table.header) if whole_key(cell) in ECONOMIES]
    dates = _date_positions(table) if columns else set()
    rows = _dated_rows(table, dates)
    if not dates or _count_distinct(rows, [*dates, *columns]) == _count_distinct(rows, dates):
        return {}
    found: dict[int, dict[str, list[Row]]] = {j: {} for j in columns}
    for j in columns:
        code = ""
        for line, row in rows:
            code = whole_key(cell_at(row, j)) or code  # it may be written only in the first row
            found[j].setdefault(code, []).append((line, row))
    return found


def listed_series(table: Table, keys: Collection[str]) -> Iterator[tuple[list[str], Table, int]]:
    """Yield each series of a long table: its names, its own rows, and the column of its values.

    Yield nothing if the table's own header has one of the `keys`.
    """
    if not 2 < len(table.header) <= _WIDEST or any(key(cell) in keys for cell in table.header):
        return
    dates = _date_positions(table)
    rows = _dated_rows(table, dates)
    others = [j for j, cell in enumerate(table.header) if j not in dates and cell != ""]
    numbers = [
        j for j in others if any(is_number(cell_at(row, j)) for _, row in rows[:HEADER_WITHIN])
    ]
    values = [j for j in numbers if whole_key(table.header[j]) in VALUES] or numbers
    if not dates or len(values) != 1:
        return
    names = [j for j in others if j != values[0]]
    identifying = _identifying_columns(rows, names, dates)
    groups: dict[tuple[Cell, ...], list[Row]] = {}
    for line, row in rows:
        groups.setdefault(tuple(cell_at(row, j) for j in identifying), []).append((line, row))
    label_columns = [j for j in names if j in identifying or j not in numbers]
    for group in groups.values():
        constant = (
            cell_at(group[0][1], j) for j in label_columns if _count_distinct(group, [j]) == 1
        )
        words = [text_of(cell) for cell in dict.fromkeys(constant) if not is_missing(cell)]
        yield words[: 2 * _MOST_NAMES], replace(table, rows=group), values[0]


def _identifying_columns(
    rows: list[Row], names: Sequence[int], dates: Collection[int]
) -> list[int]:
    """Return the columns needed to distinguish the rows of one date. That leaves out flags."""
    counts = {j: _count_distinct(rows, [j]) for j in names}
    fewest_first = sorted(names, key=lambda j: (counts[j], j))
    identifying = [j for j in fewest_first if 1 < counts[j] <= len(rows) / 2][:_MOST_NAMES]
    most = _count_distinct(rows, [*dates, *identifying])
    for j in identifying[::-1]:
        if _count_distinct(rows, [*dates, *(k for k in identifying if k != j)]) == most:
            identifying.remove(j)
    return identifying


def _date_positions(table: Table) -> set[int]:
    return replace(table, rows=table.rows[:HEADER_WITHIN]).date_search().positions


def _dated_rows(table: Table, dates: Collection[int]) -> list[Row]:
    return [(line, row) for line, row in table.rows if any(cell_at(row, j) != "" for j in dates)]


def _count_distinct(rows: Sequence[Row], columns: Collection[int]) -> int:
    return len({tuple(cell_at(row, j) for j in columns) for _, row in rows})
