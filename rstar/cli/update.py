"""`rstar update`, `rstar verify` and `rstar report`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rstar.cli import examples, shared
from rstar.cli.data import fetchable_codes
from rstar.errors import EstimationError
from rstar.findings import (
    Finding,
    fallbacks_among,
    printed,
    rulings_among,
    sentences_of,
    without_fallbacks,
)

if TYPE_CHECKING:
    from rstar.assessment.record import Assessment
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

    When nothing that it would publish has changed, it makes no release. It only puts back the files
    in output/ that differ from the latest release, and says nothing if none does. A release for the
    same quarter in which no figure moves by 0.05 and nothing new is flagged is archived in silence.
    With --all, it updates every economy whose config lists series, your own included.
    """
    codes = fetchable_codes(economies + country, every, check=False)
    click.get_current_context().meta[shared.ECONOMIES] = codes
    workspace = shared.workspace()
    from rstar.data.providers.client import Client
    from rstar.pipeline.publish.update import update
    from rstar.pipeline.publish.world import OVERVIEW
    from rstar.pipeline.run.request import Request

    request = Request(
        progress=shared.progress, provider_source=source, allow_stale=allow_stale, **running
    )
    outcomes = update(workspace, codes, request, Client(workspace.root, timeout))
    if as_json:
        records = {outcome.country: _record(outcome) for outcome in outcomes}
        click.echo(json.dumps(records, indent=2))
    for outcome in outcomes:
        if outcome.announced and not as_json:
            _print_release(outcome, outcome.announced)
        if outcome.restored and not as_json:
            click.echo(_restoration(outcome, workspace.output))
        if not as_json:
            _print_warnings(outcome)
        for error in outcome.errors:
            shared.to_stderr([f"Error: {outcome.country}: {error}"])
        if outcome.errors and not outcome.release:
            click.echo(f"  {outcome.country} has no new release; earlier results stand.", err=True)
    overview = workspace.output / OVERVIEW
    released = [outcome for outcome in outcomes if outcome.announced]
    if len(released) > 1 and overview.exists() and not as_json:
        click.echo(f"The economies stand side by side in {overview}.")
    shared.exit_with_first(error for outcome in outcomes for error in outcome.errors)


def _print_release(outcome: "Outcome", assessment: "Assessment") -> None:
    """Print the mail. An estimate that is not credible gets its reason in place of its number."""
    from rstar.report.briefing_lines import flag_in_words, lines

    code = outcome.country
    click.echo(f"{code}: " + "\n  ".join(lines(assessment)))
    click.echo(f"{code}: released {outcome.release}")
    for model, each in outcome.models.items():
        now = each.latest
        if now.verdict == "not credible":
            is_said = model == assessment.headline.model
            click.echo(f"  {model}: not credible." + ("" if is_said else f" {now.reason}"))
            continue
        opinion = assessment.opinion(model)
        if opinion.is_imposed:
            click.echo(f"  {model}: {now.without_bands().in_words()}, as imposed by judgement.")
        else:
            click.echo(f"  {model}: {now.in_words()}.")
            click.echo(f"    Verdict: {now.verdict}. {now.reason}")
            if opinion.rstar is not None and not opinion.counts:
                click.echo(f"    Not counted: {opinion.reason}.")
        if each.summary:
            click.echo(f"    {each.summary}")
    for text in dict.fromkeys(fallbacks_among(_findings(outcome))):
        click.echo(f"  Fallback for {text}")
    for flag in assessment.flags:
        click.echo(f"  Attention: {flag_in_words(flag)}")


def _print_warnings(outcome: "Outcome") -> None:
    """Print the update's own warnings, and with a mail each model's first few findings.

    The config's own rulings on values are no news to its author.
    """
    said = set(rulings_among(_findings(outcome)))
    for model, each in outcome.models.items() if outcome.announced else ():
        fresh = [one for one in without_fallbacks(each.findings) if one.sentence not in said]
        place = f"{outcome.release}/{model}/run.json"
        shared.to_stderr(printed(fresh, place, f"{outcome.country}: {model}: "))
        said.update(finding.sentence for finding in each.findings)
    troubles = outcome.troubles if outcome.announced or outcome.errors else ()
    texts = (*outcome.warnings, *troubles)
    shared.warn(f"{outcome.country}: {text}" for text in texts if text not in said)


def _findings(outcome: "Outcome") -> list[Finding]:
    return [finding for each in outcome.models.values() for finding in each.findings]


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
    from rstar.report import briefing_lines as shown

    found = outcome.assessment
    verdict, published = {}, {}
    warnings = [*outcome.warnings, *outcome.troubles]
    if found and (outcome.release or found.headline.verdict != "sound"):
        verdict = shown.verdict_record(found)
    if found and outcome.release:
        published = {
            "release": str(outcome.release),
            "briefing": shown.briefing_record(found),
            "models": {model: each.record() for model, each in outcome.models.items()},
            "flags": shown.flag_sentences(found),
            "assessment": shown.assessment_record(found),
        }
        warnings += sentences_of(_findings(outcome))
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
    help="Lead the report with this model, unless it is not credible. Default: the first of "
    "the config's `models` that is sound and counts.",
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

    It uses the saved estimates that were made from the headline's data. For several economies it
    also writes the world page, which shows them together. With --all, it reports on every economy
    that has an estimate in the workspace.
    """
    workspace = shared.workspace()
    from rstar.pipeline.publish.in_bulk import report_all
    from rstar.pipeline.publish.world import OVERVIEW, WORLD_TABLE, reported_row, write_overview
    from rstar.pipeline.run.economies import with_estimates
    from rstar.pipeline.run.request import Request

    if every:
        shared.refuse_with_all(economy=economies + country)
        codes = with_estimates(workspace)
    else:
        codes = shared.economy_codes(economies + country, check=False, reads_results=True)
    executor = Request(jobs=jobs, progress=shared.progress).executor_for(len(codes))
    finished = report_all(workspace, codes, model, executor)
    for outcome in finished:
        code = outcome.country
        prefix = f"{code}: " if len(codes) > 1 else ""
        shared.warn(prefix + text for text in outcome.warnings)
        shared.to_stderr(f"Error: {prefix}{error}" for error in outcome.errors)
        if not outcome.errors:
            click.echo(f"Wrote {workspace.output / code / 'report.html'}, report.xlsx and charts/")
    written = [each.assessment for each in finished if each.assessment and not each.errors]
    if len(written) > (0 if every else 1):
        write_overview(workspace, [reported_row(workspace, found) for found in written])
        click.echo(f"Wrote {workspace.output / OVERVIEW} and {WORLD_TABLE}")
    shared.exit_with_first(error for outcome in finished for error in outcome.errors)
