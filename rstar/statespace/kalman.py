"""The Kalman filter and smoother that every model shares.

    Y_t = d_t + Z x_t + v_t          Var v_t = diag(R_t)
    x_t = c_t + F x_{t-1} + w_t      Var w_t = Q              t = 1..T

x_0 has mean x0 and covariance P0, so a prediction comes before the first observation. NaN in Y
is a missing observation. Q, P0 and R may be singular. Correlated measurement errors belong
in the state.

Any array may have one more axis in front, to run a batch of models or data sets in one call.
The results then have that axis too.
"""

from dataclasses import dataclass

import numpy as np

from rstar.arrays import Array
from rstar.statespace import kernels

_UNWANTED = np.empty((1, 0, 0))
_NO_LAST_STATE = np.empty((1, 0)), _UNWANTED


@dataclass(frozen=True)
class StateSpace:
    """With m observables and n states. A time axis of length one means "constant"."""

    Z: Array  # (m, n)
    R: Array  # (T or 1, m)
    F: Array  # (n, n)
    Q: Array  # (n, n)
    x0: Array  # (n,)
    P0: Array  # (n, n)
    d: Array | None = None  # (T or 1, m)
    c: Array | None = None  # (T or 1, n)


@dataclass(frozen=True)
class States:
    """`filtered` is conditioned on the data up to each date, `smoothed` on all of them."""

    filtered: Array  # (T, n)
    smoothed: Array  # (T, n)
    filtered_variance: Array  # (T, rows of W)
    smoothed_variance: Array  # (T, rows of W)
    # Each observation's surprise given all before it, those of its own date included, and the
    # variance of that surprise. Both are zero where it is missing or was already known.
    innovations: Array  # (T, m)
    innovation_variance: Array  # (T, m)
    log_likelihoods: Array  # (T,)


@dataclass(frozen=True)
class LastStates:
    """What each of a batch of models has learnt by the end of the data."""

    mean: Array  # (batch, n)
    covariance: Array  # (batch, n, n)
    log_likelihood: Array  # (batch,)


def log_likelihoods(model: StateSpace, Y: Array) -> Array:
    """Each date's term of the log likelihood."""
    arrays, batch = _conform(model, Y)
    ll = np.empty((batch or 1, Y.shape[-2]))
    kernels.likelihoods(*arrays, ll, _UNWANTED, _UNWANTED, *_NO_LAST_STATE)  # type: ignore[call-arg]
    return ll if batch else ll[0]


def last_states(model: StateSpace, Y: Array) -> LastStates:
    """The last state of each model, which costs no more than its likelihood."""
    arrays, batch = _conform(model, Y)
    B, n = batch or 1, model.F.shape[-1]
    ll = np.empty((B, Y.shape[-2]))
    x, P = np.empty((B, n)), np.empty((B, n, n))
    kernels.likelihoods(*arrays, ll, _UNWANTED, _UNWANTED, x, P)  # type: ignore[call-arg]
    return LastStates(x, P, ll.sum(axis=1))


def innovations(model: StateSpace, Y: Array) -> tuple[Array, Array, Array]:
    """For one model: the log likelihoods, innovations and their variances of `States`."""
    ll = np.empty((1, len(Y)))
    e, S = np.zeros((1, *Y.shape)), np.zeros((1, *Y.shape))
    kernels.likelihoods(*_conform(model, Y)[0], ll, e, S, *_NO_LAST_STATE)  # type: ignore[call-arg]
    return ll[0], e[0], S[0]


def smooth(model: StateSpace, Y: Array, W: Array | None = None) -> States:
    """One- and two-sided states, with the variances of W x (by default, of each state)."""
    (T, m), n = Y.shape[-2:], model.F.shape[-1]
    W = np.eye(n) if W is None else W
    arrays, batch = _conform(model, Y, W)
    B, q = batch or 1, W.shape[-2]
    ll = np.empty((B, T))
    paths = [np.zeros((B, T, width)) for width in (n, n, q, q, m, m)]
    kernels.states(*arrays, ll, *paths)  # type: ignore[call-arg]
    return States(*(result if batch else result[0] for result in (*paths, ll)))


def _conform(model: StateSpace, Y: Array, W: Array | None = None) -> tuple[list[Array], int]:
    """The kernels' arguments, and the size of the batch (0 for none).

    Compiled code does not check its indices, so every shape is checked here.
    """
    (T, m), n = Y.shape[-2:], model.F.shape[-1]
    d = np.zeros((1, m)) if model.d is None else model.d
    c = np.zeros((1, n)) if model.c is None else model.c
    wanted: list[tuple[str, Array, tuple[int, ...]]] = [
        ("Y", Y, (T, m)),
        ("d", d, (T, m)),
        ("Z", model.Z, (m, n)),
        ("R", model.R, (T, m)),
        ("c", c, (T, n)),
        ("F", model.F, (n, n)),
        ("Q", model.Q, (n, n)),
        ("x0", model.x0, (n,)),
        ("P0", model.P0, (n, n)),
    ]
    if W is not None:
        wanted.append(("W", W, (W.shape[-2], n)))
    arrays, batch = [], 0
    for name, array, shape in wanted:
        if array.ndim == len(shape):
            array = array[None]
        else:
            batch = max(batch, len(array))
        found = array.shape[1:]
        if found != shape and not (name in ("d", "R", "c") and found == (1, shape[1])):
            raise ValueError(f"{name} has shape {found}, but the model needs {shape}")
        array = np.ascontiguousarray(array, dtype=np.float64)
        arrays.append(array if array.flags.writeable else array.copy())  # one compiled signature
    if batch and any(len(array) not in (1, batch) for array in arrays):
        raise ValueError(f"batch axes must have length 1 or {batch}")
    return arrays, batch
