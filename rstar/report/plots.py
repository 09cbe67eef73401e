"""What a time-series chart shows, apart from how it is drawn: by matplotlib, or in a page.

The colours are safe for colour-blind readers (after Okabe and Ito).
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.models.result import Z68, Estimate, label
from rstar.report.sentences import plain

PALETTE = [
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00",
    "#332288", "#999999", "#F0E442", "#882255", "#88CCBB", "#665522",
]  # fmt: skip
BLUE, ORANGE, GREEN = PALETTE[:3]
INK, GREY, PALE, FAINT = "#222222", "#6B6B6B", "#BBBBBB", "#E3E3E3"


@dataclass(frozen=True)
class Line:
    label: str
    values: pd.Series
    colour: str
    width: float = 1.2
    dashed: bool = False


@dataclass(frozen=True)
class Area:
    """A band, or one layer of stacked bars, which then has `values`."""

    label: str
    low: pd.Series
    high: pd.Series
    colour: str
    values: pd.Series | None = None


@dataclass(frozen=True)
class Plot:
    title: str
    lines: list[Line]
    areas: list[Area] = field(default_factory=list)
    note: str = ""


def years(quarters: pd.Index) -> Array:
    """The time axis."""
    return 1970 + pd.PeriodIndex(quarters).asi8 / 4


def quantity(result: Estimate, name: str) -> Plot:
    centre, areas = result.series[f"{name}_two_sided"], []
    for level, shade in {90: "#DEEDF5", 68: "#B8D8E9"}.items():
        if band := result.band(name, level):
            areas.append(Area(f"{level}% band", *band, shade))
    lines = [
        Line("Two-sided (all data)", centre, BLUE, 1.8),
        Line("One-sided (data up to then)", result.series[f"{name}_one_sided"], ORANGE, 1),
    ]
    if (se := result.series.get(f"se_{name}_one_sided")) is not None:
        edges = (lines[1].values + side * Z68 * se for side in (-1, 1))
        lines += [Line("Its 68% band", edge, ORANGE, 0.8, dashed=True) for edge in edges]
    note = "Percent." + (" The shaded bands belong to the two-sided series." if areas else "")
    return Plot(label(name), lines, areas, note)


def stacked(title: str, parts: pd.DataFrame, total: Line, note: str = "") -> Plot:
    """Gains stack above zero and losses below. Parts too small to see are left out."""
    above = below = 0 * total.values
    sizes, areas = parts.abs().max(), []
    for i, column in enumerate(sizes.index[sizes > max(1e-9, 0.004 * sizes.max())]):
        values = parts[column]
        base = above.where(values >= 0, below)
        areas.append(Area(plain(column), base, base + values, PALETTE[i % len(PALETTE)], values))
        above, below = above + np.maximum(values, 0), below + np.minimum(values, 0)
    return Plot(title, [total], areas, note)


def contributions(table: pd.DataFrame, title: str = "", note: str = "") -> Plot:
    return stacked(
        title, table.drop(columns="total"), Line("Total", table["total"], INK, 1.5), note
    )


def paths_and_causes(table: pd.DataFrame, old_end: pd.Period) -> tuple[Plot, Plot]:
    """The last ten years of the two paths, and of their difference by cause."""
    recent = table.iloc[-max(40, (table.index[-1] - old_end).n + 12) :]
    paths = [Line("Old", recent["old"][:old_end], GREY, 1.5), Line("New", recent["new"], INK, 1.5)]
    if table.index[-1] > old_end:
        paths.insert(1, Line("Old forecast", recent["old"][old_end:], GREY, dashed=True))
    change = Line("Total change", recent["new"] - recent["old"], INK, 0.8)
    causes = stacked("The change, by cause", recent.drop(columns=["old", "new"]), change)
    return Plot("The estimate", paths), causes
