"""`rstar update`, `rstar verify` and `rstar report`."""

import json
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rstar.cli import examples, shared
from rstar.cli.data import fetchable_codes
from rstar.errors import EstimationError
from rstar.findings import fallbacks_among, printed, rulings_among, without_fallbacks

if TYPE_CHECKING:
    from rstar.pipeline.publish.outcome import Outcome


@click.command(epilog=examples.UPDATE)
@shared.economies_option
@shared.all_option
@click.option(
    "--json",
    "as_json",
    is_flag=True,
    help="Print each economy's outcome as JSON, even if the run fails.",
)
@click.option(
    "--source",
    type=click.Choice(["providers", "nyfed"]),
    help="Take the inputs of HLW from the providers of each series, or from the New York Fed's "
    "own workbook. Default: the config's `source`.",
)
@click.option(
    "--strict",
    is_flag=True,
    help="If the headline estimate is not credible, keep the last release and exit with status 4.",
)
@shared.download_options
@shared.running_options
def update(
    economies: tuple[str, ...],
    country: tuple[str, ...],
    every: bool,
    as_json: bool,
    source: str | None,
    allow_stale: bool,
    timeout: float,
    **running: Any,
) -> None:
    """Fetch, estimate, report and archive, in one step.

    This is the command to schedule, for example with cron. It fetches and prepares the data,
    estimates the models that the economy's config lists, explains the change, writes the report,
    and archives it all as a release.

    When neither data nor settings have changed, it makes no release. It only puts back the files in
    output/ that differ from the latest release, and says nothing if none does. With --all, it
    updates every economy whose config lists series, your own included.
    """
    codes = fetchable_codes(economies + country, every, check=False)
    click.get_current_context().meta[shared.ECONOMIES] = codes
    workspace = shared.workspace()
    from rstar.data.providers.client import Client
    from rstar.pipeline.publish.briefings import OVERVIEW
    from rstar.pipeline.publish.update import update
    from rstar.pipeline.run.request import Request

    request = Request(
        progress=shared.progress, provider_source=source, allow_stale=allow_stale, **running
    )
    outcomes = update(workspace, codes, request, Client(workspace.root, timeout))
    if as_json:
        records = {outcome.country: _record(outcome) for outcome in outcomes}
        click.echo(json.dumps(records, indent=2))
    for outcome in outcomes:
        if outcome.release and not as_json:
            _print_release(outcome)
        if outcome.restored and not as_json:
            click.echo(_restoration(outcome, workspace.output))
        if not as_json:
            _print_warnings(outcome)
        for error in outcome.errors:
            shared.to_stderr([f"Error: {outcome.country}: {error}"])
        if outcome.errors and not outcome.release:
            click.echo(f"  {outcome.country} has no new release; earlier results stand.", err=True)
    overview = workspace.output / OVERVIEW
    released = [outcome for outcome in outcomes if outcome.release]
    if len(released) > 1 and overview.exists() and not as_json:
        click.echo(f"The economies stand side by side in {overview}.")
    shared.exit_with_first(error for outcome in outcomes for error in outcome.errors)


def _print_release(outcome: "Outcome") -> None:
    """Print the mail. An estimate that is not credible gets its reason in place of its number."""
    code = outcome.country
    standing = outcome.standing
    click.echo(f"{code}: " + "\n  ".join(outcome.opening["lines"]))
    click.echo(f"{code}: released {outcome.release}")
    for model, now in outcome.models.items():
        if now.verdict == "not credible":
            is_said = standing and model == standing.model
            click.echo(f"  {model}: not credible." + ("" if is_said else f" {now.reason}"))
            continue
        click.echo(f"  {model}: {now.in_words()}.")
        click.echo(f"    Verdict: {now.verdict}. {now.reason}")
        if now.summary:
            click.echo(f"    {now.summary}")
    for text in dict.fromkeys(fallbacks_among(chain(*outcome.findings.values()))):
        click.echo(f"  Fallback for {text}")
    for flag in outcome.flags:
        click.echo(f"  Attention: {flag}")


