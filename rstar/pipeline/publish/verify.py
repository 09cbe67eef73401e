"""Check a release offline: its files' hashes, its preparation, its estimates and its figures.

The causes of a change are checked against the archived news, and its starting value against the
earlier release, if that is still in the same folder. An estimate outside a release has no hashes
and no raw data, so it is only estimated again from its input.
"""

import datetime
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import rstar
from rstar.errors import InputError, RstarError
from rstar.models.base.interfaces import ReadsCore
from rstar.models.base.job import Job, NoCache
from rstar.models.base.residuals import RESIDUALS
from rstar.models.base.result import Estimate
from rstar.models.base.settings import MethodSettings
from rstar.models.registry import find_method
from rstar.parallel import Executor, cores
from rstar.pipeline.ingest.prepare import prepare, record_path
from rstar.pipeline.publish.verify_figures import wrong_in_assessment, wrong_in_model
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import read_configs, resolve_job
from rstar.pipeline.store import core, legacy
from rstar.pipeline.store.estimates import RUN, SERIES, TOLERANCE, saved_estimate, saved_job
from rstar.pipeline.store.records import read_record
from rstar.pipeline.store.releases import ASSESSMENT, RECORD, Release
from rstar.pipeline.store.tables import read_dated
from rstar.pipeline.store.workspace import Workspace

LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")  # left by file browsers
# HLW's standard errors rest on differences over a step of 1e-6, which magnify rounding. They may
# differ by this share of their size, which is a hundredth of the noise in 5,000 draws.
SHARE_OF_AN_ERROR = 1e-4
# Another version rounds differently, which can turn a random draw the other way. An estimate made
# from draws may then differ by this many points. Another seed moves it by 0.03 to 0.10.
SAMPLING_NOISE = 0.01
_DAMAGE = (LookupError, TypeError, ValueError, AttributeError)  # what an edited file may raise


@dataclass(frozen=True)
class Check:
    passed: bool
    text: str


def checks_of(workspace: Workspace, name: str) -> tuple[Path, Iterator[Check]]:
    """Return the folder of the named estimate or release, and its checks."""
    for path in (Path(name), workspace.root / name):
        if (path / RUN).is_file():
            return path, verify_estimate(path)
    release = find_release(workspace, name)
    return release.folder, verify(release)


def find_release(workspace: Workspace, name: str) -> Release:
    """Find a release by its path, its name, or its economy and name as in us/2025Q2_2025-09-01."""
    for path in (Path(name), workspace.root / name):
        if (path / RECORD).exists():
            return Release(path)
    code, _, own_name = name.rstrip("/").rpartition("/")
    named = [
        path.parent
        for path in workspace.output.glob(f"*/releases/*/{RECORD}")
        if path.parent.name == own_name and code in ("", path.parts[-4])
    ]
    if len(named) != 1:
        raise InputError(
            f"{name} is {'the name of several releases' if named else 'not a release'}. "
            "Give a folder in output/XX/releases/, or an estimate's, like output/XX/hlw-bayes."
        )
    return Release(named[0])


def verify(release: Release) -> Iterator[Check]:
    """Yield the check of the hashes and the assessment, and then those of each model."""
    record = release.record
    if not release.is_readable:
        yield Check(False, f"{release.folder / RECORD} is damaged")
        return
    files = _check_files(release)
    is_assessed = legacy.has_assessment(record) or ASSESSMENT in release.hashes
    faults = _assessment_errors(release) if is_assessed else []
    if files.passed and is_assessed and not faults:
        files = Check(True, f"{files.text}; every figure of the assessment follows from them")
    yield files
    yield from (Check(False, f"assessment: {text}") for text in faults)
    for model in record["models"]:
        try:
            job = saved_job(release.folder / model, NoCache(), Executor(cores()))
            prepared = _prepare_again(release.folder, record["country"], job)
            yield _compare(f"{model} inputs, from the raw data", prepared, job.data)
            stored = read_dated(release.folder / model / SERIES)
            recomputed = run(job).series
            stored = legacy.without_undetermined(record, stored, recomputed)
            saved = saved_estimate(release.folder / model)
            yield _compare_estimates(saved, f"{model} estimates", recomputed, stored)
            for text in wrong_in_model(release, model, saved):
                yield Check(False, f"{model} figures: {text}")
        except RstarError as error:
            yield Check(False, f"{model} cannot be run again: {error}")
        except _DAMAGE as error:
            yield Check(False, f"{model} cannot be run again: its files are damaged ({error!r})")


