"""Find the table among a file's titles, blank rows and footnotes, and read its columns."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rstar.data.files.cells import Cell, Grid, Semicolons, Sheets, cell_at
from rstar.data.files.date_columns import is_part_of_a_year, text_of
from rstar.data.files.date_search import Columns, Dates
from rstar.data.files.dates import MAX_QUARTERS, to_date, to_periods
from rstar.data.files.numbers import decimal_mark, is_missing, is_number, to_number
from rstar.errors import InputError

DATE_HEADERS = [
    "timeperiod", "date", "dates", "observationdate", "refdate", "datechanged", "quarter",
    "period", "time", "month",
]  # fmt: skip
HEADER_WITHIN = 200  # rows
_PARTS = {"Q": ("quarter", "qtr", "q"), "M": ("month",)}  # beside a column of years
_SUMMARIES = {"total", "sum", "mean", "average"}


def key(header: Cell) -> str:
    """A header without its case, punctuation or bracketed unit."""
    return re.sub(r"[(\[].*?[)\]]|[\W_]", "", str(header)[:200].lower())


def sheet_named(sheets: Sheets, wanted: str, name: str) -> str:
    """Return a sheet's title, given in any case and spacing, or without its bracketed part."""
    if list(sheets) == [""]:
        raise InputError(f"{name} is no workbook, so it has no sheet '{wanted}'.")
    for spelling in (str, lambda title: key(re.sub(r"[()\[\]]", "", title)), key):
        for title in sheets:
            if spelling(title) == spelling(wanted):
                return title
    raise InputError(f"{name} has no sheet '{wanted}'. It has: {', '.join(sheets)}.")


def header_row(grid: Grid, keys: Collection[str]) -> int | None:
    """The row that holds most of these headers."""
    counts = [len({key(cell) for cell in {*row}} & {*keys}) for row in grid[:HEADER_WITHIN]]
    return counts.index(max(counts)) if any(counts) else None


@dataclass(frozen=True)
class Table:
    """The part of a grid from its header down. Columns are known by their position."""

    name: str
    header: list[Cell]
    rows: list[tuple[int, list[Cell]]]  # each with its line number
    semicolons: bool

    @classmethod
    def below(cls, grid: Grid, header: int, name: str) -> "Table":
        rows = list(enumerate(grid[header + 1 :], header + 2))
        names = grid[header] if header >= 0 else []
        if names and _has_row_names(names, [row for _, row in rows if any(row)]):
            names = ["", *names]
        return cls(name, names, rows, isinstance(grid, Semicolons))

    def position(self, *keys: str) -> int | None:
        """Of the first of these headers that is there."""
        found = [key(cell) for cell in self.header]
        for wanted in keys:
            if found.count(wanted) > 1:
                twice = self.header[found.index(wanted)]
                raise InputError(f"{self.name} has the column '{twice}' twice. Remove one.")
            if wanted in found:
                return found.index(wanted)
        return None

    @property
    def date_position(self) -> int | None:
        """The first of them: the OECD follows each column with a twin for its label."""
        found = [key(cell) for cell in self.header]
        return next((found.index(name) for name in DATE_HEADERS if name in found), None)

    def read(self, columns: Mapping[str, int]) -> pd.DataFrame:
        """The numbers, sorted by date; or in the file's order when it has no dates."""
        return self.read_at(columns, self.find_dates(columns.values()))

    def read_at(self, columns: Mapping[str, int], dates: Dates | None) -> pd.DataFrame:
        """Do as `read`, with dates that are already found."""
        rows = self._undated_rows(columns) if dates is None else self._dated_rows(columns, dates)
        if not rows:
            raise InputError(f"{self.name} has a header but no rows of data.")
        index = (
            None
            if dates is None
            else to_periods([dates.by_line[line] for line, _ in rows], self.name)
        )
        cells = {name: [cell_at(row, j) for _, row in rows] for name, j in columns.items()}
        common = decimal_mark(cell for column in cells.values() for cell in column)
        numbers = {}
        for name, column in cells.items():
            mark = decimal_mark(column) or common or self._likely_mark(name, column)
            numbers[name] = values = [to_number(cell, mark) for cell in column]
            if None in values:
                i = values.index(None)
                raise InputError(
                    f"{self.name}, line {rows[i][0]}{'' if index is None else f' ({index[i]})'}: "
                    f"'{str(column[i])[:40]}' in column '{name}' is not a number"
                    f"{' with the decimal mark of the rest' if is_number(column[i]) else ''}. "
                    "Correct that cell."
                )
        frame = pd.DataFrame(numbers, index=index, dtype=np.float64)
        if index is not None and index.has_duplicates:
            repeated = index[index.duplicated()][0]
            lines = [str(line) for (line, _), at in zip(rows, index, strict=True) if at == repeated]
            raise InputError(
                f"{self.name}: the date {repeated} is repeated (lines {', '.join(lines[:5])}). "
                "Keep one row for each date."
            )
        return frame.sort_index()

    def find_dates(self, taken: Collection[int]) -> Dates | None:
        """Return those of the columns with a date's header, or else of the first that holds any."""
        columns = Columns(self.name, self.rows)
        if (year := self.position("year")) is not None:
            for unit, names in _PARTS.items():
                part = self.position(*names)
                if part is not None and (dates := columns.joined(year, part, unit)):
                    return dates
        return columns.dates(self.date_position, taken)

    def is_text(self, j: int) -> bool:
        """Whether a column holds words and no number, as one of notes does."""
        cells = [cell_at(row, j) for _, row in self.rows]
        return not any(map(is_number, cells)) and not all(map(is_missing, cells))

    def _dated_rows(self, columns: Mapping[str, int], dates: Dates) -> list[tuple[int, list[Cell]]]:
        first = min(dates.by_line, default=0)
        for line, row in self.rows:
            if line in dates.by_line:
                self._check_width(line, row, dates.positions)
            elif sum(is_number(cell_at(row, j)) for j in columns.values()) >= len(columns) / 2:
                label = " ".join(text_of(cell_at(row, j)) for j in dates.positions).strip()
                is_footnote = len(row) < len(self.header) and not re.search(r"\d", label)
                is_words = label and not (re.search(r"^\d|\d\d", label) or is_part_of_a_year(label))
                is_header = line < first and is_words  # such as "No. Obs"
                if key(label) not in _SUMMARIES and not is_footnote and not is_header:
                    raise InputError(
                        f"{self.name}, line {line}: '{label[:40]}' is not a date. "
                        "Write it like 1961Q1 or 1961-01-01, or remove the row."
                    )
        return [(line, row) for line, row in self.rows if line in dates.by_line]

    def _undated_rows(self, columns: Mapping[str, int]) -> list[tuple[int, list[Cell]]]:
        """A row of empty cells between two others is a hole: skipping it would shift the dates."""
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
        """When no cell tells: each has no mark, or one mark and then three digits."""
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


def _has_row_names(header: list[Cell], rows: list[list[Cell]]) -> bool:
    """Whether every row opens with a number or a date that has no header, as R writes tables."""
    if len(rows) < 3 or any(len(row) != len(header) + 1 for row in rows) or "" in header:
        return False
    if all(text_of(row[0]) == str(i) for i, row in enumerate(rows, 1)):
        return True
    # With one value, the cell too many may as well come from a decimal comma.
    names_its_dates = bool({*map(key, header)} & {*DATE_HEADERS})
    return len(header) > 2 and not names_its_dates and all(to_date(row[0]) for row in rows)
