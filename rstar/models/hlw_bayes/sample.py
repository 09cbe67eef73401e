"""The data in the model's terms, and what the model takes from them before it is estimated.

The surprises u are growth less its median, pi_t - (pi_{t-1} + 3 pi_bar_t) / 4, and r_t - r_{t-1}.

    s   = max(smallest_scale, 1.4826 median |u|)            a scale that ignores outliers
    w_t = max(1, mean of u^2 over the window to t / s^2)    for inflation and the real rate
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rstar.arrays import Array, Arrays
from rstar.errors import InputError
from rstar.models.base.regressors import Regressors
from rstar.models.hlw_bayes.settings import LAGS, HighInflation, Settings

SD_PER_MEDIAN = 1.4826  # of a normal variable's absolute value
MIN_OBSERVED = 20  # quarters in which each equation can be used


@dataclass(frozen=True)
class Sample:
    """Each series runs over t = 1..T, and is NaN where a value that it needs is missing."""

    quarters: pd.PeriodIndex
    growth: Array  # the change in 100 x log GDP
    pi: Array
    pi_lag: Array
    pi_bar: Array  # the mean of pi_{t-2}, pi_{t-3} and pi_{t-4}
    r: Array  # the real rate
    r_lag: Array
    r_bar: Array  # (r_{t-1} + r_{t-2}) / 2, with the last known rate in place of a missing one
    expectations_change: Array
    regressors: Regressors  # the user's
    x_is: Arrays  # those in each curve, centred, by the name of their coefficient
    x_phillips: Arrays


def line_up(X: Array, first: pd.Period, regressors: Regressors) -> Sample:
    """Return the sample of one data set, whose first row has the date `first`."""
    y, pi, expectations, interest, *others = X.T
    given = dict(zip(regressors.moments, others, strict=True))
    lags = max([LAGS, *(term.lag for term in regressors.terms)])
    T = len(X) - lags
    r = interest - expectations
    last_known = np.maximum.accumulate(np.where(np.isnan(r), 0, np.arange(len(r))))

    def lag(series: Array, k: int) -> Array:
        return series[lags - k : len(series) - k]

    return Sample(
        quarters=pd.period_range(first + lags, periods=T, name="date"),
        growth=lag(y, 0) - lag(y, 1),
        pi=lag(pi, 0),
        pi_lag=lag(pi, 1),
        pi_bar=(lag(pi, 2) + lag(pi, 3) + lag(pi, 4)) / 3,
        r=lag(r, 0),
        r_lag=lag(r, 1),
        r_bar=(lag(r[last_known], 1) + lag(r[last_known], 2)) / 2,
        expectations_change=lag(expectations, 0) - lag(expectations, 1),
        regressors=regressors,
        x_is=regressors.centred("a", given, T),
        x_phillips=regressors.centred("b", given, T),
    )


@dataclass(frozen=True)
class Calibration:
    """Values computed from the data but not estimated. Fixing them keeps the filter linear."""

    scales: dict[str, float]  # s_y, s_pi and s_r
    weights: pd.DataFrame  # w_pi and w_r, by quarter
    outliers: pd.PeriodIndex  # the quarters whose growth is too far from its median
    pandemic: tuple[str, str] | None
    g_0: float
    rstar_0: float

    def weights_in(self, quarters: pd.PeriodIndex) -> Array:
        """Return w_pi and w_r as columns. Outside the sample, the nearest weights apply."""
        positions = quarters.asi8 - self.weights.index[0].ordinal
        weights: Array = self.weights.to_numpy()[positions.clip(0, len(self.weights) - 1)]
        return weights

    def in_pandemic(self, quarters: pd.PeriodIndex) -> NDArray[np.bool_]:
        if self.pandemic is None:
            return np.zeros(len(quarters), bool)
        first, last = (pd.Period(end, "Q") for end in self.pandemic)
        return np.asarray((quarters >= first) & (quarters <= last))

    def ignores_growth(self, quarters: pd.PeriodIndex) -> NDArray[np.bool_]:
        return self.in_pandemic(quarters) | np.isin(quarters.asi8, self.outliers.asi8)


def calibrate(sample: Sample, settings: Settings) -> Calibration:
    """Return the scales, the weights, the outliers and the initial state's means."""
    growth = pd.Series(sample.growth, sample.quarters)
    u = pd.DataFrame(
        {
            "s_y": growth - growth.median(),
            "s_pi": sample.pi - (sample.pi_lag + 3 * sample.pi_bar) / 4,
            "s_r": sample.r - sample.r_lag,
        }
    )
    for series, count in zip(("growth", "inflation", "the real rate"), u.count(), strict=True):
        if count < MIN_OBSERVED:
            raise InputError(
                f"Holes leave only {count} quarters of {series} with the lags that they need, and "
                f"the model needs {MIN_OBSERVED}. Give a value for every quarter."
            )
    scales = np.maximum(settings.smallest_scale, SD_PER_MEDIAN * u.abs().median())
    turbulence = ((u / scales) ** 2).rolling(settings.weight_window, min_periods=1).mean()
    early = settings.initial_state.quarters
    return Calibration(
        scales=scales.to_dict(),
        weights=np.fmax(turbulence[["s_pi", "s_r"]], 1).set_axis(["w_pi", "w_r"], axis=1),
        outliers=sample.quarters[u["s_y"].abs() > settings.growth_outlier * scales["s_y"]],
        pandemic=settings.pandemic,
        g_0=4 * float(growth.dropna().iloc[:early].median()),
        rstar_0=float(np.median(sample.r[~np.isnan(sample.r)][:early])),
    )


def first_calm_row(inflation: pd.Series, rule: HighInflation) -> pd.Period | None:
    """Return the last row that ends a spell of high inflation and leaves enough rows, if any."""
    four_quarters = inflation.rolling(4).mean()
    ends_a_spell = (four_quarters <= rule.level) & (four_quarters.ffill().shift() > rule.level)
    leaves_enough = np.arange(len(inflation), 0, -1) >= rule.rows_left
    candidates = inflation.index[ends_a_spell & leaves_enough]
    return candidates[-1] if len(candidates) else None
