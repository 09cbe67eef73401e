"""The three stages as state-space models.

Sources: Holston, Laubach and Williams (2017, 2023); Laubach and Williams (2003), as released in
2023. y is 100 x log GDP, pi annualised inflation, r the real rate and d the COVID indicator.
g is quarterly here and is reported times four. Stage 3 is the model proper:

    gap_t = y_t - y*_t - phi d_t
    gap_t = a_y1 gap_{t-1} + a_y2 gap_{t-2} + a_r mean_{j=1,2} (r_{t-j} - r*_{t-j}) + k_t e1_t
    pi_t  = b_pi pi_{t-1} + (1 - b_pi) mean(pi_{t-2..t-4}) + b_y gap_{t-1} + k_t e2_t
    r*_t  = 4 c g_t + z_t
    y*_t  = y*_{t-1} + g_{t-1} + e4_t
    g_t   = g_{t-1} + e5_t          sigma_g = lambda_g sigma_ystar
    z_t   = z_{t-1} + e3_t          sigma_z = lambda_z sigma_ygap / |a_r|

k_t is one, except in the quarters of a variance scale kappa. The 2017 model has no phi and no
kappas, and c = 1. Laubach-Williams adds inflation lags 5 to 8, and relative oil and import
prices, to the Phillips curve. The user's regressors join the two curves in every stage.

Stage 2 has no z, and the IS curve's last term is a_r mean(r_{t-j}) + a_0 + a_g mean(g_{t-j}).
Stage 1 has no such term, and g is a constant. Buncic's (2021) corrected stage 2 is simply stage 3
without z. In both, sigma_g is then a parameter.

The state is y* with two lags, then g, then z. With the 2023 timing g and z are dated t, t-1 and
t-2. With the 2017 timing they are dated t-1 and t-2 (in stage 2, g is dated t-1 only), yet the
first of them is reported against t.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rstar.arrays import Array
from rstar.models.base.judgement import impose
from rstar.models.hlw.sample import Sample
from rstar.models.hlw.settings import Settings
from rstar.statespace.kalman import States, StateSpace, smooth

# Each parameter's values in a batch of models, as a column.
Theta = Mapping[str, Array]

QUANTITIES = ["rstar", "g", "z", "gap", "ystar"]


@dataclass(frozen=True)
class Stage:
    number: int
    sample: Sample
    settings: Settings
    lambda_g: float = 0.0
    lambda_z: float = 0.0

    @property
    def has_rstar(self) -> bool:
        """Whether its IS curve is that of the model proper."""
        return self.number == 3 or (self.number == 2 and self.settings.stage2 == "corrected")

    @cached_property
    def names(self) -> list[str]:
        """The estimated parameters, in the authors' order."""
        lw = self.settings.phillips_curve == "lw"
        c = ["c"] if self.has_rstar and self.settings.estimate_c else []
        rate = ["a_r"] if self.has_rstar else ["a_r", "a_0", "a_g"] if self.number == 2 else []
        return [
            "a_y1",
            "a_y2",
            *rate,
            *(["b_pi", "b_pi2", "b_y", "b_oil", "b_import", *c] if lw else ["b_pi", "b_y"]),
            *(["g"] if self.number == 1 else []),
            "sigma_ygap",
            "sigma_pi",
            "sigma_ystar",
            *(["sigma_g_qtr"] if self.has_rstar and self.settings.free_sigma_g else []),
            *(["phi"] if self.sample.d.any() else []),
            *([] if lw else c),
            *self.sample.spans,
            *self.sample.regressors.scales,
        ]

    @cached_property
    def scales(self) -> Array:
        """Factors from parameters to the optimiser's point, so that no search depends on units."""
        return np.array([self.sample.regressors.scales.get(name, 1.0) for name in self.names])

    def point(self, parameters: Mapping[str, float]) -> Array:
        point: Array = np.array([parameters[name] for name in self.names]) * self.scales
        return point

    @cached_property
    def g(self) -> list[int]:
        """The positions of g and its lags in the state."""
        count = 3 if self.settings.timing == 2023 else 1 + self.has_rstar
        return [] if self.number == 1 else list(range(3, 3 + count))

    @cached_property
    def z(self) -> list[int]:
        return [i + len(self.g) for i in self.g] if self.number == 3 else []

    @cached_property
    def F(self) -> Array:
        F = np.zeros((3 + len(self.g) + len(self.z),) * 2)
        for block in ([0, 1, 2], self.g, self.z):
            F[block[:1], block[:1]] = 1  # a random walk
            F[block[1:], block[:-1]] = 1  # and its lags
        F[0, self.g[:1]] = 1
        return F

    @cached_property
    def x0(self) -> Array:
        """The HP trend and its growth just before the sample; z starts at zero."""
        h = self.sample.h[..., 3::-1]
        g = -np.diff(h)[..., : len(self.g)]
        z = np.zeros((*h.shape[:-1], len(self.z)))
        return np.concatenate([h[..., :3], g, z], axis=-1)

    def theta(self, points: Array) -> Theta:
        """Return the parameters at a batch of points, by name."""
        defaults = {"phi": np.zeros((1, 1)), "c": np.ones((1, 1))}
        values = np.atleast_2d(points) / self.scales
        return defaults | dict(zip(self.names, values.T[:, :, None], strict=True))

    def kappa(self, p: Theta) -> Array:
        k = np.ones((len(p["a_y1"]), self.sample.T if self.sample.spans else 1))
        for name, inside in self.sample.spans.items():
            k[:, inside] = p[name]
        return k

    def state_space(self, p: Theta, P0: Array) -> StateSpace:
        s = self.sample
        g, z = self.g, self.z
        batch, n = len(p["a_y1"]), len(self.F)
        Z, Q = np.zeros((batch, 2, n)), np.zeros((batch, n, n))
        x0, drift = self.x0, None
        y = s.y - p["phi"] * s.d

        # IS curve
        output = p["phi"] * s.lag(s.d, 0) + p["a_y1"] * s.lag(y, 1) + p["a_y2"] * s.lag(y, 2)
        Z[:, 0, 0] = 1
        Z[:, 0, [1]], Z[:, 0, [2]] = -p["a_y1"], -p["a_y2"]
        if self.has_rstar:
            output += p["a_r"] * s.r_bar
            Z[:, 0, g[-2:]] = -p["a_r"] * 4 * p["c"] / 2
            Z[:, 0, z[-2:]] = -p["a_r"] / 2
        elif self.number == 2:
            output += p["a_r"] * s.r_bar + p["a_0"]
            Z[:, 0, g[-2:]] = p["a_g"] / len(g[-2:])
        for name, regressor in s.x_is.items():
            output += p[name] * regressor

        # Phillips curve
        inflation = p["b_y"] * s.lag(y, 1) + (1 - p["b_pi"] - p.get("b_pi2", 0)) * s.pi_oldest
        for name, regressor in s.phillips.items():
            inflation += p[name] * regressor
        Z[:, 1, [1]] = -p["b_y"]

        # Trends
        Q[:, 0, [0]] = p["sigma_ystar"] ** 2
        if self.number == 1:
            drift = (p["g"] * [1, 0, 0])[:, None]
            if self.settings.stage1_drift == "detrended":
                x0 = x0 - p["g"] * [0, 1, 2]  # the authors detrend the data, but not x0
        else:
            var_g = p.get("sigma_g_qtr", self.lambda_g * p["sigma_ystar"]) ** 2
            # With the 2017 timing, stage 3 lets the shock to g reach y* at once.
            shocked = [0, g[0]] if self.has_rstar and self.settings.timing == 2017 else [g[0]]
            for i in shocked:
                Q[:, i, shocked] += var_g
        if self.number == 3:
            Q[:, z[0], z[:1]] = (self.lambda_z * p["sigma_ygap"] / p["a_r"]) ** 2

        k = self.kappa(p)
        R = np.stack([k * p["sigma_ygap"], k * p["sigma_pi"]], axis=-1) ** 2
        d = np.stack([output, inflation], axis=-1)
        return StateSpace(Z=Z, R=R, F=self.F, Q=Q, x0=x0, P0=P0, d=d, c=drift)

    def readout(self, p: Theta) -> tuple[list[str], Array, Array]:
        """Return stage 3's quantities: their names, and W and the levels in W x + level."""
        s, unit = self.sample, np.eye(len(self.F))
        ystar = unit[0]
        g = 4 * unit[self.g[0]]
        z = unit[self.z[0]]
        W = np.stack(np.broadcast_arrays(p["c"] * g + z, g, z, -ystar, ystar), axis=1)
        output = s.lag(s.y, 0) - p["phi"] * s.lag(s.d, 0)
        return QUANTITIES, W, output[..., None] * [0, 0, 0, 1, 0]

    def judged(self, p: Theta, model: StateSpace) -> tuple[StateSpace, Array]:
        """Return stage 3's model and data, with the user's judgement."""
        s = self.sample
        return impose(self.settings.judgement, model, s.Y, s.quarters[0], self.readout(p))

    def states(self, p: Theta, model: StateSpace, W: Array) -> States:
        """Return stage 3's states under the user's judgement, with the variances of W x."""
        return smooth(*self.judged(p, model), W)

    def quantities(self, p: Theta, states: Array) -> dict[str, Array]:
        """Return the quantities by name, from a batch of paths of stage 3's state."""
        names, W, levels = self.readout(p)
        paths = states @ np.swapaxes(W, 1, 2) + levels
        return {name: paths[..., j] for j, name in enumerate(names)}
