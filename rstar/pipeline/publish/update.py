"""`rstar update`, which is meant for cron. Each step takes an `Outcome` and returns the next:

    download_series  fetch the series
    prepare_jobs     make and check the tables, and see whether the last release is still current
    estimate_models  run the config's models
    assess_changes   compare the estimates with earlier releases, and assess them
    draft_files      make the results' files, the report and the archive
    _write_release   put all those files into output/, in one step

`Outcome.after` runs a step, and turns its error into a failure of that economy alone. The core,
which is the ten economies that `world-trend` reads, is refreshed once before any economy.

Only the last step writes to output/. If the last release is still current, output/ is only
restored to it. A release is logged as soon as it is written, and stays marked as unannounced until
the mail has been sent. One that a dead run left marked is `overdue`.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from rstar.data.core import Core
from rstar.data.providers.client import Client
from rstar.errors import InputError, RstarError
from rstar.parallel import Executor
from rstar.pipeline.ingest.core import Member, core_orders, refresh_core, sources_of
from rstar.pipeline.ingest.fetch import AT_ONCE
from rstar.pipeline.publish import unsent_mail
from rstar.pipeline.publish.damaged_files import leaving_out
from rstar.pipeline.publish.log import log
from rstar.pipeline.publish.outcome import Outcome
from rstar.pipeline.publish.plan import Plan, make_plan
from rstar.pipeline.publish.refresh import download_series, prepare_jobs
from rstar.pipeline.publish.released import listed_models
from rstar.pipeline.publish.restore import restore
from rstar.pipeline.publish.world import WORLD_TABLE, released_rows, write_overview
from rstar.pipeline.run.request import Request
from rstar.pipeline.store import atomic
from rstar.pipeline.store.releases import RECORD
from rstar.pipeline.store.workspace import Workspace


@contextmanager
def updating(
    workspace: Workspace, codes: Sequence[str], request: Request, client: Client
) -> Iterator[list[Outcome]]:
    """Update each economy, and yield the outcomes for the caller to announce.

    Other processes may compute, but only this one, which holds the lock, writes. If the caller's
    block raises an error, the next update announces these releases again.
    """
    with workspace.locked(wait=False):
        atomic.recover(workspace.output.resolve())
        overdue = {code: unsent_mail.recover(workspace, code) for code in codes}
        outcomes = _release_what_changed(workspace, codes, request, client)
        for code, outcome in outcomes.items():
            if outcome.current_release:
                outcome = outcome.after(partial(_restore_output, workspace, request.strict))
            if not outcome.release:
                log(workspace, outcome)
            outcomes[code] = unsent_mail.with_overdue(outcome, overdue[code])
        # Report the world page's warnings and errors under one economy.
        succeeded = [each for each in outcomes.values() if each.release or each.current_release]
        if succeeded:
            first = max(succeeded, key=lambda outcome: bool(outcome.restored))
            page = Outcome(first.country).after(partial(_with_world_page, workspace, succeeded))
            log(workspace, page, "the world page")
            outcomes[first.country] = first.plus(
                warnings=page.warnings, restored=page.restored, errors=page.errors
            )
        yield list(outcomes.values())
        unsent_mail.clear(workspace, outcomes.values())


def _release_what_changed(
    workspace: Workspace, codes: Sequence[str], request: Request, client: Client
) -> dict[str, Outcome]:
    """Download everything. Then prepare each economy in turn, and hand it to another process."""
    plans = []

    def add_plan(outcome: Outcome) -> Outcome:
        plans.append(make_plan(workspace, request.share(outcome.country, len(codes))))
        return outcome

    def download(plan: Plan) -> Outcome:
        return outcomes[plan.order.code].after(partial(download_series, workspace, plan, client))

    outcomes = {code: Outcome(code).after(add_plan) for code in codes}
    readers = [plan.order.code for plan in plans if plan.reads_core]
    members = core_orders(workspace) if readers else []
    client.expect([*(each for plan in plans for each in plan.order.sources), *sources_of(members)])
    if readers:
        core, warnings = _refresh_core(workspace, members, client)
        plans = [replace(plan, request=replace(plan.request, core=core)) for plan in plans]
        outcomes[readers[0]] = outcomes[readers[0]].plus(warnings=warnings)
    executor = request.executor_for(len(codes))
    with executor.counting(len(plans), "Updating") as count_one:
        # Threads overlap the waits for providers. They would only slow the work that follows.
        downloads = list(Executor(AT_ONCE).in_threads(download, plans))

        def pending() -> Iterator[Outcome]:
            for plan in plans:
                outcome = downloads.pop(0)
                if outcome.fetched:
                    outcome = outcome.after(partial(prepare_jobs, workspace, plan))
                if outcome.jobs:
                    yield outcome
                else:
                    outcomes[outcome.country] = outcome
                    count_one()

        compute = partial(_compute_release, workspace.root.resolve(), request.strict)
        for outcome in executor.each_on_its_own(compute, pending(), Outcome.failed):
            outcomes[outcome.country] = outcome.after(partial(_write_release, workspace))
            count_one()
    return outcomes


def _refresh_core(
    workspace: Workspace, members: list[Member], client: Client
) -> tuple[Core | None, list[str]]:
    """Return the core, and warnings. A member's failure is reported once, and fails no economy."""
    try:
        refreshed = refresh_core(workspace, members, client)
    except RstarError as error:
        return None, [f"The core was not refreshed: {error}"]
    warnings = list(refreshed.warnings)
    if refreshed.new_failures:
        warnings.append(
            f"The core could not be refreshed for {', '.join(refreshed.new_failures)}. Any earlier "
            "data are kept, and `rstar fetch world` says what to do."
        )
    return refreshed.core, warnings


