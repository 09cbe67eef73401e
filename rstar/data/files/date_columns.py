"""A whole column of dates. Some spellings, such as 19671 or 1967.2, only make sense together."""

import re
from collections.abc import Sequence

import numpy as np

from rstar.data.files.cells import Cell
from rstar.data.files.dates import Date, to_date
from rstar.errors import InputError

YEAR = re.compile(r"(1[89]|2[01])\d\d")
# A year and a number for the part of it: 19671, 196701, 1967.1, 1967.01 or 1967-1.
_NUMBERED = re.compile(rf"(?P<year>{YEAR.pattern})(?P<gap>[.,/-]?)(?P<part>\d\d?)")
_STEPS = (1, 3, 12, -1, -3, -12)  # months from row to row
_SOME_YEAR = 2000


def text_of(cell: Cell) -> str:
    """Return a cell as it was typed: a spreadsheet turns 1967 into 1967.0."""
    return f"{cell:.12g}" if isinstance(cell, float) else cell


def column_dates(cells: Sequence[Cell], numeric: bool) -> list[Date | None]:
    """Return each cell's date. With `numeric`, a bare number may be one."""
    texts = [text_of(cell) for cell in cells]
    numbered = _numbered(texts, numeric)
    numeric = numeric and not any(numbered)  # or a mistyped 20185 would pass for a serial day
    dates = [date or to_date(text, numeric) for date, text in zip(numbered, texts, strict=True)]
    for i, text in enumerate(texts[1:], 1):  # the year may be written only beside its first quarter
        before = dates[i - 1]
        if dates[i] is None and before and before.kind in "QM" and not text.isdigit():
            date = to_date(f"{before.year} {text}")
            dates[i] = date if date and date.kind == before.kind and date > before else None
    return dates


def joined(years: Sequence[Cell], parts: Sequence[Cell], unit: str, name: str) -> list[Date | None]:
    """Return the dates of a column of years and one of quarters ("Q") or months ("M").

    A year that is written once holds for the rows below it.
    """
    dates = []
    year = ""
    for year_cell, part_cell in zip(years, parts, strict=True):
        year = text_of(year_cell) or year
        part = text_of(part_cell)
        dates.append(to_date(f"{year}{unit if part.isdigit() else ' '}{part}") if part else None)
    known = [date for date in dates if date]
    is_plain = all(
        year != "" and re.fullmatch(r"[Qq]?\d+", text_of(part))
        for year, part, date in zip(years, parts, dates, strict=True)
        if date
    )
    if not is_plain and known not in (sorted(known), sorted(known, reverse=True)):
        raise InputError(
            f"In {name} the dates are out of order when each takes the year written last, as with "
            "fiscal years. Write each date in full, like 1961Q1."
        )
    return dates


def is_part_of_a_year(cell: Cell) -> bool:
    """Whether it names a quarter or a month without its year, as Q3, III and Sep do."""
    is_word = isinstance(cell, str) and not re.fullmatch(r"[\d\W]*", cell)
    return is_word and to_date(cell) is None and to_date(f"{_SOME_YEAR} {cell}") is not None


def is_regular(dates: Sequence[Date | None]) -> bool:
    """Whether they advance by months, quarters or years, as no column of data does by chance."""
    known = [date for date in dates if date]
    as_read = [12 * date.year + date.month for date in known]
    day_first = [12 * date.year + (date.day if date.kind == "?" else date.month) for date in known]
    return len(known) > 3 and any(
        np.mean(np.diff(months) == step) > 0.8 for months in (as_read, day_first) for step in _STEPS
    )


def _numbered(texts: Sequence[str], numeric: bool) -> list[Date | None]:
    """Return quarters if the number after the year never passes 4, or months if it reaches 12."""
    nothing: list[Date | None] = [None] * len(texts)
    matches = [_NUMBERED.fullmatch(text) for text in texts]
    found = [match for match in matches if match]
    numbers = sum(bool(re.fullmatch(r"\d[\d.,/-]*", text)) for text in texts)
    if not found or len(found) < 0.9 * numbers:
        return nothing
    gap = found[0]["gap"]
    is_decimal = gap in (".", ",")
    has_hundredths = is_decimal and any(len(match["part"]) == 2 for match in found)

    def part(match: re.Match[str]) -> int:
        return int(match["part"].ljust(2, "0") if has_hundredths else match["part"])  # 1967.10

    parts = {part(match) for match in found}
    if not gap and sum(not 1 <= part(match) <= 4 for match in found) <= len(found) / 10:
        parts &= {1, 2, 3, 4}  # the rest are slips, which are then no dates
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
