"""`--stage`: one stage of the HLW procedure, from the file of the stage before it."""

from dataclasses import dataclass
from pathlib import Path

from rstar.errors import InputError
from rstar.models.hlw import checks, method, ratios
from rstar.models.hlw.ratios import Record
from rstar.models.hlw.sample import make_sample
from rstar.models.hlw.settings import Settings
from rstar.models.result import Estimate
from rstar.pipeline.run import results
from rstar.pipeline.run.estimate import Job, finish
from rstar.pipeline.store.records import FORMAT_VERSION, read_record
from rstar.pipeline.store.workspace import Workspace


@dataclass(frozen=True)
class EarlyStage:
    path: Path
    summary: str
    warnings: list[str]


def run_early_stage(workspace: Workspace, job: Job, number: int) -> EarlyStage:
    settings = _settings(job)
    sample = make_sample(job.data, settings)
    if number == 1:
        stages = {"stage1": ratios.stage1(sample, settings)}
    else:
        first = _read(workspace, job, 1)
        stages = {"stage1": first, "stage2": ratios.stage2(sample, settings, first["lambda_g"])}
    path, record = _path(workspace, job, number), stages[f"stage{number}"]
    workspace.write({path: results.stage_file(job, number, stages)})

    ratio = "lambda_g" if number == 1 else "lambda_z"
    span = f"{sample.quarters[0]}-{sample.quarters[-1]}"
    lines = [
        f"{job.country}, {job.model.name}, {span}, stage {number}",
        *(f"  {name:<14}{value:10.4f}" for name, value in record.get("parameters", {}).items()),
        f"{ratio} {record[ratio]:.4f}",
        *checks.maxima_notes(record),
    ]
    warnings = [*job.source.warnings, *checks.ratio_warnings(number, record, settings)]
    return EarlyStage(path, "\n".join(lines), warnings)


def run_last_stage(workspace: Workspace, job: Job) -> Estimate:
    settings = _settings(job)
    second = _read(workspace, job, 2)
    first = second.pop("stage1")
    return finish(job, method.stage3(job.data, settings, job.options, first, second))


def _settings(job: Job) -> Settings:
    if not isinstance(job.model.settings, Settings):
        raise InputError(f"--stage is for the HLW family; {job.model.name} has no stages.")
    return job.model.settings


def _path(workspace: Workspace, job: Job, number: int) -> Path:
    return workspace.results(str(job.country), job.model.name) / f"stage{number}.json"


def _read(workspace: Workspace, job: Job, number: int) -> Record:
    path, expected = _path(workspace, job, number), job.made_from
    record = read_record(path)
    remedy = f"Run --stage {number} first, with the same data and options."
    first = record if number == 1 else record.get("stage1")
    ratios_found = [first.get("lambda_g") if isinstance(first, dict) else None]
    ratios_found += [record.get("lambda_z")] if number == 2 else []
    if not all(isinstance(ratio, int | float) for ratio in ratios_found):
        raise InputError(f"{path} is {'damaged' if path.exists() else 'missing'}. {remedy}")
    if record.get("format_version") != FORMAT_VERSION:
        raise InputError(f"{path} is in a format that this version does not know. {remedy}")
    if record.get("input_hash") != expected["input_hash"]:
        raise InputError(f"{path} was made from other data or another sample. {remedy}")
    then = record.get("settings", {})
    if changed := [key for key, value in expected["settings"].items() if then.get(key) != value]:
        raise InputError(f"{path} was made with other settings ({', '.join(changed)}). {remedy}")
    return {k: v for k, v in record.items() if k not in ("format_version", "stage", *expected)}
