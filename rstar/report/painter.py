"""A chart's files, painted straight onto matplotlib's renderer.

`style.draw` gives the same picture as a figure with axes, which a user can change. But making and
measuring its ticks, labels and boxes takes most of its time, and an update writes some 1,500
pictures. The benchmark `libraries` measures the gain, and a test compares the two pictures.

Lengths are in points. The spacing is that of matplotlib's own axes and legends.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, ScalarFormatter
from matplotlib.transforms import Bbox

from rstar.arrays import Array
from rstar.models.base.plots import (
    FAINT,
    GREY,
    HALF_A_QUARTER,
    INK,
    MARGIN,
    Area,
    Chart,
    Line,
    Plot,
    positions,
    shaded_spans,
    with_margins,
)
from rstar.report import style
from rstar.report.lettering import POINTS, width_of
from rstar.report.pen import Pen
from rstar.report.sheet import HEADING_SIZE, LegendPlan, Sheet, in_font

# Whatever a user's matplotlibrc says, files have no TeX, and keep the margins that were fitted.
_FOR_FILES: Any = {
    "axes.formatter.use_mathtext": False,
    "text.usetex": False,
    "figure.constrained_layout.use": False,
    "figure.autolayout": False,
}

_TICK = 3.5  # its length, and also the gap between it and its label
_ABOVE_PANEL = 6  # to the heading's baseline
# The others are in sizes of the font.
_LEADING = 1.2
_ROW = 1.04  # of a legend
_ASCENT = 0.76
_MIDDLE = 0.38  # of a digit, above the baseline
_SAMPLE = 2.0  # the width of a legend's sample of a line
_SAMPLE_HEIGHT = 0.7
_LABEL = 2.8  # from a sample's left edge
_BETWEEN_COLUMNS = 2.0
_BETWEEN_ROWS = 0.5
_BELOW_LEGEND = 0.9


def chart_files(chart: Chart, *kinds: str) -> list[bytes]:
    """Return a chart's file of each kind: "png" or "svg"."""
    with in_font(chart.style.font), matplotlib.rc_context(_FOR_FILES):
        sheet = Sheet.for_chart(chart)
        sheet.add_artist(_Painting(sheet, chart))
    return [sheet.file(kind) for kind in kinds]


def png_of(draw: Callable[[], Sheet]) -> bytes:
    """Return the file of an analysis's chart, which is painted if it is a `Drawing`."""
    if isinstance(draw, style.Drawing):
        return chart_files(draw.chart(), "png")[0]
    with matplotlib.rc_context(_FOR_FILES):
        return draw().file()


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    ticks: Array
    labels: Sequence[str]
    offset: str  # such as 1e7, by which all the labels are to be read

    @classmethod
    def between(cls, low: float, high: float, locator: MaxNLocator) -> "_Axis":
        ticks = np.asarray(locator.tick_values(low, high))
        formatter = ScalarFormatter()
        formatter.create_dummy_axis()
        assert formatter.axis is not None
        formatter.axis.set_view_interval(low, high)
        labels = np.array(formatter.format_ticks(list(ticks)))
        is_shown = abs(ticks - (low + high) / 2) <= (high - low) * (0.5 + 1e-10)
        return cls(low, high, ticks[is_shown], labels[is_shown].tolist(), formatter.get_offset())

    def share(self, values: Array) -> Array:
        """Return how far along the axis the values lie, from 0 to 1."""
        return (values - self.low) / (self.high - self.low)


class _Panel:
    """One plot, with its scales."""

    def __init__(self, plot: Plot) -> None:
        self.plot = plot
        self.paths = [
            (positions(line.values.index), line.values.to_numpy(float)) for line in plot.lines
        ]
        self.shapes = [(area, shape) for area in plot.areas for shape in area.outlines()]
        self.spans = np.reshape(shaded_spans(plot), (-1, 2))
        drawn = [(np.empty(0), np.empty(0)), *self.paths, *(shape for _, shape in self.shapes)]
        x, y = np.hstack(drawn)
        is_known = np.isfinite(y)
        across, up = style.locators(plot.is_density)
        left, right = _limits(np.append(x[is_known], self.spans), style.SIDE_MARGIN, across)
        span = plot.span
        low, high = with_margins(*span) if span else _limits(y[is_known], MARGIN, up)
        if ticks := style.quarter_ticks(plot, left, right):
            left, right = left - HALF_A_QUARTER, right + HALF_A_QUARTER
            self.x = _Axis(left, right, np.array([*ticks]), [*ticks.values()], "")
        else:
            self.x = _Axis.between(left, right, across)
        self.y = _Axis(0, high, np.empty(0), [], "")
        if not plot.is_density:
            self.y = _Axis.between(low, high, up)

    def paint(self, pen: Pen, box: Bbox, font: FontProperties) -> None:
        """Paint from the back to the front."""
        left, low, right, high = box.extents
        inside = replace(pen, within=box)

        def across(x: Array) -> Array:
            return left + (right - left) * self.x.share(x)

        def up(y: Array) -> Array:
            return low + (high - low) * self.y.share(y)

        for start, end in across(self.spans):
            inside.rectangle(start, low, end, high, FAINT)
        for area, (x, y) in self.shapes:
            inside.shape(across(x), up(y), area.colour)
        size = font.get_size_in_points()
        for height, label in zip(up(self.y.ticks), self.y.labels, strict=True):
            inside.line([left, right], [height, height], FAINT, 0.7)
            pen.words(label, left - 2 * _TICK, height - _MIDDLE * size, font, "right")
        for place, label in zip(across(self.x.ticks), self.x.labels, strict=True):
            pen.line([place, place], [low - 0.4, low - _TICK + 0.4], GREY, 0.8)
            pen.words(label, place, low - 2 * _TICK - _ASCENT * size, font, "center")
        pen.words(self.y.offset, left + style.FACTOR_END * box.width, high + 3, font, "right")
        pen.words(self.x.offset, right, low - 3 * _TICK - (1 + _ASCENT) * size, font, "right")
        if self.y.low < 0 < self.y.high:
            inside.line([left, right], up(np.zeros(2)), GREY, 0.7)
        for line, (x, y) in zip(self.plot.lines, self.paths, strict=True):
            _paint_line(inside, line, across(x), up(y), dots=slice(None))
        pen.line([left, right], [low, low], GREY, 0.8)


