"""Autoregressions, one or a batch, and their simulation with drifting coefficients."""

import numpy as np

from rstar.arrays import Array
from rstar.compiled import compiled


def regressors(y: Array, lags: int, extra: Array | None = None) -> tuple[Array, Array]:
    """Return y without its first lags, and its regressors: a constant, the lags and `extra`."""
    w = y[..., lags:]
    X = np.ones((*w.shape, 1 + lags + (0 if extra is None else extra.shape[1])))
    for j in range(1, lags + 1):
        X[..., j] = y[..., lags - j : -j]
    if extra is not None:
        X[..., 1 + lags :] = extra
    return w, X


def with_sum_first(X: Array) -> Array:
    """Return X transformed so that the second coefficient is the sum of the lags' coefficients."""
    return np.concatenate([X[..., :2], np.diff(X[..., 1:], axis=-1)], axis=-1)


def least_squares(w: Array, X: Array) -> tuple[Array, Array]:
    """Return the coefficients and the residuals."""
    Xt = np.swapaxes(X, -1, -2)
    b = np.asarray(np.linalg.solve(Xt @ X, Xt @ w[..., None]), float)
    return b[..., 0], w - (X @ b)[..., 0]


def order_by_aic(y: Array, most: int = 8) -> int:
    w, X = regressors(y, min(most, len(y) // 8))
    fits = [least_squares(w, X[:, : 1 + p])[1] for p in range(1, X.shape[1])]
    return 1 + int(np.argmin([np.log(e @ e) + 2 * p / len(w) for p, e in enumerate(fits)]))


def simulate(
    first: Array, b: Array, errors: Array, drift: Array | None = None, extra: Array | None = None
) -> Array:
    """Simulate a batch of y_t = b_t'(1, its lags, extra_t) + error_t, b_t = b_{t-1} + drift_t.

    `first` has a starting value for each lag. A step of drift that would make y explosive is
    skipped.
    """
    y = np.hstack([np.tile(first, (len(errors), 1)), errors])
    drift = np.zeros((1, errors.shape[1], len(b))) if drift is None else drift
    extra = np.zeros((errors.shape[1], 0)) if extra is None else extra
    _recurse(y, np.array(b), np.ascontiguousarray(drift), np.ascontiguousarray(extra))
    return y


@compiled
def _recurse(y: Array, start: Array, drift: Array, extra: Array) -> None:
    lags = y.shape[1] - len(extra)
    work = np.empty((2, lags))
    for run in range(len(y)):
        b, row = start.copy(), min(run, len(drift) - 1)
        for t in range(len(extra)):
            for j in range(lags):
                work[0, j] = b[1 + j] + drift[row, t, 1 + j]
            taken, value = 1.0 if is_stable(work) else 0.0, y[run, lags + t]
            for j in range(len(b)):
                b[j] += taken * drift[row, t, j]
                value += b[j] * (
                    1.0 if j == 0 else y[run, lags + t - j] if j <= lags else extra[t, j - lags - 1]
                )
            y[run, lags + t] = value


@compiled
def is_stable(work: Array) -> bool:
    """Whether the autoregression in row 0 has all its partial autocorrelations inside (-1, 1)."""
    for order in range(work.shape[1], 0, -1):
        last = work[0, order - 1]
        if abs(last) >= 1:
            return False
        for j in range(order - 1):
            work[1, j] = (work[0, j] + last * work[0, order - 2 - j]) / (1 - last * last)
        for j in range(order - 1):
            work[0, j] = work[1, j]
    return True
