"""A VAR of the data, for a filter whose own model does not say how they all behave.

    z_t = mean + sum_j A_j (z_{t-j} - mean) + e_t            Var e = Sigma

z holds the changes of the series that are in logs, and the levels of the others.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.linalg import solve_discrete_lyapunov

from rstar.arrays import Array, Complex, square_root
from rstar.errors import InputError
from rstar.explain.view import View
from rstar.models.base.symptoms import PANDEMIC_YEARS
from rstar.statespace.kalman import StateSpace, smooth

MOST_LAGS = 4
LARGEST_ROOT = 0.995  # a larger root is shrunk to this, so that the variances exist
LEVEL_VARIANCE = 1e4  # of a level before its first observation


@dataclass(frozen=True)
class Var:
    is_differenced: NDArray[np.bool_]
    mean: Array
    companion: Array  # of (z_t, z_{t-1}, ...)
    Sigma: Array

    @classmethod
    def of(cls, view: View) -> "Var":
        """Fit the VAR by OLS outside the pandemic, with as many lags as the sample allows."""
        data = view.data
        is_differenced = np.array([view.linear.columns[name].has_base for name in data])
        z = np.where(is_differenced, data.diff(), data)
        z[data.index.year.isin(PANDEMIC_YEARS)] = np.nan
        k = z.shape[1]
        for lags in range(min(MOST_LAGS, len(z) - 1), 0, -1):
            windows = sliding_window_view(z, lags + 1, axis=0)[..., ::-1].swapaxes(1, 2)
            windows = windows[np.isfinite(windows).all(axis=(1, 2))]
            if len(windows) >= 3 * k * lags + 10:
                break
        else:
            raise InputError(
                f"This needs a VAR of the data, and so at least {3 * k + 12} complete quarters "
                "outside 2020-21."
            )
        mean = windows[:, 0].mean(axis=0)
        now = windows[:, 0] - mean
        past = (windows[:, 1:] - mean).reshape(len(now), -1)
        companion = np.eye(k * lags, k=-k)
        companion[:k] = np.linalg.lstsq(past, now, rcond=1e-8)[0].T
        root = abs(np.linalg.eigvals(companion)).max()
        if root > LARGEST_ROOT:
            companion[:k] *= (LARGEST_ROOT / root) ** np.arange(1, lags + 1).repeat(k)
        e = now - past @ companion[:k].T
        return cls(is_differenced, mean, companion, e.T @ e / (len(e) - k * lags - 1))

    @property
    def words(self) -> str:
        return f"a VAR({len(self.companion) // len(self.mean)}) of the data"

    def spectral_density(self, omega: Array) -> Complex:
        """Return the spectral density of the series in levels, as a matrix for each frequency."""
        k = len(self.mean)
        lag = np.exp(-1j * omega)[:, None, None]
        A = np.linalg.inv(np.eye(len(self.companion)) - lag * self.companion)[:, :k, :k]
        A = np.where(self.is_differenced[:, None], A / (1 - lag), A)
        return np.asarray(A @ self.Sigma @ A.conj().swapaxes(1, 2) / (2 * np.pi), complex)

    def responses(self, quarters: int) -> Array:
        """Return the levels after one sd of each orthogonal shock: (shock, quarter, series)."""
        k = len(self.mean)
        state = np.eye(len(self.companion), k) @ square_root(self.Sigma)
        z = np.empty((k, quarters, k))
        for t in range(quarters):
            z[:, t] = state[:k].T
            state = self.companion @ state
        return np.where(self.is_differenced, z.cumsum(axis=1), z)

    def expected(self, data: pd.DataFrame, start: Array) -> Array:
        """Return the data with each missing value as the others imply it.

        `start` holds the levels at the first row, which the other series cannot determine.
        """
        k, n = len(self.mean), len(self.companion)
        to_level = np.eye(k, n)[self.is_differenced]  # the levels follow the VAR's own states
        m = len(to_level)
        spread = np.vstack([np.eye(n), to_level])
        F = np.hstack([spread @ self.companion, np.eye(n + m, m, k=-n)])
        Q = np.eye(n, k) @ self.Sigma @ np.eye(k, n)
        P0 = LEVEL_VARIANCE * np.eye(n + m)
        P0[:n, :n] = solve_discrete_lyapunov(self.companion, Q)
        Z = np.eye(k, n + m)
        Z[self.is_differenced] = np.eye(m, n + m, k=n)
        drift = self.mean[self.is_differenced]
        d = np.where(self.is_differenced, 0, self.mean)[None]
        model = StateSpace(
            Z=Z,
            R=np.zeros((1, k)),
            F=F,
            Q=spread @ Q @ spread.T,
            x0=np.r_[np.zeros(n), start[self.is_differenced] - drift],
            P0=P0,
            d=d,
            c=np.r_[np.zeros(n), drift][None],
        )
        Y = data.to_numpy(float)
        return np.where(np.isnan(Y), smooth(model, Y, Z[:0]).smoothed @ Z.T + d, Y)
