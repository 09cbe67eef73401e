"""The files of an estimate."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import rstar
from rstar.data.files.writing import dated_csv, table_csv
from rstar.models.result import Estimate
from rstar.pipeline.run.estimate import Job
from rstar.pipeline.store.records import INPUT, Files, read_record, to_json
from rstar.pipeline.store.workspace import Workspace
from rstar.report import authors, charts, style

_DERIVED = (
    "contributions",
    "weights",
    "gain",
    "sensitivity",
    "shocks",
    "posterior",
    "densities",
)  # they go with the estimate


def save(workspace: Workspace, job: Job, result: Estimate) -> tuple[Path, list[str]]:
    """Write an estimate. Returns its folder, and warnings about the one that it replaces."""
    folder = workspace.results(str(job.country), job.model.name)
    warnings = changed_maximum(read_record(folder / "run.json"), result.details)
    files = estimate_files(workspace, job, result)
    workspace.write(files, together=folder)
    return folder, warnings


def estimate_files(workspace: Workspace, job: Job, result: Estimate) -> Files:
    folder = workspace.results(str(job.country), job.model.name)
    record = run_record(job, result)
    previous = read_record(folder / "run.json")
    files: Files = {}
    if previous and not job.made(previous):
        files = {path: None for kind in _DERIVED for path in folder.glob(f"{kind}.*")}
    files |= {
        folder / INPUT: dated_csv(job.data),
        folder / "estimates.csv": dated_csv(result.series),
        folder / "run.json": to_json(record),
    }
    files |= {folder / f"{name}.csv": table_csv(table) for name, table in result.tables.items()}
    for name, chart in charts.all_charts(result, job.title).items():
        files[folder / f"{name}.png"] = style.render(chart)
    if "stage1" in result.details:
        for number in (1, 2):
            files[folder / f"stage{number}.json"] = stage_file(job, number, result.details)
        files |= {workspace.output / name: text for name, text in authors.layouts(result).items()}
    return files


def run_record(job: Job, result: Estimate) -> dict[str, Any]:
    quarters = result.series.index
    libraries = [name for name in ("numpy", "scipy", "pandas", "numba") if name in sys.modules]
    return {
        "country": result.country,
        "model": result.model,
        "method": job.model.method_name,
        "sample": {"start": str(quarters[0]), "end": str(quarters[-1]), "quarters": len(quarters)},
        "settings": result.settings,
        "seed": result.seed,
        "draws": result.draws,
        "options": job.options_record,
        "input": job.source.name,
        "input_hash": job.made_from["input_hash"],
        "sources": job.source.origins,
        "versions": {
            "rstar": rstar.__version__,
            "python": sys.version.split()[0],
            **{name: sys.modules[name].__version__ for name in libraries},
        },
        "parameters": result.parameters,
        "t_statistics": result.t_statistics,
        "log_likelihood": result.log_likelihood,
        **result.details,
        "notes": result.notes,
        "warnings": result.warnings,
    }


def stage_file(job: Job, number: int, stages: Mapping[str, Any]) -> bytes:
    """A stage's record, with all that the next stage needs and what it was made from."""
    earlier = {"stage1": stages["stage1"]} if number == 2 else {}
    head = {"stage": number, **job.made_from}
    return to_json(head | stages[f"stage{number}"] | earlier)


def changed_maximum(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """The stage 1 maxima differ in b_y by a factor of four or more; a quarter moves it little."""
    try:
        before, now = (float(run["stage1"]["parameters"]["b_y"]) for run in (old, new))
    except (KeyError, TypeError, ValueError):
        return []
    if max(before, now) < 2 * min(before, now) or before == now:
        return []
    return [
        f"Stage 1 is at another maximum than in the previous run (b_y {before:.3f}, now "
        f"{now:.3f}). That alone moves r*. To keep to one, set stage1_maximum to flat or steep."
    ]
