"""The briefing's line on change: over some years, and since the last quarter."""

from collections.abc import Iterator

from rstar.assessment.change_since import are_contrary
from rstar.assessment.record import Assessment, Change, Lead, Opinion, Since
from rstar.assessment.stance import LOOSE, TIGHT, VISIBLE
from rstar.models.base.names import label, spoken_cause, with_real_rate
from rstar.models.base.symptoms import PANDEMIC_YEARS
from rstar.report.sentences import in_percent, listed, ranked, short_of_a_call, signed

CAUSES = 3  # that are read aloud
LARGE = 0.25  # points. The causes of a smaller change would be lost in rounding
SURE = 0.95  # a probability that needs no "probably"


def change(a: Assessment) -> Iterator[str]:
    if a.lead is None:
        yield f"Whether it has moved cannot be said: {a.left_out['change']}."
        return
    if a.since:
        yield from _over_the_years(a, a.since)
        yield from _by_other_methods(a, a.since)
    elif a.lead.rstar is not None:
        yield f"The change over the years is not known: {a.left_out['since']}."
    if a.change:
        yield from _in_the_quarter(a.lead, a.change)
    else:
        yield f"The change on the quarter is not known: {a.left_out['change']}."


def _over_the_years(a: Assessment, since: Since) -> Iterator[str]:
    when = since.quarter
    if int(since.quarter[:4]) in PANDEMIC_YEARS:
        when += ", a quarter of the pandemic"
    size = f"{signed(since.change)} points"
    chance = since.probability_rose
    verdict = "has not clearly moved"
    if chance is None or since.band_68 is None:
        size += f", but {a.left_out['since.se']}"
    else:
        if LOOSE < chance < TIGHT:
            chance = short_of_a_call(chance)
        else:
            doubt = "probably " * (max(chance, 1 - chance) < SURE)
            verdict = f"has {doubt}{'risen' if chance > 0.5 else 'fallen'}"
        low, high = since.band_68
        size += f", with a 68% band of {low:z.1f} to {high:z.1f}"
        size += f", and the probability of a rise is {in_percent(chance)}"
    if since.methods_disagree:
        yield f"The methods disagree on whether r* has risen since {when}."
        yield f"{_attribution(a.opinion(a.model))} the change is {size}."
    elif chance is None:
        yield f"Since {when}, the change in r* is {size}."
    else:
        yield f"Since {when}, r* {verdict}: the change is {size}."


def _by_other_methods(a: Assessment, since: Since) -> Iterator[str]:
    """Yield the global part of the change, and any method's change of the opposite sign."""
    part = since.global_part
    others = sorted(since.by_model.items(), key=lambda each: each[0] != a.model)
    for model, size in others:
        clause = f"{_attribution(a.opinion(model))} it is {signed(size)}"
        if part and model == part.model:
            domestic = round(size, 1) - round(part.world, 1)  # so that they add up as printed
            split = f"{signed(part.world)} is global and {signed(domestic)} domestic"
            yield f"Of that, {split}." if model == a.model else f"{clause}, of which {split}."
        elif are_contrary(size, since.change):
            yield f"{clause}."
    if part is None:
        yield "How much is global cannot be said without an estimate that uses other economies."


def _attribution(opinion: Opinion) -> str:
    caveat = " which follows the markets closely," * opinion.follows_rates
    return f"By the estimate {opinion.source},{caveat}"


def _in_the_quarter(lead: Lead, change: Change) -> Iterator[str]:
    name = "r*" if lead.rstar is not None else f"the {label(lead.quantity)}"
    when = f"the estimate for {change.old_quarter}"
    if change.old_quarter == lead.quarter:
        when = "this quarter's first release"
    moved = "has barely moved"
    if abs(change.value) >= VISIBLE:
        moved = f"has {'risen' if change.value > 0 else 'fallen'} by {abs(change.value):.1f} points"
    yield f"Since {when}, {name} {moved}{_causes_clause(change)}."
    if change.revised_value is not None and abs(change.revised_value - lead.value) >= VISIBLE:
        yield f"The last release gave {change.revised_value:z.1f}."


def _causes_clause(change: Change) -> str:
    causes = ranked(with_real_rate(change.causes))
    if not causes:
        return ", for causes that cannot be worked out" * bool(change.value and not change.causes)
    if abs(change.value) >= LARGE:
        main = [
            (spoken_cause(name), size) for name, size in causes[:CAUSES] if abs(size) >= VISIBLE
        ]
        if abs(rest := change.value - sum(size for _, size in main)) >= VISIBLE:
            main.append(("all else", rest))
        return f", with {listed([f'{signed(size)} from {cause}' for cause, size in main])}"
    if abs(causes[0][1]) >= abs(change.value) + LARGE:
        return ", as larger effects offset each other"
    driver = next((name for name, size in causes if size * change.value > 0), None)
    if driver is None or abs(change.value) < VISIBLE:
        return ""
    return f", mainly because of {spoken_cause(driver)}"
