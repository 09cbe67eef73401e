"""Andrle's modified HP filter, his equations (40)-(43). y is 100 x log GDP and g is quarterly.

    y_t    = ybar_t + x_t
    x_t    = rho_x x_{t-1} + e_x
    ybar_t = ybar_{t-1} + g_t + e_ybar
    g_t    = rho_g g_{t-1} + (1 - rho_g) g_ss / 4 + e_g

ybar starts diffuse, and x and g from their stationary distributions.
"""

import numpy as np
from pydantic import Field

from rstar.models.base import references
from rstar.models.base.judgement import Judged
from rstar.models.base.state_filter import StateFilter
from rstar.models.gaps.base import GDP, CalibratedMethod
from rstar.statespace.kalman import StateSpace


class Settings(Judged):
    rho_x: float = Field(gt=-1, lt=1)
    rho_g: float = Field(gt=-1, lt=1)
    g_ss: float  # annual percent
    sigma_x: float = Field(gt=0)
    sigma_g: float = Field(ge=0)
    sigma_ybar: float = Field(ge=0)


def make_filter(p: Settings) -> StateFilter:
    x, ybar, g = np.eye(3)  # the state
    shocks = np.array([p.sigma_x * x, p.sigma_ybar * ybar, p.sigma_g * (ybar + g)])
    model = StateSpace(
        Z=np.array([x + ybar]),
        R=np.zeros((1, 1)),
        F=np.array([p.rho_x * x, ybar + p.rho_g * g, p.rho_g * g]),
        c=np.array([(1 - p.rho_g) * p.g_ss / 4 * (ybar + g)]),
        Q=shocks.T @ shocks,
        x0=p.g_ss / 4 * g,
        P0=np.diag([p.sigma_x**2 / (1 - p.rho_x**2), 0, p.sigma_g**2 / (1 - p.rho_g**2)]),
    )
    return StateFilter(
        GDP,
        model,
        ybar[:, None],
        ["g", "gap", "ystar"],
        np.array([4 * g, x, ybar]),
        judgement=p.judgement,
    )


METHOD = CalibratedMethod(
    Settings, make_filter, "a modified Hodrick-Prescott filter of output", references.ANDRLE
)
