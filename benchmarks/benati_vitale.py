"""The simulation behind lambda against plain NumPy, and the whole US procedure."""

import tempfile
import time

import numpy as np

from benchmarks.measure import REFERENCE, check, peak_megabytes, seconds
from rstar.arrays import square_root
from rstar.models.benati_vitale import drift
from rstar.models.benati_vitale.sample import make_sample
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job

DATA = REFERENCE / "macro/bv-us.csv"
RUNS, SIZE = 100, 0.02


def plain(curve):
    """A loop over runs, quarters and break dates, with the same random numbers."""
    random, (T, k) = np.random.default_rng(0), (len(curve.gaps), len(curve.b))
    errors = curve.sigma * random.standard_normal((RUNS, T))
    steps = SIZE * curve.sigma * random.standard_normal((RUNS, T, k)) @ square_root(curve.Q).T

    def squares(w, X):
        e = w - X @ np.linalg.solve(X.T @ X, X.T @ w)
        return e @ e

    found, trim = [], int(0.15 * T)
    for run in range(RUNS):
        pi, X = list(curve.pi[: k - 3]), np.empty((T, k))
        b = curve.b
        for t, step in enumerate(steps[run]):
            if abs(np.roots([1, *-(b + step)[1:-2]])).max() < 1:
                b = b + step
            X[t] = [1, *pi[: 2 - k : -1], *curve.gaps[t]]
            pi.append(b @ X[t] + errors[run, t])
        w = np.array(pi[k - 3 :])
        split = np.array(
            [squares(w[:i], X[:i]) + squares(w[i:], X[i:]) for i in range(trim, T - trim + 1)]
        )
        W = (squares(w, X) - split) / (split / (T - 2 * k))
        found.append(np.logaddexp.reduce(W / 2) - np.log(len(W)))
    return np.array(found)


def run():
    job = resolve_job(Request("us", "benati-vitale", DATA, end="2006Q4"))
    curve = make_sample(job.data, job.settings).phillips
    simulator = drift.phillips_curve(curve).simulator

    def ours():
        return simulator(np.array([SIZE]), RUNS, np.random.default_rng(0))[0]

    assert np.allclose(ours(), plain(curve), rtol=1e-4)
    fast, slow = seconds(ours, lambda: plain(curve))
    print(f"  {RUNS} simulations and tests: {fast * 1e3:.0f} ms; plain NumPy {slow * 1e3:.0f} ms")
    with tempfile.TemporaryDirectory() as folder:
        options = ["--model", "benati-vitale", "--input", DATA, "--end", "2006Q4", "--jobs", 1]
        start = time.perf_counter()
        peak = peak_megabytes("-C", folder, "estimate", "us", *options)
        print(f"  the whole US procedure on one core: {time.perf_counter() - start:.0f} s")
    return [
        check("times faster", slow / fast, at_least=20),
        check("peak megabytes", peak, at_most=1000),
    ]
