"""An assessment in five lines, which open the report and the mail.

They are read aloud, so they have one decimal, and no parameter, option or code. A method is named
by what it uses.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from rstar.assessment.record import Assessment, Lead, Opinion, Since
from rstar.models.base.names import label
from rstar.report import change_lines, policy_lines
from rstar.report.sentences import counted, signed, upper_first

MOST_NAMED = 2  # estimates that do not count. The page lists them all


@dataclass(frozen=True)
class Point:
    heading: str
    figure: str | None  # in large type on the page
    sentence: str


def points(a: Assessment) -> list[Point]:
    """Return the five lines. Scripts rely on their order."""
    lead = a.lead
    stance = a.stance
    since = a.since
    range_ = a.ranges.get(a.quantity)
    spread = None
    if range_ and range_.count > 1:
        ends = dict.fromkeys(f"{end:z.1f}" for end in (range_.low, range_.high))
        spread = " to ".join(ends) + "%"
    is_imposed = lead is not None and lead.is_imposed
    rate = a.policy_rate
    return [
        Point(
            label(a.quantity) + ", imposed" * is_imposed,
            f"{lead.value:z.1f}%" if lead else None,
            " ".join(_estimate(a)),
        ),
        Point(
            "Policy rate", f"{rate.value:z.1f}%" if rate else None, " ".join(policy_lines.rates(a))
        ),
        Point(
            "Stance",
            upper_first(stance.call) if stance and stance.call else None,
            " ".join(policy_lines.stance(a)),
        ),
        Point(
            f"Change since {since.quarter}" if since else "Change",
            _change_figure(since) if since else None,
            " ".join(change_lines.change(a)),
        ),
        Point("Methods", spread, " ".join(_methods(a))),
    ]


def lines(a: Assessment) -> list[str]:
    return [point.sentence for point in points(a)]


def _change_figure(since: Since) -> str:
    if not since.methods_disagree:
        return signed(since.change)
    changes = [since.change, *since.by_model.values()]
    return f"{signed(min(changes))} or {signed(max(changes))}"


def name_of(lead: Lead) -> str:
    if lead.quantity != "rstar":
        return f"the {label(lead.quantity)}" if lead.quantity == "gap" else label(lead.quantity)
    return "r*" if lead.horizon == "long-run" else "short-run r*"


def _estimate(a: Assessment) -> Iterator[str]:
    lead = a.lead
    opinion = a.opinion(a.model)
    if lead is None:
        yield f"There is no figure for {'the ' * (a.quantity == 'gap')}{label(a.quantity)}."
        yield _not_counted(opinion)
        if any(each.counts for each in a.methods):
            yield "Those that count were run only for a comparison, so none of them leads."
        return
    name = upper_first(name_of(lead))
    if lead.is_imposed:
        yield f"{name} was imposed at {lead.value:z.1f} percent for {lead.quarter}."
        yield "That is a judgement, and not a finding."
    else:
        band = (
            "a 68% band of {:z.1f} to {:z.1f}".format(*lead.band_68) if lead.band_68 else "no band"
        )
        yield f"{name} is {lead.value:z.1f} percent in {lead.quarter}, with {band}."
        if lead.verdict == "weak":
            yield f"That is the estimate {opinion.source}, which is weak: {opinion.fault}."
        else:
            yield f"That is the estimate {opinion.source}, which passed rstar's checks."
        if lead.rstar is not None and not opinion.counts:
            why = f", since {opinion.fault}" if opinion.fault and lead.verdict != "weak" else ""
            yield f"It was chosen to lead, but does not count{why}."
        if a.substitute and a.economy.headline_is_chosen:
            yield "It takes the place of the one that was chosen, which is not credible."
        if lead.has_judgement:
            yield "It rests in part on judgement."
    if (range_ := a.ranges.get(a.quantity)) and range_.count > 1:
        low, high = (f"{end:z.1f}" for end in (range_.low, range_.high))
        give = f"agree on {low}" if low == high else f"range from {low} to {high}"
        yield f"The {counted(range_.count)} methods that count {give}."


def _not_counted(opinion: Opinion) -> str:
    state = "is not credible" if opinion.verdict == "not credible" else "does not count"
    return f"The estimate {opinion.source} {state}{f': {opinion.fault}' if opinion.fault else ''}."


def _methods(a: Assessment) -> Iterator[str]:
    range_ = a.ranges.get(a.quantity)
    values = (
        {name: value for name, value in range_.methods.items() if name != a.model} if range_ else {}
    )
    for name, value in values.items():
        other = a.opinion(name)
        when = f" for {range_.earlier[name]}" if range_ and name in range_.earlier else ""
        weak = f", but is weak: {other.fault}" if other.verdict == "weak" else ""
        is_new = other.is_unrefereed and not a.opinion(a.model).is_unrefereed
        whose = "rstar's own" if is_new else "The"
        yield f"{whose} estimate {other.source} is {value:z.1f} percent{when}{weak}."
    unfit = [a.opinion(name) for name in (range_.not_counted if range_ else ()) if name != a.model]
    named = [each for each in unfit if len(unfit) <= MOST_NAMED or each.model == a.headline.model]
    yield from map(_not_counted, named)
    if rest := len(unfit) - len(named):
        yield f"{upper_first(counted(rest))} {'more' if named else 'other'} methods do not count."
    if not values and not unfit:
        yield "There is no other method's estimate of these data."
    if (given := a.economy.bank_range) and (band := a.economy.real_bank_range):
        real = "{:zg} to {:zg} in real terms".format(*band)
        figures = f"{given.low:zg} to {given.high:zg}, or {real}," if given.nominal else real
        yield f"The bank's own range of {figures} is not counted."
    if clauses := list(_caveats(a)):
        yield f"{upper_first('; '.join(clauses))}."


def _caveats(a: Assessment) -> Iterator[str]:
    """Yield a clause on rstar's own unrefereed methods, and one on each substituted series."""
    range_ = a.ranges.get(a.quantity)
    counting = range_.methods if range_ else {}
    quoted = [
        each for each in a.methods if each.model in counting or (a.lead and each.model == a.model)
    ]
    ours = [each for each in quoted if each.is_unrefereed]
    group = "methods that count" if len(quoted) == len(counting) else "methods quoted"
    if ours:
        which = f"the estimate {ours[0].source}"
        if len(ours) == len(quoted) > 1:
            which = f"{'both' if len(ours) == 2 else 'all'} {group}"
        elif len(ours) > 1:
            which = f"{counted(len(ours))} of the {group}"
        yield f"{which} {'are' if len(ours) > 1 else 'is'} rstar's own and unrefereed"
    if a.stance and a.stance.expected_by:
        survey = "a survey of expected inflation"
        if a.stance.forecast_ends:
            survey = f"the table's forecast of inflation, which ends in {a.stance.forecast_ends}"
        yield f"{'a' if ours else 'an unrefereed'} statistical forecast stands in for {survey}"
    yield from a.stand_ins if a.lead else ()
