"""Download one series from its sources, checking each reply before it replaces a file."""

import datetime
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from rstar.data.checks.history import replaced
from rstar.data.checks.impossible import future_values
from rstar.data.checks.series import without
from rstar.data.frequency import frequency, is_list_of_changes, without_closed_days
from rstar.data.inputs import parse_input
from rstar.data.providers.client import Client, Download
from rstar.data.providers.failures import ProviderError, is_no_data, may_succeed_later
from rstar.data.providers.layouts import extension, read_series
from rstar.data.providers.secrets import without_secrets
from rstar.data.recipes import Recipe, Source
from rstar.data.standard import ANY
from rstar.errors import FetchError, InputError, RstarError
from rstar.pipeline.ingest.parse_cache import ParseCache
from rstar.pipeline.ingest.raw import RawFile, RawFolder, is_stale
from rstar.pipeline.ingest.raw_checks import RawChecker, RefusedReplyError
from rstar.pipeline.store.records import Files, digest

LOST_SHARE = 0.02  # of the dates in the saved file; providers do withdraw the odd value
PATIENCE = 14  # days for which a source may fail before a fallback replaces it

State = Literal[
    "current",
    "stale",  # a source answered, but it has stopped updating
    "outage",  # its source failed today, and the earlier file is still up to date
    "missing",
]


class ShorterReplyError(FetchError):
    """A reply with less data than the saved file. It replaces the file only with --force."""

    def __init__(self, reason: str, code: str) -> None:
        super().__init__(f"{reason}; `rstar fetch {code} --force` accepts it")
        self.reason = reason


@dataclass
class Attempt:
    """The result of asking one source."""

    source: Source
    series: pd.Series | None = None  # as it was sent, if the source answered
    last: pd.Period | None = None
    is_stale: bool = False
    error: RstarError | None = None
    line: str | None = None  # to print, if its file is to be written
    files: Files = field(default_factory=dict)
    # The next three go into the manifest, under `files`, `failing` and `rebased`.
    entries: dict[str, dict[str, object]] = field(default_factory=dict)
    failing: dict[str, Any] | None = None
    rebased: dict[str, float] = field(default_factory=dict)

    @property
    def problem(self) -> str | None:
        source = self.source
        if self.error:
            return f"{source.name} from {source.provider}: {str(self.error).rstrip('.')}"
        return f"{source.name} has stopped updating at {self.last}" if self.is_stale else None

    @property
    def remedy(self) -> str | None:
        error = self.error
        if isinstance(error, RefusedReplyError):
            return error.advice
        return error.remedy(self.source.provider) if isinstance(error, ProviderError) else None


@dataclass(frozen=True)
class SeriesResult:
    """The result of downloading one series, with an attempt for each source that was asked."""

    state: State
    attempts: list[Attempt]
    problem: str | None = None  # a current series may have one too

    @property
    def is_routine(self) -> bool:
        """Whether the only problems are sources that do not exist or have ended."""
        return all(is_no_data(attempt.error) for attempt in self.attempts if attempt.error)

    @property
    def is_temporary(self) -> bool:
        """Whether the failure is temporary, and so no reason to use a fallback."""
        errors = [attempt.error for attempt in self.attempts]
        return self.state == "outage" or any(
            may_succeed_later(error) or isinstance(error, RefusedReplyError) for error in errors
        )


