"""Dates as people write them. Day against month, and the frequency, are settled by the column."""

import datetime
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from rstar.data.files.cells import Cell
from rstar.errors import InputError

MAX_QUARTERS = 4000
MONTHS = [
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
]  # fmt: skip

_YEAR, _ANY_YEAR = r"(?P<year>\d{4})", r"'?(?P<year>\d{4}|\d\d)"
_NAME, _DAY = r"(?P<name>[a-z]{3,9})\.?", r"(?P<day>\d\d?)(st|nd|rd|th)?"
_TIME = r"([t ]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?)?"
_GAP = r"[-/. ,_]*"
_QUARTER = r"(q|qtr|quarter|quartal|t|trim|trimestre|k|kw)"
_NUMBER = r"(?P<quarter>[1-4])(st|nd|rd|th|er|e|\.|\u00ba)? ?"
_ROMAN = rf"({_QUARTER}[ .]*)?(?P<roman>i{{1,3}}|iv)(\.? ?{_QUARTER})?"
_SPAN = r"(?P<span>[a-z]{3,9}\.? ?- ?[a-z]{3,9}|(1 ?- ?3|4 ?- ?6|7 ?- ?9|10 ?- ?12)(?=\.))"
_ROMANS = ["i", "ii", "iii", "iv"]
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.]{_DAY}{_TIME}",
        rf"{_YEAR}({_GAP}{_QUARTER}[ .]*0?|:q?0?)(?P<quarter>[1-4])",
        r"(?P<year>\d\d)[-: ]?q(?P<quarter>[1-4])",
        rf"{_QUARTER}[ .]*(?P<quarter>[1-4]){_GAP}{_ANY_YEAR}",
        rf"{_NUMBER}{_QUARTER}{_GAP}{_ANY_YEAR}",
        rf"{_YEAR}[-/. ,_]+{_NUMBER}{_QUARTER}\.?",
        rf"{_YEAR}[-/. ,_:]*{_ROMAN}",
        rf"{_ROMAN}{_GAP}{_YEAR}",
        rf"{_YEAR}{_GAP}{_SPAN}\.?",
        rf"{_SPAN}{_GAP}{_YEAR}",
        rf"{_YEAR}([-/]|[- ]?m)(?P<month>\d\d?)",
        rf"(?P<month>\d\d?)[-/]{_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}",
        rf"{_NAME}{_GAP}{_ANY_YEAR}",
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}{_TIME}",
        rf"{_NAME}{_GAP}{_DAY}[-/, ]+{_ANY_YEAR}{_TIME}",
        rf"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?{_ANY_YEAR}{_TIME}",
    )
]


class Date(NamedTuple):
    year: int
    month: int
    day: int
    kind: str  # "Q", "M" or "D"; or "?" when day and month may be the other way round


def month_number(text: str) -> int | None:
    name = text.lower().rstrip(".")
    found = (i for i, month in enumerate(MONTHS, 1) if len(name) >= 3 and month.startswith(name))
    return next(found, None)


@lru_cache(4096)  # the files of one run hold the same dates
def to_date(cell: Cell, numeric: bool = False) -> Date | None:
    """`numeric` is for a column known to hold dates, where a bare number is one too."""
    text = " ".join(str(cell)[:60].lower().split())
    if re.fullmatch(r"\d+([.,]\d*)?", text):
        return _from_number(float(text.replace(",", "."))) if numeric else None
    for form in _FORMS:
        if not (match := form.fullmatch(text)):
            continue
        part = match.groupdict()
        year = int(part["year"])
        if len(part["year"]) == 2:
            year += 2000 if 2000 + year <= datetime.date.today().year + 1 else 1900
        if part.keys() & {"quarter", "roman", "span"}:
            month = _first_month(part)
            return Date(year, month, 1, "Q") if year and month else None
        if "first" in part:
            return Date(year, int(part["first"]), int(part["second"]), "?")
        month = month_number(part["name"]) if "name" in part else int(part["month"])
        date = Date(year, month or 0, int(part.get("day", 1)), "D" if "day" in part else "M")
        return date if _exists(date) else None
    return None


