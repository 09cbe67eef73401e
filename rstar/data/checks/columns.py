"""Find whole columns in the wrong unit, form or frequency."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Literal

import numpy as np
import pandas as pd

from rstar.data import transforms
from rstar.data.checks.faults import figure
from rstar.data.checks.mistakes import (
    DECADE,
    FEWEST_QUARTERS,
    LARGEST_LOG_GROWTH,
    Reading,
    inflation_in,
    is_refused,
    mistake,
)
from rstar.data.checks.seasons import (
    has_seasonal_growth,
    medians_by_quarter,
    seasonal_output,
    seasonal_prices,
)
from rstar.data.checks.wrong_series import copied_column, wrong_interest_rate, wrong_level
from rstar.data.standard import Measure
from rstar.findings import Finding

DOUBLING = 400 * math.log(2)  # the inflation of a quarter in which prices double
FRACTION = 0.35  # rates that never exceed this are fractions, not percent

_GIVE_PERCENT = "Give percent: 4.5, not 0.045."


def mistake_in(column: Reading, table: Sequence[Reading]) -> Finding | None:
    """Return a quarterly column's most serious mistake, or None if it looks right."""
    values = column.values
    if not values.count() or column.measure.follows_a_rule:
        return None
    if column.measure.form == "plain":
        mistakes = [*_rate_mistakes(column, table)]
    else:
        mistakes = [*_level_mistakes(column, table)]
    mistakes = [*copied_column(column, table), *mistakes]
    if refused := [each for each in mistakes if is_refused(each)]:
        return refused[0]
    # Annual data come first, since they would also be reported as seasonal.
    return next(chain(_annual_data(values, column.measure), mistakes), None)


def fractions(values: pd.Series, refuse: bool = True) -> Finding:
    problem = f"looks like a fraction (at most {_example(values)})"
    return mistake("fractions", str(values.name), problem, _GIVE_PERCENT, refuse)


def not_in_logs(values: pd.Series) -> Finding:
    remedy = "Give ln(real GDP), not the level or 100 x ln."
    return mistake("not-logs", str(values.name), f"is not in logs ({_example(values)})", remedy)


def _example(values: pd.Series) -> str:
    quarter = values.abs().idxmax()
    return f"{figure(values[quarter])} in {quarter}"


def _level_mistakes(column: Reading, table: Sequence[Reading]) -> Iterator[Finding]:
    """Yield the mistakes in a level or its log. The tests use medians, to ignore a bad cell."""
    name = column.name
    values = column.values
    measure = column.measure
    example = _example(values)
    typical = values.abs().median()
    step = values.diff().abs().median()
    logs = {"level": transforms.log(values), "log": values}.get(measure.form, values / 100)
    is_seasonal = measure.kind == "output" and has_seasonal_growth(logs)
    if measure.form == "log" and (typical > 50 or (step > LARGEST_LOG_GROWTH and not is_seasonal)):
        yield not_in_logs(values)
    if measure.form == "logged" and (step <= LARGEST_LOG_GROWTH or (step >= 4 and not is_seasonal)):
        remedy = "Give 100 x ln of the level."
        yield mistake("not-logs", name, f"does not look like 100 x log ({example})", remedy)
    if measure.form == "level" and measure.kind != "level" and values.count() >= FEWEST_QUARTERS:
        growth = 100 * logs.diff()
        if smoothness := _smoothness(typical, growth, measure):
            problem = (
                f"looks like a log, not a level ({example}): as a level it would move by only "
                f"{growth.abs().median():.2f} percent in a typical quarter"
            )
            is_sure = smoothness == "impossible"
            yield mistake("logs-for-a-level", name, problem, "Give the level itself.", is_sure)
        is_wild = (growth - growth.median()).abs().median() > 10
        keeps_rising = (growth.dropna() > 0).mean() > 0.8  # as prices do in a hyperinflation
        if typical < 50 and is_wild and not (is_seasonal or keeps_rising):
            problem = f"looks like a rate of change, not a level ({example})"
            remedy = "Give the level itself."
            if measure.kind == "output":
                remedy += " If it is the percent change on the quarter before, name it as "
                remedy += "gdp_growth_qoq with --column."
            yield mistake("rate-for-a-level", name, problem, remedy)
    yield from wrong_level(column, logs, table)
    if is_seasonal:
        yield seasonal_output(name, logs)
    if measure.kind == "prices":
        yield from seasonal_prices(name, 100 * logs.diff())


def _smoothness(
    typical: float, growth: pd.Series, measure: Measure
) -> Literal["impossible", "unlikely"] | None:
    """Return how implausibly smooth a level is, if its values are the size of a log or 100 x log.

    Output moves by 0.4 percent or more in a typical quarter of every economy. Prices can be
    smoother, but a price index is never near five.
    """
    pace = growth.abs().median()
    noise = (growth - growth.median()).abs().median()
    if not noise > 0:
        return None
    if measure.kind == "prices":
        return "impossible" if 3 < typical < 7 and pace < 0.3 else None
    if (typical < 50 or 300 < typical < 3500) and pace < 0.25 and noise < 0.15:
        return "impossible"
    return "unlikely" if 3.5 < typical < 50 and pace < 0.42 and noise < 0.3 else None


