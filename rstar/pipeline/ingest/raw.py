"""An economy's folder in rawData/: its files, where each came from, and how recent it is."""

import datetime
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.data.files.cells import read_bytes
from rstar.data.frequency import frequency, is_list_of_changes
from rstar.data.providers.layouts import read_series
from rstar.data.recipes import Recipe, Source
from rstar.pipeline.store.records import digest, read_record

MANIFEST = "manifest.json"
# Days after the end of the last period. Each allows for the slowest release and a late one.
STALE_AFTER = {"Q": 200, "M": 130, "D": 30, "changes": 730}
_EXTENSIONS = {"", ".csv", ".tsv", ".txt", ".json", ".xml", ".xlsx", ".xls", ".zip"}


@dataclass(frozen=True)
class RawFile:
    path: Path
    content: bytes
    entry: dict[str, Any]  # from the manifest; empty for a file placed or edited by hand

    @property
    def known_until(self) -> datetime.date:
        """The day on which the file was current: its vintage, its download, or its last change."""
        if self.entry:
            return datetime.date.fromisoformat(self.entry["vintage"] or self.entry["fetched"][:10])
        return datetime.date.fromtimestamp(self.path.stat().st_mtime)

    @property
    def vintage(self) -> datetime.date | None:
        return self.known_until if self.entry.get("vintage") else None

    def series(self, source: Source) -> pd.Series:
        return read_series(self.content, str(self.path), source)


class RawFolder:
    def __init__(self, path: Path, today: datetime.date | None = None) -> None:
        self.path = path
        self.today = today or datetime.date.today()

    @cached_property
    def record(self) -> dict[str, Any]:
        """The manifest, without its format's version."""
        record = read_record(self.path / MANIFEST)
        return {key: value for key, value in record.items() if key != "format_version"}

    @property
    def manifest(self) -> dict[str, Any]:
        """The entry of each fetched file, by its name."""
        return dict(self.record.get("files", {}))

    @property
    def failing(self) -> dict[str, Any]:
        """For each source whose last download failed: `since`, `reason` and `given_up`."""
        return dict(self.record.get("failing", {}))

    @property
    def rebased(self) -> dict[str, dict[str, float]]:
        """The factor by which each ruled value has since been rebased, by source and ruling."""
        return dict(self.record.get("rebased", {}))

    def failure(self, source: Source) -> str | None:
        """Return why a source's last download failed, in words that complete "..., which"."""
        failing = self.failing.get(source.name)
        return str(failing["reason"]) if failing else None

    def has_given_up(self, source: Source) -> bool:
        """Whether a source has failed for so long that its file no longer counts as current."""
        return bool(self.failing.get(source.name, {}).get("given_up"))

    def paths(self, source: Source) -> list[Path]:
        """Return the files named after a source, newest first."""
        name = source.name.lower()
        named = [
            path
            for path in (self.path.iterdir() if self.path.is_dir() else [])
            if path.name.lower().startswith(name) and path.name.lower()[len(name) :] in _EXTENSIONS
        ]
        return sorted(filter(Path.is_file, named), key=lambda path: -path.stat().st_mtime_ns)

    def file(self, source: Source) -> RawFile | None:
        """Return a source's newest file. It has its manifest entry unless it was edited since."""
        if not (paths := self.paths(source)):
            return None
        content = read_bytes(paths[0])
        entry = self.manifest.get(paths[0].name, {})
        return RawFile(paths[0], content, entry if entry.get("sha256") == digest(content) else {})

    def series(self, source: Source, file: RawFile) -> pd.Series:
        return file.series(source)


def is_stale(series: pd.Series, recipe: Recipe, as_of: datetime.date | None) -> bool:
    """Whether a series ends so long before `as_of` (default: today) that it has stopped."""
    if recipe.historical:
        return False
    kind = "changes" if is_list_of_changes(series) else frequency(series)
    today = pd.Period(as_of or datetime.date.today(), "D")
    age = (today - last_day(series)).n
    return bool(age > (recipe.stale_after_days or STALE_AFTER[kind]))


def last_day(series: pd.Series) -> pd.Period:
    return series.index[-1].asfreq("D", "end")