def verify_estimate(folder: Path) -> Iterator[Check]:
    """Yield the checks of an estimate's input, its series, and its parameters and fit."""
    try:
        job = saved_job(folder, NoCache(), Executor(cores()))
        yield Check(True, f"{job.model} input and settings: as its {RUN} records them")
        saved, rerun = saved_estimate(folder), run(job)
        stored = legacy.without_undetermined(read_record(folder / RUN), saved.series, rerun.series)
        yield _compare_estimates(saved, f"{job.model} estimates", rerun.series, stored)
        if len(figures := _figures(saved)):
            now = _figures(rerun).reindex(figures.index)
            yield _compare_estimates(saved, f"{job.model} parameters", now, figures)
        if not (errors := saved.tables.get(RESIDUALS, pd.DataFrame())).empty:
            yield _compare_estimates(
                saved, f"{job.model} residuals", rerun.tables[RESIDUALS], errors
            )
    except RstarError as error:
        yield Check(False, f"it cannot be run again: {error}")
    except _DAMAGE as error:
        yield Check(False, f"it cannot be run again: its files are damaged ({error!r})")


def _figures(result: Estimate) -> pd.DataFrame:
    figures = {**result.parameters, "the log likelihood": result.log_likelihood}
    return pd.Series(figures, dtype=float).dropna().to_frame(RUN)


def _check_files(release: Release) -> Check:
    """Check that a release has exactly the files that it lists, and lists all its models."""
    paths = [path for path in sorted(release.folder.rglob("*")) if not path.is_dir()]
    names = [
        path.relative_to(release.folder).as_posix() for path in paths if path.name not in LITTER
    ]
    models = [name.removesuffix(f"/{RUN}") for name in release.hashes if name.endswith(f"/{RUN}")]
    lists = {
        "changed or missing": [name for name in release.hashes if release.content(name) is None],
        "added": [name for name in names if name not in release.hashes and name != RECORD],
        f"not among the models in {RECORD}": [
            m for m in models if m not in release.record["models"]
        ],
    }
    problems = [f"{words}: {', '.join(each)}" for words, each in lists.items() if each]
    words = "; ".join(problems) or "all as archived"
    return Check(not problems, f"{len(release.hashes)} files, {words}")


def _assessment_errors(release: Release) -> list[str]:
    try:
        return list(wrong_in_assessment(release))
    except (RstarError, *_DAMAGE) as error:
        return [f"it cannot be made again ({error})"]


def _prepare_again(release: Path, code: str, job: Job[MethodSettings]) -> pd.DataFrame:
    """Return a model's sample, made in a scratch folder from the release's configs and raw data.

    The core is used as archived. A model of rates alone ends where it did in the release.
    """
    model = job.model
    end = job.data.index[-1] if isinstance(find_method(job.method), ReadsCore) else None
    tables = read_record(record_path(Workspace(release), code)).get("tables", {})
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder))
        for part in ("configs", "rawData", str(core.TABLE.parent)):
            if (release / part).is_dir():
                shutil.copytree(release / part, workspace.root / part)
        economy, config = read_configs(Request(code, model), workspace, needs_economy=True)
        if economy.input:
            return resolve_job(Request(code, model), workspace, end).data
        table = config.table
        entry = tables.get(table, {})
        source = entry.get("source", "providers")
        as_of = datetime.date.fromisoformat(entry["as_of"]) if "as_of" in entry else None
        if failure := prepare(workspace, code, source, table, as_of, "rules" not in entry).failure:
            raise failure
        return resolve_job(Request(code, model), workspace, end).data


def _compare_estimates(
    saved: Estimate, what: str, now: pd.DataFrame, stored: pd.DataFrame
) -> Check:
    """Compare the estimates. If they differ and another version made them, name that version."""
    version = saved.known_provenance.versions.get("rstar")
    check = _compare(what, now, stored)
    if check.passed or version == rstar.__version__:
        return check
    if saved.known_provenance.seeded and _compare(what, now, stored, SAMPLING_NOISE).passed:
        return Check(
            True, f"{check.text}, which is within sampling noise; rstar {version} made them"
        )
    return Check(False, f"{check.text}; rstar {version} made them, so try that version")


def _compare(
    what: str, now: pd.DataFrame, stored: pd.DataFrame, tolerance: float = TOLERANCE
) -> Check:
    if not now.index.equals(stored.index) or not set(stored) <= set(now):
        return Check(False, f"{what}: other quarters or columns")
    now = now[stored.columns]
    empty_in_one = now.isna() != stored.isna()
    distance = (now - stored).abs().fillna(0) + empty_in_one
    is_error = stored.columns.str.startswith("se_")
    allowed = (SHARE_OF_AN_ERROR * stored.abs() * is_error).fillna(0).clip(lower=tolerance)
    too_large = (distance > allowed) | empty_in_one
    passed = not too_large.any(axis=None)
    if not passed:
        distance = distance.where(too_large, 0)
    column = distance.max().idxmax()
    size = distance[column].max()
    words = f"largest difference {size:.1e}, in {column} for {distance[column].idxmax()}"
    return Check(passed, f"{what}: {words if size else 'identical'}")
