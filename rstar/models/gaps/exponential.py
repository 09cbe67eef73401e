"""Exponential smoothing: minimise sum gap^2 + smoothing x sum (Delta y* - drift)^2.

The drift is free, or zero as in the textbook filter. At zero, a growing series always ends above
its trend. As a state-space model, y* is a random walk with drift and the gap is white noise.
"""

from pydantic import Field

from rstar.models.base import references
from rstar.models.base.judgement import Judged
from rstar.models.base.state_filter import StateFilter
from rstar.models.gaps.base import CalibratedMethod, local_trend


class Settings(Judged):
    smoothing: float = Field(gt=0, le=1e10)
    drift: bool


def make_filter(settings: Settings) -> StateFilter:
    return local_trend(1, settings.smoothing, settings.judgement, settings.drift)


METHOD = CalibratedMethod(
    Settings, make_filter, "an exponential smoothing of output", references.KING_REBELO
)
