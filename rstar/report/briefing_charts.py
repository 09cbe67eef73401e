"""The charts of an economy's report, for its page and as files."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from rstar.models.base import plots
from rstar.models.base.names import label, with_real_rate
from rstar.models.base.plots import Chart, Line, Plot
from rstar.models.base.result import Estimate
from rstar.report import institutions, policy_charts
from rstar.report.briefing import Briefing

EARLIER_SHOWN = 8  # releases


def page_plots(b: Briefing) -> dict[str, Plot]:
    """Return the page's plots by name. Plots of one estimate show the lead, if there is one."""
    beside_others = _against_other_series(b) if b.main.is_credible or not b.leading else {}
    return _from_the_first_date(b, _estimate_plots(b, b.shown) | beside_others | _summary_plots(b))


def report_charts(b: Briefing) -> dict[str, Chart]:
    """Return the charts by file name. A chart named after a quantity shows the headline."""
    by_name = _estimate_plots(b, b.main) | _against_other_series(b) | _summary_plots(b)
    if b.assessment.substitute:
        lead_plots = _estimate_plots(b, b.shown)
        by_name["lead"] = replace(lead_plots["rstar"], title=f"r*, by {b.shown.model}")
        by_name |= {f"lead.{name}": lead_plots.get(name) for name in ("news", "g", "gap")}
    stand_ins = {b.title: b.assessment.economy.code}
    return {
        name: Chart(
            f"{b.title}: {plot.title}",
            plot.note,
            [replace(plot, title="")],
            stand_ins=stand_ins,
            style=b.style,
        )
        for name, plot in _from_the_first_date(b, by_name).items()
    }


def _from_the_first_date(b: Briefing, by_name: Mapping[str, Plot | None]) -> dict[str, Plot]:
    return {name: plot.since(b.style.first) for name, plot in by_name.items() if plot}


def _estimate_plots(b: Briefing, result: Estimate) -> dict[str, Plot]:
    """Return the plots of one estimate, stamped if it is not credible."""
    name = result.headline_quantity
    by_name = {
        quantity: plots.quantity_plot(result, quantity, style=b.style)
        for quantity in plots.charted_quantities(result)
    }
    if "real_rate" in result.series and name == "rstar":
        rate = Line("Real rate, as the model reads it", result.series["real_rate"], plots.GREY)
        lines = [rate, _one_sided(b, result)]
        by_name["stance"] = Plot("The real rate against r*", lines, note="Percent. One-sided r*.")
    if news := b.news.get(result.model):
        table = pd.DataFrame(with_real_rate(dict(news.table.items())))
        _, causes = plots.paths_and_causes(table, pd.Period(news.record["old"]["quarter"]))
        note = (
            f"How each quarter's {news.record['side'].replace('_', '-')} estimate moved, in points."
        )
        by_name["news"] = replace(causes, note=note)
    if (parts := b.contributions.get(result.model)) is not None:
        title = f"What is in {label(name)}"
        by_name["contributions"] = plots.contributions_plot(
            parts, title, "Percentage points. Two-sided."
        )
    return _stamped(by_name, result)


def _against_other_series(b: Briefing) -> dict[str, Plot]:
    """Return the headline beside its earlier releases, and beside the New York Fed's series."""
    main = b.main
    ours = _one_sided(b, main)
    by_name = {}
    if b.earlier:
        since = min(path.index[-1] for path in (main.series, *b.earlier.values())) - 20
        lines = [
            Line(release, path, plots.PALETTE[3 + i])
            for i, (release, path) in enumerate(list(b.earlier.items())[-EARLIER_SHOWN:])
        ]
        plot = Plot("Earlier releases", [*lines, ours], note="Percent. One-sided.")
        by_name["releases"] = plot.since(since)
    if (series := b.new_york_fed) is not None and main.headline_quantity == "rstar":
        theirs = Line(f"New York Fed, to {series.index[-1]}", series, plots.INK)
        by_name["nyfed"] = Plot(
            "Against the published series", [ours, theirs], note="Percent. One-sided."
        )
    return _stamped(by_name, main)


def _summary_plots(b: Briefing) -> dict[str, Plot | None]:
    """Return the plots that need no stamp: they label or omit estimates that are not credible."""
    ours = []
    if (result := b.leading) and "rstar" in result.quantities:
        words = f"Ours, by {result.model}, two-sided"
        ours.append(
            Line(words, result.series["rstar_two_sided"], b.style.colour_of(result.model), 2)
        )
    methods = b.comparison
    by_name = {
        "swathe": policy_charts.rstar_plot(b),
        "policy": policy_charts.stance_plot(b),
        "outlook": policy_charts.outlook_plot(b),
        "published": institutions.plot(b.institutions, ours),
    }
    for quantity in methods.quantities:
        if any(name != b.main.model for name in methods.of(quantity)) or methods.is_complete:
            by_name[f"methods.{quantity}"] = methods.plot(quantity)
    return by_name


def _one_sided(b: Briefing, result: Estimate) -> Line:
    name = result.headline_quantity
    path = result.series[f"{name}_one_sided"]
    colour = b.style.colour_of(result.model)
    return Line(
        f"{label(name)}, by {result.model}", path, colour, 1.8, sets_scale=result.is_credible
    )


def _stamped(by_name: Mapping[str, Plot], result: Estimate) -> dict[str, Plot]:
    return {name: replace(plot, alert=plots.alert_for(result)) for name, plot in by_name.items()}
