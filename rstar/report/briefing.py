"""The content of an economy's report: its assessment, estimates and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from rstar.assessment.rates import Rates, rates_of
from rstar.assessment.record import Assessment, Change, Latest
from rstar.assessment.stance import stance_path
from rstar.data.providers.publications import Figure
from rstar.explain.scores import Score
from rstar.findings import fallbacks_among, rulings_among
from rstar.models.base.chart_style import ChartStyle
from rstar.models.base.result import Estimate, ignored_quarters
from rstar.models.registry import method_of
from rstar.report.comparison import Comparison
from rstar.report.remarks import flag_in_words


@dataclass(frozen=True)
class News:
    """The table and the record of `rstar news`, which explain a model's change."""

    table: pd.DataFrame
    record: Mapping[str, Any]

    @property
    def change(self) -> Change:
        return Change.of_news(self.record)


@dataclass(frozen=True)
class Briefing:
    assessment: Assessment
    estimates: Sequence[Estimate]  # as they were assessed, the headline first
    comparison: Comparison
    forecaster: Estimate | None = None  # of inflation, if none of the estimates is one
    contributions: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # by model
    news: Mapping[str, News] = field(default_factory=dict)  # by model
    earlier: Mapping[str, pd.Series] = field(default_factory=dict)  # one-sided, by release
    figures: Sequence[Figure] = ()  # of other institutions
    scores: Mapping[str, Score] = field(default_factory=dict)  # of `realtime`, by model
    left_out: Sequence[str] = ()  # a sentence on each stored result that could not be used

    @property
    def title(self) -> str:
        return self.assessment.economy.name

    @property
    def main(self) -> Estimate:
        """The estimate of the headline model, which the workbook's first sheets are about."""
        return self.estimates[0]

    @property
    def others(self) -> Sequence[Estimate]:
        return self.estimates[1:]

    @property
    def leading(self) -> Estimate | None:
        """The estimate that the five lines quote, or None if no estimate counts."""
        lead = self.assessment.lead
        return next((each for each in self.estimates if lead and each.model == lead.model), None)

    @property
    def shown(self) -> Estimate:
        """The estimate whose details the page shows."""
        return self.leading or self.main

    @property
    def style(self) -> ChartStyle:
        return self.assessment.economy.charts

    @cached_property
    def rates(self) -> Rates:
        quarter = pd.Period(self.assessment.quarter, "Q")
        return rates_of(self.estimates, self.leading, self.forecaster, quarter)

    @cached_property
    def stance(self) -> pd.DataFrame | None:
        """The rates and the stance against the lead's r*, by quarter."""
        has_stance = self.leading and self.assessment.stance
        return stance_path(self.rates, self.shown) if has_stance else None

    @property
    def leads_news(self) -> News | None:
        """The lead's news, unless it starts from an estimate that was not credible."""
        lead = self.assessment.lead
        news = self.news.get(lead.model) if lead else None
        return news if news and news.change.old_verdict != "not credible" else None

    @property
    def flags(self) -> list[str]:
        return list(map(flag_in_words, self.assessment.flags))

    @property
    def fallbacks(self) -> tuple[str, ...]:
        return fallbacks_among(self.shown.findings)

    @property
    def rulings(self) -> tuple[str, ...]:
        return rulings_among(self.shown.findings)

    @property
    def rate_note(self) -> str | None:
        """A caveat for an economy in a currency union or on a peg."""
        if not (why := self.assessment.economy.rate_set_elsewhere):
            return None
        return (
            f"Its policy rate is set elsewhere: {why.rstrip('.')}. That rate does not answer to "
            "this economy alone, so it tells less about its r*, and may stay above or below it for "
            "years."
        )

    @property
    def new_york_fed(self) -> pd.Series | None:
        """The published series that the headline should reproduce."""
        counterparts = (each for each in self.figures if each.is_counterpart)
        return next((each.table["value"] for each in counterparts), None)

    @property
    def institutions(self) -> list[Figure]:
        """The figures that are listed under "Published by others"."""
        return [each for each in self.figures if not each.is_counterpart]

    @property
    def reading_note(self) -> str:
        return method_of(self.shown).reading_note

    @property
    def limits(self) -> list[str]:
        """The limitations of each method that counts."""
        counted = (each for each in self.estimates if self.assessment.opinion(each.model).counts)
        return [f"{each.model}: {text}" for each in counted if (text := method_of(each).limits)]

    def derived_parameters(self, result: Estimate) -> Mapping[str, float]:
        return method_of(result).derived_parameters(result)

    def warnings_besides(self, result: Estimate) -> list[str]:
        """Return the other methods' warnings that `result` lacks, each after its model's name."""
        return [
            f"{name}: {text}"
            for name, entry in self.comparison.methods.items()
            for text in entry.warnings
            if text not in result.warnings
        ]

    def latest(self, result: Estimate) -> list[Latest]:
        """Return each quantity's last value, if it can be quoted. An imposed value has no bands."""
        is_imposed = self.assessment.opinion(result.model).is_imposed
        is_ignored = result.series.index[-1] in ignored_quarters(result)
        values = (Latest.of(result, name) for name in result.quantities)
        return [
            now.without_bands() if is_imposed and now.quantity == result.headline_quantity else now
            for now in values
            if not (is_ignored and now.quantity in ("gap", "ystar"))
        ]
