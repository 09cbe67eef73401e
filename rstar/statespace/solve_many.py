"""Solve a model at many values of its parameters, eight at a time. `solve.py` states the model.

QZ cannot run in lanes, so this uses cyclic reduction. Each round eliminates every other quarter:

    B <- B - A B^-1 C - C B^-1 A        A <- -A B^-1 A        C <- -C B^-1 C

A and C both vanish only if the solution is unique and has no unit root. B_0 + A_0 G is then B_0
less the sum of the terms A B^-1 C. Any other case is left to QZ.

Samplers spend their time here, and that is the reason for a second solver, with an elimination of
its own: the benchmark `libraries` measures it against QZ.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rstar.arrays import Array
from rstar.compiled import compiled, inner
from rstar.statespace import lanes
from rstar.statespace.lanes import in_every_lane, numbers, where
from rstar.statespace.solve import SMALLEST_PIVOT, Indices

REDUCTIONS, DOUBLINGS = 18, 26  # rounds, at most
WORKING, DONE, FAILED = 0.0, 1.0, 2.0  # a lane that has ended no longer changes


@dataclass(frozen=True)
class Solutions:
    """G, H and c for each of a batch. They mean nothing where `is_solved` is false."""

    G: Array
    H: Array
    c: Array
    is_solved: NDArray[np.bool_]


def solve_many(M: Array, leading: Indices, lagged: Indices) -> Solutions:
    """Solve a batch of M = [B A C D K], whose A and C have only those variables' columns."""
    count, N, width = M.shape
    C_at = N + len(leading)
    D_at = C_at + len(lagged)
    M = M / abs(M[..., :D_at]).max(axis=2, keepdims=True)  # so that "vanish" has no unit
    groups = lanes.pack(M)
    impacts, status = lanes.empty((len(groups), N, N)), lanes.empty((len(groups), 1))
    room = lanes.empty((3, N, width))
    for group in range(len(groups)):
        _reduce(groups[group], leading, lagged, room, impacts[group], status[group])
    solved = lanes.unpack(groups, count)
    is_solved = (lanes.unpack(status, count)[:, 0] == DONE) & np.isfinite(solved).all(axis=(1, 2))
    solved[~is_solved] = 0

    c = np.zeros((count, N))
    if M[..., -1].any():
        at_rest = lanes.unpack(impacts, count)[is_solved]
        at_rest[..., leading] += M[is_solved, :, N:C_at]
        try:
            c[is_solved] = -np.linalg.solve(at_rest, M[is_solved, :, -1:])[..., 0]
        except np.linalg.LinAlgError:
            is_solved[:] = False
    return Solutions(-solved[..., C_at:D_at], -solved[..., D_at:-1], c, is_solved)


@compiled
def _reduce(
    M: Array, leading: Indices, lagged: Indices, room: Array, impact: Array, status: Array
) -> None:
    """Set `impact` to B + A G, and divide M's columns from A on by it."""
    M, room, impact, status = numbers(M, room, impact, status)
    N = len(M)
    C_at = N + len(leading)
    end = C_at + len(lagged)
    BAC, X, row = room[0], room[1], room[2, 0]
    _copy(M, BAC, end)
    _copy(M, impact, N)
    status[0] = WORKING
    for _ in range(REDUCTIONS):
        _copy(BAC, X, end)
        _eliminate(X, end)  # X is now B^-1 [B A C]
        is_working = status[0] == WORKING
        leads = lags = 0.0  # the sizes of the new A and C
        for i in range(N):
            for j in range(N, end):
                from_A = from_C = 0.0
                for k in range(len(leading)):
                    from_A += BAC[i, N + k] * X[leading[k], j]
                for k in range(len(lagged)):
                    from_C += BAC[i, C_at + k] * X[lagged[k], j]
                if j < C_at:
                    BAC[i, leading[j - N]] -= from_C
                    row[j] = -from_A
                    leads += abs(from_A)
                else:
                    BAC[i, lagged[j - C_at]] -= from_A
                    impact[i, lagged[j - C_at]] -= where(is_working, from_A, 0.0)
                    row[j] = -from_C
                    lags += abs(from_C)
            for j in range(N, end):
                BAC[i, j] = row[j]
        has_vanished = (leads * lags < 1e-16) & (leads + lags < 1e-4)
        now = where(has_vanished, DONE, where(leads + lags < 1e30, WORKING, FAILED))
        status[0] = where(is_working, now, status[0])
        if in_every_lane(status[0] > WORKING):
            break
    _copy(impact, M, N)
    status[0] = where(_eliminate(M, M.shape[1]) < SMALLEST_PIVOT, FAILED, status[0])


