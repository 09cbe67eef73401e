"""The filter and the whole command, against statsmodels on the US 2017 model's stage 3."""

import os
import tempfile

import numpy as np
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from benchmarks.measure import REFERENCE, check, peak_megabytes, repeated, rstar, seconds
from rstar.models.hlw.equations import Stage
from rstar.models.hlw.sample import make_sample
from rstar.pipeline.run import estimate
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job
from rstar.statespace.kalman import log_likelihoods

INPUT = REFERENCE / "hlw/hlw2017-us-2017Q1/input.csv"


def run():
    job = resolve_job(Request("us", "hlw2017", INPUT, draws=0))
    result, settings = estimate.run(job), job.settings
    ratios = result.details["lambda_g"], result.details["lambda_z"]
    stage = Stage(3, make_sample(job.data, settings), settings, *ratios)
    theta = stage.theta(np.array(list(result.parameters.values())))
    model = stage.state_space(theta, np.array(result.details["initial_covariance"]))
    Y, F, Q = stage.sample.Y, model.F, model.Q[0]

    other = KalmanFilter(2, 7, design=model.Z[0], transition=F, selection=np.eye(7), state_cov=Q)
    other.bind(Y)
    other["obs_cov"], other["obs_intercept"] = np.diag(model.R[0, 0]), model.d[0].T
    other.initialize_known(F @ model.x0, F @ model.P0 @ F.T + Q)

    def ours():
        return log_likelihoods(model, Y).sum()

    assert abs(ours() - other.loglike()) < 1e-8
    fast, slow = seconds(repeated(ours, 500), repeated(other.loglike, 500))
    print(f"  one likelihood: {fast * 2e3:.0f} us; statsmodels {slow * 2e3:.0f} us")
    yield check("times faster", slow / fast, at_least=8)

    with tempfile.TemporaryDirectory() as folder:
        arguments = ["-C", folder, "estimate", "us", "--model", "hlw2017", "--input", INPUT]
        empty_cache = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}
        (cold,) = seconds(lambda: rstar(*arguments, env=empty_cache), rounds=1)
        warm, bare = seconds(lambda: rstar(*arguments), repeated(other.loglike, 5000))
        print(f"  whole command: {warm:.2f} s; 5,000 statsmodels likelihoods {bare:.2f} s")
        yield check("share of their time", warm / bare, at_most=1)
        yield check("peak memory, MB", peak_megabytes(*arguments), at_most=400)
        yield check("first run's compile time, s", cold - warm, at_most=20)
