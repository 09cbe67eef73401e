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
class Made:
    series: pd.Series
    known_until: datetime.date
    sources: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Found:
    source: Source
    file: RawFile
    series: pd.Series


class SeriesMaker:
    def __init__(self, recipes: Mapping[str, Recipe], folder: RawFolder) -> None:
        self.recipes, self.folder = recipes, folder
        self._made: dict[str, Made] = {}

    def column(self, name: str) -> pd.Series:
        series = self._make(name).series
        if frequency(series) != "Q":
            raise InputError(f"'{name}' is not quarterly. Give it a step like `quarterly: mean`.")
        return series

    def account(self, columns: Iterable[str]) -> tuple[list[dict[str, Any]], list[str]]:
        """The sources and the warnings behind these columns."""
        parts = [self._make(name) for name in needed(self.recipes, columns)]
        return [s for p in parts for s in p.sources], [w for p in parts for w in p.warnings]

    def _make(self, name: str) -> Made:
        if name in self._made:
            return self._made[name]
        recipe = self.recipes[name]
        used = {other: self._make(other) for other in recipe.uses()}
        if recipe.base:
            made = Made(used[recipe.base].series, used[recipe.base].known_until)
        else:
            made = self._from_files(name, recipe)
        for step in recipe.steps:
            try:
                series, assumed = apply_step(
                    made.series, step, recipe, lambda other: used[other].series, made.known_until
                )
                if series.dropna().empty:
                    raise InputError(f"nothing is left after {step.model_dump(exclude_none=True)}")
            except InputError as error:
                raise InputError(f"'{name}': {error}.") from None
            made.series = _regular(series)
            made.warnings += [f"{name}: {text}." for text in assumed]
        if recipe.note:
            made.warnings.append(f"{name}: {recipe.note}")
        return self._made.setdefault(name, made)

    def _from_files(self, name: str, recipe: Recipe) -> Made:
        """The first source that is up to date; failing that, the most recent."""
        found: list[_Found] = []
        for source in {source.name: source for source in recipe.sources}.values():
            if file := self.folder.file(source):
                found.append(_Found(source, file, file.series(source)))
                stale = is_stale(found[-1].series, recipe, file.vintage)
                if not stale and recipe.alternatives != "newest":
                    break
        if not found:
            names = " or ".join(dict.fromkeys(source.name for source in recipe.sources))
            raise InputError(
                f"{self.folder.path} has no file for {names}. "
                f"Run `rstar fetch {self.folder.path.name}`, or put it there."
            )
        best = max(found, key=lambda one: last_day(one.series))
        chosen = found[: found.index(best) + 1] if recipe.alternatives == "link" else [best]
        made = Made(_regular(chosen[0].series), best.file.known_until)
        for later in chosen[1:]:
            try:
                made.series = _regular(link(made.series, later.series))
            except InputError as error:
                raise InputError(f"'{name}': {error}.") from None

        first = recipe.sources[0].name
        for one in chosen:
            made.sources.append(describe(name, one.source, one.file, one.series))
            made.sources[-1]["alternative"] = one.source.name != first
            if one.source.name != first and recipe.alternatives != "newest":
                how = "is used instead of" if one is chosen[0] else "is linked by ratio to continue"
                made.warnings.append(f"{name}: the alternative {one.source.name} {how} {first}.")
            if len(self.folder.paths(one.source)) > 1:
                made.warnings.append(
                    f"{name}: of several files, the newest is used: {one.file.path}."
                )
        if is_stale(best.series, recipe, best.file.vintage):
            made.warnings.append(
                f"{name}: {best.source.name} is stale: it ends in {best.series.index[-1]}."
            )
        return made


def describe(name: str, source: Source, file: RawFile, series: pd.Series) -> dict[str, Any]:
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


def _regular(series: pd.Series) -> pd.Series:
    return series if frequency(series) == "D" else without_gaps(series)
