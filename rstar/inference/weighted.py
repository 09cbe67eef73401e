"""Weighted draws: how to represent all of them by a few, and quantiles of their mixture."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from rstar.arrays import Array

NO_SPREAD = 1e-9  # a standard deviation that is only rounding


def matching_weights(features: Array, means: Array, weights: Array | None = None) -> Array:
    """Return weights under which the features have these means, by regression. They sum to one.

    They are the nearest such weights to the given ones, or to equal ones. A few may be negative.
    """
    weights = np.full(len(features), 1 / len(features)) if weights is None else weights
    centred = features - weights @ features
    spread = np.sqrt(weights @ centred**2)
    varies = spread > NO_SPREAD
    z = centred[:, varies] / spread[varies]
    shortfall = (means - weights @ features)[varies] / spread[varies]
    slopes = np.linalg.lstsq((z.T * weights) @ z, shortfall, rcond=1e-9)[0]
    matched: Array = weights * (1 + z @ slopes)
    return matched


def resample(weights: Array, count: int) -> NDArray[np.intp]:
    """Return the indices of the draws at `count` even steps of the cumulated weight."""
    cumulated = np.cumsum(weights)
    return np.searchsorted(cumulated, (np.arange(count) + 0.5) / count * cumulated[-1])


def mixture_moments(weights: Array, means: Array, variances: Array) -> tuple[Array, Array]:
    """Return the mean and standard deviation of a mixture, whose parts run along the first axis."""
    mean = np.tensordot(weights, means, 1)
    variance = np.tensordot(weights, variances + (means - mean) ** 2, 1)
    return mean, np.sqrt(np.maximum(variance, 0))


def mixture_quantile(weights: Array, means: Array, variances: Array, probability: float) -> Array:
    """Return a quantile of a mixture of normals for each column, by Newton's method."""
    mean, sd = mixture_moments(weights, means, variances)
    sds = np.sqrt(np.maximum(variances, NO_SPREAD**2))
    x = mean + ndtri(probability) * sd
    low, high = (bound(means + ndtri(probability) * sds, axis=0) for bound in (np.min, np.max))
    for _ in range(60):
        z = (x - means) / sds
        excess = weights @ ndtr(z) - probability
        density = weights @ (np.exp(-z * z / 2) / sds) / np.sqrt(2 * np.pi)
        low, high = np.where(excess < 0, x, low), np.where(excess > 0, x, high)
        newton = x - excess / np.maximum(density, 1e-300)
        # Where that would leave the bracket, halve the bracket instead.
        x, before = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2), x
        if (abs(x - before) <= 3e-3 * sd + NO_SPREAD).all():  # the error is then its square
            break
    quantile: Array = x
    return quantile
