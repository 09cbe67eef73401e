"""The `Assessment`, and the records that go into it. All are frozen, and read back from JSON.

The headline is the model that was asked for, and the lead is the estimate that is quoted first. An
estimate "counts" if it is in the range of r*. A value is "imposed" if the user's judgement sets it.
Rates are in percent a year, and differences between rates are in points.
"""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field

from rstar.assessment.policy_records import (
    Band,
    BankRange,
    NeutralRate,
    Outlook,
    PastStance,
    PolicyRate,
    Rules,
    Stance,
)
from rstar.findings import Verdict
from rstar.models.base.chart_style import ChartStyle
from rstar.models.base.method import Horizon
from rstar.models.base.names import label
from rstar.models.base.result import Estimate
from rstar.schema import Quarter, Section

Figures = dict[str, float | str]


class EconomyFacts(Section):
    """The part of an economy's config that an assessment uses."""

    code: str
    name: str
    inflation_target: float | None = None
    rate_set_elsewhere: str | None = None
    jump: float = 0.25  # a larger move is flagged
    headline_is_chosen: bool = False  # by the user, with --model or in a config of their own
    bank_range: BankRange | None = None
    charts: ChartStyle = Field(default_factory=ChartStyle)
    since: Quarter | None = None  # from which to give the change; by default five years ago

    @property
    def real_bank_range(self) -> Band | None:
        """The bank's own range as a real rate."""
        if (given := self.bank_range) is None:
            return None
        inflation = (self.inflation_target or 0) if given.nominal else 0
        return given.low - inflation, given.high - inflation


class Latest(Section):
    """One estimated quantity in the last quarter, where its one- and two-sided values meet."""

    verdict: Verdict
    reason: str
    quantity: str
    quarter: str
    value: float
    se: float | None = None
    band_68: Band | None = None
    band_90: Band | None = None

    @classmethod
    def of(cls, result: Estimate, quantity: str | None = None) -> "Latest":
        """Return the latest value of a quantity: by default r*, or else the gap.

        Only an estimate that is not credible can have none for its last quarter.
        """
        name = quantity or result.headline_quantity
        quarter = result.series[f"{name}_two_sided"].last_valid_index()
        row = result.series.loc[quarter]

        def band(level: int) -> Band | None:
            edges = result.band(name, level)
            return edges and (edges[0][quarter], edges[1][quarter])

        return Latest(
            verdict=result.verdict,
            reason=result.reason,
            quantity=name,
            quarter=str(row.name),
            value=row[f"{name}_two_sided"],
            se=row.get(f"se_{name}"),
            band_68=band(68),
            band_90=band(90),
        )

    def without_bands(self) -> Self:
        """Return a copy without the standard error and bands, as an imposed value is quoted."""
        return self.model_copy(update=dict.fromkeys(["se", "band_68", "band_90"]))

    def in_words(self) -> str:
        band = " (90% band {:.2f} to {:.2f})".format(*self.band_90) if self.band_90 else ""
        return f"{label(self.quantity)} is {self.value:.2f} in {self.quarter}{band}"

    def record(self) -> dict[str, Any]:
        """Return the value with its verdict and bands for JSON, leaving out missing fields."""
        return self.model_dump(mode="json", include=set(Latest.model_fields), exclude_none=True)


class Lead(Latest):
    """The estimate that is quoted first. An imposed value has no standard error and no bands."""

    model: str
    rstar: float | None  # the value, if the quantity is r*
    horizon: Horizon
    is_imposed: bool
    has_judgement: bool  # on any quantity, in any quarter


class Headline(Section):
    """The config's first model, or the one given with --model. It need not be the lead."""

    model: str
    quantity: str
    verdict: Verdict
    reason: str


class Opinion(Section):
    """One estimate among all those assessed, and whether it counts in the range of r*."""

    model: str
    rstar: float | None  # None if it has none, or is not credible
    gap: float | None  # only for a credible model without an r*
    quarter: str  # of that figure
    counts: bool
    reason: str | None  # why it does not count
    is_imposed: bool
    verdict: Verdict | None
    why_weak: str | None = None
    se: float | None = None  # of `rstar`
    source: str = ""  # what it uses, such as "from output and inflation"
    fault: str | None = None  # why it is weak or does not count, as a clause for the briefing
    is_unrefereed: bool = False
    follows_rates: bool = False  # it moves closely with market rates
    is_variant: bool = False


class Range(Section):
    """One quantity's values in the estimates that count."""

    quarter: str
    count: int
    median: float | None = None
    low: float | None = None
    high: float | None = None
    methods: dict[str, float]
    not_counted: dict[str, str]  # why, for each other method
    earlier: dict[str, str]  # the last quarter of each one that counts but ends early

    def record(self) -> dict[str, Any]:
        """Return the range as `briefing.other_methods` and compare.json's `suite` give it."""
        return self.model_dump(exclude={"earlier"}, exclude_none=True)


class GlobalPart(Section):
    """The change in the r* of a model that reads other economies, and in its world trend."""

    model: str
    change: float
    world: float


