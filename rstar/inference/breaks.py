"""Tests for a shift in a regression's intercept at an unknown date.

For each date i, W_i is the squared t statistic of a dummy that is one after the first i
observations. Andrews and Ploberger (1994) sum them up as

    EW = ln mean exp(W_i / 2)        MW = mean W_i        QLR = max W_i
"""

from dataclasses import dataclass

import numpy as np

from rstar.arrays import Array


@dataclass(frozen=True)
class BreakTest:
    exp_wald: float
    mean_wald: float
    qlr: float


def break_test(w: Array, X: Array, weights: Array | None = None, trim: int = 4) -> BreakTest:
    """Test w = X b + e for a shift, leaving `trim` observations on each side of it."""
    W = wald_statistics(w, X, weights, trim)
    peak = W.max()
    exp_wald = peak / 2 + np.log(np.mean(np.exp((W - peak) / 2)))
    return BreakTest(float(exp_wald), float(W.mean()), float(peak))


def wald_statistics(w: Array, X: Array, weights: Array | None = None, trim: int = 4) -> Array:
    """Every W_i at once. With X partialled out, each regression is a sum from date i on.

    The residual variance divides by the sum of the weights, less the number of coefficients.
    """
    n, k = X.shape
    omega = np.ones(n) if weights is None else weights
    root = np.sqrt(omega)
    U, singular, _ = np.linalg.svd(X * root[:, None], full_matrices=False)
    U = U[:, singular > 1e-11 * singular[0]]  # a regressor may be constant, like the intercept
    e = root * w - U @ (U.T @ (root * w))

    def from_date_on(values: Array) -> Array:
        return np.cumsum(values[::-1], axis=0)[::-1][trim : n - trim + 1]

    dummy_variation = from_date_on(omega) - (from_date_on(U * root[:, None]) ** 2).sum(axis=1)
    explained = from_date_on(root * e) ** 2 / dummy_variation
    if e @ e <= 1e-20 * (omega @ w**2):  # a perfect fit leaves only rounding error to test
        return np.zeros(len(explained))
    unexplained = np.maximum(e @ e - explained, 1e-16 * (e @ e))
    W: Array = explained / (unexplained / (omega.sum() - k - 1))
    return W
