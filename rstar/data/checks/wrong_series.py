"""Find columns that contain the wrong series, or the right series in reverse order.

Each limit lies beyond all that the real data of 47 economies show, in any window of twelve years or
more. Japan's flat prices and Greece's fall are within the limits.
"""

from collections.abc import Iterator, Sequence
from itertools import takewhile

import numpy as np
import pandas as pd

from rstar.data.checks.faults import figure
from rstar.data.checks.mistakes import DECADE, Reading, inflation_in, mistake
from rstar.findings import Finding

TWELVE_YEARS = 48
TWENTY_YEARS = 80
THIRTY_YEARS = 120
FASTEST_GROWTH = 13  # percent in a typical year. China's best twelve years had 11.6
FASTEST_DEFLATION = 1.5  # percent a year, on average

_ORDER = "Check that its values run in the same order as the dates."


def wrong_level(column: Reading, logs: pd.Series, table: Sequence[Reading]) -> Iterator[Finding]:
    """Yield the mistakes in output or prices, whose natural `logs` are given too."""
    values = column.values.dropna()
    kind = column.measure.kind
    yearly = 100 * logs.diff(4).dropna()
    if kind not in ("output", "prices") or len(values) < DECADE or yearly.empty:
        return
    if column.measure.form == "level":
        yield from _comparison_index(column, yearly.median(), table)
    if len(values) < TWELVE_YEARS:
        return
    falls = (yearly < 0).mean()
    is_long = len(values) >= 100
    if kind == "output":
        is_reversed = falls > 0.7
    else:
        is_reversed = falls > 0.85 and (is_long or yearly.mean() < -FASTEST_DEFLATION)
    if is_reversed:
        problem = (
            f"falls in {falls:.0%} of its years, from {figure(values.iloc[0])} in "
            f"{values.index[0]} to {figure(values.iloc[-1])} in {values.index[-1]}, as if its "
            "newest value came first"
        )
        yield mistake("reversed", column.name, problem, _ORDER)
    if kind == "output":
        yield from _nominal_gdp(column.name, yearly, inflation_in(table))


def wrong_interest_rate(column: Reading, table: Sequence[Reading]) -> Iterator[Finding]:
    values = column.values.dropna()
    for base in (1, 100):
        is_a_factor = (values / base).between(0.985, 1.35).mean() > 0.9 and values.median() > base
        if is_a_factor and len(values) >= DECADE and values.nunique() > 12:
            problem = (
                f"looks like a factor: it stays near {base} (its median is {values.median():g})"
            )
            remedy = f"Give percent: 4.5, not {1.045 * base:g}."
            yield mistake("factor-for-a-rate", column.name, problem, remedy)
    both = pd.concat(
        [values, inflation_in(table).rolling(4).mean().reindex(values.index)], axis=1
    ).dropna()
    if len(both) >= THIRTY_YEARS and (corr := both.rank().corr().iloc[0, 1]) < -0.35:
        problem = (
            f"is high when inflation is low, with a correlation of {corr:.2f}, as if the newest "
            "value of one of them came first"
        )
        yield mistake("reversed", column.name, problem, _ORDER, refuse=False)


def copied_column(column: Reading, table: Sequence[Reading]) -> Iterator[Finding]:
    """Yield a mistake if a column is a multiple of an earlier column of another kind."""
    for other in takewhile(lambda each: each is not column, table):
        kinds = {column.measure.kind, other.measure.kind}
        if (
            len(kinds) == 1
            or kinds & {"other", "level"}
            or kinds == {"inflation", "slow inflation"}
        ):
            continue
        if column.measure.form != other.measure.form:
            continue
        both = pd.concat([column.values, other.values], axis=1).dropna().to_numpy()
        if len(both) >= 16 and np.ptp(both, axis=0).all() and both[:, 1].any():
            scale = abs(both[:, 0]).sum() / abs(both[:, 1]).sum()
            if np.allclose(both[:, 0], scale * both[:, 1], rtol=1e-4, atol=0):
                problem = f"is the same series as '{other.name}'"
                yield mistake(
                    "copied-column", column.name, problem, "Put the right one in its place."
                )


def _nominal_gdp(name: str, growth: pd.Series, inflation: pd.Series) -> Iterator[Finding]:
    """Yield a mistake if GDP's yearly growth is too fast to be real, or contains inflation."""
    two_years = pd.DataFrame(
        {
            "growth": (growth + growth.shift(4)) / 2,
            "inflation": inflation.rolling(8).mean().reindex(growth.index),
        }
    ).dropna()
    g, pi = two_years["growth"], two_years["inflation"]
    problem = None
    if growth.median() > FASTEST_GROWTH:
        problem = f"grows by {growth.median():.0f} percent in a typical year"
    elif len(g) >= TWENTY_YEARS - 8 and min(g.std(), pi.std()) > 1e-6 and (g > pi).mean() > 0.7:
        corr = g.rank().corr(pi.rank())
        if corr > 0.6 and g.cov(pi) / pi.var() > 0.7:
            problem = f"grows in step with inflation, with a correlation of {corr:.2f}"
    if problem:
        remedy = "Give GDP at constant prices."
        yield mistake("nominal-gdp", name, f"{problem}, as nominal GDP does", remedy, refuse=False)


def _comparison_index(column: Reading, trend: float, table: Sequence[Reading]) -> Iterator[Finding]:
    """Yield a mistake if an index sets the previous quarter or year to 100, or to 1.

    A level that stays near 100 moves smoothly, and its changes persist. Such an index's changes are
    undone a quarter or a year later. And where prices do stay flat, interest rates are near zero.
    """
    base = 100 if column.values.median() > 10 else 1
    index = 100 * column.values / base
    if not 98 < index.median() < 200 or trend > 0.4 or index.nunique() < 12:
        return
    change = index.diff().rank()
    next_quarter, next_year = change.autocorr(1), change.autocorr(4)
    is_above = (index.dropna() > 100).mean() > 0.75
    rates = [each.values.median() for each in table if each.measure.kind == "rate"]
    has_high_rates = column.measure.kind == "prices" and min(rates, default=0) > 1.5
    is_sure = index.rank().autocorr() < 0.7 or next_year < -0.3 or (is_above and has_high_rates)
    has_base_year = (abs(index.groupby(index.index.year).mean() - 100) < 0.06).any()
    is_likely = (
        is_above
        and trend > -0.35
        and min(rates, default=1) > 0.75
        and not has_base_year
        and (next_year < -0.1 or (next_quarter < -0.1 and next_year < 0.3))
    )
    if is_sure or is_likely:
        problem = (
            f"looks like a comparison with the previous quarter or year, as {base}, and not like a "
            f"level: it stays near {column.values.median():.4g} and has no trend"
        )
        remedy = "Give the index on a fixed base: the running product of quarterly comparisons."
        yield mistake("comparison-index", column.name, problem, remedy, is_sure)
