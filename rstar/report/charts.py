"""The charts of an estimate."""

from matplotlib.figure import Figure

from rstar.models.result import Estimate, label
from rstar.report import model_charts, plots, style
from rstar.report.plots import BLUE, GREY, ORANGE, Line, Plot


def all_charts(result: Estimate, economy: str) -> dict[str, Figure]:
    """By file name, without the extension."""
    charts = {"estimates": estimates(result, economy)}
    if "cycles" in result.details:
        charts |= {kind: against_univariate(result, economy, kind) for kind in ("trends", "cycles")}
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
