"""Simulated economies whose r* is known, for tests and benchmarks. They use no code of rstar."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

QUARTERS = 160
BURN_IN = 44  # of which the last four are kept as lags


def table(ystar, gap, pi, expected, r, rstar, end):
    columns = {
        "gdp.log": (ystar + gap) / 100,
        "inflation": pi,
        "inflation.expectations": expected,
        "interest": r + expected,
        "true_rstar": rstar,
    }
    index = pd.period_range(end=end, periods=len(r), freq="Q", name="date")
    return pd.DataFrame(columns, index).iloc[BURN_IN - 4 :]


def from_the_prior(seed, quarters=QUARTERS):
    """The equations of `hlw-bayes`, at parameters drawn from its priors with every scale at 0.7."""
    random = np.random.default_rng(seed)

    def gamma(mean, sd):
        return random.gamma((mean / sd) ** 2, sd**2 / mean)

    def beta(mean, sd):
        size = mean * (1 - mean) / sd**2 - 1
        return random.beta(mean * size, (1 - mean) * size)

    while True:  # until the draw is within its bounds and the gap's cycle is stable
        a_sum, a_y2, a_r = beta(0.85, 0.08), random.normal(-0.3, 0.3), -gamma(0.06, 0.04)
        rho, d_y, d_pi = beta(0.8, 0.08), gamma(0.1, 0.07), random.normal(-0.5, 0.3)
        cycle = [
            [a_sum - a_y2, a_y2, a_r / 2, a_r / 2],
            [1, 0, 0, 0],
            [d_y, 0, rho, 0],
            [0, 0, 1, 0],
        ]
        inside = -0.9 < a_y2 < 0.5 and rho < 0.95 and -1.5 < d_pi < 0.5
        if inside and abs(np.linalg.eigvals(cycle)).max() < 1:
            break
    b_pi, b_y = beta(0.45, 0.2), gamma(0.12, 0.08)
    n = quarters + BURN_IN

    def shocks(mean, sd):
        return random.normal(0, gamma(mean, sd), n)

    g = 2.5 + np.cumsum(shocks(0.12, 0.05))
    rstar = g - 0.5 + np.cumsum(shocks(0.2, 0.08))
    ystar = 800 + np.cumsum(np.r_[0, g[:-1]] / 4 + shocks(0.42, 0.21))
    e_gap, e_pi, e_r = shocks(0.42, 0.21), shocks(0.7, 0.35), shocks(0.7, 0.35)
    gap, pi, expected, r = np.zeros(n), np.full(n, 3.0), np.full(n, 3.0), rstar.copy()
    m = random.normal(0, 1.5)
    for t in range(4, n):
        m = 0.98 * m + random.normal(0, 1.5 * np.sqrt(1 - 0.98**2))
        stance = (r - rstar)[t - 2 : t]
        gap[t] = (a_sum - a_y2) * gap[t - 1] + a_y2 * gap[t - 2] + a_r * stance.mean() + e_gap[t]
        pi[t] = (
            b_pi * pi[t - 1] + (1 - b_pi) * pi[t - 4 : t - 1].mean() + b_y * gap[t - 1] + e_pi[t]
        )
        expected[t] = pi[t - 3 : t + 1].mean()
        r[t] = rstar[t] + rho * stance[1] + (1 - rho) * m + d_y * gap[t - 1] + e_r[t]
        r[t] += d_pi * (expected[t] - expected[t - 1])
    return table(ystar, gap, pi, expected, r, rstar, "2019Q4")


@dataclass(frozen=True)
class TaylorEconomy:
    """HLW's equations at about their US values. The rate equation of `hlw-bayes` is wrong here:
    the bank follows an inertial Taylor rule, around an r* that it learns by 5% a quarter."""

    a_r: float = -0.02
    anchor: float = 0.0  # the share of inflation's distance from target that fades each quarter
    falls: bool = False  # r* falls steadily from 4 to 0
    turbulent: bool = False  # fat tails, and a pandemic that leaves a scar
    repressed: bool = False  # for the last 12 years the bank holds the rate 3 points below its rule

    def __call__(self, seed):
        random = np.random.default_rng(seed)
        n = QUARTERS + BURN_IN

        def shocks(sd):
            return sd * (
                random.standard_t(4, n) / 2**0.5 if self.turbulent else random.normal(size=n)
            )

        g = 2.5 + np.cumsum(random.normal(0, 0.12, n))
        rstar = g - 0.5 + np.cumsum(random.normal(0, 0.15, n))
        if self.falls:
            rstar = np.r_[np.full(BURN_IN, 4.0), np.linspace(4, 0, QUARTERS)]
            g = 1.5 + rstar / 2
        ystar = 800 + np.cumsum(np.r_[0, g[:-1]] / 4 + shocks(0.57))
        if self.turbulent:  # the sample ends in 2023Q4, so these are 2020Q2 on
            ystar[-15:] -= np.r_[11, 4, 3.5, 3, np.full(11, 2)]
        e_gap, e_pi, e_i = shocks(0.35), shocks(0.8), shocks(0.5)
        below = 3.0 * self.repressed * (np.arange(n) >= n - 48)

        gap, pi, expected, r = np.zeros(n), np.full(n, 2.0), np.full(n, 2.0), rstar.copy()
        believed = rstar[0]
        for t in range(4, n):
            stance = (r - rstar)[t - 2 : t].mean()
            gap[t] = 1.5 * gap[t - 1] - 0.57 * gap[t - 2] + self.a_r * stance + e_gap[t]
            inertia = 0.67 * pi[t - 1] + 0.33 * pi[t - 4 : t - 1].mean()
            pi[t] = inertia + self.anchor * (2 - inertia) + 0.08 * gap[t - 1] + e_pi[t]
            expected[t] = pi[t - 3 : t + 1].mean()
            believed += 0.05 * (rstar[t] - believed)
            rule = believed + expected[t] + 0.5 * (expected[t] - 2) + 0.5 * gap[t] - below[t]
            r[t] = 0.8 * (r[t - 1] + expected[t - 1]) + 0.2 * rule + e_i[t] - expected[t]
        return table(ystar, gap, pi, expected, r, rstar, "2023Q4" if self.turbulent else "2019Q4")
