"""The compiled loops of the Kalman filter and smoother. `kalman.py` states the model.

Observations are taken one at a time (Durbin and Koopman 2012, section 6.4). Nothing is then
inverted but a scalar, so missing values and singular covariances need no special path. Zeros in
F and Z are skipped, since most of their cells only shift lags.

The arrays hold the floats of one model, or the lanes of eight (see `lanes.py`). That is why a
choice that depends on a value is made by `where`, and why the caller supplies the scratch space.
d, R, c and q have an axis of time, which may have length one for "the same throughout".
"""

import math

import numpy as np
from numpy.typing import NDArray

from rstar.arrays import Array
from rstar.compiled import compiled, inner
from rstar.statespace.lanes import in_every_lane, numbers, where

Places = NDArray[np.uint64]
Sparse = tuple[Places, Places, Array]

# A forecast variance below this share of the state's variance is rounding error.
SINGULAR = 1e-13
LOG_2_PI = math.log(2 * math.pi)
# A logarithm is slow, so this many variances are multiplied first. More might not fit a float.
VARIANCES_PER_LOG = 6
# With more states than this, it pays to run along rows and to test each cell of Z for a zero.
MANY_STATES = 24


@inner
def nonzeros(A: Array, room: Array, transposed: bool) -> Sparse:
    """Return A's rows, columns and values. Entry i is row i's first, or zero; the rest follow."""
    n = len(A)
    rows, columns = np.empty(n * n, np.uint64), np.empty(n * n, np.uint64)
    values = room.reshape(-1)
    count = n
    for i in range(n):
        rows[i], columns[i] = i, 0
        values[i] = 0.0
        at = i
        for j in range(n):
            value = A[j, i] if transposed else A[i, j]
            if not in_every_lane(value == 0):
                rows[at], columns[at] = i, j
                values[at] = value
                count += at == count
                at = count
    return rows[:count], columns[:count], values


@inner
def _spans(A: Array) -> Places:
    """Return where each row's columns start and end, without the zeros on either side."""
    spans = np.empty((len(A), 2), np.uint64)
    for i in range(A.shape[0]):
        first, last = A.shape[1], 0
        for j in range(A.shape[1]):
            if not in_every_lane(A[i, j] == 0):
                first, last = min(first, j), j + 1
        spans[i, 0], spans[i, 1] = min(first, last), last
    return spans


@inner
def propagate(A: Sparse, Q: Array, x: Array, P: Array, Ax: Array, AP: Array) -> None:
    """x <- A x and P <- A P A' + Q, in place. Ax and AP are scratch space."""
    rows, columns, values = A
    n = len(x)
    for i in range(n):
        column, value = columns[i], values[i]
        Ax[i] = value * x[column]
        for j in range(n):
            AP[i, j] = value * P[column, j]
    for k in range(n, len(rows)):
        row, column = rows[k], columns[k]
        value = values[k]
        Ax[row] += value * x[column]
        for j in range(n):
            AP[row, j] += value * P[column, j]
    for i in range(n):
        column, value = columns[i], values[i]
        x[i] = Ax[i]
        for j in range(n):
            P[i, j] = Q[i, j] + value * AP[j, column]
    for k in range(n, len(rows)):
        row, column = rows[k], columns[k]
        value = values[k]
        for j in range(n):
            P[row, j] += value * AP[j, column]


@inner
def _propagate_dense(A: Array, Q: Array, x: Array, P: Array, Ax: Array, AP: Array) -> None:
    """Do `propagate` by BLAS, which is faster for one model when A has few zeros."""
    np.dot(A, x, Ax)
    np.dot(A, P, AP)
    np.dot(AP, A.T, P)
    for i in range(len(x)):
        x[i] = Ax[i]
        for j in range(i + 1):
            P[i, j] = P[j, i] = P[i, j] + Q[i, j]


