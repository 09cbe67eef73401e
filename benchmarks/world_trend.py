"""The speed and the memory of `world-trend`."""

import tempfile
from pathlib import Path

import numpy as np
from statsmodels.tsa.statespace.kalman_smoother import (
    SMOOTHER_STATE,
    SMOOTHER_STATE_COV,
    KalmanSmoother,
)

import rstar
from benchmarks.measure import check, peak_megabytes, processor_seconds
from rstar.statespace import kalman
from tests import rates


def by_statsmodels(model, Y, univariate):
    """Return its smoother of the same model, asked only for the states and their covariances."""
    n = len(model.F)
    other = KalmanSmoother(Y.shape[1], n, tolerance=0)
    other.bind(Y.copy())
    other["design"], other["transition"], other["selection"] = model.Z, model.F, np.eye(n)
    other["obs_cov"] = np.stack(list(map(np.diag, model.R)), axis=-1)
    other["state_cov"] = np.stack(list(map(np.diag, np.roll(model.q, -1, axis=0))), axis=-1)
    other.initialize_known(model.F @ model.x0, np.diag(model.q[0]))
    other.filter_univariate = univariate
    other.set_smoother_output(SMOOTHER_STATE | SMOOTHER_STATE_COV)
    return other


def run():
    data, core = rates.table("pl"), rates.core_file()
    result = rstar.estimate(data, "pl", "world-trend", core=core)
    linear = result.linear_filter
    model, Y = linear.system(linear.observe(result.data), result.data.index[0])
    rivals = [by_statsmodels(model, Y, univariate) for univariate in (False, True)]
    states = kalman.smooth(model, Y, linear.W)
    distance = max(abs(each.smooth().smoothed_state.T - states.smoothed).max() for each in rivals)
    yield check("distance from statsmodels' states", distance, at_most=1e-7)
    ours, *theirs = processor_seconds(
        lambda: kalman.smooth(model, Y, linear.W), *(each.smooth for each in rivals), rounds=25
    )
    label = f"a pass with the core ({1000 * ours:.0f} ms), times as fast as statsmodels"
    yield check(label, min(theirs) / ours, at_least=4)

    estimate, realtime = processor_seconds(
        lambda: rstar.estimate(data, "pl", "world-trend", core=core),
        lambda: rstar.realtime(data, "pl", "world-trend", core=core),
    )
    yield check(f"realtime, in estimates of {estimate:.2f} s", realtime / estimate, at_most=3)

    with tempfile.TemporaryDirectory() as folder:
        data.to_csv(path := Path(folder, "pl.csv"))
        data[:-1].to_csv(old := Path(folder, "old.csv"))
        options = ["pl", "--model", "world-trend", "--input", path, "--core", core]
        for name, *more in (["estimate"], ["realtime"], ["news", "--old", old]):
            size = peak_megabytes("-C", folder, name, *options, *more)
            yield check(f"peak memory of {name}, MB", size, at_most=400)
