"""One `cfnt` posterior evaluation, and its posterior against the authors'. Takes a few minutes."""

import tempfile

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

import rstar
from benchmarks.measure import REFERENCE, check, peak_megabytes, processor_seconds, repeated
from rstar.models.equations.posterior import Posterior
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job

DATA = REFERENCE / "cfnt/data.csv"
MARGINAL = {"W": -360.8, "WT": -358.9, "T": -377.0}  # by importance sampling, in another program


def speed():
    job = resolve_job(Request("us", "cfnt", DATA))
    posterior = Posterior(job.settings, job.data.to_numpy())
    theta = posterior.system.start
    model = posterior.system.solve(theta).model
    n = len(model.F)
    rivals = []
    for univariate in (False, True):
        other = KalmanFilter(
            3, n, design=model.Z, transition=model.F, selection=np.eye(n), state_cov=model.Q
        )
        other.bind(posterior.Y - model.d)
        other.initialize_known(model.x0, model.P0)
        other.filter_univariate = univariate
        assert abs(other.loglike() - posterior.log_likelihood(theta)) < 1e-6
        rivals.append(repeated(other.loglike, 500))
    batch = np.tile(theta, (16, 1))  # as the sampler asks for them
    ours, *theirs = processor_seconds(
        repeated(lambda: posterior.each(batch), 25), *rivals, rounds=15
    )
    ours *= 500 / (16 * 25)
    print(f"  build, solve, filter and prior, for one of a batch: {ours * 2e3:.0f} us")
    print(f"  statsmodels: {theirs[0] * 2e3:.0f} us by default, {theirs[1] * 2e3:.0f} univariate")
    return check("share of the faster one's time", ours / min(theirs), at_most=1)


def memory():
    peaks = []
    for iterations in (2500, 25_000):  # both keep 2,500 draws a chain
        with tempfile.TemporaryDirectory() as folder:
            options = [
                "--model",
                "cfnt",
                "--input",
                DATA,
                "--jobs",
                1,
                "--set",
                f"iterations={iterations}",
            ]
            peaks.append(
                peak_megabytes("-C", folder, "estimate", "us", *options, "--set", "starts=1")
            )
    return check(
        f"memory for ten times the iterations, from {peaks[0]:.0f} MB",
        peaks[1] / peaks[0],
        at_most=1.1,
    )


def run():
    yield speed()
    authors = pd.read_csv(REFERENCE / "cfnt/authors_posterior.csv", index_col=[0, 1])
    figures = pd.read_csv(REFERENCE / "cfnt/authors_figure_series.csv")
    for rule, expected in MARGINAL.items():
        result = rstar.estimate(DATA, model="cfnt", settings={"rule": rule})
        print(f"  {rule}: {result.notes[1]} {result.notes[2]}")
        distance = abs(result.details["log_marginal_likelihood"] - expected)
        yield check(f"{rule}, log marginal likelihood from {expected}", distance, at_most=1)
        theirs = authors.loc[rule]
        apart = (pd.Series(result.parameters) - theirs["p50"]).abs() / theirs["sd"]
        yield check(
            f"{rule}, medians in posterior s.d. ({apart.idxmax()})", apart.max(), at_most=0.5
        )
        path = result.series["rstar_two_sided"].to_numpy() - result.parameters["r_a"]
        rms = np.sqrt(np.mean((path - figures[f"r_e_{rule}"]) ** 2))
        yield check(f"{rule}, median efficient rate, rms", rms, at_most=0.15)
    yield memory()
