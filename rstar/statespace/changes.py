"""The error of a state's change between any date and the last, given all the data.

    Var(s_T - s_t) = V_T + V_t - 2 C_t          s = w x,  V_t = Var s_t,  C_t = Cov(s_t, s_T)

One more pass of the smoother gives every C_t. Set all data and constants to zero, and observe
s_T = 1 with an error of variance one. The smoothed s_t is then C_t / (V_T + 1).
"""

from dataclasses import replace

import numpy as np

from rstar.arrays import Array
from rstar.statespace.kalman import StateSpace, smooth


def change_variances(model: StateSpace, Y: Array, w: Array, V: Array) -> Array:
    """Return Var(s_T - s_t) for each t. V holds the smoothed variances, of one model or a batch."""
    T, m = Y.shape[-2:]
    n = len(w)
    probe = np.full((*Y.shape[:-1], m + 1), np.nan)
    probe[..., :m] = 0 * Y
    probe[..., T - 1, m] = 1
    Z = np.concatenate([model.Z, np.broadcast_to(w, (*model.Z.shape[:-2], 1, n))], axis=-2)
    R = np.concatenate([model.R, np.ones((*model.R.shape[:-1], 1))], axis=-1)
    centred = replace(model, Z=Z, R=R, x0=np.zeros(n), c=None, d=None)
    response = smooth(centred, probe, np.zeros((0, n))).smoothed @ w
    V_T = V[..., -1:]
    variances: Array = np.maximum(V_T + V - 2 * response * (V_T + 1), 0)
    variances[..., -1] = 0
    return variances
