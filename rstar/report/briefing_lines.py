"""An assessment in five lines, which open the report and the mail, and as JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rstar.assessment.record import Assessment, Flag, Lead, Range
from rstar.models.names import label, plain
from rstar.report.sentences import ranked, upper_first

CAUSES = 3  # that are read aloud


@dataclass(frozen=True)
class Point:
    key: str  # in JSON
    heading: str
    sentence: str
    figure: str | None = None  # in large type on the page
    values: Mapping[str, Any] = field(default_factory=dict)  # none if it is left out

    def record(self) -> dict[str, Any]:
        return dict(self.values) or {"left_out": self.sentence}


def points(a: Assessment) -> list[Point]:
    return [_estimate(a), _neutral_rate(a), _stance(a), _change(a), _other_methods(a)]


def lines(a: Assessment) -> list[str]:
    return [point.sentence for point in points(a)]


def briefing_record(a: Assessment) -> dict[str, Any]:
    """Return the key `briefing` of `update --json`."""
    return {"lines": lines(a), **{point.key: point.record() for point in points(a)}}


def assessment_record(a: Assessment) -> dict[str, Any]:
    """Return the key `assessment` of `update --json`, release.json and compare.json."""
    return {"lines": lines(a), **a.model_dump(mode="json")}


def verdict_record(a: Assessment) -> dict[str, Any]:
    """Return the headline's verdict, and under `quoted` the estimate that leads in its place."""
    other = a.substitute
    quoted = {"quoted": {"model": other.model, **other.record()}} if other else {}
    return {"verdict": a.headline.verdict, "reason": a.headline.reason, **quoted}


def quotation(lead: Lead) -> str:
    """Return a sentence that quotes the lead by its model's name."""
    return f"By {lead.model}, which is {lead.verdict}, {lead.in_words()}."


def flag_sentences(a: Assessment) -> list[str]:
    """Return the key `flags` of `update --json` and release.json."""
    return list(dict.fromkeys(flag.sentence for flag in a.flags))


def flag_in_words(flag: Flag) -> str:
    return f"From the release {flag.release}: {flag.sentence}" if flag.release else flag.sentence


def why_not_the_headline(a: Assessment) -> str:
    """Return why the headline does not lead, with its own figure if another estimate does."""
    headline = a.headline
    if headline.verdict == "not credible":
        return f"{headline.model} is not credible. {headline.reason}"
    opinion = a.opinion(headline.model)
    why = "is weak" if opinion.counts else f"does not count ({opinion.reason})"
    if a.lead is None or opinion.rstar is None:
        return f"{headline.model} {why}."
    return f"{headline.model} gives {opinion.rstar:z.2f}, but {why}."


def doubt_on_stance(a: Assessment) -> str | None:
    """Return why the stance and the nominal neutral rate point different ways, if they do."""
    if a.stance is None or (rate := a.stance.contrary_rate) is None:
        return None
    side, far = ("below", "low") if a.stance.value > 0 else ("above", "high")
    return (
        f"The stance rests on recent inflation, and is wrong if inflation does not stay so {far}: "
        f"the interest rate of {rate:z.2f} percent is {side} the nominal neutral rate."
    )


def _estimate(a: Assessment) -> Point:
    lead = a.lead
    if lead is None:
        rest = "No other model gives an estimate that counts."
        if compared := [each.model for each in a.methods if each.counts]:
            rest = f"Only the comparison has run {listed(compared)}, so no estimate leads."
        return Point("estimate", label(a.quantity), f"{why_not_the_headline(a)} {rest}")
    heading = label(lead.quantity)
    band = "a 68% band of {:z.2f} to {:z.2f}".format(*lead.band_68) if lead.band_68 else "no band"
    said = f"{name_of(lead)} is {lead.value:z.2f} percent in {lead.quarter}, with {band}"
    remarks = [lead.reason] if lead.verdict == "weak" else []
    if lead.has_judgement and not lead.is_imposed:
        remarks.append("It rests in part on judgement.")
    if lead.is_imposed:
        heading += ", imposed"
        said = f"{name_of(lead)} was imposed at {lead.value:z.2f} percent for {lead.quarter}"
        parts = [f"{upper_first(said)}.", f"That is a judgement, not a finding of {lead.model}."]
    elif a.substitute:
        heading += f", by {lead.model}"
        parts = [f"By {lead.model}, which is {lead.verdict}, {said}.", *remarks]
        place = 0 if a.headline.verdict == "not credible" else len(parts)
        parts.insert(place, why_not_the_headline(a))
    else:
        parts = [f"{upper_first(said)}. The verdict on {lead.model} is {lead.verdict}.", *remarks]
    values = {"model": lead.model, **lead.record()}
    return Point("estimate", heading, " ".join(parts), f"{lead.value:z.2f}%", values)


def _neutral_rate(a: Assessment) -> Point:
    key, heading = "nominal_neutral_rate", "Nominal neutral rate"
    lead, rate = a.lead, a.neutral_rate
    if lead is None or rate is None:
        why = a.left_out["neutral_rate"]
        return Point(key, heading, f"No nominal neutral rate is given: {why}.")
    if rate.basis == "inflation target":
        words = f"the inflation target of {rate.inflation:g} percent"
    else:
        words = f"expected inflation of {rate.inflation:z.2f} percent, as the config has no target"
    said = f"the nominal neutral rate is {rate.value:z.2f} percent: {_as_used(lead)} plus {words}."
    values = {"model": lead.model, **rate.model_dump(mode="json", exclude_none=True)}
    return Point(key, heading, _by(a, said), f"{rate.value:z.2f}%", values)


