"""r* as a world trend plus an economy's own spread, from inflation and two interest rates.

A common trend in real rates is the idea of Del Negro, Giannone, Giannoni and Tambalotti (2019).
This quarterly model is the project's own, and has not been published or refereed. Rates are in
percent a year. For each economy,

    inflation = p + h + u                                + noise, sd b_e v_inflation
    interest  = w + s + p + f + c                        + noise, sd 0.05
    long_rate = w + s + p + phi (f + c) + K + k + m      + noise, sd 0.05

    r* = w + s

Each state is x_t = rho x_{t-1} + an independent normal shock. The scales v are in `panel.py`.

                                    rho     sd of the shock               when it enters
    w  world trend of the real rate 1       sigma_w                       N(2, 1.5^2)
    f  world cycle of the rate      rho_f   sigma_f                       stationary
    h  world cycle of inflation     0.75    sigma_h                       stationary
    k  world cycle of the premium   rho_k   sigma_k                       stationary
    K  mean term premium            1       0                             N(1, 1)
    s  spread                       0.99    |(sigma_s, b_s v_rate)|       N(0, 1); N(0, 3^2)
                                                                          outside the core
    p  trend inflation              1       b_p sqrt(v_inflation v_rate)  N(0, 10^2)
    c  own cycle of the rate        rho_c   b_c v_rate                    N(0, 3^2)
    u  own cycle of inflation       0.75    b_u v_inflation               N(0, 3^2)
    m  own term premium             rho_m   b_m v_long                    N(0, 1)

The world enters with the first economy, and m with the economy's first yield.
"""

from collections.abc import Mapping

import numpy as np

from rstar.arrays import Array
from rstar.models.world_trend.panel import Mask, Panel
from rstar.statespace.kalman import StateSpace

w, f, h, k, K = WORLD = range(5)
s, p, c, u, m = OWN = range(5, 10)  # of the first economy. Each of the others has five more

RHO_SPREAD = 0.99
RHO_INFLATION = 0.75
RATE_NOISE = 0.05
NEXT_YEAR = np.mean(RHO_INFLATION ** np.arange(1, 5))  # what is left of a cycle, on average

# Each quantity as a sum of states. Expected inflation is the forecast for the next four quarters.
QUANTITIES: dict[str, dict[int, float]] = {
    "rstar": {w: 1, s: 1},
    "world": {w: 1},
    "spread": {s: 1},
    "trend_inflation": {p: 1},
    "expected_inflation": {p: 1, h: NEXT_YEAR, u: NEXT_YEAR},
}


def state_space(theta: Mapping[str, float], panel: Panel, economies: Mask) -> StateSpace:
    """Return the model of all the panel's series, with states only for these economies."""
    T = len(panel.quarters)
    n = len(WORLD) + len(OWN) * economies.sum()
    rho = np.empty(n)
    q = np.zeros((T, n))
    Z = np.zeros((len(economies), 3, n))
    R = np.full((T, len(economies), 3), RATE_NOISE**2)

    def state(i: int, persistence: float, sd: Array | float, first_sd: float, exists: Mask) -> None:
        rho[i] = persistence
        q[:, i] = exists * np.square(sd)
        q[exists.argmax(), i] = first_sd**2 * exists.any()

    def cycle(i: int, persistence: float, sd: float) -> None:
        state(i, persistence, sd, sd / np.sqrt(1 - persistence**2), world_exists)

    world_exists = panel.has_entered[:, economies].sum(axis=1) > 0
    state(w, 1, theta["sigma_w"], 1.5, world_exists)
    cycle(f, theta["rho_f"], theta["sigma_f"])
    cycle(h, RHO_INFLATION, theta["sigma_h"])
    cycle(k, theta["rho_k"], theta["sigma_k"])
    state(K, 1, 0, 1, world_exists)

    for place, j in enumerate(np.flatnonzero(economies)):
        s, p, c, u, m = (i + place * len(OWN) for i in OWN)
        v_inflation, v_rate, v_long = panel.v[:, j].T
        exists = panel.has_entered[:, j]
        sd_spread = np.hypot(theta["sigma_s"], theta["b_s"] * v_rate)
        state(s, RHO_SPREAD, sd_spread, 1 if panel.is_member[j] else 3, exists)
        state(p, 1, theta["b_p"] * np.sqrt(v_inflation * v_rate), 10, exists)
        state(c, theta["rho_c"], theta["b_c"] * v_rate, 3, exists)
        state(u, RHO_INFLATION, theta["b_u"] * v_inflation, 3, exists)
        state(m, theta["rho_m"], theta["b_m"] * v_long, 1, v_long > 0)

        inflation, interest, long_rate = Z[j]
        inflation[[p, h, u]] = 1
        interest[[w, s, p, f, c]] = 1
        long_rate[[w, s, p, K, k, m]] = 1
        long_rate[[f, c]] = theta["phi"]
        R[:, j, 0] = (theta["b_e"] * v_inflation) ** 2

    x0 = np.zeros(n)
    x0[[w, K]] = 2, 1
    zero = np.zeros((n, n))
    return StateSpace(Z.reshape(-1, n), R.reshape(T, -1), np.diag(rho), zero, x0, zero, q=q)


def readout(names: list[str], states: int) -> Array:
    """Return W, in which each of these quantities is a row of W x."""
    W = np.zeros((len(names), states))
    for row, name in zip(W, names, strict=True):
        row[list(QUANTITIES[name])] = list(QUANTITIES[name].values())
    return W
