"""`rstar economies` and `rstar doctor`, which leave the workspace unchanged."""

import json
import platform
from collections import Counter
from collections.abc import Iterator, Sequence

import click

import rstar
from rstar.cli import examples, shared
from rstar.cli.data import fetchable_codes


@click.command(epilog=examples.ECONOMIES)
@click.option(
    "--json",
    "as_json",
    is_flag=True,
    help="Print the list as a JSON object, with an entry for each economy's code.",
)
def economies(as_json: bool) -> None:
    """List the economies that rstar knows.

    It shows each economy's code, name, sources and headline model. If the workspace has an estimate
    for the economy, it also shows that estimate's last quarter and verdict.
    """
    from rstar.pipeline.publish.catalogue import catalogue

    records = catalogue(shared.workspace())
    if as_json:
        click.echo(json.dumps(records, indent=2))
        return
    rows = [["Code", "Name", "Sources", "Headline", "Last quarter", "Verdict"]]
    for code, record in records.items():
        verdict = record["verdict"]
        if verdict and record["estimated_by"] != record["headline_model"]:
            verdict += f" (by {record['estimated_by']})"
        sources = ", ".join(record["sources"])
        cells = [record["name"], sources, record["headline_model"], record["last_quarter"], verdict]
        rows.append([code, *(" ".join((cell or "-").split()) for cell in cells)])
    click.echo("\n".join(_aligned(rows)))
    shared.warn(f"{code}: {each['error']}" for code, each in records.items() if "error" in each)


@click.command(epilog=examples.DOCTOR)
@shared.economies_option
@shared.all_option
@shared.download_options
def doctor(
    economies: tuple[str, ...],
    country: tuple[str, ...],
    every: bool,
    allow_stale: bool,
    timeout: float | None,
) -> None:
    """Check that this machine can get the data.

    It checks the key for FRED, the seasonal adjustment program X-13, the workspace and each source.
    It then prepares and checks the data as `rstar update` would, but changes nothing. If you name
    no economy, it checks them all and lists only what needs attention. The output contains no key
    or password, so you can paste it into a bug report.
    """
    named = economies + country
    codes = fetchable_codes(named, every or not named, check=False)
    workspace = shared.workspace()
    from rstar.data.providers.client import Client
    from rstar.pipeline.publish.doctor import examine

    client = Client(workspace.root, timeout)
    checks = examine(workspace, codes, client, allow_stale, shared.progress)
    shown = [check for check in checks if named or check.remedy or not check.economy]
    remedies = list(dict.fromkeys(check.remedy for check in shown if check.remedy))
    rows = [["Status", "", "Check", "Result"]]
    for check in shown:
        mark = f" [{remedies.index(check.remedy) + 1}]" if check.remedy else ""
        rows.append([check.status, check.economy, check.subject, check.detail + mark])

    system = f"{platform.system()} {platform.machine()}"
    click.echo(f"rstar {rstar.__version__}, Python {platform.python_version()}, {system}\n")
    click.echo("\n".join(_aligned(rows)) + "\n")
    for number, remedy in enumerate(remedies, 1):
        click.echo(f"[{number}] {remedy}")
    counts = Counter(check.status for check in checks)
    click.echo(
        f"Failed: {counts['FAILED']}. Warnings: {counts['warning']}. Fine: {counts['ok']}. "
        f"Absent or frozen, but not needed: {counts['unused']}."
    )
    if not named:
        click.echo("Name an economy to see all its sources.")
    click.get_current_context().exit(max(check.exit_status for check in checks))


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
