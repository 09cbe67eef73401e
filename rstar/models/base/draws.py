"""From draws of the parameters to the distribution of a model's quantities, and so to its bands.

Given the parameters each quantity is normal, so over the draws it is a mixture of normals. There
are two rules for its quantiles, and released results depend on which one a method uses: `quantile`
solves for them, and `simulated_percentiles` takes one random value for each draw.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from rstar.arrays import Array, Arrays
from rstar.inference.weighted import mixture_moments, mixture_quantile
from rstar.models.base.linear import SIDES, Side
from rstar.statespace.kalman import States


def moments(states: States, W: Array, levels: Array | float = 0.0) -> Array:
    """Return the means and variances of W x + levels, for one draw or a batch.

    The shape is (mean or variance, side, draws, T, quantities).
    """
    means = [x @ W.swapaxes(-1, -2) + levels for x in (states.filtered, states.smoothed)]
    variances = [states.filtered_variance, states.smoothed_variance]
    return np.reshape([means, variances], (2, len(SIDES), -1, *variances[0].shape[-2:]))


@dataclass(frozen=True)
class SmoothedDraws:
    """The quantities' means and variances by side, each as (draws, T, quantities)."""

    weights: Array
    means: Mapping[Side, Array]
    variances: Mapping[Side, Array]

    @classmethod
    def collect(cls, batches: Iterable[Array], weights: Array) -> Self:
        """Join the `moments` of successive batches, as they arrive, to save memory."""
        start = 0
        for batch in batches:
            if start == 0:
                joined = np.empty((2, len(SIDES), len(weights), *batch.shape[3:]))
            joined[:, :, start : start + batch.shape[2]] = batch
            start += batch.shape[2]
        assert start == len(weights)
        means, variances = (dict(zip(SIDES, each, strict=True)) for each in joined)
        return cls(weights, means, variances)

    def mean(self, side: Side) -> Array:
        return np.tensordot(self.weights, self.means[side], 1)

    def sd(self, t: int | slice = slice(None), quantity: int | slice = slice(None)) -> Array:
        """Return the two-sided standard deviation, by default of every quarter and quantity."""
        means = self.means["two_sided"][:, t, quantity]
        variances = self.variances["two_sided"][:, t, quantity]
        return mixture_moments(self.weights, means, variances)[1]

    def quantile(self, side: Side, quantity: int, percent: float) -> Array:
        """Return a quantile of one quantity in each quarter."""
        means = self.means[side][..., quantity].copy()
        variances = self.variances[side][..., quantity].copy()
        return mixture_quantile(self.weights, means, variances, percent / 100)

    def simulated_percentiles(self, levels: Sequence[float], seed: int) -> Array:
        """Return two-sided percentiles as (levels, T, quantities), for draws of equal weight."""
        means = self.means["two_sided"]
        noise = np.random.default_rng(seed).standard_normal(means.shape)
        return np.percentile(means + np.sqrt(self.variances["two_sided"]) * noise, levels, axis=0)


def equal_weights(count: int) -> Array:
    return np.full(count, 1 / count)


def columns_by_quantity(names: Iterable[str], paths: Arrays) -> Arrays:
    """Split (T, quantities) arrays into columns. A quantity's name replaces {} in each key."""
    return {
        pattern.format(name): path[:, j]
        for j, name in enumerate(names)
        for pattern, path in paths.items()
    }
