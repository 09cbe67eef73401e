"""The charts of a model written as equations."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from rstar.models.result import Estimate, label
from rstar.report import plots, style


def all_charts(result: Estimate, economy: str) -> dict[str, Figure]:
    charts, shown = (
        {},
        [name for name in ("rstar", "gap") if name in result.quantities] or result.quantities[:2],
    )
    if "responses" in result.tables:
        charts["responses"] = responses(
            result.tables["responses"], shown, f"{result.model}: impulse responses"
        )
        for name in shown:
            plot = plots.contributions(result.tables[f"shocks.{name}"])
            charts[f"shocks.{name}"] = style.figure_of(
                f"{economy}: {label(name)} by shock", f"{result.model}, two-sided.", [plot]
            )
    if "densities" in result.tables:
        charts["posterior"] = priors_and_posteriors(
            result.tables["densities"], f"{result.model}: priors and posteriors"
        )
    return charts


def responses(table: pd.DataFrame, quantities: Sequence[str], title: str) -> Figure:
    shocks = table.groupby("shock", sort=False)
    sheet, panels = style.figure(
        title, "To one standard deviation, by quarter. Percent.", len(shocks), 3
    )
    for (shock, rows), panel in zip(shocks, panels, strict=True):
        style.heading(panel, str(shock))
        panel.axhline(0, color=plots.GREY, linewidth=0.7)
        for name, colour in zip(quantities, plots.PALETTE, strict=False):
            panel.plot(rows["horizon"], rows[name].round(10), color=colour, label=label(name))
    style.legend(sheet)
    return sheet


def priors_and_posteriors(table: pd.DataFrame, title: str) -> Figure:
    parameters = table.groupby("parameter", sort=False)
    sheet, panels = style.figure(title, "Densities.", len(parameters), 4)
    for (name, rows), panel in zip(parameters, panels, strict=True):
        style.heading(panel, str(name))
        panel.fill_between(
            rows["value"],
            rows["posterior"],
            step="mid",
            color=plots.BLUE,
            alpha=0.6,
            lw=0,
            label="Posterior",
        )
        panel.plot(rows["value"], rows["prior"], color=plots.ORANGE, label="Prior")
        panel.set(yticks=[], ylim=(0, None))
        panel.locator_params(axis="x", nbins=4, integer=False)
    style.legend(sheet)
    return sheet
