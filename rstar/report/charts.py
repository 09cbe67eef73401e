"""The charts of an estimate."""

from matplotlib.figure import Figure

from rstar.models.result import Z68, Z90, Estimate, label
from rstar.report import style


def all_charts(result: Estimate, economy: str) -> dict[str, Figure]:
    """By file name, without the extension."""
    charts = {"estimates": estimates(result, economy)}
    if "cycles" in result.details:
        charts |= {kind: against_univariate(result, economy, kind) for kind in ("trends", "cycles")}
    return charts


def estimates(result: Estimate, economy: str) -> Figure:
    series = result.series
    names = [name for name in result.quantities if name != "ystar"][:4]
    subtitle = f"{result.model}, {series.index[0]}-{series.index[-1]}, percent."
    if "se_gap" in series:
        subtitle += " The bands belong to the two-sided estimates."
    sheet, panels = style.figure(economy, subtitle, len(names))
    time = style.years(series.index)
    for name, panel in zip(names, panels, strict=True):
        style.heading(panel, label(name))
        centre = series[f"{name}_two_sided"].to_numpy()
        panel.axhline(0, color=style.GREY, linewidth=0.7)
        panel.plot(time, centre, color=style.BLUE, linewidth=1.8, label="Two-sided (all data)")
        one_sided = series[f"{name}_one_sided"].to_numpy()
        panel.plot(time, one_sided, color=style.ORANGE, lw=1, label="One-sided (data up to then)")
        if f"se_{name}" in series:
            for width, band, shade in ((Z90, "90% band", "#DEEDF5"), (Z68, "68% band", "#B8D8E9")):
                half = width * series[f"se_{name}"].to_numpy()
                panel.fill_between(
                    time, centre - half, centre + half, color=shade, lw=0, label=band, zorder=0
                )
    style.legend(sheet)
    return sheet


def against_univariate(result: Estimate, economy: str, kind: str) -> Figure:
    """Vitek's Figure 1 (trends) or Figure 2 (cycles)."""
    series, names = result.series, result.details[kind]
    subtitle = f"Two-sided, {result.settings['form']} form. Percent; logs are times 100."
    sheet, panels = style.figure(f"{economy}: {kind}", subtitle, len(names))
    time = style.years(series.index)
    for name, cycle, panel in zip(names, result.details["cycles"], panels, strict=True):
        style.heading(panel, label(name))
        ours = series[f"{name}_two_sided"].to_numpy()
        if kind == "trends":
            observed = ours + series[f"{cycle}_two_sided"].to_numpy()
            panel.plot(time, observed, color=style.GREY, linewidth=0.8, label="Observed")
        else:
            panel.axhline(0, color=style.GREY, linewidth=0.7)
        panel.plot(time, ours, color=style.BLUE, linewidth=1.6, label="Multivariate")
        alone = series[f"{name}_univariate"].to_numpy()
        panel.plot(time, alone, color=style.ORANGE, linewidth=1, label="Univariate")
        if kind == "cycles" and "recession" in result.data:
            style.shade(panel, result.data["recession"][series.index], "Recession")
    style.legend(sheet)
    return sheet
