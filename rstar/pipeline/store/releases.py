"""Find and read releases: what `update` published, with all that it was made from.

A release is laid out like a workspace (configs/, rawData/, inputData/), with a folder of results
for each model, the report, and release.json, which lists every file's hash. None is ever changed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from rstar.pipeline.store.estimates import saved_provenance
from rstar.pipeline.store.records import digest, read_record
from rstar.pipeline.store.workspace import Workspace
from rstar.provenance import Provenance, differences

RECORD = "release.json"


@dataclass(frozen=True)
class Release:
    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @cached_property
    def record(self) -> dict[str, Any]:
        return read_record(self.folder / RECORD)

    @property
    def number(self) -> int:
        """Its place among the economy's releases, from one."""
        return int(self.record.get("number", 0))

    @property
    def hashes(self) -> dict[str, str]:
        """The SHA-256 of each of its files, by name."""
        return dict(self.record.get("files", {}))

    @property
    def headline_model(self) -> str | None:
        return next(iter(self.record.get("models", {})), None)

    def content(self, name: str) -> bytes | None:
        """Return one of its files, or None if that is missing or is not as it was archived."""
        path = self.folder / name
        content = path.read_bytes() if path.is_file() else None
        intact = content is not None and digest(content) == self.record["files"][name]
        return content if intact else None

    def is_of(self, provenance: Provenance, bands: bool = True) -> bool:
        """Whether it holds the estimate that was made from this."""
        released = saved_provenance(self.folder / provenance.model)
        return released is not None and not differences(released, provenance, bands=bands)


def list_releases(workspace: Workspace, code: str, model: str | None = None) -> list[Release]:
    """Return an economy's releases, oldest first. With `model`, only those that hold it."""
    folders = (path.parent for path in (workspace.output / code / "releases").glob(f"*/{RECORD}"))
    releases = [Release(folder) for folder in folders if model is None or (folder / model).is_dir()]
    return sorted(releases, key=lambda release: (release.number, release.folder))


def is_released(workspace: Workspace, code: str, provenances: Sequence[Provenance]) -> bool:
    """Whether each model's last release is made from this, and the first is still the headline."""
    releases = list_releases(workspace, code)
    if not releases or releases[-1].headline_model != provenances[0].model:
        return False
    for provenance in provenances:
        holding = list_releases(workspace, code, provenance.model)
        if not holding or not holding[-1].is_of(provenance):
            return False
    return True
