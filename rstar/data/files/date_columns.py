"""A whole column of dates. Some spellings, such as 19671 or 1967.2, only make sense together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rstar.data.files.cells import Cell
from rstar.data.files.dates import Date, to_date, without_marks
from rstar.data.files.serial_dates import SPREADSHEET, counted_dates

YEAR = re.compile(r"(1[89]|2[01])\d\d")
# A year and a number for the part of it: 19671, 196701, 1967.1, 1967.01 or 1967-1.
_NUMBERED = re.compile(rf"(?P<year>{YEAR.pattern})(?P<gap>[.,/-]?)(?P<part>\d\d?)")
_DECIMAL_YEAR = re.compile(rf"{YEAR.pattern}([.,]\d*)?")
_TWO_YEARS = re.compile(r"(?<![\d/-])(\d\d)?(\d\d) ?[-/\u2013] ?(\d\d)?(\d\d)(?![/-]?\d)")
_STEPS = (1, 3, 12, -1, -3, -12)  # months from row to row
_SOME_YEAR = 2000

FISCAL = (
    "are fiscal years, and rstar cannot know in which month they begin. Give calendar quarters: "
    "if the year begins in April, its Q1 is the calendar's Q2"
)


@dataclass(frozen=True)
class DateColumn:
    """Each cell's date. `assumed` and `problem` complete the sentence "The dates ..."."""

    dates: list[Date | None]
    assumed: str = ""
    problem: str = ""  # why they cannot be used


def text_of(cell: Cell) -> str:
    """Return a cell as it was typed: a spreadsheet turns 1967 into 1967.0."""
    return f"{cell:.13g}" if isinstance(cell, float) else cell


def label_of(cell: Cell) -> str:
    """Return a date, or a part of one, as it was typed but without its marks."""
    return text_of(cell) if isinstance(cell, float) or not cell else without_marks(cell)


def column_dates(cells: Sequence[Cell], numeric: bool) -> DateColumn:
    """Read a column of dates. With `numeric`, a bare number may be one."""
    texts = [label_of(cell) for cell in cells]
    if are_fiscal(texts):
        return DateColumn([None] * len(texts), problem=FISCAL)
    numbered = _from_numbered_periods(texts, numeric)
    numeric = numeric and not any(numbered)  # or a mistyped 20185 would pass for a serial day
    if numeric and (counted := _from_day_counts(texts)):
        return counted
    dates = [date or to_date(text, numeric) for date, text in zip(numbered, texts, strict=True)]
    dated = [text for text, date in zip(texts, dates, strict=True) if date]
    are_decimal = all(map(_DECIMAL_YEAR.fullmatch, dated)) and not any(numbered)
    if are_decimal and sum(map(is_part_of_a_year, texts)) <= len(dated):
        return DateColumn(dates)
    return DateColumn(_with_years_written_once(texts, dates))


def joined(years: Sequence[Cell], parts: Sequence[Cell], unit: str) -> DateColumn:
    """Return the dates of a column of years and one of quarters ("Q") or months ("M").

    A year that is written once applies to the rows below it.
    """
    if are_fiscal([label_of(cell) for cell in years]):
        return DateColumn([None] * len(years), problem=FISCAL)
    dates = []
    year = ""
    for year_cell, part_cell in zip(years, parts, strict=True):
        year = label_of(year_cell) or year
        part = label_of(part_cell)
        dates.append(to_date(f"{year}{unit if part.isdigit() else ' '}{part}") if part else None)
    known = [date for date in dates if date]
    is_plain = all(
        year != "" and re.fullmatch(r"[Qq]?\d+", label_of(part))
        for year, part, date in zip(years, parts, dates, strict=True)
        if date
    )
    newest_year_first = sorted(known, key=lambda date: (-date.year, date.month))
    if is_plain or known in (sorted(known), sorted(known, reverse=True), newest_year_first):
        return DateColumn(dates)
    problem = (
        "are out of order when each takes the year written last, as with fiscal years. Write each "
        "date in full, like 1961Q1"
    )
    return DateColumn(dates, problem=problem)


def are_fiscal(texts: Sequence[str]) -> bool:
    """Whether the years are written like FY2001 or 2000-01. One such year could be a month."""
    with_a_year = [text for text in texts[:200] if re.search(r"\d\d", text)]
    marked = [text for text in with_a_year if re.search(r"(?i)(?<![a-z])fy ?'?\d", text)]
    spans = [
        found[2]
        for found in map(_TWO_YEARS.search, with_a_year)
        if found and (int(found[2]) + 1) % 100 == int(found[4])
    ]
    return max(len(marked), len(spans) * (len({*spans}) > 1)) > 0.8 * len(with_a_year)


