"""The Hodrick-Prescott filter: minimise sum gap^2 + smoothing x sum (Delta^2 y*)^2."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import Field

from rstar.arrays import Array
from rstar.inference.trends import extrapolate, hp_trend
from rstar.models.gaps.base import GDP, GapFilter, calibrated, hp_cycle
from rstar.models.judgement import Judged
from rstar.models.linear import LinearFilter, Side
from rstar.models.state_filter import StateFilter
from rstar.statespace.kalman import StateSpace


class Settings(Judged):
    smoothing: float = Field(gt=0, le=1e10)


@dataclass
class Filter(GapFilter):
    settings: Settings
    forecast_note = "GDP is at its trend, which goes on in a straight line"

    def gap(self, X: Array, side: Side) -> Array:
        return hp_cycle(X[..., 0], self.settings.smoothing, side)

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        trend = extrapolate(hp_trend(X[..., 0], self.settings.smoothing), 2, horizon)
        return np.concatenate([X, trend[:, X.shape[1] :, None]], axis=1)


def make(settings: Settings) -> LinearFilter:
    """Judgement needs the state-space form: a white-noise gap, and a trend whose growth wanders."""
    if not settings.judgement:
        return Filter(settings)
    gap, ystar, growth = np.eye(3)
    model = StateSpace(
        Z=np.array([gap + ystar]),
        R=np.zeros((1, 1)),
        F=np.array([0 * gap, ystar + growth, growth]),
        Q=np.diag(gap + growth / settings.smoothing),
        x0=np.zeros(3),
        P0=np.zeros((3, 3)),
    )
    unknown, W = np.array([ystar, growth]).T, np.array([gap, ystar])
    return StateFilter(GDP, model, unknown, ["gap", "ystar"], W, judgement=settings.judgement)


METHOD = calibrated(Settings, make)
