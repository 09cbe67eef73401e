"""An estimate in a notebook: as a table with its verdict, and as a chart."""

from dataclasses import replace
from html import escape
from typing import cast

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rstar.errors import InputError, nearest
from rstar.models.base.names import label
from rstar.models.base.plots import RED, Chart, alert_for, quantity_plot
from rstar.models.base.residuals import fit_sentence
from rstar.models.base.result import Estimate, ignored_quarters
from rstar.models.registry import charts_of
from rstar.report import style


def as_html(result: Estimate) -> str:
    """Return the verdict and the latest values, with the parameters and findings folded away."""
    colour = "inherit" if result.is_credible else RED
    parts = [
        f'<p><b style="color: {colour}">Verdict: {result.verdict}.</b> {escape(result.reason)}</p>',
        f"<p>{escape(result.title)}. In {result.series.index[-1]}, percent:</p>",
        _latest(result).to_html(float_format="{:z.2f}".format, na_rep=""),
    ]
    columns = {
        "estimate": result.parameters,
        "t": result.signed_t_statistics,
        "s.e.": result.standard_errors,
    }
    if result.parameters:
        table = pd.DataFrame({name: dict(values) for name, values in columns.items() if values})
        parts.append(_folded("Parameters", table.to_html(float_format="{:.4g}".format, na_rep="")))
    if sentence := fit_sentence(result.tables):
        tests = result.diagnostics.to_html(float_format="{:.3f}".format, index=False)
        parts.append(_folded("Residual tests", f"<p>{escape(sentence)}</p>{tests}"))
    findings = [f"{each.sentence} {each.remedy}" for each in result.findings]
    for heading, texts in {"Findings": findings, "Notes": result.notes}.items():
        if texts:
            items = "".join(f"<li>{escape(text)}</li>" for text in texts)
            parts.append(_folded(f"{heading} ({len(texts)})", f"<ul>{items}</ul>"))
    return "\n".join(parts)


def _latest(result: Estimate) -> pd.DataFrame:
    latest = result.series.iloc[-1]
    rows = {}
    for name in [each for each in result.quantities if each != "ystar"] or result.quantities:
        if name == "gap" and latest.name in ignored_quarters(result):
            continue
        row = {"estimate": latest[f"{name}_two_sided"]}
        if band := result.band(name, 90):
            low, high = (edge.iloc[-1] for edge in band)
            row |= {"s.e.": latest[f"se_{name}"], "90% band from": low, "to": high}
        rows[label(name)] = row
    return pd.DataFrame.from_dict(rows, orient="index")


def _folded(heading: str, content: str) -> str:
    return f"<details><summary>{heading}</summary>{content}</details>"


def plot(result: Estimate, name: str, ax: Axes | None = None) -> Figure:
    """Return one of an estimate's charts by the name of its file, or one quantity alone."""
    economy = result.country or result.model
    charts = charts_of(result, economy)
    for quantity in result.quantities:
        panel = quantity_plot(result, quantity)
        alone = Chart(economy, f"{result.model}. {panel.note}", [panel])
        charts.setdefault(quantity, alone.stamped(alert_for(result)))
    if not isinstance(name, str) or name not in charts:
        raise InputError(f"{result.model} has no chart '{name}'. {nearest(name, charts)}")
    is_default = ax is not None and name == "estimates"
    return drawn(charts[result.headline_quantity if is_default else name], ax)


def drawn(chart: Chart, ax: Axes | None) -> Figure:
    """Return a chart as a figure of its own, or draw it on the user's axes."""
    if ax is None:
        return style.draw(chart)
    if not isinstance(ax, Axes):
        raise InputError(f"`ax` must be one of matplotlib's Axes, not of type {type(ax).__name__}.")
    if len(chart.plots) > 1:
        raise InputError(f"That chart has {len(chart.plots)} panels, so it does not fit on `ax`.")
    style.draw_on(ax, replace(chart.plots[0], title=chart.plots[0].title or chart.title))
    return cast(Figure, ax.figure)
