"""`rstar fetch world`: download the members of the core, and combine them into one table.

Each member is fetched and prepared by its economy's recipes, but into rawData/world/ and
inputData/world/, so the core adds no economy to `--all`. A member keeps its last good table if the
new one cannot be made or differs too much.
"""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.data.checks.faults import LISTED, Fault, sentences
from rstar.data.checks.new_values import unexpected
from rstar.data.checks.rulings import Rulings
from rstar.data.core import MEMBERS, Core, own_rows
from rstar.data.core_files import checked, parse_core
from rstar.data.files.cells import read_bytes
from rstar.data.providers.client import Client
from rstar.data.recipes import Source, needed
from rstar.data.standard import measure_of
from rstar.errors import FetchError, InputError, RstarError
from rstar.parallel import Executor
from rstar.pipeline.config.configs import Configs
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.ingest import fetch
from rstar.pipeline.ingest.download import Downloader
from rstar.pipeline.ingest.parse_cache import ParseCache
from rstar.pipeline.ingest.prepare import backup_path, prepared_input
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.ingest.raw_checks import RawChecker
from rstar.pipeline.store import atomic
from rstar.pipeline.store.core import RECORD, TABLE, WORLD, core_record, failed_yields, with_record
from rstar.pipeline.store.records import Files, digest, to_json
from rstar.pipeline.store.tables import read_dated
from rstar.pipeline.store.workspace import Workspace


class _CoreFolders(Workspace):
    """A workspace whose raw data and tables are those of the core."""

    def __init__(self, workspace: Workspace, configs: Configs) -> None:
        super().__init__(workspace.root)
        self.configs = configs
        self._workspace = workspace

    def raw(self, economy: str) -> Path:
        return self._workspace.raw(WORLD) / economy

    @property
    def inputs(self) -> Path:
        return self.root / TABLE.parent

    def locked(self, wait: bool = True) -> AbstractContextManager[None]:  # type: ignore[override]
        return self._workspace.locked(wait)


@dataclass
class Member:
    """One member's download order and its results."""

    folders: Workspace
    order: fetch.Order
    lines: list[str] = field(default_factory=list)  # one for each file that was written
    warnings: list[str] = field(default_factory=list)
    stale: list[str] = field(default_factory=list)  # stale data are used, and judged by their age
    table: pd.DataFrame | None = None  # set only if the table is new and passed the checks
    record: dict[str, Any] | None = None  # of that table
    failure: str | None = None


@dataclass(frozen=True)
class CoreRefresh:
    core: Core | None
    members: list[Member]
    failures: dict[str, str]  # the reason, by member
    new_failures: list[str]  # the members that failed now, but not last time
    warnings: list[str]


def core_orders(workspace: Workspace) -> list[Member]:
    """Return each member's order, from the user's config if that can be fetched, else packed."""
    members = []
    for code in MEMBERS:
        configs = Configs()
        with suppress(InputError):  # the economy's own update reports the error
            if workspace.configs.is_own(code) and _can_be_fetched(workspace.configs.economy(code)):
                configs = workspace.configs
        economy = configs.economy(code)
        layout = economy.core_layout
        order = fetch.Order(
            RawChecker(economy, code), economy.series, layout.columns, layout.required
        )
        members.append(Member(_CoreFolders(workspace, configs), order))
    return members


def sources_of(members: list[Member]) -> Iterator[Source]:
    return (source for member in members for source in member.order.sources)


def _can_be_fetched(economy: Economy) -> bool:
    columns = economy.core_layout.columns
    recipes = (economy.series[name] for name in needed(economy.series, columns))
    sources = [source for recipe in recipes for source in recipe.sources]
    return bool(sources) and all(source.path or source.provider != "file" for source in sources)


def refresh_core(
    workspace: Workspace, members: list[Member], client: Client, force: bool = False
) -> CoreRefresh:
    """Fetch the members, and write the core if it changed. Failures are returned, not raised."""
    with workspace.locked():
        saved = _SavedCore.of(workspace)

        def refresh(member: Member) -> Member:
            code = member.order.code
            try:
                _refresh_member(
                    member, client, force, saved.baseline(code), saved.members.get(code, {})
                )
            except (RstarError, OSError) as error:
                member.failure = str(error).replace(f"rstar fetch {code}", f"rstar fetch {WORLD}")
            return member

        members = list(Executor(fetch.AT_ONCE).in_threads(refresh, members))
        return _save_core(workspace, saved, members)


@dataclass(frozen=True)
class _SavedCore:
    """The workspace's core before a refresh."""

    record: Mapping[str, Any]
    content: bytes | None  # of core.csv
    is_ours: bool  # whether core.csv is as rstar wrote it
    is_released: bool  # whether the tables are from the last release, since core.csv gave none
    tables: dict[str, pd.DataFrame]  # by member

    @classmethod
    def of(cls, workspace: Workspace) -> "_SavedCore":
        path = workspace.root / TABLE
        record = core_record(workspace.root)
        content = read_bytes(path) if path.exists() else None
        is_ours = content is not None and record.get("sha256") == digest(content)
        tables = {}
        with suppress(InputError):
            if content is not None:
                core = parse_core(content, str(TABLE))
                tables = (core if is_ours else checked(core)).tables()
        released = {} if tables else _last_released(workspace)
        return cls(record, content, is_ours, bool(released), tables or released)

    @property
    def members(self) -> dict[str, Any]:
        """The record of each member's table."""
        return self.record["members"] if self.is_ours else {}

    def baseline(self, code: str) -> pd.DataFrame | None:
        """Return the table to compare a new one with. A user's table may have other series."""
        return self.tables.get(code) if self.is_ours or self.is_released else None


