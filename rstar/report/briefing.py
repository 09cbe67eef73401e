"""What an economy's report shows: its assessment, and the estimates and tables behind that."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rstar.assessment.record import Assessment, Change, Latest
from rstar.data.providers.publications import Figure
from rstar.findings import fallbacks_among, rulings_among
from rstar.models.registry import method_of
from rstar.models.result import Estimate
from rstar.report.briefing_lines import flag_in_words
from rstar.report.comparison import Comparison


@dataclass(frozen=True)
class News:
    """The table and the record of `rstar news`, behind a model's change."""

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
    stance: pd.DataFrame | None = None  # the lead's, by quarter
    contributions: pd.DataFrame | None = None  # to the headline
    news: Mapping[str, News] = field(default_factory=dict)  # by model
    earlier: Mapping[str, pd.Series] = field(default_factory=dict)  # one-sided, by release
    figures: Sequence[Figure] = ()  # of other institutions
    left_out: Sequence[str] = ()  # a sentence on each stored result that could not be used

    @property
    def title(self) -> str:
        return self.assessment.economy.name

    @property
    def main(self) -> Estimate:
        """The estimate of the headline model, whose details are shown even if another leads."""
        return self.estimates[0]

    @property
    def others(self) -> Sequence[Estimate]:
        return self.estimates[1:]

    @property
    def leading(self) -> Estimate | None:
        """The estimate that the spoken lines quote. There is none if no estimate counts."""
        lead = self.assessment.lead
        return next((each for each in self.estimates if lead and each.model == lead.model), None)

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
        return fallbacks_among((self.leading or self.main).findings)

    @property
    def rulings(self) -> tuple[str, ...]:
        return rulings_among((self.leading or self.main).findings)

    @property
    def rate_note(self) -> str | None:
        """What a reader must know of an economy in a currency union or on a peg."""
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
        own = (each for each in self.figures if each.is_counterpart)
        return next((each.table["value"] for each in own), None)

    @property
    def institutions(self) -> list[Figure]:
        """The figures that are listed under "Published by others"."""
        return [each for each in self.figures if not each.is_counterpart]

    @property
    def derived_parameters(self) -> Mapping[str, float]:
        return method_of(self.main).derived_parameters(self.main)

    @property
    def reading_note(self) -> str:
        return method_of(self.main).reading_note

    @property
    def other_warnings(self) -> list[str]:
        """The warnings of all else that the report shows, each after its model's name."""
        return [
            f"{name}: {text}"
            for name, entry in self.comparison.methods.items()
            for text in entry.warnings
            if text not in self.main.warnings
        ]

    def latest(self, name: str) -> Latest:
        """Return the headline's last value of a quantity. An imposed one has no bands."""
        main = self.main
        now = Latest.of(main, name)
        is_imposed = (
            name == main.headline_quantity and self.assessment.opinion(main.model).is_imposed
        )
        return now.without_bands() if is_imposed else now
