"""Make series as `prepare` does, but download each one's files when it is first needed.

So a fallback is fetched exactly when `prepare` would turn to it. Nothing here writes.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from rstar.data.recipes import Recipe, Source
from rstar.errors import FetchError, InputError
from rstar.pipeline.ingest.download import Downloader, SeriesResult
from rstar.pipeline.ingest.prepared_series import PreparedSeries, UnusableError
from rstar.pipeline.ingest.raw import MANIFEST, RawFile, RawFolder
from rstar.pipeline.ingest.raw_checks import QuickChecker
from rstar.pipeline.ingest.series import SeriesBuilder
from rstar.pipeline.store.records import Files, to_json

Shortfalls = dict[str, SeriesResult]  # the failed or stale downloads behind a series, by name


class PendingFolder(RawFolder):
    """A folder in rawData/ as it will be once some downloads are saved."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._saved_record = dict(self.record)
        self._files: Files = {}
        self._new: dict[str, RawFile] = {}  # by the source's name
        self._read: dict[Source, pd.Series] = {}

    def add(self, result: SeriesResult) -> None:
        entries = self.manifest
        failing = self.failing
        rebased = self.rebased
        for attempt in result.attempts:
            name = attempt.source.name
            self._files |= attempt.files
            entries |= attempt.entries
            for path, content in attempt.files.items():
                if content is None:
                    entries.pop(path.name, None)
                else:
                    self._new[name] = RawFile(path, content, entries[path.name])
            if attempt.series is not None:
                self._read[attempt.source] = attempt.series
            if attempt.failing:
                failing[name] = attempt.failing
            else:
                failing.pop(name, None)
            if attempt.rebased:
                rebased[name] = rebased.get(name, {}) | attempt.rebased
        parts = self.record | {"files": entries, "failing": failing, "rebased": rebased}
        self.record = {key: part for key, part in parts.items() if part != {}}

    def changes(self) -> Files:
        """Return the files to write. A folder with no downloaded file gets no manifest."""
        if not self.manifest or (not self._files and self.record == self._saved_record):
            return {}
        return self._files | {self.path / MANIFEST: to_json(self.record)}

    def file(self, source: Source) -> RawFile | None:
        return self._new.get(source.name) or super().file(source)

    def series(self, source: Source, file: RawFile) -> pd.Series:
        return self._read[source] if source in self._read else file.series(source)


class _TemporaryFailureError(FetchError):
    """A series is temporarily unavailable, so no fallback should replace it."""

    def __init__(self, series: str) -> None:
        super().__init__(series)
        self.series = series


class FetchingBuilder(SeriesBuilder):
    """A builder that downloads on demand. `results` has each series downloaded so far."""

    folder: PendingFolder

    def __init__(
        self,
        recipes: Mapping[str, Recipe],
        downloader: Downloader,
        results: dict[str, SeriesResult],
    ) -> None:
        checker = QuickChecker(downloader.checker.economy, downloader.checker.code)
        super().__init__(checker, PendingFolder(downloader.folder.path), adjusts=False)
        self.recipes = dict(recipes)
        self.results = results
        self._downloader = downloader
        for each in results.values():
            self.folder.add(each)

    def shortfalls(self, name: str) -> Shortfalls:
        """Return the downloads that keep a series from being up to date, even with fallbacks."""
        if not self.recipes[name].fallbacks:
            self._shortfalls_of(self.recipes[name].spans())  # they may need their own fallbacks
            return self._own_shortfalls(name)
        try:
            prepared = self._make(name)
        except _TemporaryFailureError as error:
            return {error.series: self.results[error.series]}
        except UnusableError:
            return self._shortfalls_if_unusable(name)
        except InputError:  # such as an impossible value, which `prepare` reports
            return _real_failures(self._own_shortfalls(name))
        behind = {
            each: self.results[each]
            for each in prepared.fetched_series
            if self.results[each].state != "current"
        }
        if not prepared.is_stale:
            return {each: result for each, result in behind.items() if result.is_temporary}
        return {
            each: replace(result, problem=" ".join([str(result.problem), *prepared.rejected]))
            for each, result in behind.items()
        }

    def _shortfalls_if_unusable(self, name: str) -> Shortfalls:
        """Return the downloads to blame, when neither a series nor any fallback can be made."""
        recipe = self.recipes[name]
        own = self._own_shortfalls(name)
        others = self._shortfalls_of(recipe.fallbacks)
        if any(not self.shortfalls(fallback) for fallback in recipe.fallbacks):
            own = _real_failures(own)  # a fallback did arrive, so the fault lies elsewhere
        spans = self._shortfalls_of(recipe.spans())
        missing = {each: result for each, result in spans.items() if result.state == "missing"}
        return missing | own | _real_failures(others)

    def _own_shortfalls(self, name: str) -> Shortfalls:
        recipe = self.recipes[name]
        is_behind = recipe.sources and self._download(name).state != "current"
        own = {name: self.results[name]} if is_behind else {}
        return own | self._shortfalls_of(recipe.uses())

    def _shortfalls_of(self, names: Iterable[str]) -> Shortfalls:
        return {each: result for name in names for each, result in self.shortfalls(name).items()}

    def _download(self, name: str) -> SeriesResult:
        if name not in self.results:
            self.results[name] = self._downloader.series(self.recipes[name])
            self.folder.add(self.results[name])
        return self.results[name]

    def _from_sources(self, name: str) -> PreparedSeries:
        result = self._download(name)
        if result.state == "missing" and result.is_temporary:
            raise _TemporaryFailureError(name)
        return super()._from_sources(name)


def _real_failures(shortfalls: Shortfalls) -> Shortfalls:
    """Return the downloads that failed for a reason other than the series not existing."""
    return {name: result for name, result in shortfalls.items() if not result.is_routine}
