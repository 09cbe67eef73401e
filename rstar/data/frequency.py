"""Convert days and months to quarters. An incomplete period is left out."""

import datetime

import numpy as np
import pandas as pd

IN_WORDS = {"D": "daily", "M": "monthly", "Q": "quarterly"}
LONGEST_CLOSURE = 6  # days on end, as over Christmas and a weekend
FEWEST_WEEKENDS = 4  # this many weekends of zeros show that a zero marks a closed day


def frequency(series: pd.Series) -> str:
    """Return "D", "M" or "Q", for a series by day, by month or by quarter."""
    return series.index.freqstr[0]


def to_period(text: str) -> pd.Period:
    """Return the quarter, month or day of a text like 2026Q3, 2026-09 or 2026-09-30."""
    return pd.Period(text, "Q" if "Q" in text else "M" if len(text) == len("2026-09") else "D")


def is_list_of_changes(series: pd.Series) -> bool:
    """Whether a daily series lists only the days on which a rate changed."""
    days = series.index.asi8
    return frequency(series) == "D" and len(days) > 1 and np.median(np.diff(days)) > 7


def without_closed_days(series: pd.Series) -> pd.Series:
    """Return a daily series without the zeros that some providers give for weekends and holidays.

    Short runs of zeros are dropped if the series has them at weekends. A longer run is a true rate.
    """
    is_zero = series.to_numpy() == 0
    if frequency(series) != "D" or not is_zero.any():
        return series
    run = np.cumsum(~is_zero)[is_zero]  # the zeros of one run share a number
    days = pd.Series(series.index.asi8[is_zero]).groupby(run)
    is_short = (days.transform("max") - days.transform("min")).to_numpy() < LONGEST_CLOSURE
    closed = series.index[is_zero][is_short]
    has_weekends = (closed.day_of_week == 6).sum() >= FEWEST_WEEKENDS
    return series.drop(closed) if has_weekends else series


def without_gaps(series: pd.Series) -> pd.Series:
    """Return every period from the first value to the last, with NaN where one is missing."""
    known = series.dropna().index
    return series.reindex(pd.period_range(known[0], known[-1])) if len(known) else series[:0]


def every_period(series: pd.Series) -> pd.Series:
    """Return months or quarters with a row for each; days stay as they are."""
    return series if frequency(series) == "D" else without_gaps(series)


def to_months(days: pd.Series, rule: str) -> pd.Series:
    days = days.dropna()
    grouped = days.groupby(days.index.asfreq("M"))
    months = grouped.last() if rule == "month_end" else grouped.mean()
    if _next_business_day(days.index[-1]).asfreq("M") == months.index[-1]:
        months = months.iloc[:-1]
    return without_gaps(months.iloc[1:] if rule == "mean" and days.index[0].day > 4 else months)


def to_quarters(months: pd.Series, by_days: bool, missing: int) -> tuple[pd.Series, list[str]]:
    """Return quarterly means, and the months that they skip. A mean may skip `missing` months."""
    months = without_gaps(months)
    quarters = months.index.asfreq("Q")
    weights = months.notna() * (months.index.days_in_month.to_numpy() if by_days else 1)
    means = (months * weights).groupby(quarters).sum() / weights.groupby(quarters).sum()
    grouped = months.groupby(quarters)
    means = means.where((grouped.size() == 3) & (grouped.count() >= 3 - missing))
    skipped = months.index[months.isna().to_numpy() & means.reindex(quarters).notna().to_numpy()]
    return without_gaps(means), [str(month) for month in skipped]


def carried_forward(changes: pd.Series, known_until: datetime.date) -> pd.Series:
    """Return each quarter's mean over calendar days. A rate applies until the next change."""
    changes = changes.dropna()
    end = _next_business_day(changes.index[-1]) - 1
    if is_list_of_changes(changes):
        end = max(changes.index[-1], pd.Period(known_until, "D") - 1)
    days = changes.reindex(pd.period_range(changes.index[0], end)).ffill()
    grouped = days.groupby(days.index.asfreq("Q"))
    means = grouped.mean()
    length = means.index.asfreq("D", "end").asi8 - means.index.asfreq("D", "start").asi8 + 1
    return means[grouped.size().to_numpy() == length]


def _next_business_day(day: pd.Period) -> pd.Period:
    return pd.Period(str(np.busday_offset(str(day), 1, roll="backward")), "D")
