"""`estimate` and `report` for many economies at once.

One economy's failure stops no other. Other processes may compute, but only this one writes.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from rstar.assessment.record import Latest
from rstar.errors import RstarError
from rstar.findings import sentences_of
from rstar.parallel import Executor
from rstar.pipeline.publish.outcome import ModelResult, Outcome
from rstar.pipeline.publish.report import draft_report
from rstar.pipeline.publish.saved_estimates import prepare_for_rulings
from rstar.pipeline.run.economies import default_model
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job
from rstar.pipeline.store.estimates import changes_since_saved
from rstar.pipeline.store.workspace import Workspace
from rstar.pipeline.store.writing import estimate_files

Step = Callable[[Workspace, Outcome], Outcome]


def estimate_all(
    workspace: Workspace, codes: Sequence[str], request: Request, model: str | None
) -> list[Outcome]:
    """Estimate and save each economy's default model, or the one given."""

    def resolve(code: str) -> Outcome:
        try:
            chosen = model or default_model(workspace, code)
            job = resolve_job(replace(request.share(code, len(codes)), model=chosen), workspace)
        except RstarError as error:
            return Outcome(code, errors=[error])
        return Outcome(code, jobs=[job])

    executor = request.executor_for(len(codes))
    with workspace.locked():
        tasks = Executor(executor.jobs).in_threads(resolve, codes)  # it may have to run X-13
        return _compute_and_write(workspace, _estimate, tasks, len(codes), executor, "Estimating")


def report_all(
    workspace: Workspace, codes: Sequence[str], model: str | None, executor: Executor
) -> list[Outcome]:
    """Write each economy's report from its saved estimates."""
    step, tasks = partial(draft_report, model=model), map(Outcome, codes)
    with workspace.locked():
        for code in codes:
            prepare_for_rulings(workspace, code)
        return _compute_and_write(workspace, step, tasks, len(codes), executor, "Reporting")


def _compute_and_write(
    workspace: Workspace,
    step: Step,
    tasks: Iterable[Outcome],
    count: int,
    executor: Executor,
    label: str,
) -> list[Outcome]:
    finished = []
    with executor.counting(count, label) as count_one:
        compute = partial(_run_step, workspace.root.resolve(), step)
        for outcome in executor.each_on_its_own(compute, tasks, Outcome.failed):
            # An estimate has one model, and changes its folder. A report changes the economy's.
            together = workspace.output.joinpath(outcome.country, *outcome.models)
            try:
                if outcome.files:
                    workspace.write(workspace.with_full_paths(outcome.files), together)
            except RstarError as error:
                outcome = outcome.failed(error)
            finished.append(replace(outcome, files={}))
            count_one()
    return finished


def _run_step(root: Path, step: Step, outcome: Outcome) -> Outcome:
    try:
        return outcome if outcome.errors else step(Workspace(root), outcome)
    except RstarError as error:
        return outcome.failed(error)


def _estimate(workspace: Workspace, outcome: Outcome) -> Outcome:
    (job,) = outcome.jobs
    result = run(job)
    changes = changes_since_saved(workspace.results(outcome.country, result.model), result)
    return Outcome(
        outcome.country,
        files=workspace.with_relative_paths(estimate_files(workspace, result, job.title)),
        models={result.model: ModelResult(Latest.of(result), result.findings)},
        warnings=sentences_of(changes),
    )
