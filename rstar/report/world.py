"""All economies side by side: the table, the dots, the medians and each path.

An estimate that is not credible keeps its row and its chart, marked as such. It has no number in
the table, and enters no scale and no median.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from rstar.data.files.writing import to_csv
from rstar.models import plots
from rstar.models.plots import Line, Plot
from rstar.models.registry import method_of
from rstar.report.briefing import Briefing
from rstar.report.headline import Headline
from rstar.report.web_plot import lay_out, round_numbers

GROUPS = {"advanced": plots.BLUE, "emerging": plots.ORANGE}
FEW = 8  # economies whose paths can still be told apart on one chart


@dataclass(frozen=True)
class Row:
    briefing: Briefing
    now: Headline

    @property
    def has_rstar(self) -> bool:
        """Whether it has an r* that may be quoted."""
        return self.now.quantity == "rstar" and self.briefing.main.is_credible

    def record(self) -> dict[str, Any]:
        """Return it as it stands in world.csv."""
        briefing = self.briefing
        main = briefing.main
        now = self.now
        rate = briefing.real_rate
        low_68, high_68 = now.band_68 or (None, None)
        low_90, high_90 = now.band_90 or (None, None)
        figures = {
            "rstar": now.value,
            "band_68_low": low_68,
            "band_68_high": high_68,
            "band_90_low": low_90,
            "band_90_high": high_90,
            "change": briefing.change.size if briefing.change else None,
            "real_rate": rate,
            "stance": None if rate is None else rate - now.value,
        }
        if not self.has_rstar:
            figures = dict.fromkeys(figures) | {"real_rate": rate}
        other = briefing.stand_in
        quoted = other if other and other.headline_quantity == "rstar" else None
        return {
            "economy": main.country,
            "name": briefing.title,
            "group": briefing.group,
            "model": main.model,
            "quarter": now.quarter,
            **figures,
            "verdict": now.verdict,
            "reason": now.reason,
            "quoted_model": quoted.model if quoted else None,
            "quoted_rstar": Headline.of(quoted).value if quoted else None,
            "fallbacks": " ".join(briefing.fallbacks),
        }


def rows_of(briefings: Sequence[Briefing]) -> list[Row]:
    rows = (Row(briefing, briefing.latest(briefing.quantity)) for briefing in briefings)
    return sorted(rows, key=lambda row: row.briefing.title.casefold())


def world_csv(rows: Sequence[Row]) -> bytes:
    records = [row.record() for row in rows]
    return to_csv([records[0], *(record.values() for record in records)])


def dots(rows: Sequence[Row]) -> dict[str, Any] | None:
    """Return each r* and its bands, highest first, with places in percent of the chart's width."""
    shown = sorted((row for row in rows if row.has_rstar), key=lambda row: -row.now.value)
    if not shown:
        return None
    edges = [0, *(edge for row in shown for edge in row.now.band_90 or [row.now.value])]
    low = min(edges) - 0.25
    high = max(edges) + 0.25

    def place(value: float) -> float:
        return round(100 * (value - low) / (high - low), 2)

    return {
        "rows": shown,
        "place": place,
        "ticks": round_numbers(low, high, 0),
        "colours": GROUPS,
    }


def median_paths(rows: Sequence[Row]) -> Plot | None:
    """Return each group's median r*, in the quarters in which half its economies have one."""
    lines = []
    for group, colour in GROUPS.items():
        members = [
            row.briefing.main for row in rows if row.has_rstar and row.briefing.group == group
        ]
        paths = [
            result.series["rstar_two_sided"]
            for result in members
            if method_of(result).horizon(result) != "short-run"
        ]
        if not paths:
            continue
        table = pd.concat(paths, axis=1).sort_index()
        median = table.median(axis=1)[table.count(axis=1) >= len(paths) / 2]
        if len(median):
            lines.append(Line(f"{group.capitalize()}, of {len(paths)}", median, colour, 2))
    note = (
        "Percent. Two-sided, from when half the group has an estimate. It can step as others join."
    )
    return Plot("The median economy's r*", lines, note=note) if lines else None


def paths_together(rows: Sequence[Row]) -> Plot | None:
    shown = [row.briefing for row in rows if row.has_rstar]
    lines = [
        Line(briefing.title, briefing.main.series["rstar_one_sided"], colour, 1.5)
        for briefing, colour in zip(shown, plots.PALETTE, strict=False)
    ]
    return (
        Plot("r* by economy", lines, note="Percent. One-sided.") if 0 < len(shown) <= FEW else None
    )


def small_charts(rows: Sequence[Row]) -> list[dict[str, Any]]:
    """Return each economy's two-sided path with its 68% band, the credible r* on one scale."""
    drawn = []
    for row in rows:
        main = row.briefing.main
        plot = plots.quantity_plot(main, row.now.quantity, levels=[68])
        note = "" if row.now.quantity == "rstar" else plot.title
        plot = replace(plot, title=row.briefing.title, lines=plot.lines[:1], note=note)
        drawn.append(replace(plot, alert=plots.alert_for(main)))
    scaled = [plot for plot, row in zip(drawn, rows, strict=True) if row.has_rstar]
    edges = [plot.lines[0].values for plot in scaled]
    edges += [edge for plot in scaled for area in plot.areas for edge in (area.low, area.high)]
    span = (min(edge.min() for edge in edges), max(edge.max() for edge in edges)) if edges else None
    return [
        lay_out(plot, span if row.has_rstar else None, most_years=3)
        for plot, row in zip(drawn, rows, strict=True)
    ]
