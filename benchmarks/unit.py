"""The unit of the speed targets: one likelihood of HLW's stage 3 by statsmodels.

The model is `hlw2017` for the US to 2017Q1, and the filter is the univariate one, which is the
faster of its two here and is rstar's own algorithm.
"""

import resource
import statistics
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

import rstar
from benchmarks.measure import REFERENCE, repeated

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

    A shared machine's speed drifts, so the unit is timed again and again while the work runs.
    """
    likelihoods, units, has_ended = repeated(rival(), 20), [], threading.Event()

    def time_the_unit():
        while not has_ended.wait(0.5):
            rival()()  # the first after a pause is slower
            start = time.thread_time()
            likelihoods()
            units.append((time.thread_time() - start) / 20)

    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(time_the_unit)
        try:
            work()
        finally:
            has_ended.set()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    taken = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return taken / statistics.harmonic_mean(units), taken