def _with_years_written_once(texts: Sequence[str], dates: list[Date | None]) -> list[Date | None]:
    """Give each bare quarter or month the year above it. A bare year is a heading or a total.

    A bare year is read as a date only where it replaces the year's first quarter or month.
    """
    dates = list(dates)
    before = None  # a year's heading counts as the time before its first month
    for i, text in enumerate(texts):
        if YEAR.fullmatch(text):
            dates[i] = None
            before = Date(int(text), 0, 0, "Y")
        elif dates[i] is None and before and before.kind in "YQM" and not text.isdigit():
            date = to_date(f"{before.year} {text}") if text else None
            if date and before.kind in ("Y", date.kind) and date > before:
                dates[i] = date
        date = dates[i]
        is_second = date and (date.kind, date.month) in (("Q", 4), ("M", 2))
        if date and is_second and i and texts[i - 1] == str(date.year):
            dates[i - 1] = date._replace(month=1)
        before = date or before
    return dates


def _from_day_counts(texts: Sequence[str]) -> DateColumn | None:
    """Read counts of days as dates. Return None if they can only be a spreadsheet's serial days."""
    places = [i for i, text in enumerate(texts) if re.fullmatch(r"-?\d+(\.0+)?", text)]
    years = [i for i in places if _DECIMAL_YEAR.fullmatch(texts[i])]
    if len(places) < max(3, len(texts) - texts.count("")) / 2 or len(years) > len(places) / 2:
        return None
    if len(years) > len(places) / 15:  # headings, and not counts that pass through those numbers
        places = sorted({*places} - {*years})
    counts = [float(texts[i][:20]) for i in places]
    is_a_counter = np.all(np.diff(counts) == 1) and max(counts) < 10_000
    readings = {} if is_a_counter else counted_dates(counts)
    if [*readings] in ([], [SPREADSHEET]):
        return None
    origin, found = next(iter(readings.items()))
    by_place = dict(zip(places, found, strict=True))
    dates = [by_place.get(i) for i in range(len(texts))]
    if len(readings) == 1:
        return DateColumn(dates, assumed=f"are read as {origin}")
    problem = f"could be {', or '.join(readings)}. Save them as dates, like 1961-04-01"
    return DateColumn(dates, problem=problem)


def is_part_of_a_year(cell: Cell) -> bool:
    """Whether a cell names a quarter or a month without its year, as Q3, III and Sep do."""
    is_word = isinstance(cell, str) and not re.fullmatch(r"[\d\W]*(?<!^[1-4]/4)", label_of(cell))
    return is_word and to_date(cell) is None and to_date(f"{_SOME_YEAR} {cell}") is not None


def is_regular(dates: Sequence[Date | None]) -> bool:
    """Whether the dates advance by months, quarters or years, which data never do by chance."""
    known = [date for date in dates if date]
    as_read = [12 * date.year + date.month for date in known]
    day_first = [12 * date.year + (date.day if date.kind == "?" else date.month) for date in known]
    return len(known) > 3 and any(
        np.mean(np.diff(months) == step) > 0.8 for months in (as_read, day_first) for step in _STEPS
    )


def _from_numbered_periods(texts: Sequence[str], numeric: bool) -> list[Date | None]:
    """Return quarters if the number after the year never passes 4, or months if it reaches 12."""
    nothing: list[Date | None] = [None] * len(texts)
    matches = [_NUMBERED.fullmatch(text) for text in texts]
    found = [match for match in matches if match]
    numbers = sum(bool(re.fullmatch(r"\d[\d.,/-]*", text)) for text in texts)
    numbers -= sum(bool(YEAR.fullmatch(text)) for text in texts)  # headings or totals
    if not found or len(found) < 0.9 * numbers:
        return nothing
    gap = found[0]["gap"]
    is_decimal = gap in (".", ",")
    has_hundredths = is_decimal and any(len(match["part"]) == 2 for match in found)

    def part(match: re.Match[str]) -> int:
        return int(match["part"].ljust(2, "0") if has_hundredths else match["part"])  # 1967.10

    parts = {part(match) for match in found}
    if not gap and sum(not 1 <= part(match) <= 4 for match in found) <= len(found) / 10:
        parts &= {1, 2, 3, 4}  # the rest are typos, and are not read as dates
        matches = [match if match and part(match) in parts else None for match in matches]
    could_be_months = len(found[0]["part"]) == 2 or gap in ("-", "/")
    has_years = len({match["year"] for match in found}) > 1 and len(parts) == 4
    if parts <= {1, 2, 3, 4} and (has_years or (numeric and not could_be_months)):
        if not (numeric or gap in ("-", "/")):
            return nothing
        return [
            match and Date(int(match["year"]), 3 * part(match) - 2, 1, "Q") for match in matches
        ]
    is_monthly = numeric and (has_hundredths or (not gap and could_be_months))
    if is_monthly and parts <= set(range(1, 13)):
        return [match and Date(int(match["year"]), part(match), 1, "M") for match in matches]
    return nothing
