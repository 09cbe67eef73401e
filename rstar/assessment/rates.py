"""The policy rate and inflation by quarter, from which the stance and the rules are worked out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rstar.assessment.ranges import BEHIND
from rstar.data.transforms import quoted_rate
from rstar.models.base import observed_rates
from rstar.models.base.interfaces import Forecasts
from rstar.models.base.result import Estimate
from rstar.models.registry import method_of


@dataclass(frozen=True)
class Rates:
    """A table of policy_rate, interest, past_inflation, expected_inflation and expected_se."""

    table: pd.DataFrame
    source: Estimate  # the estimate whose data give the rates
    is_as_quoted: bool
    forecaster: Estimate | None  # whose expected inflation is used where the user gave none
    given: pd.PeriodIndex  # the quarters of the user's own forecast

    def last_with(self, *columns: str) -> pd.Series | None:
        """Return the last row that has these columns. The very last may be ragged."""
        known = self.table.iloc[-1 - BEHIND["rstar"] :].dropna(subset=list(columns))
        return None if known.empty else known.iloc[-1]


def forecasters(estimates: Sequence[Estimate]) -> list[Estimate]:
    return [each for each in estimates if isinstance(method_of(each), Forecasts)]


def rates_of(
    assessed: Sequence[Estimate],
    leading: Estimate | None,
    extra: Estimate | None,
    quarter: pd.Period,
) -> Rates:
    """Return the rates up to a quarter, from the lead's data if it has read any.

    `extra` is an estimate that only forecasts.
    """
    estimates = list(filter(None, [leading, *assessed, extra]))
    tables = [(each, observed_rates.policy_table(each, method_of(each))) for each in estimates]
    source, data = min(
        tables, key=lambda pair: ("interest" not in pair[1], "short_rate" not in pair[1])
    )
    quarters = pd.period_range(min(data.index[0], quarter), quarter)
    if "interest" in data:
        interest = data["interest"]
        policy_rate = as_quoted(interest, source)
    else:
        interest = policy_rate = observed_rates.short_rate(data)

    credible = [each for each in forecasters(estimates) if each.is_credible]
    forecaster = min(credible, key=lambda each: "world" not in each.quantities, default=None)
    # Only an estimate that has read inflation has checked the user's forecast against it.
    checked = [each for each in estimates if "inflation" in each.data] or estimates
    given = max((each.policy.forecast[:quarter] for each in checked), key=len)
    expected = pd.DataFrame({"expected_inflation": given, "expected_se": 0.0}).reindex(quarters)
    if forecaster:
        expected = expected.fillna(_expectations(forecaster))
    columns = {
        "policy_rate": policy_rate,
        "interest": interest,
        "past_inflation": observed_rates.inflation(data),
    }
    return Rates(
        expected.assign(**columns),
        source,
        "interest" not in data or source.policy.is_compounded is not None,
        forecaster,
        given.index,
    )


def as_quoted(interest: Any, source: Estimate) -> Any:
    """Return rates in the unit of an estimate's `interest` as they would be quoted."""
    return quoted_rate(interest) if source.policy.is_compounded else interest


def _expectations(result: Estimate) -> pd.DataFrame:
    method = method_of(result)
    assert isinstance(method, Forecasts)
    series = result.series
    errors = series.get("se_expected_inflation", method.expectation_error(result))
    columns = {"expected_inflation": series["expected_inflation_two_sided"], "expected_se": errors}
    return pd.DataFrame(columns, dtype=float)
