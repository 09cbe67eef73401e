"""From a request to a job: read the configs, then the data, and choose the sample."""

import os
import shlex
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.data.checks.faults import Fault
from rstar.data.inputs import NO_CHOICES, SAMPLE, NoColumnsError, parse_input, read_input
from rstar.data.reading.matching import Routes
from rstar.data.reading.record import Input
from rstar.errors import InputError
from rstar.findings import FALLBACK
from rstar.models.base.job import Job, NoCache
from rstar.models.base.linear import lags_of, routes_to
from rstar.models.base.settings import MethodSettings
from rstar.pipeline.config.configs import DEMO, Configs, ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.config.merge import with_changes
from rstar.pipeline.ingest.config_table import read_config_table
from rstar.pipeline.ingest.tables import columns_behind
from rstar.pipeline.run.missing_columns import missing_columns_error
from rstar.pipeline.run.policy_data import (
    is_compounded,
    policy_data,
    with_compounding_checked,
    with_forecast_checked,
)
from rstar.pipeline.run.request import Request, to_quarter
from rstar.pipeline.run.sample import first_row, select_sample, with_dates
from rstar.pipeline.run.with_core import with_core
from rstar.pipeline.store.estimates import saved_input_file
from rstar.pipeline.store.workspace import Workspace
from rstar.rerun import Invocation

SHEET_WITHOUT_INPUT = "--sheet chooses a sheet of the workbook that --input names."
_NOT_THE_USERS = "--column and --adjust are for a table of your own. Give it with --input."


def resolve_job(
    request: Request, workspace: Workspace | None = None, not_after: pd.Period | None = None
) -> Job[MethodSettings]:
    """Return the job that a request asks for. Rows after `not_after` are treated as absent."""
    economy, model = read_configs(request, workspace, needs_economy=request.data is None)
    source = read_source(request, economy, model, workspace)
    return make_job(request, economy, model, source, workspace, not_after)


def read_configs(
    request: Request, workspace: Workspace | None, needs_economy: bool = False
) -> tuple[Economy, ModelConfig]:
    """Return the request's two configs, each with all its layers merged."""
    economy = read_economy(request, workspace, needs_economy)
    if model := request.config:
        return economy, replace(
            model, settings=with_changes(model.settings, request.settings, "--set")
        )
    configs = workspace.configs if workspace else Configs()
    return economy, configs.model(request.model, economy, request.settings)


def read_economy(request: Request, workspace: Workspace | None, needed: bool = False) -> Economy:
    """Return the economy's config. Unless one is needed, an unknown economy has the defaults."""
    configs = workspace.configs if workspace else Configs()
    code = request.code
    if code and (needed or code in (DEMO, *configs.economies())):
        return configs.economy(code)
    return Economy()


def make_job(
    request: Request,
    economy: Economy,
    model: ModelConfig,
    source: Input,
    workspace: Workspace | None,
    not_after: pd.Period | None = None,
) -> Job[MethodSettings]:
    """Return the job for data that are already read."""
    if workspace:
        model = replace(
            model, findings=(*workspace.configs.findings(request.code), *model.findings)
        )
    asked = _invocation(request, model, source, workspace)
    if not_after:
        source = with_dates(source, request, model)
        source.table = source.table[:not_after]
    sample = select_sample(source, model, economy, request, asked)
    sample = with_forecast_checked(with_compounding_checked(sample))
    sample = with_core(sample, model, request, workspace, asked)
    return Job(
        model=model.name,
        method=model.method_name,
        settings=model.settings.with_draws(request.draws) if request.draws else model.settings,
        source=sample,
        lags=sample.earlier_rows + lags_of(model.columns),
        country=request.code,
        title=economy.name or request.code or model.name,
        draws=request.band_draws,
        seed=request.seed or 0,
        executor=request.executor,
        cache=workspace.cache if workspace else NoCache(),
        asked=asked,
    )


def _invocation(
    request: Request, model: ModelConfig, source: Input, workspace: Workspace | None
) -> Invocation:
    """Return the request as a command line, with --input-start added for an undated table."""
    is_dated = isinstance(source.table.index, pd.PeriodIndex) or source.table.columns.empty
    quarters = {
        "input_start": None if is_dated else first_row(request, model),
        "start": to_quarter(request.start, "--start"),
        "end": request.last_quarter,
    }
    if not (is_dated or request.input_start or model.start):
        del quarters["start"]  # it served only to date the table
    data = request.data
    core = {"core": os.fspath(request.core)} if isinstance(request.core, str | os.PathLike) else {}
    return Invocation(
        country=request.code,
        model=request.model,
        file=None if data is None or isinstance(data, pd.DataFrame) else str(data),
        settings=request.settings,
        options={name: str(value) for name, value in quarters.items() if value}
        | source.choices.record()
        | core,
        in_python=workspace is None,
        brief_options=request.brief_options,
    )


