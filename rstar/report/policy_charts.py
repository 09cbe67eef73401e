"""The three charts for a policy meeting: r*, the stance and the outlook."""

from dataclasses import replace

import pandas as pd

from rstar.assessment.outlook import fan
from rstar.models.base import plots
from rstar.models.base.plots import BAND_TINTS, GREY, INK, Area, Line, Plot, band_area
from rstar.report.briefing import Briefing
from rstar.report.sentences import upper_first

SHOWN = 100  # quarters, unless the config gives a first date
SHOWN_BEFORE_A_FORECAST = 40
BANKS_COLOUR = "#8A8A8A"


def rstar_plot(b: Briefing) -> Plot | None:
    """Return the lead with its band, the other paths that count, and the bank's own range."""
    a = b.assessment
    if (range_ := a.ranges.get("rstar")) is None:
        return None
    has_lead = a.lead and a.lead.rstar is not None
    models = dict.fromkeys([*([a.model] if has_lead else []), *range_.methods])
    if not models:
        return None
    paths = b.comparison.of("rstar")[: a.quarter]
    lines = [
        Line(
            upper_first(a.opinion(name).source),
            paths[name],
            b.style.colour_of(name),
            2 if name == a.model else 1.2,
        )
        for name in models
    ]
    plot = Plot(
        "The natural rate, r*",
        lines,
        note="Percent, in real terms, as estimated today.",
    )
    if has_lead and not a.opinion(a.model).is_imposed:
        with_band = plots.quantity_plot(b.shown, "rstar", [68], b.style)
        plot = replace(with_band, title=plot.title, lines=lines, note=plot.note)
    if (given := a.economy.bank_range) and (band := a.economy.real_bank_range):
        beside = pd.period_range(pd.Period(a.quarter, "Q") + 2, periods=3)
        low, high = (
            pd.Series(edge + pad, beside) for edge, pad in zip(band, _pads(band), strict=True)
        )
        plot = replace(plot, areas=[*plot.areas, Area(given.name, low, high, BANKS_COLOUR)])
    return _recent(b, plot, SHOWN)


def stance_plot(b: Briefing) -> Plot | None:
    if (path := b.stance) is None:
        return None
    colour = b.style.colour_of(b.shown.model)
    areas = [
        band_area(level, path[f"band_{level}_low"], path[f"band_{level}_high"], colour)
        for level in BAND_TINTS
        if f"band_{level}_low" in path
    ]
    lines = [
        Line("On expected inflation", path["stance"], colour, 2),
        Line("On past inflation", path["past_real_rate"] - path["rstar"], GREY, 1, dashed=True),
    ]
    note = "The real rate less r*, in points. Above zero is tight."
    return _recent(b, Plot("The stance of policy", lines, areas, note), SHOWN)


def outlook_plot(b: Briefing) -> Plot | None:
    if b.assessment.outlook is None or (result := b.rates.forecaster) is None:
        return None
    table = fan(result)
    colour = b.style.colour_of(result.model)
    areas = [
        band_area(90, table["p05"], table["p95"], colour),
        band_area(68, table["p16"], table["p84"], colour),
    ]
    lines = [
        Line("Policy rate", b.rates.table["policy_rate"], INK, 1.6),
        Line("Forecast", table["rate"], colour, 2),
    ]
    note = "Percent. Such forecasts have not beaten assuming no change."
    return _recent(
        b, Plot("The policy rate, and its forecast", lines, areas, note), SHOWN_BEFORE_A_FORECAST
    )


def _pads(band: tuple[float, float]) -> tuple[float, float]:
    """Return how far to widen a range, so that a single figure is still drawn."""
    return (-0.02, 0.02) if band[0] == band[1] else (0, 0)


def _recent(b: Briefing, plot: Plot, quarters: int) -> Plot:
    return plot if b.style.first else plot.since(pd.Period(b.assessment.quarter, "Q") - quarters)