def _last_released(workspace: Workspace) -> dict[str, pd.DataFrame]:
    archived = workspace.output.glob(f"*/releases/*/{TABLE.as_posix()}")
    for path in sorted(archived, key=lambda path: path.parts[-4].split("_")[1:], reverse=True):
        with suppress(InputError):
            return parse_core(read_bytes(path), str(TABLE)).tables()
    return {}


def _save_core(workspace: Workspace, saved: _SavedCore, members: list[Member]) -> CoreRefresh:
    """Merge the members' new tables into the core, and write it with a record of the failures."""
    path = workspace.root / TABLE
    by_code = {each.order.code: each for each in members}
    fresh = {code: each.table for code, each in by_code.items() if each.table is not None}
    failures = {code: each.failure for code, each in by_code.items() if each.failure}
    core = Core.of(str(TABLE), saved.tables | fresh)
    files: Files = {}
    warnings = []
    sha256 = saved.record["sha256"] if saved.is_ours else ""
    if fresh or (saved.is_released and saved.content is None):
        if saved.content is not None and not saved.is_ours:
            files[backup := backup_path(path)] = saved.content
            warnings.append(f"{path.name} was not as rstar wrote it. It is kept as {backup.name}.")
        files[path] = content = core.csv()
        sha256 = digest(content)
    records = saved.members | {code: each.record for code, each in by_code.items() if each.record}
    record = {"sha256": sha256, "members": records, "troubles": failures}
    if files or any(saved.record.get(key) != value for key, value in record.items()):
        workspace.write(files | {workspace.root / RECORD: to_json(record)})
    already_failed = failed_yields(saved.members)
    warnings += [text for text in failed_yields(records) if text not in already_failed]
    return CoreRefresh(
        with_record(core, record) if sha256 else None,  # a user's own core is read again later
        members,
        failures,
        [code for code in failures if code not in saved.record.get("troubles", ())],
        warnings,
    )


def _refresh_member(
    member: Member,
    client: Client,
    force: bool,
    last_good: pd.DataFrame | None,
    last_record: Mapping[str, Any],
) -> None:
    folders, order = member.folders, member.order
    code = order.code
    atomic.recover(folders.raw(code).resolve())
    parse_cache = ParseCache(folders.cache.folder.with_name("series") / WORLD / code)
    downloader = Downloader(
        RawFolder(folders.raw(code)), order.checker, client, force, not force, parse_cache
    )
    fetched = fetch.download(order, downloader, allow_stale=False)
    fetch.save(folders, fetched)
    member.lines = fetched.lines
    member.warnings = fetched.warnings
    stale = {name: result for name, result in fetched.failures.items() if result.state == "stale"}
    member.stale = [f"{name}: {result.problem}" for name, result in stale.items()]
    if failed := {name: result for name, result in fetched.failures.items() if name not in stale}:
        raise FetchError("\n  ".join(fetch.failure_lines(failed)))

    table = folders.configs.economy(code).core_layout.name
    path, entry = prepared_input(folders, code, table, required_source="providers")
    today = {
        "fallbacks": entry["fallbacks"],
        "yield_failed": bool(fetched.lacking.get("long_rate")),
    }
    if entry["sha256"] == last_record.get("sha256"):
        member.record = {**last_record, **today}
        return
    table = own_rows(read_dated(path))
    rulings = order.checker.economy.rulings
    if not force and (faults := _unexpected_values(table, last_good, entry, rulings)):
        remedy = f"If that is right, `rstar fetch {WORLD} --force` accepts it."
        raise FetchError("\n  ".join([*sentences(faults[:LISTED]), remedy]))
    if (
        last_good is not None
        and "long_rate" in order.wanted
        and _has_lost_its_yield(table, last_good)
    ):
        table = table.assign(long_rate=last_good["long_rate"])
    member.table = table
    member.record = {"sha256": entry["sha256"], "sources": entry["sources"], **today}


def _has_lost_its_yield(table: pd.DataFrame, last_good: pd.DataFrame) -> bool:
    return bool(last_good["long_rate"].count() and not table["long_rate"].count())


def _unexpected_values(
    table: pd.DataFrame, last_good: pd.DataFrame | None, entry: Mapping[str, Any], rulings: Rulings
) -> list[Fault]:
    """Return the new and revised values that are far out of line, and that no ruling covers."""
    doubts = []
    for name, values in table.items():
        raw = map(Fault.of, entry["faults"].get(name, ()))
        ruled = {
            q + lag
            for each in raw
            if each.grade == "ruled"
            for q in each.quarters
            for lag in (0, 1)
        }
        previous = None
        if last_good is not None and last_good[name].count():
            previous = last_good[name].dropna()
        faults = unexpected(str(name), values, previous, measure_of(str(name)))
        doubts += [each for each in rulings.not_accepted(faults) if each.date not in ruled]
    return [each for each in doubts if each.grade == "unexpected"]