class _Painting(Artist):
    """All that a sheet shows. A `Text` that drew itself would hold on to the pixels."""

    def __init__(self, sheet: Sheet, chart: Chart) -> None:
        super().__init__()
        self.sheet = sheet
        self.font = FontProperties(size=9 * sheet.scale)
        self.panels = [_Panel(plot) for plot in chart.plots]
        self.entries: dict[str, Line | Area | None] = {}  # None for shaded quarters
        for plot, place in zip(chart.plots, sheet.places, strict=True):
            sheet.write_heading(Text(size=HEADING_SIZE, color=INK), plot.title, place)
            self.entries |= {line.label: line for line in plot.lines}
            self.entries |= {area.label: area for area in plot.areas}
            self.entries |= {plot.shaded_label: None} if shaded_spans(plot) else {}
        self.entries.pop("", None)
        self.legend = sheet.plan_legend([*self.entries], chart.style.source)
        for text in sheet.texts:
            text.set_visible(False)

    def draw(self, renderer: RendererBase) -> None:
        sheet = self.sheet
        pen = Pen(renderer)
        points = POINTS * sheet.get_size_inches()
        for text in sheet.texts:
            x, y = text.get_transform().transform(text.get_position()) * POINTS / sheet.dpi
            _paint_text(pen, text, x, y)
        for panel, place, heading in zip(self.panels, sheet.places, sheet.headings, strict=True):
            share = place.get_position(sheet)
            box = Bbox(points * share.get_points())
            panel.paint(pen, box, self.font)
            _paint_text(pen, heading, box.x0, box.y1 + _ABOVE_PANEL)
            if alert := panel.plot.alert:
                font = self.font.copy()
                font.set_weight("bold")
                font.set_size(size := style.alert_size(share.width))
                x, y = box.get_points().mean(axis=0)
                pen.words(alert, x, y - (_ASCENT - 0.5) * size, font, "center", style.ALERT_COLOUR)
        _paint_legend(pen, self.legend, [*self.entries.values()], points[0])


def _limits(values: Array, margin: float, locator: MaxNLocator) -> tuple[float, float]:
    low, high = locator.nonsingular(*((values.min(), values.max()) if len(values) else (0, 0)))
    return low - margin * (high - low), high + margin * (high - low)


def _paint_line(pen: Pen, line: Line, x: Array, y: Array, dots: slice) -> None:
    """Paint a line. If it is too short to be seen, the points in `dots` are marked."""
    if len(x):
        pen.line(x, y, line.colour, line.width, line.dashed)
    if style.has_dots(line):
        for across, up in zip(x[dots], y[dots], strict=True):
            if np.isfinite(up):
                pen.dot(across, up, line.colour)


def _paint_text(pen: Pen, text: Text, left: float, last_baseline: float) -> None:
    font = text.get_fontproperties()
    for up, words in enumerate(reversed(text.get_text().split("\n"))):
        baseline = last_baseline + up * _LEADING * font.get_size_in_points()
        pen.words(words, left, baseline, font, colour=text.get_color())


def _paint_legend(
    pen: Pen, plan: LegendPlan, marks: Sequence[Line | Area | None], sheet_width: float
) -> None:
    """Paint the entries down each column, with the columns centred on the sheet."""
    if not marks:
        return
    em = plan.labels[0].get_fontproperties().get_size_in_points()
    texts = [(label.get_text(), label.get_fontproperties()) for label in plan.labels]
    widths = np.array([POINTS * width_of(words, font) for words, font in texts])
    heights = np.array([em * (_ROW + _LEADING * words.count("\n")) for words, _ in texts])
    columns = [each for each in np.array_split(range(len(marks)), plan.columns) if len(each)]
    steps = [widths[each].max() + em * (_LABEL + _BETWEEN_COLUMNS) for each in columns]
    tallest = max((heights[each] + em * _BETWEEN_ROWS).sum() for each in columns)
    left = (sheet_width - sum(steps) + em * _BETWEEN_COLUMNS) / 2
    for column, step in zip(columns, steps, strict=True):
        top = POINTS * plan.bottom + em * (_BELOW_LEGEND - _BETWEEN_ROWS) + tallest
        for i in column:
            baseline = top - heights[i] + em * (1 - _ASCENT)  # of its last line
            _paint_sample(pen, marks[i], left, baseline + (heights[i] - em * _ROW) / 2, em)
            _paint_text(pen, plan.labels[i], left + em * _LABEL, baseline)
            top -= heights[i] + em * _BETWEEN_ROWS
        left += step


def _paint_sample(pen: Pen, mark: Line | Area | None, left: float, low: float, em: float) -> None:
    right, high = left + em * _SAMPLE, low + em * _SAMPLE_HEIGHT
    if isinstance(mark, Line):
        x, y = np.linspace(left, right, 3), np.full(3, (low + high) / 2)
        _paint_line(pen, mark, x, y, dots=slice(1, 2))
    else:
        pen.rectangle(left, low, right, high, mark.colour if mark else FAINT)
