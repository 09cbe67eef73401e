"""Find a table's columns of dates."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from rstar.data.files.cells import Cell, cell_at
from rstar.data.files.date_choice import Dates, choose
from rstar.data.files.date_columns import (
    FISCAL,
    YEAR,
    DateColumn,
    are_fiscal,
    column_dates,
    is_part_of_a_year,
    is_regular,
    joined,
    label_of,
    text_of,
)
from rstar.data.files.dates import plain
from rstar.data.files.names import DATE_HEADERS, key, whole_key
from rstar.data.files.numbers import is_number
from rstar.data.files.periods import settled
from rstar.data.files.serial_dates import in_local_time
from rstar.errors import InputError

SEARCHED = 30  # columns from the left, besides the last and those before a series
BEFORE_A_SERIES = 200  # columns
SAMPLED = 300  # rows from the top, and as many from the bottom

_ONLY_FOR_DATES = ("date", "dates", "qdate", "mdate", "fecha", "datum")
_YEARS = ("year", "ano", "annee", "anno", "jahr")
_PARTS = {  # the headers that a column beside the years may have
    "Q": ("quarter", "qtr", "q", "trimestre", "trim", "quartal"),
    "M": ("month", "mes", "mois", "mese", "monat"),
}
_FISCAL_HEADER = re.compile(
    r"fiscal|financial.?(year|q)|(?<![a-z])fy(?![a-z])|\u5e74\u5ea6"
    r"|\b(apr\w*\W+(to )?mar|jul\w*\W+(to )?jun|oct\w*\W+(to )?sep)"
)
_DECIMAL = re.compile(r"-?(\d{1,3}|[3-9]\d{3}|\d{6,})[.,]\d*[1-9]\d*")  # never a date
_FISCAL_YEARS = ("fiscalyear", "financialyear", "fy")


@dataclass(frozen=True)
class DateSearch:
    name: str
    header: Sequence[Cell]
    rows: Sequence[tuple[int, list[Cell]]]  # each with its line number
    series: Collection[int]  # the columns that are to be dated
    chosen: int | None = None  # the column of dates, if it is known
    trusts_headers: bool = False  # take a column headed as dates, whatever is beside it
    notes: list[str] = field(default_factory=list)  # on what has been decided so far

    def dates_of(self, j: int | None) -> Dates | None:
        """Return the dates of a column, or else the table's first. Return None if it has none."""
        found = self._date_columns
        if not found:
            named = self._named_columns()
            return Dates({}, (named[0],)) if named else None
        dates = found[0] if j is None or len(found) == 1 else self._choose(j)
        where = "" if len(found) == 1 else f"in {dates.title} "
        if dates.problem:
            raise InputError(f"{self.name}: the dates {where}{dates.problem}.")
        if dates.assumed:
            self.notes.append(f"The dates {where}{dates.assumed}.")
        if j is not None and not all(map(dates.agrees_with, found)):
            self.notes.append(f"'{text_of(self._header(j))}' has its dates in {dates.title}.")
        return dates

    @property
    def positions(self) -> set[int]:
        """The columns that hold dates."""
        return {j for dates in self._date_columns for j in dates.positions}

    def _choose(self, j: int) -> Dates:
        lines = {line for line, row in self.rows if is_number(cell_at(row, j))}
        others = filter(self._holds_values, {*self._columns_to_search()} - self.positions)
        return choose(
            self._date_columns, j, lines, {*self.series, *others}, self.name, self.trusts_headers
        )

    @cached_property
    def _date_columns(self) -> list[Dates]:
        """Every column of dates, with the likeliest first."""
        found = list(self._headed_pairs())
        used = {j for dates in found for j in dates.positions}
        for j in dict.fromkeys([*self._named_columns(), *self._columns_to_search()]):
            if j not in used and j not in self.series and (dates := self._read(j)):
                found.append(dates)
                used.update(dates.positions)
        if self.chosen is not None:
            return [each for each in found if self.chosen in each.positions][:1]
        found = [each for each in found if not _is_annual(each)] or found
        # A column of notes may have a date here and there.
        is_dated = any(
            each.is_named or each.problem or len(each.by_line) > self._fewest_values / 4
            for each in found
        )
        return found if is_dated else [each for each in found if not each.by_line][:1]

    def _columns_to_search(self) -> list[int]:
        if self.chosen is not None:
            return [self.chosen]
        width = max((len(row) for _, row in self._sample), default=0)
        near = (k for j in self.series for k in range(j - BEFORE_A_SERIES, j + 3))
        return sorted(k for k in {*range(SEARCHED), *near, width - 1} if 0 <= k < width)

    def _named_columns(self) -> list[int]:
        if self.chosen is not None:
            return [self.chosen]
        named = [j for j in self._columns_to_search() if key(self._header(j)) in DATE_HEADERS]
        return sorted(named, key=lambda j: DATE_HEADERS.index(key(self._header(j))))

    def _headed_pairs(self) -> Iterator[Dates]:
        """Yield the dates of each column headed as quarters or months, with the nearest years."""
        keys = {j: plain(key(cell)) for j, cell in enumerate(self.header[:BEFORE_A_SERIES])}
        years = [j for j in keys if keys[j] in _YEARS] or [
            j for j in keys if keys[j] in _FISCAL_YEARS
        ]
        for unit, names in _PARTS.items():
            for part in (j for j in keys if keys[j] in names and years):
                year = min(years, key=lambda j: (abs(j - part), j))
                found = joined(self._cells(year), self._cells(part), unit)
                if any(found.dates) or found.problem:
                    yield self._dates(found, year, part)

    def _read(self, j: int) -> Dates | None:
        """Return a column's dates. For dates in an unknown format, `by_line` is empty."""
        if any(_DECIMAL.fullmatch(text_of(cell_at(row, j))) for _, row in self._middle):
            return None  # the quick answer for most columns
        texts = [text for _, row in self._sample if (text := label_of(cell_at(row, j)))]
        if any(map(YEAR.fullmatch, texts)) or are_fiscal(texts):
            parts = [cell_at(row, j + 1) for _, row in self._sample]
            if sum(map(is_part_of_a_year, parts)) > (len(parts) - parts.count("")) / 2:
                return self._dates(joined(self._cells(j), self._cells(j + 1), "Q"), j, j + 1)
        if j in self._named_columns():
            found = column_dates(self._cells(j), numeric=True)
            if any(found.dates) or found.problem:
                return self._dates(found, j)
        words = [text for text in texts if not is_number(text)]
        if any(re.search(r"\d\d", text) for text in words):
            found = column_dates(self._cells(j), numeric=False)
            filled = sum(cell != "" for cell in self._cells(j))
            if sum(map(bool, found.dates)) > filled / 4 or found.problem:
                return self._dates(found, j)
        if _are_even_steps(texts[:40]) or _are_even_steps(texts[-40:]):
            return self._dates(column_dates(self._cells(j), numeric=True), j)
        with_a_year = {text for text in words if len(text) < 30 and YEAR.search(text)}
        is_garbled = len(with_a_year) > max(8, 0.8 * len({*texts}))
        is_garbled |= key(self._header(j)) in _ONLY_FOR_DATES and len({*texts}) > 8
        return Dates({}, (j,), text_of(self._header(j))) if is_garbled else None

    def _dates(self, found: DateColumn, *positions: int) -> Dates:
        header = " ".join(text_of(self._header(j)) for j in positions).strip()
        by_line = {
            line: date for (line, _), date in zip(self.rows, found.dates, strict=True) if date
        }
        dates = Dates(by_line, positions, header, found.assumed, found.problem)
        if _FISCAL_HEADER.search(plain(header)) and (dates.is_in_quarters or len(positions) > 1):
            return replace(dates, problem=FISCAL)
        with suppress(InputError):  # it is raised again if these dates are used
            days = settled(list(by_line.values()), self.name)
            local, assumed = in_local_time(days)
            dates = replace(dates, assumed=assumed or dates.assumed)
            dates = replace(dates, by_line=dict(zip(by_line, local, strict=True)))
        return dates

    def _holds_values(self, j: int) -> bool:
        """Whether a column holds a series, and not words, the rows' numbers or a part of a date."""
        cells = [cell for _, row in self._sample if is_number(cell := cell_at(row, j))]
        whole = [int(text) for text in map(text_of, cells[:20]) if text.isdecimal()]
        is_counting = all(b - a in (0, 1) or b == 1 for a, b in pairwise(whole))
        return len(whole) < len(cells[:20]) or not is_counting

    @cached_property
    def _sample(self) -> Sequence[tuple[int, list[Cell]]]:
        return [*self.rows[:SAMPLED], *self.rows[SAMPLED:][-SAMPLED:]]

    @cached_property
    def _middle(self) -> Sequence[tuple[int, list[Cell]]]:
        return self.rows[len(self.rows) // 2 :][:3] if len(self.rows) > 40 else []

    @cached_property
    def _fewest_values(self) -> int:
        counts = (sum(cell != "" for cell in self._cells(j)) for j in self.series)
        return min(filter(None, counts), default=len(self.rows))

    def _cells(self, j: int) -> list[Cell]:
        return [cell_at(row, j) for _, row in self.rows]

    def _header(self, j: int) -> Cell:
        return self.header[j] if j < len(self.header) else ""


def _are_even_steps(texts: Sequence[str]) -> bool:
    """Whether bare numbers are dates, which only their even steps can show."""
    found = column_dates(texts, numeric=True).dates
    days = {min(date.day, 28) for date in found if date}  # a month's first, or its last
    return len(days) == 1 and is_regular(found)


def _is_annual(dates: Dates) -> bool:
    """Whether a column has bare years but no date header, so that it may be a series."""
    is_years = dates.is_in_quarters and all(date.month == 1 for date in dates.by_line.values())
    return is_years and not dates.is_named and whole_key(dates.header) not in _YEARS
