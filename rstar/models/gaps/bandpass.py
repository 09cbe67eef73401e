"""Christiano and Fitzgerald's (2003) band-pass filter, for a random walk with drift.

With a = 2 pi / longest and b = 2 pi / shortest, the ideal filter has the weights

    B_0 = (b - a) / pi        B_j = B_-j = (sin jb - sin ja) / (pi j)

which sum to zero. The line through the sample's ends is removed, and what is left is taken to
stay at its end values beyond them.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from rstar.arrays import Array
from rstar.models.gaps.base import CalibratedMethod, GapFilter
from rstar.models.linear import Side
from rstar.models.settings import MethodSettings


class Settings(MethodSettings):
    shortest: float = Field(ge=2)  # cycle, in quarters
    longest: float

    @model_validator(mode="after")
    def _is_a_band(self) -> Self:
        if self.longest <= self.shortest:
            raise ValueError("'longest' must be above 'shortest'")
        return self


@dataclass
class BandPassFilter(GapFilter):
    settings: Settings
    forecast_note = "GDP grows at its mean rate"

    def gap(self, X: Array, side: Side) -> Array:
        y = X[..., 0] - X[:, :1, 0]
        T = X.shape[1]
        a, b = 2 * np.pi / self.settings.longest, 2 * np.pi / self.settings.shortest
        j = np.arange(1, T)
        t = np.arange(T, dtype=float)
        B = np.concatenate([[(b - a) / np.pi], (np.sin(j * b) - np.sin(j * a)) / (np.pi * j)])

        def past(x: Array) -> Array:
            """sum_{j >= 0} B_j x_{t-j}, with x zero before the sample."""
            return np.fft.irfft(np.fft.rfft(x, 2 * T) * np.fft.rfft(B, 2 * T))[..., :T]

        if side == "one_sided":  # the future stays at today's value, with a weight of -B_0 / 2
            drift = y / np.maximum(t, 1)
            return past(y) - B[0] / 2 * y - drift * (past(t) - B[0] / 2 * t)
        x = y - y[:, -1:] * t / (T - 1)  # zero at both ends
        return past(x) + past(x[:, ::-1])[:, ::-1] - B[0] * x

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        drift = (X[:, -1:] - X[:, :1]) / (X.shape[1] - 1)
        return np.concatenate([X, X[:, -1:] + drift * np.arange(1, horizon + 1)[:, None]], axis=1)

    def misfit(self, X: Array, first: pd.Period, horizon: int) -> Array:
        """Return the last steps of the random walk, less its drift before them."""
        steps = np.diff(X[..., 0])
        return steps[:, -horizon:] - steps[:, :-horizon].mean(axis=1, keepdims=True)


METHOD = CalibratedMethod(Settings, BandPassFilter)
