"""The long-run nominal neutral rate, and the stance on past inflation, which scripts may read.

neutral rate = r* + the inflation target, or else the model's expected inflation
stance       = the model's own real rate - r*
P(tight)     = P(r* < that real rate), which is taken as known
"""

from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from rstar.assessment.candidates import is_imposed
from rstar.assessment.policy_records import NeutralRate, PastStance
from rstar.assessment.ranges import BEHIND
from rstar.assessment.record import Lead
from rstar.models.base.observed_rates import expected_inflation, observed_real_rate
from rstar.models.base.result import Estimate
from rstar.models.registry import method_of

_BANDS_EDGES = [0.05, 0.16, 0.5, 0.84, 0.95]


def neutral_rate(result: Estimate, lead: Lead, target: float | None) -> NeutralRate | None:
    """Return r* plus the target or expected inflation, or None if neither is known."""
    if (inflation := target) is None:
        known = _recent(expected_inflation(result, method_of(result)))
        if known.empty:
            return None
        inflation = float(known.iloc[-1])
    band = lead.band_68
    return NeutralRate(
        value=lead.value + inflation,
        inflation=inflation,
        basis="expected inflation" if target is None else "inflation target",
        band_68=band and (band[0] + inflation, band[1] + inflation),
    )


def latest_stance(result: Estimate) -> PastStance | None:
    """Return the latest stance, or None if the data have no recent real rate."""
    known = _recent(stance_path(result))
    if known.empty:
        return None
    quarter, value = known.index[-1], known["stance"].iloc[-1]
    return PastStance(
        quarter=str(quarter),
        value=value,
        real_rate=known["real_rate"].iloc[-1],
        probability_tight=probability_tight(result, quarter),
    )


def stance_path(result: Estimate) -> pd.DataFrame:
    """Return the stance by quarter against two-sided r*, with the bands that may be quoted."""
    rate = real_rate(result)
    columns = {"real_rate": rate, "stance": rate - result.series["rstar_two_sided"]}
    for level in () if is_imposed(result, "rstar") else (68, 90):
        if band := result.band("rstar", level):
            columns[f"band_{level}_low"] = rate - band[1]
            columns[f"band_{level}_high"] = rate - band[0]
    return pd.DataFrame(columns)


def real_rate(result: Estimate) -> pd.Series:
    return observed_real_rate(result, method_of(result))


def probability_tight(result: Estimate, quarter: pd.Period) -> float | None:
    """Return the probability that r* is below the real rate; None without bands or if imposed.

    It agrees with the bands: their edges are joined by straight lines in normal scores, which is
    exact for a normal band and follows the skew of a posterior's percentiles.
    """
    inner, outer = result.band("rstar", 68), result.band("rstar", 90)
    if inner is None or outer is None or is_imposed(result, "rstar"):
        return None
    edges = (outer[0], inner[0], result.series["rstar_two_sided"], inner[1], outer[1])
    distances = np.array([edge[quarter] for edge in edges]) - real_rate(result)[quarter]
    scores = [NormalDist().inv_cdf(edge) for edge in _BANDS_EDGES]
    i = int(np.clip(np.searchsorted(distances, 0), 1, len(scores) - 1))  # extrapolate at the ends
    if not distances[i] > distances[i - 1]:  # r* is known for certain
        return float(distances[2] < 0)
    slope = (scores[i] - scores[i - 1]) / (distances[i] - distances[i - 1])
    return NormalDist().cdf(scores[i] - slope * distances[i])


def _recent(path: pd.Series | pd.DataFrame) -> Any:
    """Return the known rows at the end, where a ragged edge may have left the last ones blank."""
    return path.iloc[-1 - BEHIND["rstar"] :].dropna()
