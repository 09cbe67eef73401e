"""The model of `hlw-bayes` in state-space form.

It is Holston, Laubach and Williams' (2017) model, with an equation for the real rate. The
specification is this project's own. Rates and g are in percent a year, and growth is 100 x the
quarter's change in log GDP. Every e is an independent normal shock, with its sd beside it.

    growth_t = g_{t-1} / 4 + gap_t - gap_{t-1} + e                           sigma_ystar
    pi_t     = b_pi pi_{t-1} + (1 - b_pi) pi_bar_t + b_y gap_{t-1} + e       sigma_pi sqrt(w_pi,t)
    r_t      = r*_t + rho (r_{t-1} - r*_{t-1}) + (1 - rho) m_t + d_y gap_{t-1}
               + d_pi (expectations_t - expectations_{t-1}) + e              sigma_r sqrt(w_r,t)

    gap_t = (a_sum - a_y2) gap_{t-1} + a_y2 gap_{t-2}
            + a_r mean_{j=1,2} (r_{t-j} - r*_{t-j}) + e                      sigma_ygap
    r*_t  = g_t + z_t
    g_t   = g_{t-1} + e                                                      sigma_g
    z_t   = z_{t-1} + e                                                      sigma_z
    m_t   = rho_m m_{t-1} + e                                                sd_m sqrt(1 - rho_m^2)

m is a slow policy regime: without it the band of r* is too narrow. d_pi lets the real rate fall at
once when measured expectations jump. Output enters only by its growth, so its level is free after a
quarter whose growth is missing, and a lasting loss does not become a gap. The user's regressors
join the equations of the gap and of inflation.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.models.hlw_bayes.sample import Calibration, Sample, line_up
from rstar.models.hlw_bayes.settings import InitialState
from rstar.statespace.kalman import StateSpace

# Each parameter's values in a batch of models, as a column.
Theta = Mapping[str, Array]

# The state's elements, each as the row that picks it out. Using r* in place of z, and in this
# order, leaves the filter the fewest products to form.
g, g_lag, gap, gap_lag, rstar, rstar_lag, m = np.eye(7)
z = rstar - g

EQUATIONS = ["output", "inflation", "real_rate"]
QUANTITIES = ["rstar", "g", "z", "gap"]
W = np.array([rstar, g, z, gap])


@dataclass(frozen=True)
class Model:
    sample: Sample
    calibration: Calibration
    initial: InitialState

    @cached_property
    def weights(self) -> Array:
        return self.calibration.weights_in(self.sample.quarters)

    def on(self, X: Array, first: pd.Period) -> "Model":
        """Return the same model on another data set, whose first row has the date `first`."""
        return replace(self, sample=line_up(X, first, self.sample.regressors))

    def observations(self) -> Array:
        """Return growth, inflation and the real rate, with NaN where an equation is not used."""
        s = self.sample
        growth = np.where(self.calibration.ignores_growth(s.quarters), np.nan, s.growth)
        pi = np.where(np.isnan(s.pi_lag + s.pi_bar), np.nan, s.pi)
        r = np.where(np.isnan(s.r_lag + s.expectations_change), np.nan, s.r)
        return np.column_stack([growth, pi, r])

    def state_space(self, p: Theta) -> StateSpace:
        s = self.sample
        batch, T = len(p["rho"]), len(s.quarters)
        w_pi, w_r = self.weights.T
        Z = np.zeros((batch, 3, 7))
        d = np.zeros((batch, T, 3))
        R = np.zeros((batch, T, 3))

        # Growth
        Z[:, 0] = g_lag / 4 + gap - gap_lag
        R[..., 0] = p["sigma_ystar"] ** 2

        # The Phillips curve
        Z[:, 1] = p["b_y"] * gap_lag
        d[..., 1] = p["b_pi"] * s.pi_lag + (1 - p["b_pi"]) * s.pi_bar
        for name, regressor in s.x_phillips.items():
            d[..., 1] += p[name] * regressor
        R[..., 1] = p["sigma_pi"] ** 2 * w_pi

        # The real rate
        Z[:, 2] = rstar - p["rho"] * rstar_lag + (1 - p["rho"]) * m + p["d_y"] * gap_lag
        d[..., 2] = p["rho"] * s.r_lag + p["d_pi"] * s.expectations_change
        R[..., 2] = p["sigma_r"] ** 2 * w_r

        # Each element of the state, from the state a quarter before
        is_curve = (p["a_sum"] - p["a_y2"]) * gap + p["a_y2"] * gap_lag
        is_curve -= p["a_r"] * (rstar + rstar_lag) / 2
        F = np.stack(np.broadcast_arrays(g, g, is_curve, gap, rstar, rstar, p["rho_m"] * m), axis=1)
        c = np.zeros((batch, T, 7))
        c[..., gap.argmax()] = p["a_r"] * s.r_bar
        for name, regressor in s.x_is.items():
            c[..., gap.argmax()] += p[name] * regressor
        Q = _covariance(
            (p["sigma_ygap"] ** 2, gap),
            (p["sigma_g"] ** 2, g + rstar),
            (p["sigma_z"] ** 2, rstar),
            (p["sd_m"] ** 2 * (1 - p["rho_m"] ** 2), m),
        )

        x0, P0 = self._initial_state
        P0 = P0 + _covariance((p["sd_m"] ** 2, m))
        return StateSpace(Z=Z, R=R, F=F, Q=Q, x0=x0, P0=P0, d=d, c=c)

    @cached_property
    def _initial_state(self) -> tuple[Array, Array]:
        """The mean and covariance, except m's. g and r* are independent, and equal their lags."""
        initial, calibration = self.initial, self.calibration
        x0 = calibration.g_0 * (g + g_lag) + calibration.rstar_0 * (rstar + rstar_lag)
        gap_variance = (initial.gap_sd * calibration.scales["s_y"]) ** 2
        P0 = _covariance(
            (initial.g_sd**2, g + g_lag),
            (initial.rstar_sd**2, rstar + rstar_lag),
            (gap_variance * (1 + initial.gap_correlation) / 2, gap + gap_lag),
            (gap_variance * (1 - initial.gap_correlation) / 2, gap - gap_lag),
        )
        return x0, P0


def _covariance(*shocks: tuple[Array | float, Array]) -> Array:
    """Return the covariance from independent shocks: each a variance, and the elements it moves."""
    parts = (np.asarray(variance)[..., None] * np.outer(moves, moves) for variance, moves in shocks)
    return sum(parts, np.zeros((7, 7)))