def _compute_release(root: Path, strict: bool, outcome: Outcome) -> Outcome:
    from rstar.pipeline.publish import release  # a quiet day needs no matplotlib

    workspace = Workspace(root)
    outcome = outcome.after(partial(release.estimate_models, workspace))
    if outcome.estimates:
        outcome = outcome.after(partial(release.assess_changes, workspace))
    if strict:
        outcome = outcome.fail_if_not_credible()
    if outcome.estimates:
        outcome = outcome.after(partial(release.draft_files, workspace))
    return outcome


def _write_release(workspace: Workspace, outcome: Outcome) -> Outcome:
    if not outcome.files:
        return outcome
    files = workspace.with_full_paths(outcome.files)
    release = next(path.parent for path in files if path.match(f"releases/*/{RECORD}"))
    unsent_mail.mark(workspace, outcome.country, release)
    workspace.publish(files, outcome.country)
    outcome = replace(outcome, files={}, release=release)
    log(workspace, outcome)
    return outcome


def _restore_output(workspace: Workspace, strict: bool, outcome: Outcome) -> Outcome:
    """Restore output/ to the current release, and add that release's assessment."""
    current_release = outcome.current_release
    assert current_release is not None
    models = listed_models(workspace, outcome.country, current_release.release.record["models"])
    outcome = replace(outcome, restored=restore(workspace, outcome.country, models))
    problems: list[str] = []
    with leaving_out(f"The verdict of {current_release.release.name}", problems):
        outcome = replace(outcome, assessment=current_release.assessment)
    if not strict:  # `verify` reports a damaged release; only --strict needs its verdict
        return outcome
    return outcome.failed(InputError(*problems)) if problems else outcome.fail_if_not_credible()


def _with_world_page(
    workspace: Workspace, outcomes: Sequence[Outcome], outcome: Outcome
) -> Outcome:
    """Build the world page from the last releases, if there are several economies or it exists."""
    current = {each.country: each.current_release for each in outcomes if each.current_release}
    rows, problems = released_rows(workspace, current)
    is_only_one = len(rows) == 1 and not problems
    is_wanted = len(rows) > 1 or (is_only_one and (workspace.output / WORLD_TABLE).exists())
    changed = write_overview(workspace, rows) if is_wanted else []
    is_restored = not any(each.release for each in outcomes)
    return outcome.plus(warnings=problems, restored=changed if is_restored else ())
