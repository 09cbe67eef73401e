"""Carry out a recipe's steps."""

import datetime
from collections.abc import Callable

import pandas as pd

from rstar.data import frequency as freq
from rstar.data import seasonal, transforms
from rstar.data.recipes import Centre, Join, Recipe, Step
from rstar.errors import InputError

MONTHS_NAMED = 3  # more missing months than this are reported in one sentence
PRICE_LAGS = 4  # quarters of prices that the first expected inflation needs before it

Adjuster = Callable[[pd.Series, str], tuple[pd.Series, list[str]]]  # as `seasonal.adjust`


def apply_step(
    series: pd.Series,
    step: Step,
    recipe: Recipe,
    lookup: Callable[[str], pd.Series],
    known_until: datetime.date,
    adjust: Adjuster | None = seasonal.adjust,
) -> tuple[pd.Series, list[str]]:
    """Return a step's result, and notes on anything that was assumed.

    Without `adjust`, a seasonal step only checks that the series can be adjusted.
    """
    if step.quarterly:
        return _quarterly(series, step.quarterly, recipe, known_until)
    if step.seasonal:
        seasonal.check(_require(series, "MQ", "seasonal"))
        return adjust(series, step.seasonal) if adjust else (series, [])
    if step.monthly:
        if freq.frequency(_require(series, "DM", "monthly")) == "D":
            series = freq.to_months(series, step.monthly)
    elif join := step.switch or step.splice:
        earlier = _same_frequency(lookup(join.earlier), series)
        series = _join(series, earlier, join, by_ratio=bool(step.splice))
    elif step.since:
        series = series[series.index >= _period(step.since, series)]
    elif step.until:
        series = series[series.index <= _period(step.until, series, "end")]
    elif step.blank:
        first, last = _period(step.blank[0], series), _period(step.blank[1], series, "end")
        series = series.mask((series.index >= first) & (series.index <= last))
    elif step.starts_with:
        first = lookup(step.starts_with).index[0].asfreq("Q") - PRICE_LAGS
        series = series[series.index >= first.asfreq(series.index.freq, "start")]
    elif step.percent:
        series = series * (100 if series.abs().max() < 1 else 1)
    elif step.scale is not None:
        series = series * step.scale
    elif step.change:
        series = _require(series, "MQ", "change").diff(step.change)
    elif step.divide_by:
        divisor = _same_frequency(lookup(step.divide_by), series)
        series = series / divisor.where(divisor != 0)
    elif step.multiply_by:
        series = series * _same_frequency(lookup(step.multiply_by), series)
    elif step.centre:
        series = _centred(series, step.centre)
    elif step.cumulate:
        series = _cumulated(_require(series, "Q", "cumulate"))
    elif step.log:
        series = transforms.log(_positive(series))
    elif step.exp:
        series = transforms.exp(series)
    elif step.inflation:
        series = transforms.inflation(_positive(_require(series, "Q", "inflation")))
    elif step.compound:
        series = 100 * (transforms.exp(series / 100) - 1)
    elif step.expectations:
        series = transforms.expectations(_require(series, "Q", "expectations"))
    elif step.rate_360:
        series = transforms.quoted_rate(series)
    else:
        series = transforms.annualise_rate(series)
    return series, []


def link(series: pd.Series, other: pd.Series) -> pd.Series:
    """Return `series`, extended at both ends by the growth of `other`."""
    if freq.frequency(series) != freq.frequency(other):
        series, other = (
            freq.to_quarters(part, False, 0)[0] if freq.frequency(part) == "M" else part
            for part in (series, other)
        )
        _same_frequency(other, series)
    both = series.dropna().index.intersection(other.dropna().index)
    if both.empty:
        raise InputError("its sources share no date, so they cannot be linked")
    first, last = both[0], both[-1]
    before = other[other.index < series.index[0]] * series[first] / other[first]
    after = other[other.index > series.index[-1]] * series[last] / other[last]
    return pd.concat([before, series, after])


