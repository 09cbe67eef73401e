"""Estimate a model: settle what is asked, read and check the data, and run the method."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from rstar.data.files.writing import dated_csv
from rstar.data.inputs import SAMPLE, Input, parse_input, read_input
from rstar.errors import EstimationError, InputError
from rstar.models import judgement
from rstar.models.linear import Column, routes_to
from rstar.models.method import Options
from rstar.models.result import Estimate
from rstar.parallel import Executor, Progress, cores
from rstar.pipeline.config.configs import DEMO, Configs, Economy, Model, economy_code
from rstar.pipeline.run.sample import select_sample, to_quarter
from rstar.pipeline.store.records import digest
from rstar.pipeline.store.workspace import Workspace

MAX_DRAWS = 1_000_000

Data: TypeAlias = pd.DataFrame | str | os.PathLike[str]


@dataclass(frozen=True)
class Request:
    """The options that the estimating commands share."""

    country: str | None = None
    model: str = "hlw2023"
    data: Data | None = None  # None: the workspace's prepared file
    start: object = None
    end: object = None
    input_start: object = None
    draws: int | None = None
    seed: int = 0
    jobs: int | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    progress: Progress | None = None
    scheduler: str | None = None

    @property
    def chooses(self) -> bool:
        """Whether it asks for its own data, sample or settings."""
        return self.data is not None or bool(self.start or self.end or self.settings)


@dataclass(frozen=True)
class Job:
    """A request with its configs and data read and checked."""

    country: str | None
    economy: Economy
    model: Model
    source: Input
    data: pd.DataFrame
    options: Options

    @property
    def title(self) -> str:
        return self.economy.name or self.country or self.model.name

    @property
    def made_from(self) -> dict[str, Any]:
        """The hash is of dates and numbers, so it is the same in any file format."""
        settings = self.model.settings.model_dump(mode="json")
        return {"input_hash": digest(dated_csv(self.data)), "settings": settings}

    @property
    def options_record(self) -> dict[str, Any]:
        """As they were asked for; `draws` is None for the method's default."""
        return {"draws": self.options.draws, "seed": self.options.seed}

    def made(self, record: Mapping[str, Any]) -> bool:
        """Whether a run.json comes from these data and settings."""
        return all(record.get(key) == value for key, value in self.made_from.items())


@dataclass(frozen=True)
class Setup:
    """A request with its configs read, before any data are."""

    country: str | None
    economy: Economy
    model: Model
    options: Options
    start: pd.Period | None
    end: pd.Period | None
    input_start: pd.Period | None

    @property
    def columns(self) -> Mapping[str, Column]:
        return self.model.method.columns(self.model.settings)


def plan(
    request: Request, workspace: Workspace | None = None, not_after: pd.Period | None = None
) -> Job:
    setup = set_up(request, workspace, any_economy=request.data is not None)
    return make_job(setup, read_source(request.data, setup, workspace), not_after)


def set_up(request: Request, workspace: Workspace | None, any_economy: bool = True) -> Setup:
    """With `any_economy`, one that has no config runs on the model's defaults."""
    configs = workspace.configs if workspace else Configs()
    country = None if request.country is None else economy_code(request.country)
    configured = country in (DEMO, *configs.economies()) or not any_economy
    economy = configs.economy(country) if country and configured else Economy()
    return Setup(
        country,
        economy,
        configs.model(request.model, economy, request.settings),
        _options(request, workspace),
        to_quarter(request.start, "--start"),
        to_quarter(request.end, "--end"),
        to_quarter(request.input_start, "--input-start"),
    )


def make_job(setup: Setup, source: Input, not_after: pd.Period | None = None) -> Job:
    source = replace(source, notes=[*source.notes], warnings=[*source.warnings])
    if not_after and isinstance(source.table.index, pd.PeriodIndex):
        source.table = source.table[:not_after]
    data = select_sample(
        source, setup.model, setup.economy, setup.start, setup.end, setup.input_start
    )
    return Job(setup.country, setup.economy, setup.model, source, data, setup.options)


def run(job: Job) -> Estimate:
    return finish(job, job.model.method.estimate(job.data, job.model.settings, job.options))


def finish(job: Job, result: Estimate) -> Estimate:
    """Add what the method does not know: what it was asked, and what was assumed for it."""
    if not np.isfinite(result.series.to_numpy()).all():
        raise EstimationError(
            f"{job.model.name} broke down on these data: check them for outliers."
        )
    settings = job.model.settings
    return replace(
        result,
        model=job.model.name,
        country=job.country,
        settings=settings.model_dump(mode="json"),
        seed=job.options.seed,
        notes=(*result.notes, *judgement.notes(settings, result.series), *job.source.notes),
        warnings=(
            *job.source.warnings,
            *result.warnings,
            *judgement.warnings(settings, result.series),
        ),
    )


def _options(request: Request, workspace: Workspace | None) -> Options:
    if not 0 <= (request.draws or 0) <= MAX_DRAWS:
        raise InputError(f"--draws must be from 0 to {MAX_DRAWS:,}, not {request.draws}.")
    if request.seed < 0:
        raise InputError(f"--seed must be 0 or more, not {request.seed}.")
    if request.jobs is not None and request.jobs < 1:
        raise InputError(f"--jobs must be 1 or more, not {request.jobs}.")
    executor = Executor(request.jobs or cores(), request.progress, request.scheduler)
    options = Options(request.draws, request.seed, executor)
    return replace(options, cache=workspace.cache) if workspace else options


def read_source(data: Data | None, setup: Setup, workspace: Workspace | None) -> Input:
    columns, country = routes_to(setup.columns), setup.country
    if country == DEMO:
        if data is not None:
            raise InputError(f"'{DEMO}' is the built-in sample. Give your own data another code.")
        return parse_input(SAMPLE.read_bytes(), "the built-in sample", columns, country)
    if data is not None:
        return read_input(data if isinstance(data, pd.DataFrame) else Path(data), columns, country)
    if workspace is None or country is None:
        raise InputError("There are no data: give a DataFrame or a file.")
    from rstar.pipeline.ingest.prepare import prepared_input  # not loaded for --input

    path, record = prepared_input(workspace, country, setup.model.table)
    source = read_input(path, columns, country)
    source.origins = record.get("sources", [])
    source.warnings += record.get("warnings", [])
    if record.get("source") == "nyfed":
        source.notes.append("The inputs are the New York Fed's own.")
    if not record and workspace.raw(country).exists():
        source.notes.append(f"{path} is your own file, so it is used instead of rawData/.")
    return source
