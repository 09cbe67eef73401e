"""The Hodrick-Prescott filter: minimise sum gap^2 + smoothing x sum (Delta^2 y*)^2.

`HpFilter` solves that directly. Judgement enters as dummy observations, so it needs the same filter
in state-space form, `local_trend`. The two agree only to rounding error, so replacing either one
would change the last digits of released results.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import Field

from rstar.arrays import Array
from rstar.inference.trends import extrapolate, hp_cycle, hp_residuals, hp_trend, hp_weights
from rstar.models.base import references
from rstar.models.base.judgement import Judged
from rstar.models.base.linear import LinearFilter, Side
from rstar.models.gaps.base import CalibratedMethod, GapFilter, local_trend


class Settings(Judged):
    smoothing: float = Field(gt=0, le=1e10)


@dataclass
class HpFilter(GapFilter):
    settings: Settings
    forecast_note = "GDP is at its trend, which goes on in a straight line"

    def gap(self, X: Array, side: Side) -> Array:
        return hp_cycle(X[..., 0], self.settings.smoothing, side == "one_sided")

    def gap_weights(self, rows: int, t: int, one_sided: bool) -> Array:
        return hp_weights(rows, t, self.settings.smoothing, one_sided)[:, None]

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        trend = extrapolate(hp_trend(X[..., 0], self.settings.smoothing), 2, horizon)
        return np.concatenate([X, trend[:, X.shape[1] :, None]], axis=1)

    def misfit(self, X: Array, first: pd.Period, horizon: int) -> Array:
        return hp_residuals(X[..., 0], self.settings.smoothing)


def make_filter(settings: Settings) -> LinearFilter:
    if settings.judgement:
        return local_trend(2, settings.smoothing, settings.judgement)
    return HpFilter(settings)


METHOD = CalibratedMethod(
    Settings, make_filter, "the Hodrick-Prescott filter of output", references.HODRICK_PRESCOTT
)
