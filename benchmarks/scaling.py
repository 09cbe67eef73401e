"""Ten times the usual sample should cost about ten times as much."""

import tracemalloc
from functools import partial

import numpy as np

import rstar
from benchmarks.measure import check, guard, processor_seconds
from tests.support import simulate_hlw

LENGTHS = (240, 2400)
ESTIMATES = {"hlw2017": 500, "hp-modified": 0, "bandpass": 0}  # and their draws
EXPLAINED = ["hlw2017", "hlw-bayes", "hp", "hp-modified", "bandpass", "svar", "gmlf"]


def simulated(quarters):
    data = simulate_hlw(0, quarters, sigma_g=7 / quarters, sigma_z=30 / quarters)
    noise = np.random.default_rng(0).normal(0, 0.2, len(data))
    return data.assign(
        unemployment_rate=6 - data["true_gap"] / 2 + noise,
        gdp_deflator=np.exp(data["inflation"].cumsum() / 400),
    )


def peak(work):
    tracemalloc.start()
    work()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


def growth(label, short, long, rounds=3, recorded=None):
    short()  # it may have to load compiled code
    times = processor_seconds(short, long, rounds=rounds)
    label = f"{label} ({times[0]:.2f} s), at ten times the quarters"
    if recorded:
        return guard(label, times[1] / times[0], recorded, better="lower")
    return check(label, times[1] / times[0], at_most=15)


def run():
    samples = [simulated(quarters) for quarters in LENGTHS]
    for model, draws in ESTIMATES.items():
        short, long = (
            partial(rstar.estimate, x, model=model, draws=draws, jobs=1) for x in samples
        )
        yield growth(f"{model}: estimate", short, long)
        yield check(f"{model}: its memory", peak(long) / peak(short), at_most=15)
    for model in EXPLAINED:
        results = [rstar.estimate(data, model=model, draws=0) for data in samples]
        for analysis in (rstar.weights, rstar.gain):
            yield growth(f"{model}: {analysis.__name__}", *(partial(analysis, x) for x in results))
    in_real_time = (partial(rstar.realtime, data, model="hp-modified", jobs=1) for data in samples)
    # It is quadratic, since each vintage's verdict rests on that vintage's whole path.
    yield growth("hp-modified: realtime", *in_real_time, rounds=1, recorded=14.4)