def _quarterly(
    series: pd.Series, rule: str, recipe: Recipe, known_until: datetime.date
) -> tuple[pd.Series, list[str]]:
    if freq.frequency(series) == "D" and rule == "changes":
        quarters = freq.carried_forward(series, known_until)
        last = series.index[-1]
        assumed = len(quarters) and quarters.index[-1] > last.asfreq("Q")
        note = f"its last change was on {last}, and it is taken as unchanged until {known_until}"
        return quarters, [note] if assumed and not recipe.historical else []
    if freq.is_list_of_changes(series):
        raise InputError("it is a list of changes, which needs the step `quarterly: changes`")
    if freq.frequency(series) == "D":
        series = freq.to_months(series, "month_end" if rule == "month_end" else "mean")
    if freq.frequency(series) == "Q" or series.empty:
        return series, []
    quarters, skipped = freq.to_quarters(
        series, rule in ("day_weighted_mean", "changes"), recipe.missing_months
    )
    if len(skipped) > MONTHS_NAMED:
        return quarters, [
            f"it has no value for {len(skipped)} months from {skipped[0]} to {skipped[-1]}, so "
            "their quarters are the means of the other months"
        ]
    return quarters, [
        f"it has no value for {month}, so {pd.Period(month, 'Q')} is the mean of the other months"
        for month in skipped
    ]


def join_date(series: pd.Series, earlier: pd.Series, join: Join, by_ratio: bool) -> pd.Period:
    """Return the first date that a join takes from `series`."""
    if join.at != "last":
        return _period(join.at, series)
    both = series.dropna().index.intersection(earlier.dropna().index)
    return both[-1] if by_ratio and len(both) else earlier.index[-1] + 1


def _join(series: pd.Series, earlier: pd.Series, join: Join, by_ratio: bool) -> pd.Series:
    """Return `earlier` before the date and `series` from it. `by_ratio` rescales `earlier`."""
    at = join_date(series, earlier, join, by_ratio)
    if by_ratio:
        if pd.isna(series.get(at)) or pd.isna(earlier.get(at)) or earlier[at] == 0:
            raise InputError(
                f"it cannot be spliced at {at}: it runs {series.index[0]}-{series.index[-1]}, "
                f"and '{join.earlier}' {earlier.index[0]}-{earlier.index[-1]}"
            )
        earlier = earlier * series[at] / earlier[at]
    return pd.concat([earlier[earlier.index < at], series[series.index >= at]])


def _centred(series: pd.Series, centre: Centre) -> pd.Series:
    dates = pd.period_range(_period(centre.over[0], series), _period(centre.over[1], series, "end"))
    within = series.reindex(dates)
    if within.empty or within.isna().any():
        raise InputError(f"it cannot be centred: it does not cover {'-'.join(centre.over)}")
    return series - within.mean() + centre.mean


def _cumulated(growth: pd.Series) -> pd.Series:
    """Return the index with this annualised log growth, at 100 in the quarter before it starts."""
    if growth.hasnans:
        raise InputError(f"it cannot be cumulated over its hole in {growth.isna().idxmax()}")
    return transforms.cumulated(
        growth.reindex(pd.period_range(growth.index[0] - 1, growth.index[-1]))
    )


def _period(text: str, series: pd.Series, edge: str = "start") -> pd.Period:
    return freq.to_period(text).asfreq(series.index.freq, edge)


def _require(series: pd.Series, allowed: str, step: str) -> pd.Series:
    if (actual := freq.frequency(series)) not in allowed:
        raise InputError(f"the step '{step}' cannot take a {freq.IN_WORDS[actual]} series")
    return series


def _same_frequency(other: pd.Series, series: pd.Series) -> pd.Series:
    if (theirs := freq.frequency(other)) != (ours := freq.frequency(series)):
        raise InputError(
            f"it is {freq.IN_WORDS[ours]} where it meets a {freq.IN_WORDS[theirs]} series"
        )
    return other


def _positive(series: pd.Series) -> pd.Series:
    if series.min() <= 0:
        raise InputError(f"it is {series.min():g} in {series.idxmin()}, which has no logarithm")
    return series
