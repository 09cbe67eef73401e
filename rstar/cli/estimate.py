"""`rstar estimate`, `rstar gmlf` and `rstar demo`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from rstar.cli import shared

if TYPE_CHECKING:
    from rstar.models.result import Estimate
    from rstar.pipeline.run.estimate import Job


@click.command()
@shared.economy_option
@shared.model_option
@shared.estimating_options
@click.option(
    "--stage", type=click.IntRange(1, 3), help="Run one HLW stage, from the previous one's file."
)
def estimate(stage: int | None, **options: Any) -> None:
    """Estimate a model, from inputData/ to output/."""
    request, workspace = shared.request(**options), shared.workspace()
    from rstar.pipeline.run.estimate import plan, run

    job = plan(request, workspace)
    if stage is None:
        return publish(job, run(job))
    from rstar.pipeline.run import stages

    if stage == 3:
        return publish(job, stages.run_last_stage(workspace, job))
    early = stages.run_early_stage(workspace, job, stage)
    click.echo(f"{early.summary}\n\nWrote {early.path}")
    return shared.warn(early.warnings)


@click.command()
@shared.economy_option
@click.option("--model", default="gmlf", help="A model of your own with `method: gmlf`.")
@shared.estimating_options
@click.option(
    "--form",
    type=click.Choice(["published", "exact"]),
    help="published (the default): the paper's equation (6). exact: the minimiser of its (4).",
)
@click.option("--sensitivity", is_flag=True, help="Also write and print the paper's Tables 1-3.")
def gmlf(form: str | None, sensitivity: bool, settings: tuple[str, ...], **options: Any) -> None:
    """Run Vitek's multivariate linear filter."""
    settings += (f"form={form}",) if form else ()
    request = shared.request(settings=settings, **options)
    from rstar.models.gmlf import method
    from rstar.pipeline.run.estimate import plan, run

    job = plan(request, shared.workspace())
    if job.model.method is not method.METHOD:
        raise click.UsageError(f"{job.model.name} is not such a filter. Use `rstar estimate`.")
    tables = method.sensitivity(job.data, job.model.settings) if sensitivity else {}
    publish(
        job, replace(run(job), tables={f"sensitivity.{k}": table for k, table in tables.items()})
    )
    for number, (title, table) in enumerate(tables.items(), 1):
        click.echo(f"\nTable {number}, {title}: correlations with the central estimates")
        click.echo(table.astype({"value": str}).to_string(index=False, float_format="%.3f"))


@click.command()
def demo() -> None:
    """Run the main job offline, on the built-in US sample.

    It writes to output/demo/, and so never overwrites your data or results.
    """
    from rstar.pipeline.analyses import analysis
    from rstar.pipeline.config.configs import DEMO
    from rstar.pipeline.publish.report import report
    from rstar.pipeline.run.estimate import Request, plan, run

    workspace, results = shared.workspace(), []
    for model in ("hlw2023", "gmlf"):
        job = plan(Request(DEMO, model), workspace)
        results.append(run(job))
        publish(job, results[-1])
        click.echo()
    new = results[0]
    old = run(plan(Request(DEMO, end=new.series.index[-2], draws=0), workspace))
    news = analysis.since(analysis.news(old, new), "the sample that ends there")
    folder = workspace.results(DEMO, new.model)
    workspace.write(analysis.files(news, folder), together=folder)
    click.echo(f"{news.summary}\n\nOpen the report: {report(workspace, DEMO).resolve()}")


def publish(job: "Job", result: "Estimate") -> None:
    from rstar.pipeline.run.results import save

    folder, changes = save(shared.workspace(), job, result)
    click.echo(f"{result.summary()}\n\nWrote estimates.csv, run.json and charts to {folder}")
    shared.warn([*result.warnings, *changes])
