"""How well each of Benati and Vitale's models recovers a simulated r*. Takes about ten minutes.

The whole procedure runs on each sample, with fewer simulations and draws than by default.
"""

from itertools import product

import pandas as pd

import rstar
from benchmarks.measure import check
from rstar.parallel import Executor, cores
from tests.models.test_benati_vitale import TRUTH, simulate

SAMPLES = 30
SETTINGS = {"lags": 1, "runs": 200, "grid_points": 10, "annealing_evaluations": 0}
FLAT = {"p": TRUTH | {"kappa": -0.03}, "persistence": 0.9, "rate_noise": 0.2}
DESIGNS = {
    "steep IS curve": {},
    "flat IS curve": FLAT,
    "flat, r* twice as volatile": FLAT | {"p": FLAT["p"] | {"sigma_rstar": 0.12}},
    "flat, rate gap hardly closes": FLAT | {"persistence": 0.98},
}


def one(case):
    design, model, seed = case
    data, truth = simulate(seed, **DESIGNS[design])
    row = {"design": design, "model": model}
    try:
        result = rstar.estimate(data, model=model, draws=200, jobs=1, settings=SETTINGS)
    except rstar.EstimationError:
        return row | {"failed": 1}
    truth = pd.Series(truth, data.index)[result.series.index]
    squares = (result.series["rstar_two_sided"] - truth) ** 2
    inside = {
        f"in {level}%": truth.between(*result.band("rstar", level)).mean() for level in (68, 90)
    }
    return row | {"failed": 0, "rms": squares.mean(), "last": squares.iloc[-1], **inside}


def run():
    cases = list(product(DESIGNS, ["benati-vitale", "benati-vitale-anchored"], range(SAMPLES)))
    rows = pd.DataFrame(Executor(cores()).in_pool(one, cases))
    table = rows.groupby(["design", "model"], sort=False).mean()
    table[["rms", "last"]] **= 0.5
    print(table.round(2).to_string())
    papers, anchored = table.loc["flat IS curve", "rms"]
    return [
        check(
            "with a flat IS curve, error against the paper's model's", anchored / papers, at_most=1
        )
    ]
