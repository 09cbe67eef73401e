"""Why a part of an assessment is missing, each as a clause that can be read aloud."""

from rstar.assessment.change_since import start_of
from rstar.assessment.rates import Rates
from rstar.assessment.record import Assessment, History, Lead

PARTS = (
    "lead", "policy_rate", "neutral_rate", "stance", "past_stance", "since", "change", "outlook",
    "rules",
)  # fmt: skip
NO_RATE = "the data have no recent interest rate"
NO_TARGET = "no inflation target is known"


def why_left_out(a: Assessment, history: History, rates: Rates) -> dict[str, str]:
    """Return the reason for each part that is None, and for each figure that a part lacks."""
    reasons = {part: _why(part, a, history, rates) for part in PARTS if getattr(a, part) is None}
    is_imposed = a.lead and a.lead.is_imposed
    if a.stance and a.stance.call is None:
        why = "an imposed r* has no band" if is_imposed else "no estimate that counts has a band"
        reasons["stance.probability_tight"] = why
    if a.since and a.since.se is None:
        reasons["since.se"] = "this estimate has no band for a change"
    if a.since and a.since.global_part is None:
        reasons["since.global_part"] = (
            "no estimate that counts uses other economies' data for those years"
        )
    return reasons


def _why(part: str, a: Assessment, history: History, rates: Rates) -> str:
    lead = a.lead
    if part == "policy_rate":
        return NO_RATE
    if lead is None:
        return "no estimate counts" if part == "lead" else "there is no figure for r*"
    if part == "change":
        return _why_no_change(lead, history)
    if lead.rstar is None:
        return "this method estimates no r*"
    if part == "since" and lead.is_imposed:
        return "an imposed r* pulls the earlier estimates with it"
    if part == "since":
        return f"the estimate has no value for {start_of(lead, a.economy.since)} to compare with"
    if part == "neutral_rate":
        return f"{NO_TARGET}, and the data give no expected inflation"
    if part == "rules" and a.economy.inflation_target is None:
        return NO_TARGET
    if a.policy_rate is None:
        return NO_RATE
    if part == "rules" and rates.last_with("policy_rate", "past_inflation") is not None:
        return "no estimate has an output gap that can be quoted for this quarter"
    if part in ("rules", "past_stance"):
        return "the data have no recent real rate"
    return f"there is no credible forecast of {'inflation' if part == 'stance' else 'the rate'}"


def _why_no_change(lead: Lead, history: History) -> str:
    if lead.model not in history.changes:
        return history.why_no_change.get(lead.model, "there is no earlier release to compare with")
    if history.changes[lead.model]:
        return "the earlier estimate was not credible"
    return "the last release cannot be compared"
