"""The update for cron: fetch, prepare, estimate, explain, report and archive.

Nothing reaches output/ until all of it has been computed, and then it arrives in one step. Where
nothing has changed, output/ is only held against the latest release, and put back if it differs.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from rstar.data.providers.client import Client
from rstar.errors import InputError
from rstar.parallel import Executor
from rstar.pipeline.ingest.fetch import AT_ONCE
from rstar.pipeline.publish.briefings import (
    released_briefing,
    released_briefings,
    write_overview,
)
from rstar.pipeline.publish.optional import leaving_out
from rstar.pipeline.publish.outcome import Outcome, Standing
from rstar.pipeline.publish.refresh import Jobs, Plan, changed_jobs, make_plan
from rstar.pipeline.publish.restore import restore
from rstar.pipeline.run.request import Request
from rstar.pipeline.store import atomic
from rstar.pipeline.store.records import Files
from rstar.pipeline.store.releases import list_releases
from rstar.pipeline.store.workspace import Workspace
from rstar.report.briefing import Briefing


def update(
    workspace: Workspace, codes: Sequence[str], request: Request, client: Client
) -> list[Outcome]:
    """Update each economy with the request's options, and return what came of it.

    Other processes may compute, but only this one, which holds the lock, writes.
    """
    with workspace.locked(wait=False):
        atomic.recover(workspace.output.resolve())
        outcomes = _release_what_changed(workspace, codes, request, client)
        unchanged: dict[str, Briefing] = {}
        for outcome in outcomes:
            if outcome.is_current:
                with outcome.catching():
                    models = workspace.configs.economy(outcome.country).models
                    outcome.restored = restore(workspace, outcome.country, models)
                    if briefing := _judge_the_last_release(workspace, outcome, request.strict):
                        unchanged[outcome.country] = briefing
        _renew_overview(workspace, outcomes, unchanged)
        for outcome in outcomes:
            outcome.log(workspace.root)
    return outcomes


def _release_what_changed(
    workspace: Workspace, codes: Sequence[str], request: Request, client: Client
) -> list[Outcome]:
    """Fetch and prepare in threads, and estimate each economy in a process as soon as it can."""
    outcomes = {code: Outcome(code) for code in codes}
    plans = []
    for code, outcome in outcomes.items():
        with outcome.catching():
            plans.append(make_plan(workspace, request.share(code, len(codes))))
    client.expect(source for plan in plans for source in plan.order.sources)

    def refresh(plan: Plan) -> tuple[Outcome, Jobs]:
        outcome = outcomes[plan.order.code]
        jobs: Jobs = []
        with outcome.catching():
            jobs = changed_jobs(workspace, plan, client, outcome)
        return outcome, jobs

    executor = request.executor_for(len(codes))
    with executor.counting(len(plans), "Updating") as count_one:

        def pending() -> Iterator[tuple[Outcome, Jobs]]:
            for outcome, jobs in Executor(max(AT_ONCE, executor.jobs)).in_threads(refresh, plans):
                if jobs:
                    yield outcome, jobs
                else:
                    count_one()

        compute = partial(_compute, workspace.root.resolve(), request.strict)
        # A write swaps folders, so none may start while a thread still reads them. A pool takes
        # all its tasks before it gives a result, but this process would take them one by one.
        tasks = pending() if executor.jobs > 1 else list(pending())
        for outcome, files in executor.in_pool(compute, tasks):
            with outcome.catching():
                _write(workspace, outcome, files)
            outcomes[outcome.country] = outcome
            count_one()
    return list(outcomes.values())


def _judge_the_last_release(
    workspace: Workspace, outcome: Outcome, strict: bool
) -> Briefing | None:
    """Put its verdict in the outcome, and return its headline if that can be read."""
    release = list_releases(workspace, outcome.country)[-1]
    problems: list[str] = []
    with leaving_out(f"The verdict of {release.name}", problems):
        briefing = released_briefing(workspace, release, outcome.country)
        outcome.standing = Standing.of(briefing.main, briefing.others)
    if outcome.standing is None or problems:
        if strict:  # `verify` is for a damaged release; only --strict needs its verdict
            raise InputError(*problems)
        return None
    if strict:
        outcome.standing.refuse_if_not_credible()
    return briefing


def _renew_overview(
    workspace: Workspace, outcomes: Sequence[Outcome], unchanged: Mapping[str, Briefing]
) -> None:
    """Build the page of all economies from their latest releases, unless every update failed."""
    succeeded = [outcome for outcome in outcomes if outcome.release or outcome.is_current]
    if not succeeded:
        return
    speaker = max(succeeded, key=lambda outcome: bool(outcome.restored))  # one line tells it all
    with speaker.catching():
        briefings, problems = released_briefings(workspace, unchanged)
        speaker.warnings += problems
        changed = write_overview(workspace, briefings) if len(briefings) > 1 else []
        if not any(outcome.release for outcome in outcomes):
            speaker.restored += changed


def _compute(root: Path, strict: bool, task: tuple[Outcome, Jobs]) -> tuple[Outcome, Files]:
    """Return every file of an economy's update, by its path in the workspace. It writes none."""
    from rstar.pipeline.publish.release import release_files  # a quiet day needs no matplotlib

    outcome, jobs = task
    workspace = Workspace(root)
    files: Files = {}
    with outcome.catching():
        files = release_files(workspace, jobs, outcome, strict)
    return outcome, workspace.portable(files)


def _write(workspace: Workspace, outcome: Outcome, relative: Files) -> None:
    if relative:
        workspace.publish(workspace.placed(relative), outcome.country)
        outcome.release = list_releases(workspace, outcome.country)[-1].folder
