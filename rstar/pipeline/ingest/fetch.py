"""Providers to rawData/. A reply is checked before it may replace a file."""

import datetime
import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

import pandas as pd

from rstar.data.frequency import frequency, is_list_of_changes
from rstar.data.inputs import parse_input
from rstar.data.providers.addresses import Client
from rstar.data.providers.layouts import extension, read_series
from rstar.data.recipes import Recipe, Source, needed
from rstar.errors import FetchError, InputError, RstarError
from rstar.parallel import Executor
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.ingest.raw import MANIFEST, RawFile, RawFolder, is_stale
from rstar.pipeline.ingest.tables import all_columns, workbooks
from rstar.pipeline.store.records import Files, digest, to_json
from rstar.pipeline.store.workspace import Workspace

AT_ONCE = 4  # downloads
LOST_SHARE = 0.02  # of the dates already held; providers do withdraw the odd value


@dataclass
class Fetched:
    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)  # by series
    files: Files = field(default_factory=dict)
    entries: dict[str, dict[str, object]] = field(default_factory=dict)

    def say(self, series: str, text: str, failure: bool) -> None:
        if failure:
            self.failures[series] = text
        else:
            self.warnings.append(f"{series}: {text}")


def fetch(
    workspace: Workspace,
    code: str,
    client: Client,
    source: str = "providers",
    force: bool = False,
    allow_stale: bool = False,
) -> Fetched:
    economy = workspace.configs.economy(code)
    recipes = recipes_to_fetch(economy, code, source, all_columns(economy))
    with workspace.locked():
        fetched = Downloader(
            RawFolder(workspace.raw(code)), code, client, force, allow_stale
        ).download(recipes)
        if fetched.files:
            workspace.write(fetched.files, together=workspace.raw(code))
    return fetched


def recipes_to_fetch(
    economy: Economy, code: str, source: str, columns: Iterable[str], table: str | None = None
) -> dict[str, Recipe]:
    """The series to download for these columns."""
    if source == "nyfed":
        books = [book for made, book in workbooks(code).items() if table in (None, made)]
        return {book.id: Recipe(sources=(book,)) for book in books}
    names = needed(economy.series, columns)
    if not names:
        raise InputError(f"The config for {code} has no series for any input column.")
    return {name: economy.series[name] for name in names if economy.series[name].sources}


def _from_fred(name: str, recipe: Recipe) -> Recipe:
    sources = tuple(source for source in recipe.sources if source.provider == "fred")
    if not sources:
        raise InputError(f"--vintage needs every series from FRED, and '{name}' is not there.")
    return recipe.model_copy(update={"sources": sources})


