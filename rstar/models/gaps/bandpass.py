"""The gap as the cycles of GDP within a band, by the filter in inference/band_pass.py."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from rstar.arrays import Array
from rstar.inference.band_pass import band_pass, band_pass_weights
from rstar.models.base import references
from rstar.models.base.linear import Side
from rstar.models.base.settings import MethodSettings
from rstar.models.gaps.base import CalibratedMethod, GapFilter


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
        band = self.settings
        return band_pass(X[..., 0], band.shortest, band.longest, side == "one_sided")

    def gap_weights(self, rows: int, t: int, one_sided: bool) -> Array:
        band = self.settings
        return band_pass_weights(rows, t, band.shortest, band.longest, one_sided)[:, None]

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        drift = (X[:, -1:] - X[:, :1]) / (X.shape[1] - 1)
        return np.concatenate([X, X[:, -1:] + drift * np.arange(1, horizon + 1)[:, None]], axis=1)

    def misfit(self, X: Array, first: pd.Period, horizon: int) -> Array:
        """Return the last steps of the random walk, less its drift before them."""
        steps = np.diff(X[..., 0])
        return steps[:, -horizon:] - steps[:, :-horizon].mean(axis=1, keepdims=True)


METHOD = CalibratedMethod(
    Settings, BandPassFilter, "a band-pass filter of output", references.CHRISTIANO_FITZGERALD
)
