"""The VAR with common trends: Del Negro, Giannone, Giannoni and Tambalotti (2017).

    y_t   = Lambda tau_t + c_t                              n series, in percent a year
    tau_t = tau_{t-1} + e_t                                 r trends;  Var e = Q
    c_t   = Phi_1 c_{t-1} + ... + Phi_4 c_{t-4} + u_t       n cycles;  Var u = Sigma

for t = 1..T, with no constant and no measurement error. `settings.LOADINGS` is Lambda. The priors:

    tau_0          ~ N(its initial means, I)
    c_0, ..., c_-3 ~ the VAR's stationary distribution
    Q              ~ inverse Wishart with nu degrees of freedom and its mode at diag(s)
    Sigma          ~ inverse Wishart with n + 2 degrees of freedom and scale diag(psi)
    vec B | Sigma  ~ N(0, Sigma x Omega), cut to stable VARs

B stacks the transposed Phi's. Omega is diagonal, with tightness^2 / (l^2 psi_j) for lag l of
series j.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from rstar.arrays import Array
from rstar.models.trend_var.kernels import stationary_covariance
from rstar.models.trend_var.settings import LOADINGS, QUANTITIES, Settings, trends_of
from rstar.statespace.kalman import StateSpace

LAGS = 4
CENTURY = 400  # quarters


class Theta(NamedTuple):
    B: Array  # (4n, n)
    Sigma: Array
    Q: Array


class Priors(NamedTuple):
    tau_0: Array
    s: Array
    nu: float
    psi: Array
    omega: Array  # the diagonal of Omega


@dataclass(frozen=True)
class Model:
    series: list[str]
    trends: list[str]
    quantities: list[str]
    Lambda: Array
    priors: Priors

    @classmethod
    def of(cls, settings: Settings, observed: Collection[str]) -> "Model":
        """Return the model cut to the observed series, and to the trends that those have."""
        loadings = LOADINGS[settings.specification]
        series = [name for name in loadings if name in observed]
        trends = trends_of([loadings[name] for name in series])
        psi = np.array([settings.cycle_variances[name] for name in series])
        lag = np.arange(1, LAGS + 1)[:, None]
        priors = Priors(
            tau_0=np.array([settings.trends[name].initial_mean for name in trends]),
            s=np.array([settings.trends[name].century_variance for name in trends]) / CENTURY,
            nu=settings.trend_freedom,
            psi=psi,
            omega=(settings.tightness**2 / (lag**2 * psi)).ravel(),
        )
        quantities = [name for name, terms in QUANTITIES.items() if terms.keys() & set(trends)]
        return cls(series, trends, quantities, _matrix(loadings, series, trends), priors)

    @property
    def W(self) -> Array:
        """The quantities are W x, for the state x of `state_space`."""
        of_trends = _matrix(QUANTITIES, self.quantities, self.trends)
        return np.pad(of_trends, [(0, 0), (0, LAGS * len(self.series))])

    def start(self) -> Theta:
        """Return where the authors start their sampler."""
        n = len(self.series)
        return Theta(np.zeros((LAGS * n, n)), np.diag(self.priors.psi), np.diag(self.priors.s))

    def state_space(self, theta: Theta) -> StateSpace:
        """Return the model whose state is tau_t, c_t, ..., c_{t-3}."""
        n, r = self.Lambda.shape
        B, Sigma, Q = theta
        return StateSpace(
            Z=np.hstack([self.Lambda, np.eye(n, LAGS * n)]),
            R=np.zeros((1, n)),
            F=block_diag(np.eye(r), companion(B)),
            Q=block_diag(Q, np.pad(Sigma, (0, (LAGS - 1) * n))),
            x0=np.concatenate([self.priors.tau_0, np.zeros(LAGS * n)]),
            P0=block_diag(np.eye(r), stationary_covariance(B, Sigma)),
        )


def companion(B: Array) -> Array:
    """Return the matrix that takes c_{t-1}, ..., c_{t-4} to c_t, ..., c_{t-3}."""
    size, n = B.shape
    return np.vstack([B.T, np.eye(size - n, size)])


def largest_root(B: Array) -> float:
    return float(abs(np.linalg.eigvals(companion(B))).max())


def _matrix(sums: Mapping[str, Mapping[str, int]], rows: list[str], trends: list[str]) -> Array:
    return np.array([[sums[row].get(trend, 0) for trend in trends] for row in rows], float)
