"""The compiled parts of a sweep. On matrices so small, calling LAPACK costs more than its work."""

import numpy as np
from numpy.typing import NDArray

from rstar.arrays import Array
from rstar.compiled import compiled

Places = NDArray[np.uint64]

DOUBLINGS = 20  # a cycle counts as stable if it dies out within 2^20 quarters


@compiled
def banded_draw(cells: Array, ends: Places, lengths: Places, b: Array, normals: Array) -> Array:
    """Return L'^-1 (L^-1 b + normals), for the Cholesky factor L of a banded K.

    Row i of K, from its first cell that is not zero to the diagonal, is the `lengths[i]` cells
    before `ends[i]`. No row may begin further left than one above it.
    """
    size, one = np.uint64(len(b)), np.uint64(1)  # numba checks every signed index for a minus
    reach = lengths.max()
    L = np.empty(size * (reach + one))  # cell (i, j) is at reach (i + 1) + j
    inverse_diagonal, z = np.empty(size), np.empty(size)
    for i in range(size):
        start, row = i + one - lengths[i], reach * (i + one)
        in_K = ends[i] - i - one
        diagonal, solved = cells[in_K + i], b[i]
        for j in range(start, i):
            total, other = cells[in_K + j], reach * (j + one)
            for k in range(start, j):
                total -= L[row + k] * L[other + k]
            total *= inverse_diagonal[j]
            L[row + j] = total
            diagonal -= total * total
            solved -= total * z[j]
        inverse_diagonal[i] = 1 / np.sqrt(diagonal)
        z[i] = solved * inverse_diagonal[i]
    for i in range(size):
        z[i] += normals[i]
    for step in range(size):
        last = size - one - step
        value = z[last] = z[last] * inverse_diagonal[last]
        for j in range(last + one - lengths[last], last):
            z[j] -= L[reach * (last + one) + j] * value
    return z


@compiled
def inverse_root(A: Array) -> Array:
    """Return the upper triangular R with R R' = A^-1. It has NaN if A is not positive definite."""
    n = len(A)
    L, R = np.zeros((n, n)), np.zeros((n, n))  # L is A's Cholesky factor, and R is L'^-1
    for i in range(n):
        for j in range(i + 1):
            total = A[i, j]
            for k in range(j):
                total -= L[i, k] * L[j, k]
            L[i, j] = total * R[j, j] if j < i else np.sqrt(total)
        R[i, i] = 1 / L[i, i]
        for j in range(i):
            total = 0.0
            for k in range(j, i):
                total -= L[i, k] * R[j, k]
            R[j, i] = total * R[i, i]
    return R


@compiled
def stationary_covariance(B: Array, Sigma: Array) -> Array:
    """Return the covariance of c_t, ..., c_{t-3}, or an empty matrix if the VAR is not stable.

    It is the sum of F^k Var(u) F'^k over all k, for the companion matrix F. Doubling the terms at
    each step finds it, and tests stability too, in less time than the eigenvalues alone would take.
    """
    size, n = B.shape
    F, P = np.zeros((size, size)), np.zeros((size, size))
    for i in range(size):
        for j in range(size):
            F[i, j] = B[j, i] if i < n else (1.0 if j == i - n else 0.0)
            P[i, j] = Sigma[i, j] if i < n and j < n else 0.0
    transposed = np.empty((size, size))
    for _ in range(DOUBLINGS):
        remainder = 0.0
        for i in range(size):
            for j in range(size):
                transposed[j, i] = F[i, j]
                remainder += F[i, j] ** 2
        if remainder < 1e-14:
            return P
        if not remainder < 1e14:
            break
        later = np.dot(np.dot(F, P), transposed)
        for i in range(size):
            for j in range(size):
                P[i, j] += later[i, j]
        F = np.dot(F, F)
    return np.empty((0, 0))
