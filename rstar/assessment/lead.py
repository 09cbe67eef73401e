"""Which estimate is quoted first."""

from collections.abc import Collection, Sequence

from rstar.assessment.candidates import Entry, is_imposed
from rstar.assessment.record import Latest, Lead
from rstar.models.base import judgement
from rstar.models.base.result import Estimate
from rstar.models.registry import method_of


def choose_lead(
    estimates: Sequence[Estimate], counted: Collection[str], headline_is_chosen: bool
) -> Estimate | None:
    """Return the first sound estimate that counts, or else the first weak one.

    A headline that the user chose leads unless it is not credible.
    """
    if headline_is_chosen and estimates[0].is_credible:
        return estimates[0]
    eligible = [result for result in estimates if result.model in counted]
    return min(eligible, key=lambda result: result.verdict != "sound", default=None)


def headline_among(estimates: Sequence[Estimate]) -> tuple[Estimate, bool]:
    """Choose a headline when the config's is absent. Also return whether the user chose it.

    The user named every estimate, so the headline counts as chosen only if no other has an r*.
    """

    def rank(result: Estimate) -> tuple[bool, bool, bool]:
        obstacle = Entry.of(result, "saved").obstacle("rstar")
        return "rstar" not in result.quantities, obstacle is not None, result.verdict != "sound"

    return min(estimates, key=rank), sum("rstar" in each.quantities for each in estimates) < 2


def lead_of(result: Estimate) -> Lead:
    method = method_of(result)
    latest = Latest.of(result)
    imposed = is_imposed(result, latest.quantity)
    return Lead(
        **(latest.without_bands() if imposed else latest).model_dump(),
        model=result.model,
        rstar=latest.value if latest.quantity == "rstar" else None,
        horizon=method.horizon(result),
        is_imposed=imposed,
        has_judgement=judgement.is_used(method.settings_of(result), result.series),
    )
