"""The arithmetic that turns published series into the models' inputs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd


def inflation(prices: pd.Series) -> pd.Series:
    """Annualised percent: 400 ln(P_t / P_{t-1})."""
    return 400 * log(prices).diff()


def cumulated(growth: pd.Series) -> pd.Series:
    """Return the index with this annualised log growth, at 100 in the row before it starts."""
    is_base_row = growth.isna() & growth.shift(-1).notna() & growth.ffill().isna()
    steps = growth.mask(is_base_row, 0)
    return 100 * exp(steps.cumsum() / 400)


def log(levels: pd.Series) -> pd.Series:
    return pd.Series(np.log(levels.where(levels > 0)), index=levels.index)


def exp(logs: pd.Series) -> pd.Series:
    return pd.Series(np.exp(logs.where(logs < 50)), index=logs.index)


def expectations(pi: pd.Series) -> pd.Series:
    """HLW's expected inflation: the mean of this quarter and the three before it."""
    return (pi + pi.shift(1) + pi.shift(2) + pi.shift(3)) / 4


def projected_expectations(pi: pd.Series) -> pd.Series:
    """LW's expected inflation: next year's mean, projected on three lags over 40 quarters."""
    X = np.column_stack([np.ones(len(pi)), pi, pi.shift(1), pi.shift(2)])
    year = expectations(pi).to_numpy()
    expected = np.full(len(pi), np.nan)
    for t in range(43, len(pi)):
        past, outcome = X[t - 43 : t - 3], year[t - 39 : t + 1]
        if np.isfinite(past).all() and np.isfinite(outcome).all():
            expected[t] = X[t] @ np.linalg.lstsq(past, outcome, rcond=None)[0]
    return pd.Series(expected, index=pi.index)


def annualise_rate(quoted: pd.Series) -> pd.Series:
    """A rate quoted on a 360-day basis, compounded daily for 365 days."""
    return 100 * ((1 + quoted / 36000) ** 365 - 1)


def quoted_rate(annualised: pd.Series) -> pd.Series:
    """Return a rate on a 365-day basis as it would be quoted, undoing `annualise_rate`."""
    return 36000 * ((1 + annualised / 100) ** (1 / 365) - 1)


def covid_indicator(stringency: Sequence[float], quarters: pd.Index) -> pd.Series:
    """Zero to 2019, the twelve given quarters, then a straight line to zero in 2024Q4."""
    path = [*stringency, *(stringency[-1] * (1 - k / 8) for k in range(1, 8))]
    known = pd.Series(path, index=pd.period_range("2020Q1", periods=len(path), freq="Q"))
    return known.reindex(quarters, fill_value=0.0)
