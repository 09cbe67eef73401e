"""How uncertain the lambdas are, from simulations of their break statistic.

The statistic rises with lambda, so P(statistic > the one seen | lambda) is a distribution function
for lambda, and its percentiles are the ends of a confidence interval (Stock and Watson 1998).
"""

from dataclasses import dataclass

import numpy as np

from rstar.arrays import Array
from rstar.inference.breaks import TRIM, BreakTest
from rstar.inference.median_unbiased import GRID, simulate_local_level
from rstar.models.hlw.records import FirstStage, SecondStage
from rstar.models.hlw.sample import Sample
from rstar.models.hlw.settings import Settings

PAIRS = 20  # of lambdas, behind the bands


@dataclass(frozen=True)
class Ratio:
    """A lambda's distribution. A lambda that the user gave has a grid of one point."""

    grid: Array
    cdf: Array

    def quantile(self, levels: Array) -> Array:
        return np.interp(levels, self.cdf, self.grid)


Tested = dict[str, tuple[float, BreakTest | None]]  # each lambda, and the test that gave it


def tested_ratios(first: FirstStage, second: SecondStage, settings: Settings) -> Tested:
    """Return both lambdas with their tests. Where sigma_g is free, stage 1's test plays no part."""
    return {
        "lambda_g": (first.lambda_g, None if settings.free_sigma_g else first.break_test),
        "lambda_z": (second.lambda_z, second.break_test),
    }


def distributions(
    tested: Tested, sample: Sample, settings: Settings, seed: int
) -> dict[str, Ratio]:
    """Return each lambda's distribution, from simulations at the sample's length."""
    ratios = {}
    for name, (value, test) in tested.items():
        if test is None:
            ratios[name] = Ratio(np.array([value]), np.ones(1))
            continue
        T = sample.T - 1 if name == "lambda_g" else sample.T  # growth loses a quarter
        cdf = (simulate_local_level(T, TRIM, seed) > test.exp_wald).mean(axis=1)
        grid = np.clip(GRID / T, *settings.limits(name, 0, np.inf))
        ratios[name] = Ratio(grid, np.maximum.accumulate(cdf))
    return ratios


def intervals(ratios: dict[str, Ratio]) -> dict[str, list[float]]:
    """Return the 90 percent interval of each lambda that was estimated."""
    ends = np.array([0.05, 0.95])
    return {
        name: ratio.quantile(ends).tolist() for name, ratio in ratios.items() if len(ratio.grid) > 1
    }


def pairs(ratios: dict[str, Ratio], seed: int) -> Array:
    """Return evenly spaced percentiles of each lambda, matched at random: a Latin hypercube."""
    random = np.random.default_rng([seed, 1])
    levels = (np.arange(PAIRS) + 0.5) / PAIRS
    return np.column_stack(
        [ratio.quantile(random.permutation(levels)) for ratio in ratios.values()]
    )
