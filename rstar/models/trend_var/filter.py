"""The trends' posterior mean as a linear filter: a weighted mean of the filters at a few draws."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.models.linear import Column, LinearFilter, Side
from rstar.models.trend_var.equations import Model
from rstar.statespace.kalman import StateSpace
from rstar.statespace.many_tables import means


@dataclass
class TrendFilter(LinearFilter):
    columns: Mapping[str, Column]  # the series that were observed
    model: Model
    systems: StateSpace  # one for each draw
    weights: Array

    allows_missing = True
    stands_for_a_median = True
    forecast_note = "the trends stay where they are, and the VAR forecasts the cycles"

    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        found = means(self.systems, X, self.model.W)
        paths = self._mean(found.filtered if side == "one_sided" else found.smoothed)
        return dict(zip(self.model.quantities, np.moveaxis(paths, -1, 0), strict=True))

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        x = means(self.systems, X, self.model.W).last_state
        rows = [X]
        for _ in range(horizon):
            x = x @ np.swapaxes(self.systems.F, -1, -2)
            rows.append(self._mean(x @ self.systems.Z.T)[:, None])
        return np.concatenate(rows, axis=1)

    def fill(self, X: Array, first: pd.Period) -> Array:
        expected = self._mean(means(self.systems, X[None], self.systems.Z).smoothed)[0]
        return np.where(np.isnan(X), expected, X)

    def _mean(self, by_draw: Array) -> Array:
        return np.tensordot(self.weights, by_draw, 1)
