"""How often the residuals fail their tests: on real economies, and where the model is right."""

import pandas as pd

import rstar
from benchmarks.economies import PANEL, bayes, each, hlw, inputs
from benchmarks.measure import check
from tests.economies import from_the_prior

SIMULATED = "hlw-bayes, simulated"
SAMPLES = 200


def real(code):
    data = bayes(inputs(PANEL[code]), draws=0)
    results = {"hlw-bayes": data, "HLW": hlw(data.data)}
    return [one.diagnostics.assign(model=name, case=code) for name, one in results.items() if one]


def simulated(seed):
    try:
        result = bayes(from_the_prior(seed), draws=0, settings={"high_inflation": "off"})
    except rstar.InputError:  # an economy that shrinks for forty years is refused
        return []
    return [result.diagnostics.assign(model=SIMULATED, case=seed)]


def run():
    found = [*each(real, PANEL), *each(simulated, range(SAMPLES))]
    tests = pd.concat(table for tables in found for table in tables)
    tests["failed"] = ~tests["passed"]
    shares = tests.pivot_table("failed", ["model", "equation"], "test", sort=False)
    print(shares.round(2).to_string())
    any_failed = tests.groupby(["model", "case"], sort=False)["failed"].any().groupby("model")
    print(any_failed.agg(["sum", "size"]).rename(columns={"sum": "fail any"}).to_string())
    yield check("the right model's largest share", shares.loc[SIMULATED].max().max(), at_most=0.1)
