"""How one date's estimate of w'x depends on each input, in one pass each way.

Trying every observation in turn would take a run of the filter for each. But with e the filter's
innovations, S their variances and K the gains,

    w'x(t|T) = w'x(t|t) + sum_{s>t} a_s e_s         a_s = Cov(w'x_t, e_s) / S_s

and the filter, which makes x(t|t) and e, is a linear recursion. Running its transpose backwards
gives every weight at once. The models may be a batch.
"""

from dataclasses import dataclass

import numpy as np

from rstar.arrays import Array
from rstar.statespace import kalman
from rstar.statespace.kalman import StateSpace


@dataclass(frozen=True)
class Weights:
    """The estimate is the sum of these times Y - d, c and x0. A missing value has no weight."""

    Y: Array  # (T, m)
    c: Array  # (T, n)
    x0: Array  # (n,)

    def by_date(self, model: StateSpace, Y: Array) -> Array:
        """Return what each date's inputs add to the estimate, for other values of Y, d and c."""
        surplus = np.nan_to_num(Y - (0 if model.d is None else model.d))
        drift = 0 if model.c is None else model.c
        return (self.Y * surplus).sum(axis=-1) + (self.c * drift).sum(axis=-1)


def weights(
    model: StateSpace, Y: Array, w: Array, t: int, two_sided: bool, a: Array | float = 0.0
) -> Weights:
    """Return the weights in w'x(t|T) or w'x(t|t), plus the sum of `a` times the innovations."""
    P, K, S = kalman.gains(model, Y)
    T, m = S.shape[-2:]
    a = a + np.zeros(S.shape)
    Z, F = model.Z, model.F

    covariance = _times(P[..., t, :, :], w)  # of w'x_t with the error in the latest state
    for s in range(t + 1, T if two_sided else 0):
        covariance = _times(F, covariance)
        for i in range(m):
            with_e = (Z[..., i, :] * covariance).sum(axis=-1)
            a[..., s, i] += with_e / np.where(S[..., s, i] > 0, S[..., s, i], np.inf)
            covariance = covariance - K[..., s, i, :] * with_e[..., None]

    on_Y, on_c = np.zeros(S.shape), np.zeros(P.shape[:-1])
    on_x = np.zeros(covariance.shape)
    for s in reversed(range(T)):
        on_x = on_x + w * (s == t)
        for i in reversed(range(m)):
            on_Y[..., s, i] = a[..., s, i] + (K[..., s, i, :] * on_x).sum(axis=-1)
            on_x = on_x - Z[..., i, :] * on_Y[..., s, i, None]
        on_c[..., s, :] = on_x
        on_x = _times(F.swapaxes(-1, -2), on_x)
    return Weights(on_Y, on_c, on_x)


def _times(A: Array, x: Array) -> Array:
    return (A @ x[..., None])[..., 0]
