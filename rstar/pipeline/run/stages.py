"""`--stage`: one stage of the HLW procedure, from the file of the stage before it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from rstar.errors import InputError
from rstar.models.hlw import checks, method, ratios
from rstar.models.hlw.ratios import Record
from rstar.models.hlw.sample import make_sample
from rstar.models.hlw.settings import Settings
from rstar.models.job import Job
from rstar.models.result import Estimate
from rstar.models.settings import MethodSettings
from rstar.pipeline.run.estimate import attach_context
from rstar.pipeline.store.stages import read_stage, stage_file, stage_path, unusable_stage
from rstar.pipeline.store.workspace import Workspace


@dataclass(frozen=True)
class EarlyStage:
    path: Path
    summary: str
    warnings: list[str]


def run_early_stage(workspace: Workspace, job: Job[MethodSettings], number: int) -> EarlyStage:
    settings = _settings(job)
    sample = make_sample(job.data, settings)
    if number == 1:
        stages = {"stage1": ratios.stage1(sample, settings)}
    else:
        first = _read(workspace, job, 1)
        stages = {"stage1": first, "stage2": ratios.stage2(sample, settings, first["lambda_g"])}
    path, record = _path(workspace, job, number), stages[f"stage{number}"]
    content = record | ({"stage1": stages["stage1"]} if number == 2 else {})
    written = stage_file(number, content, settings.model_dump(mode="json"), job.provenance)
    workspace.write({path: written})

    ratio = "lambda_g" if number == 1 else "lambda_z"
    span = f"{sample.quarters[0]}-{sample.quarters[-1]}"
    lines = [
        f"{job.country}, {job.model}, {span}, stage {number}",
        *(f"  {name:<14}{value:10.4f}" for name, value in record.get("parameters", {}).items()),
        f"{ratio} {record[ratio]:.4f}",
        *checks.maxima_notes(record),
    ]
    warnings = [*job.source.warnings, *checks.ratio_warnings(number, record, settings)]
    return EarlyStage(path, "\n".join(lines), warnings)


def run_last_stage(workspace: Workspace, job: Job[MethodSettings]) -> Estimate:
    typed = replace(job, settings=_settings(job))
    second = _read(workspace, job, 2)
    first = second.pop("stage1")
    return attach_context(job, method.stage3(cast(Job[Settings], typed), first, second))


def _settings(job: Job[MethodSettings]) -> Settings:
    if not isinstance(job.settings, Settings):
        raise InputError(f"--stage is for the HLW family; {job.model} has no stages.")
    return job.settings


def _path(workspace: Workspace, job: Job[MethodSettings], number: int) -> Path:
    return stage_path(workspace.results(str(job.country), job.model), number)


def _read(workspace: Workspace, job: Job[MethodSettings], number: int) -> Record:
    folder = workspace.results(str(job.country), job.model)
    record = read_stage(folder, number, job.provenance)
    if not {"lambda_g"} <= record.keys() and not {"lambda_z", "stage1"} <= record.keys():
        raise unusable_stage(folder, number, "is damaged")
    return record
