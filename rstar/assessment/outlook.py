"""Where the policy rate may go, and where three simple rules would put it.

    Taylor (1993)        i = r* + pi + 0.5 (pi - target) + 0.5 gap
    balanced approach    i = r* + pi + 0.5 (pi - target) + gap
    inertial             i = 0.85 i_{t-1} + 0.15 x the balanced approach

pi is inflation over the past year. The last two are as in the Federal Reserve Board's notes on
policy rules. Where the rate was compounded for the models, the prescriptions are converted back.
"""

from collections.abc import Sequence

import pandas as pd

from rstar.assessment.policy_records import Outlook, Rules
from rstar.assessment.rates import Rates, as_quoted
from rstar.findings import LARGE_GAP
from rstar.models.base.interfaces import Forecasts
from rstar.models.base.result import Estimate, ignored_quarters
from rstar.models.registry import method_of

AHEAD = 12  # quarters
INERTIA = 0.85
_FAN = {"interest": "rate", **{f"interest_p{n:02}": f"p{n:02}" for n in (5, 16, 84, 95)}}


def fan(result: Estimate) -> pd.DataFrame:
    """Return the forecast of the policy rate as it is quoted, as `rate` and its percentiles."""
    table = result.tables["forecast"]
    return pd.DataFrame({new: as_quoted(table[old], result) for old, new in _FAN.items()})


def outlook_of(result: Estimate | None) -> Outlook | None:
    table = result.tables.get("forecast") if result else None
    if result is None or table is None or len(table) < AHEAD or _FAN.keys() - {*table}:
        return None  # a saved table may have been edited
    method = method_of(result)
    assert isinstance(method, Forecasts)
    row = fan(result).iloc[AHEAD - 1]
    return Outlook(
        model=result.model,
        quarter=str(row.name),
        rate=row["rate"],
        band_68=(row["p16"], row["p84"]),
        record=method.forecast_record,
    )


def rules_of(
    rates: Rates, rstar: float, target: float, with_gaps: Sequence[Estimate]
) -> Rules | None:
    """Return the prescriptions on the first of these gaps that can be quoted, if any can."""
    if (row := rates.last_with("policy_rate", "past_inflation")) is None:
        return None
    quarter = row.name
    result = next((each for each in with_gaps if _has_a_gap_to_quote(each, quarter)), None)
    if result is None:
        return None
    gap = result.series["gap_two_sided"][quarter]
    previous = rates.table["policy_rate"].dropna().get(quarter - 1)

    def prescribed(pi: float) -> dict[str, float]:
        if pd.isna(pi):
            return {}
        taylor = rstar + pi + 0.5 * (pi - target) + 0.5 * gap
        rules = {"taylor": taylor, "balanced": taylor + 0.5 * gap}
        quoted = {name: as_quoted(rate, rates.source) for name, rate in rules.items()}
        if previous is not None:
            quoted["inertial"] = INERTIA * previous + (1 - INERTIA) * quoted["balanced"]
        return quoted

    return Rules(
        quarter=str(quarter),
        policy_rate=row["policy_rate"],
        inflation=row["past_inflation"],
        gap=gap,
        gap_model=result.model,
        gap_se=result.series.loc[quarter].get("se_gap"),
        previous_rate=previous,
        rates=prescribed(row["past_inflation"]),
        rates_on_expected_inflation=prescribed(row["expected_inflation"]),
    )


def _has_a_gap_to_quote(result: Estimate, quarter: pd.Period) -> bool:
    return (
        pd.notna(result.series["gap_two_sided"].get(quarter))
        and quarter not in ignored_quarters(result)
        and all(finding.code != LARGE_GAP for finding in result.findings)
    )
