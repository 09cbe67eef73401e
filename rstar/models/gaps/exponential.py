"""Exponential smoothing: minimise sum gap^2 + smoothing x sum (Delta y* - drift)^2.

The drift is free, or zero as in the textbook filter. At zero, a growing series always ends above
its trend. As a state-space model, y* is a random walk with drift and the gap is white noise.
"""

import numpy as np
from pydantic import Field

from rstar.models.gaps.base import GDP, calibrated
from rstar.models.judgement import Judged
from rstar.models.state_filter import StateFilter
from rstar.statespace.kalman import StateSpace


class Settings(Judged):
    smoothing: float = Field(gt=0, le=1e10)
    drift: bool


def make(settings: Settings) -> StateFilter:
    gap, ystar, drift = np.eye(3)  # the state
    model = StateSpace(
        Z=np.array([gap + ystar]),
        R=np.zeros((1, 1)),
        F=np.array([0 * gap, ystar + drift, drift]),
        Q=np.diag(gap + ystar / settings.smoothing),
        x0=np.zeros(3),
        P0=np.zeros((3, 3)),
    )
    unknown = np.array([ystar, drift] if settings.drift else [ystar]).T
    return StateFilter(
        GDP, model, unknown, ["gap", "ystar"], np.array([gap, ystar]), judgement=settings.judgement
    )


METHOD = calibrated(Settings, make)
