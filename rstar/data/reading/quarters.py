"""From a user's days and months to quarters, seasonally adjusted on request.

These are the steps `quarterly` and `seasonal: seats` of a recipe.
"""

from functools import lru_cache

import numpy as np
import pandas as pd

from rstar.data import frequency as freq
from rstar.data import seasonal
from rstar.data.standard import Measure
from rstar.errors import InputError


def by_quarter(series: pd.Series, measure: Measure, name: str) -> tuple[pd.Series, list[str]]:
    """Return the means of a series' complete quarters, and notes on how they were made."""
    header = series.name
    if freq.frequency(series) == "Q":
        return series, []
    if freq.is_list_of_changes(series):
        return _from_changes(series, measure, name)
    frequency = freq.IN_WORDS[freq.frequency(series)]
    months = series
    if frequency == "daily":
        months = freq.to_months(freq.without_closed_days(series), "mean")
    spanned = months.dropna().index.asfreq("Q").unique()
    quarters = freq.to_quarters(months, False, 0)[0] if len(spanned) else months.set_axis(spanned)
    early = _quarterly_at_first(months)
    quarters = pd.concat([early, quarters]) if len(early) else quarters
    partial = spanned.difference(quarters.dropna().index)
    if len(partial) > max(2, len(spanned) / 3):
        raise InputError(
            f"{name}: '{header}' is {frequency}, but many of its quarters lack a month, as "
            f"{partial[1]} does. Give a value for every month, or one for each quarter."
        )
    if measure.kind == "growth" and months.groupby(months.index.asfreq("Q")).nunique().max() > 1:
        raise InputError(
            f"{name}: '{header}' is {frequency}. Give growth by quarter, or GDP's level."
        )
    note = f"'{header}' is {frequency}, so each quarter is the mean of its three months."
    if len(early):
        note += (
            f" Up to {early.index[-1]} it has one value for each quarter, which is taken as it is."
        )
    if len(partial):
        listed = ", ".join(map(str, partial[:4])) + " and others" * (len(partial) > 4)
        note += f" Left out as incomplete: {listed}."
    return quarters.rename(header), [note]


def adjusted(series: pd.Series, name: str) -> tuple[pd.Series, list[str]]:
    """Return a quarterly series adjusted by X-13, and notes on the adjustment."""
    header = series.name
    values = freq.without_gaps(series)
    if values.empty:
        return series, []
    try:
        result, assumed = _adjusted(values.index[0], values.to_numpy().tobytes())
    except InputError as error:
        reason = str(error).partition(". The steps")[0].partition(". To do without")[0]
        raise InputError(f"{name}: --adjust cannot adjust '{header}': {reason}.") from None
    notes = [f"'{header}' is adjusted for seasons with X-13ARIMA-SEATS."]
    notes += [f"'{header}': {text}." for text in assumed]
    return result.reindex(series.index).rename(header), notes


def _quarterly_at_first(months: pd.Series) -> pd.Series:
    """Return the quarters before a series became monthly, if there are at least four."""
    known = months.dropna()
    grouped = known.groupby(known.index.asfreq("Q"))
    is_early = grouped.size().eq(1).cummin()
    return grouped.first()[is_early & (4 <= is_early.sum() < len(is_early))]


@lru_cache(16)  # `compare` reads one file for every model
def _adjusted(first: pd.Period, values: bytes) -> tuple[pd.Series, list[str]]:
    numbers = np.frombuffer(values)
    return seasonal.adjust(
        pd.Series(numbers, pd.period_range(first, periods=len(numbers))), "seats"
    )


def _from_changes(changes: pd.Series, measure: Measure, name: str) -> tuple[pd.Series, list[str]]:
    header = changes.name
    last = changes.index[-1]
    if measure.kind != "rate":
        raise InputError(
            f"{name}: '{header}' is not by day, month or quarter: its dates begin with "
            f"{', '.join(map(str, changes.index[:3]))}. Give it a value for every period."
        )
    quarters = freq.carried_forward(changes, last.to_timestamp().date())
    note = (
        f"'{header}' is read as a list of changes, each of which holds until the next. It is not "
        f"taken to hold after {last}: add a row with a later date if it does."
    )
    return quarters.rename(header), [note]