@dataclass
class Downloader:
    folder: RawFolder
    code: str
    client: Client
    force: bool = False
    allow_stale: bool = False
    only_changes: bool = False  # leave a file alone if its numbers are the same
    replies: dict[Source, tuple[bytes, str] | RstarError] = field(default_factory=dict)
    locks: dict[Source, threading.Lock] = field(default_factory=dict)

    def download(self, recipes: dict[str, Recipe]) -> Fetched:
        """Get and check every series, and return the files to write."""
        if self.client.vintage:
            recipes = {name: _from_fred(name, recipe) for name, recipe in recipes.items()}
        total = Fetched()
        for part in Executor(AT_ONCE).in_threads(
            lambda item: self._series(*item), [*recipes.items()]
        ):
            total.lines += [line for line in part.lines if line not in total.lines]
            total.warnings += part.warnings
            total.failures |= part.failures
            total.files |= part.files
            total.entries |= part.entries
        if total.entries:
            gone = {path.name for path, content in total.files.items() if content is None}
            kept = {name: entry for name, entry in self.folder.manifest.items() if name not in gone}
            total.files[self.folder.path / MANIFEST] = to_json({"files": kept | total.entries})
        return total

    def _series(self, name: str, recipe: Recipe) -> Fetched:
        """Try the sources in order, until one is up to date."""
        outcome, problems, current, answered = Fetched(), [], [], False
        vital = self.only_changes or not recipe.optional  # an update asks only for what it uses
        for source in recipe.sources:
            held = self._held(source)
            try:
                held, answered = self._get(source, held, outcome), True
                if is_stale(held, recipe, self.client.vintage):
                    problems.append(f"{source.name} has stopped updating at {held.index[-1]}")
                else:
                    current.append(source)
            except RstarError as error:
                problems.append(f"{source.name} from {source.provider}: {str(error).rstrip('.')}")
                usable = held is not None and not self.client.vintage
                if usable and not is_stale(held, recipe, None) and recipe.alternatives != "newest":
                    # A passing failure is no reason to change to another series.
                    kept = f"{'; '.join(problems)}. The earlier file is kept."
                    outcome.say(name, kept, failure=vital and not recipe.historical)
                    return outcome
            if current and recipe.alternatives != "newest":
                break
        if not current:
            outcome.say(
                name,
                f"{'; '.join(problems)}.",
                failure=vital and not (answered and self.allow_stale),
            )
        elif problems:
            outcome.warnings.append(
                f"{name}: {'; '.join(problems)}. The alternative {current[0].name} is used."
            )
        return outcome

    def _get(self, source: Source, held: pd.Series | None, outcome: Fetched) -> pd.Series:
        if source.provider == "file" and not source.path:
            if held is None:
                raise FetchError(f"put it in {self.folder.path} by hand")
            return held
        content, address = self._reply(source)
        series = self._read(content, "the reply", source)
        previous = self.folder.file(source) if held is not None else None
        if previous and not (self.force or self.client.vintage or previous.vintage):
            _check_history(series, held)
        if self.only_changes and previous and _unchanged(previous, held, content, series, source):
            return series
        path = self.folder.path / f"{source.name}.{extension(content)}"
        if previous and previous.entry:  # fetched before, perhaps in another format
            outcome.files[previous.path] = None
        outcome.files[path] = content
        outcome.entries[path.name] = {
            "provider": source.provider,
            "id": source.id,
            "url": address,
            "fetched": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
            "vintage": self.client.vintage and str(self.client.vintage),
            "sha256": digest(content),
        }
        label = f"{source.name} {source.column or ''}"
        outcome.lines.append(
            f"{source.provider:<8}{label:<28} {series.index[0]} to {series.index[-1]}"
        )
        return series

    def _reply(self, source: Source) -> tuple[bytes, str]:
        """One download serves all the columns of a file."""
        file = source.model_copy(update={"column": None})
        with self.locks.setdefault(file, threading.Lock()):
            if file not in self.replies:
                try:
                    self.replies[file] = self.client.download(file)
                except RstarError as error:
                    self.replies[file] = error
        if isinstance(reply := self.replies[file], RstarError):
            raise reply
        return reply

    def _held(self, source: Source) -> pd.Series | None:
        with suppress(InputError):  # a damaged file is simply replaced
            if file := self.folder.file(source):
                return self._read(file.content, str(file.path), source)
        return None

    def _read(self, content: bytes, name: str, source: Source) -> pd.Series:
        if source.provider != "nyfed":
            return read_series(content, name, source)
        table = parse_input(content, name, ["gdp.log"], self.code).table
        if not isinstance(table.index, pd.PeriodIndex):
            raise InputError(f"{name} has no dates.")
        return table["gdp.log"].dropna()


def _check_history(new: pd.Series, old: pd.Series) -> None:
    remedy = "; --force accepts it"
    spans = f"{new.index[0]} to {new.index[-1]}, against {old.index[0]} to {old.index[-1]} before"
    if frequency(new) != frequency(old):
        raise FetchError(f"the reply has another frequency ({spans}){remedy}")
    later = new.index[0].asfreq("M") > old.index[0].asfreq("M")
    if later or new.index[-1] < old.index[-1]:
        raise FetchError(f"the reply has a shortened history ({spans}){remedy}")
    if len(lost := old.index.difference(new.index)) > LOST_SHARE * len(old):
        raise FetchError(f"the reply has a shortened history: {len(lost)} dates are gone{remedy}")


def _unchanged(
    previous: RawFile, old: pd.Series, content: bytes, new: pd.Series, source: Source
) -> bool:
    """FRED's API stamps each reply with the day. A list of changes also tells how long it held."""
    if previous.vintage or (
        is_list_of_changes(new)
        and pd.Period(previous.known_until, "Q") < pd.Timestamp.now().to_period("Q")
    ):
        return False
    return previous.content == content or (source.provider != "nyfed" and new.equals(old))
