"""The stance of policy, on the inflation that people expect.

    real rate = interest - expected inflation
    P(tight)  = the mean, over the estimates that count, of Phi((real rate - r*) / s)
    s^2       = the variance of r* + that of expected inflation, which is zero if the user gave it

The real rate on past inflation is right for estimating HLW's model, but is late at every turn.
"""

import math
from collections.abc import Sequence
from statistics import NormalDist, mean

import numpy as np
import pandas as pd

from rstar.assessment.candidates import is_imposed
from rstar.assessment.policy_records import Call, PolicyRate, Stance
from rstar.assessment.rates import Rates
from rstar.assessment.record import Lead, Opinion
from rstar.models.base.result import Z68, Z90, Estimate

TIGHT = 0.7  # the least probability at which policy is called tight
LOOSE = 0.3
VISIBLE = 0.05  # points; less rounds to nothing


def policy_rate(rates: Rates) -> PolicyRate | None:
    if (row := rates.last_with("policy_rate")) is None:
        return None
    return PolicyRate(
        quarter=str(row.name), value=row["policy_rate"], is_as_quoted=rates.is_as_quoted
    )


def latest_stance(rates: Rates, lead: Lead, opinions: Sequence[Opinion]) -> Stance | None:
    """Return the stance, or None without recent data. An imposed r* gives no call."""
    if (row := rates.last_with("interest", "expected_inflation")) is None:
        return None
    real_rate = row["interest"] - row["expected_inflation"]
    probabilities = {
        each.model: _probability(real_rate - each.rstar, math.hypot(each.se, row["expected_se"]))
        for each in opinions
        if each.counts and each.rstar is not None and each.se is not None and not lead.is_imposed
    }
    probability = mean(probabilities.values()) if probabilities else None
    side = real_rate - lead.value
    if abs(side) < VISIBLE and probability is not None:
        side = probability - 0.5
    past_real_rate = row["interest"] - row["past_inflation"]
    has_past = pd.notna(past_real_rate)
    is_given = row.name in rates.given
    return Stance(
        quarter=str(row.name),
        policy_rate=row["policy_rate"],
        interest=row["interest"],
        expected_inflation=row["expected_inflation"],
        expected_by=rates.forecaster.model if rates.forecaster and not is_given else None,
        forecast_ends=None if is_given or rates.given.empty else str(rates.given[-1]),
        real_rate=real_rate,
        neutral_rate=lead.value + row["expected_inflation"],
        value=real_rate - lead.value,
        probability_tight=probability,
        probabilities=probabilities,
        call=None if probability is None else call_at(probability),
        calls={model: call_at(each) for model, each in probabilities.items()},
        past_inflation=row["past_inflation"] if has_past else None,
        past_real_rate=past_real_rate if has_past else None,
        past_points_the_other_way=bool(np.sign(side) * (past_real_rate - lead.value) < -VISIBLE),
    )


def call_at(probability: float) -> Call:
    if probability >= TIGHT:
        return "tight"
    return "loose" if probability <= LOOSE else "too close to call"


def stance_path(rates: Rates, result: Estimate) -> pd.DataFrame:
    """Return the rates by quarter, and the real rate less an estimate's two-sided r*."""
    table = rates.table.reindex(result.series.index).assign(rstar=result.series["rstar_two_sided"])
    table["real_rate"] = table["interest"] - table["expected_inflation"]
    table["past_real_rate"] = table["interest"] - table["past_inflation"]
    table["stance"] = table["real_rate"] - table["rstar"]
    if "se_rstar" in result.series and not is_imposed(result, "rstar"):
        se = np.hypot(result.series["se_rstar"], table["expected_se"])
        for level, score in {68: Z68, 90: Z90}.items():
            table[f"band_{level}_low"] = table["stance"] - score * se
            table[f"band_{level}_high"] = table["stance"] + score * se
    return table


def _probability(distance: float, se: float) -> float:
    return NormalDist().cdf(distance / se) if se else float(distance > 0)
