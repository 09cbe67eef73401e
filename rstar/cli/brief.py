"""`rstar brief`, and how any command prints a briefing."""

import json
import shutil
import sys
import textwrap
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from rstar.cli import examples, shared

if TYPE_CHECKING:
    from rstar.assessment.record import Assessment
    from rstar.pipeline.run.request import Request
    from rstar.report.briefing import Briefing

OLD_AFTER = 3  # quarters. Data that end longer ago than this get a warning


@click.command(epilog=examples.BRIEF)
@shared.economy_option
@shared.table_options
@click.option(
    "--since",
    metavar="QUARTER",
    help="Say whether r* has risen since this quarter, such as 2019Q4. Default: five years ago.",
)
@click.option(
    "--model",
    metavar="MODEL",
    help="Run this model too, and quote its r* first unless it is not credible. Default: the "
    "first model that passes the checks and counts towards the range of r*.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the whole assessment as JSON.")
@shared.download_options
@shared.running_options
def brief(
    economy: str | None,
    country: str | None,
    since: str | None,
    model: str | None,
    as_json: bool,
    timeout: float | None,
    **options: Any,
) -> None:
    """Give r*, the stance of policy and what has changed, on one page.

    It runs the methods that suit the data, prints the briefing, and writes the page, a workbook and
    charts to output/ECONOMY/. ECONOMY is a code such as uk, and `rstar economies` lists the codes.

    Without --input it uses the data in the workspace, and downloads them first if there are none.
    It archives no release: for a scheduled job, use `rstar update`.
    """
    named = shared.one_economy(economy, country)
    workspace = shared.workspace()
    from rstar.pipeline.config.economy import economy_code
    from rstar.pipeline.publish import brief as pipeline
    from rstar.pipeline.run.request import to_quarter
    from rstar.pipeline.run.resolve import read_economy
    from rstar.report.briefing_json import assessment_record

    code = economy_code(named)
    reads_the_workspace = options["data"] is None
    if reads_the_workspace:
        code = workspace.code_for(code, reads_results=False)
    request = replace(shared.base_request((), **options), country=code)
    to_quarter(since, "--since")  # before anything is fetched
    if reads_the_workspace:
        _fetch_if_needed(request, timeout)
    config = read_economy(request, workspace, needed=reads_the_workspace)
    briefing, news = pipeline.brief(request, config, model, since, workspace)
    pipeline.save(workspace, briefing, news, model, options["core"])
    if as_json:
        click.echo(json.dumps(assessment_record(briefing.assessment), indent=2))
    else:
        print_briefing(briefing.assessment)
        click.echo(f"Wrote {workspace.output / code / 'report.html'}, report.xlsx and charts/")
    _print_warnings(briefing, expects_recent_data=reads_the_workspace and not request.end)


def print_briefing(assessment: "Assessment") -> None:
    """Print the briefing's five lines, wrapped if the output is a terminal."""
    from rstar.report.briefing_lines import lines

    click.echo(f"{assessment.economy.name}, {assessment.quarter}\n")
    width = min(shutil.get_terminal_size().columns, 100)
    for line in lines(assessment):
        wrapped = textwrap.fill(line, width, break_on_hyphens=False)
        click.echo(f"{wrapped if sys.stdout.isatty() else line}\n")


def _fetch_if_needed(request: "Request", timeout: float | None) -> None:
    from rstar.data.providers.client import Client
    from rstar.pipeline.publish.first_fetch import fetch_for_a_brief, needs_fetching

    workspace = shared.workspace()
    if needs_fetching(workspace, str(request.code)):
        shared.to_stderr([f"There are no data for {request.code} here yet, so they are fetched."])
        shared.warn(fetch_for_a_brief(workspace, request, Client(workspace.root, timeout)))


def _print_warnings(briefing: "Briefing", expects_recent_data: bool) -> None:
    """Print what was left out, and the first few findings on each estimate that is quoted."""
    import pandas as pd

    from rstar.findings import printed, without_fallbacks
    from rstar.pipeline.config.economy import ALIASES

    assessment = briefing.assessment
    code = assessment.economy.code
    workspace = shared.workspace()
    shared.warn(briefing.left_out)
    seen: set[str] = set()
    for result in briefing.estimates:
        if result.model == assessment.model or assessment.opinion(result.model).counts:
            findings = without_fallbacks(result.findings)
            if not result.origins:  # a packed config's start says nothing about the user's table
                findings = [each for each in findings if each.code != "late-start"]
            fresh = [each for each in findings if each.sentence not in seen]
            place = str(workspace.results(code, result.model) / "run.json")
            shared.to_stderr(printed(fresh, place, f"{result.model}: "))
            seen.update(each.sentence for each in fresh)
    if assessment.lead and assessment.economy.inflation_target is None:
        remedy = f"Write a line such as `inflation_target: 2` in configs/{code}.yaml."
        if code in ALIASES:
            remedy = f"rstar's code for this economy is {ALIASES[code]}, whose config has one."
        shared.warn([f"No inflation target is known for {code}. {remedy}"])
    age = (pd.Timestamp.now().to_period("Q") - pd.Period(assessment.quarter, "Q")).n
    if expects_recent_data and age > OLD_AFTER and workspace.raw(code).is_dir():
        remedy = f"`rstar fetch {code}` looks for newer ones."
        shared.warn([f"The data here end in {assessment.quarter}. {remedy}"])
