"""`rstar compare`: every method that an economy's data allow, and the variants of HLW."""

from dataclasses import replace
from functools import partial

import pandas as pd

from rstar.errors import EstimationError, InputError
from rstar.models.job import Job
from rstar.models.method import Variant
from rstar.models.plots import Chart
from rstar.models.registry import find_method, method_of
from rstar.models.result import Estimate
from rstar.models.settings import MethodSettings
from rstar.pipeline.config.configs import model_name
from rstar.pipeline.config.merge import with_changes
from rstar.pipeline.run.estimate import attach_context, run
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import read_configs, resolve_job
from rstar.pipeline.store.analyses import analysis_of
from rstar.pipeline.store.estimates import saved_estimate
from rstar.pipeline.store.tables import read_dated
from rstar.pipeline.store.workspace import Workspace
from rstar.report import comparison, style
from rstar.report.analysis import Analysis
from rstar.report.comparison import QUANTITIES, Comparison

NAME = "compare"


def compare(request: Request, workspace: Workspace) -> Analysis:
    """The request's model is the one that the others are measured against, and
    the only one that its settings reach."""
    request = replace(request, draws=0)
    job = resolve_job(request, workspace)
    results, left_out = {job.model: (main := run(job))}, dict[str, str]()
    kinds = {job.model: "estimated"}
    spans = {}
    for variant in find_method(job.method).variants(job, main):
        label = f"{job.model}, {variant.label}"
        try:
            results[label] = _run_variant(job, variant)
            kinds[label], spans[label] = "variant", variant.span
        except (InputError, EstimationError) as error:
            left_out[label] = str(error)
    for name in [name for name in workspace.configs.models() if name != job.model]:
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
            "horizon": method_of(result).horizon(result),
            "span": spans.get(label),
            "revisions": _revisions(workspace, result),
        }
        for label, result in results.items()
    }
    record = {
        "model": job.model,
        "input_hash": job.provenance.data_hash,
        "settings": main.settings,
        "methods": methods,
        "left_out": left_out,
    }
    found = Comparison(paths, record)
    subtitle = "Two-sided, percent. Dotted: DSGE models, and variants of HLW."
    chart = partial(style.draw, Chart(f"{job.title}: all methods", subtitle, found.plots(), 1))
    warnings = tuple(
        f"{label}: {text}"
        for label, result in results.items()
        for text in result.warnings
        if kinds[label] != "variant"
    )
    return Analysis(
        NAME,
        found.table(),
        comparison.summary(found),
        chart,
        record,
        warnings,
        provenance=main.provenance,
        further_tables={"paths": paths, "correlations": found.correlations()},
    )


def saved_comparison(workspace: Workspace, main: Estimate) -> Comparison | None:
    """Return the comparison that was made around this estimate, if there is one."""
    home = workspace.output / str(main.country)
    record = analysis_of(main, home, NAME)
    return Comparison(read_dated(home / f"{NAME}.paths.csv"), record) if record else None


def _other(request: Request, workspace: Workspace) -> tuple[Estimate, str]:
    """Estimated now if that is quick and the data allow it; otherwise as it was saved."""
    folder = workspace.results(str(request.country), model_name(request.model))
    try:
        _, model = read_configs(request, workspace)
        if not model.method.is_slow(model.settings):
            return run(resolve_job(request, workspace)), "estimated"
        if not (folder / "run.json").exists():
            resolve_job(request, workspace)  # the data may not allow it anyway
            data = f" --input {request.data}" if request.data else ""
            command = f"rstar estimate {request.country} --model {request.model}{data}"
            raise InputError(f"It is slow. Run `{command}`, and compare again.")
    except InputError:
        if not (folder / "run.json").exists():
            raise
    return saved_estimate(folder), "saved"


def _run_variant(job: Job[MethodSettings], variant: Variant) -> Estimate:
    job = replace(job, settings=with_changes(job.settings, variant.changes, variant.label))
    return attach_context(job, variant.estimate(job)) if variant.estimate else run(job)


def _revisions(workspace: Workspace, result: Estimate) -> dict[str, float]:
    """Return their root mean square by quantity, where `realtime` has been run on this estimate."""
    folder = workspace.results(str(result.country), result.model)
    records = {name: analysis_of(result, folder, f"realtime.{name}") for name in QUANTITIES}
    return {name: record["statistics"]["rms"] for name, record in records.items() if record}