@inner
def update(
    y: float, is_missing: bool, Z: Array, i: int, first: np.uint64, last: np.uint64,
    noise: float, spread: float, x: Array, P: Array, PZ: Array,
) -> tuple[float, float, float]:  # fmt: skip
    """Update x and P in place for y = Z[i] x + noise. Z[i] is zero outside `first` to `last`.

    Returns the forecast error, its variance S, and what it adds to -2 ln L besides ln S. The gain
    is PZ / S. The error and S are zero for an observation that is missing, or that was already
    known to the precision that P's trace `spread` allows.
    """
    n = len(x)
    if n > MANY_STATES:
        for k in range(n):
            PZ[k] = 0.0
        for j in range(first, last):
            z = Z[i, j]
            if not in_every_lane(z == 0):
                for k in range(n):
                    PZ[k] += P[k, j] * z
    else:
        for k in range(n):
            Pz = 0.0
            for j in range(first, last):
                Pz += P[k, j] * Z[i, j]
            PZ[k] = Pz
    e = y
    signal = size = 0.0
    for j in range(first, last):
        e -= Z[i, j] * x[j]
        signal += Z[i, j] * PZ[j]
        size += Z[i, j] * Z[i, j]
    S = signal + noise
    is_skipped = is_missing | ((noise == 0) & (SINGULAR * size * spread >= S))
    contradiction = where(1e-6 * (1 + abs(y)) < abs(e), math.inf, 0.0)
    precision, e = where(is_skipped, 0.0, 1 / S), where(is_skipped, 0.0, e)
    for k in range(n):
        K = PZ[k] * precision
        x[k] += K * e
        for j in range(n):
            P[k, j] -= K * PZ[j]
    misfit = where(is_skipped, contradiction, LOG_2_PI + e * e * precision)
    return e, where(is_skipped, 0.0, S), misfit


@compiled
def forward_pass(
    Y: Array, d: Array, Z: Array, R: Array, c: Array, q: Array, F: Array, Q: Array,
    x: Array, P: Array, for_blas: Array | None, room: Array,
    ll: Array, es: Array, Ss: Array, xs: Array, Ps: Array, Ks: Array,
) -> None:  # fmt: skip
    """Take x and P from the start to the last date, and fill ll with each date's log likelihood.

    Unless they are empty, es and Ss take each observation's forecast error and its variance, and
    xs, Ps and Ks the filtered states, their covariances and the gains. `for_blas` is F again, if
    it holds floats.
    """
    Y, d, Z, R, c, q, F, Q, x, P, room = numbers(Y, d, Z, R, c, q, F, Q, x, P, room)
    ll, es, Ss, xs, Ps, Ks = numbers(ll, es, Ss, xs, Ps, Ks)
    T, m = Y.shape
    n = len(x)
    PZ, scratch = room[0], room[1 : n + 1]
    sparse_F = nonzeros(F, room[n + 1 :], False)
    spans = _spans(Z)
    for t in range(T):
        if for_blas is not None and len(sparse_F[0]) > 4 * n:
            _propagate_dense(for_blas, Q, x, P, PZ, scratch)
        else:
            propagate(sparse_F, Q, x, P, PZ, scratch)
        spread = 0.0
        for j in range(n):
            x[j] += c[min(t, len(c) - 1), j]
            P[j, j] += q[min(t, len(q) - 1), j]
            spread += P[j, j]
        total, volume = 0.0, 1.0
        for i in range(m):
            e = S = 0.0
            is_missing = math.isnan(Y[t, i])
            if not in_every_lane(is_missing):
                y, noise = Y[t, i] - d[min(t, len(d) - 1), i], R[min(t, len(R) - 1), i]
                first, last = spans[i, 0], spans[i, 1]
                e, S, misfit = update(y, is_missing, Z, i, first, last, noise, spread, x, P, PZ)
                total += misfit
                # Rounding can make a variance negative, and two such must not cancel.
                volume *= where(S > 0, S, where(S == 0, 1.0, math.nan))
            if i % VARIANCES_PER_LOG == VARIANCES_PER_LOG - 1 or i == m - 1:
                total, volume = total + math.log(volume), 1.0
            if len(es):
                es[t, i], Ss[t, i] = e, S
            if len(Ks):
                keep_gain(PZ, S, Ks, t, i)
        ll[t] = -0.5 * total
        if len(xs):
            keep_moments(x, P, xs, Ps, t)


@inner
def keep_gain(PZ: Array, S: float, Ks: Array, t: int, i: int) -> None:
    precision = 1 / S
    for k in range(len(PZ)):
        Ks[t, i, k] = where(S == 0, 0.0, PZ[k] * precision)


