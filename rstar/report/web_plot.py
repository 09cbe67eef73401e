"""A plot as the page draws it: SVG that stretches to any width, with labels that stay as text.

matplotlib's SVG scales its labels with the drawing, holds no values to show under the pointer, and
takes several times as long to make: see the benchmark `libraries`.
"""

import math
from typing import Any

import pandas as pd

from rstar.arrays import Array
from rstar.models.base.plots import (
    HALF_A_QUARTER,
    Plot,
    positions,
    shaded_spans,
    stretches,
    with_margins,
)

SIZE = 1000  # of the drawing, both ways


def lay_out(
    plot: Plot, span: tuple[float, float] | None = None, most_years: int = 7
) -> dict[str, Any]:
    """Return what the template needs to draw a plot.

    `span` fixes the vertical range, and `most_years` limits the number of year labels.
    """
    everything = [line.values for line in plot.lines]
    everything += [edge for area in plot.areas for edge in (area.low, area.high)]
    first = min(series.index[0] for series in everything)
    last = max(series.index[-1] for series in everything)
    quarters = pd.period_range(first, last)
    time = positions(quarters)
    left, right = time[0] - HALF_A_QUARTER, time[-1] + HALF_A_QUARTER
    low, high = span or plot.span or pd.concat(everything).agg(["min", "max"])
    low, high = with_margins(low, high)

    def points(x: Array, y: Array) -> str:
        across, down = SIZE * (x - left) / (right - left), SIZE * (high - y) / (high - low)
        return " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(across, down, strict=True))

    def polylines(values: pd.Series) -> list[str]:
        x, y = positions(values.index), values.to_numpy()
        return [points(x[each], y[each]) for each in stretches(values.notna())]

    def texts(values: pd.Series) -> list[str]:
        return [
            "" if math.isnan(v) else f"{round(v, 2) + 0.0:.2f}" for v in values.reindex(quarters)
        ]

    areas = []
    hover = [[line.label, line.colour, texts(line.values)] for line in plot.lines]
    for area in plot.areas:
        areas.append((area, [points(x, y) for x, y in area.outlines()]))
        ranges = [
            a and f"{a} to {b}" for a, b in zip(texts(area.low), texts(area.high), strict=True)
        ]
        hover.append(
            [area.label, area.colour, ranges if area.values is None else texts(area.values)]
        )
    return {
        "plot": plot,
        "areas": areas,
        "shaded": [
            (
                round(SIZE * (start - left) / (right - left), 1),
                round(SIZE * (end - start) / (right - left), 1),
            )
            for start, end in shaded_spans(plot)
        ],
        "lines": [(line, polylines(line.values)) for line in plot.lines],
        "x_ticks": [
            (v, 100 * (v - left) / (right - left))
            for v in round_numbers(left, right, 1, most_years)
        ],
        "y_ticks": [(v, 100 * (high - v) / (high - low)) for v in round_numbers(low, high, 0)],
        "hover": {"quarters": [str(quarter) for quarter in quarters], "rows": hover},
    }


def round_numbers(low: float, high: float, smallest: float, most: int = 7) -> list[float]:
    """Return about `most` round numbers between these two, at least `smallest` apart."""
    unit = 10 ** math.floor(math.log10((high - low) / most))
    step = max(smallest, next(m * unit for m in (1, 2, 5, 10) if (high - low) / (m * unit) <= most))
    return [round(k * step, 12) for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
