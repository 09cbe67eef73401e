"""`rstar update`, `rstar verify` and `rstar report`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rstar.cli import shared
from rstar.errors import EstimationError

if TYPE_CHECKING:
    from rstar.pipeline.publish.outcome import Outcome


@click.command()
@shared.economies_option
@click.option("--json", "as_json", is_flag=True, help="Print the outcome as JSON.")
@click.option("--source", type=click.Choice(["providers", "nyfed"]), help="Default: the config's.")
@shared.download_options
@shared.running_options
def update(
    economies: tuple[str, ...],
    country: tuple[str, ...],
    as_json: bool,
    source: str | None,
    allow_stale: bool,
    timeout: float,
    **running: Any,
) -> None:
    """For cron: fetch, prepare, estimate, explain, report and archive.

    When neither data nor settings have changed, it only puts back what differs from the latest
    release, and says nothing if nothing does.
    """
    codes = shared.economy_codes(economies + country, check=False)
    workspace = shared.workspace()
    from rstar.data.providers.addresses import Client
    from rstar.pipeline.publish.update import update
    from rstar.pipeline.run.request import Request

    request = Request(
        progress=shared.progress, provider_source=source, allow_stale=allow_stale, **running
    )
    outcomes = update(workspace, codes, request, Client(workspace.root, timeout))
    for outcome in outcomes:
        if outcome.release and not as_json:
            _print_release(outcome)
        if outcome.restored and not as_json:
            click.echo(_restoration(outcome, workspace.output))
        if not as_json:
            shared.warn(f"{outcome.country}: {text}" for text in outcome.warnings)
        for error in outcome.errors:
            click.echo(f"Error: {outcome.country}: {error}", err=True)
        if outcome.errors and not outcome.release:
            click.echo(f"  {outcome.country} has no new release; earlier results stand.", err=True)
    if as_json:
        click.echo(
            json.dumps({outcome.country: _record(outcome) for outcome in outcomes}, indent=2)
        )
    statuses = [error.exit_status for outcome in outcomes for error in outcome.errors]
    click.get_current_context().exit(statuses[0] if statuses else 0)


def _print_release(outcome: "Outcome") -> None:
    from rstar.models.names import label

    click.echo(f"{outcome.country}: released {outcome.release}")
    for model, now in outcome.models.items():
        band = " (90% band {:.2f} to {:.2f})".format(*now.band_90) if now.band_90 else ""
        click.echo(f"  {model}: {label(now.quantity)} is {now.value:.2f} in {now.quarter}{band}.")
        if now.summary:
            click.echo(f"    {now.summary}")
    for flag in outcome.flags:
        click.echo(f"  Attention: {flag}")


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
    """Return an economy's part of --json."""
    published = {"models": outcome.headline_records(), "flags": outcome.flags}
    return {
        "status": outcome.status,
        **({"release": str(outcome.release), **published} if outcome.release else {}),
        **({"warnings": outcome.warnings} if outcome.release or outcome.warnings else {}),
        **({"restored": list(map(str, outcome.restored))} if outcome.restored else {}),
        "errors": [{"exit_status": e.exit_status, "message": str(e)} for e in outcome.errors],
    }


@click.command()
@click.argument("release")
def verify(release: str) -> None:
    """Re-estimate a release offline, and report any difference."""
    from rstar.pipeline.publish.verify import find_release, verify

    found = find_release(shared.workspace(), release)
    reproduces = True
    for check in verify(found):
        click.echo(f"{'ok     ' if check.passed else 'DIFFERS'}  {check.text}")
        reproduces &= check.passed
    if not reproduces:
        raise EstimationError(f"{found.folder} does not reproduce.")


@click.command()
@shared.economies_option
@click.option("--model", help="The headline model. Default: the config's first.")
def report(economies: tuple[str, ...], country: tuple[str, ...], model: str | None) -> None:
    """Write an HTML page, a workbook and charts from the saved estimates."""
    codes = shared.economy_codes(economies + country, check=False)
    workspace = shared.workspace()
    from rstar.pipeline.publish.briefings import OVERVIEW, saved_briefing, write_overview
    from rstar.pipeline.publish.report import report

    for code in codes:
        click.echo(f"Wrote {report(workspace, code, model)}, report.xlsx and charts/")
    if len(codes) > 1:
        write_overview(workspace, [saved_briefing(workspace, code, model) for code in codes])
        click.echo(f"Wrote {workspace.output / OVERVIEW}")
