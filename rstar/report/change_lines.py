"""The briefing's line on change: over some years, and since the last quarter."""

from collections.abc import Iterator

from rstar.assessment.record import Assessment, Change, Lead, Since
from rstar.assessment.since import are_contrary
from rstar.assessment.stance import LOOSE, TIGHT, VISIBLE
from rstar.models.names import label, spoken_cause, with_real_rate
from rstar.report.sentences import in_percent, listed, ranked, signed

CAUSES = 3  # that are read aloud
SURE = 0.95  # a probability that needs no "probably"


def change(a: Assessment) -> Iterator[str]:
    if a.lead is None:
        yield f"No change is given: {a.left_out['change']}."
        return
    if a.since:
        yield _over_the_years(a, a.since)
        yield from _by_other_methods(a, a.since)
    elif a.lead.rstar is not None:
        yield f"No change over the years is given: {a.left_out['since']}."
    if a.change:
        yield from _in_the_quarter(a.lead, a.change)
    else:
        yield f"No change on the quarter is given: {a.left_out['change']}."


def _over_the_years(a: Assessment, since: Since) -> str:
    chance = since.probability_rose
    size = f"{signed(since.change)} points"
    if chance is None or since.band_68 is None:
        return f"Since {since.quarter} the change in r* is {size}, but {a.left_out['since.se']}."
    if LOOSE < chance < TIGHT:
        verdict = "has not clearly moved"
        chance = min(max(chance, 0.31), 0.69)
    else:
        doubt = "probably " * (max(chance, 1 - chance) < SURE)
        verdict = f"has {doubt}{'risen' if chance > 0.5 else 'fallen'}"
    start = f"Since {since.quarter}, r* {verdict}: the change is"
    if since.methods_disagree:
        start = (
            f"The methods disagree on whether r* has risen since {since.quarter}. By the estimate "
            "quoted, the change is"
        )
    low, high = since.band_68
    return (
        f"{start} {size}, with a 68% band of {low:z.1f} to {high:z.1f}, and the probability of a "
        f"rise is {in_percent(chance)}."
    )


def _by_other_methods(a: Assessment, since: Since) -> Iterator[str]:
    """Say how much of the change is global, and give any other change that runs the other way."""
    part = since.global_part
    for model, size in since.by_model.items():
        is_contrary = are_contrary(size, since.change)
        said = f"By the estimate {a.opinion(model).source}, it is {signed(size)}"
        if part and model == part.model:
            domestic = round(size, 1) - round(part.world, 1)  # so that they add up as printed
            split = f"{signed(part.world)} is global and {signed(domestic)} domestic"
            yield f"Of that, {split}." if model == a.model else f"{said}, of which {split}."
        elif is_contrary:
            yield f"{said}."
    if part is None:
        yield "How much is global cannot be said without an estimate that uses other economies."


def _in_the_quarter(lead: Lead, change: Change) -> Iterator[str]:
    name = "r*" if lead.rstar is not None else f"the {label(lead.quantity)}"
    when = f"the estimate for {change.old_quarter}"
    if change.old_quarter == lead.quarter:
        when = "this quarter's first release"
    moved = "has barely moved"
    if abs(change.value) >= VISIBLE:
        moved = f"has {'risen' if change.value > 0 else 'fallen'} by {abs(change.value):.1f} points"
    said = f"Since {when}, {name} {moved}"
    causes = ranked(with_real_rate(change.causes))
    if visible := [(cause, size) for cause, size in causes[:CAUSES] if abs(size) >= VISIBLE]:
        said += ", with " + listed(
            [f"{signed(size)} from {spoken_cause(cause)}" for cause, size in visible]
        )
    elif causes:
        said += f", and the largest influence was {spoken_cause(causes[0][0])}"
    elif not change.causes and change.value:
        said += ", for causes that cannot be worked out"
    yield f"{said}."
    if change.revised_value is not None and abs(change.revised_value - lead.value) >= VISIBLE:
        yield f"The last release gave {change.revised_value:z.1f}."
