"""Find and read releases: the results that `update` published, with their configs and data.

A release is laid out like a workspace (configs/, rawData/, inputData/). It also has a folder of
results for each model, the assessment, the report, and release.json, which lists every file's hash.
A release is never changed.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.data.files.cells import read_bytes
from rstar.errors import InputError
from rstar.models.base.result import Estimate
from rstar.pipeline.store.estimates import SERIES, saved_estimate, saved_provenance
from rstar.pipeline.store.records import digest, read_record
from rstar.pipeline.store.tables import read_dated
from rstar.pipeline.store.workspace import Workspace
from rstar.provenance import Provenance, differences

RECORD = "release.json"
ASSESSMENT = "assessment.json"


@dataclass(frozen=True)
class Release:
    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @cached_property
    def record(self) -> dict[str, Any]:
        return read_record(self.folder / RECORD, quietly=True)

    @property
    def is_readable(self) -> bool:
        """Whether release.json has the keys that every version has written."""
        return bool(self.record)

    @property
    def number(self) -> int:
        """The position among the economy's releases, counting from 1."""
        return int(self.record["number"])

    @cached_property
    def hashes(self) -> Mapping[str, str]:
        """The SHA-256 of each archived file, by name."""
        return dict(self.record["files"])

    @property
    def headline_model(self) -> str:
        return str(next(iter(self.record["models"])))

    def quarter(self, model: str) -> str:
        """Return the last quarter of a model's estimate, or an empty string if it is unknown."""
        return str(self.record["models"].get(model, {}).get("quarter", ""))

    def content(self, name: str) -> bytes | None:
        """Return an archived file, or None if it is missing or its hash has changed."""
        path = self.folder / name
        with suppress(InputError):
            if path.is_file() and digest(content := read_bytes(path)) == self.hashes.get(name):
                return content
        return None

    def series(self, model: str) -> pd.DataFrame:
        """Return a model's series. Raise an error if they have changed since the release."""
        self._check_series(model)
        return read_dated(self.folder / model / SERIES)

    def last_value(self, model: str, quantity: str) -> float:
        return float(self.series(model)[f"{quantity}_two_sided"].dropna().iloc[-1])

    def estimate(self, model: str, with_tables: bool = True) -> Estimate:
        """Return a model's estimate. Raise an error if its series have changed."""
        self._check_series(model)
        return saved_estimate(self.folder / model, with_tables)

    def has_model(self, model: str) -> bool:
        return (self.folder / model).is_dir()

    def has_series(self, model: str) -> bool:
        return self.content(f"{model}/{SERIES}") is not None

    def _check_series(self, model: str) -> None:
        if not self.has_series(model):
            path = self.folder / model / SERIES
            raise InputError(f"{path} is missing, or is not as it was released.")

    def has_estimate(
        self, provenance: Provenance, bands: bool = True, rulings: bool = False
    ) -> bool:
        """Whether the release contains the estimate with this provenance."""
        archived = saved_provenance(self.folder / provenance.model)
        return archived is not None and not differences(
            archived, provenance, bands=bands, rulings=rulings
        )


def all_releases(workspace: Workspace, code: str) -> list[Release]:
    """Return all of an economy's releases, including those whose release.json is damaged."""
    records = (workspace.output / code / "releases").glob(f"*/{RECORD}")
    return [Release(path.parent) for path in sorted(records)]


def list_releases(workspace: Workspace, code: str, model: str | None = None) -> list[Release]:
    """Return an economy's readable releases, oldest first, or only those that contain `model`.

    A damaged release logs a warning until there is a later one. Then only `verify` reports it.
    """
    releases_found = all_releases(workspace, code)
    newest = max((release.number for release in releases_found if release.is_readable), default=0)
    if newest < len(releases_found):  # a new release's number exceeds the count of earlier releases
        for damaged in (release for release in releases_found if not release.is_readable):
            read_record(damaged.folder / RECORD)
    releases = [
        release
        for release in releases_found
        if release.is_readable and (model is None or release.has_model(model))
    ]
    return sorted(releases, key=lambda release: release.number)
