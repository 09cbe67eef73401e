"""The core: ten economies whose inflation and interest rates show the world trend in real rates.

Its table has a row for each quarter, and columns such as `us.interest`. `core_files.py` reads it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from rstar.data.files.writing import to_csv
from rstar.findings import Finding

MEMBERS = ("us", "ea", "jp", "uk", "ca", "au", "ch", "se", "no", "nz")
NEEDED = MEMBERS[:4]  # without any one of these, the world trend cannot be estimated
SERIES = ("inflation", "interest", "long_rate")
STALE = 4  # quarters by which a series may end early
_OTHER_CODES = {"gb": "uk", "demo": "us"}  # the built-in sample is of the US


def member_called(code: str | None) -> str | None:
    """Return the member of the core with this economy code, or None."""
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
    notes: tuple[str, ...] = ()  # on fallbacks

    @classmethod
    def of(cls, name: str, tables: Mapping[str, pd.DataFrame]) -> "Core":
        """Build the core from its members' tables."""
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
        by_member = {
            member: own_rows(self.table[columns_of(member)].set_axis(SERIES, axis=1))
            for member in MEMBERS
        }
        return {member: table for member, table in by_member.items() if len(table)}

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
