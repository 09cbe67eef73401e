"""The charts of an economy's report."""

from dataclasses import replace

import pandas as pd

from rstar.models import plots
from rstar.models.names import label
from rstar.models.plots import Area, Chart, Line, Plot
from rstar.report import published
from rstar.report.briefing import Briefing

EARLIER_SHOWN = 8  # releases


def plots_of(b: Briefing) -> dict[str, Plot]:
    """Return the report's plots by file name. The headline's are stamped if it is not credible."""
    alert = plots.alert_for(b.main)
    stamped = {name: replace(plot, alert=alert) for name, plot in _of_the_headline(b).items()}
    others = _of_the_lead(b) | _across_methods(b)
    return stamped | {name: plot for name, plot in others.items() if plot}


def report_charts(b: Briefing) -> dict[str, Chart]:
    """Return each of the report's plots as a chart of its own, by file name."""
    stand_ins = {b.title: b.assessment.economy.code}
    return {
        name: Chart(
            f"{b.title}: {plot.title}", plot.note, [replace(plot, title="")], stand_ins=stand_ins
        )
        for name, plot in plots_of(b).items()
    }


def _of_the_headline(b: Briefing) -> dict[str, Plot]:
    main = b.main
    name = main.headline_quantity
    by_name = {q: plots.quantity_plot(main, q) for q in plots.charted_quantities(main)}
    one_sided = Line(
        f"{label(name)}, this estimate", main.series[f"{name}_one_sided"], plots.BLUE, 1.8
    )
    if "real_rate" in main.series and name == "rstar":
        rate = Line("Real interest rate", main.series["real_rate"], plots.GREY)
        by_name["stance"] = Plot(
            "The real rate against r*", [rate, one_sided], note="Percent. One-sided r*."
        )
    if plot := _news(b, main.model):
        by_name["news"] = plot
    if b.contributions is not None:
        note = "Percentage points. Two-sided."
        by_name["contributions"] = plots.contributions_plot(
            b.contributions, f"What is in {label(name)}", note
        )
    if b.earlier:
        since = min(path.index[-1] for path in (main.series, *b.earlier.values())) - 20
        lines = [
            Line(release, path[since:], plots.PALETTE[1 + i])
            for i, (release, path) in enumerate(list(b.earlier.items())[-EARLIER_SHOWN:])
        ]
        now = replace(one_sided, values=one_sided.values[since:])
        by_name["releases"] = Plot("Earlier releases", [*lines, now], note="Percent. One-sided.")
    if (series := b.new_york_fed) is not None and name == "rstar":
        theirs = Line(f"New York Fed, to {series.index[-1]}", series, plots.ORANGE)
        by_name["nyfed"] = Plot(
            "Against the published series", [one_sided, theirs], note="Percent. One-sided."
        )
    return by_name


def _of_the_lead(b: Briefing) -> dict[str, Plot | None]:
    if (result := b.leading) is None:
        return {}
    by_name = {"policy": None if b.stance is None else stance_plot(b.stance, result.model)}
    if b.assessment.substitute:
        path = plots.quantity_plot(result, "rstar")
        by_name["lead"] = replace(path, title=f"{path.title}, by {result.model}")
        by_name["lead.news"] = _news(b, result.model)
    return by_name


def _across_methods(b: Briefing) -> dict[str, Plot | None]:
    """Return the plots that need no stamp, since they name or omit what is not credible."""
    ours = []
    if (result := b.leading) and "rstar" in result.quantities:
        words = f"Ours, by {result.model}, two-sided"
        ours.append(Line(words, result.series["rstar_two_sided"], plots.INK, 2))
    methods = b.comparison
    by_name = {"swathe": methods.swathe(), "published": published.plot(b.institutions, ours)}
    for quantity in methods.quantities:
        if any(name != b.main.model for name in methods.of(quantity)) or methods.is_complete:
            by_name[f"methods.{quantity}"] = methods.plot(quantity)
    return by_name


def _news(b: Briefing, model: str) -> Plot | None:
    if (news := b.news.get(model)) is None:
        return None
    _, causes = plots.paths_and_causes(news.table, pd.Period(news.record["old"]["quarter"]))
    side = news.record["side"].replace("_", "-")
    return replace(causes, note=f"How each quarter's {side} estimate moved, in points.")


def stance_plot(path: pd.DataFrame, model: str) -> Plot | None:
    if path["stance"].isna().all():
        return None
    areas = [
        Area(f"{level}% band", path[f"band_{level}_low"], path[f"band_{level}_high"], shade)
        for level, shade in plots.BAND_SHADES.items()
        if f"band_{level}_low" in path
    ]
    line = Line(f"Real rate less r*, by {model}", path["stance"], plots.BLUE, 1.4)
    return Plot("The stance of policy", [line], areas, "Points. Above zero is tight. Two-sided r*.")
