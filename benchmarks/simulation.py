"""How well each method recovers a simulated r*. Takes several minutes."""

import itertools
from dataclasses import replace

import pandas as pd

from benchmarks.economies import bayes, centred_mean, each, hlw, real_rate, rms
from benchmarks.measure import STEADY_MARGIN, KnownMiss, check
from tests.economies import TaylorEconomy, from_the_prior

SAMPLES = 60
OWN = "this model"
FLAT = {
    "a flat IS curve": TaylorEconomy(),
    "r* falls from 4 to 0": TaylorEconomy(falls=True),
    "fat tails and a pandemic": TaylorEconomy(turbulent=True),
    "the rate held low": TaylorEconomy(repressed=True),
}
# With HLW's Phillips curve and a flat IS curve nothing holds inflation, and the rule then keeps the
# real rate far from r* for decades. In the second group inflation returns to its target by itself.
DRIFTING = {"HLW's, a_r = -0.07": TaylorEconomy(a_r=-0.07), **FLAT}
ANCHORED = {f"anchored: {name}": replace(truth, anchor=0.1) for name, truth in FLAT.items()}
TRUTHS = {OWN: from_the_prior, **DRIFTING, **ANCHORED}
KNOWN_COVERAGE = {
    "a flat IS curve": KnownMiss(0.59, STEADY_MARGIN),
    "r* falls from 4 to 0": KnownMiss(0.65, STEADY_MARGIN),
    "fat tails and a pandemic": KnownMiss(0.60, STEADY_MARGIN),
    "the rate held low": KnownMiss(0.64, STEADY_MARGIN),
}
KNOWN_AGAINST_HLW = {"r* falls from 4 to 0": KnownMiss(1.11, STEADY_MARGIN)}


def errors(task):
    truth, seed = task
    data = TRUTHS[truth]([seed, list(TRUTHS).index(truth)])
    true = data.pop("true_rstar")
    ours = bayes(data, settings={"high_inflation": "off"}).series
    true = true[ours.index]
    holds = (ours["rstar_p05"] <= true) & (true <= ours["rstar_p95"])
    theirs = hlw(data)
    return {
        "truth": truth,
        "hlw-bayes": rms(ours["rstar_two_sided"] - true),
        "band holds": holds.mean(),
        "HLW": rms(theirs.series["rstar_two_sided"] - true) if theirs else float("nan"),
        "ten-year mean": rms(centred_mean(real_rate(data))[ours.index] - true),
        "last error": (ours["rstar_two_sided"] - true).iloc[-1],
        "last band holds": holds.iloc[-1],
    }


def run():
    rows = pd.DataFrame(each(errors, itertools.product(TRUTHS, range(SAMPLES))))
    how = dict.fromkeys(rows.columns[1:], "mean")
    how |= {"hlw-bayes": rms, "ten-year mean": rms, "HLW": "median"}  # HLW's mean explodes
    table = rows.groupby("truth", sort=False).agg(how)
    table["hlw-bayes, median"] = rows.groupby("truth")["hlw-bayes"].median()
    print(table.round(2).to_string(), f"\n  HLW gave no estimate in {rows['HLW'].isna().sum()}")

    miss = abs(table["band holds"][OWN] - 0.9)
    yield check("its own model: the 90% band's miss", miss, at_most=0.05)
    for truth, row in table.drop(OWN).iterrows():  # one by one, so that no known miss hides another
        known = KNOWN_COVERAGE.get(truth)
        yield check(f"{truth}: coverage", row["band holds"], at_least=0.8, known=known)
        to_naive = row["hlw-bayes"] / row["ten-year mean"]
        yield check("  error against the ten-year mean's", to_naive, at_most=1)
        to_hlw, known = row["hlw-bayes, median"] / row["HLW"], KNOWN_AGAINST_HLW.get(truth)
        yield check("  median error against HLW's", to_hlw, at_most=1, known=known)