def _stance(a: Assessment) -> Point:
    key, heading = "stance", "Stance"
    lead, stance = a.lead, a.stance
    if lead is None or stance is None:
        return Point(key, heading, f"No stance is given: {a.left_out['stance']}.")
    when = "" if stance.quarter == a.quarter else f" in {stance.quarter}"
    side = "above" if stance.value > 0 else "below"
    distance = f"{abs(stance.value):z.2f} points {side} {_as_used(lead)}"
    sentence = _by(a, f"the real rate of {stance.real_rate:z.2f} percent{when} is {distance}. ")
    if lead.is_imposed:
        sentence += "An imposed r* has no band, so no probability is given."
    elif stance.probability_tight is None:
        sentence += "This run has no bands, so it gives no probability that policy is tight."
    else:
        sentence += f"The probability that policy is tight is {_percent(stance.probability_tight)}."
    sentence = " ".join(filter(None, [sentence, doubt_on_stance(a)]))
    values = {"model": lead.model, **stance.model_dump(exclude={"contrary_rate"})}
    return Point(key, heading, sentence, f"{stance.value:+z.2f}", values)


def _change(a: Assessment) -> Point:
    key, heading = "change", "Change"
    lead, change = a.lead, a.change
    if lead is None or change is None:
        return Point(key, heading, f"No change is given: {a.left_out['change']}.")
    moved = f"{'rose' if change.value > 0 else 'fell'} {abs(change.value):z.2f} points from"
    if abs(change.value) < 0.005:
        reads_the_same = f"{change.old_value:z.2f}" == f"{lead.value:z.2f}"
        moved = "is unchanged from" if reads_the_same else "has barely moved from"
    old = f"{change.old_value:z.2f} for {change.old_quarter}, in {change.since}"
    sentence = _by(a, f"{_as_used(lead)} {moved} {old}.")
    if largest := ranked(change.causes):
        listed = ", ".join(f"{plain(cause)} {size:+z.2f}" for cause, size in largest[:CAUSES])
        which = (
            "cause" if len(largest) == 1 else "causes" if len(largest) <= CAUSES else "main causes"
        )
        sentence += f" The {which}: {listed}."
    elif not change.causes and change.value:
        sentence += " The causes cannot be worked out."
    if change.revises and f"{change.revised_value:z.2f}" != f"{lead.value:z.2f}":
        sentence += f" The last release, {change.revises}, gave {change.revised_value:z.2f}."
    released_keys = {"value", "since", "old_quarter", "old_value", "causes"}
    values = {"model": lead.model, **change.model_dump(include=released_keys)}
    return Point(key, heading, sentence, f"{change.value:+z.2f}", values)


def _other_methods(a: Assessment) -> Point:
    key, heading = "other_methods", "Other methods"
    found = a.ranges.get(a.quantity)
    if found is None:
        return Point(key, heading, f"Methods are not compared on {label(a.quantity)}.")
    own = a.model
    others = [
        f"{value:z.2f} ({dated(found, name)}{', weak' * (a.opinion(name).verdict == 'weak')})"
        for name, value in found.methods.items()
        if name != own
    ]
    unfit = [
        f"{name} ({why})"
        for name, why in found.not_counted.items()
        if name not in (own, a.headline.model)  # the first line has given those
    ]
    rest = f" Not counted: {listed(unfit)}." if unfit else ""
    if not others:
        kind = "a long-run r*" if a.quantity == "rstar" else f"an {label(a.quantity)}"
        if len(a.methods) == 1:
            return Point(key, heading, "There is no other method's estimate of these data.")
        sentence = f"No other method here gives {kind} that counts.{rest}"
        has_others = len(found.methods) + len(found.not_counted) > 1
        values = {"left_out": sentence, **found.record()} if has_others else {}
        return Point(key, heading, sentence, values=values)
    who = "Other methods give" if len(others) > 1 else "One other method gives"
    sentence = f"{who} {listed(others)}."
    figure = f"{found.low:z.2f}%"
    if found.count > 1:
        figure = f"{found.low:z.2f} to {found.high:z.2f}"
        start = f"With {own}, these" if own in found.methods else "These"
        sentence += (
            f" {start} {found.count} have a median of {found.median:z.2f} and a range of {figure}."
        )
    for name in found.methods:
        why = a.opinion(name).why_weak
        if why and name not in (own, a.headline.model):
            sentence += f" Why {name} is weak: {why}"
    return Point(key, heading, sentence + rest, figure, found.record())


def dated(found: Range, method: str) -> str:
    """Return a method's name, with its last quarter if that is an earlier one."""
    return f"{method}, for {found.earlier[method]}" if method in found.earlier else method


def name_of(lead: Lead) -> str:
    if lead.quantity != "rstar":
        return f"the {label(lead.quantity)}" if lead.quantity == "gap" else label(lead.quantity)
    return "r*" if lead.horizon == "long-run" else "short-run r*"


def _as_used(lead: Lead) -> str:
    """Return the lead's name for the lines that rest on it."""
    return f"the imposed {name_of(lead).removeprefix('the ')}" if lead.is_imposed else name_of(lead)


def _by(a: Assessment, words: str) -> str:
    """Return a sentence, which names its model unless that is the headline."""
    return f"By {a.substitute.model}, {words}" if a.substitute else upper_first(words)


def _percent(probability: float) -> str:
    """No model is so sure that 0 or 100 should be read aloud."""
    if 0.01 <= probability <= 0.99:
        return f"{100 * probability:.0f} percent"
    return "over 99 percent" if probability > 0.5 else "under 1 percent"


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
