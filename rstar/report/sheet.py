"""The sheet of a chart: its titles, its margins, and the places of its panels and its legend.

Margins are fixed, and then fitted to the words, because a layout engine would draw the sheet twice.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec, SubplotSpec
from matplotlib.text import Text

from rstar.models.base.plots import GREY, INK, Chart
from rstar.report.fonts import is_installed
from rstar.report.lettering import DPI, POINTS, Fitted, fit, warn_once, width_of
from rstar.report.pictures import render

# Sizes in inches: of the sheet, of its margins, and of a row of panels.
_WIDTH = 10.0
_TOP = 0.95
_BOTTOM = 0.7
_PANEL = 2.9
_LEAST_PANEL = 0.7
_TITLE = 0.32  # from the top to its baseline, like the next
_SUBTITLE = 0.55
_LEFT = 0.7
_RIGHT = 0.2
_KEY = 0.6  # a legend's sample of a line, with the space around it
_LEGEND_ROW = 0.2

_LEGEND_ROWS = 5  # the panels shrink for so many further rows; for more, the sheet grows
_LEADING = 1.3  # from line to line, in sizes of the font
HEADING_SIZE = 10.5  # points


@dataclass(frozen=True)
class LegendPlan:
    labels: list[Text]  # each fitted to the sheet's width
    columns: int
    bottom: float  # inches above the sheet's edge


class Sheet(Figure):
    """A titled figure with places for panels. `size` is the user's choice, in inches."""

    def __init__(
        self,
        title: str = "",
        subtitle: str = "",
        panels: int = 1,
        across: int = 2,
        size: tuple[float, float] | None = None,
        stand_ins: Mapping[str, str] | None = None,
    ) -> None:
        columns = min(panels, across)
        self.rows = -(-panels // columns)
        is_dense = columns >= 3
        tall = 1.4 if panels == 1 else self.rows * (0.7 if is_dense else 1)
        width, height = size or (_WIDTH, _TOP + _BOTTOM + _PANEL * tall)
        super().__init__(figsize=(width, height), dpi=DPI)
        self.subplots_adjust(
            left=_LEFT / width,
            bottom=_BOTTOM / height,
            right=1 - _RIGHT / width,
            top=1 - _TOP / height,
            wspace=0.25 if is_dense else 0.17,
            hspace=0.45 if is_dense else 0.28,
        )
        grid = GridSpec(self.rows, columns, figure=self)
        self.places: list[SubplotSpec] = [grid[i] for i in range(panels)]
        self.keeps_its_size = size is not None
        self.stand_ins = stand_ins or {}
        self.words: dict[Text, Fitted] = {}
        self.headings: list[Text] = []
        for words, down, look in (
            (title, _TITLE, {"size": 13 * self.scale, "weight": "bold", "color": INK}),
            (subtitle, _SUBTITLE, {"size": 9 * self.scale, "color": GREY}),
        ):
            text = self.text(_LEFT / width, 1 - down / height, "", look)
            self.write(text, words, width - _LEFT - 0.1)

    @classmethod
    def for_chart(cls, chart: Chart) -> "Sheet":
        panels, size = len(chart.plots), chart.style.size
        return cls(chart.title, chart.subtitle, panels, chart.across, size, chart.stand_ins)

    @property
    def scale(self) -> float:
        """The size of its words, against the usual. A narrow sheet has smaller ones."""
        return min(1, max(0.75, self.get_figwidth() / 8))

    def write(self, text: Text, words: str, inches: float) -> Fitted:
        """Set words in one of its texts, on lines of at most this width."""
        self.words[text] = fit(text, words, inches, self.stand_ins)
        return self.words[text]

    def write_heading(self, text: Text, words: str, place: SubplotSpec) -> None:
        self.headings.append(text)
        self.write(text, words, self.get_figwidth() * (place.get_position(self).width + 0.015))

    def plan_legend(self, labels: Sequence[str], source: str = "") -> LegendPlan:
        """Write any source line, and make room for it and for a legend above it."""
        width = self.get_figwidth()
        source_lines = 0
        if source:
            look = {"size": 8 * self.scale, "color": GREY}
            line = self.text(_LEFT, 0.08, "", look, transform=self.dpi_scale_trans)
            source_lines = self.write(line, source, width - _LEFT - _RIGHT).lines
        texts = [Text(fontsize=9 * self.scale) for _ in labels]
        lines = [
            self.write(text, label, width - 2 * _KEY).lines
            for text, label in zip(texts, labels, strict=True)
        ]
        columns = _legend_columns(texts, width, _KEY * self.scale)
        rows = max(sum(column) for column in np.array_split(lines, columns))
        self.make_room(int(rows) - 1 + source_lines)
        return LegendPlan(texts, columns, source_lines * _LEGEND_ROW * self.scale)

    def make_room(self, legend_rows: int = 0) -> None:
        """Fit the margins to the words, with `legend_rows` beyond the first. The sheet may grow."""
        title, subtitle = self.texts[:2]
        extra = {
            text: (fitted.lines - 1) * _LEADING * float(text.get_fontsize()) / POINTS
            for text, fitted in self.words.items()
        }
        headings = max((extra[text] for text in self.headings), default=0)
        above = extra[title] + extra[subtitle] + headings
        between = (self.rows - 1) * headings
        growth = above + between + _LEGEND_ROW * max(0, legend_rows - _LEGEND_ROWS)
        bottom = (_BOTTOM + _LEGEND_ROW * legend_rows) * self.scale
        top = _TOP * self.scale + above
        height = self.get_figheight() + growth
        if self.keeps_its_size:  # unless the words would leave the panel no room
            height = max(self.get_figheight(), top + bottom + _LEAST_PANEL)
        if growth or self.keeps_its_size:
            self.set_figheight(height)
            title.set_y(1 - (_TITLE * self.scale + extra[title]) / height)
            subtitle.set_y(1 - (_SUBTITLE * self.scale + extra[title] + extra[subtitle]) / height)
            gap = self.subplotpars.hspace
            panel = (height - top - bottom - between) / (self.rows + (self.rows - 1) * gap)
            self.subplots_adjust(top=1 - top / height, hspace=gap + headings / panel)
        self.subplots_adjust(bottom=bottom / height)

    def file(self, kind: str = "png") -> bytes:
        return render(self, kind, self.words)

    def _repr_png_(self) -> bytes:
        """Let a notebook show it without pyplot."""
        return self.file()


def _legend_columns(texts: list[Text], width: float, key: float) -> int:
    lengths = [len(text.get_text()) for text in texts]
    across = max(1, 135 // (max(lengths, default=0) + 7))  # characters in a line
    if sum(length + 8 for length in lengths) <= 135:
        across = max(len(texts), 1)
    widths = [width_of(text.get_text(), text.get_fontproperties().copy()) for text in texts]
    while across > 1:  # capitals and some scripts are wider than usual
        columns = np.array_split(widths, min(across, len(widths)) or 1)
        if sum(max(column, default=0) + key for column in columns) <= width:
            break
        across -= 1
    return across


@contextmanager
def in_font(family: str | None) -> Iterator[str | None]:
    """Give the texts that are made meanwhile the user's font, and yield it if it is installed."""
    if family and not is_installed(family):
        warn_once(f"The font '{family}' is not installed, so the chart files use the usual one.")
        family = None
    with matplotlib.rc_context({"font.family": family}) if family else nullcontext():
        yield family
