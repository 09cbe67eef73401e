"""Find the column, or the pair of columns, that holds a table's dates."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from rstar.data.files.cells import Cell, cell_at
from rstar.data.files.date_columns import (
    YEAR,
    column_dates,
    is_part_of_a_year,
    is_regular,
    joined,
    text_of,
)
from rstar.data.files.dates import Date

SEARCHED = 30  # columns from the left, besides the last
SAMPLED = 200  # rows


@dataclass(frozen=True)
class Dates:
    by_line: dict[int, Date]
    positions: tuple[int, ...]  # of the columns that they were read from


@dataclass(frozen=True)
class Columns:
    """A table's rows, each with its line number, seen column by column."""

    name: str
    rows: Sequence[tuple[int, list[Cell]]]

    def dates(self, named: int | None, taken: Collection[int]) -> Dates | None:
        """Return the dates of the column with a date's header, or of the first that holds any."""
        if named is not None:
            if dates := self._beside_its_parts(named):
                return dates
            if any(found := column_dates(self._cells(named), numeric=True)):
                return self._by_line(found, named)

        width = max((len(row) for _, row in self.rows), default=0)
        places = dict.fromkeys([*range(min(width, SEARCHED)), width - 1])
        others = [j for j in places if j >= 0 and j not in taken]
        for j in others:
            if dates := self._beside_its_parts(j):
                return dates
            found = column_dates(self._cells(j), numeric=False)
            if sum(map(bool, found)) > len(self.rows) / 4:
                return self._by_line(found, j)
        for j in others:  # bare numbers, which only their even steps show to be dates
            found = column_dates(self._cells(j), numeric=True)
            days = {min(date.day, 28) for date in found if date}  # a month's first, or its last
            if len(days) == 1 and is_regular(found):
                return self._by_line(found, j)
        return None if named is None else Dates({}, (named,))

    def joined(self, year: int, part: int, unit: str) -> Dates | None:
        """Return the dates of a column of years and one of quarters or months, if they give any."""
        found = joined(self._cells(year), self._cells(part), unit, self.name)
        return self._by_line(found, year, part) if any(found) else None

    def _beside_its_parts(self, j: int) -> Dates | None:
        """Return the dates of a column of years, if the next names quarters or months in words."""
        if not any(YEAR.fullmatch(text_of(cell)) for cell in self._cells(j)[:SAMPLED]):
            return None
        parts = self._cells(j + 1)[:SAMPLED]
        has_parts = sum(map(is_part_of_a_year, parts)) > len(parts) / 2
        return self.joined(j, j + 1, "Q") if has_parts else None

    def _cells(self, j: int) -> list[Cell]:
        return [cell_at(row, j) for _, row in self.rows]

    def _by_line(self, dates: Sequence[Date | None], *positions: int) -> Dates:
        pairs = zip(self.rows, dates, strict=True)
        return Dates({line: date for (line, _), date in pairs if date}, positions)
