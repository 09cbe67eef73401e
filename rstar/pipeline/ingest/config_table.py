"""Read the table that an economy's config names as its `input`. It is read in place each time."""

import re
from pathlib import Path

from rstar.data.files.cells import read_bytes
from rstar.data.inputs import parse_input
from rstar.data.reading.choices import Choices, InputTable
from rstar.data.reading.matching import Routes
from rstar.data.reading.record import Input
from rstar.pipeline.store.records import digest
from rstar.pipeline.store.workspace import Workspace


def table_path(workspace: Workspace, table: InputTable) -> Path:
    """Return the table's path. A relative path starts from the folder that contains configs/."""
    home = workspace.configs.own.parent if workspace.configs.own else workspace.root
    return home / Path(table.file).expanduser()


def name_in_a_release(table: InputTable) -> str:
    """Return the name of the table's copy among a release's raw files."""
    return "input" + "".join(re.findall(r"\.[A-Za-z]{1,8}$", table.file))


def nothing_to_do(table: InputTable, code: str, step: str) -> str:
    return f"The config for {code} reads {table.file} where it lies, so there is nothing to {step}."


def read_config_table(
    workspace: Workspace, table: InputTable, routes: Routes, code: str | None, choices: Choices
) -> Input:
    """Read the table, with a command's own choices on top of the config's."""
    path = table_path(workspace, table)
    content = read_bytes(path)
    source = parse_input(content, str(path), routes, code, table.overridden_by(choices))
    originals = {each.values.name: each for each in source.as_read.values()}
    source.origins = [
        {
            "series": each.route.series,
            "provider": "file",
            "id": str(header),
            "file": name_in_a_release(table),
            "sha256": digest(content),
            "fetched": None,
            "vintage": None,
            "first": str(each.original.first_valid_index()),
            "last": str(each.original.last_valid_index()),
        }
        for header, each in originals.items()
    ]
    return source
