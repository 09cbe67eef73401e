"""Do `world-trend` and `own-trend` forecast? Beside no change, and beside their simple rivals.

The parameters are the mode of 1999Q4, and the origins are every quarter from 2000Q1. An origin
needs 60 rows, and no four-quarter inflation above 30 in its last ten years. Each figure is a root
mean square within an economy, and then the median over economies.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

import rstar
from benchmarks.measure import REFERENCE, check
from rstar.data.core_files import read_core
from rstar.models.base.result import Z68, Z90
from rstar.models.world_trend.forecast import HORIZON, Forecast
from rstar.statespace import kalman
from tests import rates

MODELS = ("world-trend", "own-trend")
BLOCK = 20  # quarters, in the bootstrap
AHEAD = np.arange(1, HORIZON + 1)
LATE = (AHEAD >= 9) / 12
# Each target as weights on the forecasts of inflation and then of the short rate.
TARGETS = {
    "real": np.r_[-np.convolve(LATE, np.ones(4) / 4)[3:], LATE],
    "inflation": np.r_[(AHEAD <= 4) / 4, 0 * AHEAD],
    "rate": np.r_[0 * AHEAD, AHEAD == 8],
}


@cache
def estimate(name, model, end=None):
    theta = pd.read_csv(REFERENCE / "world/modes.csv", index_col=0)["1999Q4"].iloc[:-1].to_dict()
    options = {"core": core()} if model == "world-trend" else {}
    settings = {"parameters": theta}
    return rstar.estimate(rates.table(name), name[:2], model, end=end, settings=settings, **options)


@cache
def core():
    return read_core(rates.core_file())


def forecasts(name, model, origins):
    """Return each origin's forecasts and errors, from one pass. Nothing in it looks ahead."""
    result = estimate(name, model)
    linear, quarters = result.linear_filter, result.data.index
    system, Y = linear.system(linear.observe(result.data), quarters[0])
    x, P = kalman.smooth(system, Y).filtered, kalman.gains(system, Y)[0]
    rows = []
    for t in quarters.get_indexer(origins):
        then = replace(system, Q=np.diag(system.q[t]), R=system.R[[t]])
        found = Forecast.of(then, x[t], P[t])
        rows.append([f(w) for w in TARGETS.values() for f in (found.mean.dot, found.errors)])
    columns = [f"{kind} {model}{se}" for kind in TARGETS for se in ("", " se")]
    first, final = (result.series[f"rstar_{side}_sided"] for side in ("one", "two"))
    more = {f"real r* of {model}": first, f"revision {model}": final - first}
    return pd.DataFrame(rows, origins, columns).assign(**more)


def outcomes(name):
    data = rates.table(name)
    past = data["inflation"].rolling(4).mean()
    real = data["interest"] - data["inflation.expectations"]
    long = data.get("long_rate", np.nan * real)
    table = pd.DataFrame(
        {
            "real": real.rolling(12).mean().shift(-20),
            "real no change": real,
            "real ten-year mean": real.rolling(40).mean(),
            "real half the last rate": real / 2,
            "real yield less premium": long - past - (long - data["interest"]).expanding().mean(),
            "inflation": past.shift(-4),
            "inflation no change": past,
            "inflation one- and five-year mean": (past + data["inflation"].rolling(20).mean()) / 2,
            "rate": data["interest"].shift(-8),
            "rate no change": data["interest"],
        }
    )
    is_calm = past.rolling(40, min_periods=1).max() <= 30
    is_long = np.arange(len(data)) >= 59
    return table.assign(is_calm=is_calm, is_origin=is_calm & is_long & (data.index >= "2000Q1"))


def panel(names):
    """Return the outcomes and all forecasts, by economy and origin."""
    tables = {name: outcomes(name) for name in names}
    real = pd.DataFrame(
        {n: t["real no change"].where(t["is_calm"]) for n, t in tables.items()}
    ).sort_index()
    before = real.shift().where(real.notna())
    rho = (real * before).sum(axis=1).cumsum() / (before**2).sum(axis=1).cumsum()
    decay = pd.Series(rho.to_numpy()[:, None] ** AHEAD @ LATE, rho.index)
    found = {}
    for name, table in tables.items():
        table["real halfway to the median"] = (table["real no change"] + real.median(axis=1)) / 2
        table["real pooled AR(1)"] = table["real no change"] * decay
        if len(table := table[table["is_origin"]]):
            found[name] = table.join([forecasts(name, model, table.index) for model in MODELS])
    return pd.concat(found, names=["economy", "date"])


