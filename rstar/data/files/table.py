"""Find the table among a file's titles, blank rows and footnotes, and read its columns."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rstar.data.files.cells import Cell, Grid, Semicolons, cell_at
from rstar.data.files.date_choice import Dates
from rstar.data.files.date_columns import YEAR, is_part_of_a_year, label_of, text_of
from rstar.data.files.date_search import DateSearch
from rstar.data.files.dates import Date, to_date
from rstar.data.files.names import DATE_HEADERS, key
from rstar.data.files.numbers import decimal_mark, is_missing, is_number, to_number
from rstar.data.files.periods import MAX_QUARTERS, own_periods, to_periods
from rstar.data.files.workbooks import Percent
from rstar.errors import InputError

HEADER_WITHIN = 200  # rows
_SUMMARIES = {"total", "sum", "mean", "average"}

Row = tuple[int, list[Cell]]  # with its line number


def header_row(grid: Grid, keys: Collection[str]) -> int | None:
    """Return the row that has most of these headers."""
    wanted = {*keys}
    if not any(each[:1].isdigit() for each in wanted):  # then most cells need no look
        grid = [
            [cell for cell in row if not str(cell)[:1].isdigit()] for row in grid[:HEADER_WITHIN]
        ]
    counts = [len({key(cell) for cell in {*row}} & wanted) for row in grid[:HEADER_WITHIN]]
    return counts.index(max(counts)) if any(counts) else None


@dataclass(frozen=True)
class Table:
    """The part of a grid from its header down. Columns are known by their position."""

    name: str
    header: list[Cell]
    rows: list[Row]
    semicolons: bool
    date_position: int | None = None  # if the dates need not be searched for

    @classmethod
    def below(cls, grid: Grid, header: int, name: str) -> "Table":
        rows = list(enumerate(grid[header + 1 :], header + 2))
        names = grid[header] if header >= 0 else []
        if names and _has_row_names(names, [row for _, row in rows if any(row)]):
            names = ["", *names]
        return cls(name, names, rows, isinstance(grid, Semicolons))

    def position(self, *keys: str) -> int | None:
        """Return the position of the first of these headers that the table has."""
        found = [key(cell) for cell in self.header]
        for wanted in keys:
            if found.count(wanted) > 1:
                twice = self.header[found.index(wanted)]
                raise InputError(f"{self.name} has the column '{twice}' twice. Remove one.")
            if wanted in found:
                return found.index(wanted)
        return None

    def date_search(self, series: Collection[int] = ()) -> DateSearch:
        return DateSearch(self.name, self.header, self.rows, series, self.date_position)

    def read(self, columns: Mapping[str, int]) -> pd.DataFrame:
        """Return columns that share their dates: sorted, or in the file's order if it has none.

        This is for raw series, whose config cannot choose among columns of dates.
        """
        first = min(columns.values(), default=None)
        search = replace(self.date_search([*columns.values()][:1]), trusts_headers=True)
        dates = search.dates_of(first)
        rows = self._rows(columns, dates, [])
        days = [dates.by_line[line] for line, _ in rows] if dates else []
        index = to_periods(days, self.name) if dates else None
        numbers = self._numbers(columns, rows, index, self._usual_mark(columns))
        frame = pd.DataFrame(numbers, index=index, dtype=np.float64)
        self._refuse_repeats(frame.index, rows)
        return frame.sort_index()

    def read_each(self, columns: Mapping[str, int]) -> tuple[dict[str, pd.Series], DateSearch]:
        """Return each column by its own dates and frequency, and the search for the dates.

        A cell that a workbook shows in percent is read as it is shown.
        """
        search = self.date_search([*columns.values()])
        groups: dict[Dates | None, dict[str, int]] = {}
        for name, j in columns.items():
            groups.setdefault(search.dates_of(j), {})[name] = j
        mark = self._usual_mark(columns)
        series = {}
        for dates, group in groups.items():
            rows = self._rows(group, dates, search.notes)
            days = [dates.by_line[line] for line, _ in rows] if dates else []
            index = to_periods(days, self.name) if dates else None
            for name, numbers in self._numbers(group, rows, index, mark).items():
                values = _as_shown(numbers, [cell_at(row, group[name]) for _, row in rows])
                series[name] = pd.Series(values, index, np.float64, name)
                if index is not None and (index.freqstr[0] != "Q" or index.has_duplicates):
                    series[name] = self._in_its_periods(series[name], days, rows)
        return {name: each.sort_index() for name, each in series.items()}, search

    def is_text(self, j: int) -> bool:
        """Whether a column holds words and no number, like a column of notes."""
        cells = [cell_at(row, j) for _, row in self.rows]
        return not any(map(is_number, cells)) and not all(map(is_missing, cells))

    def _in_its_periods(
        self, series: pd.Series, dates: Sequence[Date], rows: Sequence[Row]
    ) -> pd.Series:
        """Return a column without its blanks, which may leave a quarter's value for each month."""
        kept, index = own_periods(
            dates, series.notna(), series.index, f"'{series.name}' in {self.name}"
        )
        self._refuse_repeats(index, [rows[i] for i in kept])
        return series.iloc[kept].set_axis(index)

    def _refuse_repeats(self, index: pd.Index, rows: Sequence[Row]) -> None:
        if index.has_duplicates:
            repeated = index[index.duplicated()][0]
            lines = [str(line) for (line, _), at in zip(rows, index, strict=True) if at == repeated]
            raise InputError(
                f"{self.name}: the date {repeated} is repeated (lines {', '.join(lines[:5])}). "
                "Keep one row for each date."
            )

    def _usual_mark(self, columns: Mapping[str, int]) -> str | None:
        return decimal_mark(cell_at(row, j) for _, row in self.rows for j in columns.values())

    def _numbers(
        self,
        columns: Mapping[str, int],
        rows: Sequence[Row],
        index: pd.Index | None,
        usual_mark: str | None,
    ) -> dict[str, list[float]]:
        numbers = {}
        for name, j in columns.items():
            column = [cell_at(row, j) for _, row in rows]
            mark = decimal_mark(column) or usual_mark or self._likely_mark(name, column)
            values = [to_number(cell, mark) for cell in column]
            if None in values:
                i = values.index(None)
                raise InputError(
                    f"{self.name}, line {rows[i][0]}{'' if index is None else f' ({index[i]})'}: "
                    f"'{str(column[i])[:40]}' in column '{name}' is not a number"
                    f"{' with the decimal mark of the rest' if is_number(column[i]) else ''}. "
                    "Correct that cell."
                )
            numbers[name] = [value for value in values if value is not None]
        return numbers

    def _rows(self, columns: Mapping[str, int], dates: Dates | None, notes: list[str]) -> list[Row]:
        rows = (
            self._undated_rows(columns)
            if dates is None
            else self._dated_rows(columns, dates, notes)
        )
        if not rows:
            raise InputError(f"{self.name} has a header but no rows of data.")
        return rows

    def _dated_rows(self, columns: Mapping[str, int], dates: Dates, notes: list[str]) -> list[Row]:
        """Return the rows with a date. Others with values must be headers, notes or totals."""
        first = min(dates.by_line, default=0)
        labels = {}
        for line, row in self.rows:
            if line in dates.by_line:
                self._check_width(line, row, dates.positions)
            elif sum(is_number(cell_at(row, j)) for j in columns.values()) >= len(columns) / 2:
                label = " ".join(label_of(cell_at(row, j)) for j in dates.positions).strip()
                is_footnote = len(row) < len(self.header) and not re.search(r"\d", label)
                is_words = label and not (re.search(r"^\d|\d\d", label) or is_part_of_a_year(label))
                is_header = line < first and is_words  # such as "No. Obs"
                if (
                    _SUMMARIES.isdisjoint(map(key, [label, row[0]]))
                    and not is_footnote
                    and not is_header
                ):
                    labels[line] = label
        totals = _totals(labels, dates.by_line.values())
        for line, label in labels.items():
            if line not in totals:
                raise InputError(
                    f"{self.name}, line {line}: '{label[:40]}' is not a date. "
                    "Write it like 1961Q1 or 1961-01-01, or remove the row."
                )
        if totals:
            notes.append(f"Totals such as '{labels[totals[0]][:40]}' are left out.")
        return [(line, row) for line, row in self.rows if line in dates.by_line]

    def _undated_rows(self, columns: Mapping[str, int]) -> list[Row]:
        """Return the rows of data. An empty row among them is kept, or the dates would shift."""
        filled = [
            i
            for i, (_, row) in enumerate(self.rows)
            if any(is_number(cell_at(row, j)) for j in columns.values())
        ]
        if len(filled) > MAX_QUARTERS:
            raise InputError(f"{self.name} has more than the limit of {MAX_QUARTERS:,} quarters.")
        rows = []
        for line, row in self.rows[filled[0] : filled[-1] + 1] if filled else []:
            cells = [cell_at(row, j) for j in columns.values()]
            if any(map(is_number, cells)) or (len(row) > 1 and all(map(is_missing, cells))):
                self._check_width(line, row)
                rows.append((line, row))
        return rows

    def _check_width(self, line: int, row: list[Cell], dates: Collection[int] = ()) -> None:
        beyond = [row[j] for j in range(len(self.header), len(row)) if j not in dates]
        if self.header and any(map(is_number, beyond)):
            raise InputError(
                f"{self.name}, line {line} has more values than the header has names. "
                "If numbers contain commas, quote them or separate columns with semicolons."
            )

    def _likely_mark(self, name: str, column: list[Cell]) -> str:
        """Guess the decimal mark where each cell has no mark, or one mark and then three digits."""
        texts = [cell for cell in column if isinstance(cell, str) and is_number(cell)]
        marked = [text for text in texts if "," in text or "." in text]
        usual = "," if self.semicolons else "."
        if all(usual in text for text in marked):
            return usual
        if len(marked) == len(texts) and all("." in text for text in marked):
            return "."
        raise InputError(
            f"{self.name}: in column '{name}', '{marked[0]}' could hold a decimal mark or a "
            "thousands separator. Save the numbers without thousands separators, with a point."
        )


