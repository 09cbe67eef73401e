"""The core: ten economies whose inflation and interest rates show the world trend in real rates.

A file of the core is one table with the columns `economy`, `date`, `inflation`, `interest` and
`long_rate`. In memory it has a row for each quarter, and columns such as `us.interest`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from rstar.data.checks.mistakes import Reading
from rstar.data.checks.table import check_table
from rstar.data.files.cells import Cell, Sheets, cell_at, frame_grid, open_sheets, read_bytes
from rstar.data.files.names import key, whole_key
from rstar.data.files.numbers import is_number
from rstar.data.files.table import Row, Table, header_row
from rstar.data.files.writing import to_csv
from rstar.data.standard import measure_of
from rstar.errors import InputError
from rstar.findings import Finding

MEMBERS = ("us", "ea", "jp", "uk", "ca", "au", "ch", "se", "no", "nz")
NEEDED = MEMBERS[:4]  # without any one of these, the world trend cannot be estimated
SERIES = ("inflation", "interest", "long_rate")
STALE = 4  # quarters by which a series may end early
_OTHER_CODES = {"gb": "uk", "demo": "us"}  # the built-in sample is of the US
_ECONOMY = ("economy", "country")
_LAYOUT = "A core has the columns economy, date, inflation, interest and long_rate."


def member_called(code: str | None) -> str | None:
    """Return the member that an economy's code means, if it means one."""
    code = _OTHER_CODES.get(str(code), code)
    return code if code in MEMBERS else None


def columns_of(member: str) -> list[str]:
    return [f"{member}.{series}" for series in SERIES]


COLUMNS = [column for member in MEMBERS for column in columns_of(member)]


@dataclass(frozen=True)
class Core:
    name: str  # for messages
    table: pd.DataFrame  # with all of `COLUMNS`
    findings: tuple[Finding, ...] = ()  # the subject of each is a member
    doubts: tuple[tuple[pd.Period, Finding], ...] = ()  # on single values, with their quarters
    notes: tuple[str, ...] = ()  # on series that stand in for others

    @classmethod
    def of(cls, name: str, tables: Mapping[str, pd.DataFrame]) -> "Core":
        """Return the core of some members' tables."""
        columns = {
            f"{member}.{series}": values
            for member, table in tables.items()
            for series, values in own_rows(table).items()
        }
        known = pd.DataFrame(columns, dtype=float)
        quarters = pd.PeriodIndex([], freq="Q", name="date")
        if len(known):
            quarters = pd.period_range(known.index.min(), known.index.max(), name="date")
        return cls(name, known.reindex(quarters, columns=COLUMNS))

    def findings_to(self, last: pd.Period) -> list[Finding]:
        """Return the findings for an estimate that reads nothing after a quarter."""
        return [*self.findings, *(each for quarter, each in self.doubts if quarter <= last)]

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the table of each member that has any rows."""
        every = {
            member: own_rows(self.table[columns_of(member)].set_axis(SERIES, axis=1))
            for member in MEMBERS
        }
        return {member: table for member, table in every.items() if len(table)}

    def ends(self) -> dict[str, pd.Period]:
        """Return the last quarter up to which each member has both inflation and the short rate."""
        return {
            member: min(table[series].last_valid_index() for series in SERIES[:2])
            for member, table in self.tables().items()
            if table[list(SERIES[:2])].count().all()
        }

    def csv(self) -> bytes:
        rows = [
            [member, quarter, *values]
            for member, table in self.tables().items()
            for quarter, values in zip(
                table.index.astype(str), table.to_numpy().tolist(), strict=True
            )
        ]
        return to_csv([["economy", "date", *SERIES], *rows])


def own_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Return an economy's three series, from its first inflation or short rate to its last."""
    table = table.reindex(columns=SERIES)
    known = table.index[table[["inflation", "interest"]].notna().any(axis=1)]
    return table[known[0] : known[-1]] if len(known) else table.iloc[:0]


