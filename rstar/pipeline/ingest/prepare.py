"""Prepare the tables in inputData/ from the files in rawData/.

`inputData/prepared.XX.json` records each table's sources, warnings and provenance. This
distinguishes an out-of-date table from one that the user wrote or edited. A table is also prepared
again when a list of rate changes is fetched in a later quarter, since its last rate then applies
for longer.
"""

import datetime
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.data.files.cells import read_bytes
from rstar.data.files.writing import dated_csv, iso_dates, to_csv
from rstar.data.recipes import Source, needed
from rstar.errors import InputError
from rstar.findings import sentences_of
from rstar.parallel import Executor
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.config.tables import Layout, standard_layout
from rstar.pipeline.ingest.assemble import from_recipes, from_workbook
from rstar.pipeline.ingest.config_table import nothing_to_do
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.ingest.raw_checks import RawChecker
from rstar.pipeline.ingest.series import SeriesBuilder
from rstar.pipeline.ingest.tables import series_remedy, workbooks
from rstar.pipeline.store import legacy
from rstar.pipeline.store.records import Files, digest, read_record, to_json
from rstar.pipeline.store.workspace import Workspace
from rstar.provenance import Provenance, differences, hash_of

RULES = 2  # the version of the rules of preparation. 0.8.0 and earlier stored no `rules`


@dataclass
class PrepareResult:
    """The result of preparing an economy's tables."""

    lines: list[str] = field(default_factory=list)  # to print
    warnings: list[str] = field(default_factory=list)
    files: Files = field(default_factory=dict)
    failure: InputError | None = None  # of the first table; the others only warn


def prepare(
    workspace: Workspace,
    code: str,
    source: str = "providers",
    only: str | None = None,
    as_of: datetime.date | None = None,
    as_in_0_8: bool = False,
) -> PrepareResult:
    """Write an economy's tables into inputData/, or just the table `only`.

    `as_of` is the day on which staleness is judged, and so sources are chosen. Default: today.
    """
    economy = workspace.configs.economy(code)
    if economy.input and only is None:
        return PrepareResult(warnings=[nothing_to_do(economy.input, code, "prepare")])
    folder = RawFolder(workspace.raw(code), as_of)
    builder = SeriesBuilder(RawChecker(economy, code), folder, as_in_0_8=as_in_0_8)
    names = _tables_to_prepare(economy, code, source, only)
    outcome = PrepareResult(warnings=list(sentences_of(workspace.configs.findings(code))))
    with workspace.locked():
        records = read_record(record_path(workspace, code)).get("tables", {})
        for name in names:
            layout = economy.layout(name)
            path = workspace.input_file(code, name)
            if name != names[0] and _is_unfetched(economy, folder, layout):
                continue  # `update` gets only what its models read
            if outcome.failure and path.exists():
                continue  # the same broken file could cost this table a column
            try:
                if source == "nyfed":
                    table = from_workbook(folder, economy, code, name)
                else:
                    table = from_recipes(builder, economy, layout)
            except InputError as error:
                if name == names[0]:
                    outcome.failure = error
                elif not outcome.failure:
                    outcome.warnings.append(f"{path.name} was not prepared: {error}")
                continue
            content = _authors_csv(table.data) if layout.is_hlw_format else dated_csv(table.data)
            if path.exists() and not _is_ours(path, records.get(name, {})):
                backup = backup_path(path)
                outcome.files[backup] = read_bytes(path)
                outcome.warnings.append(f"Your own {path.name} is kept as {backup.name}.")
            outcome.files[path] = content
            lineage = table.lineage
            warnings = [*table.held_back, *lineage.warnings]
            doubts = [fault.sentence for faults in table.faults.values() for fault in faults]
            outcome.warnings += [*lineage.fallbacks, *warnings, *doubts]
            outcome.lines.append(f"Wrote {path}: {table.data.index[0]} to {table.data.index[-1]}")
            provenance = _provenance(economy, folder, source, layout)
            records[name] = {
                "source": source,
                "sha256": digest(content),
                "provenance": provenance.model_dump(mode="json"),
                "sources": lineage.sources,
                "warnings": warnings,
                "fallbacks": table.fallbacks,
                "stale": table.stale,
                "as_of": str(folder.today),
                "rules": RULES,
                "held_back": table.held_back,
                "faults": {
                    column: [fault.record() for fault in faults]
                    for column, faults in table.faults.items()
                },
                "about": table.about,
                "refused": table.refused,
            }
        if outcome.files:
            record = to_json({"tables": records})
            workspace.write(outcome.files | {record_path(workspace, code): record})
    return outcome


def prepare_all(
    workspace: Workspace, codes: Sequence[str], source: str, executor: Executor
) -> list[PrepareResult]:
    """Prepare several economies. Threads will do, since most of the time is X-13's."""

    def prepare_one(code: str) -> PrepareResult:
        try:
            return prepare(workspace, code, source)
        except InputError as error:
            return PrepareResult(failure=error)

    with workspace.locked():
        outcomes = executor.in_threads(prepare_one, codes)
        return list(executor.watch(outcomes, len(codes), "Preparing"))