def read_source(
    request: Request, economy: Economy, model: ModelConfig, workspace: Workspace | None
) -> Input:
    """Read the model's columns from the built-in sample, a file of the user's or inputData/."""
    read = partial(_read_source, request, economy, model, workspace)
    try:
        source = read(routes_to(model.columns))
    except NoColumnsError as error:
        asked = _invocation(request, model, error.source, workspace)
        raise missing_columns_error(error.source, model.columns, asked, economy) from None
    source.policy = policy_data(source, is_compounded(source, economy), read)
    return source


def _read_source(
    request: Request,
    economy: Economy,
    model: ModelConfig,
    workspace: Workspace | None,
    routes: Routes,
) -> Input:
    code = request.code
    data = request.data
    choices = request.choices
    if code == DEMO and data is not None:
        raise InputError(f"'{DEMO}' is the built-in sample. Give your own data another code.")
    if data is not None:
        given = data if isinstance(data, pd.DataFrame) else Path(data)
        if economy.input and not choices.earlier:
            choices = choices.with_fallback(economy.input)
        return read_input(given, routes, code, choices)
    if economy.input and workspace:
        return read_config_table(workspace, economy.input, routes, code, choices)
    if choices.sheet is not None:
        raise InputError(SHEET_WITHOUT_INPUT)
    if code == DEMO:
        if choices.record():
            raise InputError(_NOT_THE_USERS)
        return parse_input(SAMPLE.read_bytes(), "the built-in sample", routes, code)
    if workspace is None or code is None:
        raise InputError("There are no data: give a DataFrame or a file.")

    # --input starts faster without this.
    from rstar.pipeline.ingest.prepare import has_own_table, prepared_input

    table = model.table
    if (usual := economy.layout(table).replaces) and has_own_table(workspace, code, usual):
        with suppress(NoColumnsError):  # the user's own table comes first, if it has any of them
            read_input(workspace.input_file(code, usual), routes, code, choices)
            table = usual
    try:
        path, record = prepared_input(workspace, code, table)
    except InputError as error:
        if workspace.raw(code).exists():
            raise
        earlier = saved_input_file(workspace.output / code, model.name)
        raise InputError(_no_data_message(error, economy, table, code, earlier)) from None
    wanted = columns_behind(economy, model)
    if refused := [why for name, why in record.get("refused", {}).items() if name in wanted]:
        raise InputError("\n  ".join(dict.fromkeys(refused)))
    if record and choices.record():
        raise InputError(_NOT_THE_USERS)
    source = read_input(path, routes, code, NO_CHOICES if record else choices)
    _add_preparation(source, record, wanted, economy.layout(table).optional, code)
    if record.get("source") == "nyfed":
        source.notes.append("The inputs are the New York Fed's own.")
    if not record and workspace.raw(code).exists():
        source.notes.append(f"{path} is your own file, so it is used instead of rawData/.")
    return source


def _no_data_message(
    error: InputError, economy: Economy, table: str, code: str, earlier: str | None
) -> str:
    """Return the message for a workspace without raw data, which opens with what to do.

    `earlier` is the user's file behind a saved estimate.
    """
    lines = [str(error), "Or give a table of your own with --input."]
    sources = (source for recipe in economy.series.values() for source in recipe.sources)
    if economy.layout(table).columns and any(each.provider != "file" for each in sources):
        lines[0] = f"There are no data for {code} here yet. Run `rstar fetch {code}`."
    if earlier:
        again = f"Give your table again, as for the saved estimate: --input {shlex.quote(earlier)}"
        lines = [again, lines[0]]
    return "\n  ".join(lines)


def _add_preparation(
    source: Input,
    record: Mapping[str, Any],
    wanted: Collection[str],
    optional: Collection[str],
    code: str,
) -> None:
    """Add the notes from preparing the table that concern the `wanted` columns.

    A warning about an `optional` column becomes a note, since the model reports what it lacks.
    """
    source.origins = record.get("sources", [])
    source.is_prepared = bool(record)
    source.raw_faults |= {
        column: list(map(Fault.of, faults)) for column, faults in record.get("faults", {}).items()
    }
    for column, sentences in record.get("fallbacks", {}).items():
        for text in () if column in source.unread else sentences:
            remedy = f"To use another series, give it in the config of {code}."
            clause = text.partition(": ")[2].partition(", ")[0].rstrip(".")  # without the why
            source.warn(FALLBACK, text, remedy, subject=column, spoken=clause)
    about = record.get("about", {})
    source.left_out += [
        text for column in wanted if column not in source.headers for text in about.get(column, ())
    ]
    own = {text for column in wanted for text in about.get(column, ())}
    of_others = {text for texts in about.values() for text in texts} - own
    for text in record.get("warnings", []):
        if any(text in about.get(column, ()) for column in optional):
            source.notes.append(text)
        elif text not in of_others:
            remedy = f"Check that series, and its recipe in the config of {code}."
            source.warn("prepared-data", text, remedy)
