"""`rstar update`, `rstar verify` and `rstar report`."""

import json
from typing import TYPE_CHECKING, Any

import click

from rstar.cli import examples, shared
from rstar.cli.brief import print_briefing
from rstar.cli.data import fetchable_codes
from rstar.errors import EstimationError
from rstar.findings import sentences_of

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
    timeout: float | None,
    **running: Any,
) -> None:
    """Fetch, estimate, report and archive, in one step.

    This is the command to schedule, for example with cron. It fetches and prepares the data,
    estimates the models that the economy's config lists, explains the change, writes the report,
    and archives it all as a release.

    If nothing that it would publish has changed, it makes no release. It then only restores any
    files in output/ that differ from the latest release, and prints nothing if none differ. It also
    archives a further release for the same quarter without printing anything, if no figure moves
    by 0.05 and nothing new is flagged.

    With --all, it updates every economy whose config lists series, your own included. With --all,
    or with more than five economies, it prints one line for each. The details are in update.log.
    """
    codes = fetchable_codes(economies + country, every, check=False)
    click.get_current_context().meta[shared.ECONOMIES] = codes
    workspace = shared.workspace()
    from rstar.cli import mail
    from rstar.data.providers.client import Client
    from rstar.pipeline.publish.update import updating
    from rstar.pipeline.run.request import Request

    request = Request(
        progress=shared.progress, provider_source=source, allow_stale=allow_stale, **running
    )
    with updating(workspace, codes, request, Client(workspace.root, timeout)) as outcomes:
        if as_json:
            records = {outcome.country: _record(outcome) for outcome in outcomes}
            click.echo(json.dumps(records, indent=2))
        is_short = every or len(codes) > mail.MOST_IN_FULL
        (mail.print_digest if is_short else mail.print_in_full)(outcomes, workspace, as_json)
    shared.exit_with_first(error for outcome in outcomes for error in outcome.errors)


def _record(outcome: "Outcome") -> dict[str, Any]:
    """Return an economy's part of --json. Without a release, a sound verdict is left out."""
    from rstar.report import briefing_json

    assessment = outcome.assessment
    verdict, published = {}, {}
    warnings = [*outcome.warnings, *outcome.source_warnings]
    if assessment and (outcome.release or assessment.headline.verdict != "sound"):
        verdict = briefing_json.verdict_record(assessment)
    if assessment and outcome.release:
        published = {
            "release": str(outcome.release),
            "briefing": briefing_json.briefing_record(assessment),
            "models": {model: each.record() for model, each in outcome.models.items()},
            "flags": briefing_json.flag_sentences(assessment),
            "assessment": briefing_json.assessment_record(assessment),
        }
        warnings += sentences_of(outcome.findings)
    return {
        **verdict,
        "status": outcome.status,
        **published,
        **({"warnings": list(dict.fromkeys(warnings))} if published or warnings else {}),
        **({"restored": list(map(str, outcome.restored))} if outcome.restored else {}),
        "errors": [{"exit_status": e.exit_status, "message": str(e)} for e in outcome.errors],
    }


@click.command(epilog=examples.VERIFY)
@click.argument("release")
def verify(release: str) -> None:
    """Check that a release or an estimate can be reproduced.

    It checks the files, estimates again offline, and reports any difference. RELEASE is a folder in
    output/ECONOMY/releases/, given by its path or its name, or the folder of a saved estimate.
    """
    from rstar.pipeline.publish.verify import checks_of

    folder, checks = checks_of(shared.workspace(), release)
    reproduces = True
    for check in checks:
        click.echo(f"{'ok     ' if check.passed else 'DIFFERS'}  {check.text}")
        reproduces &= check.passed
    if not reproduces:
        raise EstimationError(f"{folder} does not reproduce.")


@click.command(epilog=examples.REPORT)
@shared.economies_option
@shared.all_option
@click.option(
    "--model",
    metavar="MODEL",
    help="Quote this model's r* first, unless it is not credible. Default: the first of the "
    "config's `models` that is sound and counts towards the range of r*.",
)
@shared.jobs_option
def report(
    economies: tuple[str, ...],
    country: tuple[str, ...],
    every: bool,
    model: str | None,
    jobs: int | None,
) -> None:
    """Write the briefing and the page from saved estimates.

    The page comes with a workbook and charts. It uses the saved estimates that were made from the
    same data as the headline estimate. For several economies it also writes the world page, which
    shows them together. With --all, it reports on every economy that has an estimate in the
    workspace.
    """
    workspace = shared.workspace()
    from rstar.cli.mail import MOST_IN_FULL
    from rstar.pipeline.publish.many_economies import report_all
    from rstar.pipeline.publish.world import OVERVIEW, WORLD_TABLE, reported_row, write_overview
    from rstar.pipeline.run.economies import economies_with_estimates
    from rstar.pipeline.run.request import Request

    if every:
        shared.refuse_with_all(economy=economies + country)
        codes = economies_with_estimates(workspace)
    else:
        codes = shared.economy_codes(economies + country, check=False, reads_results=True)
    executor = Request(jobs=jobs, progress=shared.progress).executor_for(len(codes))
    finished = report_all(workspace, codes, model, executor)
    for outcome in finished:
        code = outcome.country
        prefix = f"{code}: " if len(codes) > 1 else ""
        shared.warn(prefix + text for text in outcome.warnings)
        shared.to_stderr(f"Error: {prefix}{error}" for error in outcome.errors)
        if outcome.assessment and not outcome.errors:
            if len(codes) <= MOST_IN_FULL and not every:
                print_briefing(outcome.assessment)
            click.echo(f"Wrote {workspace.output / code / 'report.html'}, report.xlsx and charts/")
    written = [each.assessment for each in finished if each.assessment and not each.errors]
    if len(written) > (0 if every else 1):
        write_overview(workspace, [reported_row(workspace, each) for each in written])
        click.echo(f"Wrote {workspace.output / OVERVIEW} and {WORLD_TABLE}")
    shared.exit_with_first(error for outcome in finished for error in outcome.errors)
