"""The data in the paper's terms, lined up on t = 1..T."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rstar.arrays import Array
from rstar.inference.trends import hp_trend
from rstar.models.base.linear import lags_of, observe
from rstar.models.base.regressors import Regressors
from rstar.models.hlw.settings import Settings, columns

SMOOTHING = 36000  # of the HP trend that gives the initial state
FEW_QUARTERS = 10


@dataclass(frozen=True)
class Sample:
    quarters: pd.PeriodIndex
    Y: Array  # (y_t, pi_t)
    y: Array  # 100 x log GDP, from t = -3; see `lag`
    d: Array  # the COVID indicator, from t = -3
    h: Array  # the HP trend of y that gives the initial state, from t = -3
    r: Array  # the real rate
    r_bar: Array  # (r_{t-1} + r_{t-2}) / 2
    phillips: dict[str, Array]  # each free coefficient's regressor, b_y aside
    pi_oldest: Array  # the inflation lags whose coefficient makes all of them sum to one
    spans: dict[str, NDArray[np.bool_]]  # the quarters of each kappa that the sample reaches
    regressors: Regressors  # the user's
    x_is: dict[str, Array]  # those in the IS curve, centred; the others are in `phillips`

    @property
    def T(self) -> int:
        return len(self.quarters)

    def lag(self, series: Array, *lags: int) -> Array:
        """Return the mean of some lags of a series that ends at T, for t = 1..T."""
        return _lag(series, self.T, *lags)

    def dummies(self) -> list[str]:
        """Return the coefficients of the user's regressors whose variance lies in few quarters."""
        columns = self.standardised(self.x_is | self.phillips)
        own = {name: columns[name] for name in self.regressors.scales}
        return [name for name, x in own.items() if (x @ x) ** 2 / (x**4).sum() < FEW_QUARTERS]

    def standardised(self, regressors: dict[str, Array]) -> dict[str, Array]:
        """Return the regressors with the user's columns divided by their standard deviations."""
        return {name: x / self.regressors.scales.get(name, 1.0) for name, x in regressors.items()}


def _lag(series: Array, T: int, *lags: int) -> Array:
    end = series.shape[-1]
    if len(lags) == 1:
        return series[..., end - T - lags[0] : end - lags[0]]
    mean: Array = np.mean([_lag(series, T, k) for k in lags], axis=0)
    return mean


def make_sample(data: pd.DataFrame, settings: Settings) -> Sample:
    needed = columns(settings)
    regressors = Regressors.of(data, settings, lags_of(needed))
    return line_up(observe(data, needed), data.index[0], settings, regressors)


def line_up(X: Array, first: pd.Period, settings: Settings, regressors: Regressors) -> Sample:
    """Return the sample. If X is a batch of data sets, every array in the sample is too."""
    needed = columns(settings)
    lags = lags_of(needed)
    T = X.shape[-2] - lags
    quarters = pd.period_range(first + lags, periods=T, name="date")
    given = dict(zip(needed, np.moveaxis(X, -1, 0), strict=True))
    y, pi = given["gdp.log"][..., -T - 4 :], given["inflation"]
    d = given["covid.ind"][..., -T - 4 :] if settings.covid_shock else np.zeros(T + 4)
    r = given["interest"] - given["inflation.expectations"]

    phillips = {"b_pi": _lag(pi, T, 1)}
    pi_oldest = _lag(pi, T, 2, 3, 4)
    if settings.phillips_curve == "lw":
        phillips["b_pi2"], pi_oldest = pi_oldest, _lag(pi, T, 5, 6, 7, 8)
        phillips["b_oil"] = _lag(given["oil.price.inflation"] - pi, T, 1)
        phillips["b_import"] = _lag(given["import.price.inflation"] - pi, T, 0)
    phillips |= regressors.centred("b", given, T)

    spans = {
        name: (quarters >= pd.Period(span[0], "Q")) & (quarters <= pd.Period(span[1], "Q"))
        for name, span in settings.variance_scales.items()
        if span
    }
    return Sample(
        quarters=quarters,
        Y=np.stack([y[..., -T:], pi[..., -T:]], axis=-1),
        y=y,
        d=d,
        h=hp_trend(y, SMOOTHING),
        r=r[..., -T:],
        r_bar=_lag(r, T, 1, 2),
        phillips=phillips,
        pi_oldest=pi_oldest,
        spans={name: inside for name, inside in spans.items() if inside.any()},
        regressors=regressors,
        x_is=regressors.centred("a", given, T),
    )
