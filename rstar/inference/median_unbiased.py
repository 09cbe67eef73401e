"""Stock and Watson's (1998) median-unbiased estimator of a small random-walk variance."""

import numpy as np

# Their Table 3: the median of the exponential Wald statistic when T x lambda is 0, 1, ..., 30.
EXP_WALD_MEDIANS = np.array([
    0.426, 0.476, 0.516, 0.661, 0.826, 1.111, 1.419, 1.762, 2.355, 2.910, 3.413,
    3.868, 4.925, 5.684, 6.670, 7.690, 8.477, 9.191, 10.693, 12.024, 13.089,
    14.440, 16.191, 17.332, 18.699, 20.464, 21.667, 23.851, 25.538, 26.762, 27.874,
])  # fmt: skip
TABLE_END = float(EXP_WALD_MEDIANS[-1])


def median_unbiased(exp_wald: float, observations: int) -> float:
    """The lambda whose median statistic is the one seen; held at the table's ends beyond them."""
    scaled = np.interp(exp_wald, EXP_WALD_MEDIANS, np.arange(len(EXP_WALD_MEDIANS)))
    return float(scaled) / observations
