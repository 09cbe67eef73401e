"""How uncertain the lambdas are, from simulations of their break statistic.

The statistic rises with lambda, so P(statistic > the one seen | lambda) is a distribution function
for lambda, and its percentiles are the ends of a confidence interval (Stock and Watson 1998).
"""

from dataclasses import dataclass

import numpy as np

from rstar.arrays import Array
from rstar.inference.breaks import TRIM
from rstar.inference.median_unbiased import GRID, simulate_local_level
from rstar.models.hlw.ratios import Record
from rstar.models.hlw.sample import Sample
from rstar.models.hlw.settings import Settings

PAIRS = 20  # of lambdas, behind the bands


@dataclass(frozen=True)
class Ratio:
    """A lambda that was given, not tested for, has a grid of one point."""

    grid: Array
    cdf: Array

    def quantile(self, levels: Array) -> Array:
        return np.interp(levels, self.cdf, self.grid)


def ratios(
    records: dict[str, Record], sample: Sample, settings: Settings, seed: int
) -> dict[str, Ratio]:
    found = {}
    for name, record in records.items():
        if "break_test" not in record:
            found[name] = Ratio(np.array([record[name]]), np.ones(1))
            continue
        T = sample.T - (name == "lambda_g")  # growth loses a quarter
        simulated = simulate_local_level(T, TRIM, seed)
        cdf = (simulated > record["break_test"]["exp_wald"]).mean(axis=1)
        grid = np.clip(GRID / T, *settings.limits(name, 0, np.inf))
        found[name] = Ratio(grid, np.maximum.accumulate(cdf))
    return found


def intervals(found: dict[str, Ratio]) -> dict[str, list[float]]:
    """90 percent."""
    ends = np.array([0.05, 0.95])
    return {name: one.quantile(ends).tolist() for name, one in found.items() if len(one.grid) > 1}


def pairs(found: dict[str, Ratio], seed: int) -> Array:
    """Evenly spaced percentiles of each lambda, matched at random: a Latin hypercube."""
    random, levels = np.random.default_rng([seed, 1]), (np.arange(PAIRS) + 0.5) / PAIRS
    return np.column_stack([one.quantile(random.permutation(levels)) for one in found.values()])
