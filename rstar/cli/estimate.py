"""`rstar estimate`, `rstar gmlf` and `rstar demo`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from rstar.cli import examples, shared
from rstar.cli.brief import print_briefing
from rstar.errors import EstimationError

if TYPE_CHECKING:
    from rstar.models.base.result import Estimate


@click.command(epilog=examples.ESTIMATE)
@shared.economy_option
@shared.all_option
@shared.model_option
@shared.estimating_options
@click.option(
    "--stage",
    type=click.IntRange(1, 3),
    help="Run only this stage of the HLW procedure, from the previous stage's file. A file "
    "that was made from other data, another sample or other settings is refused.",
)
@shared.strict_option
def estimate(every: bool, stage: int | None, strict: bool, **options: Any) -> None:
    """Estimate r* and the output gap with one model.

    It reads the economy's table in inputData/, after preparing it from rawData/ if needed.
    It prints a verdict and the latest values, and writes the series, a chart and a record of the
    run to output/ECONOMY/MODEL/.

    With --all, it estimates every economy that has data in the workspace.
    """
    if every:
        named = options.pop("economy"), options.pop("country")
        shared.refuse_with_all(economy=any(named), input=options["data"], stage=stage)
        shared.refuse_with_all(column=options["columns"], adjust=options["adjust"])
        _estimate_all(strict, **options)
        return
    request = shared.request(reads_results=False, **options)
    workspace = shared.workspace()
    from rstar.pipeline.run.estimate import run
    from rstar.pipeline.run.resolve import resolve_job
    from rstar.pipeline.run.stages import SavedStage, run_stage

    job = resolve_job(request, workspace)
    outcome = run(job) if stage is None else run_stage(workspace, job, stage)
    if isinstance(outcome, SavedStage):
        record, *others = outcome.paths
        names = ", ".join([str(record), *(path.name for path in others)])
        click.echo(f"{outcome.summary}\n\nWrote {names}")
        shared.warn(outcome.warnings)
    else:
        save_and_print(outcome, job.title)
        refuse_if_not_credible(outcome, strict)


def _estimate_all(strict: bool, model: str | None, **options: Any) -> None:
    """Estimate every economy and print a line for each. The findings go only to run.json."""
    from rstar.findings import fallbacks_among
    from rstar.pipeline.publish.many_economies import estimate_all
    from rstar.pipeline.run.economies import economies_with_data

    workspace = shared.workspace()
    request = shared.base_request(**options)
    finished = estimate_all(workspace, economies_with_data(workspace), request, model)
    for outcome in finished:
        code = outcome.country
        shared.to_stderr(f"Error: {code}: {error}" for error in outcome.errors)
        for name, each in () if outcome.errors else outcome.models.items():
            latest, fallbacks = each.latest, fallbacks_among(each.findings)
            figure = "" if latest.verdict == "not credible" else f" {latest.in_words()}."
            reason = "" if latest.verdict == "sound" else f" {latest.reason}"
            click.echo(f"{code}, {name}:{figure} Verdict: {latest.verdict}.{reason}")
            for text in fallbacks:
                click.echo(f"  Fallback for {text}")
            shared.warn(f"{code}: {text}" for text in outcome.warnings)
            if count := len(each.findings) - len(fallbacks):
                click.echo(f"  Warnings: {count}, in {workspace.results(code, name) / 'run.json'}")
    shared.exit_with_first(error for outcome in finished for error in outcome.errors)
    verdicts = [each.latest.verdict for outcome in finished for each in outcome.models.values()]
    if strict and "not credible" in verdicts:
        raise EstimationError("An estimate is not credible, and --strict was given.")


@click.command(epilog=examples.GMLF)
@shared.economy_option
@click.option(
    "--model",
    default="gmlf",
    metavar="MODEL",
    help="Use this model, whose file must have `method: gmlf`. Default: gmlf.",
)
@shared.estimating_options
@click.option(
    "--form",
    type=click.Choice(["published", "exact"]),
    help="Choose between the paper's equation (6) as published, and the exact minimiser of its "
    "objective (4). Default: published.",
)
@click.option(
    "--sensitivity",
    is_flag=True,
    help="Also write and print the paper's Tables 1-3, which show how much the estimates "
    "depend on the filter's settings.",
)
@shared.strict_option
def gmlf(
    form: str | None, sensitivity: bool, strict: bool, settings: tuple[str, ...], **options: Any
) -> None:
    """Run Vitek's multivariate linear filter.

    This is `rstar estimate --model gmlf`, with that filter's own options.
    """
    settings += (f"form={form}",) if form else ()
    request = shared.request(settings=settings, reads_results=False, **options)
    from rstar.models.base.interfaces import HasSensitivity
    from rstar.models.registry import find_method
    from rstar.pipeline.run.estimate import run
    from rstar.pipeline.run.resolve import resolve_job

    job = resolve_job(request, shared.workspace())
    method = find_method(job.method)
    if not isinstance(method, HasSensitivity):
        raise click.UsageError(f"{job.model} is not such a filter. Use `rstar estimate`.")
    tables, warnings = method.sensitivity(job) if sensitivity else ({}, [])
    named = {f"sensitivity.{title}": table for title, table in tables.items()}
    result = replace(run(job), tables=named)
    save_and_print(result, job.title)
    for number, (title, table) in enumerate(tables.items(), 1):
        click.echo(f"\nTable {number}, {title}: correlations with the central estimates")
        click.echo(table.to_string(index=False, float_format="%.3f"))
    shared.warn(warnings)
    refuse_if_not_credible(result, strict)


@click.command(epilog=examples.DEMO)
def demo() -> None:
    """Try rstar offline, on the built-in US sample.

    It estimates the models hlw2023 and gmlf, explains the last quarter's change, prints the
    briefing and writes the report. Its results go to output/demo/, so it never overwrites your data
    or results.

    To use the sample in a command that estimates, give `demo` as the economy. The results are close
    to the New York Fed's, but not equal: the sample takes plain quarterly means of monthly series,
    and has no discount rate for 1960-64.
    """
    from rstar.parallel import Executor
    from rstar.pipeline.analyses.news import news_of_the_last_quarter
    from rstar.pipeline.config.configs import DEMO
    from rstar.pipeline.publish.many_economies import report_all
    from rstar.pipeline.run.estimate import run
    from rstar.pipeline.run.request import Request
    from rstar.pipeline.run.resolve import resolve_job
    from rstar.pipeline.store.writing import save_analyses

    workspace = shared.workspace()
    results = []
    for request in (Request(DEMO), Request(DEMO, "gmlf")):
        job = resolve_job(request, workspace)
        results.append(run(job))
        save_and_print(results[-1], job.title)
        click.echo()
    new = results[0]
    old = run(resolve_job(Request(DEMO, end=new.series.index[-2], draws=0), workspace))
    change = news_of_the_last_quarter(old, new)
    save_analyses(workspace, [change], workspace.results(DEMO, new.model))
    (outcome,) = report_all(workspace, [DEMO], None, Executor())
    if outcome.errors or not outcome.assessment:
        raise outcome.errors[0]
    page = (workspace.output / DEMO / "report.html").resolve()
    click.echo(f"{change.summary}\n")
    print_briefing(outcome.assessment)
    click.echo(f"Open the report: {page}")


def save_and_print(result: "Estimate", title: str) -> None:
    """Write an estimate's files, and print its summary and its first few findings."""
    from rstar.findings import SHOWN, printed, without_fallbacks
    from rstar.pipeline.store.writing import save_estimate

    folder, changes = save_estimate(shared.workspace(), result, title)
    click.echo(f"{result.summary()}\n\nWrote estimates.csv, run.json and charts to {folder}")
    room = SHOWN - len(changes)  # the changes are not saved, so they are always printed
    own = without_fallbacks(result.findings)
    findings = [*own[:room], *changes, *own[room:]]
    shared.to_stderr(printed(findings, str(folder / "run.json")))


def refuse_if_not_credible(result: "Estimate", strict: bool) -> None:
    if strict and not result.is_credible:
        raise EstimationError("The estimate is not credible, and --strict was given.")
