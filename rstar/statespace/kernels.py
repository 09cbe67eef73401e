"""The compiled loops of the Kalman filter and smoother. `kalman.py` states the model.

Observations are taken one at a time (Durbin and Koopman 2012, section 6.4). Nothing is then
inverted but a scalar, so missing values and singular covariances need no special path. Zeros in
F and Z are skipped, since most of their cells only shift lags.

Every array has a leading axis of models, and d, R and c then have an axis of time. Either
may have length one, for "the same throughout".
"""

import math

import numpy as np
from numpy.typing import NDArray

from rstar.arrays import Array
from rstar.compiled import compiled

Sparse = tuple[NDArray[np.uint64], NDArray[np.uint64], Array]

# A forecast variance below this share of the state's variance is rounding error.
SINGULAR = 1e-13


@compiled
def _at(A: Array, index: int) -> Array:
    row: Array = A[min(index, len(A) - 1)]
    return row


@compiled
def nonzeros(A: Array) -> Sparse:
    """Rows, columns and values. Entry i is the first of row i, or zero; the rest follow."""
    n = len(A)
    rows, columns = np.empty(n * n, np.uint64), np.empty(n * n, np.uint64)
    values = np.zeros(n * n)
    count = n
    for i in range(n):
        rows[i], columns[i] = i, 0
        for j in range(n):
            if A[i, j] != 0:
                at = i if values[i] == 0 else count
                rows[at], columns[at], values[at] = i, j, A[i, j]
                count += at == count
    return rows[:count], columns[:count], values[:count]


@compiled
def _spans(A: Array) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """Each row's range of columns, without the zeros at its ends."""
    first, last = np.zeros(len(A), np.uint64), np.zeros(len(A), np.uint64)
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            if A[i, j] != 0:
                first[i], last[i] = (first[i] if last[i] else np.uint64(j)), j + 1
    return first, last


@compiled
def propagate(A: Sparse, Q: Array, x: Array, P: Array, Ax: Array, AP: Array) -> None:
    """x <- A x and P <- A P A' + Q, in place. Ax and AP are scratch space."""
    rows, columns, values = A
    n = len(x)
    for i in range(n):
        column, value = columns[i], values[i]
        Ax[i] = value * x[column]
        for j in range(n):
            AP[i, j] = value * P[column, j]
    for k in range(n, len(values)):
        row, column, value = rows[k], columns[k], values[k]
        Ax[row] += value * x[column]
        for j in range(n):
            AP[row, j] += value * P[column, j]
    for i in range(n):
        column, value = columns[i], values[i]
        x[i] = Ax[i]
        for j in range(n):
            P[i, j] = Q[i, j] + value * AP[j, column]
    for k in range(n, len(values)):
        row, column, value = rows[k], columns[k], values[k]
        for j in range(n):
            P[row, j] += value * AP[j, column]


@compiled
def _propagate_dense(A: Array, Q: Array, x: Array, P: Array, Ax: Array, AP: Array) -> None:
    """The same by BLAS, which wins when A has few zeros."""
    np.dot(A, x, Ax)
    np.dot(A, P, AP)
    np.dot(AP, A.T, P)
    for i in range(len(x)):
        x[i] = Ax[i]
        for j in range(i + 1):
            P[i, j] = P[j, i] = P[i, j] + Q[i, j]


@compiled
def update(
    y: float, Z: Array, i: int, first: np.uint64, last: np.uint64, noise: float, spread: float,
    x: Array, P: Array, PZ: Array,
) -> tuple[float, float, float]:  # fmt: skip
    """Learn from y = Z[i] x + noise, in place. Z[i] is zero outside `first` to `last`.

    Returns the forecast error, its variance S and its log likelihood. The gain is PZ / S. S is
    zero for an observation that was already known, to the precision that P's trace `spread` allows.
    """
    n = len(x)
    e = y
    signal = size = 0.0
    for k in range(n):
        Pz = 0.0
        for j in range(first, last):
            Pz += P[k, j] * Z[i, j]
        PZ[k] = Pz
        e -= Z[i, k] * x[k]
        signal += Z[i, k] * Pz
        size += Z[i, k] * Z[i, k]
    S = signal + noise
    if noise == 0 and SINGULAR * size * spread >= S:
        return 0.0, 0.0, -math.inf if abs(e) > 1e-6 * (1 + abs(y)) else 0.0
    precision = 1 / S
    for k in range(n):
        K = PZ[k] * precision
        x[k] += K * e
        for j in range(n):
            P[k, j] -= K * PZ[j]
    return e, S, -0.5 * (math.log(2 * math.pi * S) + e * e * precision)


