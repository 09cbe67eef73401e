"""Check every figure that a release states against the estimates and the news that it archives."""

from collections.abc import Iterator, Mapping
from typing import Any

import rstar
from rstar.assessment.record import Change, EconomyFacts, Latest
from rstar.models.base.result import Estimate
from rstar.pipeline.publish.released import ReleaseContents
from rstar.pipeline.run.economies import facts_of
from rstar.pipeline.run.forecaster import assess_with_forecast
from rstar.pipeline.store import legacy
from rstar.pipeline.store.estimates import TOLERANCE
from rstar.pipeline.store.records import read_record
from rstar.pipeline.store.releases import ASSESSMENT, RECORD, Release
from rstar.report.briefing_json import assessment_record, flag_sentences, verdict_record

# The news estimates the earlier release again, perhaps under other versions of the libraries.
NEWS_TOLERANCE = 0.01

Leaves = dict[str, Any]  # the values in a nest of mappings and lists, by dotted key


def wrong_in_model(release: Release, model: str, saved: Estimate) -> Iterator[str]:
    """Yield a sentence for each of a model's figures in release.json that its files contradict."""
    record = release.record
    stated = dict(record["models"][model])
    latest = Latest.of(saved).record()
    expected = {
        key: each for key, each in latest.items() if key not in legacy.unstated_keys(stated)
    }
    if "causes" in stated:
        news = read_record(release.folder / model / f"news.{latest['quantity']}.json")
        expected |= {"causes": news["causes"], "summary": news["summary"].splitlines()[0]}
        if "change" in stated:
            change = {"change": Change.of_news(news).value}
            yield from _mismatches(RECORD, {"change": stated["change"]}, change, NEWS_TOLERANCE)
    yield from _mismatches(
        RECORD, {key: each for key, each in stated.items() if key != "change"}, expected
    )
    if model == release.headline_model and "verdict" in record:
        yield from _mismatches(
            RECORD, _subset(record, "verdict", "reason"), _subset(latest, "verdict", "reason")
        )
    if (quoted := record.get("quoted", {})).get("model") == model:
        yield from _mismatches(RECORD, {"quoted": quoted}, {"quoted": {"model": model, **latest}})


def wrong_in_assessment(release: Release) -> Iterator[str]:
    """Yield a sentence for each figure of the stored assessment that cannot be reproduced.

    Another version may word things differently, so its sentences are checked only by the hash.
    """
    code = release.record["country"]
    released = ReleaseContents(release, EconomyFacts(code=code, name=code))
    if not released.stored:
        yield f"{ASSESSMENT} is missing, or is not as it was released"
        return
    assessment = released.assessment
    history = released.history
    record = release.record
    stored = released.stored["assessment"]
    copied = {
        **verdict_record(assessment),
        "flags": flag_sentences(assessment),
        "assessment": stored,
    }
    yield from _mismatches(RECORD, _subset(record, "quoted", *copied), copied, tolerance=0)

    facts = facts_of(released.config, code, assessment.economy.headline_is_chosen)
    recomputed = assessment_record(assess_with_forecast(released.estimates, facts, history))
    with_words = released.stored["provenance"]["versions"]["rstar"] == rstar.__version__
    yield from _mismatches(ASSESSMENT, stored, recomputed, with_words=with_words)

    for result in released.estimates:
        change = history.changes.get(result.model)
        stated = {f"{result.model} change": record["models"][result.model].get("change")}
        yield from _mismatches(RECORD, stated, dict.fromkeys(stated, change and change.value))
        if change:
            yield from _wrong_in_change(released, result, change)


def _wrong_in_change(released: ReleaseContents, result: Estimate, change: Change) -> Iterator[str]:
    """Check a change against the estimate, its news, and any earlier release that is still here."""
    model, now = result.model, Latest.of(result)
    expected: Leaves = {"value": now.value - change.old_value}
    for key, name in {"old_value": change.release, "revised_value": change.revises}.items():
        earlier = Release(released.release.folder.parent / str(name))
        if name and earlier.is_readable and earlier.has_series(model):
            expected[key] = earlier.last_value(model, now.quantity)
    news = released.news(result)
    expected["causes"] = news["causes"] if news else {}
    given = change.model_dump()
    yield from _mismatches(ASSESSMENT, {model: _subset(given, *expected)}, {model: expected})
    if news:
        keys = ("old_value", "old_quarter")
        explained = _subset(Change.of_news(news).model_dump(), *keys)
        yield from _mismatches(
            ASSESSMENT, {model: _subset(given, *keys)}, {model: explained}, NEWS_TOLERANCE
        )


def _mismatches(
    file: str,
    given: Mapping[str, Any],
    expected: Mapping[str, Any],
    tolerance: float = TOLERANCE,
    with_words: bool = True,
) -> Iterator[str]:
    stated, leaves = _leaves(given), _leaves(expected)
    for key in {**leaves, **stated}:
        one, other = stated.get(key), leaves.get(key)
        if type(one) in (int, float) and isinstance(other, float):
            agrees = abs(one - other) <= tolerance  # type: ignore[operator]
        else:
            agrees = one == other or (not with_words and isinstance(one, str))
        if not agrees:
            yield f"{file} has {one} as its {key}, and the estimates give {other}"


def _leaves(values: Any, key: str = "") -> Leaves:
    if not isinstance(values, Mapping | list | tuple):
        return {key: values}
    leaves: Leaves = {}
    for name, inner in values.items() if isinstance(values, Mapping) else enumerate(values):
        leaves |= _leaves(inner, f"{key}.{name}" if key else str(name))
    return leaves


def _subset(record: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: record[key] for key in keys if key in record}
