"""The charts of the analyses: contributions, weights, frequencies, news and revisions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle, product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rstar.models.base import plots
from rstar.models.base.names import plain
from rstar.models.base.plots import BLUE, FAINT, ORANGE, PALE, PALETTE, Chart, Line, Plot
from rstar.report import style
from rstar.report.sentences import BUSINESS_CYCLE
from rstar.report.sheet import Sheet


@dataclass(frozen=True)
class Titles:
    title: str
    subtitle: str
    alert: str  # as in `Plot`

    def chart(self, panels: Sequence[Plot]) -> Chart:
        return Chart(self.title, self.subtitle, panels).stamped(self.alert)


def contributions(table: pd.DataFrame, titles: Titles) -> Chart:
    return titles.chart([plots.contributions_plot(table)])


def change_by_cause(table: pd.DataFrame, old_end: pd.Period, titles: Titles) -> Chart:
    return titles.chart(plots.paths_and_causes(table, old_end))


def weights(table: pd.DataFrame, quarter: pd.Period, titles: Titles) -> Sheet:
    sheet, panels = style.figure(titles.title, titles.subtitle, table.shape[1])
    for (name, w), panel in zip(table.items(), panels, strict=True):
        style.heading(panel, plain(name))
        style.stamp(panel, titles.alert)
        panel.axvline(plots.positions(pd.PeriodIndex([quarter]))[0], color=FAINT, linewidth=3)
        panel.plot(plots.positions(table.index), w.round(12), color=BLUE, linewidth=1.3)
    sheet.make_room()
    return sheet


def gain(table: pd.DataFrame, titles: Titles) -> Sheet:
    gains = table.drop(columns="period")
    sheet, panels = style.figure(titles.title, titles.subtitle, gains.shape[1])
    for (name, values), panel in zip(gains.items(), panels, strict=True):
        _frequency_axis(panel, plain(name), titles)
        panel.plot(table.index, values.round(12), color=BLUE, linewidth=1.6)
        panel.set_ylim(bottom=0)
    style.legend(sheet)
    return sheet


def transfer(table: pd.DataFrame, words: Mapping[str, str], titles: Titles) -> Sheet:
    """Return a row of three panels for each series."""
    sheet, panels = style.figure(titles.title, titles.subtitle, 3 * len(words), across=3)
    limits = {"gain": (0, None), "phase": (-np.pi, np.pi), "coherence": (0, 1.02)}
    for (name, kind), panel in zip(product(words, limits), panels, strict=True):
        _frequency_axis(panel, f"{words[name]}: {kind}", titles)
        values = table[f"{kind}_{name}"].round(12)
        if kind == "phase":  # no line should join pi to minus pi
            values = values.mask(values.diff().abs() > np.pi)
        panel.plot(table.index, values, color=BLUE, linewidth=1.6)
        panel.set_ylim(*limits[kind])
    style.legend(sheet)
    return sheet


def spectrum(table: pd.DataFrame, titles: Titles) -> Sheet:
    sheet, (panel,) = style.figure(titles.title, titles.subtitle, 1)
    _frequency_axis(panel, "", titles)
    panel.plot(table.index, table["estimate"], color=BLUE, linewidth=1.8, label="The estimate")
    if "model" in table:
        panel.plot(table.index, table["model"], color=ORANGE, label="The true quantity")
    densities = table.drop(columns="period").to_numpy()
    if densities.max() > 0:
        panel.set_yscale("log")
        panel.set_ylim(max(densities.min(), 1e-6 * densities.max()) / 2, 2 * densities.max())
    style.legend(sheet)
    return sheet


def _frequency_axis(panel: Axes, heading: str, titles: Titles) -> None:
    """Give a panel a frequency axis, labelled with cycle lengths in quarters."""
    style.heading(panel, heading)
    style.stamp(panel, titles.alert)
    edges = 2 * np.pi / np.array(BUSINESS_CYCLE)
    panel.axvspan(*edges, color=FAINT, lw=0, label="Business cycles, 6 to 32 quarters")
    periods = np.array([32, 12, 6, 4, 3, 2])
    panel.set_xticks(2 * np.pi / periods, map(str, periods))


def lines(panels: Mapping[str, Mapping[str, pd.Series]], titles: Titles) -> Sheet:
    """Return a panel for each heading, in which a line's label has one colour throughout."""
    labels = list(dict.fromkeys(label for each in panels.values() for label in each))
    colours = dict(zip(labels, cycle(PALETTE)))
    drawn_plots = [
        Plot(
            heading,
            [
                Line(name, path, colours[name], 1.8 if name == labels[0] else 1.1)
                for name, path in each.items()
            ],
        )
        for heading, each in panels.items()
    ]
    return style.draw(titles.chart(drawn_plots))


def revisions(table: pd.DataFrame, paths: Mapping[str, pd.Series], titles: Titles) -> Sheet:
    *earlier, final = (path[table.index[0] - 8 :] for path in paths.values())
    lines = [Line("Each vintage's end", path.iloc[-20:], PALE, 0.6) for path in earlier]
    lines += [Line("Final", final, BLUE, 1.8), Line("First", table["first"], ORANGE, 1.5)]
    return style.draw(titles.chart([Plot("", lines)]))