def read_core(source: Path | pd.DataFrame) -> Core:
    """Read a core of the user's, and check its values."""
    if isinstance(source, pd.DataFrame):
        name = "the DataFrame of the core"
        is_in_the_index = not {*_ECONOMY}.isdisjoint(key(str(each)) for each in source.index.names)
        frame = source.reset_index() if is_in_the_index else source
        return checked(_parsed({"": lambda: frame_grid(frame, name)}, name))
    return checked(parse_core(read_bytes(source), str(source)))


def core_beside(source: Path | pd.DataFrame, sheet: str | None = None) -> Core | None:
    """Return the core that an estimate's saved table holds beside the economy's own series."""
    if isinstance(source, pd.DataFrame):
        name = "the DataFrame"
        sheets: Sheets = {"": lambda: frame_grid(source, name)}
    elif source.is_file():
        name = str(source)
        sheets = open_sheets(read_bytes(source), name)
    else:
        return None  # a pipe cannot be read again
    keys = {column: key(column) for column in COLUMNS}
    for read in [sheets[sheet]] if sheet and sheet in sheets else sheets.values():
        if (row := header_row(grid := read(), keys.values())) is None:
            continue
        table = Table.below(grid, row, name)
        found = {column: j for column in COLUMNS if (j := table.position(keys[column])) is not None}
        data = pd.DataFrame(table.read_each(found)[0]).reindex(columns=COLUMNS).sort_index()
        if not getattr(data.index, "freqstr", "").startswith("Q"):
            raise InputError(f"{name} holds a core, so it needs a column of quarters.")
        tables = {member: data[columns_of(member)].set_axis(SERIES, axis=1) for member in MEMBERS}
        remedy = "To use another, give it with --core, or as core= in Python."
        finding = Finding("saved-core", f"The core is the one that {name} holds.", remedy)
        return checked(replace(Core.of(name, tables), findings=(finding,)))
    return None


def parse_core(content: bytes, name: str) -> Core:
    return _parsed(open_sheets(content, name), name)


def _parsed(sheets: Sheets, name: str) -> Core:
    table = _with_the_header(sheets, name)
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


def _with_the_header(sheets: Sheets, name: str) -> Table:
    """Return the first sheet that has the columns of a core."""
    seen: list[Cell] = []
    for read in sheets.values():
        grid = read()
        table = (
            Table.below(grid, header_row(grid, [*_ECONOMY, *map(key, SERIES)]) or 0, name)
            if grid
            else None
        )
        if table is None:
            continue
        wanted = table.position(*_ECONOMY), table.position("inflation"), table.position("interest")
        if None not in wanted:
            return table
        seen = seen or table.header
    has = ", ".join(str(cell)[:30] for cell in seen[:12] if cell != "") or "no table"
    raise InputError(f"{name} is not laid out as a core. {_LAYOUT} It has: {has}.")


def _rows_by_economy(table: Table, values: list[int]) -> dict[str, list[Row]]:
    """Return each economy's rows. Its code may stand only in the first of them."""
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
    """Refuse a value that cannot be right, and add a finding on each that is doubtful."""
    findings = []
    doubts = []
    for member, table in core.tables().items():
        found = check_table(
            [
                Reading(values.rename(f"{member}.{series}"), measure_of(str(series)))
                for series, values in table.dropna(axis=1, how="all").items()
            ]
        )
        if refusals := found.refusals():
            raise InputError(f"{core.name}: " + "\n  ".join(refusals))
        findings += [replace(each, subject=member) for each in found.mistakes]
        for fault in found.faults:
            finding = Finding(
                "core-value",
                f"In the core, {fault.sentence}",
                "Check that value against its source.",
                "weak" if fault.grade == "gross" else "notice",
                subject=member,
            )
            doubts.append((min(fault.quarters), finding))
    return replace(core, findings=(*core.findings, *findings), doubts=tuple(doubts))
