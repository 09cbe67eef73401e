"""Both sides of the check of values: planted errors that it catches, and its false alarms.

The panel is every file of `reference/countries`. The limits were chosen with that panel in view, so
its false alarms are not out of sample.
"""

from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd

from benchmarks.measure import REFERENCE, check
from rstar.data import standard
from rstar.data.checks import history
from rstar.data.checks.mistakes import Reading
from rstar.data.checks.new_values import unexpected
from rstar.data.checks.table import check_table
from rstar.parallel import Executor, cores
from tests.support import read_dated
from tests.vintages import MEASURES, nominal, redated, vintages

PLANTS = 2  # of each kind of error, in each file
PANEL = {
    path.stem: read_dated(path)
    for path in sorted((REFERENCE / "countries").glob("*.csv"))
    if path.stem not in ("today", "published")
}
EXPECTED = "inflation.expectations"


def moved(by):
    return lambda x, sign: x + sign * by


# By name: the column, the quarters that go wrong (None: all from then on), and how.
CELLS = {
    **{f"GDP, spike of {n}%": ("gdp.log", 1, moved(n / 100)) for n in (3, 5, 10, 20)},
    **{f"GDP, step of {n}%": ("gdp.log", None, moved(n / 100)) for n in (3, 5, 10, 20)},
    **{f"Rate, spike of {n} points": ("interest", 1, moved(n)) for n in (2, 5, 10, 20)},
    **{f"Inflation, spike of {n} points": ("inflation", 1, moved(n)) for n in (3, 10, 20)},
    "GDP times or over 10": ("gdp.log", 1, moved(np.log(10))),
    "Rate times 10": ("interest", 1, lambda x, _: 10 * x),
    "Rate times 100": ("interest", 1, lambda x, _: 100 * x),
    "Rate over 10": ("interest", 1, lambda x, _: x / 10),
    "Rate of -999": ("interest", 1, lambda x, _: 0 * x - 999),
    "Rate, three zeros": ("interest", 3, lambda x, _: 0 * x),
    "GDP, four repeats": ("gdp.log", 4, lambda x, _: 0 * x + x[0]),
}


def with_inflation(table, inflation):
    return table.assign(inflation=inflation, **{EXPECTED: inflation.rolling(4).mean()})


def seasonal(table, size):
    return table.assign(**{"gdp.log": table["gdp.log"] + size / 100 * (table.index.quarter == 4)})


COLUMNS = {
    "The level for a log": lambda t: np.exp(t[["gdp.log"]]),
    "A log for the level": lambda t: t[["gdp.log"]].set_axis(["real_gdp"], axis=1),
    "Fractions for percent": lambda t: t.assign(interest=t["interest"] / 100),
    "Inflation not annualised": lambda t: with_inflation(t, t["inflation"] / 4),
    "Year-on-year inflation": lambda t: with_inflation(t, t[EXPECTED]),
    **{f"A season of {n}% in GDP": lambda t, n=n: seasonal(t, n) for n in (1, 3)},
    "A year's GDP repeated": lambda t: t[["gdp.log"]].groupby(t.index.year).transform("mean"),
}


def checked(table):
    return check_table(
        [Reading(values, standard.measure_of(name)) for name, values in table.items()]
    )


def planted(name):
    """Return whether each error is named by its column and date, within a series or at its end."""
    table = PANEL[name]
    random = np.random.default_rng(list(name.encode()))
    rows = []
    for kind, (column, length, spoil) in CELLS.items():
        for place in ("within", "last"):
            for t in random.integers(20, len(table) - 8, PLANTS):
                end = t + (length or 1) if place == "last" else len(table)
                data = table.iloc[:end].copy()
                values = data[column].to_numpy(copy=True)
                cells = slice(t, length and t + length)
                values[cells] = spoil(values[cells], random.choice([-1, 1]))
                found = checked(data.assign(**{column: values}))
                said = [(each.series, each.date) for each in found.faults]
                # A value beyond 10,000 is refused for its whole column, with its date.
                refused = any(str(table.index[t]) in each for each in found.refusals())
                rows.append((kind, place, refused or (column, table.index[t]) in said))
    return rows