@dataclass
class Downloader:
    """Downloads an economy's series, and checks each against the file that it would replace."""

    folder: RawFolder
    checker: RawChecker
    client: Client
    force: bool = False  # accept a shortened history
    only_changes: bool = False  # leave a file alone if its numbers are the same
    parse_cache: ParseCache | None = None
    released: Callable[[Source], pd.Series | None] = lambda source: None  # its last released series

    def series(self, recipe: Recipe) -> SeriesResult:
        """Try a series' sources in order, until one is up to date."""
        attempts: list[Attempt] = []
        current: list[Source] = []
        kept = False
        for source in recipe.sources:
            if current and not recipe.also_takes(source, current[0]):
                continue
            saved = self._saved_series(source)
            attempts.append(attempt := self.attempt(source, recipe, saved))
            if not attempt.problem:
                current.append(source)
            elif isinstance(attempt.error, RefusedReplyError):  # do not switch sources
                if saved is None:
                    return SeriesResult("missing", attempts, f"{_problems(attempts)}.")
                return _keep_saved_file(attempts, recipe)
            elif attempt.error and self._is_saved_file_usable(attempt, saved, recipe):
                kept = True
                # A temporary failure is no reason to switch to another series.
                if not (_is_unused_flow(attempt, recipe) or recipe.alternatives == "newest"):
                    return _keep_saved_file(attempts, recipe)
            elif may_succeed_later(attempt.error) and not current:
                return SeriesResult("missing", attempts, f"{_problems(attempts)}.")
        if current:
            return _current_result(attempts, current[0], recipe)
        if kept:
            return _keep_saved_file(attempts, recipe)
        answered = any(attempt.last for attempt in attempts)
        # For a series that has stopped, report its end but not each dataflow that lacks it.
        reported = [each for each in attempts if not (answered and _is_unused_flow(each, recipe))]
        return SeriesResult("stale" if answered else "missing", attempts, f"{_problems(reported)}.")

    def attempt(self, source: Source, recipe: Recipe, saved: pd.Series | None = None) -> Attempt:
        """Ask one source. `saved` is the series that the reply would replace."""
        attempt = Attempt(source)
        try:
            attempt.series = self._get(attempt, saved)
        except RstarError as error:
            return Attempt(source, error=error, failing=self._failure_record(source, recipe, error))
        series = _without_future_dates(without_closed_days(attempt.series))
        attempt.last = series.index[-1]
        attempt.is_stale = is_stale(series, recipe, self.client.vintage)
        return attempt

    def _failure_record(
        self, source: Source, recipe: Recipe, error: RstarError
    ) -> dict[str, Any] | None:
        """Return the manifest's record of a failure. A series that never existed needs none."""
        has_file = bool(self.folder.paths(source))
        if (is_no_data(error) and not has_file) or (recipe.historical and has_file):
            return None
        if isinstance(error, RefusedReplyError):  # it waits for a ruling, however long that takes
            return None
        today = self.folder.today
        since = self.folder.failing.get(source.name, {}).get("since", str(today))
        reason = f"could not be fetched: {str(error).rstrip('.')}"
        if isinstance(error, ShorterReplyError):
            reason = f"was refused: {error.reason}"
        return {
            "since": since,
            "reason": without_secrets(reason, [source.path or ""] * (source.provider == "url")),
            "given_up": has_file and since <= str(today - datetime.timedelta(PATIENCE)),
        }

    def _is_saved_file_usable(
        self, failed: Attempt, saved: pd.Series | None, recipe: Recipe
    ) -> bool:
        if saved is None or self.client.vintage:
            return False
        is_given_up = failed.failing and failed.failing["given_up"]
        return not (is_given_up or is_stale(saved, recipe, None))

    def _get(self, attempt: Attempt, saved: pd.Series | None) -> pd.Series:
        """Return a source's series, and add its file to the attempt if it should be written."""
        source = attempt.source
        if source.provider == "file" and not source.path:
            saved = self._saved_series(source)
            if saved is None:
                raise FetchError(f"put it in {self.folder.path} by hand")
            return saved
        reply = self.client.download(source)
        content = reply.content
        series = self._cached(content, source)
        if series is None:
            series = self._read(content, "the reply", source)
        previous = self.folder.file(source) if saved is not None else None
        if not self.force:
            self.checker.check_reply(source, series, saved)
        if previous and not (self.force or self.client.vintage or previous.vintage):
            self._refuse_shorter(source, series, saved)
        if (
            self.only_changes
            and previous
            and _is_unchanged(previous, saved, content, series, source)
        ):
            return series
        path = self.folder.path / f"{source.name}.{extension(content)}"
        if previous and previous.entry:  # fetched before, perhaps in another format
            attempt.files[previous.path] = None
        attempt.files[path] = content
        self._store_in_cache(content, source, series)
        attempt.entries[path.name] = manifest_entry(source, reply, self.client.vintage)
        so_far = self.folder.rebased.get(source.name, {})
        if saved is not None:
            for key, factor in self.checker.rebasings(source, series, saved).items():
                attempt.rebased[key] = factor * so_far.get(key, 1.0)
        label = f"{source.name} {source.column or ''}"
        attempt.line = f"{source.provider:<7} {label:<28} {series.index[0]} to {series.index[-1]}"
        return series

    def _refuse_shorter(self, source: Source, reply: pd.Series, saved: pd.Series) -> None:
        """Refuse a reply with less data than the file, unless the file's history was wrong."""
        reply = without_closed_days(reply)
        saved = _without_future_dates(without_closed_days(saved))
        to_keep = self.checker.without_withdrawn_faults(source, reply, saved)
        reason = _describe_loss(_without_future_dates(reply), to_keep)
        if reason and (released := self.released(source)) is not None:
            measure = self.checker.measures.get(source, ANY)
            if replaced(source.title, saved, released, measure):
                reason = _describe_loss(_without_future_dates(reply), released)
        if reason:
            raise ShorterReplyError(reason, self.checker.code)

    def _saved_series(self, source: Source) -> pd.Series | None:
        """Return a source's series from rawData/, or None if there is no readable file."""
        with suppress(InputError):  # a damaged file is simply replaced
            if file := self.folder.file(source):
                series = self._cached(file.content, source)
                if series is None:
                    series = self._read(file.content, str(file.path), source)
                    self._store_in_cache(file.content, source, series)
                return series
        return None

    def _cached(self, content: bytes, source: Source) -> pd.Series | None:
        return self.parse_cache.get(content, source) if self.parse_cache else None

    def _store_in_cache(self, content: bytes, source: Source, series: pd.Series) -> None:
        if self.parse_cache:
            self.parse_cache.put(content, source, series)

    def _read(self, content: bytes, name: str, source: Source) -> pd.Series:
        """Return a file's series. For a whole workbook of inputs, return its GDP."""
        if source.provider != "nyfed" or source.sheet:
            return read_series(content, name, source)
        table = parse_input(content, name, ["gdp.log"], self.checker.code).table
        if not isinstance(table.index, pd.PeriodIndex):
            raise InputError(f"{name} has no dates.")
        return table["gdp.log"].dropna()


