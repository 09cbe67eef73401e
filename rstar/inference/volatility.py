"""Breaks in the variance of an autoregression's innovations.

The test is exp-Wald on the absolute residuals, with its p-value from a bootstrap of the whole
autoregression (Diebold and Chen 1996). Breaks are found one at a time (Bai 1997): each splits
its sample, and both parts are tested again.
"""

from dataclasses import dataclass

import numpy as np

from rstar.arrays import Array
from rstar.inference import autoregression as ar
from rstar.inference.breaks import exp_wald, wald_statistics

TRIM = 0.15
SHORTEST_REGIME = 12  # quarters
BAI_90 = 7.687  # the 95th percentile of the break date's limiting distribution


@dataclass(frozen=True)
class Break:
    position: int  # in the series, of the first observation after the break
    half_width: int  # of its 90 percent interval
    statistic: float
    p_value: float


def find_breaks(y: Array, level: float, runs: int, random: np.random.Generator) -> list[Break]:
    lags = ar.order_by_aic(y)

    def within(start: int, end: int) -> list[Break]:
        if end - start < 3 * SHORTEST_REGIME:
            return []
        candidate = variance_break(y[start - lags : end], lags, runs, random)
        if candidate.p_value >= level:
            return []
        position = start - lags + candidate.position
        here = Break(position, candidate.half_width, candidate.statistic, candidate.p_value)
        return [*within(start, position), here, *within(position, end)]

    return within(lags, len(y))


def variance_break(y: Array, lags: int, runs: int, random: np.random.Generator) -> Break:
    b, e = ar.least_squares(*ar.regressors(y, lags))
    n = len(e)
    trim = max(int(TRIM * n), SHORTEST_REGIME)
    ones = np.ones((n, 1))
    W = wald_statistics(abs(e), ones, trim=trim)
    copies = ar.simulate(y[:lags], b, random.choice(e, (runs, n)))
    _, residuals = ar.least_squares(*ar.regressors(copies, lags))
    null = exp_wald(wald_statistics(abs(residuals), ones, trim=trim))

    position = trim + int(W.argmax())
    before, after = abs(e[:position]), abs(e[position:])
    variance = (position * before.var() + (n - position) * after.var()) / n
    half_width = min(
        n, int(BAI_90 * variance / max((before.mean() - after.mean()) ** 2, 1e-300)) + 1
    )
    return Break(
        lags + position, half_width, float(exp_wald(W)), float(np.mean(null >= exp_wald(W)))
    )