def squares(table, kind, *forecasters):
    errors = table[[f"{kind} {each}" for each in forecasters]].sub(table[kind], axis=0)
    return errors.dropna() ** 2


def ratios(table, kind, one, other="no change"):
    errors = squares(table, kind, one, other).groupby("economy").mean() ** 0.5
    return errors.iloc[:, 0] / errors.iloc[:, 1]


def interval(table, kind, one, other):
    """Return the 90% interval of the median ratio. A block of origins holds all the economies."""
    errors = squares(table, kind, one, other)
    ours, theirs = (
        errors.iloc[:, j].unstack("economy").sort_index().fillna(0).to_numpy() for j in (0, 1)
    )
    T = len(ours)
    starts = np.random.default_rng(0).integers(T, size=(2000, -(-T // BLOCK), 1))
    draws = (starts + np.arange(BLOCK)).reshape(2000, -1)[:, :T] % T
    with np.errstate(invalid="ignore"):
        medians = [np.nanmedian(np.sqrt(ours[rows].sum(0) / theirs[rows].sum(0))) for rows in draws]
    return "{:.2f} to {:.2f}".format(*np.percentile(medians, [5, 95]))


def show(table, kind, forecasters):
    print(f"  {kind}, {table[kind].count():,} origins")
    for name in forecasters:
        found = ratios(table, kind, name)
        wins = f"wins in {(found < 1).sum()} of {len(found)}"
        line = f"    {name:<26}{found.median():.2f} of no change, {wins}"
        if name in MODELS:
            errors = table[kind] - table[f"{kind} {name}"]
            z = (errors / table[f"{kind} {name} se"]).dropna().abs()
            line += f"; inside the bands {(z < Z68).mean():.0%}, {(z < Z90).mean():.0%}"
        else:
            ours = ratios(table, kind, MODELS[0], name).median()
            line += f"; world-trend over it {ours:.2f} ({interval(table, kind, MODELS[0], name)})"
        print(line)


def run():
    files = sorted(path.stem for path in (REFERENCE / "countries").glob("??*.csv"))
    table = panel(sorted({"us", "ea", "ca", *(name for name in files if len(name) == 2)}))
    rivals = ["half the last rate", "pooled AR(1)", "halfway to the median", "yield less premium"]
    show(table, "real", [*MODELS, *rivals, *(f"r* of {m}" for m in MODELS), "ten-year mean"])
    print(f"    world-trend over no change: {interval(table, 'real', MODELS[0], 'no change')}")
    dates = table.index.get_level_values("date")
    for first, last in ((2000, 2004), (2005, 2009), (2010, 2014), (2015, 2020)):
        part = table[(dates.year >= first) & (dates.year <= last)]
        print(f"    origins of {first}-{last}: {ratios(part, 'real', MODELS[0]).median():.2f}")
    late = table[dates >= "2018Q4"]
    ratio = ratios(late, "real", MODELS[0]).median()
    print(f"    {late['real'].count()} outcomes after 2020: {ratio:.2f}")
    print(f"    the euro area: {ratios(table, 'real', MODELS[0])['ea']:.2f}")
    show(table, "inflation", [*MODELS, "one- and five-year mean"])
    surge = table[(dates >= "2021Q1") & (dates <= "2022Q2")]
    bias = (surge["inflation"] - surge["inflation world-trend"]).groupby("economy").mean().median()
    print(f"    too low from 2021 to mid-2022 by {bias:.1f}")
    show(table, "rate", MODELS[:1])
    revisions = (table.dropna(subset="real")["revision world-trend"] ** 2).groupby("economy").mean()
    print(f"  revision of a first r*: {(revisions**0.5).median():.2f}")
    print("  on the second sources")
    show(panel([name for name in files if name.endswith("-2")]), "real", [MODELS[0], *rivals[:3]])

    afresh = estimate("pl", MODELS[0], "2015Q2").tables["forecast"]["real_rate"] @ LATE
    distance = abs(afresh - table["real world-trend"]["pl", pd.Period("2015Q2")])
    yield check("one pass against forecast.csv of a cut sample", distance, at_most=1e-9)
    real, inflation = (ratios(table, kind, MODELS[0]).median() for kind in ("real", "inflation"))
    yield check("the real rate's error over that of no change", real, at_most=0.9)
    yield check("inflation's error over that of no change", inflation, at_most=1)