def _print_warnings(outcome: "Outcome") -> None:
    """Print the update's own warnings, and each model's first few findings that are new.

    The config's own rulings on values are no news to its author.
    """
    said = set(rulings_among(chain(*outcome.findings.values())))
    for model, findings in outcome.findings.items() if outcome.release else ():
        fresh = [finding for finding in without_fallbacks(findings) if finding.sentence not in said]
        place = f"{outcome.release}/{model}/run.json"
        shared.to_stderr(printed(fresh, place, f"{outcome.country}: {model}: "))
        said.update(finding.sentence for finding in findings)
    shared.warn(f"{outcome.country}: {text}" for text in outcome.warnings if text not in said)


def _restoration(outcome: "Outcome", output: Path) -> str:
    """Return one line on what was put back. A folder's files go under the folder's name."""
    places = dict.fromkeys(
        "/".join(path.relative_to(output).parts[:2]) for path in outcome.restored
    )
    return (
        f"{outcome.country}: nothing new; restored to the latest release in {output}: "
        f"{', '.join(places)}."
    )


def _record(outcome: "Outcome") -> dict[str, Any]:
    """Return an economy's part of --json. Without a release, a sound verdict goes unsaid."""
    published = {
        "briefing": outcome.opening,
        "models": outcome.headline_records(),
        "flags": outcome.flags,
    }
    standing = outcome.standing
    is_news = standing and (outcome.release or standing.verdict != "sound")
    return {
        **(standing.record() if standing and is_news else {}),
        "status": outcome.status,
        **({"release": str(outcome.release), **published} if outcome.release else {}),
        **({"warnings": outcome.warnings} if outcome.release or outcome.warnings else {}),
        **({"restored": list(map(str, outcome.restored))} if outcome.restored else {}),
        "errors": [{"exit_status": e.exit_status, "message": str(e)} for e in outcome.errors],
    }


@click.command(epilog=examples.VERIFY)
@click.argument("release")
def verify(release: str) -> None:
    """Check that a release can be reproduced.

    It checks the release's files, estimates it again offline, and reports any difference. RELEASE
    is a folder in output/ECONOMY/releases/, given by its path or its name.
    """
    from rstar.pipeline.publish.verify import find_release, verify

    found = find_release(shared.workspace(), release)
    reproduces = True
    for check in verify(found):
        click.echo(f"{'ok     ' if check.passed else 'DIFFERS'}  {check.text}")
        reproduces &= check.passed
    if not reproduces:
        raise EstimationError(f"{found.folder} does not reproduce.")


@click.command(epilog=examples.REPORT)
@shared.economies_option
@shared.all_option
@click.option(
    "--model",
    metavar="MODEL",
    help="Lead the report with this model. Default: the first of the config's `models`.",
)
@shared.jobs_option
def report(
    economies: tuple[str, ...],
    country: tuple[str, ...],
    every: bool,
    model: str | None,
    jobs: int | None,
) -> None:
    """Write the briefing as a page, a workbook and charts.

    It uses the saved estimates. For several economies it also writes the world page, which shows
    them together. With --all, it reports on every economy that has an estimate in the workspace.
    """
    workspace = shared.workspace()
    from rstar.pipeline.publish.briefings import (
        OVERVIEW,
        WORLD_TABLE,
        saved_briefing,
        write_overview,
    )
    from rstar.pipeline.publish.in_bulk import report_all
    from rstar.pipeline.run.economies import with_estimates
    from rstar.pipeline.run.request import Request

    if every:
        shared.refuse_with_all(economy=economies + country)
        codes = with_estimates(workspace)
    else:
        codes = shared.economy_codes(economies + country, check=False, reads_results=True)
    executor = Request(jobs=jobs, progress=shared.progress).executor_for(len(codes))
    finished = report_all(workspace, codes, model, executor)
    for done in finished:
        shared.warn(done.to_say)
        if done.error:
            shared.to_stderr([f"Error: {done.code + ': ' if len(codes) > 1 else ''}{done.error}"])
        else:
            click.echo(
                f"Wrote {workspace.output / done.code / 'report.html'}, report.xlsx and charts/"
            )
    written = [done.code for done in finished if not done.error]
    if len(written) > (0 if every else 1):
        write_overview(workspace, [saved_briefing(workspace, code, model) for code in written])
        click.echo(f"Wrote {workspace.output / OVERVIEW} and {WORLD_TABLE}")
    shared.exit_with_first(done.error for done in finished)