class Since(Section):
    """How far the lead's r* has moved since an earlier quarter, both as estimated today."""

    quarter: str
    rstar: float  # in that quarter
    change: float
    se: float | None
    band_68: Band | None
    probability_rose: float | None
    global_part: GlobalPart | None
    by_model: dict[str, float]  # the change in each estimate that counts
    methods_disagree: bool  # some model's change has the other sign, and is far from the lead's


class Change(Section):
    """How far one model's latest value has moved since the quarter before, and why."""

    value: float
    since: str  # the earlier estimate, in words
    release: str | None = None  # its name, if it is a release
    old_quarter: str
    old_value: float
    old_verdict: Verdict | None = None
    causes: dict[str, float] = Field(default_factory=dict)  # empty if they cannot be worked out
    # The model's last release and its value there, if that is later than `release`.
    revises: str | None = None
    revised_value: float | None = None

    @classmethod
    def between(cls, old: Latest, new: Latest, release: str) -> Self:
        return cls(
            value=new.value - old.value,
            since=f"the release {release}",
            release=release,
            old_quarter=old.quarter,
            old_value=old.value,
            old_verdict=old.verdict,
        )

    @classmethod
    def of_news(cls, record: Mapping[str, Any]) -> Self:
        """Return the change that a record of `rstar news` explains."""
        return cls(
            value=record["new"]["value"] - record["old"]["value"],
            since=record.get("since", "the earlier data"),
            old_quarter=record["old"]["quarter"],
            old_value=record["old"]["value"],
            old_verdict=record.get("old_verdict"),
            causes=record["causes"],
        )


class Flag(Section):
    """Something that a reader should check before using a release."""

    code: str
    sentence: str
    release: str | None = None  # the earlier release of this quarter that raised it; None if new


class LastRelease(Section):
    name: str
    quarter: str
    lead: str | None
    flags: tuple[Flag, ...]
    figures: Figures  # as `Assessment.figures` gave them


class History(Section):
    """What an assessment needs to know of earlier releases."""

    changes: dict[str, Change | None] = Field(default_factory=dict)  # by model; None if unreadable
    why_no_change: dict[str, str] = Field(default_factory=dict)  # for a model that has releases
    flags: tuple[Flag, ...] = ()  # from comparing the estimates with the last release's
    last: LastRelease | None = None  # the release that this assessment would follow


class Assessment(Section):
    """All that is said about an economy. What cannot be said is None, and `left_out` says why."""

    economy: EconomyFacts
    quarter: str
    headline: Headline
    lead: Lead | None
    methods: tuple[Opinion, ...]
    ranges: dict[str, Range]  # by quantity
    policy_rate: PolicyRate | None
    neutral_rate: NeutralRate | None = None
    stance: Stance | None = None
    past_stance: PastStance | None = None
    real_rate: float | None  # that of `past_stance`, or else the headline's last
    since: Since | None = None
    change: Change | None  # in the lead, since the quarter before
    outlook: Outlook | None = None
    rules: Rules | None = None
    stand_ins: tuple[str, ...] = ()  # a short clause on each substitute series or model
    left_out: dict[str, str] = Field(default_factory=dict)  # by the name of the field
    flags: tuple[Flag, ...] = ()
    is_news: bool = True  # whether it differs enough from the last release to be announced

    @property
    def model(self) -> str:
        """The model that the briefing is about."""
        return (self.lead or self.headline).model

    @property
    def quantity(self) -> str:
        """The quantity that the briefing is about."""
        return (self.lead or self.headline).quantity

    @property
    def substitute(self) -> Lead | None:
        """The lead, if that is another model than the headline."""
        return self.lead if self.lead and self.lead.model != self.headline.model else None

    def opinion(self, model: str) -> Opinion:
        return next(each for each in self.methods if each.model == model)

    def figures(self) -> Figures:
        """Return the figures that decide whether a release is news, with their labels and verdicts.

        The change and its causes are not among them, since the change moves only if the lead does.
        """
        parts = {
            "lead": self.lead,
            "neutral_rate": self.neutral_rate,
            "stance": self.stance,
            "past_stance": self.past_stance,
            "range": self.ranges.get(self.quantity),
        }
        figures: Figures = {"quarter": self.quarter, "headline": self.headline.model}
        for name, part in parts.items():
            for key, value in part or ():
                if isinstance(value, tuple):
                    figures |= {f"{name}.{key}.low": value[0], f"{name}.{key}.high": value[1]}
                elif isinstance(value, float):
                    figures[f"{name}.{key}"] = value
        if self.stance and self.stance.call:
            figures["stance.call"] = self.stance.call
        if self.lead:
            figures |= {"lead.model": self.lead.model, "lead.quarter": self.lead.quarter}
        for each in self.methods:
            figures[f"methods.{each.model}.status"] = f"{each.verdict}, {each.counts}"
            if (value := each.gap if each.rstar is None else each.rstar) is not None:
                figures[f"methods.{each.model}.value"] = value
        return figures
