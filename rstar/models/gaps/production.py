"""The production-function gap, Andrle's (23)-(26), in 100 x logs. alpha is labour's share.

    y  = a + (1 - alpha) k + alpha l
    y* = A(L) a + (1 - alpha) k + alpha E(L) l

A and E are HP trends, and capital is not smoothed. When A = E, hours drop out of the gap.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import Field

from rstar.arrays import Array
from rstar.inference.trends import extrapolate, hp_cycle, hp_residuals, hp_trend, hp_weights
from rstar.models.base import references
from rstar.models.base.linear import Column, Side
from rstar.models.base.settings import MethodSettings
from rstar.models.gaps.base import CalibratedMethod, GapFilter

COLUMNS = dict.fromkeys(["output_index", "capital_index", "hours_index"], Column("level"))


class Settings(MethodSettings):
    alpha: float = Field(gt=0, lt=1)
    smoothing_productivity: float = Field(gt=0, le=1e10)
    smoothing_hours: float = Field(gt=0, le=1e10)


@dataclass
class ProductionFilter(GapFilter):
    p: Settings
    columns = COLUMNS
    exogenous = ("capital_index",)
    forecast_note = "productivity and hours are at their trends, and capital grows as it last did"

    def gap(self, X: Array, side: Side) -> Array:
        a, _, hours = self._factors(X)
        one_sided = side == "one_sided"
        productivity_gap = hp_cycle(a, self.p.smoothing_productivity, one_sided)
        return productivity_gap + self.p.alpha * hp_cycle(hours, self.p.smoothing_hours, one_sided)

    def gap_weights(self, rows: int, t: int, one_sided: bool) -> Array:
        a, _, hours = self._factors(np.eye(3))  # each as its weights on the columns
        of_a = hp_weights(rows, t, self.p.smoothing_productivity, one_sided)
        of_hours = hp_weights(rows, t, self.p.smoothing_hours, one_sided)
        return np.outer(of_a, a) + self.p.alpha * np.outer(of_hours, hours)

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        a, k, hours = self._factors(X)
        trends = (
            hp_trend(a, self.p.smoothing_productivity),
            k,
            hp_trend(hours, self.p.smoothing_hours),
        )
        a, k, hours = (extrapolate(trend, 2, horizon)[:, X.shape[1] :] for trend in trends)
        y = a + (1 - self.p.alpha) * k + self.p.alpha * hours
        return np.concatenate([X, np.stack([y, k, hours], axis=-1)], axis=1)

    def misfit(self, X: Array, first: pd.Period, horizon: int) -> Array:
        a, _, hours = self._factors(X)
        of_productivity = hp_residuals(a, self.p.smoothing_productivity)
        return np.hstack([of_productivity, hp_residuals(hours, self.p.smoothing_hours)])

    def _factors(self, X: Array) -> tuple[Array, Array, Array]:
        """Return productivity, capital and hours."""
        y, k, hours = np.moveaxis(X, -1, 0)
        return y - (1 - self.p.alpha) * k - self.p.alpha * hours, k, hours


METHOD = CalibratedMethod(
    Settings, ProductionFilter, "capital, hours and productivity", references.ANDRLE, COLUMNS
)
