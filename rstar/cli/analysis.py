"""`rstar explain`, `rstar news`, `rstar realtime`, `rstar compare` and `rstar rules`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rstar.cli import shared

if TYPE_CHECKING:
    from rstar.pipeline.analyses.analysis import Analysis
    from rstar.pipeline.run.estimate import Request

of_option = click.option(
    "--of", metavar="QUANTITY", help="rstar, gap, g, ... Default: rstar, or else the gap."
)


def sided_option(default: str) -> shared.Decorator:
    return click.option(
        "--sided", type=click.Choice(["one", "two"]), default=default, show_default=True
    )


def quarter_option(name: str, words: str) -> shared.Decorator:
    return click.option(name, is_flag=False, flag_value="", metavar="[QUARTER]", help=words)


@click.command()
@shared.economy_option
@shared.model_option
@of_option
@sided_option("two")
@quarter_option("--weights", "Also the filter's weights for a quarter, by default the last.")
@quarter_option("--gain", "Also its gain by frequency, by default in mid-sample.")
@shared.estimating_options
def explain(
    of: str | None, sided: str, weights: str | None, gain: str | None, **options: Any
) -> None:
    """Show what is in an estimate, series by series.

    It explains the estimate in output/, unless options choose other data or settings.
    """
    request = shared.request(**options)
    from rstar.pipeline.analyses import analysis
    from rstar.pipeline.analyses.saved import job_to_explain
    from rstar.pipeline.run.estimate import run

    job, warnings = job_to_explain(replace(request, draws=0), shared.workspace())
    result = run(job)
    found = [analysis.contributions(result, of, sided=sided)]
    for quarter, analyse in ((weights, analysis.weights), (gain, analysis.gain)):
        if quarter is not None:
            found.append(analyse(result, of, quarter=quarter or None, sided=sided))
    publish(request, found)
    shared.warn([*warnings, *result.warnings])


@click.command()
@shared.economy_option
@shared.model_option
@click.option("--old", type=click.Path(path_type=Path), help="The earlier input table or release.")
@click.option("--new", type=click.Path(path_type=Path), help="The later one. Default: inputData/.")
@click.option("--what-if", type=click.Path(path_type=Path), help="A table of assumed quarters.")
@of_option
@sided_option("one")
@shared.estimating_options
def news(
    old: Path | None,
    new: Path | None,
    what_if: Path | None,
    of: str | None,
    sided: str,
    **options: Any,
) -> None:
    """Show why an estimate changed: revisions, new data and re-estimation.

    By default, between the last two releases. With --what-if, from the current estimate to one
    with assumed quarters appended.
    """
    request = replace(shared.request(**options), draws=0)
    from rstar.pipeline.analyses import analysis
    from rstar.pipeline.analyses.saved import job_to_explain, jobs_to_compare
    from rstar.pipeline.run.estimate import run

    if what_if and (old or new):
        raise click.UsageError("--what-if continues one estimate. Give its data with --input.")
    if what_if:
        from rstar.pipeline.analyses.what_if import what_if as assume

        job, warnings = job_to_explain(request, shared.workspace())
        publish(request, [assume(job, what_if, of, sided)])
        shared.warn(warnings)
        return
    *jobs, since = jobs_to_compare(request, shared.workspace(), old, new)
    before, now = (run(job) for job in jobs)
    publish(request, [analysis.since(analysis.news(before, now, of, sided=sided), since)])
    shared.warn([*jobs[0].source.warnings, *now.warnings])


@click.command()
@shared.economy_option
@shared.model_option
@of_option
@click.option("--from", "first", metavar="QUARTER", help="The first sample's last quarter.")
@click.option(
    "--vintages",
    multiple=True,
    metavar="FOLDER | [SERIES=]FILE",
    help="True vintages: a folder of input tables, or a table with a column for each vintage "
    "of one series (real_gdp by default). Repeat it for several series.",
)
@click.option("--no-releases", is_flag=True, help="Cut today's data even if there are releases.")
@shared.estimating_options
def realtime(
    no_releases: bool, of: str | None, first: str | None, vintages: tuple[str, ...], **options: Any
) -> None:
    """Re-estimate at each end date, and measure the revisions.

    By default it uses the releases, once they cover two quarters.
    """
    request = shared.request(**options)
    from rstar.pipeline.analyses.realtime import Vintages, realtime

    chosen: Vintages = None
    if len(vintages) == 1 and Path(vintages[0]).exists():
        chosen = vintages[0]
    elif vintages:
        pairs = [given.split("=", 1) if "=" in given else ["real_gdp", given] for given in vintages]
        if len(chosen := {pair[0]: pair[1] for pair in pairs}) < len(pairs):
            raise click.UsageError("Name each table's series, as in --vintages core_prices=FILE.")
    publish(request, [realtime(request, shared.workspace(), of, first, chosen, not no_releases)])


@click.command()
@shared.economy_option
@shared.model_option
@shared.estimating_options
def compare(**options: Any) -> None:
    """Put every method, and the variants of HLW, side by side.

    --model names the one that the others are measured against; --set reaches only that one.
    """
    request, workspace = shared.request(**options), shared.workspace()
    from rstar.pipeline.analyses.compare import compare

    found = compare(request, workspace)
    path = workspace.output / str(request.country) / found.name
    click.echo(f"{found.summary}\n\nWrote {path}.csv and .png")
    shared.warn(found.warnings)


@click.command()
@shared.economy_option
@click.option("--model", default="cfnt", show_default=True, help="A model that lists rules.")
@click.option("--rule", "only", multiple=True, help="Only this rule; repeat it for several.")
@shared.estimating_options
def rules(only: tuple[str, ...], **options: Any) -> None:
    """Rank policy rules by marginal likelihood. An interrupted run resumes."""
    request, workspace = shared.request(**options), shared.workspace()
    from rstar.data.files.writing import dated_csv
    from rstar.pipeline.analyses.rules import rank_rules
    from rstar.pipeline.run.estimate import plan

    job = plan(request, workspace)
    ranking, paths = rank_rules(job, only)
    folder = workspace.results(str(job.country), job.model.name)
    workspace.write({folder / "rules.paths.csv": dated_csv(paths)})
    publish(request, [ranking])
    shared.warn(job.source.warnings)


def publish(request: "Request", analyses: list["Analysis"]) -> None:
    from rstar.pipeline.analyses.analysis import files

    workspace = shared.workspace()
    folder = workspace.results(str(request.country), request.model)
    workspace.write({k: v for one in analyses for k, v in files(one, folder).items()}, folder)
    for one in analyses:
        click.echo(f"{one.summary}\nWrote {folder / one.name}.csv and .png\n")
        shared.warn(one.warnings)
