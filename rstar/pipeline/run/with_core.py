"""Join the core to a checked sample, so that its data are stored and explained like any other."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from rstar.data.core import NEEDED, Core, columns_of, member_called
from rstar.data.core_files import core_beside, read_core
from rstar.data.reading.record import Input
from rstar.errors import InputError
from rstar.findings import Finding
from rstar.models.base.interfaces import ReadsCore
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.run.request import Data, Request
from rstar.pipeline.store.core import saved_core
from rstar.pipeline.store.workspace import Workspace
from rstar.rerun import Invocation, Rerun


class NoCoreError(InputError):
    """The first line of the message says what is missing, and the rest says what to do."""


def substitute_for(model: ModelConfig) -> str | None:
    """Return the model to use without a core, or None if this one reads no core."""
    method = model.method
    if isinstance(method, ReadsCore) and method.reads_core(model.settings):
        return method.without_core
    return None


def as_substitute(
    other: ModelConfig, model: ModelConfig, error: NoCoreError, remedy: str
) -> ModelConfig:
    """Return `other` with a notice that it is used because `model` has no core."""
    sentence = f"{other.name} stands in for {model.name}. {str(error).splitlines()[0]}"
    spoken = "domestic interest rates stand in for those of the world"
    finding = Finding("no-core", sentence, remedy, spoken=spoken)
    return replace(other, findings=(finding, *other.findings))


def with_core_read(request: Request, workspace: Workspace | None) -> Request:
    """Return the request with its core read, for several jobs to share.

    Use the core that the request names, or else one saved in its table, or else the workspace's.
    """
    given = request.core
    if isinstance(given, Core):
        return request
    if given is not None:
        return replace(request, core=read_core(_as_source(given)))
    saved = None
    if request.data is not None:
        saved = core_beside(_as_source(request.data), request.choices.sheet)
    return replace(request, core=saved or (saved_core(workspace) if workspace else None))


def _as_source(given: Data) -> Path | pd.DataFrame:
    return given if isinstance(given, pd.DataFrame) else Path(given)


def with_core(
    sample: Input,
    model: ModelConfig,
    request: Request,
    workspace: Workspace | None,
    asked: Invocation,
) -> Input:
    """Return the sample with the core's columns and earlier rows, if the model reads them.

    A member's own table replaces its copy in the core. Nothing after the sample is read.
    """
    if not substitute_for(model):
        if request.core is None:
            return sample
        note = f"The core is not read, since {model.name} uses no other economy's data."
        return replace(sample, notes=[*sample.notes, note])
    core = with_core_read(request, workspace).core
    if not isinstance(core, Core):
        raise _no_core_error("There is no core", model, asked)
    own = member_called(request.code)
    last = sample.table.index[-1]
    others = core.table[:last]
    if own:
        sample = _with_the_cores_yield(sample, core.table[f"{own}.long_rate"])
        others = others.assign(**dict.fromkeys(columns_of(own), float("nan")))
    starts = usable_from(others)
    if lacking := [member for member in NEEDED if member not in (*starts, own)]:
        raise _no_core_error(
            f"{core.name} has no data on {', '.join(lacking)} by {last}", model, asked
        )
    first = min(sample.table.index[0], others.first_valid_index())
    quarters = pd.period_range(first, last, name="date")
    return replace(
        sample,
        table=pd.concat([sample.table.reindex(quarters), others.reindex(quarters)], axis=1),
        notes=[*sample.notes, *core.notes],
        earlier_rows=sample.earlier_rows + len(quarters) - len(sample.table),
        findings=[
            *sample.findings,
            *(each for each in core.findings_to(last) if each.subject != own),
        ],
    )


def _with_the_cores_yield(sample: Input, yields: pd.Series) -> Input:
    """Take a member's yield from the core, if its prepared table has none.

    The New York Fed's workbook has no yield, for example. A user's own table is left as it is.
    """
    if not sample.is_prepared or sample.table["long_rate"].count() or not yields.count():
        return sample
    return replace(
        sample,
        table=sample.table.assign(long_rate=yields),
        notes=[*sample.notes, "Its ten-year yield is taken from the core."],
    )


def usable_from(table: pd.DataFrame) -> dict[str, pd.Period]:
    """Return each needed member's second quarter with both main series, where it has one."""
    starts = {}
    for member in NEEDED:
        is_known = table[columns_of(member)[:2]].notna().to_numpy().all(axis=1)
        if is_known.sum() > 1:
            starts[member] = table.index[is_known][1]
    return starts


def _no_core_error(what: str, model: ModelConfig, asked: Invocation) -> NoCoreError:
    options = {name: value for name, value in asked.options.items() if name != "core"}
    other = replace(asked, options=options).typed(Rerun(substitute_for(model)))
    give = (
        "Give one as core=, such as the inputData/world/core.csv that `rstar fetch world` writes."
    )
    if not asked.in_python:
        give = "Run `rstar fetch world`, or give a file of your own with --core."
    lines = [
        f"{what}, and {model.name} needs the rates and inflation of {', '.join(NEEDED)}.",
        give,
        f"Or use the model that needs no core: {other}",
    ]
    return NoCoreError("\n  ".join(lines))
