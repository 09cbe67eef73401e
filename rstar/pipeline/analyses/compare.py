"""`rstar compare`: every method that an economy's data allow, and the main one's variants."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rstar.errors import EstimationError, InputError
from rstar.models.job import Job
from rstar.models.method import Variant
from rstar.models.plots import Chart
from rstar.models.registry import find_method, method_of
from rstar.models.result import Estimate
from rstar.models.settings import MethodSettings
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.config.merge import with_changes
from rstar.pipeline.ingest.published import read_published
from rstar.pipeline.run.estimate import attach_context, run
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import read_configs, resolve_job
from rstar.pipeline.run.saved import run_as_saved
from rstar.pipeline.store.analyses import analysis_of
from rstar.pipeline.store.estimates import RUN, saved_estimate, saved_models, saved_provenance
from rstar.pipeline.store.tables import read_dated
from rstar.pipeline.store.workspace import Workspace
from rstar.provenance import Provenance, differences
from rstar.report import comparison_text, style
from rstar.report.analysis import Analysis
from rstar.report.comparison import QUANTITIES, Comparison
from rstar.report.suite import Entry, Source
from rstar.rerun import Rerun
from rstar.schema import validate

NAME = "compare"
DRAWS = 200  # no band is shown, but the verdicts need the standard errors


def compare(request: Request, workspace: Workspace) -> Analysis:
    """Return the comparison around the request's model, the only one that its settings reach."""
    request = replace(request, usual_draws=DRAWS)
    job = resolve_job(request, workspace)
    main = run_as_saved(job, workspace)
    results = {job.model: main}
    entries = {job.model: _entry(workspace, main, "estimated")}
    left_out = {}
    for variant in method_of(main).variants(job, main):
        name = f"{job.model}, {variant.label}"
        try:
            result = _run_variant(job, variant)
        except (InputError, EstimationError) as error:
            left_out[name] = str(error)
            continue
        own_warnings = tuple(text for text in result.warnings if text not in main.warnings)
        results[name] = replace(result, warnings=own_warnings)
        entries[name] = _entry(workspace, results[name], "variant", variant.span)
    for name in workspace.configs.models():
        if name == job.model:
            continue
        try:
            results[name], source = _other(replace(request, model=name, settings={}), workspace)
            entries[name] = _entry(workspace, results[name], source)
        except (InputError, EstimationError) as error:
            left_out[name] = str(error)

    comparison = Comparison.of_results(results, entries, left_out)
    if not comparison.quantities:
        raise InputError("No model here estimates r* or the output gap.")
    institutions = read_published(workspace, str(request.code))
    plots = [*filter(None, [comparison.swathe()]), *map(comparison.plot, comparison.quantities)]
    subtitle = "Two-sided, percent. Dotted: short-run rates, and variants of another model."
    chart = Chart(f"{job.title}: all methods", subtitle, plots, across=1)
    tables = {"paths": comparison.paths, "correlations": comparison.correlations()}
    details = {
        "model": main.model,
        "input_hash": main.made_from.data_hash,
        "settings": main.settings,
        "methods": {
            name: entry.model_dump(mode="json") for name, entry in comparison.methods.items()
        },
        "left_out": left_out,
        "suite": {each: comparison.suite(each).record() for each in comparison.quantities},
        "published": [figure.record() for figure in institutions.figures],
        "saved_then": _saved_now(workspace.output / str(request.code)),
        "published_warnings": institutions.warnings,
    }
    return Analysis(
        NAME,
        comparison.table(),
        comparison_text.summary(comparison, institutions.figures),
        partial(style.draw, chart),
        details,
        (*comparison.warnings, *institutions.warnings),
        provenance=main.provenance,
        further_tables=tables,
    )


def saved_comparison(
    workspace: Workspace, main: Estimate, others: Sequence[Estimate]
) -> Comparison | None:
    """Return the comparison that was made around this estimate, if there is one.

    Those of the `others` that have been made since take the places of their models' entries.
    """
    home = workspace.output / str(main.country)
    record = analysis_of(main, home, NAME)
    if record is None:
        return None
    entries = {}
    for name, values in record["methods"].items():
        if record["format_version"] == 1:  # its revisions are of whichever `realtime` had run last
            del values["revisions"]
        if "method" not in values:  # it is from before one model spoke for its method
            with suppress(InputError):
                values["method"] = workspace.configs.model(name, Economy(), {}).method_name
        entries[name] = validate(Entry, values, str(home / f"{NAME}.json"))
    path = home / f"{NAME}.paths.csv"
    comparison = Comparison(read_dated(path), entries, record["left_out"])
    for quantity in set(QUANTITIES) & set(main.quantities):
        if comparison.of(quantity)[main.model].last_valid_index() != main.series.index[-1]:
            raise InputError(f"{path} is cut short. Run `rstar compare {main.country}` again.")

    def is_later(result: Estimate) -> bool:
        then = record.get("saved_then", {}).get(result.model)
        return not then or bool(differences(Provenance(**then), result.made_from, bands=False))

    return comparison.with_saved(list(filter(is_later, others)))


def _saved_now(home: Path) -> dict[str, dict[str, Any]]:
    """Return what each saved estimate was made from, by which a report knows any later one."""
    saved = {name: saved_provenance(home / name) for name in saved_models(home)}
    return {name: each.model_dump(mode="json") for name, each in saved.items() if each}


def saved_under_its_name(
    request: Request, workspace: Workspace, today: Job[MethodSettings] | None = None
) -> Estimate:
    """Return a model's saved estimate, with a warning if it is not what its name would give now.

    Its settings are held against the configs, and its data against `today`, where that is given.
    """
    saved = saved_estimate(workspace.results(str(request.code), request.model))
    expected = saved.made_from
    if today:
        expected = today.provenance
    else:
        with suppress(InputError):  # a model that was given by its path has no config
            _, model = read_configs(request, workspace)
            expected = expected.model_copy(update={"settings": model.settings.essentials()})
    if changes := differences(saved.made_from, expected, bands=False):
        warning = f"This is a saved estimate, made with {' and '.join(changes)}."
        return replace(saved, warnings=(warning, *saved.warnings))
    return saved


def _run_variant(job: Job[MethodSettings], variant: Variant) -> Estimate:
    job = replace(job, settings=with_changes(job.settings, variant.changes, variant.label))
    return attach_context(job, variant.estimate(job)) if variant.estimate else run(job)


def _other(request: Request, workspace: Workspace) -> tuple[Estimate, Source]:
    """Estimate a model now if that is quick and the data allow it; otherwise take it as saved."""
    is_saved = (workspace.results(str(request.code), request.model) / RUN).exists()
    job = None
    try:
        job = resolve_job(request, workspace)
        if not find_method(job.method).is_slow(job.settings):
            return run_as_saved(job, workspace), "estimated"
    except InputError:
        if not is_saved:
            raise
    if job and not is_saved:
        command = job.asked.typed(Rerun())
        raise InputError(f"It is slow, so it is shown only once it has been run: {command}")
    return saved_under_its_name(request, workspace, job), "saved"


def _entry(
    workspace: Workspace, result: Estimate, source: Source, span: str | None = None
) -> Entry:
    """Return an estimate's entry, with its revisions where `realtime` has been run on it."""
    folder = workspace.results(str(result.country), result.model)
    revisions = {}
    windows = {}
    for quantity in QUANTITIES if source != "variant" else ():
        if record := analysis_of(result, folder, f"realtime.{quantity}"):
            revisions[quantity] = record["statistics"]["rms"]
            windows[quantity] = record.get("window", "")
    return Entry.of(result, source, revisions=revisions, revision_windows=windows, span=span)
