"""How well each method recovers a simulated r*. Takes half an hour of processor time."""

import itertools
from dataclasses import replace

import pandas as pd

from benchmarks.economies import bayes, centred_mean, each, hlw, real_rate, rms
from benchmarks.measure import check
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
    for label, truths in {"drifting inflation": DRIFTING, "anchored inflation": ANCHORED}.items():
        group = table.loc[list(truths)]
        coverage = group["band holds"].iloc[:-1]  # the band is not meant for a long repression
        yield check(f"{label}: least coverage", coverage.min(), at_least=0.8)
        to_naive = group["hlw-bayes"] / group["ten-year mean"]
        yield check("  error against the ten-year mean's, at worst", to_naive.max(), at_most=1)
        to_hlw = group["hlw-bayes, median"] / group["HLW"]
        yield check("  median error against HLW's, at worst", to_hlw.max(), at_most=1)
