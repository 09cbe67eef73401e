"""`rules` for all 40 policy rules, on the authors' data. With RULES_FOLDER set, it keeps them."""

import os
import tempfile

import pandas as pd

from benchmarks.equations import DATA, MARGINAL
from benchmarks.measure import check, rstar
from benchmarks.unit import in_units

# A quarter of release 0.1.0's 28 minutes on two cores, where the unit took 0.405 ms.
TARGET = 2_000_000


def run():
    with tempfile.TemporaryDirectory() as scratch:
        folder = os.environ.get("RULES_FOLDER", scratch)
        units, seconds = in_units(lambda: rstar("-C", folder, "rules", "us", "--input", DATA))
        table = pd.read_csv(f"{folder}/output/us/cfnt/rules.csv", index_col="rule")
    yield check("rules estimated", len(table), at_least=40)
    yield check(f"processor time ({seconds:.0f} s), in units", units, at_most=TARGET)
    distance = (table["log_ml"] - pd.Series(MARGINAL)).abs().max()
    yield check("log marginal likelihoods from another program's", distance, at_most=1)
