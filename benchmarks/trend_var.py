"""The VAR with common trends: a sweep against statsmodels, its memory, and the authors' results."""

import tempfile
from itertools import islice

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.simulation_smoother import SimulationSmoother

import rstar
from benchmarks.measure import REFERENCE, check, peak_megabytes, processor_seconds, repeated
from rstar.models.trend_var.equations import Model
from rstar.models.trend_var.sweeps import Streams, sweeps
from rstar.models.trend_var.unknowns import lay_out
from rstar.pipeline.config.configs import Configs
from rstar.pipeline.config.economy import Economy

FOLDER = REFERENCE / "trend-var"
MODELS = {"baseline": "trend-var", "spreads": "trend-var-spreads"}
LEVELS = ["p2.5", "p16", "median", "p84", "p97.5"]
SEEDS = range(4)


def vintage(name, file="data.csv"):
    table = pd.read_csv(FOLDER / file, index_col="date").query("vintage == @name")
    return table.drop(columns="vintage").set_axis(pd.PeriodIndex(table.index, freq="Q"))


def simulation_smoothers(model, theta, Y):
    """Return a draw of the states by each of statsmodels' filters, on the same model."""
    system = model.state_space(theta)
    F, Q, P0 = system.F, system.Q, system.P0
    shocks = sum(model.Lambda.shape)
    for univariate in (False, True):
        rival = SimulationSmoother(Y.shape[1], len(F), shocks, filter_univariate=univariate)
        rival.bind(np.ascontiguousarray(Y))
        rival["design"], rival["transition"] = system.Z, F
        rival["selection"], rival["state_cov"] = np.eye(len(F), shocks), Q[:shocks, :shocks]
        rival["obs_cov"] = 1e-12 * np.eye(Y.shape[1])
        rival.initialize_known(F @ system.x0, F @ P0 @ F.T + Q)
        assert rival.filter_univariate == univariate
        yield rival.simulation_smoother(simulation_output=1).simulate  # the states alone


def speed():
    data = vintage("2016Q4")
    model = Model.of(Configs().model("trend-var", Economy(), {}).settings, data.columns)
    Y = data[model.series].to_numpy()
    stream = sweeps(model.start(), lay_out(model, Y), model.priors, Streams([0]))
    theta = next(islice(stream, 500, None)).theta
    rivals = [repeated(draw, 30) for draw in simulation_smoothers(model, theta, Y)]
    ours, *theirs = processor_seconds(repeated(lambda: next(stream), 30), *rivals, rounds=21)
    print(f"  a sweep {ours / 0.03:.2f} ms, statsmodels' faster draw {min(theirs) / 0.03:.2f} ms")
    return check("sweeps in the time of that draw", min(theirs) / ours, at_least=5)


def memory():
    with tempfile.TemporaryDirectory() as folder:
        vintage("2016Q4").to_csv(path := f"{folder}/data.csv")
        command = ["-C", folder, "estimate", "us", "--model", "trend-var", "--input", path]
        few, many = (
            peak_megabytes(*command, "--draws", 1000, "--jobs", 1, "--set", setting)
            for setting in ("sampler.discarded=500", "sampler.discarded=20000")
        )
    print(f"  peak memory: {few:.0f} MB with 500 sweeps discarded, {many:.0f} MB with 20,000")
    return check("the ratio", many / few, at_most=1.05)


def against_the_authors(specification, name):
    theirs = vintage(name, "published.csv").query("model == @specification and trend == 'rstar'")
    worst = last = reruns = 0
    for seed in SEEDS:
        result = rstar.estimate(vintage(name), "us", MODELS[specification], seed=seed)
        ours = result.tables["quantiles"][[f"rstar_{level}" for level in LEVELS]]
        misses = ours.set_axis(LEVELS, axis=1) - theirs[LEVELS]
        worst = max(worst, (misses**2).mean().max() ** 0.5)
        last = max(last, abs(misses["median"].iloc[-1]))
        reruns += result.details["reruns"]
    label = f"{specification}, {name}, worst of {len(SEEDS)} seeds ({reruns} reruns)"
    yield check(f"{label}: a quantile's rms miss", worst, at_most=0.06)
    yield check(f"{label}: the last median's miss", last, at_most=0.13)


def run():
    yield speed()
    yield memory()
    for case in (("baseline", "2016Q4"), ("spreads", "2016Q4"), ("spreads", "2018Q2")):
        yield from against_the_authors(*case)