def stops(name):
    """Return the quarters at which `update` would have stopped, had they arrived one by one."""
    table = PANEL[name]
    return [
        any(
            unexpected(
                column, table[column][:end], table[column][: end - 1], standard.measure_of(column)
            )
            for column in ("gdp.log", "inflation", "interest")
        )
        for end in range(21, len(table) + 1)
    ]


def vintage_stops():
    """Return how many pairs of real successive vintages would stop `update`, and of how many."""
    stopped = []
    for name, measure in MEASURES.items():
        for had, now in pairwise(vintages(name)):
            stopped.append(bool(faults := unexpected(name, now, had, measure)))
            if faults:
                print(f"  {name}, vintage {now.name}: {faults[0].sentence}")
    return sum(stopped), len(stopped)


def distances(had, now, measure):
    """Return the largest drift over ten and five years, and the least shift over all and five."""
    new, old = (history.on_one_scale(each, measure) for each in (now, had))
    drifts = [history.mean_revision(new, old, measure, years).abs().max() for years in (10, 5)]
    return [*drifts, *(history.nearest_shift(new, old, years)[0] for years in (None, 5))]


def replaced_histories():
    """Print how near real revisions come to the limits, and return the shares that are held."""
    shares = {}
    for economy in ("us", "ch"):
        names = [name for name in MEASURES if name.startswith(economy)]
        real = [(*pair, MEASURES[name]) for name in names for pair in pairwise(vintages(name))]
        cases = {
            "real revisions": real,
            "nominal GDP": [(*pair, standard.OUTPUT) for pair in nominal(economy)],
            "revised and a quarter early": [(had, redated(now, -1), m) for had, now, m in real],
        }
        for kind, pairs in cases.items():
            table = pd.DataFrame([distances(*pair) for pair in pairs]).replace(np.inf, np.nan)
            held = [bool(history.replaced("", now, had, measure)) for had, now, measure in pairs]
            spans = ", ".join(f"{table[j].min():.2f}-{table[j].max():.2f}" for j in table)
            print(f"  {economy}, {kind}: {sum(held)} of {len(held)} held; {spans}")
            shares[economy, kind] = np.mean(held)
    return pd.Series(shares).unstack()


def run():
    pool = Executor(cores())
    rows = [row for rows in pool.in_pool(planted, list(PANEL)) for row in rows]
    caught = pd.DataFrame(rows).groupby([0, 1], sort=False)[2].mean().unstack(sort=False)
    print(
        (100 * caught).round().astype(int).rename_axis(index=None, columns="% caught").to_string()
    )
    before = {name: checked(table) for name, table in PANEL.items()}
    for kind, spoil in COLUMNS.items():
        fair = [name for name in PANEL if not before[name].mistakes]
        share = np.mean([bool(checked(spoil(PANEL[name])).mistakes) for name in fair])
        print(f"  {kind}: {100 * share:.0f}%")

    alarms = {name: [*found.mistakes, *found.faults] for name, found in before.items()}
    for name, found in alarms.items():
        for each in found:
            print(f"  {name}: {each.sentence}")
    cells = sum(table.size for table in PANEL.values())
    print(f"  {sum(map(bool, alarms.values()))} of {len(PANEL)} files, with {cells:,} values")
    windows = [
        checked(table.iloc[start : start + 60])
        for name, table in PANEL.items()
        for start in range(0, len(table) - 59, 20)
        if not alarms[name]
    ]
    codes = Counter(each.code for found in windows for each in (*found.mistakes, *found.faults))
    flagged = sum(bool(found.mistakes or found.faults) for found in windows)
    print(f"  Of {len(windows)} samples of 15 years from the others, {flagged}: {dict(codes)}")
    arrivals = [stop for each in pool.in_pool(stops, list(PANEL)) for stop in each]
    print(f"  New quarters that would stop `update`: {sum(arrivals)} of {len(arrivals):,}")
    print("  Real US and Swiss vintages that would: {} of {}".format(*vintage_stops()))

    refused = sum(bool(found.refusals()) for found in (*before.values(), *windows))
    yield check("real samples that are refused", refused, at_most=0)
    held = replaced_histories()
    yield check("real revisions that are held as replaced", held["real revisions"].max(), at_most=0)
    yield check("share held of nominal GDP", held["nominal GDP"].min(), at_least=0.99)
    gross = caught.loc[["GDP times or over 10", "Rate of -999"]].min().min()
    yield check("share caught of tenfold GDP and of codes", gross, at_least=0.99)