@inner
def _copy(source: Array, target: Array, columns: int) -> None:
    for i in range(len(source)):
        for j in range(columns):
            target[i, j] = source[i, j]


@inner
def _eliminate(M: Array, width: int) -> float:
    """Turn the X of [B X] into B^-1 X, by Gauss-Jordan with pivoting. Return the least pivot."""
    smallest = 1.0
    for k in range(len(M)):
        for i in range(k + 1, len(M)):
            stays = abs(M[i, k]) <= abs(M[k, k])
            if not in_every_lane(stays):
                for j in range(k, width):
                    upper, lower = M[k, j], M[i, j]
                    M[k, j], M[i, j] = where(stays, upper, lower), where(stays, lower, upper)
        smallest = where(abs(M[k, k]) < smallest, abs(M[k, k]), smallest)
        scale = 1 / M[k, k]
        for j in range(k, width):
            M[k, j] *= scale
        for i in range(len(M)):
            factor = M[i, k]
            if i != k and not in_every_lane(factor == 0):
                for j in range(k, width):
                    M[i, j] -= factor * M[k, j]
    return smallest


def stationary_starts(F: Array, Q: Array, c: Array) -> tuple[Array, Array, NDArray[np.bool_]]:
    """Return `solve.stationary_start` for a batch, and which of the batch are stationary."""
    count, n = c.shape
    powers, sums = lanes.pack(F), lanes.pack(Q)
    status, room = lanes.empty((len(sums), 1)), lanes.empty((2, n, n))
    for group in range(len(sums)):
        _double(powers[group], sums[group], room, status[group])
    is_stationary = lanes.unpack(status, count)[:, 0] == DONE
    x0 = np.zeros((count, n))
    if c.any():
        kept = is_stationary
        x0[kept] = np.linalg.solve(np.eye(n) - F[kept], c[kept, :, None])[..., 0]
    return x0, lanes.unpack(sums, count), is_stationary


@compiled
def _double(F: Array, P: Array, room: Array, status: Array) -> None:
    """Turn P from Q into the sum of F^j Q F'^j, with twice as many terms each round."""
    F, P, room, status = numbers(F, P, room, status)
    n = len(F)
    FP, FF = room[0], room[1]
    status[0] = WORKING
    for _ in range(DOUBLINGS):
        is_working = status[0] == WORKING
        size = 0.0
        for i in range(n):
            for j in range(n):
                with_P = with_F = 0.0
                for k in range(n):
                    with_P += F[i, k] * P[k, j]
                    with_F += F[i, k] * F[k, j]
                FP[i, j], FF[i, j] = with_P, with_F
                size += abs(with_F)
        for i in range(n):
            for j in range(i + 1):
                added = 0.0
                for k in range(n):
                    added += FP[i, k] * F[j, k]
                P[i, j] = P[j, i] = P[i, j] + where(is_working, added, 0.0)
        _copy(FF, F, n)
        now = where(size < 1e-9, DONE, where(size < 1e50, WORKING, FAILED))
        status[0] = where(is_working, now, status[0])
        if in_every_lane(status[0] > WORKING):
            break
