"""The accuracy, sampling noise, speed and memory of `hlw-bayes`. Takes minutes."""

import tempfile
import time

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

import rstar
from benchmarks.economies import PANEL, bayes, each, inputs
from benchmarks.measure import REFERENCE, check, peak_megabytes
from tests.models.test_hlw_bayes_reference import TOLERANCES, distances

SEEDS = 5
RIVAL_CALLS = 100


def run():
    yield from accuracy()
    yield from noise()
    yield from speed()


def accuracy():
    economies = pd.read_csv(REFERENCE / "bayesian-hlw/posterior.csv")["economy"].unique()
    worst = pd.DataFrame(each(distances, economies)).max()
    print(f"  posterior sds differ by at most {worst['posterior sds, as a share']:.0%}")
    for name, limit in TOLERANCES.items():
        yield check(f"worst of {len(economies)} economies, {name}", worst[name], at_most=limit)


def news_by_seed(path):
    """The last r*, and the part of the last quarter's news that is not due to its data."""
    data = inputs(path)
    rows = []
    for seed in range(SEEDS):
        old, new = bayes(data[:-1], seed=seed, draws=0), bayes(data, seed=seed, draws=0)
        causes = rstar.news(old, new).table.iloc[-1]
        rows.append([causes["new"], causes["reestimation"] + causes["median_less_mean"]])
    return np.std(rows, axis=0, ddof=1)


def noise():
    spread = pd.DataFrame(each(news_by_seed, PANEL.values()), PANEL, ["the last r*", "its news"])
    for name, sds in spread.items():
        print(f"  s.d. over {SEEDS} seeds of {name}: {sds.median():.4f} in the median economy")
        yield check(f"and in the worst ({sds.idxmax()})", sds.max(), at_most=0.03)


def statsmodels_filters(result):
    """The same model at the same parameters, by its usual filter and by its univariate one."""
    model = result.linear_filter.model
    ours = model.state_space({name: np.array([[x]]) for name, x in result.parameters.items()})
    Z, R, F, Q, P0, d, c = (getattr(ours, name)[0] for name in ("Z", "R", "F", "Q", "P0", "d", "c"))
    for univariate in (False, True):
        other = KalmanFilter(3, 7, design=Z, transition=F, selection=np.eye(7), state_cov=Q)
        other.bind(model.observations())
        other["obs_intercept"], other["obs_cov"] = d.T, np.eye(3)[..., None] * R.T
        other["state_intercept"] = np.roll(c, -1, axis=0).T
        other.initialize_known(c[0] + F @ ours.x0, F @ P0 @ F.T + Q)
        other.filter_univariate = univariate
        assert abs(other.loglike() - result.log_likelihood) < 1e-6
        yield other


def processor_time(work, times=1):
    start = time.process_time()
    outcome = [work() for _ in range(times)][-1]
    return (time.process_time() - start) / times, outcome


def speed():
    bayes(PANEL["de"])  # loads the compiled filter
    rows = {}
    for code, path in PANEL.items():
        taken, result = processor_time(lambda path=path: bayes(path))
        rivals = [processor_time(f.loglike, RIVAL_CALLS)[0] for f in statsmodels_filters(result)]
        rows[code] = taken, min(rivals), taken / min(rivals), result.details["proposals"]
    table = pd.DataFrame(rows, ["seconds", "rival", "ratio", "draws"]).T
    median, slowest = table.median(), table["seconds"].idxmax()
    print(
        f"  median: {median['draws']:.0f} draws; a statsmodels likelihood {median['rival']:.2e} s"
    )
    print(f"  slowest: {slowest}, {table['seconds'].max():.1f} s")
    yield check("processor time of the median economy, s", median["seconds"], at_most=1)
    yield check("in statsmodels likelihoods", round(median["ratio"]), at_most=2000)
    with tempfile.TemporaryDirectory() as folder:
        command = ["-C", folder, "estimate", "xx", "--model", "hlw-bayes", "--input"]
        peak = max(peak_megabytes(*command, PANEL[code]) for code in ("us", slowest))
    yield check("peak memory, MB", peak, at_most=400)
