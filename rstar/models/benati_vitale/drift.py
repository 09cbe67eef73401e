"""The break tests behind the median-unbiased estimates (sections 3.1.1-3.1.3).

Each has its statistic on the data, its grid, and a simulator of the statistic at any drift.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from rstar.arrays import Array, square_root
from rstar.compiled import compiled
from rstar.inference import autoregression as ar
from rstar.inference.autoregression import is_stable
from rstar.inference.breaks import exp_wald, robust_wald_statistics, wald_statistics
from rstar.inference.simulated_median import Simulator
from rstar.inference.volatility import TRIM
from rstar.models.benati_vitale.filter import Theta
from rstar.models.benati_vitale.sample import Phillips, Sample

BURN_IN = 40  # quarters, for the simulated cycle
MAX_SIGMA_RSTAR = 100 * 1.5567e-6**0.5  # half a point a year


@dataclass(frozen=True)
class DriftTest:
    w: Array
    X: Array
    q: int  # the coefficients that may shift
    shape: Array  # (top, power): the grid is top x (even steps on [0, 1])^power
    simulator: Simulator

    def statistic(self, hac: bool) -> float:
        if not hac:
            return float(_statistics(self.w, self.X, self.q))
        return float(
            exp_wald(robust_wald_statistics(self.w, self.X, _trim(self.X, self.q), self.q))
        )

    def grid(self, points: int) -> Array:
        return self.shape[0] * np.linspace(0, 1, points) ** self.shape[1]


def _trim(X: Array, q: int) -> int:
    return max(int(TRIM * X.shape[-2]), q + 2)


def _statistics(w: Array, X: Array, q: int) -> Array:
    return exp_wald(wald_statistics(w, X, trim=_trim(X, q), q=q))


def phillips_curve(curve: Phillips) -> DriftTest:
    """Return the test for lambda: a shift in all the coefficients."""
    J = len(curve.b) - 3
    w, X = ar.regressors(curve.pi, J, curve.gaps)
    return DriftTest(
        w, X, J + 3, np.array([0.2, 1]), partial(_simulate_drift, curve.pi, J, curve.gaps)
    )


def univariate(y: Array) -> DriftTest:
    """Return Table 4's test: a shift in the intercept and the sum of the lags' coefficients."""
    lags = ar.order_by_aic(y)
    w, X = ar.regressors(y, lags)
    return DriftTest(
        w, ar.with_sum_first(X), 2, np.array([0.1, 1]), partial(_simulate_drift, y, lags, None)
    )


def _simulate_drift(
    y: Array, lags: int, gaps: Array | None, grid: Array, runs: int, random: np.random.Generator
) -> Array:
    w, X = ar.regressors(y, lags, gaps)
    T, k = X.shape
    b, e = ar.least_squares(w, X)
    sigma = np.sqrt(e @ e / (T - k))
    errors = sigma * random.standard_normal((runs, T))
    steps = sigma * random.standard_normal((runs, T, k)) @ square_root(np.linalg.inv(X.T @ X / T)).T
    statistics = []
    for size in grid:
        w, X = ar.regressors(ar.simulate(y[:lags], b, errors, size * steps, gaps), lags, gaps)
        statistics.append(
            _statistics(w, ar.with_sum_first(X), 2) if gaps is None else _statistics(w, X, k)
        )
    return np.array(statistics)


def trend_growth(growth: Array, p: Theta, sigma_yC: float) -> DriftTest:
    """Return the test for sigma_delta, on output growth. The grid is even in the variance."""
    test = univariate(growth)
    simulator = partial(_simulate_growth, len(growth), test.X.shape[1] - 1, p, sigma_yC)
    return DriftTest(test.w, test.X, 2, np.array([0.1 * p["sigma_yN"], 0.5]), simulator)


def _cycle(p: Theta, shocks: Array) -> Array:
    return ar.simulate(np.zeros(2), np.array([0, p["phi_1"], p["phi_2"]]), shocks)


def _simulate_growth(
    T: int,
    lags: int,
    p: Theta,
    sigma_yC: float,
    grid: Array,
    runs: int,
    random: np.random.Generator,
) -> Array:
    cycle = _cycle(p, sigma_yC * random.standard_normal((runs, BURN_IN + T)))
    steady = np.diff(cycle)[:, -T:] + p["sigma_yN"] * random.standard_normal((runs, T))
    walk = random.standard_normal((runs, T)).cumsum(axis=1)
    regressions = (ar.regressors(steady + size * walk, lags) for size in grid)
    return np.array([_statistics(w, ar.with_sum_first(X), 2) for w, X in regressions])


def natural_rate(sample: Sample, p: Theta, sigma_yC: float, sigma_pi: float) -> DriftTest:
    """Return the test for sigma_rstar: a shift in the mean of the ex post real rate."""
    simulator = partial(_simulate_real_rate, sample.phillips, p, sigma_yC, sigma_pi)
    return DriftTest(
        sample.ex_post,
        np.ones((len(sample.ex_post), 1)),
        1,
        np.array([MAX_SIGMA_RSTAR, 0.5]),
        simulator,
    )


def _simulate_real_rate(
    curve: Phillips,
    p: Theta,
    sigma_yC: float,
    sigma_pi: float,
    grid: Array,
    runs: int,
    random: np.random.Generator,
) -> Array:
    """With r_t = rN_{t-1} + pi_{t|t-1}, the ex post rate is rN_{t-1} less the surprise."""
    T, k = len(curve.gaps), len(curve.b)
    errors, shocks, steps = (
        random.standard_normal((runs, n)) for n in (T, BURN_IN + T, BURN_IN + T)
    )
    drift = (
        p["lambda_pi"] * curve.sigma * random.standard_normal((runs, T, k)) @ square_root(curve.Q).T
    )
    rate_gaps = -(np.roll(steps, 1, axis=1) + np.roll(steps, 2, axis=1))  # rN_{t-1} - rN_t, twice
    own, by_rate = _cycle(p, sigma_yC * shocks), _cycle(p, p["kappa"] * rate_gaps)
    walk = np.roll(steps, 1, axis=1)[:, -T:].cumsum(axis=1)
    statistics = []
    for size in grid:
        surprise = sigma_pi * errors
        gap = np.ascontiguousarray((own + size * by_rate)[:, -T - 2 :])
        _add_drift(surprise, gap, drift, curve.b, curve.pi[: k - 3].copy())
        statistics.append(_statistics(size * walk - surprise, np.ones((T, 1)), 1))
    return np.array(statistics)


@compiled
def _add_drift(surprise: Array, gap: Array, drift: Array, start: Array, first: Array) -> None:
    """Simulate inflation, and add the coefficients' step to its surprise. A step that would make
    inflation explosive is not taken."""
    J, k = len(first), len(start)
    z, work = np.ones(k), np.empty((2, J))
    for run in range(len(surprise)):
        xi = start.copy()
        for j in range(J):
            z[1 + j] = first[J - 1 - j]
        for t in range(surprise.shape[1]):
            z[k - 2], z[k - 1] = gap[run, t + 1], gap[run, t]
            for j in range(J):
                work[0, j] = xi[1 + j] + drift[run, t, 1 + j]
            taken, expected = 1.0 if is_stable(work) else 0.0, 0.0
            for j in range(k):
                expected += xi[j] * z[j]
                surprise[run, t] += taken * drift[run, t, j] * z[j]
                xi[j] += taken * drift[run, t, j]
            for j in range(J, 1, -1):
                z[j] = z[j - 1]
            z[1] = expected + surprise[run, t]
