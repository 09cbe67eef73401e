"""`estimate` and `report` for many economies at once.

One economy's failure stops no other. Other processes may compute, but only this one writes.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from rstar.errors import RstarError
from rstar.findings import fallbacks_among, sentences_of
from rstar.models.job import Job
from rstar.models.settings import MethodSettings
from rstar.parallel import Executor
from rstar.pipeline.publish.report import saved_report_files
from rstar.pipeline.run.economies import default_model
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job
from rstar.pipeline.store.estimates import changes_since_saved
from rstar.pipeline.store.records import Files
from rstar.pipeline.store.workspace import Workspace
from rstar.pipeline.store.writing import estimate_files
from rstar.report.headline import Headline

Task = TypeVar("Task")


@dataclass
class Done:
    """What came of one economy's step."""

    code: str
    error: RstarError | None = None
    files: Files = field(default_factory=dict)  # this and the next are within the workspace
    folder: Path = Path()  # whose files change as one
    to_say: Sequence[str] = ()  # warnings that no file holds
    # Of an estimate.
    model: str = ""
    headline: Headline | None = None
    fallbacks: Sequence[str] = ()
    warnings: int = 0


def estimate_all(
    workspace: Workspace, codes: Sequence[str], request: Request, model: str | None
) -> list[Done]:
    """Estimate and save each economy's default model, or the one given."""

    def resolve(code: str) -> Job[MethodSettings] | Done:
        try:
            chosen = model or default_model(workspace, code)
            return resolve_job(replace(request.share(code, len(codes)), model=chosen), workspace)
        except RstarError as error:
            return Done(code, error)

    executor = request.executor_for(len(codes))
    with workspace.locked():
        jobs = Executor(executor.jobs).in_threads(resolve, codes)  # it may have to run X-13
        return _compute_and_write(workspace, _estimate, jobs, len(codes), executor, "Estimating")


def report_all(
    workspace: Workspace, codes: Sequence[str], model: str | None, executor: Executor
) -> list[Done]:
    """Write each economy's report from its saved estimates."""
    with workspace.locked():
        work = partial(_report, model)
        return _compute_and_write(workspace, work, codes, len(codes), executor, "Reporting")


def _compute_and_write(
    workspace: Workspace,
    work: Callable[[Path, Task], Done],
    tasks: Iterable[Task],
    count: int,
    executor: Executor,
    label: str,
) -> list[Done]:
    root = workspace.root.resolve()
    finished = []
    with executor.counting(count, label) as count_one:
        for done in executor.in_pool(partial(work, root), tasks):
            try:
                if done.files:
                    workspace.write(workspace.placed(done.files), workspace.root / done.folder)
            except RstarError as error:
                done.error = error
            finished.append(replace(done, files={}))
            count_one()
    return finished


def _estimate(root: Path, job: Job[MethodSettings] | Done) -> Done:
    if isinstance(job, Done):
        return job
    code = str(job.country)
    workspace = Workspace(root)
    try:
        result = run(job)
        files = estimate_files(workspace, result, job.title)
    except RstarError as error:
        return Done(code, error)
    fallbacks = fallbacks_among(result.findings)
    return Done(
        code,
        files=workspace.portable(files),
        folder=workspace.results(code, result.model).relative_to(root),
        model=result.model,
        headline=Headline.of(result),
        fallbacks=fallbacks,
        to_say=sentences_of(changes_since_saved(workspace.results(code, result.model), result)),
        warnings=len(result.findings) - len(fallbacks),
    )


def _report(model: str | None, root: Path, code: str) -> Done:
    workspace = Workspace(root)
    try:
        files, left_out = saved_report_files(workspace, code, model)
    except RstarError as error:
        return Done(code, error)
    return Done(
        code,
        files=workspace.portable(files),
        folder=workspace.output.relative_to(root) / code,
        to_say=left_out,
    )
