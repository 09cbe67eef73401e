"""The one chart style, in matplotlib."""

import io
import warnings
from collections.abc import Hashable
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rstar.models.plots import FAINT, GREY, INK, RED, Chart, Plot, positions
from rstar.report import png

# Sizes in inches: of the sheet, of its margins, and of a row of panels.
_WIDTH = 10.0
_TOP = 0.95
_BOTTOM = 0.7
_PANEL = 2.9


class Sheet(Figure):
    """A figure that a notebook shows without pyplot."""

    layout: Hashable = None  # of a sheet that `draw` made, and so can use again

    def _repr_png_(self) -> bytes:
        return render(self)


# Sheets that nobody holds any more, by layout. Making axes and ticks is a third of a chart's time.
_spare_sheets: dict[Hashable, Sheet] = {}


def figure(title: str, subtitle: str, panels: int, across: int = 2) -> tuple[Sheet, list[Axes]]:
    """Return a titled sheet and its empty panels.

    Margins are fixed, because a layout engine would draw the figure twice.
    """
    columns = min(panels, across)
    rows = -(-panels // columns)
    height = _TOP + _BOTTOM + _PANEL * (1.4 if panels == 1 else rows * (1 if columns < 3 else 0.7))
    sheet = Sheet(figsize=(_WIDTH, height), dpi=110)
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


def stamp(panel: Axes, alert: str) -> None:
    """Write an alert across a panel, so that no cropping loses it."""
    if alert:
        look = {"ha": "center", "va": "center", "weight": "bold", "color": RED, "alpha": 0.55}
        size = min(34, 65 * panel.get_position().width)
        panel.text(0.5, 0.5, alert, look, size=size, transform=panel.transAxes, zorder=9)


def legend(sheet: Figure) -> None:
    """Add one legend below the panels, for all of them."""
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


def _shade(panel: Axes, indicator: pd.Series) -> None:
    """Shade the quarters in which the indicator is one."""
    time = positions(indicator.index)
    edges = np.diff(indicator.to_numpy(), prepend=0, append=0)
    for first, last in zip(time[edges[:-1] > 0], time[edges[1:] < 0], strict=True):
        panel.axvspan(first - 0.125, last + 0.125, color=FAINT, lw=0, zorder=0)


def draw(chart: Chart) -> Figure:
    layout = chart.across, *(plot.is_density for plot in chart.plots)
    sheet = _spare_sheets.pop(layout, None) or figure("", "", len(chart.plots), chart.across)[0]
    sheet.layout = layout
    for text, words in zip(sheet.texts, (chart.title, chart.subtitle), strict=True):
        text.set_text(words)
    for plot, panel in zip(chart.plots, sheet.axes, strict=True):
        _wipe(panel)
        _draw_plot(plot, panel)
    sheet.legends.clear()
    legend(sheet)
    return sheet


def _wipe(panel: Axes) -> None:
    """Take a panel's plot away, and leave its axes. Its own `clear` would make them anew."""
    for artist in (*panel.lines, *panel.collections, *panel.patches, *panel.texts):
        artist.remove()
    panel.axis((0, 1, 0, 1))  # or an empty plot would be scaled from the last one's limits
    panel.relim()
    panel.autoscale()


def _draw_plot(plot: Plot, panel: Axes) -> None:
    heading(panel, plot.title)
    stamp(panel, plot.alert)
    for line in plot.lines:
        panel.plot(
            positions(line.values.index),
            line.values.to_numpy(),
            color=line.colour,
            linewidth=line.width,
            linestyle=":" if line.dashed else "-",
            marker="o" if len(line.values) < 3 else "",
            label=line.label,
        )
    for area in plot.areas:
        x = positions(area.low.index)
        low, high = area.low.to_numpy(), area.high.to_numpy()
        if area.values is not None:  # bars, each a quarter wide
            x = (x[:, None] + [-0.125, 0.125]).ravel()
            low, high = low.repeat(2), high.repeat(2)
        panel.fill_between(x, low, high, color=area.colour, lw=0, label=area.label, zorder=0)
    if plot.shaded is not None:
        _shade(panel, plot.shaded)
    if plot.is_density:
        panel.set(yticks=[], ylim=(0, None))
        panel.locator_params(axis="x", nbins=3, integer=False)
    bottom, top = panel.get_ylim()
    if bottom < 0 < top:
        panel.axhline(0, color=GREY, linewidth=0.7, zorder=1)


def render(sheet: Figure, kind: str = "png") -> bytes:
    """Return a figure's file. The same figure always gives the same bytes."""
    with (
        warnings.catch_warnings(),
        matplotlib.rc_context({"svg.hashsalt": "rstar", "svg.fonttype": "none"}),
    ):
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        if kind == "png":
            has_pixels = isinstance(sheet.canvas, FigureCanvasAgg)
            canvas: Any = sheet.canvas if has_pixels else FigureCanvasAgg(sheet)
            canvas.draw()
            return png.encode(np.asarray(canvas.buffer_rgba()), sheet.dpi)
        file = io.BytesIO()
        sheet.savefig(file, format=kind, metadata={"Date": None})
        return file.getvalue()


def render_and_discard(sheet: Figure, *kinds: str) -> list[bytes]:
    """Return a figure's files. The caller must not touch it again, since `draw` may reuse it."""
    files = [render(sheet, kind) for kind in kinds]
    if isinstance(sheet, Sheet) and sheet.layout:
        _spare_sheets[sheet.layout] = sheet
    return files
