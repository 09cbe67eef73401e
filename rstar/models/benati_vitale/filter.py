"""The model, Benati and Vitale's (1)-(10), and its extended Kalman filter. Percent per quarter.

    pi_t = mu_t + sum_j beta_{j,t} pi_{t-j} + gamma_{1,t} yC_{t-1} + gamma_{2,t} yC_{t-2} + e_pi
    y_t  = yN_t + yC_t
    yC_t = phi_1 yC_{t-1} + phi_2 yC_{t-2}
           + kappa sum_{j=1,2} (r_{t-j} - pi_{t-j|t-j-1} - rN_{t-j}) + e_yC
    yN_t = yN_{t-1} + delta_{t-1} + e_yN
    U_t  = UN_t + alpha yC_t + e_UC

rN, delta, UN and the Phillips curve's coefficients xi are random walks. The shocks to xi have the
covariance lambda^2 sigma^2 E(z z')^-1. The variances of e_pi and e_yC shift at given dates.

Expected inflation pi_{t|t-1} is the filter's own forecast. The Phillips curve multiplies states,
so it is linearised around their prediction. The steps themselves are those of the linear filter.

The paper takes the short rate as given, so only kappa pins down the level of rN. The anchored
model, this project's own, also explains the ex ante real rate rr_t = r_t - pi_{t|t-1}:

    rr_t = rN_t + rho (rr_{t-1} - rN_{t-1}) + (1 - rho) m_t + d_y yC_{t-1}
           + d_pi (pi_{t|t-1} - pi_{t-1|t-2}) + e_r
    m_t  = rho_m m_{t-1} + e_m

It is the equation of `hlw-bayes`: the rate gap persists but closes, m is a slow policy regime, and
d_pi lets the real rate fall when expected inflation jumps. The variance of e_r shifts with e_pi's.
A little noise is added to it, so that no draw of the parameters makes the equation exact.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rstar.arrays import Array
from rstar.compiled import compiled
from rstar.models.base.judgement import dummy_observations
from rstar.models.benati_vitale.sample import Anchor, Sample
from rstar.statespace.kernels import (
    backward_pass,
    keep_gain,
    keep_moments,
    nonzeros,
    propagate,
    room_for,
    update,
)

YN, DELTA, YC, YC1, YC2, RN, RN1, UN, MU = range(9)  # the state; the betas and gammas follow mu
M = -1  # the anchored model's last state
OUTPUT, UNEMPLOYMENT, INFLATION, RATE = range(4)  # the observations; only the anchored has the rate
EQUATIONS = ["output", "unemployment", "inflation", "real_rate"]

Theta = Mapping[str, float]

JUDGED = {"rstar": (RN, 4), "g": (DELTA, 4), "gap": (YC, 1), "ystar": (YN, 1), "ustar": (UN, 1)}


@dataclass(frozen=True)
class Run:
    log_likelihood: float
    expected: Array  # pi_{t|t-1}
    # Of the quantities in `Model.readout`, one-sided and two-sided: (2, T, quantities).
    means: Array
    variances: Array


@dataclass(frozen=True)
class Model:
    sample: Sample
    gap_regime: NDArray[np.intp]  # which sigma_yC, and which sigma_pi, holds in each quarter
    pi_regime: NDArray[np.intp]
    anchor: Anchor | None = None

    @property
    def xi(self) -> slice:
        """The positions of the Phillips curve's coefficients in the state."""
        return slice(MU, MU + self.sample.J + 3)

    @property
    def n(self) -> int:
        return self.xi.stop + bool(self.anchor)

    @cached_property
    def regimes(self) -> dict[str, NDArray[np.intp]]:
        """Each quarter's regime, for the shocks whose variance shifts."""
        of_rate = {"r": self.pi_regime} if self.anchor else {}
        return {"yC": self.gap_regime, "pi": self.pi_regime, **of_rate}

    @cached_property
    def sigmas(self) -> dict[str, list[str]]:
        """The names of those shocks' standard deviations, regime by regime."""
        return {
            shock: [f"sigma_{shock}_{i + 1}" for i in range(regime.max() + 1)]
            for shock, regime in self.regimes.items()
        }

    @cached_property
    def Y(self) -> Array:
        """The observations. The rate is skipped wherever output is."""
        s = self.sample
        return np.column_stack([s.Y, s.r[2:] + 0 * s.Y[:, OUTPUT]]) if self.anchor else s.Y

    @cached_property
    def start(self) -> tuple[Array, Array]:
        """The initial state of their footnote 34, with UN at the first observation."""
        s = self.sample
        x0 = np.zeros(self.n)
        P0 = np.eye(self.n)
        x0[[YN, DELTA, YC, YC1]] = s.trend[1], s.trend[1] - s.trend[0], s.cycle[1], s.cycle[0]
        x0[[RN, RN1]] = s.ex_post.mean()
        x0[UN] = np.nan_to_num(s.Y[0, 1])
        x0[self.xi] = s.phillips.b
        P0[self.xi, self.xi] = 4 * s.phillips.covariance
        P0[RN, RN1] = P0[RN1, RN] = 1
        if self.anchor:
            P0[M, M] = (self.anchor.sd_m / 4) ** 2
        return x0, P0

    @cached_property
    def readout(self) -> Array:
        """rN, delta, yC, yN, UN; then mu, the sum of the betas, and both, for trend inflation."""
        unit = np.eye(self.n)
        betas = unit[self.xi][1:-2].sum(axis=0)
        return np.vstack([unit[[RN, DELTA, YC, YN, UN, MU]], betas, unit[MU] + betas])

    def matrices(self, p: Theta) -> tuple[Array, Array, Array, Array, Array]:
        """Return F, Q, the constant rows of Z, and by quarter the variance of e_yC and R."""
        F = np.eye(self.n)
        Q = np.zeros((self.n, self.n))
        Z = np.zeros((self.Y.shape[1], self.n))
        F[YN, DELTA] = 1
        F[YC, [YC, YC1, RN, RN1]] = p["phi_1"], p["phi_2"], -p["kappa"], -p["kappa"]
        for lag, source in ((YC1, YC), (YC2, YC1), (RN1, RN)):
            F[lag, lag] = 0
            F[lag, source] = 1
        for state, name in (
            (YN, "sigma_yN"),
            (DELTA, "sigma_delta"),
            (RN, "sigma_rstar"),
            (UN, "sigma_UN"),
        ):
            Q[state, state] = p[name] ** 2
        curve = self.sample.phillips
        Q[self.xi, self.xi] = (p["lambda_pi"] * curve.sigma) ** 2 * curve.Q
        Z[OUTPUT, [YN, YC]] = 1
        Z[UNEMPLOYMENT, [UN, YC]] = 1, p["alpha"]
        variance = {
            shock: (np.array([p[name] for name in names]) ** 2)[self.regimes[shock]]
            for shock, names in self.sigmas.items()
        }
        R = np.zeros(self.Y.shape)
        R[:, UNEMPLOYMENT] = p["sigma_UC"] ** 2
        R[:, INFLATION] = variance["pi"]
        if self.anchor:
            F[M, M] = self.anchor.rho_m
            Q[M, M] = (self.anchor.sd_m / 4) ** 2 * (1 - self.anchor.rho_m**2)
            Z[RATE, [RN, RN1, M, YC1]] = 1, -p["rho"], 1 - p["rho"], p["d_y"]
            R[:, RATE] = variance["r"] + (self.anchor.noise / 4) ** 2
        return F, Q, Z, variance["yC"], R

    def log_likelihood(self, p: Theta) -> float:
        return self._forward(p, kept=0)[0]

    def run(self, p: Theta) -> Run:
        T = len(self.sample.Y)
        ll, F, (expected, offset, Zs, xs, Ps, es, Ss, Ks) = self._forward(p, kept=T)
        W = np.concatenate([np.tile(self.readout, (T, 1, 1)), Zs[:, [INFLATION]]], axis=1)
        smoothed = np.empty_like(xs)
        variances = np.empty((2, T, W.shape[1]))
        room = np.empty(room_for(self.n))
        backward_pass(Zs, F, W, xs, Ps, es, Ss, Ks, room, smoothed, variances[0], variances[1])
        means = np.einsum("tqn,stn->stq", W, np.array([xs, smoothed]))
        means[..., -1] += offset
        return Run(ll, expected, means, variances)

    def innovations(self, p: Theta) -> tuple[Array, Array]:
        """Return the one-step errors and their variances, without the user's judgement."""
        unjudged = replace(self, sample=replace(self.sample, judgement={}))
        *_, es, Ss, _ = unjudged._forward(p, kept=len(self.Y))[2]
        return es, Ss

    def _forward(self, p: Theta, kept: int) -> tuple[float, Array, list[Array]]:
        """Run the filter, keeping the paths of `kept` quarters. Only then is judgement used."""
        s = self.sample
        n = self.n
        Y = self.Y
        F, Q, Z, gap_variance, R = self.matrices(p)
        if kept and s.judgement:
            dummies = dummy_observations(s.judgement, list(JUDGED), s.quarters)
            W = np.array([scale * np.eye(n)[state] for state, scale in JUDGED.values()])
            Y = np.hstack([Y, dummies.values])
            Z = np.vstack([Z, W[dummies.quantities]])
            R = np.hstack([R, dummies.variances])
        m = len(Z)
        shapes = [(), (), (m, n), (n,), (n, n), (m,), (m,), (m, n)]
        paths = [np.zeros((kept, *shape)) for shape in shapes]
        data = (Y, s.pi_lags, s.r, s.real_before)
        matrices = (F, Q, Z, gap_variance, R)
        on_past_rates = (p["kappa"], p.get("rho", 0.0), p.get("d_pi", 0.0))
        return _forward(*data, *on_past_rates, *matrices, *self.start, *paths), F, paths