@inner
def keep_moments(x: Array, P: Array, xs: Array, Ps: Array, t: int) -> None:
    for k in range(len(x)):
        xs[t, k] = x[k]
        for j in range(len(x)):
            Ps[t, k, j] = P[k, j]


@compiled
def backward_pass(
    Z: Array, F: Array, W: Array, xs: Array, Ps: Array, es: Array, Ss: Array, Ks: Array,
    room: Array, smoothed: Array, filtered_variance: Array, smoothed_variance: Array,
) -> None:  # fmt: skip
    """x(t|T) = x(t|t) + P(t|t) r and P(t|T) = P(t|t) - P(t|t) N P(t|t). Z and W vary with t."""
    Z, F, W, xs, Ps, es, Ss, Ks, room = numbers(Z, F, W, xs, Ps, es, Ss, Ks, room)
    smoothed, filtered_variance, smoothed_variance = numbers(
        smoothed, filtered_variance, smoothed_variance
    )
    T, m, n = Ks.shape
    for k in range(len(room)):
        for j in range(n):
            room[k, j] = 0.0
    r, u = room[0], room[1]
    N = room[2 : n + 2]
    zero = room[n + 2 : 2 * n + 2]
    scratch = room[2 * n + 2 : 3 * n + 2]
    transposed_F = nonzeros(F, room[3 * n + 2 :], True)
    spans = _spans(W[0])
    for t in range(T - 1, -1, -1):
        tz, tw = min(t, len(Z) - 1), min(t, len(W) - 1)
        if len(W) > 1:
            spans = _spans(W[t])
        for k in range(n):
            state = xs[t, k]
            for j in range(n):
                state += Ps[t, k, j] * r[j]
            smoothed[t, k] = state
        for q in range(W.shape[1]):
            for k in range(n):
                Pw = 0.0
                for j in range(spans[q, 0], spans[q, 1]):
                    Pw += Ps[t, k, j] * W[tw, q, j]
                u[k] = Pw
            wPw, uNu = 0.0, 0.0
            for k in range(n):
                wPw += W[tw, q, k] * u[k]
                below = 0.0  # N is symmetric
                for j in range(k):
                    below += N[k, j] * u[j]
                uNu += u[k] * (2 * below + N[k, k] * u[k])
            filtered_variance[t, q] = where(wPw < 0, 0.0, wPw)
            smoothed_variance[t, q] = where(wPw < uNu, 0.0, wPw - uNu)
        for i in range(m - 1, -1, -1):
            S = Ss[t, i]
            if in_every_lane(S == 0):
                continue
            # With L = I - K z':  r <- z e / S + L' r  and  N <- z z' / S + L' N L.
            curvature = where(S == 0, 0.0, 1 / S)
            weight = es[t, i] * curvature
            _times_symmetric(N, Ks[t, i], u)
            for k in range(n):
                weight -= Ks[t, i, k] * r[k]
                curvature += Ks[t, i, k] * u[k]
            for k in range(n):
                u[k] -= 0.5 * curvature * Z[tz, i, k]
            for k in range(n):
                z, u_k = Z[tz, i, k], u[k]
                r[k] += z * weight
                if n <= MANY_STATES:
                    for j in range(n):
                        N[k, j] -= z * u[j] + u_k * Z[tz, i, j]
                elif not in_every_lane(z == 0):
                    for j in range(n):
                        N[k, j] -= z * u[j]
                    for j in range(n):
                        N[j, k] -= z * u[j]
        propagate(transposed_F, zero, r, N, u, scratch)


@inner
def _times_symmetric(A: Array, x: Array, Ax: Array) -> None:
    n = len(x)
    if n > MANY_STATES:
        for k in range(n):
            Ax[k] = 0.0
        for j in range(n):
            x_j = x[j]
            for k in range(n):
                Ax[k] += A[j, k] * x_j
    else:
        for k in range(n):
            total = 0.0
            for j in range(n):
                total += A[k, j] * x[j]
            Ax[k] = total


def room_for(n: int) -> tuple[int, int]:
    """Return the shape of the scratch space that either pass needs for n states."""
    return 4 * n + 2, n
