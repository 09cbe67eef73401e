"""Median-unbiased estimation by simulation (Stock and Watson 1996).

The break statistic is simulated at each point of a grid, and the estimate is where its median
equals the one seen, by interpolation. Every point uses the same random numbers.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit

from rstar.arrays import Array
from rstar.parallel import Executor

# From the grid, a number of runs and a generator: the statistics, (grid points, runs).
Simulator = Callable[[Array, int, np.random.Generator], Array]

CHUNK = 250  # runs in a task; fixed, so that results do not depend on the number of jobs


def simulate_statistics(
    simulator: Simulator,
    grid: Array,
    runs: int,
    seed: tuple[int, ...],
    executor: Executor,
    label: str,
) -> Array:
    tasks = [(first, min(CHUNK, runs - first)) for first in range(0, runs, CHUNK)]
    return np.hstack(
        list(executor.in_processes(partial(_chunk, simulator, grid, seed), tasks, label))
    )


def _chunk(
    simulator: Simulator, grid: Array, seed: tuple[int, ...], task: tuple[int, int]
) -> Array:
    first, runs = task
    return simulator(grid, runs, np.random.default_rng([*seed, first]))


def invert(statistic: float, simulated: Array, grid: Array) -> dict[str, Array]:
    """Return the estimate, the p-value of no drift, and the probability of each grid point."""
    exceeding = (simulated > statistic).mean(axis=1)
    medians = np.maximum.accumulate(np.median(simulated, axis=1))
    return {
        "statistic": np.array(statistic),
        "p_value": exceeding[0],
        "estimate": np.array(np.interp(statistic, medians, grid)),
        "grid": grid,
        "probability": deconvolute(exceeding),
    }


def deconvolute(exceeding: Array) -> Array:
    """Return the probability of each grid point x. Mass beyond the grid's end is dropped.

    P(statistic > the one seen | x) is x's distribution function, since tests and intervals are
    dual. A logistic curve smooths it.
    """
    x = np.linspace(0, 1, len(exceeding))
    fit = least_squares(
        lambda p: expit(p[0] + p[1] * x) - exceeding, [0, 1], bounds=([-30, 1e-6], [30, 500])
    )
    mass = np.diff(expit(fit.x[0] + fit.x[1] * x), prepend=0)
    return mass / mass.sum() if exceeding.any() else np.eye(len(x))[-1]