def manifest_entry(
    source: Source, reply: Download, vintage: datetime.date | None
) -> dict[str, object]:
    return {
        "provider": source.provider,
        "id": source.id,
        "url": reply.address,
        **({"dataflow": reply.dataflow} if reply.dataflow else {}),
        "fetched": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "vintage": vintage and str(vintage),
        "sha256": digest(reply.content),
    }


def _problems(attempts: list[Attempt]) -> str:
    return "; ".join(attempt.problem for attempt in attempts if attempt.problem)


def _is_unused_flow(attempt: Attempt, recipe: Recipe) -> bool:
    return recipe.alternatives == "link" and is_no_data(attempt.error)


def _keep_saved_file(attempts: list[Attempt], recipe: Recipe) -> SeriesResult:
    """Keep the saved file after a failure. A historical series still counts as current."""
    text = f"{_problems(attempts)}. The earlier file is kept."
    return SeriesResult("current" if recipe.historical else "outage", attempts, text)


def _current_result(attempts: list[Attempt], used: Source, recipe: Recipe) -> SeriesResult:
    """Return an up-to-date result that also mentions any sources that failed."""

    def has_only_moved(attempt: Attempt) -> bool:
        is_other_flow = recipe.alternatives == "link" and recipe.also_takes(attempt.source, used)
        return is_other_flow and (attempt.is_stale or is_no_data(attempt.error))

    problems = _problems([attempt for attempt in attempts if not has_only_moved(attempt)])
    which = used.name if used == recipe.sources[0] else f"The alternative {used.name}"
    return SeriesResult("current", attempts, f"{problems}. {which} is used." if problems else None)


def _without_future_dates(series: pd.Series) -> pd.Series:
    """Drop a series' future dates, unless all of its dates are in the future."""
    past = without(series, list(future_values("", series)))
    return series if past.empty else past


def _describe_loss(new: pd.Series, old: pd.Series) -> str | None:
    """Describe a reply's change of frequency or loss of history, if there is any."""
    spans = f"{new.index[0]} to {new.index[-1]}, against {old.index[0]} to {old.index[-1]} before"
    if frequency(new) != frequency(old):
        return f"the reply has another frequency ({spans})"
    starts_later = new.index[0].asfreq("M") > old.index[0].asfreq("M")
    if starts_later:
        return f"the reply has a shortened history ({spans})"
    if new.index[-1] < old.index[-1]:
        return f"the reply has a shortened history ({spans}), as if {old.index[-1]} were withdrawn"
    lost = old.index.difference(new.index)
    if len(lost) > LOST_SHARE * len(old):
        return f"the reply has a shortened history: {len(lost)} dates are gone"
    return None


def _is_unchanged(
    previous: RawFile, old: pd.Series, content: bytes, new: pd.Series, source: Source
) -> bool:
    """Whether a reply has the same data as the saved file.

    Numbers are compared, because FRED's API stamps each reply with the day. An identical list of
    rate changes still counts as new once a quarter, because it shows that the last rate still
    applies.
    """
    if previous.vintage or (
        is_list_of_changes(new)
        and pd.Period(previous.known_until, "Q") < pd.Timestamp.now().to_period("Q")
    ):
        return False
    return previous.content == content or (source.provider != "nyfed" and new.equals(old))
