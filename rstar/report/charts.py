"""The charts of an estimate."""

import numpy as np
from matplotlib.figure import Figure

from rstar.inference.trends import hp_trend
from rstar.models.result import Estimate, label
from rstar.report import model_charts, plots, style
from rstar.report.plots import BLUE, GREY, ORANGE, Line, Plot


def all_charts(result: Estimate, economy: str) -> dict[str, Figure]:
    """By file name, without the extension."""
    charts = {"estimates": estimates(result, economy)}
    if "cycles" in result.details:
        charts |= {kind: against_univariate(result, economy, kind) for kind in ("trends", "cycles")}
    if "deconvoluted" in result.tables:
        charts |= joint_estimates(result, economy)
    return charts | model_charts.all_charts(result, economy)


def estimates(result: Estimate, economy: str) -> Figure:
    panels = [plots.quantity(result, name) for name in result.quantities if name != "ystar"][:4]
    first, last = result.series.index[[0, -1]]
    return style.figure_of(economy, f"{result.model}, {first}-{last}. {panels[0].note}", panels)


def against_univariate(result: Estimate, economy: str, kind: str) -> Figure:
    """Vitek's Figure 1 (trends) or Figure 2 (cycles)."""
    series, panels = result.series, []
    for name, cycle in zip(result.details[kind], result.details["cycles"], strict=True):
        ours, alone = series[f"{name}_two_sided"], series[f"{name}_univariate"]
        lines = [Line("Multivariate", ours, BLUE, 1.6), Line("Univariate", alone, ORANGE, 1)]
        if kind == "trends":
            lines.insert(0, Line("Observed", ours + series[f"{cycle}_two_sided"], GREY, 0.8))
        panels.append(Plot(label(name), lines))
    subtitle = f"Two-sided, {result.settings['form']} form. Percent; logs are times 100."
    if kind == "cycles" and "recession" in result.data:
        subtitle += " Recessions are shaded."
    sheet = style.figure_of(f"{economy}: {kind}", subtitle, panels)
    if kind == "cycles" and "recession" in result.data:
        for panel in sheet.axes:
            style.shade(panel, result.data["recession"][series.index])
    return sheet


def joint_estimates(result: Estimate, economy: str) -> dict[str, Figure]:
    """The two figures that Benati and Vitale give for each economy."""
    series, logs = result.series, 100 * np.log(result.data[["real_gdp", "gdp_deflator"]])
    y, inflation = logs["real_gdp"], 4 * logs["gdp_deflator"].diff()
    beside = {
        "gap": ("HP cycle", y - hp_trend(y.to_numpy(), 1600)),
        "pistar": ("Observed", inflation),
        "expected_inflation": ("Observed", inflation),
        "ustar": ("Observed", result.data["unemployment_rate"]),
    }

    def panel(name: str) -> Plot:
        plot = plots.quantity(result, name)
        lines = (
            [Line(words, path[series.index], GREY, 0.7) for words, path in [beside[name]]]
            if name in beside
            else []
        )
        areas = [area for area in plot.areas if area.label.startswith("68")]
        return Plot(plot.title, [*lines, *plot.lines], areas)

    standard = (series - series.mean()) / series.std()
    lead = Plot(
        "the gap, and the rate gap three years before (standardised)",
        [
            Line("Two-sided (all data)", standard["gap_two_sided"], BLUE, 1.8),
            Line(
                "Rate gap, three years before",
                standard["rate_gap_two_sided"].shift(12).dropna(),
                plots.GREEN,
            ),
        ],
    )
    note = "Medians, with the 16th and 84th percentiles of the two-sided series. Percent."
    groups = {
        "rates": [panel("rstar"), panel("rate_gap"), panel("gap"), lead],
        "trends": [panel(name) for name in ("g", "pistar", "ustar", "expected_inflation")],
    }
    return {
        name: style.figure_of(f"{economy}: {name}", note, group) for name, group in groups.items()
    }
