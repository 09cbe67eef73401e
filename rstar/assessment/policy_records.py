"""The parts of an `Assessment` that are about policy. Rates are in percent a year."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from rstar.schema import Section

Band = tuple[float, float]
Call = Literal["tight", "loose", "too close to call"]


class BankRange(Section):
    """The range for r* that the user's own institution has published. It never counts."""

    low: float = Field(ge=-50, le=100)
    high: float = Field(ge=-50, le=100)
    name: Annotated[str, BeforeValidator(str), Field(max_length=80)] = "The bank's own range"
    nominal: bool = False  # it includes the inflation target

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low > self.high:
            raise ValueError("`low` is above `high`")
        return self


class PolicyRate(Section):
    quarter: str
    value: float  # as it is quoted, if that is known
    is_as_quoted: bool  # False for an estimate of an earlier version, which does not record it


class NeutralRate(Section):
    """r* plus `inflation`. With the target, that is the long-run nominal neutral rate."""

    value: float
    inflation: float
    basis: Literal["inflation target", "expected inflation"]
    band_68: Band | None


class PastStance(Section):
    """The lead's own real rate, which is usually on past inflation, less its r*."""

    quarter: str
    value: float
    real_rate: float
    probability_tight: float | None


class Stance(Section):
    """The rate less expected inflation, against the r* of the estimates that count."""

    quarter: str
    policy_rate: float  # as it is quoted
    interest: float  # as the models take it, which may be compounded
    expected_inflation: float
    expected_by: str | None  # the model, or None for the table's own forecast
    forecast_ends: str | None  # the last quarter of the table's own, if that is too early to use
    real_rate: float  # interest less expected inflation
    neutral_rate: float  # today's: the lead's r* plus expected inflation
    value: float  # the real rate less the lead's r*
    probability_tight: float | None  # the mean of `probabilities`
    probabilities: dict[str, float]  # by model
    call: Call | None
    calls: dict[str, Call]  # that each model would make alone
    past_inflation: float | None  # over four quarters
    past_real_rate: float | None
    past_points_the_other_way: bool  # the past real rate is on the other side of the lead's r*


class Outlook(Section):
    """The forecast of the policy rate, as it is quoted, three years ahead."""

    model: str
    quarter: str
    rate: float
    band_68: Band
    record: str  # of such forecasts, in words


class Rules(Section):
    """The policy rates that simple rules prescribe, and what goes into them."""

    quarter: str
    policy_rate: float  # in that quarter. It and the prescriptions are as quoted
    inflation: float  # over the past year
    gap: float
    gap_model: str
    gap_se: float | None
    previous_rate: float | None  # without it there is no inertial rule
    rates: dict[str, float]  # by rule
    rates_on_expected_inflation: dict[str, float]  # empty if there is no stance
