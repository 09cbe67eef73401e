"""The simulation behind lambda against vectorised NumPy, and the whole US procedure."""

import tempfile

import numpy as np

from benchmarks.measure import (
    REFERENCE,
    TIMING_MARGIN,
    KnownMiss,
    check,
    peak_megabytes,
    processor_seconds,
)
from rstar.arrays import square_root
from rstar.models.benati_vitale import drift
from rstar.models.benati_vitale.sample import make_sample
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job

DATA = REFERENCE / "macro/bv-us.csv"
RUNS, SIZE = 1000, 0.02


def are_stable(lags):
    """Whether each column's autoregression is stable, by its partial autocorrelations."""
    stable = np.ones(lags.shape[1], bool)
    while len(lags):
        last = lags[-1]
        stable &= abs(last) < 1
        lags = (lags[:-1] + last * lags[-2::-1]) / (1 - last * last)
    return stable


def simulate(curve):
    """Return inflation and its regressors, for all the runs at once, from the same numbers."""
    random = np.random.default_rng(0)
    T, k = len(curve.gaps), len(curve.b)
    J = k - 3
    errors = curve.sigma * random.standard_normal((RUNS, T))
    steps = SIZE * curve.sigma * random.standard_normal((RUNS, T, k)) @ square_root(curve.Q).T
    pi = np.empty((J + T, RUNS))
    pi[:J] = curve.pi[:J, None]
    X = np.ones((T, k, RUNS))
    X[:, -2:] = curve.gaps[..., None]
    b = np.tile(curve.b[:, None], RUNS)
    for t, step in enumerate(steps.transpose(1, 2, 0)):
        moved = b + step
        b = np.where(are_stable(moved[1:-2]), moved, b)
        X[t, 1:-2] = pi[t : t + J][::-1]
        pi[J + t] = (b * X[t]).sum(axis=0) + errors[:, t]
    return pi[J:].T, X.transpose(2, 0, 1)


def vectorised(curve):
    """Return the break statistics. With orthonormal regressors, a date needs only running sums."""
    w, X = simulate(curve)
    _, T, k = X.shape
    trim = int(0.15 * T)
    dates = slice(trim - 1, T - trim)
    U = np.linalg.qr(X)[0]
    e = w[..., None] - U @ (U.swapaxes(1, 2) @ w[..., None])
    s = (U * e).cumsum(axis=1)[:, dates, :, None]
    S = (U[..., None] * U[..., None, :]).cumsum(axis=1)[:, dates]
    explained = (s * np.linalg.solve(S - S @ S, s)).sum(axis=(2, 3))
    W = explained / ((e * e).sum(axis=1) - explained) * (T - 2 * k)
    return np.logaddexp.reduce(W / 2, axis=1) - np.log(W.shape[1])


def run():
    job = resolve_job(Request("us", "benati-vitale", DATA, end="2006Q4"))
    curve = make_sample(job.data, job.settings).phillips
    simulator = drift.phillips_curve(curve).simulator

    def ours():
        return simulator(np.array([SIZE]), RUNS, np.random.default_rng(0))[0]

    assert np.allclose(ours(), vectorised(curve), rtol=1e-4)
    fast, slow = processor_seconds(ours, lambda: vectorised(curve))
    print(f"  {RUNS} simulations and tests: {fast * 1e3:.0f} ms; NumPy {slow * 1e3:.0f} ms")
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        options = ["--model", "benati-vitale", "--input", DATA, "--end", "2006Q4", "--jobs", 1]
        command = ["-C", folder, "estimate", "us", *options]
        (whole,) = processor_seconds(lambda: peaks.append(peak_megabytes(*command)), rounds=1)
        print(f"  the whole US procedure: {whole:.0f} s of processor time")
    return [
        check("times faster", slow / fast, at_least=20, known=KnownMiss(2.6, TIMING_MARGIN)),
        check("peak megabytes", peaks[0], at_most=1000),
    ]
