"""What a chart shows, apart from how it is drawn: by matplotlib, or in a page.

A method describes its charts with these records, and so needs no drawing library. The colours are
safe for colour-blind readers (after Okabe and Ito).
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from rstar.arrays import Array
from rstar.models.base.chart_style import USUAL_STYLE, ChartStyle, tint
from rstar.models.base.names import label, plain
from rstar.models.base.residuals import LEVEL, RESIDUALS, diagnostics_record, outcome_in_words
from rstar.models.base.result import Z68, Z90, Estimate, ignored_quarters

PALETTE = [
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00",
    "#332288", "#999999", "#B5A300", "#882255", "#88CCBB", "#665522",
]  # fmt: skip
BLUE, ORANGE, GREEN = PALETTE[:3]
INK = "#222222"
RED = "#B3261E"
GREY = "#6B6B6B"
PALE = "#BBBBBB"
FAINT = "#E3E3E3"
BAND_SHADES = {90: "#DEEDF5", 68: "#B8D8E9"}  # the wider band is drawn first
BAND_TINTS = {90: 0.13, 68: 0.28}  # of a model's own colour
MARGIN = 0.05  # above and below the values, as a share of their range
HALF_A_QUARTER = 0.125  # in years, on an axis of dates
IGNORED = "Growth ignored, as in the pandemic"


@dataclass(frozen=True)
class Line:
    label: str
    values: pd.Series
    colour: str
    width: float = 1.2
    dashed: bool = False
    sets_scale: bool = True  # otherwise it is cut off where it leaves the others' range


@dataclass(frozen=True)
class Area:
    """A band, or one layer of stacked bars, which then has `values`."""

    label: str
    low: pd.Series
    high: pd.Series
    colour: str
    values: pd.Series | None = None

    def edges(self) -> tuple[Array, Array, Array]:
        """Return its horizontal places, and its lower and upper edges there."""
        x = positions(self.low.index)
        low, high = self.low.to_numpy(float), self.high.to_numpy(float)
        if self.values is None:
            return x, low, high
        bars = (x[:, None] + [-HALF_A_QUARTER, HALF_A_QUARTER]).ravel()
        return bars, low.repeat(2), high.repeat(2)

    def outlines(self) -> list[tuple[Array, Array]]:
        """Return the corners of each stretch in which both its edges are known."""
        x, low, high = self.edges()
        return [
            (np.append(x[each], x[each][::-1]), np.append(high[each], low[each][::-1]))
            for each in stretches(np.isfinite(low) & np.isfinite(high))
        ]


@dataclass(frozen=True)
class Plot:
    """One panel. Its series are by quarter, or by any numbers."""

    title: str
    lines: list[Line]
    areas: list[Area] = field(default_factory=list)
    note: str = ""
    shaded: pd.Series | None = None  # 1 in the quarters to shade
    is_density: bool = False  # its heights need no scale
    alert: str = ""  # stamped across the panel
    shaded_label: str = ""

    @property
    def span(self) -> tuple[float, float] | None:
        """The range of the values that set its scale, or None if all or none of them do."""
        paths = [line.values for line in self.lines if line.sets_scale]
        if not paths or len(paths) == len(self.lines):
            return None
        values = pd.concat(
            [*paths, *(edge for each in self.areas for edge in (each.low, each.high))]
        )
        return (values.min(), values.max()) if values.count() else None

    def since(self, first: pd.Period | str | None) -> "Plot":
        """Return the plot without earlier quarters, unless that would leave nothing."""
        if first is None:
            return self
        lines = [replace(line, values=line.values[first:]) for line in self.lines]
        lines = [line for line in lines if line.values.count()]
        if not lines:
            return self
        areas = [
            replace(
                area,
                low=area.low[first:],
                high=area.high[first:],
                values=None if area.values is None else area.values[first:],
            )
            for area in self.areas
            if area.low[first:].count()
        ]
        shaded = None if self.shaded is None else self.shaded[first:]
        return replace(self, lines=lines, areas=areas, shaded=shaded)

    def with_ignored(self, quarters: Collection[pd.Period | str]) -> "Plot":
        """Return the plot with shading on the quarters whose growth was ignored."""
        if not len(quarters):
            return self
        ignored = pd.PeriodIndex(list(quarters), freq="Q")
        span = pd.period_range(ignored.min(), ignored.max())
        return replace(self, shaded=pd.Series(span.isin(ignored), span, int), shaded_label=IGNORED)


@dataclass(frozen=True)
class Chart:
    title: str
    subtitle: str
    plots: Sequence[Plot]
    across: int = 2  # panels in a row
    stand_ins: Mapping[str, str] = field(default_factory=dict)  # for names that no font can show
    style: ChartStyle = field(default_factory=ChartStyle)

    def of_economy(self, name: str, code: str | None) -> "Chart":
        """Return the chart with the economy's code, for use if no font can show its name."""
        return replace(self, stand_ins={name: code} if code else {})

    def stamped(self, alert: str) -> "Chart":
        return replace(self, plots=[replace(plot, alert=alert) for plot in self.plots])


def alert_for(result: Estimate) -> str:
    """Return the warning to stamp on every chart of an estimate, or an empty string."""
    return "" if result.is_credible else "Not credible"


def positions(index: pd.Index) -> Array:
    """Return places on the horizontal axis: years for quarters, and numbers as they are."""
    return 1970 + index.asi8 / 4 if isinstance(index, pd.PeriodIndex) else index.to_numpy(float)


def stretches(is_known: ArrayLike) -> list[NDArray[np.intp]]:
    """Return the rows of each stretch between blanks, so that nothing is drawn across those."""
    rows = np.flatnonzero(is_known)
    return [each for each in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(each)]


