"""An assessment as JSON: whole, and under the keys that scripts read from `update --json`."""

from typing import Any

from rstar.assessment.record import Assessment
from rstar.report.briefing_lines import lines

_CHANGE_KEYS = {"value", "since", "old_quarter", "old_value", "causes"}


def assessment_record(a: Assessment) -> dict[str, Any]:
    """Return `brief --json`, and the key `assessment` wherever there is one."""
    return {"lines": lines(a), **a.model_dump(mode="json")}


def briefing_record(a: Assessment) -> dict[str, Any]:
    """Return the key `briefing` of `update --json`. Its stance is that on past inflation."""
    said = lines(a)
    return {"lines": said, **briefing_figures(a, said)}


def briefing_figures(a: Assessment, said: list[str]) -> dict[str, dict[str, Any]]:
    def of_the_lead(values: dict[str, Any] | None, why: str) -> dict[str, Any]:
        return {"model": a.model, **values} if values else {"left_out": why}

    def why(name: str, part: str) -> str:
        return f"No {name} is given: {a.left_out.get(part)}."

    neutral = a.neutral_rate
    stance = a.past_stance
    change = a.change
    return {
        "estimate": of_the_lead(a.lead.record() if a.lead else None, said[0]),
        "nominal_neutral_rate": of_the_lead(
            neutral.model_dump(mode="json", exclude_none=True) if neutral else None,
            why("nominal neutral rate", "neutral_rate"),
        ),
        "stance": of_the_lead(
            stance.model_dump() if stance else None, why("stance", "past_stance")
        ),
        "change": of_the_lead(
            change.model_dump(include=_CHANGE_KEYS) if change else None, why("change", "change")
        ),
        "other_methods": _other_methods(a, said[4]),
    }


def _other_methods(a: Assessment, line: str) -> dict[str, Any]:
    found = a.ranges.get(a.quantity)
    if found and found.methods.keys() - {a.model}:
        return found.record()
    has_others = found and len(found.methods) + len(found.not_counted) > 1
    return {"left_out": line, **(found.record() if found and has_others else {})}


def verdict_record(a: Assessment) -> dict[str, Any]:
    """Return the headline's verdict, and under `quoted` the estimate that leads in its place."""
    other = a.substitute
    quoted = {"quoted": {"model": other.model, **other.record()}} if other else {}
    return {"verdict": a.headline.verdict, "reason": a.headline.reason, **quoted}


def flag_sentences(a: Assessment) -> list[str]:
    """Return the key `flags` of `update --json` and release.json."""
    return list(dict.fromkeys(flag.sentence for flag in a.flags))
