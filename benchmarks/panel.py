"""The verdicts of `hlw-bayes` and of HLW on real economies. Takes minutes."""

import pandas as pd

from benchmarks.economies import FILES, PANEL, SECOND_SOURCES, bayes, each, hlw, inputs, real_rate
from benchmarks.measure import check


def verdicts(path):
    """HLW gets the rows that `hlw-bayes` chose, since it refuses a hyperinflation."""
    data = inputs(path)
    ours = bayes(data)
    rows = []
    for name, result in {"hlw-bayes": ours, "HLW": hlw(ours.data, draws=200)}.items():
        row = {"path": path, "model": name, "verdict": "no estimate"}
        if result:
            last = result.series.iloc[-1]
            distance = abs(last["rstar_two_sided"] - real_rate(data)[-40:].mean())
            row |= {"verdict": result.verdict, "se": last.get("se_rstar"), "distance": distance}
        rows.append(row)
    return rows


def run():
    paths = dict.fromkeys([*PANEL.values(), *FILES.values(), *SECOND_SOURCES.values()])
    table = pd.DataFrame([row for rows in each(verdicts, paths) for row in rows])
    panel = table[table["path"].isin(PANEL.values())]
    counts = pd.crosstab(panel["model"], panel["verdict"])
    print(counts.assign(median_se=panel.groupby("model")["se"].median().round(2)).to_string())
    ours = panel[panel["model"] == "hlw-bayes"].set_axis(list(PANEL))
    print("  hlw-bayes:", ours.loc[ours["verdict"] != "sound", "verdict"].to_dict())
    yield check(f"sound, of {len(PANEL)}", counts.loc["hlw-bayes", "sound"], at_least=42)
    passed = (table["distance"] > 6) & (table["verdict"] != "not credible")
    label = f"of {len(paths)} inputs, passed with an r* more than 6 from the ten-year mean"
    yield check(label, passed.sum(), at_most=0)
