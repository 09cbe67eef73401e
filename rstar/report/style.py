"""The one chart style: restrained, and safe for colour-blind readers (after Okabe and Ito)."""

import io

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rstar.arrays import Array

PALETTE = [
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#E69F00",
    "#F0E442",
    "#999999",
    "#332288",
    "#882255",
    "#88CCBB",
    "#665522",
]
BLUE, ORANGE, GREEN = PALETTE[:3]
INK, GREY, FAINT = "#222222", "#777777", "#E3E3E3"

_WIDTH, _TOP, _BOTTOM, _PANEL = 10.0, 0.95, 0.7, 2.9  # inches


def figure(title: str, subtitle: str, panels: int) -> tuple[Figure, list[Axes]]:
    """Margins are fixed, because a layout engine would draw the figure twice."""
    columns = 1 if panels == 1 else 2
    rows = -(-panels // columns)
    height = _TOP + _BOTTOM + _PANEL * (1.4 if panels == 1 else rows)
    sheet = Figure(figsize=(_WIDTH, height), dpi=110)
    sheet.subplots_adjust(0.07, _BOTTOM / height, 0.98, 1 - _TOP / height, 0.17, 0.28)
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


def shade(panel: Axes, indicator: pd.Series, label: str) -> None:
    """Behind the quarters in which the indicator is one."""
    time, edges = years(indicator.index), np.diff(indicator.to_numpy(), prepend=0, append=0)
    for first, last in zip(time[edges[:-1] > 0], time[edges[1:] < 0], strict=True):
        panel.axvspan(first - 0.125, last + 0.125, color=FAINT, lw=0, zorder=0, label=label)


def years(quarters: pd.Index) -> Array:
    """The time axis."""
    return 1970 + np.array([quarter.ordinal for quarter in quarters]) / 4


def render(sheet: Figure) -> bytes:
    file = io.BytesIO()
    sheet.savefig(file, format="png", pil_kwargs={"compress_level": 3})
    return file.getvalue()
