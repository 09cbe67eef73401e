"""`rstar compare`: every method that an economy's data allow, and the variants of HLW."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from rstar.data.files.writing import dated_csv, table_csv
from rstar.errors import EstimationError, InputError
from rstar.models.result import Estimate
from rstar.pipeline.analyses.analysis import Analysis, files
from rstar.pipeline.analyses.saved import saved_estimate
from rstar.pipeline.config.configs import model_name
from rstar.pipeline.run.estimate import Job, Request, plan, run, set_up
from rstar.pipeline.store.records import read_record
from rstar.pipeline.store.workspace import Workspace
from rstar.report import comparison, style
from rstar.report.comparison import QUANTITIES, Comparison

NAME = "compare"


def compare(request: Request, workspace: Workspace) -> Analysis:
    """Writes its files. The request's model is the one that the others are measured against, and
    the only one that its settings reach."""
    request, code = replace(request, draws=0), str(request.country)
    job = plan(request, workspace)
    results, left_out = {job.model.name: (main := run(job))}, dict[str, str]()
    kinds = {job.model.name: "estimated"}
    for label, change in _variants(job, main):
        try:
            results[label] = run(_with(job, change))
            kinds[label] = "variant"
        except EstimationError as error:
            left_out[label] = str(error)
    for name in [name for name in workspace.configs.models() if name != job.model.name]:
        try:
            results[name], kinds[name] = _other(
                replace(request, model=name, settings={}), workspace
            )
        except (InputError, EstimationError) as error:
            left_out[name] = str(error)

    paths = pd.DataFrame(
        {
            f"{quantity}: {label}": result.series[f"{quantity}_two_sided"]
            for quantity in QUANTITIES
            for label, result in results.items()
            if quantity in result.quantities
        }
    ).sort_index()
    if paths.empty:
        raise InputError("No model here estimates r* or the output gap.")
    methods = {
        label: {
            "source": kinds[label],
            "horizon": result.settings.get("horizon", "long-run"),
            "revisions": _revisions(workspace, code, label),
        }
        for label, result in results.items()
    }
    record = {"model": job.model.name, **job.made_from, "methods": methods, "left_out": left_out}
    found, home = Comparison(paths, record), workspace.output / code
    subtitle = "Two-sided, percent. Dotted: DSGE models, and variants of HLW."
    chart = partial(style.figure_of, f"{job.title}: all methods", subtitle, found.plots(), 1)
    warnings = tuple(
        f"{label}: {text}"
        for label, result in results.items()
        for text in result.warnings
        if kinds[label] != "variant"
    )
    analysis = Analysis(NAME, found.table(), comparison.summary(found), chart, record, warnings)
    written = files(analysis, home) | {
        home / f"{NAME}.paths.csv": dated_csv(paths),
        home / f"{NAME}.correlations.csv": table_csv(found.correlations()),
    }
    workspace.write(written, together=home)
    return analysis


def _other(request: Request, workspace: Workspace) -> tuple[Estimate, str]:
    """Estimated now if that is quick and the data allow it; otherwise as it was saved."""
    folder = workspace.results(str(request.country), model_name(request.model))
    try:
        model = set_up(request, workspace).model
        if not model.method.slow(model.settings):
            return run(plan(request, workspace)), "estimated"
        if not (folder / "run.json").exists():
            plan(request, workspace)  # the data may not allow it anyway
            data = f" --input {request.data}" if request.data else ""
            command = f"rstar estimate {request.country} --model {request.model}{data}"
            raise InputError(f"It is slow. Run `{command}`, and compare again.")
    except InputError:
        if not (folder / "run.json").exists():
            raise
    return saved_estimate(folder), "saved"


def _variants(job: Job, main: Estimate) -> Iterator[tuple[str, dict[str, Any]]]:
    if "stage1" not in main.details:
        return
    first, name = main.details["stage1"], job.model.name
    for other in first.get("other_maxima", [])[:1]:
        yield f"{name}, other maximum", {"lambda_g": other["lambda_g"]}
    if main.settings["stage2"] == "authors":
        yield f"{name}, corrected", {"stage2": "corrected"}
    ratios = {ratio: main.details[ratio] for ratio in ("lambda_g", "lambda_z")}
    for ratio, ends in (
        run(_with(job, {"lambda_intervals": True})).details["lambda_intervals"].items()
    ):
        for end, value in zip(("low", "high"), ends, strict=True):
            yield f"{name}, {ratio} {end}", ratios | {ratio: value}


def _with(job: Job, change: dict[str, Any]) -> Job:
    settings = job.model.settings.model_copy(update=change)
    return replace(job, model=replace(job.model, settings=settings))


def _revisions(workspace: Workspace, code: str, label: str) -> dict[str, float]:
    """Their root mean square, where `realtime` has been run."""
    records = {
        q: read_record(workspace.output / code / label / f"realtime.{q}.json") for q in QUANTITIES
    }
    return {
        q: record["statistics"]["rms"] for q, record in records.items() if "statistics" in record
    }
