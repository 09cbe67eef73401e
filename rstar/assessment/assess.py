"""The one function that decides what is said about an economy. It reads and writes nothing."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from rstar.assessment import change_since, past_stance, stance
from rstar.assessment.candidates import Candidates
from rstar.assessment.flags import all_flags, is_news
from rstar.assessment.lead import choose_lead, lead_of
from rstar.assessment.outlook import outlook_of, rules_of
from rstar.assessment.ranges import opinions, range_of
from rstar.assessment.rates import Rates, rates_of
from rstar.assessment.reasons import why_left_out
from rstar.assessment.record import (
    Assessment,
    EconomyFacts,
    Headline,
    History,
    Lead,
    Opinion,
    Range,
)
from rstar.models.base.result import Estimate


def assess(
    estimates: Sequence[Estimate],
    economy: EconomyFacts,
    history: History | None = None,
    compared: Candidates | None = None,
    forecaster: Estimate | None = None,
) -> Assessment:
    """Return the assessment of estimates of the same data: the headline, then the config's order.

    `compared` are further estimates, as `compare` keeps them. They may count, but cannot lead.
    `forecaster` gives expected inflation and the outlook if no estimate does, and never counts.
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
    ranges = {name: range_of(candidates, name, quarter) for name in candidates.quantities}
    methods = tuple(opinions(candidates, range_of(candidates, "rstar", quarter)))
    in_order = sorted(estimates, key=lambda each: each is not leading)
    rates = rates_of(estimates, leading, forecaster, quarter)
    change = history.changes.get(lead.model) if lead else None
    parts: dict[str, Any] = {
        "lead": lead,
        "policy_rate": stance.policy_rate(rates),
        "change": None if change and change.old_verdict == "not credible" else change,
    }
    if lead and lead.rstar is not None:
        parts |= _parts_from_rstar(lead, in_order, methods, ranges, rates, economy)
    past = parts.get("past_stance")
    lead_range = ranges.get(in_order[0].headline_quantity)
    quoted = [in_order[0].model, *(lead_range.methods if lead_range else ())]
    stand_ins = (clause for name in quoted for clause in candidates.entries[name].stand_ins)

    assessment = Assessment(
        economy=economy,
        quarter=str(quarter),
        headline=Headline(
            model=first.model,
            quantity=first.headline_quantity,
            verdict=first.verdict,
            reason=first.reason,
        ),
        methods=methods,
        ranges=ranges,
        real_rate=past.real_rate if past else _last_real_rate(first),
        stand_ins=tuple(dict.fromkeys(stand_ins)),
        **parts,
    )
    more = {
        "left_out": why_left_out(assessment, history, rates),
        "flags": all_flags(assessment, estimates, history),
    }
    assessment = assessment.model_copy(update=more)
    return assessment.model_copy(update={"is_news": is_news(assessment, history.last)})


def _parts_from_rstar(
    lead: Lead,
    estimates: Sequence[Estimate],
    methods: Sequence[Opinion],
    ranges: dict[str, Range],
    rates: Rates,
    economy: EconomyFacts,
) -> dict[str, Any]:
    """Return the parts that need the lead's r*. The lead's estimate comes first."""

    def counting(quantity: str) -> list[Estimate]:
        models = ranges[quantity].methods if quantity in ranges else {}
        return [each for each in estimates if each.model in models]

    leading = estimates[0]
    target = economy.inflation_target
    start = change_since.start_of(lead, economy.since)
    with_gaps = sorted(
        counting("gap"), key=lambda each: each is not leading and each.verdict != "sound"
    )
    return {
        "neutral_rate": past_stance.neutral_rate(leading, lead, target),
        "past_stance": past_stance.latest_stance(leading),
        "stance": stance.latest_stance(rates, lead, methods),
        "since": change_since.change_since(start, lead, leading, counting("rstar")),
        "outlook": outlook_of(rates.forecaster),
        "rules": None if target is None else rules_of(rates, lead.value, target, with_gaps),
    }


def _last_real_rate(result: Estimate) -> float | None:
    rate = past_stance.real_rate(result).iloc[-1]
    return None if pd.isna(rate) else rate
