"""Hold a release back while a new or revised raw value is far outside its series' history.

The comparison is with the raw files in the last release, so no other command can slip a value past.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from rstar.data.checks.faults import Fault
from rstar.data.checks.news import unexpected
from rstar.data.inputs import parse_input, read_input
from rstar.data.recipes import Source
from rstar.data.standard import measure_of
from rstar.errors import FetchError
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.config.tables import LW_COLUMNS
from rstar.pipeline.ingest.inspector import Comparer, refusal
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.ingest.series import SeriesMaker
from rstar.pipeline.store.releases import Release, list_releases
from rstar.pipeline.store.workspace import Workspace


def check_against_last_release(
    workspace: Workspace,
    code: str,
    economy: Economy,
    model: ModelConfig,
    columns: Sequence[str],
    record: Mapping[str, Any],
) -> None:
    """Raise an error that names such values. `record` is that of the model's prepared table."""
    release = next(reversed(list_releases(workspace, code, model.name)), None)
    released = release.hashes if release else {}
    if all(
        released.get(f"rawData/{code}/{origin['file']}") == origin["sha256"]
        for origin in record["sources"]
    ):
        return
    if record["source"] == "nyfed":
        table = workspace.input_file(code, model.table)
        faults = economy.rulings.standing(_in_the_workbook(table, release, code))
    else:
        had = partial(_released_file, release, code)
        maker = SeriesMaker(
            Comparer(economy, code, had), RawFolder(workspace.raw(code)), adjusts=False
        )
        faults = [fault for column in columns for fault in maker.faults(column)]
    if faults := [fault for fault in faults if fault.grade == "unexpected"]:
        raise FetchError(refusal(faults, code))


def _released_file(release: Release | None, code: str, source: Source) -> bytes | None:
    """Return a source's file in a release. One that has been changed since counts as none."""
    if release is None:
        return None
    paths = RawFolder(Workspace(release.folder).raw(code)).paths(source)
    contents = (release.content(f"rawData/{code}/{path.name}") for path in paths)
    return next(filter(None, contents), None)


def _in_the_workbook(table: Path, release: Release | None, code: str) -> list[Fault]:
    """Return the faults in a table of the New York Fed's, whose columns are its raw series."""
    now = read_input(table, LW_COLUMNS, code).table
    had: Any = {}
    if content := release and release.content(f"inputData/{table.name}"):
        had = parse_input(content, table.name, LW_COLUMNS, code).table
    return [
        fault
        for name in now
        for fault in unexpected(name, now[name], had.get(name), measure_of(name))
    ]
