"""Check a release offline: its files' hashes, its preparation and its estimates."""

import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from rstar.errors import InputError, RstarError
from rstar.models.method import Options
from rstar.parallel import Executor, cores
from rstar.pipeline.analyses.saved import read_dated, saved_job
from rstar.pipeline.config.configs import Economy
from rstar.pipeline.ingest.prepare import prepare, record_path
from rstar.pipeline.run.estimate import Request, plan, run
from rstar.pipeline.run.releases import RECORD
from rstar.pipeline.store.records import digest, read_record
from rstar.pipeline.store.workspace import Workspace

TOLERANCE = 1e-5  # other processors and library versions round differently


@dataclass(frozen=True)
class Finding:
    same: bool
    text: str


def find_release(workspace: Workspace, name: str) -> Path:
    """By its path, or by its name alone or after the economy, as in us/2025Q2_2025-09-01."""
    code, _, last = name.rstrip("/").rpartition("/")
    named = [
        path.parent
        for path in workspace.output.glob(f"*/releases/*/{RECORD}")
        if path.parent.name == last and code in ("", path.parts[-4])
    ]
    found = [path for path in (Path(name), workspace.root / name) if (path / RECORD).exists()]
    if not found and len(named) != 1:
        raise InputError(
            f"{name} is {'the name of several releases' if named else 'not a release'}. "
            "Give a folder in output/XX/releases/."
        )
    return (found or named)[0]


def verify(release: Path) -> Iterator[Finding]:
    record = read_record(release / RECORD)
    if not {"files", "models", "country"} <= record.keys():
        raise InputError(f"{release / RECORD} is damaged.")
    changed = [
        name
        for name, expected in record["files"].items()
        if not (release / name).is_file() or digest((release / name).read_bytes()) != expected
    ]
    words = f"changed or missing: {', '.join(changed)}" if changed else "all as archived"
    yield Finding(not changed, f"{len(record['files'])} files, {words}")
    for model in record["models"]:
        try:
            options = read_record(release / model / "run.json").get("options", {})
            job = saved_job(
                release / model,
                Economy(),
                Options(options.get("draws"), executor=Executor(cores())),
            )
            again = _prepare_again(release, record["country"], model, job.model.table)
            yield _compare(f"{model} inputs, from the raw data", again, job.data)
            stored = read_dated(release / model / "estimates.csv")
            yield _compare(f"{model} estimates", run(job).series, stored)
        except RstarError as error:
            yield Finding(False, f"{model} cannot be run again: {error}")


def _prepare_again(release: Path, code: str, model: str, table: str) -> pd.DataFrame:
    source = read_record(record_path(Workspace(release), code)).get("tables", {}).get(table, {})
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder))
        for part in ("configs", "rawData"):
            if (release / part).is_dir():
                shutil.copytree(release / part, workspace.root / part)
        if failure := prepare(workspace, code, source.get("source", "providers"), table).failure:
            raise failure
        return plan(Request(code, model), workspace).data


def _compare(what: str, now: pd.DataFrame, then: pd.DataFrame) -> Finding:
    if not now.index.equals(then.index) or not {*then} <= {*now}:
        return Finding(False, f"{what}: other quarters or columns")
    distance = (now[then.columns] - then).abs().fillna(0) + (
        now[then.columns].isna() != then.isna()
    )
    column = distance.max().idxmax()
    size, quarter = distance[column].max(), distance[column].idxmax()
    words = f"largest difference {size:.1e}, in {column} for {quarter}" if size else "identical"
    return Finding(bool(size <= TOLERANCE), f"{what}: {words}")
