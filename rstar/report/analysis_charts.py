"""The charts of contributions, weights, gains, news and revisions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rstar.models import plots
from rstar.models.names import plain
from rstar.models.plots import BLUE, FAINT, ORANGE, PALE, Chart, Line, Plot
from rstar.report import style
from rstar.report.sentences import BUSINESS_CYCLE


@dataclass(frozen=True)
class Titles:
    title: str
    subtitle: str
    alert: str  # as in `Plot`

    def chart(self, panels: Sequence[Plot]) -> Chart:
        return Chart(self.title, self.subtitle, panels).stamped(self.alert)


def contributions(table: pd.DataFrame, titles: Titles) -> Figure:
    return style.draw(titles.chart([plots.contributions_plot(table)]))


def change_by_cause(table: pd.DataFrame, old_end: pd.Period, titles: Titles) -> Figure:
    return style.draw(titles.chart(plots.paths_and_causes(table, old_end)))


def weights(table: pd.DataFrame, quarter: pd.Period, titles: Titles) -> Figure:
    sheet, panels = style.figure(titles.title, titles.subtitle, table.shape[1])
    for (name, w), panel in zip(table.items(), panels, strict=True):
        style.heading(panel, plain(name))
        style.stamp(panel, titles.alert)
        panel.axvline(plots.positions(pd.PeriodIndex([quarter]))[0], color=FAINT, linewidth=3)
        panel.plot(plots.positions(table.index), w.round(12), color=BLUE, linewidth=1.3)
    return sheet


def gain(table: pd.DataFrame, titles: Titles) -> Figure:
    gains = table.drop(columns="period")
    sheet, panels = style.figure(titles.title, titles.subtitle, gains.shape[1])
    periods = np.array([32, 12, 6, 4, 3, 2])
    for (name, values), panel in zip(gains.items(), panels, strict=True):
        style.heading(panel, plain(name))
        style.stamp(panel, titles.alert)
        edges = 2 * np.pi / np.array(BUSINESS_CYCLE)
        panel.axvspan(*edges, color=FAINT, lw=0, label="Business cycles, 6 to 32 quarters")
        panel.plot(table.index, values.round(12), color=BLUE, linewidth=1.6)
        panel.set_xticks(2 * np.pi / periods, map(str, periods))
        panel.set_ylim(bottom=0)
    style.legend(sheet)
    return sheet


def revisions(table: pd.DataFrame, paths: Mapping[str, pd.Series], titles: Titles) -> Figure:
    *earlier, final = (path[table.index[0] - 8 :] for path in paths.values())
    lines = [Line("Each vintage's end", path.iloc[-20:], PALE, 0.6) for path in earlier]
    lines += [Line("Final", final, BLUE, 1.8), Line("First", table["first"], ORANGE, 1.5)]
    return style.draw(titles.chart([Plot("", lines)]))
