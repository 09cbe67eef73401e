"""The update for cron: fetch, prepare, estimate, explain, report and archive.

Nothing reaches output/ until all of it has been computed, and then it arrives in one step.
"""

import datetime
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from rstar.data.providers.addresses import Client
from rstar.errors import FetchError, InputError, RstarError
from rstar.models.linear import routes_to
from rstar.parallel import Executor, cores
from rstar.pipeline.ingest import fetch
from rstar.pipeline.ingest.prepare import prepared_input
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.ingest.tables import columns_behind
from rstar.pipeline.publish import report
from rstar.pipeline.publish.outcome import LOG, Outcome
from rstar.pipeline.run.estimate import Job, Request, Setup, make_job, read_source, set_up
from rstar.pipeline.run.releases import is_released, releases
from rstar.pipeline.store import atomic
from rstar.pipeline.store.records import Files
from rstar.pipeline.store.workspace import Workspace


@dataclass(frozen=True)
class Choices:
    request: Request  # its draws, seed and jobs
    client: Client
    source: str | None = None  # None: the config's
    allow_stale: bool = False


def update(workspace: Workspace, codes: Sequence[str], choices: Choices) -> Iterator[Outcome]:
    """Other processes may compute, but only this one, which holds the lock, writes."""
    with workspace.locked(wait=False):
        atomic.recover(workspace.output.resolve())
        quiet: list[Outcome] = []

        def pending() -> Iterator[tuple[Outcome, list[Job]]]:
            for code in codes:
                outcome, jobs = Outcome(code), []
                with outcome.catching():
                    jobs = _changed_jobs(workspace, choices, outcome)
                if jobs:
                    yield outcome, jobs
                else:
                    quiet.append(_log(workspace, outcome))

        executor = Executor(min(choices.request.jobs or cores(), len(codes)))
        for outcome, files in executor.in_pool(
            partial(_compute, workspace.root.resolve()), pending()
        ):
            with outcome.catching():
                _write(workspace, outcome, files)
            yield _log(workspace, outcome)
        yield from quiet
        done = [code for code in codes if releases(workspace, code)]
        if len(done) > 1:
            report.overview(workspace, done)


def _compute(root: Path, task: tuple[Outcome, list[Job]]) -> tuple[Outcome, Files]:
    """Every file of an update, by its path within the workspace. It writes none."""
    from rstar.pipeline.publish.release import release_files  # a quiet day needs no charts

    (outcome, jobs), files = task, Files()
    with outcome.catching():
        files = release_files(Workspace(root), jobs, outcome)
    return outcome, {path.relative_to(root): content for path, content in files.items()}


def _write(workspace: Workspace, outcome: Outcome, relative: Files) -> None:
    files = {workspace.root / path: content for path, content in relative.items()}
    if files:
        try:
            workspace.write(files, together=workspace.output)
        except InputError:  # output/ may be a mount point, which cannot be swapped
            workspace.write(files, together=workspace.output / outcome.country)
        outcome.release = releases(workspace, outcome.country)[-1]


def _changed_jobs(workspace: Workspace, choices: Choices, outcome: Outcome) -> list[Job]:
    """None if nothing has changed. Only the first model, the headline, must succeed."""
    code = outcome.country
    atomic.recover((workspace.output / code).resolve())
    economy = workspace.configs.economy(code)
    setups = [
        set_up(replace(choices.request, country=code, model=m), workspace) for m in economy.models
    ]
    seen: dict[str, str] = {}  # each series fetched so far, and why it failed if it did
    jobs = []
    for setup in setups:
        try:
            jobs.append(_job(workspace, setup, choices, seen, outcome))
        except RstarError as error:
            if not jobs:
                raise
            outcome.errors.append(type(error)(f"{setup.model.name}: {error}"))
    return [] if all(is_released(workspace, job) for job in jobs) else jobs


def _job(
    workspace: Workspace, setup: Setup, choices: Choices, seen: dict[str, str], outcome: Outcome
) -> Job:
    code, economy, table = outcome.country, setup.economy, setup.model.table
    source = {"lw": "nyfed", "macro": "providers"}.get(table) or choices.source or economy.source
    columns = columns_behind(economy, table, routes_to(setup.columns))
    recipes = fetch.wanted(economy, code, source, columns, table)
    fresh = {name: recipe for name, recipe in recipes.items() if name not in seen}
    run = fetch.Run(
        RawFolder(workspace.raw(code)),
        code,
        choices.client,
        allow_stale=choices.allow_stale,
        only_changes=True,
    )
    fetched = run.download(fresh)
    if fetched.files:
        workspace.write(fetched.files, together=workspace.raw(code))
    seen |= dict.fromkeys(fresh, "") | fetched.failures
    outcome.detail += [*fetched.lines, *fetched.warnings]
    if failures := [f"{name}: {seen[name]}" for name in recipes if seen[name]]:
        raise FetchError("\n  ".join(failures))
    prepared_input(workspace, code, table, insist=source)
    return make_job(setup, read_source(None, setup, workspace))


def _log(workspace: Workspace, outcome: Outcome) -> Outcome:
    """A quiet day leaves no trace. A log that cannot be written must not undo a release."""
    if outcome.release or outcome.errors:
        now = f"{datetime.datetime.now(datetime.UTC):%Y-%m-%d %H:%M:%S} UTC"
        state = f"released {outcome.release.name}" if outcome.release else "failed"
        lines = [f"=== {now}, {outcome.country}: {state}", *outcome.detail, *outcome.flags]
        lines += [*outcome.warnings, *(f"Error: {error}" for error in outcome.errors)]
        with (
            suppress(OSError),
            (workspace.root / LOG).open("a", encoding="utf-8", errors="replace") as file,
        ):
            file.write("\n".join(lines) + "\n\n")
    return outcome
