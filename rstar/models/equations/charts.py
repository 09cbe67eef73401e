"""The charts of a model written as equations: responses, shocks, and priors against posteriors."""

from collections.abc import Sequence

import pandas as pd

from rstar.models.base.names import label
from rstar.models.base.plots import PALETTE, Chart, Line, Plot, contributions_plot
from rstar.models.base.posterior_charts import priors_and_posteriors
from rstar.models.base.result import Estimate


def all_charts(result: Estimate, economy: str) -> dict[str, Chart]:
    """Return the charts that the estimate has tables for, by file name."""
    shown: list[str] = [name for name in ("rstar", "gap") if name in result.quantities]
    shown = shown or result.quantities[:2]
    charts = {}
    if "responses" in result.tables:
        charts["responses"] = _responses(result.tables["responses"], shown, result.model)
        for name in shown:
            charts[f"shocks.{name}"] = Chart(
                f"{economy}: {label(name)} by shock",
                f"{result.model}, two-sided.",
                [contributions_plot(result.tables[f"shocks.{name}"])],
            )
    if "densities" in result.tables:
        charts["posterior"] = priors_and_posteriors(result.tables["densities"], result.model)
    return charts


def _responses(table: pd.DataFrame, quantities: Sequence[str], model: str) -> Chart:
    plots = []
    for shock, rows in table.set_index("horizon").groupby("shock", sort=False):
        lines = [
            Line(label(name), rows[name].round(10), colour, 1.5)
            for name, colour in zip(quantities, PALETTE, strict=False)
        ]
        plots.append(Plot(str(shock), lines))
    subtitle = "To one standard deviation, by quarter. Percent."
    return Chart(f"{model}: impulse responses", subtitle, plots, across=3)