@compiled
def _filter(
    Y: Array, d: Array, Z: Array, R: Array, c: Array, F: Array, Q: Array, x0: Array, P0: Array,
    ll: Array, xs: Array, Ps: Array, es: Array, Ss: Array, Ks: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """Fill ll with each date's log likelihood and, unless they are empty, the other arrays.

    They take the filtered state and covariance, and each observation's forecast error, its
    variance and the gain. The variance is left at zero for an observation that tells nothing.
    Returns the last state and its covariance.
    """
    T, m = Y.shape
    n = len(x0)
    keep = len(xs) > 0
    sparse_F = nonzeros(F)
    x, P = x0.copy(), P0.copy()
    first, last = _spans(Z)
    PZ, scratch = np.empty(n), np.empty((n, n))
    for t in range(T):
        if len(sparse_F[2]) > 4 * n:
            _propagate_dense(F, Q, x, P, PZ, scratch)
        else:
            propagate(sparse_F, Q, x, P, PZ, scratch)
        spread = 0.0
        for j in range(n):
            x[j] += c[min(t, len(c) - 1), j]
            spread += P[j, j]
        total = 0.0
        for i in range(m):
            if math.isnan(Y[t, i]):
                continue
            y, noise = Y[t, i] - d[min(t, len(d) - 1), i], R[min(t, len(R) - 1), i]
            e, S, term = update(y, Z, i, first[i], last[i], noise, spread, x, P, PZ)
            total += term
            if S == 0:
                continue
            if len(es):
                es[t, i], Ss[t, i] = e, S
            if keep:
                for k in range(n):
                    Ks[t, i, k] = PZ[k] / S
        ll[t] = total
        if keep:
            for k in range(n):
                xs[t, k] = x[k]
                for j in range(n):
                    Ps[t, k, j] = P[k, j]
    return x, P


@compiled
def backward_pass(
    Z: Array, F: Array, W: Array, xs: Array, Ps: Array, es: Array, Ss: Array, Ks: Array,
    smoothed: Array, filtered_variance: Array, smoothed_variance: Array,
) -> None:  # fmt: skip
    """x(t|T) = x(t|t) + P(t|t) r and P(t|T) = P(t|t) - P(t|t) N P(t|t). Z and W vary with t."""
    T, m, n = Ks.shape
    transposed_F = nonzeros(F.T.copy())
    first, last = _spans(W[0])
    r, N = np.zeros(n), np.zeros((n, n))
    zero = np.zeros((n, n))
    u, scratch = np.empty(n), np.empty((n, n))
    for t in range(T - 1, -1, -1):
        tz, tw = min(t, len(Z) - 1), min(t, len(W) - 1)
        if len(W) > 1:
            first, last = _spans(W[t])
        for k in range(n):
            state = xs[t, k]
            for j in range(n):
                state += Ps[t, k, j] * r[j]
            smoothed[t, k] = state
        for q in range(W.shape[1]):
            for k in range(n):
                Pw = 0.0
                for j in range(first[q], last[q]):
                    Pw += Ps[t, k, j] * W[tw, q, j]
                u[k] = Pw
            wPw, uNu = 0.0, 0.0
            for k in range(n):
                wPw += W[tw, q, k] * u[k]
                below = 0.0  # N is symmetric
                for j in range(k):
                    below += N[k, j] * u[j]
                uNu += u[k] * (2 * below + N[k, k] * u[k])
            filtered_variance[t, q] = max(wPw, 0.0)
            smoothed_variance[t, q] = max(wPw - uNu, 0.0)
        for i in range(m - 1, -1, -1):
            if Ss[t, i] == 0:
                continue
            # With L = I - K z':  r <- z e / S + L' r  and  N <- z z' / S + L' N L.
            weight, curvature = es[t, i] / Ss[t, i], 1 / Ss[t, i]
            for k in range(n):
                NK = 0.0
                for j in range(n):
                    NK += N[k, j] * Ks[t, i, j]
                u[k] = NK
                weight -= Ks[t, i, k] * r[k]
                curvature += Ks[t, i, k] * NK
            for k in range(n):
                u[k] -= 0.5 * curvature * Z[tz, i, k]
            for k in range(n):
                z, u_k = Z[tz, i, k], u[k]
                r[k] += z * weight
                for j in range(n):
                    N[k, j] -= z * u[j] + u_k * Z[tz, i, j]
        propagate(transposed_F, zero, r, N, u, scratch)


@compiled
def likelihoods(
    Y: Array, d: Array, Z: Array, R: Array, c: Array, F: Array, Q: Array, x0: Array, P0: Array,
    ll: Array, es: Array, Ss: Array, last_x: Array, last_P: Array,
) -> None:  # fmt: skip
    flat, deep = np.empty((0, 0)), np.empty((0, 0, 0))
    for b in range(len(ll)):
        x, P = _filter(
            _at(Y, b), _at(d, b), _at(Z, b), _at(R, b), _at(c, b), _at(F, b), _at(Q, b),
            _at(x0, b), _at(P0, b), ll[b], flat, deep, _at(es, b), _at(Ss, b), deep,
        )  # fmt: skip
        for k in range(last_x.shape[1]):
            last_x[b, k] = x[k]
            for j in range(len(x)):
                last_P[b, k, j] = P[k, j]


@compiled
def states(
    Y: Array, d: Array, Z: Array, R: Array, c: Array, F: Array, Q: Array, x0: Array, P0: Array,
    W: Array, ll: Array, filtered: Array, smoothed: Array, filtered_variance: Array,
    smoothed_variance: Array, es: Array, Ss: Array,
) -> None:  # fmt: skip
    _, T, n = filtered.shape
    Ps, Ks = np.empty((T, n, n)), np.empty((T, Y.shape[2], n))
    for b in range(len(ll)):
        _filter(
            _at(Y, b), _at(d, b), _at(Z, b), _at(R, b), _at(c, b), _at(F, b), _at(Q, b),
            _at(x0, b), _at(P0, b), ll[b], filtered[b], Ps, es[b], Ss[b], Ks,
        )  # fmt: skip
        i, j = min(b, len(Z) - 1), min(b, len(W) - 1)
        backward_pass(
            Z[i : i + 1], _at(F, b), W[j : j + 1], filtered[b], Ps, es[b], Ss[b], Ks,
            smoothed[b], filtered_variance[b], smoothed_variance[b],
        )  # fmt: skip
