"""Stock and Watson's (1998) median-unbiased estimator of a small random-walk variance."""

from functools import lru_cache

import numpy as np

from rstar.arrays import Array
from rstar.inference.breaks import exp_wald, wald_statistics

# Their Table 3: the median of the exponential Wald statistic when T x lambda is 0, 1, ..., 30.
EXP_WALD_MEDIANS = np.array([
    0.426, 0.476, 0.516, 0.661, 0.826, 1.111, 1.419, 1.762, 2.355, 2.910, 3.413,
    3.868, 4.925, 5.684, 6.670, 7.690, 8.477, 9.191, 10.693, 12.024, 13.089,
    14.440, 16.191, 17.332, 18.699, 20.464, 21.667, 23.851, 25.538, 26.762, 27.874,
])  # fmt: skip
TABLE_END = float(EXP_WALD_MEDIANS[-1])
TABLE_DESIGN = (500, 75)  # their observations, and those trimmed at each end

GRID = np.r_[0:30, 30:60:3, 60:151:10].astype(float)  # of T x lambda, for simulations
RUNS = 2000


def median_unbiased(statistic: float, observations: int, extend: bool = False) -> float:
    """Return the lambda whose median statistic equals the observed one.

    Beyond the table, lambda is capped, unless `extend` continues the table by simulation.
    """
    medians, scaled = EXP_WALD_MEDIANS, np.arange(len(EXP_WALD_MEDIANS), dtype=float)
    if extend and statistic > TABLE_END:
        beyond = scaled[-1] < GRID
        more = np.median(simulate_local_level(*TABLE_DESIGN)[beyond], axis=1)
        medians, scaled = np.maximum.accumulate(np.r_[medians, more]), np.r_[scaled, GRID[beyond]]
    return float(np.interp(statistic, medians, scaled)) / observations


@lru_cache(maxsize=4)
def simulate_local_level(T: int, trim: int, seed: int = 0) -> Array:
    """Simulate the statistic of white noise plus lambda times a random walk: (grid, runs)."""
    noise, steps = np.random.default_rng(seed).standard_normal((2, RUNS, T))
    walk, ones = steps.cumsum(axis=1) / T, np.ones((T, 1))
    return np.array(
        [exp_wald(wald_statistics(noise + size * walk, ones, trim=trim)) for size in GRID]
    )
