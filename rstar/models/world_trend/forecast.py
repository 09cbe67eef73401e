"""Forecasts of inflation, the short rate and the real rate, at the last quarter's scales.

The real rate is `interest` less the mean of that quarter's inflation and the three before it, as in
HLW. Where past quarters lack inflation, a forecast's mean is over the others. Each band allows for
the uncertainty of today's states, the shocks to come and the noise.

The forecast h quarters ahead of observable i, and the covariance of two such errors, are

    Z_i F^h x             Z_i F^(h-g) P_g Z_j'  for h >= g,  plus R_i if they are the same one

where P_g is the covariance of the error in the states g quarters ahead.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.models.base.chart_style import USUAL_STYLE
from rstar.models.base.observed_rates import real_rate
from rstar.models.base.plots import INK, Chart, Line, Plot, band_area
from rstar.models.base.result import Z68, Z90
from rstar.models.world_trend.panel import INFLATION, INTEREST
from rstar.statespace.kalman import StateSpace

HORIZON = 20
SHOWN_BEFORE = 40  # quarters of data in the chart
_SCORES = {"p05": -Z90, "p16": -Z68, "p84": Z68, "p95": Z90}
_TITLES = {
    "inflation": "Inflation, on the quarter at an annual rate",
    "interest": "The short rate",
    "real_rate": "The short rate less the past year's inflation",
}


@dataclass(frozen=True)
class Forecast:
    """The joint distribution of inflation in the coming quarters, and then of the short rate."""

    mean: Array  # (2 HORIZON,)
    covariance: Array

    @classmethod
    def of(cls, model: StateSpace, x: Array, P: Array) -> "Forecast":
        """Forecast from the last state x and its covariance P, for a diagonal F and constant Q."""
        rho = np.diag(model.F)
        Z = model.Z[[INFLATION, INTEREST]]
        loadings = Z[:, None] * rho ** np.arange(HORIZON + 1)[:, None]  # Z F^h
        covariance = np.zeros((2, HORIZON, 2, HORIZON))
        for g in range(HORIZON):
            P = rho[:, None] * P * rho + model.Q
            later = loadings[:, : HORIZON - g] @ P @ Z.T
            covariance[:, g:, :, g] = later
            covariance[:, g, :, g:] = later.transpose(2, 0, 1)
        noise = np.diag(model.R[-1, [INFLATION, INTEREST]].repeat(HORIZON))
        return cls((loadings[:, 1:] @ x).ravel(), covariance.reshape(noise.shape) + noise)

    def errors(self, weights: Array) -> Array:
        """Return the standard error of each weighted sum of the forecasts."""
        errors: Array = np.sqrt((weights @ self.covariance * weights).sum(axis=-1))
        return errors

    def next_years_inflation_error(self) -> float:
        return float(self.errors((np.arange(2 * HORIZON) < 4) / 4))

    def table(self, recent_inflation: Array, last: pd.Period) -> pd.DataFrame:
        """Return each series with its standard error and its bands."""
        inflation, interest = np.eye(2 * HORIZON).reshape(2, HORIZON, -1)
        past = np.r_[recent_inflation[-3:], np.zeros(HORIZON)]
        years = sum(np.eye(HORIZON, len(past), k=lag) for lag in range(4)) * ~np.isnan(past)
        means = years / years.sum(axis=1, keepdims=True)
        sums = {
            "inflation": (inflation, 0),
            "interest": (interest, 0),
            "real_rate": (interest - means[:, 3:] @ inflation, -means @ np.nan_to_num(past)),
        }
        columns: dict[str, Array] = {}
        for name, (weights, constant) in sums.items():
            mean = weights @ self.mean + constant
            se = self.errors(weights)
            columns |= {name: mean, f"se_{name}": se}
            columns |= {f"{name}_{level}": mean + z * se for level, z in _SCORES.items()}
        return pd.DataFrame(columns, pd.period_range(last + 1, periods=HORIZON, name="date"))


def fan_chart(table: pd.DataFrame, data: pd.DataFrame, title: str, model: str) -> Chart:
    past = data.assign(real_rate=real_rate(data)).iloc[-SHOWN_BEFORE:]
    colour = USUAL_STYLE.colour_of(model)
    plots = []
    for name, heading in _TITLES.items():
        areas = [
            band_area(90, table[f"{name}_p05"], table[f"{name}_p95"], colour),
            band_area(68, table[f"{name}_p16"], table[f"{name}_p84"], colour),
        ]
        lines = [Line("Data", past[name], INK), Line("Forecast", table[name], colour, 1.8)]
        plots.append(Plot(heading, lines, areas))
    subtitle = (
        f"{model}, percent. It forecasts the short rate no better than no change, and knows no "
        "lower bound."
    )
    return Chart(title, subtitle, plots, across=3)
