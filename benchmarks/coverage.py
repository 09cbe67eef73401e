"""How often each kind of band holds the true r*, on data simulated from stage 3. Takes minutes.

A band is valid if it holds the truth at least as often as its name says. That is asked of every
kind but `corrected`, which leaves out the lambdas' uncertainty and is known to be too narrow. The
kinds that need no knowledge of the truth must not be too wide either. The only allowance is for
the chance in so few samples: bands that were exact would miss some target in one run of twenty.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri

import rstar
from benchmarks.measure import check
from rstar.models.base.result import Z68, Z90
from tests.support import simulate_hlw

SAMPLES = 60
TRUE = {"lambda_g": 0.03 / 0.5, "lambda_z": 0.15 * 0.15 / 0.4}
KINDS = {
    "authors": {},
    "corrected": {"bands": "corrected"},
    "lambdas": {"bands": "lambdas"},
    "corrected, at the true lambdas": {"bands": "corrected", **TRUE},
}
MAY_BE_NARROW = {"corrected"}
MAY_BE_WIDE = {"corrected", "corrected, at the true lambdas"}
FALSE_ALARMS = 0.05


def outcomes(seed):
    data = simulate_hlw(seed)
    for kind, settings in KINDS.items():
        try:
            result = rstar.estimate(data, draws=400, settings={"estimate_c": False, **settings})
        except rstar.EstimationError:
            print(f"  sample {seed} failed under '{kind}'")
            continue
        for side, se in (("two_sided", "se_rstar"), ("one_sided", "se_rstar_one_sided")):
            if se in result.series:
                error = abs(result.series[f"rstar_{side}"] - data["true_rstar"]).dropna()
                z = error / result.series[se]
                yield kind, side, np.mean(z < Z68), np.mean(z < Z90), result.series[se].mean()
        for name, (low, high) in result.details.get("lambda_intervals", {}).items():
            yield name, "interval", np.nan, float(low <= TRUE[name] <= high), np.nan


def departures(table):
    """Yield each way in which a band can be wrong, and by how many standard errors it is."""
    for (kind, side), samples in table.groupby(["kind", "side"], sort=False):
        for level in (90,) if side == "interval" else (68, 90):
            shares, stated = samples[str(level)], level / 100
            binomial = np.sqrt(stated * (1 - stated) / len(shares))
            excess = (shares.mean() - stated) / (binomial if side == "interval" else shares.sem())
            if kind not in MAY_BE_NARROW:
                yield "narrow", f"{kind}, {side}, {level}%", -excess
            if kind not in MAY_BE_WIDE:
                yield "wide", f"{kind}, {side}, {level}%", excess


def judge(table):
    found = pd.DataFrame(departures(table), columns=["fault", "band", "errors"]).set_index("band")
    limit = round(-ndtri(FALSE_ALARMS / len(found)), 2)  # by Bonferroni's rule
    for fault, errors in found.groupby("fault")["errors"]:
        label = f"too {fault}, in standard errors, at worst ({errors.idxmax()})"
        yield check(label, errors.max(), at_most=limit)


def run():
    rows = [row for seed in range(SAMPLES) for row in outcomes(seed)]
    table = pd.DataFrame(rows, columns=["kind", "side", "68", "90", "se"])
    how = {"68": "mean", "90": ["mean", "sem", "count"], "se": "median"}
    print(table.groupby(["kind", "side"], sort=False).agg(how).round(2).to_string())
    yield from judge(table)
