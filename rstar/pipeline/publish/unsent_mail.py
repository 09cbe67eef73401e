"""Track the releases whose mail has not been sent, so that a crash loses no announcement.

An empty file `.rstar/unannounced/XX/RELEASE` is made before the release is written, and removed
after the mail has been printed.
"""

import shutil
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from rstar.assessment.record import Latest
from rstar.pipeline.publish.damaged_files import leaving_out
from rstar.pipeline.publish.log import is_logged, log
from rstar.pipeline.publish.outcome import ModelResult, Outcome
from rstar.pipeline.publish.released import ReleaseContents, todays_facts
from rstar.pipeline.store import atomic
from rstar.pipeline.store.releases import Release, list_releases
from rstar.pipeline.store.workspace import Workspace


def mark(workspace: Workspace, code: str, release: Path) -> None:
    marker = _folder(workspace, code) / release.name
    marker.parent.mkdir(parents=True, exist_ok=True)
    marker.touch()


def clear(workspace: Workspace, outcomes: Iterable[Outcome]) -> None:
    """Remove the markers of announced releases. A failed update announced nothing."""
    for outcome in outcomes:
        if outcome.status != "failed":
            shutil.rmtree(_folder(workspace, outcome.country), ignore_errors=True)


def recover(workspace: Workspace, code: str) -> list[Outcome]:
    """Return the releases that earlier runs did not announce, oldest first, and log them."""
    names = {marker.name for marker in _folder(workspace, code).glob("*")}
    if not names:
        return []
    atomic.recover((workspace.output / code).resolve())
    outcomes = []
    for release in (each for each in list_releases(workspace, code) if each.name in names):
        problems: list[str] = []
        outcome = Outcome(code)
        with leaving_out(f"{_crash_warning(release.name)} Its briefing", problems):
            outcome = _outcome_of_release(workspace, code, release)
        if outcome.release and not is_logged(workspace, code, release.name):
            log(workspace, outcome)
        warnings = [_crash_warning(release.name)] if outcome.announced else problems
        log(workspace, Outcome(code, warnings=warnings))
        outcomes.append(outcome.plus(warnings=warnings))
    return outcomes


def with_overdue(today: Outcome, overdue: Sequence[Outcome]) -> Outcome:
    """Return today's outcome, changed to announce the latest release if an overdue one was news."""
    today = today.plus(warnings=(text for each in overdue for text in each.warnings))
    news = [each for each in overdue if each.announced or not each.release]  # or is unreadable
    readable = [each for each in overdue if each.release]
    if not news or not (today.release or readable):
        return today
    if not today.release:
        last = readable[-1]
        today = replace(today, release=last.release, assessment=last.assessment, models=last.models)
    if today.assessment:  # a later release may be no news in itself
        today = replace(today, assessment=today.assessment.model_copy(update={"is_news": True}))
    return replace(today, history=news[0].history)


def _crash_warning(release: str) -> str:
    return f"An earlier run released {release}, and died before it could say so."


def _outcome_of_release(workspace: Workspace, code: str, release: Release) -> Outcome:
    released = ReleaseContents(release, todays_facts(workspace, code))
    models = {
        result.model: ModelResult(
            Latest.of(result),
            result.findings,
            released.history.changes.get(result.model),
            summary=release.record["models"][result.model].get("summary"),
        )
        for result in released.estimates
    }
    return Outcome(
        code,
        release=release.folder,
        assessment=released.assessment,
        history=released.history,
        models=models,
    )


def _folder(workspace: Workspace, code: str) -> Path:
    return workspace.root / ".rstar" / "unannounced" / code
