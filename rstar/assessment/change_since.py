"""Whether r* has risen since an earlier quarter, by today's two-sided estimate of both."""

from collections.abc import Sequence
from statistics import NormalDist

import pandas as pd

from rstar.assessment.record import GlobalPart, Lead, Since
from rstar.models.base.result import CHANGES, Z68, Estimate

USUAL_SPAN = 20  # quarters
FAR = 0.5  # points


def start_of(lead: Lead, asked: str | None) -> pd.Period:
    return pd.Period(asked, "Q") if asked else pd.Period(lead.quarter, "Q") - USUAL_SPAN


def change_since(
    start: pd.Period, lead: Lead, leading: Estimate, counted: Sequence[Estimate]
) -> Since | None:
    """Return the change in r* since `start`, or None if r* is missing then or imposed now."""
    change = _change(leading, "rstar", start)
    if change is None or lead.is_imposed:
        return None
    se = _error(leading, start)
    changes = {each.model: _change(each, "rstar", start, lead.quarter) for each in counted}
    by_model = {model: each for model, each in changes.items() if each is not None}
    return Since(
        quarter=str(start),
        rstar=lead.value - change,
        change=change,
        se=se,
        band_68=(change - Z68 * se, change + Z68 * se) if se else None,
        probability_rose=NormalDist().cdf(change / se) if se else None,
        global_part=next(filter(None, (_global_part(each, start, lead) for each in counted)), None),
        by_model=by_model,
        methods_disagree=any(are_contrary(each, change) for each in by_model.values()),
    )


def are_contrary(one: float, other: float) -> bool:
    """Whether two changes are far apart, and do not clearly go the same way."""
    return abs(one - other) > FAR and round(one, 1) * round(other, 1) <= 0


def _global_part(result: Estimate, start: pd.Period, lead: Lead) -> GlobalPart | None:
    if "world" not in result.quantities:
        return None
    change, world = (_change(result, name, start, lead.quarter) for name in ("rstar", "world"))
    if change is None or world is None:
        return None
    return GlobalPart(model=result.model, change=change, world=world)


def _change(result: Estimate, name: str, start: pd.Period, end: str | None = None) -> float | None:
    path = result.series[f"{name}_two_sided"][:end].dropna()
    return float(path.iloc[-1] - path[start]) if start in path.index[:-1] else None


def _error(result: Estimate, start: pd.Period) -> float | None:
    se = result.tables.get(CHANGES, pd.DataFrame()).get("se_change", {}).get(start)
    return float(se) if se and se > 0 else None
