"""What `rstar update` prints, which cron sends as mail: in full, or a line for each economy."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

import click

from rstar.assessment.record import Assessment
from rstar.cli import shared
from rstar.findings import FALLBACK, fallbacks_among, printed, rulings_among, without_fallbacks
from rstar.pipeline.publish.outcome import LOG, Outcome
from rstar.pipeline.publish.world import OVERVIEW
from rstar.pipeline.store.workspace import Workspace
from rstar.report.briefing_lines import lines
from rstar.report.digest import flag_lines, one_line
from rstar.report.remarks import flag_in_words

MOST_IN_FULL = 5  # economies
MOST_WARNINGS = 8  # lines, in a digest
LONGEST_ERROR = 240  # characters, in a digest


def print_in_full(outcomes: Sequence[Outcome], workspace: Workspace, only_errors: bool) -> None:
    for outcome in outcomes:
        if not only_errors:
            if outcome.announced:
                _print_release(outcome, outcome.announced)
            if outcome.restored:
                click.echo(_restored_line(outcome, workspace.output))
            _print_warnings(outcome)
        for error in outcome.errors:
            shared.to_stderr([f"Error: {outcome.country}: {error}"])
        if outcome.errors and not outcome.release:
            click.echo(f"  {outcome.country} has no new release; earlier results stand.", err=True)
    overview = workspace.output / OVERVIEW
    released = [outcome for outcome in outcomes if outcome.announced]
    if len(released) > 1 and overview.exists() and not only_errors:
        click.echo(f"The economies stand side by side in {overview}.")


def print_digest(outcomes: Sequence[Outcome], workspace: Workspace, only_errors: bool) -> None:
    """Print a line for each release, then any flags, warnings and failures."""
    news = [] if only_errors else _news(outcomes)
    failures = [_failure(outcome) for outcome in outcomes if outcome.errors]
    for line in news:
        click.echo(line)
    shared.to_stderr(failures)
    if news or failures:
        overview = workspace.output / OVERVIEW
        page = f"The world page is {overview}. " if news and overview.exists() else ""
        what = "Each error in full, with what to do, is" if failures else "The details are"
        click.echo(f"{page}{what} in {workspace.root / LOG}.", err=not news)


def _news(outcomes: Sequence[Outcome]) -> list[str]:
    released = []
    flags = {}
    for outcome in outcomes:
        if assessment := outcome.announced:
            fallbacks = [each.subject for each in outcome.findings if each.code == FALLBACK]
            released.append(one_line(assessment, outcome.history.last, fallbacks))
            flags[outcome.country] = assessment.flags
    others = []
    if restored := [outcome.country for outcome in outcomes if outcome.restored]:
        others.append(f"Nothing new, but restored to the latest release: {', '.join(restored)}.")
    return [*released, *others, *flag_lines(flags), *_warnings(outcomes)]


def _warnings(outcomes: Sequence[Outcome]) -> list[str]:
    """Return a line for each of the update's own warnings, or one line if there are many."""
    lines = [f"Warning: {each.country}: {text}" for each in outcomes for text in each.warnings]
    if len(lines) <= MOST_WARNINGS:
        return lines
    codes = ", ".join(outcome.country for outcome in outcomes if outcome.warnings)
    return [f"Warning: the log has warnings on {codes}."]


def _failure(outcome: Outcome) -> str:
    cause = textwrap.shorten(
        str(outcome.errors[0]).splitlines()[0], LONGEST_ERROR, placeholder="..."
    )
    state = "" if outcome.release else " has no new release"
    return f"Error: {outcome.country}{state}: {cause}"


def _print_release(outcome: Outcome, assessment: Assessment) -> None:
    """Print a new release. For an estimate that is not credible, print why and no number."""
    code = outcome.country
    click.echo(f"{code}: " + "\n  ".join(lines(assessment)))
    click.echo(f"{code}: released {outcome.release}")
    for model, each in outcome.models.items():
        latest = each.latest
        if latest.verdict == "not credible":
            is_in_the_briefing = model == assessment.headline.model
            click.echo(
                f"  {model}: not credible." + ("" if is_in_the_briefing else f" {latest.reason}")
            )
            continue
        opinion = assessment.opinion(model)
        if opinion.is_imposed:
            click.echo(f"  {model}: {latest.without_bands().in_words()}, as imposed by judgement.")
        else:
            click.echo(f"  {model}: {latest.in_words()}.")
            click.echo(f"    Verdict: {latest.verdict}. {latest.reason}")
            if opinion.rstar is not None and not opinion.counts:
                click.echo(f"    Not counted: {opinion.reason}.")
        if each.summary:
            click.echo(f"    {each.summary}")
    for text in dict.fromkeys(fallbacks_among(outcome.findings)):
        click.echo(f"  Fallback for {text}")
    for flag in assessment.flags:
        click.echo(f"  Attention: {flag_in_words(flag)}")


def _print_warnings(outcome: Outcome) -> None:
    """Print the update's own warnings, and each model's first few findings if there is a release.

    Values that the config accepts or overrides are left out, since its author knows of them.
    """
    seen = set(rulings_among(outcome.findings))
    for model, each in outcome.models.items() if outcome.announced else ():
        fresh = [one for one in without_fallbacks(each.findings) if one.sentence not in seen]
        place = f"{outcome.release}/{model}/run.json"
        shared.to_stderr(printed(fresh, place, f"{outcome.country}: {model}: "))
        seen.update(finding.sentence for finding in each.findings)
    source_warnings = outcome.source_warnings if outcome.announced or outcome.errors else ()
    texts = (*outcome.warnings, *source_warnings)
    shared.warn(f"{outcome.country}: {text}" for text in texts if text not in seen)


def _restored_line(outcome: Outcome, output: Path) -> str:
    """Return a line that lists the restored files, or their folders."""
    places = dict.fromkeys(
        "/".join(path.relative_to(output).parts[:2]) for path in outcome.restored
    )
    return (
        f"{outcome.country}: nothing new; restored to the latest release in {output}: "
        f"{', '.join(places)}."
    )
