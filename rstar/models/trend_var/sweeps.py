"""The authors' Gibbs sampler. With T quarters, a sweep draws:

1. all trends and cycles, as in `unknowns.py`;
2. with the cycles C, their lags X, V = (X'X + Omega^-1)^-1 and B_hat = V X'C,
       Sigma ~ IW(diag(psi) + C'C - B_hat' X'C, T + n + 2),    vec B ~ N(vec B_hat, Sigma x V),
   both again until the VAR is stable. As in their program, the initial cycles' density is ignored;
3. Q ~ IW((nu + r + 1) diag(s) + the sum of e_t e_t', T + nu), with e_t = tau_t - tau_{t-1}.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rstar.arrays import Array
from rstar.models.trend_var.equations import Priors, Theta
from rstar.models.trend_var.kernels import inverse_root, stationary_covariance
from rstar.models.trend_var.unknowns import Unknowns

TRIES = 100  # for a stable VAR. If all fail, the last VAR is kept; the posterior is unaffected
_JUMP = 0x9E3779B97F4A7C15F39CC0605CEDC835  # between streams, as in numpy's own `jumped`


class Sweep(NamedTuple):
    theta: Theta
    last_trends: Array
    is_stuck: bool  # it found no stable VAR


class Streams:
    """Successive random streams, each unaffected by how many numbers the previous one used.

    Two runs from one seed then use the same numbers in each step of each sweep, also when one has
    a quarter more. Their chains move together, so their difference is not swamped by noise.
    """

    def __init__(self, seed: Sequence[int]) -> None:
        self._bits = np.random.PCG64(seed)
        self._start = self._bits.state
        self._generator = Generator(self._bits)

    def next(self) -> Generator:
        self._bits.state = self._start
        self._start = self._bits.advance(_JUMP).state
        return self._generator


def sweeps(theta: Theta, unknowns: Unknowns, priors: Priors, streams: Streams) -> Iterator[Sweep]:
    """Yield one sweep after another without end, from these parameters."""
    B, Sigma, Q = theta
    P = stationary_covariance(B, Sigma)
    while True:
        normals = streams.next().standard_normal(len(unknowns))
        tau, c = unknowns.draw(Theta(B, Sigma, Q), P, normals)
        if stable := _draw_var(c, priors, streams.next()):
            B, Sigma, P = stable
        e = tau[:, 0] - tau[:, 1]
        scale = e.T @ e + np.diag((priors.nu + len(Q) + 1) * priors.s)
        root_Q = _inverse_wishart_root(scale, len(e) + priors.nu, streams.next())
        Q = root_Q @ root_Q.T
        yield Sweep(Theta(B, Sigma, Q), tau[-1, 0], stable is None)


def _draw_var(c: Array, priors: Priors, random: Generator) -> tuple[Array, Array, Array] | None:
    """Return B, Sigma and the stationary covariance of a stable VAR, if one is found."""
    T, _, n = c.shape
    C, X = c[:, 0].copy(), c[:, 1:].reshape(T, -1)
    root_V = inverse_root(X.T @ X + np.diag(1 / priors.omega))
    half = root_V.T @ (X.T @ C)  # B_hat is root_V half
    scale = np.diag(priors.psi) + C.T @ C - half.T @ half
    for _ in range(TRIES):
        normals = random.standard_normal(half.shape)
        root_Sigma = _inverse_wishart_root(scale, T + n + 2, random)
        B = root_V @ (half + normals @ root_Sigma.T)
        Sigma = root_Sigma @ root_Sigma.T
        if len(P := stationary_covariance(B, Sigma)):
            return B, Sigma, P
    return None


def _inverse_wishart_root(scale: Array, freedom: float, random: Generator) -> Array:
    """Return R for which R R' is inverse Wishart, by Bartlett's decomposition of its inverse."""
    n = len(scale)
    bartlett = random.standard_normal((n, n))
    for i in range(n):
        bartlett[i, i] = random.chisquare(freedom - i) ** 0.5
        bartlett[i, i + 1 :] = 0
    root = inverse_root(scale) @ bartlett
    return inverse_root(root @ root.T)
