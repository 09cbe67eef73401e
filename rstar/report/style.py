"""The one chart style, in matplotlib."""

import io
import warnings
from collections.abc import Sequence

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rstar.report.plots import FAINT, GREY, INK, Plot, years

_WIDTH, _TOP, _BOTTOM, _PANEL = 10.0, 0.95, 0.7, 2.9  # inches


def figure(title: str, subtitle: str, panels: int, across: int = 2) -> tuple[Figure, list[Axes]]:
    """Margins are fixed, because a layout engine would draw the figure twice."""
    columns = min(panels, across)
    rows = -(-panels // columns)
    height = _TOP + _BOTTOM + _PANEL * (1.4 if panels == 1 else rows * (1 if columns < 3 else 0.7))
    sheet = Figure(figsize=(_WIDTH, height), dpi=110)
    sheet.subplots_adjust(
        0.07,
        _BOTTOM / height,
        0.98,
        1 - _TOP / height,
        0.17 if columns < 3 else 0.25,
        0.28 if columns < 3 else 0.45,
    )
    sheet.text(0.07, 1 - 0.32 / height, title, size=13, weight="bold", color=INK, parse_math=False)
    sheet.text(0.07, 1 - 0.55 / height, subtitle, size=9, color=GREY, parse_math=False)
    axes = [sheet.add_subplot(rows, columns, i + 1) for i in range(panels)]
    for panel in axes:
        panel.spines[["top", "right", "left"]].set_visible(False)
        panel.spines["bottom"].set_color(GREY)
        panel.tick_params(labelsize=9, labelcolor=INK, color=GREY, left=False)
        panel.grid(axis="y", color=FAINT, linewidth=0.7)
        panel.set_axisbelow(True)
        panel.margins(x=0.005)
        panel.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
        panel.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
        panel.xaxis.set_label_coords(0.5, -0.1)  # or it is placed by measuring every tick
        panel.yaxis.set_label_coords(-0.08, 0.5)
    return sheet, axes


def heading(panel: Axes, text: str) -> None:
    panel.set_title(text, loc="left", y=1.0, size=10.5, color=INK, parse_math=False)


def legend(sheet: Figure) -> None:
    """One legend, below the panels, for all of them."""
    entries = {
        label: handle
        for panel in sheet.axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    across = max(1, 135 // (max(map(len, entries), default=0) + 7))  # characters in a line
    if sum(len(text) + 8 for text in entries) <= 135:
        across = max(len(entries), 1)
    extra_rows = (len(entries) - 1) // across
    sheet.subplots_adjust(bottom=(_BOTTOM + 0.2 * extra_rows) / sheet.get_figheight())
    box = sheet.legend(
        entries.values(),
        entries,
        loc="lower center",
        ncols=across,
        frameon=False,
        fontsize=9,
    )
    for text in box.get_texts():
        text.set_parse_math(False)


def shade(panel: Axes, indicator: pd.Series) -> None:
    """Behind the quarters in which the indicator is one."""
    time, edges = years(indicator.index), np.diff(indicator.to_numpy(), prepend=0, append=0)
    for first, last in zip(time[edges[:-1] > 0], time[edges[1:] < 0], strict=True):
        panel.axvspan(first - 0.125, last + 0.125, color=FAINT, lw=0, zorder=0)


def figure_of(title: str, subtitle: str, plots: Sequence[Plot], across: int = 2) -> Figure:
    sheet, panels = figure(title, subtitle, len(plots), across)
    for plot, panel in zip(plots, panels, strict=True):
        heading(panel, plot.title)
        for line in plot.lines:
            look = {"color": line.colour, "lw": line.width, "ls": ":" if line.dashed else "-"}
            dot = "o" if len(line.values) < 3 else ""
            time, values = years(line.values.index), line.values.to_numpy()
            panel.plot(time, values, marker=dot, label=line.label, **look)  # type: ignore[arg-type]
        for area in plot.areas:
            time, low, high = years(area.low.index), area.low.to_numpy(), area.high.to_numpy()
            if area.values is not None:  # bars
                time, low, high = (
                    (time[:, None] + [-0.125, 0.125]).ravel(),
                    low.repeat(2),
                    high.repeat(2),
                )
            panel.fill_between(time, low, high, color=area.colour, lw=0, label=area.label, zorder=0)
        bottom, top = panel.get_ylim()
        if bottom < 0 < top:
            panel.axhline(0, color=GREY, linewidth=0.7, zorder=1)
    legend(sheet)
    return sheet


def render(sheet: Figure, kind: str = "png") -> bytes:
    """The same figure always gives the same bytes."""
    file = io.BytesIO()
    with (
        warnings.catch_warnings(),
        matplotlib.rc_context({"svg.hashsalt": "rstar", "svg.fonttype": "none"}),
    ):
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        if kind == "png":
            sheet.savefig(file, format=kind, pil_kwargs={"compress_level": 3})
        else:
            sheet.savefig(file, format=kind, metadata={"Date": None})
    return file.getvalue()
