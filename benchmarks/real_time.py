"""Revisions and forecasts of the real rate, with everything re-estimated at each origin.

The samples are cut from today's data. Takes a quarter of an hour of processor time.
"""

import pandas as pd

from benchmarks.economies import PANEL, bayes, centred_mean, each, hlw, inputs, real_rate, rms
from benchmarks.measure import check

FIRST_ORIGIN, STEP = 60, 10  # in quarters of the sample
AHEAD = range(9, 21)  # the quarters whose mean real rate is forecast
OURS, TRAILING, NO_CHANGE = "hlw-bayes", "trailing ten-year mean", "today's real rate"


def two_sided(result):
    return result.series["rstar_two_sided"] if result else pd.Series(dtype=float)


def origins(code):
    whole = bayes(inputs(PANEL[code]), draws=0)
    data, rate = whole.data, real_rate(whole.data)
    final = {OURS: two_sided(whole), "HLW": two_sided(hlw(data)), TRAILING: centred_mean(rate)}
    rows = []
    for origin in whole.series.index[FIRST_ORIGIN - 1 : -max(AHEAD) : STEP]:
        known = data[:origin]
        first = {
            OURS: two_sided(bayes(known, draws=0))[origin],
            "HLW": two_sided(hlw(known)).get(origin, float("nan")),
            TRAILING: rate[:origin][-40:].mean(),
            NO_CHANGE: rate[origin],
        }
        outcome = rate[origin + min(AHEAD) : origin + max(AHEAD)].mean()
        for name, value in first.items():
            revision = final[name].get(origin, float("nan")) - value if name in final else 0.0
            rows.append((code, name, revision, value - outcome))
    return rows


def run():
    rows = [row for rows in each(origins, PANEL) for row in rows]
    table = pd.DataFrame(rows, columns=["economy", "method", "revision", "forecast error"])
    counts = table.dropna().groupby("method").size()
    print(f"  {table['economy'].nunique()} economies; origins: {counts.to_dict()}")
    by_economy = table.dropna().groupby(["method", "economy"])
    median = by_economy.agg(rms).groupby("method").median()
    median["bias"] = by_economy["forecast error"].mean().groupby("method").median()
    print(median.round(2).to_string())
    for column in ("revision", "forecast error"):
        for rival in ("HLW", TRAILING):
            ratio = median[column][OURS] / median[column][rival]
            yield check(f"{column}, against {rival}", ratio, at_most=1)
