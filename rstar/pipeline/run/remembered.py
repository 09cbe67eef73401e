"""What later commands take over from an estimate that was made on the user's own file."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rstar.errors import InputError
from rstar.pipeline.config.configs import DEMO, model_name
from rstar.pipeline.config.tables import STANDARD
from rstar.pipeline.ingest.prepare import has_own_table
from rstar.pipeline.run.request import Request
from rstar.pipeline.store.estimates import RUN, saved_choices, saved_models
from rstar.pipeline.store.records import read_record
from rstar.pipeline.store.workspace import Workspace


def only_saved_model(workspace: Workspace, code: str, reads_a_file: bool) -> str | None:
    """Return the model of an economy's only estimate, if that was made with --input.

    A command that reads no file keeps its usual model where the workspace has data of its own.
    """
    saved = saved_models(workspace.output / code)
    has_data = workspace.raw(code).is_dir() or workspace.input_files(code)
    if len(saved) != 1 or code == DEMO or (has_data and not reads_a_file):
        return None
    record = read_record(workspace.results(code, saved[0]) / RUN, quietly=True)
    is_of_the_workspace = (
        record.get("sources") or Path(str(record.get("input"))).parent.name == "inputData"
    )
    return saved[0] if saved[0] in workspace.configs.models() and not is_of_the_workspace else None


def has_a_table_of_its_own(workspace: Workspace, code: str) -> bool:
    """Whether the user has put a table into inputData/."""
    return any(has_own_table(workspace, code, table.name) for table in STANDARD)


def with_saved_choices(request: Request, workspace: Workspace) -> Request:
    """Return a request that falls back on the choices of its model's estimate, or another's."""
    code = str(request.code)
    saved = saved_models(workspace.output / code)
    own = model_name(request.model)
    for model in [own] if own in saved else saved:
        with suppress(InputError):  # whatever reads that estimate says that it is damaged
            if (choices := saved_choices(workspace.results(code, model))).record():
                return replace(request, choices=request.choices.after(choices))
    return request
