"""A chart as a matplotlib figure with axes, in rstar's one style. `painter.py` follows it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.gridspec import SubplotSpec
from matplotlib.ticker import MaxNLocator

from rstar.models.base.plots import (
    FAINT,
    GREY,
    HALF_A_QUARTER,
    INK,
    MARGIN,
    RED,
    Chart,
    Line,
    Plot,
    positions,
    shaded_spans,
    with_margins,
)
from rstar.report.sheet import HEADING_SIZE, Sheet, in_font

FACTOR_END = -0.015  # of a panel's width: a factor such as 1e7 ends before the heading starts
SIDE_MARGIN = 0.005
ALERT_COLOUR = to_rgba(RED, 0.55)
_SHOWN = "\u200b"  # before a label, since matplotlib hides one that begins with an underscore


@dataclass(frozen=True)
class Drawing:
    """An analysis's chart, made on demand: as a figure by calling it, or by `painter.py`."""

    chart: Callable[[], Chart]

    def __call__(self) -> Sheet:
        return draw(self.chart())


def draw(chart: Chart) -> Sheet:
    with in_font(chart.style.font) as family:
        sheet = Sheet.for_chart(chart)
        for plot, panel in zip(chart.plots, _add_panels(sheet), strict=True):
            heading(panel, plot.title)
            _draw_plot(plot, panel)
            _name_quarters(plot, panel)
            if family:
                panel.tick_params(labelfontfamily=family)
        legend(sheet, chart.style.source)
    return sheet


def draw_on(panel: Axes, plot: Plot) -> None:
    """Draw a plot on a user's own axes, in their style."""
    panel.set_title(plot.title, loc="left", parse_math=False)
    _draw_plot(plot, panel)
    entries = dict(zip(*panel.get_legend_handles_labels()[::-1], strict=True))
    box = panel.legend(entries.values(), entries, frameon=False, fontsize="small")
    for text in box.get_texts():
        text.set_parse_math(False)


def figure(title: str, subtitle: str, panels: int, across: int = 2) -> tuple[Sheet, list[Axes]]:
    """Return a titled sheet and its empty panels, for what a `Chart` cannot describe."""
    sheet = Sheet(title, subtitle, panels, across)
    return sheet, _add_panels(sheet)


def _add_panels(sheet: Sheet) -> list[Axes]:
    axes = [sheet.add_subplot(place) for place in sheet.places]
    for panel in axes:
        panel.spines[["top", "right", "left"]].set_visible(False)
        panel.spines["bottom"].set_color(GREY)
        panel.tick_params(labelsize=9 * sheet.scale, labelcolor=INK, color=GREY, left=False)
        panel.yaxis.get_offset_text().set(horizontalalignment="right", x=FACTOR_END)
        panel.grid(axis="y", color=FAINT, linewidth=0.7)
        panel.set_axisbelow(True)
        panel.margins(SIDE_MARGIN, MARGIN)
        across, up = locators(is_density=False)
        panel.xaxis.set_major_locator(across)
        panel.yaxis.set_major_locator(up)
        panel.xaxis.set_label_coords(0.5, -0.1)  # or it is placed by measuring every tick
        panel.yaxis.set_label_coords(-0.08, 0.5)
    return axes


def heading(panel: Axes, words: str) -> None:
    text = panel.set_title("", loc="left", y=1.0, size=HEADING_SIZE, color=INK)
    place = cast(SubplotSpec, panel.get_subplotspec())
    cast(Sheet, panel.figure).write_heading(text, words, place)


def stamp(panel: Axes, alert: str) -> None:
    """Write an alert across a panel, so that no cropping loses it."""
    if alert:
        look = {"ha": "center", "va": "center", "weight": "bold", "color": ALERT_COLOUR}
        size = alert_size(panel.get_position().width)
        panel.text(0.5, 0.5, alert, look, size=size, transform=panel.transAxes, zorder=9)


def legend(sheet: Sheet, source: str = "") -> None:
    """Add one legend for all the panels, and any source line below it. This completes the sheet."""
    entries = {
        label: handle
        for panel in sheet.axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    plan = sheet.plan_legend([label.removeprefix(_SHOWN) for label in entries], source)
    box = sheet.legend(
        entries.values(),
        entries,
        loc="lower center",
        ncols=plan.columns,
        frameon=False,
        fontsize=9 * sheet.scale,
    )
    if plan.bottom:
        box.set_bbox_to_anchor((sheet.get_figwidth() / 2, plan.bottom), sheet.dpi_scale_trans)
    for text, fitted in zip(box.get_texts(), plan.labels, strict=True):
        text.set(text=fitted.get_text(), fontfamily=fitted.get_fontfamily(), parse_math=False)
        sheet.words[text] = sheet.words.pop(fitted)


def _draw_plot(plot: Plot, panel: Axes) -> None:
    stamp(panel, plot.alert)
    for line in plot.lines:
        panel.plot(
            positions(line.values.index),
            line.values.to_numpy(),
            color=line.colour,
            linewidth=line.width,
            linestyle=":" if line.dashed else "-",
            marker="o" if has_dots(line) else "",
            label=_labelled(line.label),
        )
    for area in plot.areas:
        label = _labelled(area.label)
        panel.fill_between(*area.edges(), color=area.colour, lw=0, label=label, zorder=0)
    for start, end in shaded_spans(plot):
        panel.axvspan(start, end, color=FAINT, lw=0, zorder=-1, label=plot.shaded_label)
    if span := plot.span:
        panel.set_ylim(with_margins(*span))
    if plot.is_density:
        panel.set(yticks=[], ylim=(0, None))
        panel.xaxis.set_major_locator(locators(is_density=True)[0])
    bottom, top = panel.get_ylim()
    if bottom < 0 < top:
        panel.axhline(0, color=GREY, linewidth=0.7, zorder=1)


def _name_quarters(plot: Plot, panel: Axes) -> None:
    """Label a short axis of dates. This fixes its range, so it is not for a user's own axes."""
    left, right = panel.get_xlim()
    if ticks := quarter_ticks(plot, left, right):
        panel.set_xticks([*ticks], [*ticks.values()])
        panel.set_xlim(left - HALF_A_QUARTER, right + HALF_A_QUARTER)  # room for the end labels


def _labelled(label: str) -> str:
    return _SHOWN + label if label.startswith("_") else label


def locators(is_density: bool) -> tuple[MaxNLocator, MaxNLocator]:
    """Return what places the ticks of the horizontal axis, and of the vertical one."""
    steps = [1, 2, 5, 10]
    across = MaxNLocator(3 if is_density else 7, integer=not is_density, steps=steps)
    return across, MaxNLocator(7, steps=steps)


def quarter_ticks(plot: Plot, left: float, right: float) -> dict[float, str]:
    """Return labels such as 2023Q1 by place, if an axis of dates is too short to show two years."""
    if math.floor(right) > math.ceil(left):
        return {}
    drawn = (line.values for line in plot.lines if line.values.count())
    if not any(isinstance(values.index, pd.PeriodIndex) for values in drawn):
        return {}
    quarters = range(math.ceil(4 * left), math.floor(4 * right) + 1)
    shown = quarters[:: 1 if len(quarters) <= 4 else 2]
    return {each / 4: f"{each // 4}Q{each % 4 + 1}" for each in shown}


def has_dots(line: Line) -> bool:
    return len(line.values) < 3


def alert_size(share_of_the_width: float) -> float:
    return min(34, 65 * share_of_the_width)
