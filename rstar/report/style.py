"""The one chart style, in matplotlib."""

import io
import warnings
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any, cast

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from rstar.models.base.plots import FAINT, GREY, INK, RED, Chart, Plot, positions, shaded_spans
from rstar.report import png
from rstar.report.fonts import is_installed
from rstar.report.lettering import DPI, POINTS, Fitted, fit, warn_once, width_of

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

_LEGEND_ROWS = 5  # further ones that the panels give way to; for more, the sheet grows
_LEADING = 1.3  # from line to line, in sizes of the font
_SHOWN = "\u200b"  # before a label, since matplotlib hides one that begins with an underscore


class Sheet(Figure):
    """A figure that a notebook shows without pyplot."""

    layout: Hashable = None  # of a sheet that `draw` made, and so can use again
    keeps_its_size = False  # which the user chose

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.words: dict[Text, Fitted] = {}
        self.stand_ins: Mapping[str, str] = {}

    @property
    def scale(self) -> float:
        """The size of its words, against the usual. A narrow sheet has smaller ones."""
        return min(1, max(0.75, self.get_figwidth() / 8))

    def write(self, text: Text, words: str, inches: float) -> Fitted:
        """Set words in one of its texts, on lines of at most this width."""
        self.words[text] = fit(text, words, inches, self.stand_ins)
        return self.words[text]

    def _repr_png_(self) -> bytes:
        return render(self)


# Sheets that nobody holds any more, by layout. Making axes and ticks is a third of a chart's time.
_spare_sheets: dict[Hashable, Sheet] = {}


