"""Turn a column's dates into periods, inferring the frequency and the order of day and month."""

import datetime
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rstar.data.files.dates import Date
from rstar.errors import InputError

MAX_QUARTERS = 4000


def to_periods(dates: Sequence[Date], name: str) -> pd.PeriodIndex:
    """Return quarters, months or days, according to the spacing of the dates."""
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


def own_periods(
    dates: Sequence[Date], has_value: Sequence[bool], index: pd.PeriodIndex, name: str
) -> tuple[list[int], pd.PeriodIndex]:
    """Return the rows and the periods of one series, in a table whose periods are `index`.

    Some offices list a series both by quarter and by month. The quarters are then taken.
    """
    kept = np.flatnonzero(has_value).tolist()
    by_quarter = [i for i in kept if dates[i].kind == "Q"]
    quarters = index.asfreq("Q")
    if len({*quarters[by_quarter]}) > 0.9 * len({*quarters[kept]}):
        kept = by_quarter
    if len(kept) < 2:
        return kept, index[kept] if kept else quarters[:0]
    days = settled(dates, name)
    own = to_periods([days[i] for i in kept], name)
    months = to_days([days[i] for i in kept], name).asfreq("M")
    if own.freqstr[0] == "Q" and own.value_counts().eq(3).sum() > 3 and not months.has_duplicates:
        return kept, months  # it was quarterly at first
    is_only_sparse = own.freqstr == "D" and index.freqstr != "D"
    return kept, index[kept] if is_only_sparse else own


def to_days(dates: Sequence[Date], name: str) -> pd.PeriodIndex:
    """Return the dates as days, whatever their spacing. A quarter or month gives its first day."""
    return pd.PeriodIndex.from_ordinals(_settled_days(dates, name).astype(int), freq="D")


def settled(dates: Sequence[Date], name: str) -> list[Date]:
    """Return the dates with any ambiguous order of day and month resolved."""
    if all(date.kind != "?" for date in dates):
        return list(dates)
    days = _settled_days(dates, name).tolist()
    return [
        date._replace(month=day.month, day=day.day, kind="D") if date.kind == "?" else date
        for date, day in zip(dates, days, strict=True)
    ]


def _settled_days(dates: Sequence[Date], name: str) -> np.ndarray:
    days = (
        _days(dates)
        if all(date.kind != "?" for date in dates)
        else _resolve_day_and_month(dates, name)
    )
    assert days is not None
    return days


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


def _resolve_day_and_month(dates: Sequence[Date], name: str) -> np.ndarray:
    """Read the dates month first or day first: whichever is valid, else regular, else in order."""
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
