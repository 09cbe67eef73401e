"""The five lines that open the report and the mail, with the figures in them.

They rest on the headline estimate. If that is not credible they rest on the one that stands in for
it, by name, and if there is none they give the reason in place of a figure.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rstar.models.names import label, plain
from rstar.models.observed import expected_inflation
from rstar.models.registry import method_of
from rstar.models.result import Estimate
from rstar.report import stance
from rstar.report.briefing import Briefing
from rstar.report.headline import Headline
from rstar.report.sentences import ranked, upper_first
from rstar.report.suite import BEHIND, Entry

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


def points(b: Briefing) -> list[Point]:
    return [_estimate(b), _neutral_rate(b), _stance(b), _change(b), _other_methods(b)]


def record(opening: Sequence[Point]) -> dict[str, Any]:
    """Return the lines and their figures as they stand in JSON."""
    return {
        "lines": [point.sentence for point in opening],
        **{point.key: point.record() for point in opening},
    }


def _estimate(b: Briefing) -> Point:
    main, result = b.main, b.quoted
    failure = "" if main.is_credible else f"{main.model} is not credible. {main.reason} "
    if result is None:
        sentence = f"{failure}No other model gives a credible estimate."
        return Point("estimate", label(b.quantity), sentence)
    now = Headline.of(result)
    name = _name(result)
    band = "a 68% band of {:z.2f} to {:z.2f}".format(*now.band_68) if now.band_68 else "no band"
    said = f"{name} is {now.value:z.2f} percent in {now.quarter}, with {band}"
    if result is main:
        sentence = f"{upper_first(said)}. The verdict on {result.model} is {now.verdict}."
    else:
        sentence = f"{failure}By {result.model}, which is {now.verdict}, {said}."
    if now.verdict == "weak":
        sentence += f" {now.reason}"
    heading = label(now.quantity) + ("" if result is main else f", by {result.model}")
    values = {"model": result.model, **now.record()}
    return Point("estimate", heading, sentence, f"{now.value:z.2f}%", values)


def _neutral_rate(b: Briefing) -> Point:
    key, heading = "nominal_neutral_rate", "Nominal neutral rate"
    result = b.policy_basis
    if result is None:
        return Point(key, heading, f"No nominal neutral rate is given: {_lack(b)}.")
    if b.inflation_target is not None:
        basis, inflation = "inflation target", b.inflation_target
        words = f"the inflation target of {inflation:g} percent"
    elif len(known := _recent(expected_inflation(result, method_of(result)))):
        basis, inflation = "expected inflation", float(known.iloc[-1])
        words = f"expected inflation of {inflation:z.2f} percent, as the config has no target"
    else:
        why = "the config has no inflation_target, and the data give no expected inflation"
        return Point(key, heading, f"No nominal neutral rate is given: {why}.")
    now = Headline.of(result, "rstar")
    value = now.value + inflation
    sentence = _by(
        b, f"the nominal neutral rate is {value:z.2f} percent: {_name(result)} plus {words}."
    )
    values = {"model": result.model, "value": value, "inflation": inflation, "basis": basis}
    if now.band_68:
        values["band_68"] = [edge + inflation for edge in now.band_68]
    return Point(key, heading, sentence, f"{value:z.2f}%", values)


def _stance(b: Briefing) -> Point:
    key, heading = "stance", "Stance"
    result = b.policy_basis
    if result is None:
        return Point(key, heading, f"No stance is given: {_lack(b)}.")
    known = _recent(stance.table(result))
    if known.empty:
        return Point(key, heading, "No stance is given: the data have no recent real rate.")
    quarter = known.index[-1]
    rate, gap = (float(known[name].iloc[-1]) for name in ("real_rate", "stance"))
    probability = stance.probability_tight(result, quarter)
    when = "" if quarter == b.main.series.index[-1] else f" in {quarter}"
    side = "above" if gap > 0 else "below"
    distance = f"{abs(gap):z.2f} points {side} {_name(result)}"
    sentence = _by(b, f"the real rate of {rate:z.2f} percent{when} is {distance}. ")
    if probability is None:
        sentence += "This run has no bands, so it gives no probability that policy is tight."
    else:
        sentence += f"The probability that policy is tight is {_percent(probability)}."
    values = {
        "model": result.model,
        "quarter": str(quarter),
        "value": gap,
        "real_rate": rate,
        "probability_tight": probability,
    }
    return Point(key, heading, sentence, f"{gap:+z.2f}", values)


def _change(b: Briefing) -> Point:
    key, heading = "change", "Change"
    result, move = b.quoted, b.move
    if result is None:
        return Point(key, heading, f"No change is given: {_lack(b)}.")
    if b.is_move_unknown:
        return Point(key, heading, "No change is given: the last release cannot be compared.")
    if move is None:
        return Point(
            key, heading, f"There is no earlier release of {result.model} to compare with."
        )
    if move.old_verdict == "not credible":
        why = f"in {move.since}, {result.model} was not credible"
        return Point(key, heading, f"No change is given: {why}.")
    moved = f"{'rose' if move.size > 0 else 'fell'} {abs(move.size):z.2f} points from"
    moved = moved if abs(move.size) >= 0.005 else "is unchanged from"
    old = f"{move.old_value:z.2f} for {move.old_quarter}, in {move.since}"
    sentence = _by(b, f"{_name(result)} {moved} {old}.")
    largest = ranked(move.causes)
    if largest:
        listed = ", ".join(f"{plain(cause)} {size:+z.2f}" for cause, size in largest[:CAUSES])
        which = (
            "cause" if len(largest) == 1 else "causes" if len(largest) <= CAUSES else "main causes"
        )
        sentence += f" The {which}: {listed}."
    elif not move.causes:
        sentence += " The causes cannot be worked out."
    values = {
        "model": result.model,
        "value": move.size,
        "since": move.since,
        "old_quarter": move.old_quarter,
        "old_value": move.old_value,
        "causes": dict(move.causes),
    }
    return Point(key, heading, sentence, f"{move.size:+z.2f}", values)


def _other_methods(b: Briefing) -> Point:
    key, heading = "other_methods", "Other methods"
    comparison = b.all_methods
    quantity = (b.quoted or b.main).headline_quantity
    more = "" if b.comparison else f" `rstar compare {b.main.country}` runs more."
    if quantity not in comparison.quantities:
        return Point(key, heading, f"Methods are not compared on {label(quantity)}.")
    suite = comparison.suite(quantity)
    own = [result.model for result in (b.main, b.quoted) if result]
    values = suite.values
    others = [
        f"{value:z.2f} ({_with_remarks(suite.named(name), comparison.methods[name])})"
        for name, value in values.items()
        if name not in own
    ]
    unfit = [f"{name} ({why})" for name, why in suite.not_counted.items() if name not in own]
    rest = f" Not counted: {_listed(unfit)}." if unfit else ""
    if not others:
        kind = "long-run r*" if quantity == "rstar" else label(quantity)
        sentence = f"No other method here gives a credible {kind}.{rest}{more}"
        return Point(key, heading, sentence)
    who = "Other methods give" if len(others) > 1 else "One other method gives"
    sentence = f"{who} {_listed(others)}."
    low, high = min(values.values()), max(values.values())
    figure = f"{low:z.2f}%"
    if len(values) > 1:
        figure = f"{low:z.2f} to {high:z.2f}"
        with_own = "".join(f"With {name}, " for name in values if name in own)
        spread = (
            f"these {len(values)} have a median of {suite.median:z.2f} and a range of {figure}."
        )
        sentence += f" {upper_first(with_own + spread)}"
    return Point(key, heading, sentence + rest, figure, suite.record())


def _with_remarks(name: str, entry: Entry) -> str:
    return ", ".join(filter(None, [name, "weak" if entry.verdict == "weak" else "", entry.caveat]))


def _lack(b: Briefing) -> str:
    """Return why no r* can be quoted."""
    if b.main.is_credible:
        return f"{b.main.model} estimates no r*"
    return f"it would rest on {b.main.model}, which is not credible"


def _name(result: Estimate) -> str:
    quantity = result.headline_quantity
    if quantity != "rstar":
        return f"the {label(quantity)}" if quantity == "gap" else label(quantity)
    return "r*" if method_of(result).horizon(result) == "long-run" else "short-run r*"


def _by(b: Briefing, words: str) -> str:
    """Return a sentence, which names its model unless that is the headline."""
    return (
        upper_first(words)
        if b.quoted is b.main or not b.quoted
        else f"By {b.quoted.model}, {words}"
    )


def _recent(path: pd.Series | pd.DataFrame) -> Any:
    """Return the known rows at the end, where a ragged edge may have left the last ones blank."""
    return path.iloc[-1 - BEHIND["rstar"] :].dropna()


def _percent(probability: float) -> str:
    """No model is so sure that 0 or 100 should be read aloud."""
    if 0.01 <= probability <= 0.99:
        return f"{100 * probability:.0f} percent"
    return "over 99 percent" if probability > 0.5 else "under 1 percent"


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