def _first_month(part: Mapping[str, str]) -> int | None:
    """Return that of a quarter which is given by its number, or as a span like Jan-Mar or 1-3."""
    if "span" not in part:
        return 3 * int(part.get("quarter") or _ROMANS.index(part["roman"]) + 1) - 2
    ends = [end.strip() for end in part["span"].split("-")]
    first, last = (int(end) if end.isdigit() else month_number(end) or 0 for end in ends)
    return first if first % 3 == 1 and last == first + 2 else None


def to_periods(dates: Sequence[Date], name: str) -> pd.PeriodIndex:
    """Quarters, months or days, whichever the dates are spaced by."""
    days = _settled_days(dates, name)
    months = days.astype("datetime64[M]").astype(int)
    if (months.max() - months.min()) // 3 >= MAX_QUARTERS:
        raise InputError(f"{name} spans more than the limit of {MAX_QUARTERS:,} quarters.")
    steps = np.diff(np.unique(months))
    if len(steps) > 1 and np.all(steps % 12 == 0) and np.mean(steps == 12) > 0.6:
        raise InputError(
            f"{name} is not quarterly: it holds annual data, with one date in each year. "
            "The models need a value for every quarter."
        )
    has_months = any(date.kind == "M" and date.month % 3 != 1 for date in dates)
    is_quarterly = any(date.kind == "Q" for date in dates) and not (
        has_months and _frequency(days) == "M"
    )
    frequency = "Q" if is_quarterly else _frequency(days)
    ordinals = {"Q": months // 3, "M": months, "D": days.astype(int)}[frequency]
    return pd.PeriodIndex.from_ordinals(ordinals, freq=frequency)


def to_days(dates: Sequence[Date], name: str) -> pd.PeriodIndex:
    """Days, however they are spaced. A quarter or a month is its first."""
    return pd.PeriodIndex.from_ordinals(_settled_days(dates, name).astype(int), freq="D")


def _settled_days(dates: Sequence[Date], name: str) -> np.ndarray:
    days = _days(dates) if all(date.kind != "?" for date in dates) else _settle(dates, name)
    assert days is not None
    return days


def _from_number(number: float) -> Date | None:
    if 1800 <= number < 2200:  # R's 1961.25, or 1961.083 for a month
        months = number % 1 * 12
        if number % 0.25 == 0:
            return Date(int(number), int(months) + 1, 1, "Q")
        is_month = abs(months - round(months)) < 0.01 and round(months) < 12
        return Date(int(number), round(months) + 1, 1, "M") if is_month else None
    day = None
    if 10_000 <= number < 110_000:  # a spreadsheet's serial day
        day = datetime.date(1899, 12, 30) + datetime.timedelta(int(number))
    elif 18_000_101 <= number < 22_000_101:
        with suppress(ValueError):
            day = datetime.date.fromisoformat(str(int(number)))
    return Date(day.year, day.month, day.day, "D") if day else None


def _exists(date: Date) -> bool:
    try:
        datetime.date(*date[:3])
    except ValueError:
        return False
    return True


def _days(dates: Sequence[Date]) -> np.ndarray | None:
    try:
        return np.array([datetime.date(*date[:3]) for date in dates], dtype="datetime64[D]")
    except ValueError:
        return None


def _frequency(days: np.ndarray) -> str:
    distinct = np.unique(days)
    steps = np.diff(distinct.astype("datetime64[M]").astype(int))
    if len(steps) and np.mean(steps == 3) > 0.6:
        return "Q"
    return "M" if np.all(steps > 0) and (not len(steps) or np.mean(steps == 1) > 0.6) else "D"


def _settle(dates: Sequence[Date], name: str) -> np.ndarray:
    """Month first or day first: the reading that is possible, else regular, else in order."""
    swapped = [Date(d.year, d.day, d.month, "D") if d.kind == "?" else d for d in dates]
    readings = [days for days in (_days(dates), _days(swapped)) if days is not None]
    if len(readings) == 2 and (readings[0] == readings[1]).all():
        return readings[0]
    regular = [days for days in readings if _frequency(days) != "D"]
    ordered = [days for days in readings if len(set(np.diff(days).astype(int) > 0)) == 1]
    for passed in (readings, regular, ordered):
        if len(passed) == 1:
            return passed[0]
    problem = "could be day first or month first" if readings else "mix days and months"
    raise InputError(f"The dates in {name} {problem}. Write them like 1961-04-01 or 1961Q2.")
