"""rawData/ to inputData/.

`inputData/prepared.XX.json` records, for each table, its sources, its warnings and what it was
made from. That tells a table that is out of date from one that the user wrote or edited.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.data.files.cells import read_bytes
from rstar.data.files.writing import dated_csv, iso_dates, to_csv
from rstar.data.inputs import parse_input
from rstar.data.recipes import needed
from rstar.data.transforms import covid_indicator
from rstar.errors import InputError
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.ingest.series import SeriesMaker, describe
from rstar.pipeline.ingest.tables import (
    HLW_COLUMNS,
    LW_COLUMNS,
    WORKBOOKS,
    recipe_columns,
    workbooks,
)
from rstar.pipeline.store.records import Files, digest, read_record, to_json
from rstar.pipeline.store.workspace import Workspace


@dataclass
class Prepared:
    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    files: Files = field(default_factory=dict)
    failure: InputError | None = None  # of the first table; the others only warn


def prepare(
    workspace: Workspace, code: str, source: str = "providers", only: str | None = None
) -> Prepared:
    economy, folder = workspace.configs.economy(code), RawFolder(workspace.raw(code))
    tables = list(workbooks(code) if source == "nyfed" else recipe_columns(economy))
    if not tables or (only and only not in tables):
        lacking = [name for name in HLW_COLUMNS if name not in economy.series]
        raise InputError(
            f"The config for {code} has no recipe for "
            f"{', '.join(lacking) if only in (None, 'rstar') else f'{only}.data.{code}.csv'}. "
            "Add it under 'series', or give --input FILE."
        )
    maker, outcome = SeriesMaker(economy.series, folder), Prepared()
    with workspace.locked():
        record = read_record(record_path(workspace, code)).get("tables", {})
        for position, table in enumerate([only] if only else tables):
            path = workspace.input_file(code, table)
            if outcome.failure and path.exists():
                continue  # the same broken file could cost this table a column
            try:
                if source == "nyfed":
                    data, sources, warnings = _from_workbook(folder, code, table)
                else:
                    data, sources, warnings = _from_recipes(maker, economy, table)
            except InputError as error:
                if position == 0:
                    outcome.failure = error
                elif not outcome.failure:
                    outcome.warnings.append(f"{path.name} was not prepared: {error}")
                continue
            content = dated_csv(data) if table == "macro" else _authors_csv(data)
            if path.exists() and not _is_ours(path, record.get(table, {})):
                backup = _unused(path)
                outcome.files[backup] = read_bytes(path)
                outcome.warnings.append(f"Your own {path.name} is kept as {backup.name}.")
            outcome.files[path] = content
            outcome.warnings += [text for text in warnings if text not in outcome.warnings]
            outcome.lines.append(f"Wrote {path}: {data.index[0]} to {data.index[-1]}")
            record[table] = {
                "source": source,
                "sha256": digest(content),
                "made_from": _fingerprint(economy, folder, code, source, table),
                "sources": sources,
                "warnings": warnings,
            }
        if outcome.files:
            workspace.write(
                outcome.files | {record_path(workspace, code): to_json({"tables": record})}
            )
    return outcome


def prepared_input(
    workspace: Workspace, code: str, table: str, insist: str | None = None
) -> tuple[Path, dict[str, Any]]:
    """A table and its record, prepared first if it is missing or out of date.

    A table of the user's own is left alone, and has an empty record. But with
    `insist`, the table must be made from that source.
    """
    path, folder = workspace.input_file(code, table), RawFolder(workspace.raw(code))

    def entry() -> dict[str, Any]:
        return dict(read_record(record_path(workspace, code)).get("tables", {}).get(table, {}))

    economy, known = workspace.configs.economy(code), entry()
    if path.exists() and not (
        insist and (known.get("source") != insist or not _is_ours(path, known))
    ):
        if not _is_ours(path, known):
            return path, {}
        now = _fingerprint(economy, folder, code, known["source"], table)
        if now == known["made_from"] or not now["files"]:
            return path, known
    source = insist or known.get("source") or _source_at_hand(economy, folder, code, table)
    if failure := prepare(workspace, code, source, only=table).failure:
        raise failure
    return path, entry()


def _source_at_hand(economy: Economy, folder: RawFolder, code: str, table: str) -> str:
    if table == "lw":
        return "nyfed"
    if table == "macro" or _fingerprint(economy, folder, code, "providers", table)["files"]:
        return "providers"
    return "nyfed" if folder.paths(WORKBOOKS["rstar"]) else "providers"


def _from_recipes(
    maker: SeriesMaker, economy: Economy, table: str
) -> tuple[pd.DataFrame, list[dict[str, Any]], list[str]]:
    columns, problems = {}, {}
    for name in recipe_columns(economy)[table]:
        try:
            columns[name] = maker.column(name)
        except InputError as error:
            problems[name] = str(error)
    if problems and (table == "rstar" or not columns):
        raise InputError("\n  ".join(dict.fromkeys(problems.values())))
    sources, warnings = maker.account(columns)
    warnings += [f"The column '{name}' is left out: {why}" for name, why in problems.items()]
    if len(vintages := {source["vintage"] for source in sources}) > 1:
        mixed = ", ".join(f"{s['file']} ({s['vintage'] or 'current'})" for s in sources)
        raise InputError(f"The files are of different vintages: {mixed}. Fetch them again.")
    warnings += [f"These are the data as known on {date}." for date in vintages if date]

    firsts, lasts = ([series.index[i] for series in columns.values()] for i in (0, -1))
    if table == "macro":
        first, last = min(firsts), lasts[0]
    else:
        first, last = max(firsts), min(lasts)
        if economy.start:  # the authors' programs expect exactly four quarters before the sample
            first = max(first, pd.Period(economy.start, "Q") - 4)
    last = min(last, pd.Timestamp.now().to_period("Q") - 1)
    if first > last:
        raise InputError(f"The series share no quarter: one begins in {first}, one ends in {last}.")
    data = pd.DataFrame(columns).reindex(pd.period_range(first, last))
    for name, series in columns.items():
        if len(holes := series.index[series.isna()].intersection(data.index)):
            warnings.append(f"{name} has a hole at {holes[0]} ({len(holes)} quarters in all).")
    if table == "rstar" and economy.covid:
        data["covid.ind"] = covid_indicator(economy.covid, data.index)
    return data, sources, warnings


def _from_workbook(
    folder: RawFolder, code: str, table: str
) -> tuple[pd.DataFrame, list[dict[str, Any]], list[str]]:
    source = workbooks(code)[table]
    if not (file := folder.file(source)):
        raise InputError(
            f"{folder.path} has no {source.id}.xlsx. Run `rstar fetch {code} --source nyfed`."
        )
    columns = [*(LW_COLUMNS if table == "lw" else HLW_COLUMNS), "covid.ind"]
    found = parse_input(file.content, str(file.path), columns, code)
    if absent := [name for name in columns if name not in found.table]:
        raise InputError(f"{found.name} has no column {', '.join(absent)}.")
    data = found.table[columns]
    return data, [describe("all inputs", source, file, data["gdp.log"])], found.warnings


def _authors_csv(data: pd.DataFrame) -> bytes:
    """Their programs read columns by position, so the date comes last. A hole is a full stop."""
    rows = data.astype(object).where(data.notna(), ".").to_numpy().tolist()
    dated = ([*row, date] for row, date in zip(rows, iso_dates(data.index), strict=True))
    return to_csv([[*data.columns, "date"], *dated])


def _fingerprint(
    economy: Economy, folder: RawFolder, code: str, source: str, table: str
) -> dict[str, Any]:
    if source == "nyfed":
        sources, recipe = [workbooks(code)[table]], ""
    else:
        names = needed(economy.series, recipe_columns(economy).get(table, []))
        sources = [source for name in names for source in economy.series[name].sources]
        include = {"series": {*names}, "start": True, "covid": True}
        recipe = economy.model_dump_json(include=include, exclude_defaults=True)  # type: ignore[arg-type]
    files = filter(None, map(folder.file, sources))
    return {
        "recipe": digest(recipe.encode()),
        "files": {f.path.name: digest(f.content) for f in files},
    }


def record_path(workspace: Workspace, code: str) -> Path:
    return workspace.input_file(code, "rstar").with_name(f"prepared.{code}.json")


def _is_ours(path: Path, entry: dict[str, Any]) -> bool:
    return entry.get("sha256") == digest(read_bytes(path))


def _unused(path: Path) -> Path:
    backups = (path.with_name(f"{path.name}.{n}.bak") for n in range(1, 10_000))
    return next(backup for backup in backups if not backup.exists())