def figure(
    title: str, subtitle: str, panels: int, across: int = 2, size: tuple[float, float] | None = None
) -> tuple[Sheet, list[Axes]]:
    """Return a titled sheet and its empty panels.

    Margins are fixed, because a layout engine would draw the figure twice.
    """
    columns = min(panels, across)
    rows = -(-panels // columns)
    height = _TOP + _BOTTOM + _PANEL * (1.4 if panels == 1 else rows * (1 if columns < 3 else 0.7))
    width, height = size or (_WIDTH, height)
    sheet = Sheet(figsize=(width, height), dpi=DPI)
    sheet.keeps_its_size = size is not None
    sheet.subplots_adjust(
        _LEFT / width,
        _BOTTOM / height,
        1 - _RIGHT / width,
        1 - _TOP / height,
        0.17 if columns < 3 else 0.25,
        0.28 if columns < 3 else 0.45,
    )
    sheet.text(
        _LEFT / width, 1 - _TITLE / height, "", size=13 * sheet.scale, weight="bold", color=INK
    )
    sheet.text(_LEFT / width, 1 - _SUBTITLE / height, "", size=9 * sheet.scale, color=GREY)
    _entitle(sheet, title, subtitle)
    axes = [sheet.add_subplot(rows, columns, i + 1) for i in range(panels)]
    for panel in axes:
        panel.spines[["top", "right", "left"]].set_visible(False)
        panel.spines["bottom"].set_color(GREY)
        panel.tick_params(labelsize=9 * sheet.scale, labelcolor=INK, color=GREY, left=False)
        panel.grid(axis="y", color=FAINT, linewidth=0.7)
        panel.set_axisbelow(True)
        panel.margins(x=0.005)
        panel.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
        panel.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
        panel.xaxis.set_label_coords(0.5, -0.1)  # or it is placed by measuring every tick
        panel.yaxis.set_label_coords(-0.08, 0.5)
    return sheet, axes


def _entitle(sheet: Sheet, title: str, subtitle: str) -> None:
    for text, words in zip(sheet.texts, (title, subtitle), strict=True):
        sheet.write(text, words, sheet.get_figwidth() - _LEFT - 0.1)


def heading(panel: Axes, words: str) -> None:
    text = panel.set_title("", loc="left", y=1.0, size=10.5, color=INK)
    sheet = cast(Sheet, panel.figure)
    sheet.write(text, words, sheet.get_figwidth() * (panel.get_position().width + 0.015))


def stamp(panel: Axes, alert: str) -> None:
    """Write an alert across a panel, so that no cropping loses it."""
    if alert:
        look = {"ha": "center", "va": "center", "weight": "bold", "color": RED, "alpha": 0.55}
        size = min(34, 65 * panel.get_position().width)
        panel.text(0.5, 0.5, alert, look, size=size, transform=panel.transAxes, zorder=9)


def legend(sheet: Sheet, source: str = "") -> None:
    """Add one legend for all the panels, and any source line below it. This completes the sheet."""
    width = sheet.get_figwidth()
    size = 9 * sheet.scale
    below = 0
    if source:
        line = sheet.text(
            _LEFT, 0.08, "", size=8 * sheet.scale, color=GREY, transform=sheet.dpi_scale_trans
        )
        below = sheet.write(line, source, width - _LEFT - _RIGHT).lines
    entries = {
        label: handle
        for panel in sheet.axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    texts = [Text(fontsize=size) for _ in entries]
    lines = [
        sheet.write(text, label.removeprefix(_SHOWN), width - 2 * _KEY).lines
        for text, label in zip(texts, entries, strict=True)
    ]
    across = _legend_columns(texts, width, _KEY * sheet.scale)
    box = sheet.legend(
        entries.values(), entries, loc="lower center", ncols=across, frameon=False, fontsize=size
    )
    if below:
        box.set_bbox_to_anchor(
            (width / 2, below * _LEGEND_ROW * sheet.scale), sheet.dpi_scale_trans
        )
    for text, measured in zip(box.get_texts(), texts, strict=True):
        text.set(text=measured.get_text(), fontfamily=measured.get_fontfamily(), parse_math=False)
        sheet.words[text] = sheet.words.pop(measured)
    rows = max(sum(column) for column in np.array_split(lines, across))
    make_room(sheet, int(rows) - 1 + below)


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


def make_room(sheet: Sheet, legend_rows: int = 0) -> None:
    """Fit the margins to the words, with `legend_rows` beyond the first. The sheet may grow."""
    title, subtitle = sheet.texts[:2]
    extra = {
        text: (fitted.lines - 1) * _LEADING * float(text.get_fontsize()) / POINTS
        for text, fitted in sheet.words.items()
    }
    headings = max((room for text, room in extra.items() if text.axes in sheet.axes), default=0)
    above = extra[title] + extra[subtitle] + headings
    rows = sheet.axes[0].get_subplotspec().get_gridspec().nrows  # type: ignore[union-attr]
    growth = above + (rows - 1) * headings + _LEGEND_ROW * max(0, legend_rows - _LEGEND_ROWS)
    bottom = (_BOTTOM + _LEGEND_ROW * legend_rows) * sheet.scale
    top = _TOP * sheet.scale + above
    height = sheet.get_figheight() + growth
    if sheet.keeps_its_size:  # unless the words would leave the panel no room
        height = max(sheet.get_figheight(), top + bottom + _LEAST_PANEL)
    if growth or sheet.keeps_its_size:
        sheet.layout = None  # it is of no use for the next chart
        sheet.set_figheight(height)
        title.set_y(1 - (_TITLE * sheet.scale + extra[title]) / height)
        subtitle.set_y(1 - (_SUBTITLE * sheet.scale + extra[title] + extra[subtitle]) / height)
        gap = sheet.subplotpars.hspace
        panel = (height - top - bottom - (rows - 1) * headings) / (rows + (rows - 1) * gap)
        sheet.subplots_adjust(top=1 - top / height, hspace=gap + headings / panel)
    sheet.subplots_adjust(bottom=bottom / height)


def draw(chart: Chart) -> Figure:
    look = chart.style
    layout = chart.across, *(plot.is_density for plot in chart.plots)
    is_usual = not (look.font or look.size or look.source)
    family = _family(look.font)
    with matplotlib.rc_context({"font.family": family}) if family else nullcontext():
        spare = _spare_sheets.pop(layout, None) if is_usual else None
        sheet = spare or figure("", "", len(chart.plots), chart.across, look.size)[0]
        sheet.layout = layout if is_usual else None
        sheet.words = {}
        sheet.stand_ins = chart.stand_ins
        _entitle(sheet, chart.title, chart.subtitle)
        for plot, panel in zip(chart.plots, sheet.axes, strict=True):
            _wipe(panel)
            heading(panel, plot.title)
            _draw_plot(plot, panel)
            if family:
                panel.tick_params(labelfontfamily=family)
        sheet.legends.clear()
        legend(sheet, look.source)
    return sheet


def draw_on(panel: Axes, plot: Plot) -> None:
    """Draw a plot on a user's own axes, in their style."""
    panel.set_title(plot.title, loc="left", parse_math=False)
    _draw_plot(plot, panel)
    entries = dict(zip(*panel.get_legend_handles_labels()[::-1], strict=True))
    for text in panel.legend(
        entries.values(), entries, frameon=False, fontsize="small"
    ).get_texts():
        text.set_parse_math(False)


def _family(font: str | None) -> str | None:
    if font and not is_installed(font):
        warn_once(f"The font '{font}' is not installed, so the chart files use the usual one.")
        return None
    return font


def _wipe(panel: Axes) -> None:
    """Take a panel's plot away, and leave its axes. Its own `clear` would make them anew."""
    for artist in (*panel.lines, *panel.collections, *panel.patches, *panel.texts):
        artist.remove()
    panel.axis((0, 1, 0, 1))  # or an empty plot would be scaled from the last one's limits
    panel.relim()
    panel.autoscale()


def _draw_plot(plot: Plot, panel: Axes) -> None:
    stamp(panel, plot.alert)
    for line in plot.lines:
        panel.plot(
            positions(line.values.index),
            line.values.to_numpy(),
            color=line.colour,
            linewidth=line.width,
            linestyle=":" if line.dashed else "-",
            marker="o" if len(line.values) < 3 else "",
            label=_labelled(line.label),
        )
    for area in plot.areas:
        x = positions(area.low.index)
        low, high = area.low.to_numpy(), area.high.to_numpy()
        if area.values is not None:  # bars, each a quarter wide
            x = (x[:, None] + [-0.125, 0.125]).ravel()
            low, high = low.repeat(2), high.repeat(2)
        panel.fill_between(
            x, low, high, color=area.colour, lw=0, label=_labelled(area.label), zorder=0
        )
    for start, end in shaded_spans(plot):
        panel.axvspan(start, end, color=FAINT, lw=0, zorder=-1, label=plot.shaded_label)
    if span := plot.span:
        margin = 0.05 * (span[1] - span[0]) or 0.5
        panel.set_ylim(span[0] - margin, span[1] + margin)
    if plot.is_density:
        panel.set(yticks=[], ylim=(0, None))
        panel.locator_params(axis="x", nbins=3, integer=False)
    bottom, top = panel.get_ylim()
    if bottom < 0 < top:
        panel.axhline(0, color=GREY, linewidth=0.7, zorder=1)


def _labelled(label: str) -> str:
    return _SHOWN + label if label.startswith("_") else label


@contextmanager
def _in_pixels(sheet: Figure) -> Iterator[None]:
    """Swap in the words that can be drawn, wherever no font has a letter."""
    words = sheet.words if isinstance(sheet, Sheet) else {}
    lacking = {t: each for t, each in words.items() if each.warning and t.get_text() == each.whole}
    for text, fitted in lacking.items():
        text.set_text(fitted.in_pixels)
        warn_once(fitted.warning)
    try:
        yield
    finally:
        for text, fitted in lacking.items():
            text.set_text(fitted.whole)


def render(sheet: Figure, kind: str = "png") -> bytes:
    """Return a figure's file. The same figure always gives the same bytes."""
    with (
        warnings.catch_warnings(),
        matplotlib.rc_context({"svg.hashsalt": "rstar", "svg.fonttype": "none"}),
    ):
        warnings.filterwarnings("ignore", "Glyph")  # an SVG's viewer has fonts of its own
        if kind == "png":
            has_pixels = isinstance(sheet.canvas, FigureCanvasAgg)
            canvas: Any = sheet.canvas if has_pixels else FigureCanvasAgg(sheet)
            with _in_pixels(sheet):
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
