"""Make a config's series from the files in rawData/, noting every choice on the way."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rstar.data.frequency import frequency, without_gaps
from rstar.data.recipes import Recipe, Source, needed
from rstar.data.steps import apply_step, link
from rstar.errors import InputError
from rstar.pipeline.ingest.raw import RawFile, RawFolder, is_stale, last_day
from rstar.pipeline.store.records import digest


@dataclass
class MadeSeries:
    """A series after its recipe, with the files behind it and all that was assumed."""

    series: pd.Series
    known_until: datetime.date
    sources: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Candidate:
    source: Source
    file: RawFile
    series: pd.Series


class SeriesMaker:
    """Makes each series once, however many others are made from it."""

    def __init__(self, recipes: Mapping[str, Recipe], folder: RawFolder) -> None:
        self.recipes = recipes
        self.folder = folder
        self._finished: dict[str, MadeSeries] = {}

    def column(self, name: str) -> pd.Series:
        """Return a series that is to be a table's column, and so must be quarterly."""
        series = self._make(name).series
        if frequency(series) != "Q":
            raise InputError(f"'{name}' is not quarterly. Give it a step like `quarterly: mean`.")
        return series

    def account(self, columns: Iterable[str]) -> tuple[list[dict[str, Any]], list[str]]:
        """Return the sources and the warnings behind these columns."""
        parts = [self._make(name) for name in needed(self.recipes, columns)]
        sources = [source for part in parts for source in part.sources]
        return sources, [warning for part in parts for warning in part.warnings]

    def _make(self, name: str) -> MadeSeries:
        if name in self._finished:
            return self._finished[name]
        recipe = self.recipes[name]
        used = {other: self._make(other) for other in recipe.uses()}
        if recipe.base:
            result = MadeSeries(used[recipe.base].series, used[recipe.base].known_until)
        else:
            result = self._from_files(name, recipe)
        for step in recipe.steps:
            try:
                series, assumed = apply_step(
                    result.series,
                    step,
                    recipe,
                    lambda other: used[other].series,
                    result.known_until,
                )
                if series.dropna().empty:
                    raise InputError(f"nothing is left after {step.model_dump(exclude_none=True)}")
            except InputError as error:
                raise InputError(f"'{name}': {error}.") from None
            result.series = _every_period(series)
            result.warnings += [f"{name}: {text}." for text in assumed]
        if recipe.note:
            result.warnings.append(f"{name}: {recipe.note}")
        return self._finished.setdefault(name, result)

    def _from_files(self, name: str, recipe: Recipe) -> MadeSeries:
        """Read the first source that is up to date, or failing that the most recent."""
        candidates: list[_Candidate] = []
        for source in {source.name: source for source in recipe.sources}.values():
            if file := self.folder.file(source):
                candidates.append(_Candidate(source, file, file.series(source)))
                stale = is_stale(candidates[-1].series, recipe, file.vintage)
                if not stale and recipe.alternatives != "newest":
                    break
        if not candidates:
            names = " or ".join(dict.fromkeys(source.name for source in recipe.sources))
            raise InputError(
                f"{self.folder.path} has no file for {names}. "
                f"Run `rstar fetch {self.folder.path.name}`, or put it there."
            )
        best = max(candidates, key=lambda candidate: last_day(candidate.series))
        chosen = (
            candidates[: candidates.index(best) + 1] if recipe.alternatives == "link" else [best]
        )
        result = MadeSeries(_every_period(chosen[0].series), best.file.known_until)
        for later in chosen[1:]:
            try:
                result.series = _every_period(link(result.series, later.series))
            except InputError as error:
                raise InputError(f"'{name}': {error}.") from None

        first = recipe.sources[0].name
        for candidate in chosen:
            result.sources.append(
                describe(name, candidate.source, candidate.file, candidate.series)
            )
            result.sources[-1]["alternative"] = candidate.source.name != first
            if candidate.source.name != first and recipe.alternatives != "newest":
                how = (
                    "is used instead of"
                    if candidate is chosen[0]
                    else "is linked by ratio to continue"
                )
                result.warnings.append(
                    f"{name}: the alternative {candidate.source.name} {how} {first}."
                )
            if len(self.folder.paths(candidate.source)) > 1:
                result.warnings.append(
                    f"{name}: of several files, the newest is used: {candidate.file.path}."
                )
        if is_stale(best.series, recipe, best.file.vintage):
            result.warnings.append(
                f"{name}: {best.source.name} is stale: it ends in {best.series.index[-1]}."
            )
        return result


def describe(name: str, source: Source, file: RawFile, series: pd.Series) -> dict[str, Any]:
    """Return the record of one raw file, as it stands under `sources` in run.json."""
    return {
        "series": name,
        "provider": source.provider,
        "id": source.id,
        "file": file.path.name,
        "sha256": digest(file.content),
        "fetched": file.entry.get("fetched"),
        "vintage": file.entry.get("vintage"),
        "first": str(series.index[0]),
        "last": str(series.index[-1]),
    }


def _every_period(series: pd.Series) -> pd.Series:
    """Return months or quarters with a row for each; days stay as they are."""
    return series if frequency(series) == "D" else without_gaps(series)
