"""All economies side by side: the table, the dots, the world trend and each path.

Each economy is shown by its lead, the estimate that its briefing quotes first. One without a lead
keeps its row and its headline model's chart, marked as such, but has no number and sets no scale.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from rstar.assessment.record import Assessment, Latest, Opinion
from rstar.data.files.writing import to_csv
from rstar.findings import fallbacks_among
from rstar.models.base import plots
from rstar.models.base.plots import Line, Plot
from rstar.models.base.result import Estimate
from rstar.report.remarks import why_not_the_headline
from rstar.report.sentences import listed
from rstar.report.web_plot import lay_out, round_numbers

GROUPS = {"advanced": plots.BLUE, "emerging": plots.ORANGE}
FEW = 8  # economies whose paths can still be told apart on one chart


@dataclass(frozen=True)
class Row:
    assessment: Assessment
    result: Estimate  # the lead's, or the headline's if nothing leads
    group: str | None
    from_rates: Estimate | None = None  # the estimate from interest rates alone, if it counts

    @property
    def name(self) -> str:
        return self.assessment.economy.name

    @property
    def now(self) -> Latest:
        return self.assessment.lead or Latest.of(self.result)

    @property
    def has_rstar(self) -> bool:
        """Whether the economy has an r* that may be quoted."""
        lead = self.assessment.lead
        return lead is not None and lead.rstar is not None

    @property
    def second_opinion(self) -> Opinion | None:
        """A second opinion that counts, preferably the estimate from interest rates."""
        from_rates = self.from_rates and self.from_rates.model
        others = [
            each
            for each in self.assessment.methods
            if each.counts and each.model != self.result.model
        ]
        return min(others, key=lambda each: each.model != from_rates, default=None)

    @property
    def second_opinion_note(self) -> str:
        """A note if the second opinion is absent, weak or from an unusual model."""
        second = self.second_opinion
        if second is None:
            headline = self.assessment.headline.model  # which has a note of its own
            return " ".join(
                f"There is no second opinion, since {each.model} is not credible."
                for each in self.assessment.methods
                if self.has_rstar and each.verdict == "not credible" and each.model != headline
            )
        result = (
            self.from_rates if self.from_rates and self.from_rates.model == second.model else None
        )
        if second.verdict != "weak":
            return "" if result and self.spread else f"The second opinion is by {second.model}."
        reason = f" {result.reason}" if result and result.reason != self.reason else ""
        return f"The second opinion, by {second.model}, is weak.{reason}"

    @cached_property
    def spread(self) -> Latest | None:
        result = self.from_rates
        return Latest.of(result, "spread") if result and "spread" in result.quantities else None

    @property
    def fallbacks(self) -> str:
        return " ".join(fallbacks_among(self.result.findings))

    @property
    def reason(self) -> str:
        """The reason for the verdict, or else for having no figure or no band."""
        lead = self.assessment.lead
        if lead is None and self.result.is_credible:
            return why_not_the_headline(self.assessment)
        return "Its last value is imposed." if lead and lead.is_imposed else self.now.reason

    @property
    def note(self) -> str:
        """What the reader of this row must know about its lead and its second opinion."""
        a = self.assessment
        sentences = []
        if a.substitute or not a.lead:
            sentences.append(why_not_the_headline(a))
        elif not self.has_rstar:
            sentences.append(f"{a.lead.model} gives no r*; its {self.now.in_words()}.")
        if a.lead and (a.lead.verdict == "weak" or a.lead.is_imposed):
            sentences.append(self.reason)
        return " ".join(filter(None, [*sentences, self.second_opinion_note]))

    def record(self) -> dict[str, Any]:
        """Return the economy's row of world.csv."""
        a = self.assessment
        now = self.now
        low_68, high_68 = now.band_68 or (None, None)
        low_90, high_90 = now.band_90 or (None, None)
        figures = {
            "rstar": now.value,
            "band_68_low": low_68,
            "band_68_high": high_68,
            "band_90_low": low_90,
            "band_90_high": high_90,
            "change": a.change.value if a.change and a.change.release else None,
        }
        return {
            "economy": a.economy.code,
            "name": self.name,
            "group": self.group,
            "model": self.result.model,
            "quarter": now.quarter,
            **(figures if self.has_rstar else dict.fromkeys(figures)),
            "real_rate": a.real_rate,
            "stance": a.past_stance and a.past_stance.value,
            "verdict": now.verdict,
            "reason": self.reason,
            "quoted_model": a.substitute and a.substitute.model,
            "quoted_rstar": a.substitute and a.substitute.rstar,
            "fallbacks": self.fallbacks,
            "second_model": self.second_opinion and self.second_opinion.model,
            "second_rstar": self.second_opinion and self.second_opinion.rstar,
            "spread": self.spread and self.spread.value,
            "policy_rate": a.policy_rate and a.policy_rate.value,
            "expected_inflation": a.stance and a.stance.expected_inflation,
            "expected_real_rate": a.stance and a.stance.real_rate,
            "probability_tight": a.stance and a.stance.probability_tight,
            "call": a.stance and a.stance.call,
        }