def prepared_input(
    workspace: Workspace, code: str, table: str, required_source: str | None = None
) -> tuple[Path, dict[str, Any]]:
    """Return a table's path and its record, preparing it first if it is missing or out of date.

    A table that the user wrote is left alone, and has an empty record, unless `required_source` is
    given: then rstar must have made the table from that source. A table whose raw files are all
    gone is kept.
    """
    path = workspace.input_file(code, table)
    folder = RawFolder(workspace.raw(code))
    economy = workspace.configs.economy(code)
    layout = economy.layout(table)

    def read_entry() -> dict[str, Any]:
        return dict(read_record(record_path(workspace, code)).get("tables", {}).get(table, {}))

    entry = read_entry()
    is_ours = path.exists() and _is_ours(path, entry)
    if path.exists() and not is_ours and not required_source:
        return path, {}
    if is_ours and required_source in (None, entry["source"]):
        now = _provenance(economy, folder, entry["source"], layout)
        sources = _sources_of(economy, layout, entry["source"])
        if _is_current(path, entry, layout, now) or not any(map(folder.paths, sources)):
            return path, entry
    source = required_source or entry.get("source") or _available_source(economy, folder, layout)
    if failure := prepare(workspace, code, source, only=table).failure:
        raise failure
    return path, read_entry()


def has_own_table(workspace: Workspace, code: str, table: str) -> bool:
    """Whether a table is one that the user wrote or edited."""
    path = workspace.input_file(code, table)
    entry = read_record(record_path(workspace, code)).get("tables", {}).get(table, {})
    return path.exists() and not _is_ours(path, entry)


def record_path(workspace: Workspace, code: str) -> Path:
    return workspace.inputs / f"prepared.{code}.json"


def _tables_to_prepare(economy: Economy, code: str, source: str, only: str | None) -> list[str]:
    by_recipes = [name for name, layout in economy.layouts.items() if layout.columns]
    names = list(workbooks(code)) if source == "nyfed" else by_recipes
    if names and only in (None, *names):
        return [only] if only else names
    standard = standard_layout(only)
    columns = [
        name for name in (standard.required if standard else ()) if name not in economy.series
    ]
    lacking = ", ".join(columns) or f"{only}.data.{code}.csv"
    raise InputError(f"The config for {code} has no recipe for {lacking}. {series_remedy(code)}")


def _available_source(economy: Economy, folder: RawFolder, layout: Layout) -> str:
    """Return the source for a table's first preparation: the one whose files are in rawData/."""
    if layout.source:
        return layout.source
    saved = {path for source in _sources_of(economy, layout) for path in folder.paths(source)}
    book = set(folder.paths(layout.workbook.source)) if layout.workbook else set()
    return "nyfed" if book and saved <= book else "providers"  # a recipe may read the workbook too


def _is_unfetched(economy: Economy, folder: RawFolder, layout: Layout) -> bool:
    """Whether none of the files that only this on-demand table needs has been fetched."""
    usual = [other for other in economy.layouts.values() if not other.is_on_demand]
    common = {source for other in usual for source in _sources_of(economy, other)}
    own = set(_sources_of(economy, layout)) - common
    return bool(own) and not any(map(folder.paths, own))


def _sources_of(economy: Economy, layout: Layout, origin: str = "providers") -> list[Source]:
    if origin == "nyfed" and layout.workbook:
        return [layout.workbook.source]
    names = needed(economy.series, layout.columns)
    return [source for name in names for source in economy.series[name].sources]


def _authors_csv(data: pd.DataFrame) -> bytes:
    """Return a table as HLW's programs read it: by position, so with the date last.

    A hole is a full stop.
    """
    rows = data.astype(object).where(data.notna(), ".").to_numpy().tolist()
    dated = ([*row, date] for row, date in zip(rows, iso_dates(data.index), strict=True))
    return to_csv([[*data.columns, "date"], *dated])


def _provenance(economy: Economy, folder: RawFolder, source: str, layout: Layout) -> Provenance:
    """Return the provenance that a table would have if it were prepared now."""
    names = needed(economy.series, layout.columns) if source == "providers" else []
    # Stored entries hold the hash of this text, so any change to its form makes them out of date.
    include = {"series": set(names), "start": True, "covid": True}
    recipes = economy.model_dump_json(include=include, exclude_defaults=True) if names else ""  # type: ignore[arg-type]
    if economy.accept or economy.override:
        recipes += economy.model_dump_json(include={"accept", "override"})
    inputs = {"recipes": digest(recipes.encode()), "columns": hash_of(layout.columns_from(source))}

    carried = _carried_forward_sources(economy, names)
    for each in _sources_of(economy, layout, source):
        if file := folder.file(each):
            inputs[f"file {file.path.name}"] = digest(file.content)
            if folder.has_given_up(each):
                inputs[f"state of {file.path.name}"] = "given up"
            if file.vintage or each in carried:
                date = file.vintage or pd.Period(file.known_until, "Q")
                inputs[f"date of {file.path.name}"] = str(date)
    return Provenance.of_step("prepare", layout.name, inputs)


def _carried_forward_sources(economy: Economy, names: Sequence[str]) -> set[Source]:
    """Return the sources whose last rate may be taken to hold until the day of their download."""
    series = economy.series
    lists = [name for name in names if any(s.quarterly == "changes" for s in series[name].steps)]
    return {source for name in needed(series, lists) for source in series[name].sources}


def _is_current(path: Path, entry: dict[str, Any], layout: Layout, now: Provenance) -> bool:
    with suppress(KeyError, TypeError, ValueError):  # a damaged entry is out of date
        stored = legacy.table_provenance(entry, path, layout.columns_from(entry["source"]), now)
        return not differences(stored or Provenance.model_validate(entry["provenance"]), now)
    return False


def _is_ours(path: Path, entry: dict[str, Any]) -> bool:
    """Whether a table is still as rstar wrote it."""
    return entry.get("sha256") == digest(read_bytes(path))


def backup_path(path: Path) -> Path:
    backups = (path.with_name(f"{path.name}.{n}.bak") for n in range(1, 10_000))
    return next(backup for backup in backups if not backup.exists())
