"""`rstar explain`: what is in an estimate, as contributions, weights and gains."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from rstar.errors import InputError
from rstar.explain import contributions as decompose
from rstar.explain.view import View
from rstar.models.base.job import Job
from rstar.models.base.linear import Side
from rstar.models.base.names import label
from rstar.models.base.plots import alert_for
from rstar.models.base.result import Estimate
from rstar.models.base.settings import MethodSettings
from rstar.pipeline.analyses.saved_runs import saved_job_as_asked, takes_saved_data
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.run.request import Request, to_quarter
from rstar.pipeline.run.resolve import read_configs, resolve_job
from rstar.pipeline.store.estimates import RUN, saved_models
from rstar.pipeline.store.workspace import Workspace
from rstar.report import analysis_charts, sentences
from rstar.report.analysis import Analysis
from rstar.report.analysis_charts import Titles
from rstar.report.sheet import Sheet
from rstar.report.style import Drawing


def contributions(result: Estimate, of: str | None = None, *, sided: str = "two") -> Analysis:
    """Return each observed series' contribution to a quantity: by default r*, or else the gap."""
    view = View.of(result, of, to_side(sided))
    table = decompose.contributions(view)
    titles = chart_titles(result, view, "What is in {}", "percentage points")
    return analysis_of_view(
        result,
        view,
        "contributions",
        table,
        sentences.contributions(table, view.quantity, view.side),
        Drawing(partial(analysis_charts.contributions, table, titles)),
    )


def weights(
    result: Estimate, of: str | None = None, *, quarter: object = None, sided: str = "two"
) -> Analysis:
    """Return each observation's weight in the estimate for one quarter, by default the last."""
    view = View.of(result, of, to_side(sided))
    at = to_quarter(quarter, "--weights") or view.quarters[-1]
    table = decompose.weights(view, at)
    shown = view.by_group(table)
    titles = chart_titles(result, view, f"Weights behind {{}} in {at}", "per point of data")
    return analysis_of_view(
        result,
        view,
        "weights",
        table,
        sentences.weights(shown, view.quantity, view.side, at) + _judgement_note(view),
        partial(analysis_charts.weights, shown, at, titles),
        quarter=str(at),
    )


def gain(
    result: Estimate, of: str | None = None, *, quarter: object = None, sided: str = "two"
) -> Analysis:
    """Return the filter's gain by frequency: in mid-sample by default, or last if one-sided."""
    view = View.of(result, of, to_side(sided))
    quarters = result.series.index
    usual = quarters[-1 if view.side == "one_sided" else len(quarters) // 2]
    at = to_quarter(quarter, "--gain") or usual
    table = decompose.gain(view, at)
    titles = chart_titles(result, view, f"Gain of {{}} in {at}", "by cycle length in quarters")
    return analysis_of_view(
        result,
        view,
        "gain",
        table,
        sentences.gain(table, view.quantity, view.side, at) + _judgement_note(view),
        partial(analysis_charts.gain, table, titles),
        quarter=str(at),
    )


def analysis_of_view(
    result: Estimate,
    view: View,
    kind: str,
    table: pd.DataFrame,
    summary: str,
    chart: Callable[[], Sheet],
    **details: Any,
) -> Analysis:
    """Return an analysis of one quantity, which carries its estimate's provenance and findings."""
    return Analysis(
        f"{kind}.{view.quantity}",
        table,
        summary,
        chart,
        {"side": view.side, **details},
        result.warnings,
        provenance=result.provenance,
        findings=result.findings,
    )


def _judgement_note(view: View) -> str:
    return "\nThis is the filter without your judgement, as in the parts." if view.unjudged else ""


def job_to_explain(request: Request, workspace: Workspace) -> Job[MethodSettings]:
    """Return the saved estimate's job, unless the request chooses its own data or settings."""
    model = linear_model(request, workspace)
    folder = workspace.results(str(request.code), model.name)
    if (folder / RUN).exists() and takes_saved_data(request, workspace):
        return saved_job_as_asked(folder, request, workspace)
    try:
        return resolve_job(replace(request, bands=False), workspace)
    except InputError as error:
        saved = saved_models(folder.parent)
        if request.has_own_options or not saved:
            raise
        offer = f"Or name a model whose estimate is saved: --model {' or '.join(saved)}"
        raise InputError(f"{error}\n  {offer}") from None


def linear_model(request: Request, workspace: Workspace) -> ModelConfig:
    """Return the request's model. A nonlinear model is refused now, before it is estimated."""
    _, model = read_configs(request, workspace)
    if not model.method.linear:
        raise InputError(f"{model.name} is not a linear filter, so it cannot be decomposed.")
    return model


def to_side(sided: str) -> Side:
    if sided not in ("one", "two"):
        raise InputError(f"sided is 'one' or 'two', not {sided!r}.")
    return "one_sided" if sided == "one" else "two_sided"


def chart_titles(result: Estimate, view: View, title: str, unit: str) -> Titles:
    """Return the title with the quantity's name put in it, and a subtitle that names the run."""
    facts = [result.country, result.model, sentences.sided(view.side), unit]
    subtitle = ", ".join(filter(None, facts)) + "."
    return Titles(title.format(label(view.quantity)), subtitle, alert_for(result))
