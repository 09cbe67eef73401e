"""Tests of standardised one-step errors, as in Durbin and Koopman (2012, section 2.12).

    serial correlation   Q = n (n + 2) sum_{k=1..8} rho_k^2 / (n - k)           chi-squared(8)
    normality            N = n (skewness^2 / 6 + (kurtosis - 3)^2 / 24)         chi-squared(2)
    changing variance    H = sum of the last h squares / that of the first h    F(h, h), two-sided

These are Ljung and Box's, Jarque and Bera's, and Harvey's, with h a third of n.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtr, fdtrc

from rstar.arrays import Array

LAGS = 8
FEWEST = 20  # errors


class Outcome(NamedTuple):
    statistic: float
    p_value: float


def residual_tests(e: Array) -> dict[str, Outcome]:
    """Return the three tests by name, or none if the errors are too few or do not vary."""
    n = len(e)
    h = round(n / 3)
    if n < FEWEST or min(e[:h].std(), e[-h:].std()) < 1e-12:
        return {}
    u = (e - e.mean()) / e.std()
    Q = n * (n + 2) * sum((u[k:] @ u[:-k] / n) ** 2 / (n - k) for k in range(1, LAGS + 1))
    N = n * (np.mean(u**3) ** 2 / 6 + (np.mean(u**4) - 3) ** 2 / 24)
    H = e[-h:] @ e[-h:] / (e[:h] @ e[:h])
    return {
        "serial_correlation": Outcome(float(Q), float(chdtrc(LAGS, Q))),
        "normality": Outcome(float(N), float(chdtrc(2, N))),
        "changing_variance": Outcome(float(H), float(2 * min(fdtr(h, h, H), fdtrc(h, h, H)))),
    }
