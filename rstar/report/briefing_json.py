"""An assessment as JSON: whole, and under the keys that scripts read from `update --json`."""

from typing import Any

from rstar.assessment.record import Assessment
from rstar.report.briefing_lines import lines

_CHANGE_KEYS = {"value", "since", "old_quarter", "old_value", "causes"}


def assessment_record(a: Assessment) -> dict[str, Any]:
    """Return the output of `brief --json`, which other records store under `assessment`."""
    return {"lines": lines(a), **a.model_dump(mode="json")}


def briefing_record(a: Assessment) -> dict[str, Any]:
    """Return the key `briefing` of `update --json`. Its stance uses past inflation."""
    five_lines = lines(a)
    return {"lines": five_lines, **briefing_figures(a, five_lines)}


def briefing_figures(a: Assessment, five_lines: list[str]) -> dict[str, dict[str, Any]]:
    def of_the_lead(values: dict[str, Any] | None, why: str) -> dict[str, Any]:
        return {"model": a.model, **values} if values else {"left_out": why}

    def why(name: str, part: str) -> str:
        return f"No {name} is given: {a.left_out.get(part)}."

    neutral = a.neutral_rate
    stance = a.past_stance
    change = a.change
    return {
        "estimate": of_the_lead(a.lead.record() if a.lead else None, five_lines[0]),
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
        "other_methods": _other_methods(a, five_lines[4]),
    }


def _other_methods(a: Assessment, line: str) -> dict[str, Any]:
    range_ = a.ranges.get(a.quantity)
    if range_ and range_.methods.keys() - {a.model}:
        return range_.record()
    has_others = range_ and len(range_.methods) + len(range_.not_counted) > 1
    return {"left_out": line, **(range_.record() if range_ and has_others else {})}


def verdict_record(a: Assessment) -> dict[str, Any]:
    """Return the headline's verdict, and under `quoted` any estimate that leads instead."""
    other = a.substitute
    quoted = {"quoted": {"model": other.model, **other.record()}} if other else {}
    return {"verdict": a.headline.verdict, "reason": a.headline.reason, **quoted}


def flag_sentences(a: Assessment) -> list[str]:
    """Return the key `flags` of `update --json` and release.json."""
    return list(dict.fromkeys(flag.sentence for flag in a.flags))
