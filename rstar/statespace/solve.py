"""Solve a linear rational-expectations model (Klein 2000), and find where its filter starts.

    A E_t y_{t+1} + B y_t + C y_{t-1} + D e_t + K = 0      has the solution
    y_t = G y_{t-1} + H e_t + c

Only the variables that appear lagged have columns in C and G.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from numpy.typing import NDArray
from scipy.linalg.lapack import dgesv, dgges

from rstar.arrays import Array
from rstar.errors import EstimationError

Indices = NDArray[np.intp]

UNIT = 1e-6  # a root this near to one is a unit root, and counts as stable
SMALLEST_PIVOT = 1e-12  # of a matrix that counts as regular
_UNDETERMINED = "The equations do not determine all the variables: one may repeat another."


class NoSolution(EstimationError):
    """There is no stable solution, or more than one."""


@dataclass(frozen=True)
class Solution:
    G: Array
    H: Array
    c: Array


def solve(A: Array, B: Array, C: Array, DK: Array, lagged: Indices) -> Solution:
    """Solve the model. DK is [D K], and `lagged` lists the variables of C's columns."""
    k = len(lagged)
    impact = B.copy()
    if A.any():
        G = _stable_path(A, B, C, lagged)
        impact[:, lagged] += A @ G
    else:
        G = -_divide(B, C)
    K = DK[:, -1:]
    c = -_divide(impact + A, K)[:, 0] if K.any() else np.zeros(len(B))
    return Solution(G.reshape(len(B), k), -_divide(impact, DK[:, :-1]), c)


def _stable_path(A: Array, B: Array, C: Array, lagged: Indices) -> Array:
    """Return G, by QZ on the system in (lagged variables at t - 1, all variables at t)."""
    k, size = len(lagged), len(lagged) + len(A)
    now, ahead = np.zeros((size, size), order="F"), np.eye(size, order="F")
    now[np.arange(k), k + lagged] = 1
    now[k:, :k], now[k:, k:], ahead[k:, k:] = -C, -B, A
    _, _, stable, real, imaginary, scale, _, Z, _, failed = dgges(
        _is_stable, now, ahead, jobvsl=0, sort_t=1, overwrite_a=1, overwrite_b=1
    )
    if failed or (abs(real) + abs(imaginary) + scale).min() < 1e-11:
        raise NoSolution(_UNDETERMINED)
    if stable != k:
        verdict = "more than one stable solution" if stable > k else "no stable solution"
        raise NoSolution(
            f"The model has {verdict} at these parameters: it has {stable} stable roots and "
            f"{k} predetermined variables, and the two must be equal."
        )
    if not k:
        return np.zeros((len(A), 0))
    problem = "The model has no stable solution: its stable roots miss a predetermined variable."
    return _divide(Z[:k, :k].T, Z[k:, :k].T, problem).T


def _is_stable(real: float, imaginary: float, scale: float) -> bool:
    return real * real + imaginary * imaginary < (1 + 2 * UNIT) * scale * scale


def _divide(A: Array, B: Array, problem: str = _UNDETERMINED) -> Array:
    """Return A^-1 B. LAPACK is called directly, since at this size numpy's checks cost more."""
    if not B.size:
        return B
    factors, _, X, failed = dgesv(A, B)
    if failed or abs(factors.diagonal()).min() < SMALLEST_PIVOT:
        raise NoSolution(problem)
    return X


def stationary_start(F: Array, Q: Array, c: Array) -> tuple[Array, Array]:
    """Return the unconditional mean and covariance of x_t = c + F x_{t-1} + w_t."""
    P = Q.copy()
    if not _double(F, P):
        raise NoSolution("The model is not stationary at these parameters.")
    return (_divide(np.eye(len(F)) - F, c[:, None])[:, 0] if c.any() else c), P


def _double(F: Array, P: Array) -> bool:
    """Turn P from Q into the sum of F^j Q F'^j by doubling. Return whether it converged."""
    for _ in range(26):
        P += F @ P @ F.T
        F = F @ F
        largest = abs(F).max(initial=0)
        if largest < 1e-9:
            return True
        if not largest < 1e50:
            break
    return False


def unit_roots(F: Array) -> tuple[Array, Array]:
    """Return orthonormal bases of the directions that have a unit root, and of the rest."""
    T, U, count = scipy.linalg.schur(F, sort=lambda re, im: re * re + im * im > 1 - 20 * UNIT)
    if count and (root := abs(np.linalg.eigvals(T[:count, :count])).max()) > 1 + 10 * UNIT:
        raise NoSolution(
            f"The model has no stable solution at these parameters: a root is {root:.4f}."
        )
    return U[:, :count], U[:, count:]


def diffuse_start(F: Array, Q: Array, c: Array, rows: Indices) -> tuple[Array, Array, Array]:
    """Return the mean and covariance of the stationary part, and the diffuse directions.

    Each direction moves one of the states in `rows` by one, which sets the likelihood's scale.
    """
    U1, U2 = unit_roots(F)
    if U1.shape[1] != len(rows):
        raise NoSolution(
            f"The model has {U1.shape[1]} unit roots, but {len(rows)} diffuse variables."
        )
    problem = "The variables under 'diffuse' are not those with a unit root."
    directions = _divide(U1[rows].T, U1.T, problem).T
    mean, P = stationary_start(U2.T @ F @ U2, U2.T @ Q @ U2, U2.T @ c)
    U2 = U2 - directions @ U2[rows]  # so that the diffuse states start at zero
    return U2 @ mean, U2 @ P @ U2.T, directions
