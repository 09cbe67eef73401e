"""`rstar compare`: every method that an economy's data allow, and the main one's variants."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rstar.assessment.candidates import QUANTITIES, Candidates, Entry, Source
from rstar.errors import EstimationError, InputError
from rstar.models.base.job import Job
from rstar.models.base.method import Variant
from rstar.models.base.plots import Chart
from rstar.models.base.result import Estimate
from rstar.models.base.settings import MethodSettings
from rstar.models.registry import find_method, method_of
from rstar.pipeline.analyses.saved_comparison import NAME, comparison_provenance
from rstar.pipeline.config.configs import Configs
from rstar.pipeline.config.merge import with_changes
from rstar.pipeline.ingest.institutions import PublishedFigures, read_published
from rstar.pipeline.run.economies import facts_of, in_config_order, is_chosen
from rstar.pipeline.run.estimate import attach_context, run
from rstar.pipeline.run.forecaster import assess_with_forecast
from rstar.pipeline.run.missing_columns import MissingColumnsError
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import read_economy, resolve_job
from rstar.pipeline.run.saved import run_as_saved, with_mismatch_notice
from rstar.pipeline.run.with_core import NoCoreError
from rstar.pipeline.store.analyses import analysis_of
from rstar.pipeline.store.estimates import RUN, saved_estimate, saved_models, saved_provenance
from rstar.pipeline.store.same_data import samples_agree
from rstar.pipeline.store.workspace import Workspace
from rstar.report import comparison_text, style
from rstar.report.analysis import Analysis
from rstar.report.briefing_json import assessment_record
from rstar.report.comparison import Comparison
from rstar.rerun import Rerun

DRAWS = 200  # no band is shown, but the verdicts need the standard errors


def compare(
    request: Request, workspace: Workspace | None, model_is_chosen: bool = False
) -> Analysis:
    """Compare all methods with the request's model. The request's settings apply to it alone.

    Without a workspace there are no saved estimates, and no other institutions' figures.
    """
    request = replace(request, usual_draws=DRAWS)
    code = str(request.code)
    job = resolve_job(request, workspace)
    main = run_as_saved(job, workspace) if workspace else run(job)
    results = {job.model: main}
    entries = {job.model: _entry(workspace, main, "estimated")}
    left_out = {}
    lacking: list[str] = []
    for variant in method_of(main).variants(job, main):
        name = f"{job.model}, {variant.label}"
        try:
            results[name] = _run_variant(job, variant)
        except (InputError, EstimationError) as error:
            left_out[name] = str(error)
            continue
        entry = _entry(workspace, results[name], "variant", variant.span)
        own = tuple(text for text in entry.warnings if text not in main.warnings)
        entries[name] = entry.model_copy(update={"warnings": own})
    configs = workspace.configs if workspace else Configs()
    others = [name for name in configs.models() if name != job.model]
    for name in others:
        try:
            results[name], source = _other_estimate(
                replace(request, model=name, settings={}), workspace
            )
            entries[name] = _entry(workspace, results[name], source)
        except (InputError, EstimationError) as error:
            left_out[name] = _short_message(error)
            if isinstance(error, MissingColumnsError):
                lacking.append(name)

    candidates = Candidates.of(results, entries)
    if not candidates.quantities:
        raise InputError("No model here estimates r* or the output gap.")
    economy = read_economy(request, workspace)
    estimates = [results[name] for name in in_config_order(economy, others) if name in results]
    chosen = model_is_chosen or bool(workspace and is_chosen(workspace, code, economy, job.model))
    assessment = assess_with_forecast(
        [main, *estimates], facts_of(economy, code, chosen), compared=candidates
    )
    comparison = Comparison(
        candidates, assessment.ranges, left_out, is_complete=True, style=economy.charts
    )

    institutions = read_published(workspace, code) if workspace else PublishedFigures([], [])
    plots = [*filter(None, [comparison.swathe()]), *map(comparison.plot, comparison.quantities)]
    subtitle = "Two-sided, percent. Dotted: short-run rates, and variants of another model."
    chart = Chart(f"{job.title}: all methods", subtitle, plots, across=1)
    chart = chart.of_economy(job.title, job.country)
    tables = {"paths": comparison.paths, "correlations": comparison.correlations()}
    details = {
        "model": main.model,
        "input_hash": main.known_provenance.data_hash,
        "settings": main.settings,
        "methods": {
            name: entry.model_dump(mode="json") for name, entry in comparison.methods.items()
        },
        "left_out": left_out,
        "suite": {quantity: spread.record() for quantity, spread in assessment.ranges.items()},
        "published": [figure.record() for figure in institutions.figures],
        "saved_then": _saved_provenances(workspace.output / code) if workspace else {},
        "published_warnings": institutions.warnings,
        "assessment": assessment_record(assessment),
    }
    return Analysis(
        NAME,
        comparison.table(),
        comparison_text.summary(comparison, assessment, institutions.figures, lacking),
        partial(style.draw, chart),
        details,
        (*comparison.warnings, *institutions.warnings),
        provenance=comparison_provenance(main, economy),
        further_tables=tables,
    )


def _short_message(error: Exception) -> str:
    is_long = isinstance(error, MissingColumnsError | NoCoreError)
    return str(error).splitlines()[0] if is_long else str(error)


def _saved_provenances(home: Path) -> dict[str, dict[str, Any]]:
    """Return each saved estimate's provenance, so that a report can detect a newer estimate."""
    saved = {name: saved_provenance(home / name) for name in saved_models(home)}
    return {name: each.model_dump(mode="json") for name, each in saved.items() if each}


def _run_variant(job: Job[MethodSettings], variant: Variant) -> Estimate:
    job = replace(job, settings=with_changes(job.settings, variant.changes, variant.label))
    return attach_context(job, variant.estimate(job)) if variant.estimate else run(job)


def _other_estimate(request: Request, workspace: Workspace | None) -> tuple[Estimate, Source]:
    """Estimate a quick model now. For a slow model, load its saved estimate if the data match."""
    if workspace is None:
        job = resolve_job(request)
        if find_method(job.method).is_slow(job.settings):
            raise InputError(f"It is slow, so run it alone: {job.asked.typed(Rerun())}")
        return run(job), "estimated"
    folder = workspace.results(str(request.code), request.model)
    is_saved = (folder / RUN).exists()
    try:
        job = resolve_job(request, workspace)
    except InputError as error:
        if is_saved:
            why = _short_message(error)
            raise InputError(f"Its saved estimate is of other data or settings. {why}") from None
        raise
    if not find_method(job.method).is_slow(job.settings):
        return run_as_saved(job, workspace), "estimated"
    command = job.asked.typed(Rerun())
    if not is_saved:
        raise InputError(f"It is slow, so it is shown only once it has been run: {command}")
    saved = saved_estimate(folder)
    if not samples_agree(saved.data, job.data):
        raise InputError(f"Its saved estimate was made from other data. Run it again: {command}")
    return with_mismatch_notice(saved, workspace, job), "saved"


def _entry(
    workspace: Workspace | None, result: Estimate, source: Source, span: str | None = None
) -> Entry:
    """Return an estimate's entry, with its revisions where `realtime` has been run on it."""
    if workspace is None or source == "variant":
        return Entry.of(result, source, span=span)
    folder = workspace.results(str(result.country), result.model)
    revisions = {}
    windows = {}
    for quantity in QUANTITIES:
        if record := analysis_of(result, folder, f"realtime.{quantity}"):
            revisions[quantity] = record["statistics"]["rms"]
            windows[quantity] = record.get("window", "")
    return Entry.of(result, source, revisions=revisions, revision_windows=windows, span=span)
