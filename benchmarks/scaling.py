"""Ten times the usual sample should cost about ten times as much."""

import tracemalloc
from functools import partial

from benchmarks.measure import check, seconds
from rstar.pipeline.run.estimate import run as run_job
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job
from tests.support import simulate_hlw

CASES = {"hlw2017": 500, "hp-modified": 0, "bandpass": 0}  # and their draws


def run():
    met = []
    for model, draws in CASES.items():
        costs = []
        for quarters in (240, 2400):
            data = simulate_hlw(0, quarters, sigma_g=7 / quarters, sigma_z=30 / quarters)

            job = resolve_job(Request(None, model, data, draws=draws, jobs=1))
            estimate = partial(run_job, job)
            (time,) = seconds(estimate, rounds=3)
            tracemalloc.start()
            estimate()
            costs.append((time, tracemalloc.get_traced_memory()[1]))
            tracemalloc.stop()
        for name, short, long in zip(("time", "memory"), *costs, strict=True):
            met.append(check(f"{model}, ten times the quarters: {name}", long / short, at_most=15))
    return met
