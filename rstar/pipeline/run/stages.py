"""`--stage`: one stage of a procedure, from the file of the stage before it."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from rstar.errors import InputError
from rstar.findings import sentences_of
from rstar.models.base.interfaces import HasStages
from rstar.models.base.job import Job
from rstar.models.base.result import Estimate
from rstar.models.base.settings import MethodSettings
from rstar.models.registry import find_method
from rstar.pipeline.run.estimate import attach_context
from rstar.pipeline.store.stages import (
    read_stage,
    stage_file,
    stage_path,
    stage_results,
    unusable_stage,
)
from rstar.pipeline.store.workspace import Workspace
from rstar.pipeline.store.writing import table_and_chart_files


@dataclass(frozen=True)
class SavedStage:
    paths: list[Path]  # in one folder
    summary: str
    warnings: list[str]


def run_stage(workspace: Workspace, job: Job[MethodSettings], number: int) -> SavedStage | Estimate:
    """Run one stage. An early stage is written at once, and the last returns the estimate."""
    method = find_method(job.method)
    if not isinstance(method, HasStages):
        raise InputError(f"--stage is for the HLW family; {job.model} has no stages.")
    folder = workspace.results(str(job.country), job.model)
    previous = read_stage(folder, number - 1, job.provenance) if number > 1 else {}
    try:
        if number == method.last_stage:
            return attach_context(job, method.run_last_stage(job, previous))
        stage = method.run_early_stage(job, number, previous)
    except ValidationError:
        raise unusable_stage(folder, number - 1, "is damaged") from None

    path = stage_path(folder, number)
    settings = job.settings.model_dump(mode="json")
    files = {
        path: stage_file(number, stage.content, settings, job.provenance),
        **table_and_chart_files(folder, stage.tables, stage.charts),
    }
    workspace.write(dict.fromkeys(stage_results(folder, number)) | files, together=folder)
    heading = f"{job.country}, {job.model}, {'-'.join(job.provenance.sample)}, stage {number}"
    summary = "\n".join([heading, *stage.lines])
    return SavedStage(list(files), summary, [*job.source.warnings, *sentences_of(stage.findings)])
