"""Download other institutions' figures into rawData/us/published/, and read them for display.

No estimate uses these figures, so a failed download only gives a warning and keeps the earlier
file. If several files match one publication's name, the one whose data go furthest is read. A
download that ends earlier than the saved file needs --force.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd

from rstar.data.files.cells import read_bytes
from rstar.data.providers.client import Client, Download
from rstar.data.providers.layouts import extension
from rstar.data.providers.publications import (
    ECONOMY,
    PUBLICATIONS,
    WHERE_TO_SAVE,
    Figure,
    Reader,
    checked,
    in_real_terms,
    read_survey,
)
from rstar.data.recipes import Source
from rstar.errors import FetchError, InputError, RstarError
from rstar.parallel import Executor
from rstar.pipeline.ingest.download import manifest_entry
from rstar.pipeline.ingest.fetch import AT_ONCE
from rstar.pipeline.ingest.raw import MANIFEST, RawFolder
from rstar.pipeline.store.records import Files, to_json
from rstar.pipeline.store.workspace import Workspace

FOLDER = "published"  # in the economy's rawData/


@dataclass
class PublishedFigures:
    figures: list[Figure] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_published(workspace: Workspace, code: str) -> PublishedFigures:
    """Return an economy's published figures, whether downloaded or saved by the user."""
    published = PublishedFigures()
    for publication in PUBLICATIONS if code == ECONOMY else ():
        table = _latest_table(workspace, publication.source, publication.read, published.warnings)
        expected = None
        if deflator := publication.deflator:
            expected = _latest_table(
                workspace, deflator, partial(read_survey, deflator), published.warnings
            )
        try:
            if table is not None:
                published.figures.append(in_real_terms(publication, table, expected))
        except InputError as error:
            published.warnings.append(f"{publication.owner} is left out: {error}")
    published.warnings = list(dict.fromkeys(published.warnings))
    return published


def fetch_published(
    workspace: Workspace, client: Client, force: bool
) -> tuple[PublishedFigures, int]:
    """Download each file that has an address. Return all figures, and the number of new files."""
    readers = _readers()
    folder = RawFolder(workspace.raw(ECONOMY) / FOLDER)

    def get(source: Source) -> Download | str:
        try:
            reply = client.download(source)
            ends = [
                checked(read(reply.content, "the reply"), "the reply").index[-1]
                for read in readers[source]
            ]
            saved = _latest_table(workspace, source, readers[source][0], [])
            if saved is not None and not force and ends[0].end_time < saved.index[-1].end_time:
                raise FetchError(
                    f"the reply ends in {ends[0]}, before the file's {saved.index[-1]}; --force "
                    "accepts it"
                )
        except RstarError as error:
            kept = " The earlier file is kept." if _paths(workspace, source) else ""
            return f"{source.name} from {source.provider}: {str(error).rstrip('.')}.{kept}"
        return reply

    with workspace.locked():
        outcomes = dict(zip(readers, Executor(AT_ONCE).in_threads(get, list(readers)), strict=True))
        replies = {
            source: result for source, result in outcomes.items() if isinstance(result, Download)
        }
        if replies:
            workspace.write(_files(folder, replies), together=folder.path)
    published = read_published(workspace, ECONOMY)
    published.warnings[:0] = [result for result in outcomes.values() if isinstance(result, str)]
    return published, len(replies)


def saving_advice(workspace: Workspace, published: PublishedFigures) -> list[str]:
    """Return a line of advice for each figure that the user must still save by hand."""
    saved = [figure.publication for figure in published.figures]
    return [
        f"{each.owner} has no stable address. To add it, save {each.source.name}*.xlsx from "
        f"{WHERE_TO_SAVE[each.key]} into {workspace.raw(ECONOMY) / FOLDER}."
        for each in PUBLICATIONS
        if each.key in WHERE_TO_SAVE and each not in saved
    ]


def _readers() -> dict[Source, list[Reader]]:
    """Return each file that has an address, with the readers of all the series in it."""
    readers: dict[Source, list[Reader]] = {}
    for publication in PUBLICATIONS:
        if publication.key not in WHERE_TO_SAVE:
            readers.setdefault(publication.source, []).append(publication.read)
        if publication.deflator:
            readers[publication.deflator] = [partial(read_survey, publication.deflator)]
    return readers


def _files(folder: RawFolder, replies: Mapping[Source, Download]) -> Files:
    """Return the replies' files and the manifest, and None for each download that they replace."""
    files: Files = {}
    entries = folder.manifest
    for source, reply in replies.items():
        for path in folder.paths(source):
            if entries.pop(path.name, None):
                files[path] = None
        path = folder.path / f"{source.name}.{extension(reply.content)}"
        files[path] = reply.content
        entries[path.name] = manifest_entry(source, reply, None)
    return files | {folder.path / MANIFEST: to_json({"files": entries})}


def _paths(workspace: Workspace, source: Source) -> list[Path]:
    """Return the files whose names contain the source's, newest first. Browsers add suffixes."""
    raw = workspace.raw(ECONOMY)
    # The New York Fed's workbooks in the economy's own folder are inputs, which are shown anyway.
    folders = [raw / FOLDER] if source.provider == "nyfed" else [raw / FOLDER, raw]
    others = [each.source.name.lower() for each in PUBLICATIONS]
    name = source.name.lower()
    longer = [other for other in others if name in other and other != name]  # HLW's contains LW's
    paths = [
        path
        for folder in folders
        for path in folder.glob("[!.~]*")
        if name in path.name.lower() and not any(other in path.name.lower() for other in longer)
    ]
    return sorted(filter(Path.is_file, paths), key=lambda path: -path.stat().st_mtime_ns)


def _latest_table(
    workspace: Workspace, source: Source, read: Reader, warnings: list[str]
) -> pd.DataFrame | None:
    """Return the table of the source's file that goes furthest, and warn of any unreadable one."""
    tables = []
    for path in _paths(workspace, source):
        name = path.relative_to(workspace.root).as_posix()
        try:
            tables.append(checked(read(read_bytes(path), name), name))
        except InputError as error:
            warnings.append(f"A published figure is left out: {error}")
    return max(tables, key=lambda table: table.index[-1].end_time, default=None)
