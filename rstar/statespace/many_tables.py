"""The states' means for many data sets that have the same missing values.

The filter's covariances and gains do not depend on the observed values. So each model is filtered
once, and only the far cheaper recursions for the means run on every data set.
"""

from dataclasses import dataclass

import numpy as np

from rstar.arrays import Array
from rstar.statespace.kalman import StateSpace, gains


@dataclass(frozen=True)
class Means:
    """Each array has an axis of models and one of data sets in front."""

    filtered: Array  # (T, rows of W)
    smoothed: Array  # (T, rows of W)
    last_state: Array  # (n,)


def means(models: StateSpace, Y: Array, W: Array) -> Means:
    """Return those of W x, for a batch of models with one Z and no constants, and a batch of Y."""
    is_missing = np.isnan(Y)
    if (is_missing != is_missing[0]).any() or models.d is not None or models.c is not None:
        raise ValueError("the data sets must share their missing values, and need no constants")
    Z, F = models.Z, models.F
    PW, S, K = gains(models, Y[0], W)
    (count, T, m, n), sets = K.shape, len(Y)
    precision = np.divide(1, S, out=np.zeros_like(S), where=S > 0)
    used = [np.flatnonzero(row).tolist() for row in S.max(axis=0)]

    x = np.zeros((count, sets, n)) + models.x0[..., None, :]
    surprises = np.empty((T, m, count, sets))
    filtered = np.empty((count, sets, T, len(W)))
    for t in range(T):
        x = x @ np.swapaxes(F, -1, -2)
        for i in used[t]:
            surprises[t, i] = e = Y[:, t, i] - x @ Z[i]
            x += e[..., None] * K[:, None, t, i]
        filtered[:, :, t] = x @ W.T

    r = np.zeros_like(x)  # x(t|T) = x(t|t) + P(t|t) r, as in `kernels.backward_pass`
    smoothed = filtered.copy()
    for t in reversed(range(T)):
        smoothed[:, :, t] += r @ PW[:, t]
        for i in reversed(used[t]):
            weight = surprises[t, i] * precision[:, t, i, None] - (r @ K[:, t, i, :, None])[..., 0]
            r += weight[..., None] * Z[i]
        r = r @ F
    return Means(filtered, smoothed, x)