def in_order(rows: Iterable[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: row.name.casefold())


def notes(rows: Sequence[Row]) -> list[tuple[str, str]]:
    """Return each distinct note after its economies' names. A stale core affects nearly all."""
    names: dict[str, list[str]] = {}
    for row in rows:
        names.setdefault(row.note, []).append(row.name)
    return [(listed(economies), note) for note, economies in names.items() if note]


def world_csv(rows: Sequence[Row]) -> bytes:
    records = [row.record() for row in rows]
    return to_csv([records[0], *(record.values() for record in records)])


def dots(rows: Sequence[Row], of_spreads: bool = False) -> dict[str, Any] | None:
    """Return the dot chart of r* or spreads, highest first. `place` gives percent of the width."""
    values = (
        (row, row.spread if of_spreads else row.now if row.has_rstar else None) for row in rows
    )
    shown = sorted(((row, now) for row, now in values if now), key=lambda each: -each[1].value)
    if not shown:
        return None
    edges = [0, *(edge for _, now in shown for edge in now.band_90 or [now.value])]
    low = min(edges) - 0.25
    high = max(edges) + 0.25

    def place(value: float) -> float:
        return round(100 * (value - low) / (high - low), 2)

    return {
        "rows": shown,
        "place": place,
        "ticks": round_numbers(low, high, 0),
        "colours": GROUPS,
    }


def world_trend(rows: Sequence[Row]) -> Plot | None:
    """Return the world trend with its bands.

    The economies' estimates of it differ little. Use the latest, preferring a sound and long one.
    """
    estimates = [(row.name, row.from_rates) for row in rows if row.spread and row.from_rates]
    if not estimates:
        return None

    def rank(result: Estimate) -> tuple[pd.Period, bool, int]:
        return (
            result.series.index[-1],
            result.verdict == "sound",
            result.series["world_two_sided"].count(),
        )

    name, result = max(estimates, key=lambda each: rank(each[1]))
    plot = plots.quantity_plot(result, "world")
    note = f"Percent. Two-sided, from the estimate for {name}. The bands take the model as known."
    if result.verdict != "sound":
        note += f" {result.reason}"
    return replace(plot, title="The world trend in real rates", lines=plot.lines[:1], note=note)


def paths_together(rows: Sequence[Row]) -> Plot | None:
    shown = [row for row in rows if row.has_rstar]
    if not 0 < len(shown) <= FEW:
        return None
    lines = [
        Line(row.name, row.result.series["rstar_one_sided"], colour, 1.5)
        for row, colour in zip(shown, plots.PALETTE, strict=False)
    ]
    return Plot("r* by economy", lines, note="Percent. One-sided.")


def small_charts(rows: Sequence[Row]) -> list[dict[str, Any]]:
    """Return each economy's two-sided path with its 68% band, the credible r* on one scale."""
    drawn = []
    for row in rows:
        plot = plots.quantity_plot(row.result, row.now.quantity, levels=[68])
        note = "" if row.now.quantity == "rstar" else plot.title
        plot = replace(plot, title=row.name, lines=plot.lines[:1], note=note)
        alert = plots.alert_for(row.result) or ("" if row.assessment.lead else "Not quoted")
        drawn.append(replace(plot, alert=alert))
    scaled = [plot for plot, row in zip(drawn, rows, strict=True) if row.has_rstar]
    edges = [plot.lines[0].values for plot in scaled]
    edges += [edge for plot in scaled for area in plot.areas for edge in (area.low, area.high)]
    span = (min(edge.min() for edge in edges), max(edge.max() for edge in edges)) if edges else None
    return [
        lay_out(plot, span if row.has_rstar else None, most_years=3)
        for plot, row in zip(drawn, rows, strict=True)
    ]
