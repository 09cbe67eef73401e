"""Institutions' published figures beside `hlw-bayes`. The benchmark `panel` judges them.

It draws output/published.png.
"""

from pathlib import Path

import pandas as pd

from benchmarks.economies import FILES, PANEL, bayes, each
from benchmarks.measure import REFERENCE
from rstar.models.base.plots import BLUE, ORANGE, Area, Chart, Line, Plot, positions
from rstar.report import style

CHART = Path("output/published.png")
SINCE = "2005Q1"
REACH = 8  # quarters: a figure this soon after the sample's end is set beside its last quarter


def path_of(code):
    return bayes(PANEL.get(code, FILES[code])).series[SINCE:]


def read_figures():
    """Return the institutions' figures, each with a quarter and a central value."""
    figures = pd.read_csv(REFERENCE / "countries/published.csv", dtype={"date": str})
    figures = figures[~figures["who"].str.contains("repository owner|thesis")].copy()
    dates = figures["date"].where(figures["date"].str.contains("Q"), figures["date"] + "Q2")
    figures["quarter"] = pd.PeriodIndex(dates, freq="Q")
    figures["centre"] = figures["rstar"].fillna((figures["low"] + figures["high"]) / 2)
    return figures


def side_by_side(figures, paths):
    """Return each figure that its economy's path reaches, with our estimate and 90% band."""
    rows = []
    for row in figures.itertuples():
        path = paths[row.economy]
        if row.quarter <= path.index[-1] + REACH:
            ours = path[: row.quarter].iloc[-1][["rstar_two_sided", "rstar_p05", "rstar_p95"]]
            rows.append([row.economy, row.date, row.who[:40], row.centre, *ours])
    return pd.DataFrame(rows, columns=["economy", "date", "who", "theirs", "ours", "p05", "p95"])


def run():
    figures = read_figures()
    codes = figures["economy"].unique()
    paths = dict(zip(codes, each(path_of, codes), strict=True))
    table = side_by_side(figures, paths)
    print(table.round(2).to_string(index=False))
    distance = table["ours"] - table["theirs"]
    inside = table["theirs"].between(table["p05"], table["p95"]).sum()
    print(f"  {len(table)} figures, {inside} inside our 90% band. Ours less theirs: mean")
    print(f"  {distance.mean():+.2f}, median size {distance.abs().median():.2f}")
    draw(paths, figures)
    return []


def draw(paths, figures):
    plots = [
        Plot(
            code,
            [Line("hlw-bayes", path["rstar_two_sided"], BLUE, 1.5)],
            [Area("Its 90% band", path["rstar_p05"], path["rstar_p95"], "#DEEDF5")],
        )
        for code, path in paths.items()
    ]
    chart = Chart("r* beside published figures", "Percent. Two-sided.", plots, across=4)
    sheet = style.draw(chart)
    for panel, (_, rows) in zip(sheet.axes, figures.groupby("economy", sort=False), strict=True):
        years = positions(pd.PeriodIndex(rows["quarter"]))
        panel.plot(
            years, rows["centre"], "o", color=ORANGE, ms=4, label="Published, with its range"
        )
        panel.vlines(years, rows["low"], rows["high"], color=ORANGE)
        panel.set(xlim=(2005, 2027), xticks=[2010, 2020])
    sheet.legends.clear()
    style.legend(sheet)
    CHART.parent.mkdir(exist_ok=True)
    CHART.write_bytes(sheet.file())
