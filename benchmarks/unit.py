"""The unit of the speed targets: one likelihood of HLW's stage 3 by statsmodels.

The model is `hlw2017` for the US to 2017Q1, and the filter is the univariate one, which is the
faster of its two here and is rstar's own algorithm.
"""

import resource
from dataclasses import replace
from functools import cache

import numpy as np
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

import rstar
from benchmarks.measure import REFERENCE, processor_seconds, repeated

INPUT = REFERENCE / "hlw/hlw2017-us-2017Q1/input.csv"


@cache
def stage3():
    """Return the fitted model without a batch's axis, and its data."""
    fit = rstar.estimate(INPUT, "us", "hlw2017", draws=0).linear_filter.fit
    model = fit.model
    single = replace(model, Z=model.Z[0], R=model.R[0], Q=model.Q[0], d=model.d[0])
    return single, fit.stage.sample.Y


@cache
def rival():
    model, Y = stage3()
    F, Q = model.F, model.Q
    other = KalmanFilter(2, 7, design=model.Z, transition=F, selection=np.eye(7), state_cov=Q)
    other.bind(Y)
    other["obs_cov"], other["obs_intercept"] = np.diag(model.R[0]), model.d.T
    other.initialize_known(F @ model.x0, F @ model.P0 @ F.T + Q)
    other.filter_univariate = True
    return other.loglike


def in_units(work):
    """Run the work once. Return the processor time of its processes, in units and in seconds.

    The unit is timed before and after it, since a shared machine's speed drifts.
    """
    (before,) = processor_seconds(repeated(rival(), 500))
    start = resource.getrusage(resource.RUSAGE_CHILDREN)
    work()
    end = resource.getrusage(resource.RUSAGE_CHILDREN)
    taken = end.ru_utime + end.ru_stime - start.ru_utime - start.ru_stime
    (after,) = processor_seconds(repeated(rival(), 500))
    return taken / ((before + after) / 1000), taken
