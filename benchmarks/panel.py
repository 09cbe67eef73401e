"""`hlw-bayes` on real economies: its verdicts beside HLW's, and its r* beside published figures."""

import math

import pandas as pd

from benchmarks.economies import FILES, PANEL, SECOND_SOURCES, bayes, each, hlw, inputs
from benchmarks.measure import check
from benchmarks.published import read_figures, side_by_side

# The model exists to give a number that can be quoted wherever the data allow one. These inputs do
# not: two have very high inflation, and three have doubtful values. Nine in ten of the others must
# be sound, which leaves room for the few that lie near a threshold of the verdict.
UNFIT = ("ar", "tr", "cz", "ie", "is")
SOUND_SHARE = 0.9
# The ranges that central banks publish are mostly a point wide or more. Half of our estimates must
# be that close to their figures, and the 90% band must hold as many as `simulation` asks of it.
DISTANCE, INSIDE = 1.0, 0.8


def estimates(path):
    """Return each model's verdict and last standard error, and the series of `hlw-bayes`.

    HLW gets the rows that `hlw-bayes` chose, since it refuses a hyperinflation.
    """
    ours = bayes(inputs(path))
    rows = []
    for name, result in {"hlw-bayes": ours, "HLW": hlw(ours.data, draws=200)}.items():
        row = {"model": name, "verdict": "no estimate"}
        if result:
            row |= {"verdict": result.verdict, "se": result.series.iloc[-1].get("se_rstar")}
        rows.append(row)
    return rows, ours.series


def verdict(path):
    return bayes(inputs(path)).verdict


def run():
    found = dict(zip(PANEL, each(estimates, PANEL.values()), strict=True))
    panel = pd.DataFrame(row | {"code": code} for code, (rows, _) in found.items() for row in rows)
    counts = pd.crosstab(panel["model"], panel["verdict"])
    print(counts.assign(median_se=panel.groupby("model")["se"].median().round(2)).to_string())
    ours = panel[panel["model"] == "hlw-bayes"].set_index("code")["verdict"]
    print("  hlw-bayes:", ours[ours != "sound"].to_dict())
    others = [
        path for path in [*FILES.values(), *SECOND_SOURCES.values()] if path not in PANEL.values()
    ]
    verdicts = pd.Series(each(verdict, others))  # an input without an estimate stops the benchmark
    print(f"  on {len(others)} further inputs:", verdicts.value_counts().to_dict())

    fit = ours.drop(list(UNFIT))
    floor = math.ceil(SOUND_SHARE * len(fit))
    yield check(f"sound, of {len(fit)} with fit data", (fit == "sound").sum(), at_least=floor)

    table = side_by_side(read_figures(), {code: series for code, (_, series) in found.items()})
    distance = (table["ours"] - table["theirs"]).abs().median()
    yield check(f"median distance from {len(table)} published figures", distance, at_most=DISTANCE)
    inside = table["theirs"].between(table["p05"], table["p95"]).mean()
    yield check("share of them inside the 90% band", inside, at_least=INSIDE)
