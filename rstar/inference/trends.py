"""Trends by penalised least squares, in time and memory that grow in step with the sample.

N series are split as y = trend + cycle, to minimise the sum of the squared cycles and of the
squares of any penalties. A penalty is a linear combination of trends, or of cycles, over a few
neighbouring quarters, and applies wherever it fits in the sample. With M and P the sums of squares
on cycles (the identity among them) and on trends,

    (M + P) cycle = P y

Ordered by quarter, M + P is banded. Data have the shape (batch, T, N).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solveh_banded

from rstar.arrays import Array


@dataclass(frozen=True)
class Penalty:
    stencils: Array  # (rows, quarters, N), oldest quarter first, with the weights included
    on_trend: bool

    @property
    def span(self) -> int:
        return self.stencils.shape[1]

    @property
    def rows(self) -> Array:
        return self.stencils.reshape(len(self.stencils), -1)

    def pull(self, y: Array) -> Array:
        """Return the penalty's part of P y at each place: (batch, places, quarters x N)."""
        return self.terms(y) @ self.rows

    def terms(self, y: Array) -> Array:
        """Return the terms that the penalty squares at each place: (batch, places, rows)."""
        batch, _, N = y.shape
        windows = sliding_window_view(y.reshape(batch, -1), self.span * N, axis=1)[:, ::N]
        return windows @ self.rows.T


def smoothness(order: int, weights: Sequence[float]) -> Penalty:
    """Return each series' difference of this order, times its weight."""
    difference = np.diff(np.eye(order + 1), order, axis=0)[0]
    return Penalty(np.diag(weights)[:, None, :] * difference[:, None], on_trend=True)


def two_sided_cycles(y: Array, penalties: Sequence[Penalty]) -> Array:
    return _solve(_times_P(y, penalties), penalties)


def weights_on_data(on_cycles: Array, penalties: Sequence[Penalty]) -> Array:
    """Return the weights on y in a weighted sum of two-sided cycles. M and P are symmetric."""
    return _times_P(_solve(on_cycles, penalties), penalties)


def _times_P(y: Array, penalties: Sequence[Penalty]) -> Array:
    _, T, N = y.shape
    Py = np.zeros(y.shape)
    for penalty in penalties:
        if penalty.on_trend and penalty.span <= T:
            pull = penalty.pull(y)
            for lag in range(penalty.span):
                Py[:, lag : lag + pull.shape[1]] += pull[..., lag * N : (lag + 1) * N]
    return Py


def _solve(b: Array, penalties: Sequence[Penalty]) -> Array:
    """Return (M + P)^-1 b."""
    batch, T, N = b.shape
    fitting = [penalty for penalty in penalties if penalty.span <= T]
    bands = np.zeros((N * max((penalty.span for penalty in fitting), default=1), T * N))
    bands[0] = 1
    for penalty in fitting:
        square = penalty.rows.T @ penalty.rows
        places = T - penalty.span + 1
        for k in range(len(square)):
            bands[: len(square) - k, k : k + places * N : N] += square[k:, k, None]
    return solveh_banded(bands, b.reshape(batch, -1).T, lower=True).T.reshape(b.shape)


def residuals(y: Array, penalties: Sequence[Penalty]) -> Array:
    """Return every term that the objective squares, at its minimum: (batch, terms)."""
    cycles = two_sided_cycles(y, penalties)
    fitting = [penalty for penalty in penalties if penalty.span <= y.shape[1]]
    terms = [penalty.terms(y - cycles if penalty.on_trend else cycles) for penalty in fitting]
    return np.hstack([part.reshape(len(y), -1) for part in (cycles, *terms)])


def one_sided_cycles(y: Array, penalties: Sequence[Penalty], keep: int = 1) -> Array:
    """Return the last `keep` cycles of the sample that ends at each date: (batch, T, keep, N).

    Quarters that no new penalty can reach are eliminated from the equations as the sample grows.
    Before the sample, the cycles are zero.
    """
    batch, T, N = y.shape
    size = N * max([keep, *(penalty.span for penalty in penalties)])
    A = np.eye(size)
    Py = np.zeros((size, batch))
    squares = [penalty.rows.T @ penalty.rows for penalty in penalties]
    pulls = [p.pull(y) if p.on_trend and p.span <= T else None for p in penalties]
    cycles = np.empty((T, keep * N, batch))
    for t in range(T):
        oldest = np.linalg.solve(A[:N, :N], A[:N, N:]).T
        rest = A[N:, N:] - oldest @ A[:N, N:]
        rest_Py = Py[N:] - oldest @ Py[:N]
        A = np.eye(size)
        Py = np.zeros((size, batch))
        A[:-N, :-N] = (rest + rest.T) / 2  # rounding asymmetry would grow
        Py[:-N] = rest_Py
        for penalty, square, pull in zip(penalties, squares, pulls, strict=True):
            if (place := t + 1 - penalty.span) >= 0:
                A[-len(square) :, -len(square) :] += square
                if pull is not None:
                    Py[-len(square) :] += pull[:, place].T
        cycles[t] = np.linalg.solve(A, Py)[-keep * N :]
    return cycles.transpose(2, 0, 1).reshape(batch, T, keep, N)


def _hp_penalties(smoothing: float) -> list[Penalty]:
    return [smoothness(2, [smoothing**0.5])]


def hp_trend(y: Array, smoothing: float) -> Array:
    """Return the Hodrick-Prescott trend, along the last axis."""
    series = y.reshape(-1, y.shape[-1], 1)
    return y - two_sided_cycles(series, _hp_penalties(smoothing)).reshape(y.shape)


def hp_cycle(y: Array, smoothing: float, one_sided: bool) -> Array:
    """Return the Hodrick-Prescott cycles of a batch of series."""
    penalties = _hp_penalties(smoothing)
    if one_sided:
        return one_sided_cycles(y[..., None], penalties)[..., 0, 0]
    return two_sided_cycles(y[..., None], penalties)[..., 0]


def hp_residuals(y: Array, smoothing: float) -> Array:
    """Return the terms that the HP filter squares, for a batch of series."""
    return residuals(y[..., None], _hp_penalties(smoothing))


def hp_weights(T: int, t: int, smoothing: float, one_sided: bool) -> Array:
    """Return the weights in the cycle at t. The filter is symmetric, so one impulse gives them."""
    length = t + 1 if one_sided else T
    return np.pad(hp_cycle(np.eye(1, length, t), smoothing, False)[0], (0, T - length))


def extrapolate(trend: Array, order: int, horizon: int) -> Array:
    """Continue along the last axis so that differences of this order are zero."""
    weights = -np.diff(np.eye(order + 1), order, axis=0)[0, :-1]
    for _ in range(horizon):
        trend = np.concatenate([trend, trend[..., -order:] @ weights[:, None]], axis=-1)
    return trend
