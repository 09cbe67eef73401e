"""The charts of contributions, weights, gains, news and revisions."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rstar.report import style
from rstar.report.sentences import BUSINESS_CYCLE, plain


def contributions(table: pd.DataFrame, title: str, subtitle: str) -> Figure:
    sheet, (panel,) = style.figure(title, subtitle, 1)
    _stack(panel, table.drop(columns="total"), table["total"], "Total")
    style.legend(sheet)
    return sheet


def news(table: pd.DataFrame, old_end: pd.Period, title: str, subtitle: str) -> Figure:
    sheet, (paths, causes) = style.figure(title, subtitle, 2)
    recent = table.iloc[-max(40, (table.index[-1] - old_end).n + 12) :]
    time, known = style.years(recent.index), recent.index <= old_end
    style.heading(paths, "The estimate")
    paths.plot(time[known], recent["old"][known], color=style.GREY, lw=1.5, label="Old")
    if not known.all():
        ahead = recent.index >= old_end
        paths.plot(time[ahead], recent["old"][ahead], ":", color=style.GREY, label="Old forecast")
    paths.plot(time, recent["new"], color=style.INK, lw=1.5, label="New; and its change")
    style.heading(causes, "The change, by cause")
    _stack(causes, recent.drop(columns=["old", "new"]), recent["new"] - recent["old"], "_")
    style.legend(sheet)
    return sheet


def weights(table: pd.DataFrame, quarter: pd.Period, title: str, subtitle: str) -> Figure:
    sheet, panels = style.figure(title, subtitle, table.shape[1])
    for (name, w), panel in zip(table.items(), panels, strict=True):
        style.heading(panel, plain(name))
        panel.axvline(style.years(pd.Index([quarter]))[0], color=style.FAINT, linewidth=3)
        panel.plot(style.years(table.index), w.round(12), color=style.BLUE, linewidth=1.3)
    return sheet


def gain(table: pd.DataFrame, title: str, subtitle: str) -> Figure:
    gains = table.drop(columns="period")
    sheet, panels = style.figure(title, subtitle, gains.shape[1])
    periods = np.array([32, 12, 6, 4, 3, 2])
    for (name, values), panel in zip(gains.items(), panels, strict=True):
        style.heading(panel, plain(name))
        edges = 2 * np.pi / np.array(BUSINESS_CYCLE)
        panel.axvspan(*edges, color=style.FAINT, lw=0, label="Business cycles, 6 to 32 quarters")
        panel.plot(table.index, values.round(12), color=style.BLUE, linewidth=1.6)
        panel.set_xticks(2 * np.pi / periods, map(str, periods))
        panel.set_ylim(bottom=0)
    style.legend(sheet)
    return sheet


def revisions(
    table: pd.DataFrame, paths: Mapping[str, pd.Series], title: str, subtitle: str
) -> Figure:
    sheet, (panel,) = style.figure(title, subtitle, 1)
    since = table.index[0] - 8
    *earlier, final = (path[since:] for path in paths.values())
    for path in earlier:
        tail = path.iloc[-20:]
        panel.plot(
            style.years(tail.index), tail, color="#C4C4C4", lw=0.6, label="Each vintage's end"
        )
    panel.plot(style.years(final.index), final, color=style.BLUE, lw=1.8, label="Final")
    marker = "o" if len(table) < 20 else ""
    panel.plot(
        style.years(table.index), table["first"], color=style.ORANGE, marker=marker, label="First"
    )
    style.legend(sheet)
    return sheet


def _stack(panel: Axes, parts: pd.DataFrame, total: pd.Series, name: str) -> None:
    """Stacked bars, with gains above zero and losses below. Parts too small to see are left out."""
    time = style.years(parts.index)
    edges = np.append(time, time[-1] + 0.25) - 0.125
    above, below = np.zeros(len(parts)), np.zeros(len(parts))
    sizes = parts.abs().max()
    for i, column in enumerate(sizes.index[sizes > max(1e-9, 0.004 * sizes.max())]):
        values = parts[column].to_numpy()
        base = np.where(values >= 0, above, below)
        colour = style.PALETTE[i % len(style.PALETTE)]
        panel.stairs(
            base + values, edges, baseline=base, fill=True, color=colour, lw=0, label=plain(column)
        )
        above, below = above + np.maximum(values, 0), below + np.minimum(values, 0)
    panel.axhline(0, color=style.GREY, linewidth=0.7)
    panel.plot(time, total, color=style.INK, linewidth=1.5, label=name)
    panel.use_sticky_edges = False
