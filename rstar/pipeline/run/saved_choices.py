"""Reuse the model and options of an estimate on the user's own file in later commands.

For example, after `brief --input`, `rstar report` keeps that run's `--model` and `--since`.
"""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rstar.errors import InputError
from rstar.pipeline.config.configs import DEMO, model_name
from rstar.pipeline.config.tables import STANDARD
from rstar.pipeline.ingest.prepare import has_own_table
from rstar.pipeline.run.request import Request
from rstar.pipeline.store.estimates import RUN, saved_choices, saved_models, saved_provenance
from rstar.pipeline.store.provenance import stored_provenance
from rstar.pipeline.store.records import read_record
from rstar.pipeline.store.workspace import Workspace
from rstar.provenance import differences
from rstar.schema import Quarter, Section

BRIEF = "brief.json"  # in an economy's folder


class BriefOptions(Section):
    """The options of `brief` that later commands keep."""

    model: str | None = None
    since: Quarter | None = None
    core: str | None = None  # its absolute path


def briefed_model(workspace: Workspace, code: str, reads_a_file: bool) -> str | None:
    """Return the model that `brief --input` led with, if its estimate is still the saved one."""
    briefed = stored_provenance(read_record(workspace.output / code / BRIEF, quietly=True))
    saved_now = briefed and saved_provenance(workspace.results(code, briefed.model))
    if briefed is None or saved_now is None or differences(briefed, saved_now, bands=False):
        return None
    return _if_from_input_file(workspace, code, briefed.model, reads_a_file)


def brief_options(workspace: Workspace, code: str) -> BriefOptions:
    """Return the options of the last `brief --input`, or the defaults if it is out of date."""
    if briefed_model(workspace, code, reads_a_file=True):
        with suppress(ValueError):  # the file was edited
            record = read_record(workspace.output / code / BRIEF, quietly=True)
            return BriefOptions.model_validate(record.get("options"))
    return BriefOptions()


def only_saved_model(workspace: Workspace, code: str, reads_a_file: bool) -> str | None:
    """Return the model of an economy's only estimate, if that was made with --input."""
    saved = saved_models(workspace.output / code)
    return _if_from_input_file(workspace, code, saved[0], reads_a_file) if len(saved) == 1 else None


def _if_from_input_file(
    workspace: Workspace, code: str, model: str, reads_a_file: bool
) -> str | None:
    """Return `model` if its saved estimate was made with --input, and otherwise None.

    A command without --input keeps its usual model if the workspace has data for the economy.
    """
    if code == DEMO or (workspace.has_data(code) and not reads_a_file):
        return None
    record = read_record(workspace.results(code, model) / RUN, quietly=True)
    is_of_the_workspace = (
        record.get("sources") or Path(str(record.get("input"))).parent.name == "inputData"
    )
    return model if model in workspace.configs.models() and not is_of_the_workspace else None


def has_any_own_table(workspace: Workspace, code: str) -> bool:
    """Whether the user has put a table into inputData/."""
    return any(has_own_table(workspace, code, table.name) for table in STANDARD)


def with_saved_choices(request: Request, workspace: Workspace) -> Request:
    """Fall back on the sheet, columns and adjustments saved with this model, or else another."""
    code = str(request.code)
    saved = saved_models(workspace.output / code)
    own = model_name(request.model)
    for model in [own] if own in saved else saved:
        with suppress(InputError):  # the code that reads the estimate reports the damage
            if (choices := saved_choices(workspace.results(code, model))).record():
                return replace(request, choices=request.choices.with_fallback(choices))
    return request
