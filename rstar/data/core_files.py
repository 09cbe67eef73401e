"""Read the core from a file or a DataFrame, and check its values.

A file of the core is one table with the columns `economy`, `date`, `inflation`, `interest` and
`long_rate`. An estimate's saved table holds it in columns such as `us.interest`.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from rstar.data.checks.mistakes import Reading
from rstar.data.checks.table import check_table
from rstar.data.core import COLUMNS, MEMBERS, SERIES, Core, columns_of, member_called
from rstar.data.files.cells import (
    Cell,
    Grid,
    Sheets,
    cell_at,
    frame_grid,
    open_sheets,
    read_bytes,
    sheets_of,
)
from rstar.data.files.names import key, whole_key
from rstar.data.files.numbers import is_number
from rstar.data.files.table import Row, Table, header_row
from rstar.data.standard import measure_of
from rstar.errors import InputError
from rstar.findings import Finding

_ECONOMY = ("economy", "country")
_LAYOUT = "A core has the columns economy, date, inflation, interest and long_rate."


def read_core(source: Path | pd.DataFrame) -> Core:
    """Read a user's core, and check its values."""
    if isinstance(source, pd.DataFrame):
        name = "the DataFrame of the core"
        is_in_the_index = not {*_ECONOMY}.isdisjoint(key(str(each)) for each in source.index.names)
        frame = source.reset_index() if is_in_the_index else source
        return checked(_from_sheets({"": lambda: frame_grid(frame, name)}, name))
    return checked(parse_core(read_bytes(source), str(source)))


def core_beside(source: Path | pd.DataFrame, sheet: str | None = None) -> Core | None:
    """Return the core that an estimate's saved table holds beside the economy's own series."""
    if isinstance(source, Path) and not source.is_file():
        return None  # a pipe cannot be read again
    sheets, name = sheets_of(source)
    for read in [sheets[sheet]] if sheet and sheet in sheets else sheets.values():
        if (table := _table_with_core_columns(read, name)) is None:
            continue
        positions = {
            column: j for column in COLUMNS if (j := table.position(key(column))) is not None
        }
        series, _ = table.read_each(positions)
        data = pd.DataFrame(series).reindex(columns=COLUMNS).sort_index()
        if not getattr(data.index, "freqstr", "").startswith("Q"):
            raise InputError(f"{name} holds a core, so it needs a column of quarters.")
        tables = {member: data[columns_of(member)].set_axis(SERIES, axis=1) for member in MEMBERS}
        remedy = "To use another, give it with --core, or as core= in Python."
        holder = "the input table" if isinstance(source, pd.DataFrame) else name
        finding = Finding("saved-core", f"The core is the one that {holder} holds.", remedy)
        return checked(replace(Core.of(name, tables), findings=(finding,)))
    return None


def _table_with_core_columns(read: Callable[[], Grid], name: str) -> Table | None:
    """Return a sheet's table if it has most of the core's columns, and not just "US inflation"."""
    keys = set(map(key, COLUMNS))
    with suppress(InputError):  # the economy's series may be on another sheet
        grid = read()
        row = header_row(grid, keys)
        if row is not None and len(keys & set(map(key, grid[row]))) > len(keys) / 2:
            return Table.below(grid, row, name)
    return None


def parse_core(content: bytes, name: str) -> Core:
    return _from_sheets(open_sheets(content, name), name)


def _from_sheets(sheets: Sheets, name: str) -> Core:
    table = _long_table(sheets, name)
    positions = {series: j for series in SERIES if (j := table.position(key(series))) is not None}
    tables = {}
    others = []
    for code, rows in _rows_by_economy(table, list(positions.values())).items():
        if code not in MEMBERS:
            others.append(code[:20])
            continue
        part = replace(table, name=f"{name} (the rows for {code})", rows=rows)
        series, _ = part.read_each(positions)
        if not all(getattr(each.index, "freqstr", "").startswith("Q") for each in series.values()):
            raise InputError(f"{part.name} needs a column of quarters, written like 1999Q1.")
        tables[code] = pd.DataFrame(series).sort_index()
    core = Core.of(name, tables)
    findings = []
    if others:
        sentence = f"{name} has rows for {', '.join(others[:10])}, which are not in the core."
        remedy = f"Correct any code that should be one of {', '.join(MEMBERS)}."
        findings.append(Finding("core-unread", sentence, remedy))
    return replace(core, findings=tuple(findings))


def _long_table(sheets: Sheets, name: str) -> Table:
    """Return the first table that has the columns economy, inflation and interest."""
    seen: list[Cell] = []
    for read in sheets.values():
        grid = read()
        if not grid:
            continue
        table = Table.below(grid, header_row(grid, [*_ECONOMY, *map(key, SERIES)]) or 0, name)
        wanted = table.position(*_ECONOMY), table.position("inflation"), table.position("interest")
        if None not in wanted:
            return table
        seen = seen or table.header
    has = ", ".join(str(cell)[:30] for cell in seen[:12] if cell != "") or "no table"
    raise InputError(f"{name} is not laid out as a core. {_LAYOUT} It has: {has}.")


def _rows_by_economy(table: Table, values: list[int]) -> dict[str, list[Row]]:
    """Return each economy's rows. A row without a code belongs to the economy above it."""
    position = table.position(*_ECONOMY)
    assert position is not None
    rows: dict[str, list[Row]] = {}
    code = ""
    for line, row in table.rows:
        code = whole_key(cell_at(row, position)) or code
        if any(is_number(cell_at(row, j)) for j in values) or member_called(code):
            rows.setdefault(member_called(code) or code or "no economy", []).append((line, row))
    return rows


def checked(core: Core) -> Core:
    """Return the core with a finding on each doubtful value. Refuse an impossible value."""
    findings = []
    doubts = []
    for member, table in core.tables().items():
        result = check_table(
            [
                Reading(values.rename(f"{member}.{series}"), measure_of(str(series)))
                for series, values in table.dropna(axis=1, how="all").items()
            ]
        )
        if refusals := result.refusals():
            raise InputError(f"{core.name}: " + "\n  ".join(refusals))
        findings += [replace(each, subject=member) for each in result.mistakes]
        for fault in result.faults:
            finding = Finding(
                "core-value",
                f"In the core, {fault.sentence}",
                "Check that value against its source.",
                "weak" if fault.grade == "gross" else "notice",
                subject=member,
            )
            doubts.append((min(fault.quarters), finding))
    return replace(core, findings=(*core.findings, *findings), doubts=tuple(doubts))