@compiled
def _forward(
    Y: Array, pi_lags: Array, r: Array, real_before: Array, kappa: float, rho: float, d_pi: float,
    F: Array, Q: Array, Z: Array, gap_variance: Array, R: Array, x0: Array, P0: Array,
    expected: Array, offset: Array,
    Zs: Array, xs: Array, Ps: Array, es: Array, Ss: Array, Ks: Array,
) -> float:  # fmt: skip
    """Return the log likelihood. Unless they are empty, also fill the arrays from `expected` on."""
    n = len(x0)
    J = pi_lags.shape[1]
    gamma_1 = MU + J + 1
    gamma_2 = MU + J + 2
    is_anchored = n > gamma_2 + 1
    first_judged = RATE + is_anchored  # the rows from here on are the user's judgement
    x = x0.copy()
    P = P0.copy()
    sparse_F = nonzeros(F, np.empty((n, n)), False)
    PZ = np.empty(n)
    scratch = np.empty((n, n))
    real_2 = real_before[0]
    real_1 = real_before[1]
    total = 0.0
    for t in range(len(Y)):
        Q[YC, YC] = gap_variance[t]
        propagate(sparse_F, Q, x, P, PZ, scratch)
        x[YC] += kappa * (real_1 + real_2)

        # Equation (10): inflation is Z x less `twice`, the products that Z counts twice.
        Z[INFLATION, MU] = 1.0
        Z[INFLATION, gamma_1] = x[YC1]
        Z[INFLATION, gamma_2] = x[YC2]
        Z[INFLATION, YC1] = x[gamma_1]
        Z[INFLATION, YC2] = x[gamma_2]
        twice = x[gamma_1] * x[YC1] + x[gamma_2] * x[YC2]
        forecast = x[MU] + twice
        for j in range(J):
            Z[INFLATION, MU + 1 + j] = pi_lags[t, j]
            forecast += x[MU + 1 + j] * pi_lags[t, j]
        previous_forecast = r[t + 1] - real_1
        known_rate = forecast + rho * real_1 + d_pi * (forecast - previous_forecast)
        real_2, real_1 = real_1, r[t + 2] - forecast

        for i in range(len(Z)):
            if not np.isnan(Y[t, i]):
                is_rate = is_anchored and i == RATE
                y = Y[t, i] + twice * (i == INFLATION) - known_rate * is_rate
                last = np.uint64(n if i == INFLATION or is_rate else MU)
                spread = 1.0 * (i >= first_judged)
                e, S, misfit = update(y, False, Z, i, np.uint64(0), last, R[t, i], spread, x, P, PZ)
                total -= (misfit + (np.log(S) if S else 0.0)) / 2
                if len(xs):
                    es[t, i] = e
                    Ss[t, i] = S
                    keep_gain(PZ, S, Ks, t, i)
        if len(xs):
            expected[t] = forecast
            offset[t] = -twice
            keep_moments(x, P, xs, Ps, t)
            for k in range(n):
                for i in range(len(Z)):
                    Zs[t, i, k] = Z[i, k]
    return total
