"""`rstar news`, `rstar realtime`, `rstar robustness`, `rstar compare` and `rstar rules`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rstar.cli import examples, shared
from rstar.rerun import in_workspace

if TYPE_CHECKING:
    from rstar.pipeline.run.request import Request
    from rstar.report.analysis import Analysis

of_option = click.option(
    "--of",
    metavar="QUANTITY",
    help="Analyse this quantity, such as `rstar`, `gap` or `g`. Default: r*, or the gap for a "
    "model that has no r*.",
)


def sided_option(default: str) -> shared.Decorator:
    return click.option(
        "--sided",
        type=click.Choice(["one", "two"]),
        default=default,
        help="Use the one-sided estimate, from the data up to each quarter, or the two-sided one, "
        f"from all the data. Default: {default}.",
    )


@click.command("news", epilog=examples.NEWS)
@shared.economy_option
@shared.model_option
@click.option(
    "--old",
    type=click.Path(path_type=Path),
    help="Take the earlier estimate from this input table or release.",
)
@click.option(
    "--new",
    type=click.Path(path_type=Path),
    help="Take the later estimate from this input table or release. Default: the table in "
    "inputData/.",
)
@click.option(
    "--what-if",
    type=click.Path(path_type=Path),
    help="Append the assumed quarters in this table, and show how the estimate would change.",
)
@of_option
@sided_option("one")
@shared.estimating_options
def news_command(
    old: Path | None,
    new: Path | None,
    what_if: Path | None,
    of: str | None,
    sided: str,
    **options: Any,
) -> None:
    """Show why an estimate changed.

    It splits the change into the effects of revised data, new data and re-estimated parameters. By
    default it compares the last two releases that `rstar update` made. With --new alone, it starts
    from the last release, or else from the saved estimate. With --what-if, it compares the current
    estimate with one that has assumed quarters appended.
    """
    if what_if and (old or new):
        raise click.UsageError("--what-if continues one estimate. Give its data with --input.")
    request = shared.request(own_data=bool(new and not new.is_dir()), **options)
    files = [path for path in (old, new) if path and not path.is_dir()]
    request = shared.as_saved(request, bool(files), use_saved_model=not options["model"])
    workspace = shared.workspace()
    from rstar.pipeline.analyses.explain import job_to_explain
    from rstar.pipeline.analyses.news import news_between
    from rstar.pipeline.analyses.what_if import what_if as assume

    if what_if:
        change = assume(job_to_explain(request, workspace), what_if, of, sided, workspace)
    else:
        change = news_between(request, workspace, old, new, of, sided)
    save_and_print(request, [change])


@click.command(epilog=examples.REALTIME)
@shared.economy_option
@shared.model_option
@of_option
@click.option(
    "--from",
    "first",
    metavar="QUARTER",
    help="End the first sample in this quarter. Default: as early as is suitable for the model.",
)
@click.option(
    "--vintages",
    multiple=True,
    metavar="FOLDER | [SERIES=]FILE",
    help="Use the data as they were published at the time. Give a folder with an input table "
    "for each vintage, or a table with a column for each vintage of one series, which is "
    "real_gdp by default. Repeat it for several series.",
)
@click.option(
    "--no-releases",
    is_flag=True,
    help="Cut off today's data at each quarter, even if there are releases to use.",
)
@click.option(
    "--lag",
    type=int,
    default=90,
    metavar="DAYS",
    help="In history.csv, assume that data are published this many days after the quarter "
    "ends, unless a true vintage gives the date. Default: 90.",
)
@shared.estimating_options
def realtime(
    no_releases: bool,
    lag: int,
    of: str | None,
    first: str | None,
    vintages: tuple[str, ...],
    **options: Any,
) -> None:
    """Show how an estimate would have looked at the time.

    It estimates the model again at each end date, and measures how far the first estimate of each
    quarter was later revised. By default it uses the releases of `rstar update`, if they cover two
    quarters. Otherwise it cuts off today's data at each quarter.

    It also writes history.csv, with each quarter's figures as they were known then, and scores r*
    against two simple forecasts of the real rate.
    """
    request = shared.as_saved(
        shared.request(own_data=bool(vintages), **options),
        bool(vintages),
        use_brief_model=not options["model"],
    )
    from rstar.pipeline.analyses.realtime import revisions_and_history
    from rstar.pipeline.analyses.vintages import Vintages

    given_vintages: Vintages = None
    if len(vintages) == 1 and Path(vintages[0]).exists():
        given_vintages = vintages[0]
    elif vintages:
        pairs = [given.split("=", 1) if "=" in given else ["real_gdp", given] for given in vintages]
        given_vintages = {pair[0]: pair[1] for pair in pairs}
        if len(given_vintages) < len(pairs):
            raise click.UsageError("Name each table's series, as in --vintages core_prices=FILE.")
    workspace = shared.workspace()
    analyses = revisions_and_history(
        request, workspace, of, first, given_vintages, not no_releases, lag
    )
    save_and_print(request, analyses)


@click.command(epilog=examples.ROBUSTNESS)
@shared.economy_option
@shared.model_option
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=VALUE,...",
    help="Try each of these values for `start`, `end`, `seed` or any key of --set. Repeat it for "
    "several keys. Default: a standard set of changes for the method.",
)
@shared.estimating_options
def robustness(vary: tuple[str, ...], **options: Any) -> None:
    """Show how an estimate depends on its assumptions.

    It estimates the model again with one thing changed at a time, and writes the table as CSV and
    in LaTeX, with a chart of the paths. It leaves the saved estimate as it is.
    """
    request = shared.as_saved(shared.request(**options), use_brief_model=not options["model"])
    workspace = shared.workspace()
    from rstar.pipeline.analyses.robustness import or_saved_data, robustness
    from rstar.pipeline.config.merge import parse_variations
    from rstar.pipeline.run.saved_choices import only_saved_model

    if not options["model"] and request.data is None:
        saved = only_saved_model(workspace, str(request.code), reads_a_file=False)
        request = replace(request, model=saved or request.model)
    changes = parse_variations(vary)
    save_and_print(request, [robustness(or_saved_data(request, workspace), workspace, changes)])


@click.command(epilog=examples.COMPARE)
@shared.economy_option
@shared.model_option
@shared.estimating_options
def compare(**options: Any) -> None:
    """Put every method's estimate side by side.

    It runs each method that the data allow, gives their median and range, and lists each method's
    variants below it. --model names the model that the others are compared with, and --set changes
    only that model.
    """
    request = shared.as_saved(
        shared.request(reads_results=False, **options), use_brief_model=not options["model"]
    )
    workspace = shared.workspace()
    from rstar.pipeline.analyses.compare import compare
    from rstar.pipeline.store.writing import save_analyses
    from rstar.report.comparison_text import warning_lines

    comparison = compare(request, workspace, model_is_chosen=bool(options["model"]))
    home = workspace.output / str(request.code)
    save_analyses(workspace, [comparison], home)
    summary = in_workspace(comparison.summary, str(workspace.root))
    click.echo(f"{summary}\n\nWrote {home / comparison.name}.csv and .png")
    shared.to_stderr(warning_lines(comparison.record, f"{home / comparison.name}.json"))


@click.command(epilog=examples.RULES)
@shared.economy_option
@click.option(
    "--model",
    default="cfnt",
    metavar="MODEL",
    help="Use this model, whose file must list rules. Default: cfnt.",
)
@click.option(
    "--rule",
    "only",
    multiple=True,
    metavar="RULE",
    help="Estimate only this rule. Repeat it for several.",
)
@shared.estimating_options
def rules(only: tuple[str, ...], **options: Any) -> None:
    """Rank monetary policy rules by how well they fit.

    It estimates the model under each rule, and ranks the rules by marginal likelihood. All forty
    rules take five to fifteen minutes on two cores. An interrupted run resumes where it stopped.
    """
    request = shared.as_saved(shared.request(**options))
    from rstar.pipeline.analyses.rules import rank_rules
    from rstar.pipeline.run.resolve import resolve_job

    job = resolve_job(request, shared.workspace())
    save_and_print(request, [rank_rules(job, only)])


def save_and_print(request: "Request", analyses: list["Analysis"]) -> None:
    """Write analyses beside the model's estimate, and print their answers and warnings."""
    from rstar.pipeline.store.writing import save_analyses

    workspace = shared.workspace()
    folder = workspace.results(str(request.code), request.model)
    shared.warn(save_analyses(workspace, analyses, folder))
    for analysis in analyses:
        kinds = ".csv, .tex and .png" if analysis.latex else ".csv and .png"
        click.echo(f"{analysis.summary}\nWrote {folder / analysis.name}{kinds}\n")
    first = analyses[0]  # they all analyse the same estimate, so they share its warnings
    shared.to_stderr(first.printed_warnings(f"{folder / first.name}.json"))