def _rate_mistakes(column: Reading, table: Sequence[Reading]) -> Iterator[Finding]:
    kind = column.measure.kind
    if kind == "other":
        return
    if kind == "rate":
        yield from wrong_interest_rate(column, table)
    name = column.name
    values = column.values.dropna()
    example = _example(values)
    size = values.abs().max()
    inflation = inflation_in(table)
    # Japan had tiny rates for years, with next to no inflation.
    is_near_zero = kind == "rate" and 0.1 < abs(inflation.mean()) < 1
    # Where inflation is high, a rate as a fraction can be large, but is far below inflation.
    is_far_below = kind == "rate" and len(values) >= DECADE
    is_far_below &= inflation.median() > max(4, 20 * values.abs().median())
    if is_far_below:
        problem = (
            f"looks like a fraction: its median is {values.median():.3g}, where that of inflation "
            f"is {inflation.median():.3g}"
        )
        yield mistake("fractions", name, problem, _GIVE_PERCENT)
    if 0 < size < (1 if kind == "share" else FRACTION) and not is_near_zero:
        yield fractions(values)
    if kind == "rate" and values.abs().median() > 100 and not inflation.median() > 30:
        problem = f"looks like basis points ({example})"
        yield mistake("basis-points", name, problem, "Give percent: 4.5, not 450.")
    peak = values.abs().idxmax()
    is_hyperinflation = (
        kind == "rate" and inflation.reindex([peak - 1, peak, peak + 1]).max() > DOUBLING
    )
    if size > 1e4 and kind != "share" and not is_hyperinflation and not _is_all_nines(values[peak]):
        problem = f"is not in percent a year ({example})"
        yield mistake("not-percent", name, problem, "Correct the value or its unit.")
    if kind == "inflation":
        yield from _inflation_mistakes(column, table)
        # The user prepared this column for the model, so a seasonal pattern is only a notice.
        for finding in seasonal_prices(name, column.values / 4):
            yield replace(finding, severity="notice")
    if kind == "growth":
        remedy = "Give the change on the quarter before, or GDP's level."
        yield from _year_on_year(column, remedy)
        logs = column.values.cumsum() / (100 if column.measure.unit == "percent" else 400)
        if has_seasonal_growth(logs):
            yield seasonal_output(name, logs)


def _is_all_nines(value: float) -> bool:
    return set(f"{abs(value):.12g}") <= {"9", "."}


def _inflation_mistakes(column: Reading, table: Sequence[Reading]) -> Iterator[Finding]:
    name = column.name
    values = column.values
    remedy = "Give 400 times the quarter's log change of prices, or give the price index itself."
    if values.count() < DECADE:
        return
    typical = values.median()
    for other in table:
        other_median = other.values.median()
        is_a_quarter = (
            other.measure.kind == "slow inflation" and 3 < other_median / (typical or 1) < 5
        )
        is_far_below = other.measure.kind == "rate" and other_median > max(
            4.5 * typical, typical + 2.5
        )
        if typical > 0.1 and (is_a_quarter or is_far_below):
            problem = (
                f"does not look annualised: its median is {typical:.2f}, where that of "
                f"'{other.name}' is {other_median:.2f}"
            )
            yield mistake("not-annualised", name, problem, remedy, refuse=False)
    yield from _year_on_year(column, remedy)


def _year_on_year(column: Reading, remedy: str) -> Iterator[Finding]:
    """Yield a mistake if a rate looks year-on-year, in which a shock lasts for four quarters."""
    name = column.name
    change = column.values.diff().rank()
    if change.nunique() > FEWEST_QUARTERS and column.values.count() >= DECADE:
        following, year_later = change.autocorr(1), change.autocorr(4)
        is_persistent = following > 0.1 and year_later < min(0.05, following - 0.35)
        drops_out = column.measure.kind == "growth" and following > -0.2 and year_later < -0.35
        if is_persistent or drops_out:
            problem = (
                "looks year-on-year, not quarterly: its changes have a correlation of "
                f"{following:.2f} with the next quarter's and {year_later:.2f} with the next year's"
            )
            yield mistake("year-on-year", name, problem, remedy, refuse=False)


def _annual_data(values: pd.Series, measure: Measure) -> Iterator[Finding]:
    """Yield a mistake if annual values were repeated for each quarter, or interpolated linearly."""
    name = str(values.name)
    x = values.to_numpy()
    if values.count() <= FEWEST_QUARTERS or measure.kind == "other":
        return
    remedy = "Give the series as it was measured each quarter."
    moved = values.index[1:][abs(np.diff(x)) > 0]
    if len(moved) > 3 and len(set(moved.quarter)) == 1:
        problem = f"looks like annual data: it changes only once a year, as in {moved[0]}"
        yield mistake("annual-data", name, problem, remedy, refuse=False)
    for line in (x, np.log(np.where(x > 0, x, np.nan))) if measure.form != "plain" else ():
        *_, second, most = sorted(medians_by_quarter(abs(np.diff(line, 2))))
        if second < most / 10:
            problem = "looks like annual data: it runs in straight lines from year to year"
            yield mistake("annual-data", name, problem, remedy, refuse=False)
