"""The one function that decides what is said about an economy. It reads and writes nothing."""

from collections.abc import Sequence

import pandas as pd

from rstar.assessment import stance
from rstar.assessment.candidates import Candidates
from rstar.assessment.flags import all_flags, is_news
from rstar.assessment.lead import choose_lead, lead_of
from rstar.assessment.ranges import opinions, range_of
from rstar.assessment.record import Assessment, EconomyFacts, Headline, History, Lead
from rstar.models.result import Estimate


def assess(
    estimates: Sequence[Estimate],
    economy: EconomyFacts,
    history: History | None = None,
    compared: Candidates | None = None,
) -> Assessment:
    """Return the assessment of estimates of the same data: the headline, then the config's order.

    `compared` are further estimates, as `compare` keeps them. They may count, but cannot lead.
    """
    history = history or History()
    first = estimates[0]
    candidates = (compared or Candidates()).with_estimates(estimates)
    quarter = first.series.index[-1]
    counted = range_of(candidates, "rstar", quarter).methods
    leading = choose_lead(estimates, counted, economy.headline_is_chosen)
    if leading:
        quarter = max(quarter, leading.series.index[-1])

    lead = lead_of(leading) if leading else None
    neutral_rate = latest_stance = None
    if leading and lead and lead.rstar is not None:
        neutral_rate = stance.neutral_rate(leading, lead, economy.inflation_target)
        latest_stance = stance.latest_stance(leading, neutral_rate)
    change = history.changes.get(lead.model) if lead else None
    if change and change.old_verdict == "not credible":
        change = None
    parts = {"lead": lead, "neutral_rate": neutral_rate, "stance": latest_stance, "change": change}

    assessment = Assessment(
        economy=economy,
        quarter=str(quarter),
        headline=Headline(
            model=first.model,
            quantity=first.headline_quantity,
            verdict=first.verdict,
            reason=first.reason,
        ),
        lead=lead,
        methods=tuple(opinions(candidates, range_of(candidates, "rstar", quarter))),
        ranges={name: range_of(candidates, name, quarter) for name in candidates.quantities},
        real_rate=latest_stance.real_rate if latest_stance else _last_real_rate(first),
        neutral_rate=neutral_rate,
        stance=latest_stance,
        change=change,
        left_out={
            key: _why_left_out(key, first, lead, history) for key, part in parts.items() if not part
        },
    )
    assessment = assessment.model_copy(update={"flags": all_flags(assessment, estimates, history)})
    return assessment.model_copy(update={"is_news": is_news(assessment, history.last)})


def _last_real_rate(result: Estimate) -> float | None:
    rate = stance.real_rate(result).iloc[-1]
    return None if pd.isna(rate) else rate


def _why_left_out(part: str, headline: Estimate, lead: Lead | None, history: History) -> str:
    if lead is None:
        fault = "does not count" if headline.is_credible else "is not credible"
        return (
            "no estimate counts"
            if part == "lead"
            else f"it would rest on {headline.model}, which {fault}"
        )
    if part == "change":
        if lead.model not in history.changes:
            usual = f"there is no earlier release of {lead.model} to compare with"
            return history.why_no_change.get(lead.model, usual)
        if change := history.changes[lead.model]:
            return f"in {change.since}, {lead.model} was not credible"
        return "the last release cannot be compared"
    if lead.rstar is None:
        return f"{lead.model} estimates no r*"
    if part == "stance":
        return "the data have no recent real rate"
    return "the config has no inflation_target, and the data give no expected inflation"
