"""Estimates that are already on disk, as jobs to run again.

A results folder holds its data and settings, and every method is deterministic given its seed.
"""

from dataclasses import replace
from pathlib import Path

from rstar.data.inputs import read_input
from rstar.errors import InputError
from rstar.models.method import Options
from rstar.models.registry import find_method
from rstar.pipeline.config import Economy, Model
from rstar.pipeline.estimate import Job, Request, plan, set_up
from rstar.pipeline.records import FORMAT_VERSION, read_record
from rstar.pipeline.results import INPUT, made_from
from rstar.pipeline.workspace import Workspace
from rstar.schema import validate


def saved_job(folder: Path, economy: Economy, options: Options) -> Job:
    """`options` gives the draws and the executor; the seed is the saved one."""
    record = read_record(folder / "run.json")
    if record.get("format_version") != FORMAT_VERSION or "method" not in record:
        raise InputError(f"{folder / 'run.json'} is missing, damaged or from a later version.")
    method = find_method(record["method"])
    settings = validate(method.settings, record["settings"], str(folder / "run.json"))
    model = Model(record["model"], record["method"], settings, None, None)
    source = read_input(folder / INPUT, method.columns(settings), None)
    source.origins, source.name = record["sources"], record["input"]
    data = source.table.rename_axis("date")
    job = Job(
        record["country"], economy, model, source, data, replace(options, seed=record["seed"])
    )
    if made_from(job)["input_hash"] != record["input_hash"]:
        raise InputError(f"{folder / INPUT} has changed since the estimate was made.")
    return job


def job_to_explain(request: Request, workspace: Workspace) -> tuple[Job, list[str]]:
    """The saved estimate, unless the request chooses its own data or settings."""
    folder = workspace.results(str(request.country), request.model)
    saved = read_record(folder / "run.json")
    if saved and not request.chooses:
        setup = set_up(request, workspace)
        return saved_job(folder, setup.economy, setup.options), []
    job = plan(request, workspace)
    if saved and any(saved.get(key) != value for key, value in made_from(job).items()):
        return job, [f"This is not the estimate in {folder}, which has other data or settings."]
    return job, []


def jobs_to_compare(
    request: Request, workspace: Workspace, old: Path | None, new: Path | None
) -> tuple[Job, Job]:
    if old is None:
        raise InputError("Give the earlier data with --old FILE.")
    later = plan(replace(request, data=new or request.data), workspace)
    return plan(
        replace(request, data=old, end=None),
        workspace,
        later.data.index[-1] if request.end else None,
    ), later
