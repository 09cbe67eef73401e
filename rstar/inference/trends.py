"""Trends by penalised least squares."""

import numpy as np
from scipy.linalg import solveh_banded

from rstar.arrays import Array


def hp_trend(y: Array, smoothing: float) -> Array:
    """The Hodrick-Prescott trend (I + smoothing D'D)^-1 y, with D the second difference."""
    ones = np.ones(len(y) - 2)
    bands = np.zeros((3, len(y)))
    bands[0] = np.convolve(ones, [1, 4, 1])
    bands[1, :-1] = np.convolve(ones, [-2, -2])
    bands[2, :-2] = ones
    bands *= smoothing
    bands[0] += 1
    line = np.linspace(y[0], y[-1], len(y))  # passes through unchanged; removing it saves digits
    trend: Array = line + solveh_banded(bands, y - line, lower=True)
    return trend
