"""update.log, which has the details that `rstar update` does not print for cron to mail."""

import datetime
from contextlib import suppress

from rstar.findings import sentences_of
from rstar.pipeline.publish.outcome import LOG, Outcome
from rstar.pipeline.store.workspace import Workspace
from rstar.report import briefing_lines, remarks


def log(workspace: Workspace, outcome: Outcome, subject: str | None = None) -> None:
    """Append an entry, unless nothing happened. A failure to write must not undo a release."""
    if outcome.release:
        state = f"released {outcome.release.name}"
    elif outcome.restored or outcome.errors:
        state = outcome.status
    elif outcome.warnings:
        state = "warning"
    else:
        return
    now = f"{datetime.datetime.now(datetime.UTC):%Y-%m-%d %H:%M:%S} UTC"
    lines = [f"=== {now}, {subject or outcome.country}: {state}"]
    if outcome.release and outcome.assessment:
        lines += briefing_lines.lines(outcome.assessment)
        lines += map(remarks.flag_in_words, outcome.assessment.flags)
        lines += [] if outcome.announced else ["Nothing moved enough to be announced."]
    lines += outcome.detail
    lines += dict.fromkeys(
        [*sentences_of(outcome.findings), *outcome.warnings, *outcome.source_warnings]
    )
    lines += [f"Restored {path}" for path in outcome.restored]
    lines += [f"Error: {error}" for error in outcome.errors]
    with (
        suppress(OSError),
        (workspace.root / LOG).open("a", encoding="utf-8", errors="replace") as file,
    ):
        file.write("\n".join(lines) + "\n\n")


def is_logged(workspace: Workspace, code: str, release: str) -> bool:
    with (
        suppress(OSError),
        (workspace.root / LOG).open(encoding="utf-8", errors="replace") as file,
    ):
        return any(line.endswith(f", {code}: released {release}\n") for line in file)
    return False
