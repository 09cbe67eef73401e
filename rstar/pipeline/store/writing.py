"""Turn estimates and analyses into files, including their charts, and write them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.data.files.writing import dated_csv, table_csv
from rstar.findings import Finding
from rstar.models.base.interfaces import HasStages
from rstar.models.base.plots import Chart
from rstar.models.base.residuals import diagnostics_record
from rstar.models.base.result import Estimate
from rstar.models.registry import charts_of, method_of
from rstar.pipeline.store.estimates import (
    INPUT,
    RUN,
    SERIES,
    changes_since_saved,
    extra_files,
    leftovers,
    saved_provenance,
)
from rstar.pipeline.store.records import Files, to_json
from rstar.pipeline.store.stages import stage_file, stage_path, stage_results
from rstar.pipeline.store.tables import layout_of
from rstar.pipeline.store.workspace import Workspace
from rstar.provenance import differences
from rstar.report import painter
from rstar.report.analysis import Analysis


def save_estimate(workspace: Workspace, result: Estimate, title: str) -> tuple[Path, list[Finding]]:
    """Write an estimate. Return its folder, and findings on how it differs from the last one."""
    folder = workspace.results(str(result.country), result.model)
    changes = changes_since_saved(folder, result)
    workspace.write(estimate_files(workspace, result, title), together=folder)
    return folder, changes


def estimate_files(
    workspace: Workspace, result: Estimate, title: str | None, alone: bool = False
) -> Files:
    """Return an estimate's files, with None for each file that another estimate left there.

    Extra tables from an earlier run of the same estimate are kept, unless `alone` is set. Without a
    `title`, no chart is drawn.
    """
    folder = workspace.results(str(result.country), result.model)
    method = method_of(result)
    extras = table_and_chart_files(
        folder, result.tables, {} if title is None else charts_of(result, title)
    )
    removed = [*leftovers(folder, result.known_provenance), *(extra_files(folder) if alone else ())]
    if isinstance(method, HasStages):
        for number, content in method.stage_contents(result).items():
            stage = stage_file(number, content, result.settings, result.known_provenance)
            extras[stage_path(folder, number)] = stage
            removed += stage_results(folder, number)
    listed = {*extras, *(path for path in extra_files(folder) if path not in removed)}
    return {
        **dict.fromkeys(removed),
        folder / INPUT: dated_csv(result.data),
        folder / SERIES: dated_csv(result.series),
        folder / RUN: to_json(_run_record(result, [path.name for path in listed])),
        **extras,
        **{workspace.output / name: text for name, text in method.layouts(result).items()},
    }


def table_and_chart_files(
    folder: Path, tables: Mapping[str, pd.DataFrame], charts: Mapping[str, Chart]
) -> dict[Path, bytes]:
    files = {folder / f"{name}.csv": table_csv(table) for name, table in tables.items()}
    for name, chart in charts.items():
        (files[folder / f"{name}.png"],) = painter.chart_files(chart, "png")
    return files


def _run_record(result: Estimate, files: Sequence[str]) -> dict[str, Any]:
    provenance = result.known_provenance
    start, end = provenance.sample
    return {
        "verdict": result.verdict,
        "reason": result.reason,
        "country": result.country,
        "model": result.model,
        "method": provenance.method,
        "sample": {"start": start, "end": end, "quarters": len(result.series)},
        "settings": result.settings,
        "seed": result.seed,
        "draws": result.draws,
        "options": {"draws": provenance.draws, "seed": provenance.seed},
        "input": result.input_name,
        "input_hash": provenance.data_hash,
        "input_sha256": result.input_sha256,
        **({"input_choices": result.input_choices} if result.input_choices else {}),
        "policy": result.policy.model_dump(mode="json", exclude_defaults=True),
        "sources": result.origins,
        "versions": provenance.versions,
        "parameters": result.parameters,
        "t_statistics": result.t_statistics,
        **({"standard_errors": result.standard_errors} if result.standard_errors else {}),
        **({} if result.rstar_error is None else {"rstar_error": result.rstar_error}),
        "log_likelihood": result.log_likelihood,
        "diagnostics": diagnostics_record(result.tables),
        **result.details,
        "notes": result.notes,
        "warnings": result.warnings,
        "findings": [finding.record() for finding in result.findings],
        "references": result.references,
        "files": sorted(files),
        "tables": {name: layout_of(table) for name, table in result.tables.items()},
        "provenance": provenance.model_dump(mode="json"),
    }


def save_analyses(workspace: Workspace, analyses: Sequence[Analysis], folder: Path) -> list[str]:
    """Write analyses into a folder. Return a warning if the estimate there is a different one."""
    files: Files = {}
    for analysis in analyses:
        files |= analysis_files(analysis, folder)
    workspace.write(files, together=folder)
    saved = saved_provenance(folder)
    provenance = analyses[0].provenance
    if saved and provenance and (changes := differences(saved, provenance, bands=False)):
        return [f"This is not the estimate in {folder}, which has {' and '.join(changes)}."]
    return []


def analysis_files(analysis: Analysis, folder: Path) -> Files:
    further = {
        folder / f"{analysis.name}.{key}.csv": table_csv(table)
        for key, table in analysis.further_tables.items()
    }
    return {
        folder / f"{analysis.name}.csv": table_csv(analysis.table),
        folder / f"{analysis.name}.png": painter.png_of(analysis.chart),
        folder / f"{analysis.name}.json": to_json(analysis.record),
        **further,
        **({folder / f"{analysis.name}.tex": analysis.latex.encode()} if analysis.latex else {}),
    }
