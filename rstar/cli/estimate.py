"""`rstar estimate` and `rstar demo`."""

from typing import TYPE_CHECKING, Any

import click

from rstar.cli import shared

if TYPE_CHECKING:
    from rstar.models.result import Estimate
    from rstar.pipeline.estimate import Job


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
    from rstar.pipeline.estimate import plan, run

    job = plan(request, workspace)
    if stage is None:
        return publish(job, run(job))
    from rstar.pipeline import stages

    if stage == 3:
        return publish(job, stages.run_last_stage(workspace, job))
    early = stages.run_early_stage(workspace, job, stage)
    click.echo(f"{early.summary}\n\nWrote {early.path}")
    return shared.warn(early.warnings)


@click.command()
def demo() -> None:
    """Run the main job offline, on the built-in US sample.

    It writes to output/demo/, and so never overwrites your data or results.
    """
    from rstar.pipeline.config import DEMO
    from rstar.pipeline.estimate import Request, plan, run

    job = plan(Request(DEMO), shared.workspace())
    publish(job, run(job))


def publish(job: "Job", result: "Estimate") -> None:
    from rstar.pipeline.results import save

    folder, changes = save(shared.workspace(), job, result)
    click.echo(f"{result.summary()}\n\nWrote estimates.csv, estimates.png and run.json to {folder}")
    shared.warn([*result.warnings, *changes])
