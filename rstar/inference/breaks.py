"""Tests for a shift in a regression's coefficients at an unknown date.

For each date i, W_i is the Wald statistic for a shift, after the first i observations, in the
coefficients of X's first q columns. Andrews and Ploberger (1994) sum them up as

    EW = ln mean exp(W_i / 2)        MW = mean W_i        QLR = max W_i
"""

import math
from dataclasses import dataclass

import numpy as np

from rstar.arrays import Array
from rstar.compiled import compiled

TRIM = 4  # observations left on each side, as HLW leave them


@dataclass(frozen=True)
class BreakTest:
    exp_wald: float
    mean_wald: float
    qlr: float


def break_test(w: Array, X: Array, weights: Array | None = None, trim: int = TRIM) -> BreakTest:
    """Test the first column's coefficient, leaving `trim` observations on each side."""
    W = wald_statistics(w, X, weights, trim)
    return BreakTest(float(exp_wald(W)), float(W.mean()), float(W.max()))


def exp_wald(W: Array) -> Array:
    peak = W.max(axis=-1)
    return peak / 2 + np.log(np.mean(np.exp((W - peak[..., None]) / 2), axis=-1))


def wald_statistics(
    w: Array, X: Array, weights: Array | None = None, trim: int = TRIM, q: int = 1
) -> Array:
    """Return every W_i, for one regression or a batch of them (which may share X).

    The residual variance divides by the sum of the weights, less the number of coefficients.
    """
    n, k = X.shape[-2:]
    if weights is not None:
        w, X = w * np.sqrt(weights), X * np.sqrt(weights)[:, None]
    batch = np.array(w, float, order="C", ndmin=2)
    W = np.zeros((len(batch), n - 2 * trim + 1))
    freedom = (n if weights is None else weights.sum()) - k - q
    _walds(batch, np.ascontiguousarray(X, float).reshape(-1, n, k), q, trim, float(freedom), W)
    return W if w.ndim == 2 else W[0]


@compiled
def _walds(w: Array, X: Array, q: int, trim: int, freedom: float, W: Array) -> None:
    """Fill W. With X orthonormal and partialled out, each date's regression is a running sum."""
    n, k = X.shape[1:]
    U, S, s, L = np.empty((k + 1, n)), np.empty((q, k)), np.empty(q), np.empty((q + 1, q))
    for b in range(len(w)):
        for t in range(n):
            U[k, t] = w[b, t]
            for j in range(k):
                U[j, t] = X[min(b, len(X) - 1), t, j]
        if not _orthonormalise(U):  # a perfect fit leaves only rounding error to test
            continue
        S[:], s[:] = 0.0, 0.0
        for t in range(n - 1, trim - 1, -1):
            for i in range(q):
                s[i] += U[i, t] * U[k, t]
                for j in range(k):
                    S[i, j] += U[i, t] * U[j, t]
            if t > n - trim:
                continue
            explained = 0.0  # s' (S - S S')^-1 s, by Cholesky with s as a last row
            for j in range(q):
                for i in range(j, q + 1):
                    value = s[j]
                    if i < q:
                        value = S[i, j]
                        for m in range(k):
                            value -= S[i, m] * S[j, m]
                    for m in range(j):
                        value -= L[i, m] * L[j, m]
                    L[i, j] = math.sqrt(max(value, 1e-14)) if i == j else value / L[j, j]
                explained += L[q, j] ** 2
            W[b, t - trim] = freedom * explained / max(1 - explained, 1e-16)


@compiled
def _orthonormalise(U: Array) -> bool:
    """Apply Gram-Schmidt to the rows. A dependent row becomes zero; return False if the last is."""
    rows, n = U.shape
    after = 0.0
    for i in range(rows):
        before = 0.0
        for t in range(n):
            before += U[i, t] ** 2
        for j in range(i):
            overlap = 0.0
            for t in range(n):
                overlap += U[i, t] * U[j, t]
            for t in range(n):
                U[i, t] -= overlap * U[j, t]
        after = 0.0
        for t in range(n):
            after += U[i, t] ** 2
        after = 1 / math.sqrt(after) if after > 1e-20 * before else 0.0
        for t in range(n):
            U[i, t] *= after
    return after > 0


def robust_wald_statistics(w: Array, X: Array, trim: int, q: int) -> Array:
    """Return the Wald statistics with `hac_covariance`, for errors that are not white noise."""
    n, W = len(w), []
    for i in range(trim, n - trim + 1):
        b, V = hac_covariance(w, np.column_stack([X[:, :q] * (np.arange(n) >= i)[:, None], X]))
        W.append(b[:q] @ np.linalg.pinv(V[:q, :q], hermitian=True) @ b[:q])
    return np.array(W)


def hac_covariance(w: Array, X: Array) -> tuple[Array, Array]:
    """Return OLS coefficients and their HAC covariance, as in Andrews (1991).

    The kernel is quadratic-spectral, with an AR(1) bandwidth. Residuals are divided by one less
    their leverage, since a regime may be short.
    """
    n = len(X)
    projection = np.linalg.pinv(X)
    b = projection @ w
    e = w - X @ b
    scores = X * e[:, None] / np.maximum(np.linalg.norm(X, axis=0), 1e-300)
    past, now = scores[:-1], scores[1:]
    rho = np.clip((past * now).sum(axis=0) / ((past**2).sum(axis=0) + 1e-300), -0.97, 0.97)
    size = ((now - rho * past) ** 2).mean(axis=0) ** 2 / (1 - rho) ** 4
    alpha = (4 * rho**2 * size / (1 - rho) ** 4).sum() / (size.sum() + 1e-300)
    x = 6 * np.pi / 5 * np.arange(1, n) / max(1.3221 * (alpha * n) ** 0.2, 1e-6)
    kernel = np.r_[1, 3 * (np.sin(x) / x - np.cos(x)) / x**2]
    weighted = projection * e / np.maximum(1 - (X * projection.T).sum(axis=1), 1e-6)
    lags = abs(np.subtract.outer(np.arange(n), np.arange(n)))
    return b, weighted @ kernel[lags] @ weighted.T