def _totals(labels: Mapping[int, str], dates: Collection[Date]) -> list[int]:
    """Return the lines of totals, such as "2019" and "2019 H1", among those that have no date.

    Such a label recurs every year, in a table whose dates already cover the whole year.
    """
    months = {date.month for date in dates}
    if len(months) != 12 and not (len(months) == 4 and len({month % 3 for month in months}) == 1):
        return []
    words = {line: YEAR.sub("", label).strip() for line, label in labels.items() if label}
    counts = Counter(words.values())
    fewest = max(2, len({date.year for date in dates}) / 2)
    return [line for line, rest in words.items() if not rest or counts[rest] >= fewest]


def _as_shown(values: Sequence[float], cells: Sequence[Cell]) -> list[float]:
    """Return 8.25 for a cell shown as 8.25%. If most show over 100%, they were typed in percent."""
    sizes = [abs(cell) for cell in cells if isinstance(cell, Percent)]
    if not sizes or np.median(sizes) > 1:
        return list(values)
    return [
        float(f"{100 * value:.15g}") if isinstance(cell, Percent) else value
        for value, cell in zip(values, cells, strict=True)
    ]


def _has_row_names(header: list[Cell], rows: list[list[Cell]]) -> bool:
    """Whether every row opens with a number or a date that has no header, as R writes tables."""
    if len(rows) < 3 or any(len(row) != len(header) + 1 for row in rows) or "" in header:
        return False
    if all(text_of(row[0]) == str(i) for i, row in enumerate(rows, 1)):
        return True
    # With one column of values, the extra cell could also come from a decimal comma.
    names_its_dates = bool({*map(key, header)} & {*DATE_HEADERS})
    return len(header) > 2 and not names_its_dates and all(to_date(row[0]) for row in rows)
