"""Choose among the files of a series' sources, and link those that continue each other."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from rstar.data.checks.faults import Fault
from rstar.data.frequency import every_period, frequency, without_closed_days
from rstar.data.recipes import Recipe, Source
from rstar.data.steps import link
from rstar.errors import InputError
from rstar.pipeline.ingest.prepared_series import PreparedSeries, UnusableError, faults_between
from rstar.pipeline.ingest.raw import RawFile, RawFolder, is_stale, last_day
from rstar.pipeline.ingest.raw_checks import RawChecker
from rstar.pipeline.store.records import digest


@dataclass(frozen=True, eq=False)
class _Candidate:
    source: Source
    file: RawFile
    series: pd.Series
    is_stale: bool
    is_given_up: bool  # its downloads have failed for too long
    faults: list[Fault]
    closed_days: int  # the number of zeros on weekends and holidays, which are dropped


def from_files(
    name: str, recipe: Recipe, folder: RawFolder, checker: RawChecker, keeps_zeros: bool = False
) -> PreparedSeries:
    """Read the first source that is up to date, or failing that the most recent."""
    candidates = _candidates(recipe, folder, checker, keeps_zeros)
    failure = next(filter(None, map(folder.failure, recipe.sources)), None)
    if not candidates:
        names = " or ".join(dict.fromkeys(source.name for source in recipe.sources))
        raise UnusableError(
            f"{folder.path} has no file for {names}. "
            f"Run `rstar fetch {folder.path.name}`, or put it there.",
            failure or "is not available",
            is_data_error=False,
        )
    best = _most_recent(candidates)
    result = PreparedSeries(every_period(best.series), best.file.known_until, best.is_stale)
    result.fetched_series = [name]
    result.failure = failure if best.is_stale else None
    warnings = result.lineage.warnings

    chosen = [best]
    if recipe.alternatives == "link":
        result.series, chosen = _link_candidates(
            name, candidates[: candidates.index(best) + 1], warnings
        )
    result.faults = _faults_of(chosen)

    first = recipe.sources[0]
    for candidate in chosen:
        source = candidate.source
        is_alternative = source.name != first.name
        record = describe(name, source, candidate.file, candidate.series)
        record["alternative"] = is_alternative
        if candidate.closed_days:
            record["closed_days"] = candidate.closed_days
        result.lineage.sources.append(record)
        if is_alternative and not recipe.also_takes(source, first):
            how = (
                "is used instead of" if candidate is chosen[0] else "is linked by ratio to continue"
            )
            why = f", which {folder.failure(first)}" if folder.failure(first) else ""
            messages = warnings if source.provider == first.provider else result.lineage.fallbacks
            messages.append(f"{name}: the alternative {source.name} {how} {first.name}{why}.")
        if len(folder.paths(source)) > 1:
            warnings.append(f"{name}: of several files, the newest is used: {candidate.file.path}.")
    if best.is_stale:
        why = folder.failure(best.source) or f"ends in {best.series.index[-1]}"
        warnings.append(f"{name}: {best.source.name} is stale: it {why}.")
    return result


def _link_candidates(
    name: str, candidates: list[_Candidate], warnings: list[str]
) -> tuple[pd.Series, list[_Candidate]]:
    """Link each series to the next, restarting after a break. Also return the candidates used."""
    series = every_period(candidates[0].series)
    start = 0
    for i, later in enumerate(candidates[1:], 1):
        try:
            series = every_period(link(series, later.series))
        except InputError as error:
            warnings.append(f"{name}: {candidates[i - 1].source.name} is left out: {error}.")
            series = every_period(later.series)
            start = i
    return series, candidates[start:]


def _faults_of(linked: list[_Candidate]) -> list[Fault]:
    """Return the first series' faults, and each later one's where it extends the linked span."""
    faults = list(linked[0].faults)
    for i, later in enumerate(linked[1:], 1):
        first = min(each.series.index[0].asfreq("D", "start") for each in linked[:i])
        last = max(last_day(each.series) for each in linked[:i])
        faults += faults_between(later.faults, last=first)
        faults += faults_between(later.faults, first=last)
    return faults


def _candidates(
    recipe: Recipe, folder: RawFolder, checker: RawChecker, keeps_zeros: bool
) -> list[_Candidate]:
    """Return the saved files up to the first that is current, plus those that continue it."""
    candidates = []
    current: Source | None = None
    for source in {source.name: source for source in recipe.sources}.values():
        is_wanted = current is None or recipe.also_takes(source, current)
        if is_wanted and (file := folder.file(source)):
            as_sent = folder.series(source, file)
            values = as_sent if keeps_zeros else without_closed_days(as_sent)
            series, faults = checker.check(source, values, folder.rebased.get(source.name, {}))
            given_up = bool(file.entry) and folder.has_given_up(source)
            stale = given_up or is_stale(series, recipe, file.vintage or folder.today)
            closed_days = len(as_sent) - len(values)
            candidates.append(
                _Candidate(source, file, series, stale, given_up, faults, closed_days)
            )
            if current is None and not stale:
                current = source
    return candidates


def _most_recent(candidates: list[_Candidate]) -> _Candidate:
    """Return the first candidate that ends latest. If any is quarterly, compare whole quarters."""
    candidates = [each for each in candidates if not each.is_given_up] or candidates
    if any(frequency(candidate.series) == "Q" for candidate in candidates):
        return max(candidates, key=lambda each: (last_day(each.series) + 1).asfreq("Q"))
    return max(candidates, key=lambda each: last_day(each.series))


def describe(name: str, source: Source, file: RawFile, series: pd.Series) -> dict[str, Any]:
    """Return a raw file's entry under `sources` in run.json."""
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
