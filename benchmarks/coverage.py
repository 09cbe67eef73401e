"""How often each kind of band holds the true r*, on data simulated from stage 3. Takes minutes."""

import numpy as np
import pandas as pd

import rstar
from rstar.models.result import Z68, Z90
from tests.support import simulate_hlw

SAMPLES = 60
TRUE = {"lambda_g": 0.03 / 0.5, "lambda_z": 0.15 * 0.15 / 0.4}
KINDS = {
    "authors": {},
    "corrected": {"bands": "corrected"},
    "lambdas": {"bands": "lambdas"},
    "corrected, at the true lambdas": {"bands": "corrected", **TRUE},
}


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


def run():
    rows = [row for seed in range(SAMPLES) for row in outcomes(seed)]
    table = pd.DataFrame(rows, columns=["kind", "side", "68", "90", "se"])
    how = {"68": "mean", "90": ["mean", "sem", "count"], "se": "median"}
    print(table.groupby(["kind", "side"], sort=False).agg(how).round(2).to_string())
    return []
