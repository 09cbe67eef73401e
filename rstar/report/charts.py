"""The chart of an estimate."""

from matplotlib.figure import Figure

from rstar.models.result import LABELS, Z68, Z90, Estimate
from rstar.report import style


def estimates(result: Estimate, economy: str | None) -> Figure:
    series = result.series
    names = [name for name in LABELS if f"{name}_two_sided" in series and name != "ystar"]
    subtitle = f"{result.model}, {series.index[0]}-{series.index[-1]}, percent."
    if "se_gap" in series:
        subtitle += " The bands belong to the two-sided estimates."
    sheet, panels = style.figure(economy or str(result.country), subtitle, len(names))
    time = style.years(series.index)
    for name, panel in zip(names, panels, strict=True):
        style.heading(panel, LABELS[name])
        centre = series[f"{name}_two_sided"].to_numpy()
        panel.axhline(0, color=style.GREY, linewidth=0.7)
        panel.plot(time, centre, color=style.BLUE, linewidth=1.8, label="Two-sided (all data)")
        one_sided = series[f"{name}_one_sided"].to_numpy()
        panel.plot(time, one_sided, color=style.ORANGE, lw=1, label="One-sided (data up to then)")
        if f"se_{name}" in series:
            for width, label, shade in ((Z90, "90% band", "#DEEDF5"), (Z68, "68% band", "#B8D8E9")):
                half = width * series[f"se_{name}"].to_numpy()
                panel.fill_between(
                    time, centre - half, centre + half, color=shade, lw=0, label=label, zorder=0
                )
    style.legend(sheet)
    return sheet
