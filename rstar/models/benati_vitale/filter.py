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
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rstar.arrays import Array
from rstar.compiled import compiled
from rstar.models.benati_vitale.sample import Sample
from rstar.models.judgement import dummy_observations
from rstar.statespace.kernels import backward_pass, nonzeros, propagate, update

YN, DELTA, YC, YC1, YC2, RN, RN1, UN, MU = range(9)  # the state; the betas and gammas follow mu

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

    @property
    def n(self) -> int:
        return MU + self.sample.J + 3

    @cached_property
    def sigmas(self) -> tuple[list[str], list[str]]:
        yC, pi = (
            [f"sigma_{name}_{i + 1}" for i in range(regime.max() + 1)]
            for name, regime in (("yC", self.gap_regime), ("pi", self.pi_regime))
        )
        return yC, pi

    @cached_property
    def start(self) -> tuple[Array, Array]:
        """The initial state of their footnote 34, with UN at the first observation."""
        s = self.sample
        x0 = np.zeros(self.n)
        P0 = np.eye(self.n)
        x0[[YN, DELTA, YC, YC1]] = s.trend[1], s.trend[1] - s.trend[0], s.cycle[1], s.cycle[0]
        x0[[RN, RN1]] = s.ex_post.mean()
        x0[UN] = np.nan_to_num(s.Y[0, 1])
        x0[MU:] = s.phillips.b
        P0[MU:, MU:] = 4 * s.phillips.covariance
        P0[RN, RN1] = P0[RN1, RN] = 1
        return x0, P0

    @cached_property
    def readout(self) -> Array:
        """rN, delta, yC, yN, UN; then mu, the sum of the betas, and both, for trend inflation."""
        unit = np.eye(self.n)
        betas = unit[MU + 1 : -2].sum(axis=0)
        return np.vstack([unit[[RN, DELTA, YC, YN, UN, MU]], betas, unit[MU] + betas])

    def matrices(self, p: Theta) -> tuple[Array, Array, Array, Array, Array]:
        """Return F, Q, the constant rows of Z, and by quarter the variance of e_yC and R."""
        F = np.eye(self.n)
        Q = np.zeros((self.n, self.n))
        Z = np.zeros((3, self.n))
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
        Q[MU:, MU:] = (p["lambda_pi"] * self.sample.phillips.sigma) ** 2 * self.sample.phillips.Q
        Z[0, YN] = Z[0, YC] = Z[1, UN] = 1
        Z[1, YC] = p["alpha"]
        yC, pi = (np.array([p[name] for name in names]) ** 2 for names in self.sigmas)
        R = np.zeros((len(self.pi_regime), 3))
        R[:, 1] = p["sigma_UC"] ** 2
        R[:, 2] = pi[self.pi_regime]
        return F, Q, Z, yC[self.gap_regime], R

    def log_likelihood(self, p: Theta) -> float:
        return self._forward(p, kept=0)[0]

    def run(self, p: Theta) -> Run:
        T = len(self.sample.Y)
        ll, F, (expected, offset, Zs, xs, Ps, es, Ss, Ks) = self._forward(p, kept=T)
        W = np.concatenate([np.tile(self.readout, (T, 1, 1)), Zs[:, 2:3]], axis=1)  # and inflation
        smoothed = np.empty_like(xs)
        variances = np.empty((2, T, W.shape[1]))
        backward_pass(Zs, F, W, xs, Ps, es, Ss, Ks, smoothed, variances[0], variances[1])
        means = np.einsum("tqn,stn->stq", W, np.array([xs, smoothed]))
        means[..., -1] += offset
        return Run(ll, expected, means, variances)

    def _forward(self, p: Theta, kept: int) -> tuple[float, Array, list[Array]]:
        """Run the filter, keeping the paths of `kept` quarters. Only then is judgement used."""
        s = self.sample
        n = self.n
        Y = self.sample.Y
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
        return _forward(*data, p["kappa"], *matrices, *self.start, *paths), F, paths


@compiled
def _forward(
    Y: Array, pi_lags: Array, r: Array, real_before: Array, kappa: float,
    F: Array, Q: Array, Z: Array, gap_variance: Array, R: Array, x0: Array, P0: Array,
    expected: Array, offset: Array,
    Zs: Array, xs: Array, Ps: Array, es: Array, Ss: Array, Ks: Array,
) -> float:  # fmt: skip
    """Return the log likelihood. Unless they are empty, also fill the arrays from `expected` on."""
    n = len(x0)
    J = pi_lags.shape[1]
    x = x0.copy()
    P = P0.copy()
    sparse_F = nonzeros(F)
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
        Z[2, MU] = 1.0
        Z[2, n - 2] = x[YC1]
        Z[2, n - 1] = x[YC2]
        Z[2, YC1] = x[n - 2]
        Z[2, YC2] = x[n - 1]
        twice = x[n - 2] * x[YC1] + x[n - 1] * x[YC2]
        forecast = x[MU] + twice
        for j in range(J):
            Z[2, MU + 1 + j] = pi_lags[t, j]
            forecast += x[MU + 1 + j] * pi_lags[t, j]
        real_2, real_1 = real_1, r[t + 2] - forecast

        for i in range(len(Z)):
            if not np.isnan(Y[t, i]):
                first, last = (np.uint64(0), np.uint64(n if i == 2 else MU))
                e, S, ll = update(
                    Y[t, i] + twice * (i == 2), Z, i, first, last, R[t, i], 1.0 * (i > 2), x, P, PZ
                )
                total += ll
                if len(xs) and S > 0:
                    es[t, i] = e
                    Ss[t, i] = S
                    for k in range(n):
                        Ks[t, i, k] = PZ[k] / S
        if len(xs):
            expected[t] = forecast
            offset[t] = -twice
            for k in range(n):
                xs[t, k] = x[k]
                for j in range(n):
                    Ps[t, k, j] = P[k, j]
                for i in range(len(Z)):
                    Zs[t, i, k] = Z[i, k]
    return total