def with_margins(low: float, high: float) -> tuple[float, float]:
    """Return the vertical range that shows values from `low` to `high`."""
    margin = MARGIN * (high - low) or 0.5
    return low - margin, high + margin


def shaded_spans(plot: Plot) -> list[tuple[float, float]]:
    """Return where each of a plot's shaded stretches begins and ends, on the horizontal axis."""
    if plot.shaded is None:
        return []
    time = positions(plot.shaded.index)
    edges = np.diff(plot.shaded.to_numpy(), prepend=0, append=0)
    starts = time[edges[:-1] > 0] - HALF_A_QUARTER
    ends = time[edges[1:] < 0] + HALF_A_QUARTER
    return list(zip(starts, ends, strict=True))


def band_area(level: int, low: pd.Series, high: pd.Series, colour: str) -> Area:
    """Return a 68% or a 90% band, in a tint of its model's colour."""
    return Area(f"{level}% band", low, high, tint(colour, BAND_TINTS[level]))


def estimate_chart(result: Estimate, economy: str) -> Chart:
    """Return the chart that every estimate has: its first four quantities with their bands."""
    plots = [quantity_plot(result, name) for name in charted_quantities(result)]
    first, last = result.series.index[[0, -1]]
    return Chart(economy, f"{result.model}, {first}-{last}. {plots[0].note}", plots)


def residuals_chart(result: Estimate, economy: str) -> Chart:
    """Return a panel for each equation's one-step errors, whose title names any failed tests."""
    ignored = ignored_quarters(result)
    plots = []
    for equation, tests in diagnostics_record(result.tables).items():
        errors = result.tables[RESIDUALS][equation]
        edge = pd.Series(Z90, errors.index)
        colour = USUAL_STYLE.colour_of(result.model)
        line = Line(
            "Standardised error", errors if errors.diff().count() else errors.dropna(), colour
        )
        band = Area("Range of nine in ten", -edge, edge, tint(colour, BAND_TINTS[90]))
        plot = Plot(f"{plain(equation)}: {outcome_in_words(tests)}", [line], [band])
        plots.append(plot.with_ignored([each for each in ignored if pd.isna(errors.get(each, 0))]))
    subtitle = (
        f"{result.model}. One-step errors in standard deviations, tested at {LEVEL:.0%} for serial "
        "correlation, normality and changing variance."
    )
    return Chart(f"{economy}: residuals", subtitle, plots, across=1 if len(plots) <= 3 else 2)


def charted_quantities(result: Estimate) -> list[str]:
    """Return up to four quantities. Potential output is shown only if there is no other."""
    return [name for name in result.quantities if name != "ystar"][:4] or result.quantities


def quantity_plot(
    result: Estimate, name: str, levels: Collection[int] = (68, 90), style: ChartStyle = USUAL_STYLE
) -> Plot:
    """Return one quantity, one- and two-sided, with any bands that it has at these levels.

    Where growth was ignored, the output gap and potential output are left blank.
    """
    colour = style.colour_of(result.model)
    ignored = ignored_quarters(result)
    is_blank = result.series.index.isin(ignored if name in ("gap", "ystar") else [])
    areas = []
    for level in BAND_TINTS:
        if level in levels and (band := result.band(name, level)):
            low, high = (edge.mask(is_blank) for edge in band)
            areas.append(band_area(level, low, high, colour))
    one_sided = result.series[f"{name}_one_sided"].mask(is_blank)
    lines = [
        Line(
            "Two-sided (all data)", result.series[f"{name}_two_sided"].mask(is_blank), colour, 1.8
        ),
        Line("One-sided (data up to then)", one_sided, INK, 0.8),
    ]
    if (se := result.series.get(f"se_{name}_one_sided")) is not None:
        edges = (one_sided + side * Z68 * se for side in (-1, 1))
        lines += [Line("Its 68% band", edge, INK, 0.8, dashed=True) for edge in edges]
    note = "Percent." + (" The shaded bands belong to the two-sided series." if areas else "")
    return Plot(label(name), lines, areas, note).with_ignored(ignored)


def stacked_plot(title: str, parts: pd.DataFrame, total: Line, note: str = "") -> Plot:
    """Return parts as bars, with gains above zero and losses below. Tiny parts are left out."""
    above = below = 0 * total.values
    sizes = parts.abs().max()
    areas = []
    for i, column in enumerate(sizes.index[sizes > max(1e-9, 0.004 * sizes.max())]):
        values = parts[column]
        base = above.where(values >= 0, below)
        areas.append(Area(plain(column), base, base + values, PALETTE[i % len(PALETTE)], values))
        above = above + np.maximum(values, 0)
        below = below + np.minimum(values, 0)
    return Plot(title, [total], areas, note)


def contributions_plot(table: pd.DataFrame, title: str = "", note: str = "") -> Plot:
    """Return a decomposition's columns as bars, and its column `total` as a line."""
    total = Line("Total", table["total"], INK, 1.5)
    return stacked_plot(title, table.drop(columns="total"), total, note)


def paths_and_causes(table: pd.DataFrame, old_end: pd.Period) -> tuple[Plot, Plot]:
    """Return the last ten years of the old and new paths, and of their difference by cause."""
    recent = table.iloc[-max(40, (table.index[-1] - old_end).n + 12) :]
    paths = [Line("Old", recent["old"][:old_end], GREY, 1.5), Line("New", recent["new"], INK, 1.5)]
    if table.index[-1] > old_end:
        paths.insert(1, Line("Old forecast", recent["old"][old_end:], GREY, dashed=True))
    change = Line("Total change", recent["new"] - recent["old"], INK, 0.8)
    causes = stacked_plot("The change, by cause", recent.drop(columns=["old", "new"]), change)
    return Plot("The estimate", paths), causes
