"""The report as one self-contained HTML page."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import jinja2

import rstar
from rstar.models import plots
from rstar.models.names import label, plain
from rstar.report import sentences
from rstar.report.briefing import Briefing, Headline
from rstar.report.comparison import HORIZONS
from rstar.report.web_plot import lay_out


def economy_page(briefing: Briefing) -> bytes:
    charts = {name: lay_out(plot) for name, plot in briefing.plots().items()}
    return _render("economy.html", b=briefing, charts=charts)


def overview_page(briefings: Sequence[Briefing]) -> bytes:
    """Return the page that shows economies side by side, on one scale."""
    drawn = [replace(plots.quantity_plot(b.main, b.quantity), title=b.title) for b in briefings]
    edges = [line.values for plot in drawn for line in plot.lines]
    edges += [edge for plot in drawn for area in plot.areas for edge in (area.low, area.high)]
    span = min(edge.min() for edge in edges), max(edge.max() for edge in edges)
    lines = [
        plots.Line(b.title, b.main.series["rstar_one_sided"], plots.PALETTE[i % 12], 1.5)
        for i, b in enumerate(briefings)
        if b.quantity == "rstar"
    ]
    together = lines and lay_out(plots.Plot("r* by economy", lines, note="Percent. One-sided."))
    # The estimates' own versions, so that upgrading rstar does not change the page.
    versions = sorted({b.main.made_from.versions["rstar"] for b in briefings})
    return _render(
        "overview.html",
        briefings=briefings,
        together=together,
        charts=[lay_out(plot, span) for plot in drawn],
        version=" and ".join(versions),
    )


def _render(template: str, **values: Any) -> bytes:
    return _environment().get_template(template).render(values).encode("utf-8", "replace")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rstar.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "version": rstar.__version__,
        "latest": Headline.of,
        "horizons": HORIZONS,
    }
    environment.filters |= {
        "number": lambda value, form=".2f": format(round(value, 6) + 0.0, form).replace(
            "-", "\u2212"
        ),
        "label": label,
        "plain": plain,
        "ranked": sentences.ranked,
        "upper_first": lambda text: text if text.startswith("r*") else text[:1].upper() + text[1:],
    }
    return environment
