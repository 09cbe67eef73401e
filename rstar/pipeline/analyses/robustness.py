"""`rstar robustness`: estimate again with one thing changed at a time."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import pandas as pd

from rstar.data.reading.choices import Choices
from rstar.errors import EstimationError, InputError, RstarError
from rstar.models.base.job import Job
from rstar.models.base.residuals import RESIDUALS
from rstar.models.base.result import Details, Estimate, ignored_quarters
from rstar.models.base.settings import MethodSettings
from rstar.models.base.symptoms import rstar_error
from rstar.models.registry import method_of
from rstar.parallel import Executor
from rstar.pipeline.config.configs import DEMO, Configs
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.request import Request, to_quarter
from rstar.pipeline.run.resolve import read_configs, read_economy, resolve_job
from rstar.pipeline.run.saved import request_from_estimate
from rstar.pipeline.run.with_core import substitute_for, with_core_read
from rstar.pipeline.store.estimates import RUN, saved_estimate
from rstar.pipeline.store.workspace import Workspace
from rstar.report import robustness as robustness_report
from rstar.report import style
from rstar.report.analysis import Analysis
from rstar.rerun import dotted

BASELINE = "baseline"
MAX_RUNS = 100
LATER = 40  # quarters by which the usual changes delay the start
BEFORE_THE_PANDEMIC = pd.Period("2019Q4", "Q")
_OPTIONS = ("start", "end", "seed")  # the keys of --vary that are not settings of the model

Changes = Mapping[str, Sequence[Any]]  # the values to try, by key


def robustness(request: Request, workspace: Workspace | None, vary: Changes | None) -> Analysis:
    """Return a row for the baseline and for each change: by default, the method's usual ones."""
    if (count := sum(map(len, (vary or {}).values()))) > MAX_RUNS:
        raise InputError(f"--vary asks for {count} runs, and the limit is {MAX_RUNS}.")
    if substitute_for(read_configs(request, workspace)[1]):
        request = with_core_read(request, workspace)
    job = resolve_job(request, workspace)
    jobs = _jobs(request, workspace, vary or {})  # first, to refuse a bad change before any run
    began = time.perf_counter()
    baseline = run(job)
    seconds = math.inf if request.scheduler else time.perf_counter() - began
    warnings: list[str] = []
    if not vary:
        jobs = _jobs(request, workspace, _usual_changes(baseline), warnings)

    outcomes = request.executor.in_pool_if_slow(_run, [*jobs.values()], seconds * len(jobs), "Runs")
    results = {BASELINE: baseline}
    rows = [_row(BASELINE, job, baseline, baseline)]
    for (change, each), outcome in zip(jobs.items(), outcomes, strict=True):
        if isinstance(outcome, InputError) and vary:
            raise InputError(f"With {change}: {outcome}")
        rows.append(_row(change, each, outcome, baseline))
        if isinstance(outcome, Estimate):
            results[change] = outcome
    warnings += [
        "With {change}, the verdict is '{verdict}'. {reason}".format(**row)
        for row in rows
        if row["verdict"] not in ("sound", baseline.verdict)
    ]

    table, parameters = _with_parameters(pd.DataFrame(rows), results)
    column = f"{baseline.headline_quantity}_two_sided"
    paths = {
        change: each.series[column] for change, each in results.items() if column in each.series
    }
    own = dotted(_own_settings(request, baseline))
    settings_text = ", ".join(f"{key}={_as_typed(value)}" for key, value in own.items())
    return Analysis(
        "robustness",
        table,
        robustness_report.summary(table, baseline, settings_text),
        lambda: style.draw(robustness_report.chart(results)),
        {"quantity": baseline.headline_quantity, "changes": list(jobs)},
        (*warnings, *baseline.warnings),
        provenance=baseline.provenance,
        findings=baseline.findings,
        further_tables={"paths": pd.DataFrame(paths)},
        latex=robustness_report.latex_tables(table, baseline, settings_text, parameters),
    )


def or_saved_data(request: Request, workspace: Workspace) -> Request:
    """Fall back on the saved estimate's data and settings if the request has no other data."""
    code = str(request.code)
    folder = workspace.results(code, request.model)
    has_data = workspace.has_data(code) or code == DEMO
    if request.data is not None or has_data or read_economy(request, workspace).input:
        return request
    if not (folder / RUN).exists():
        return request
    saved = request_from_estimate(saved_estimate(folder), request)
    return replace(saved, model=request.model, choices=Choices())


def _own_settings(request: Request, baseline: Estimate) -> Mapping[str, Any]:
    """Return how the baseline's settings differ from those of the packed model of its name."""
    if baseline.model not in Configs().models():
        return request.settings
    packed = Configs().model(baseline.model, Economy(), {}).settings.essentials()
    usual, own = dotted(packed), dotted(baseline.known_provenance.settings)
    return {key: value for key, value in own.items() if value != usual.get(key)}


def _usual_changes(baseline: Estimate) -> Changes:
    """Return the method's changes, plus a later start and a pre-pandemic end if the data allow."""
    method = method_of(baseline)
    first, last = baseline.series.index[[0, -1]]
    sample = {}
    if (last - first).n + 1 - LATER >= method.min_quarters:
        sample["start"] = [str(first + LATER)]
    if first + method.min_quarters - 1 <= BEFORE_THE_PANDEMIC < last:
        sample["end"] = [str(BEFORE_THE_PANDEMIC)]
    return {**sample, **method.usual_changes(baseline)}


def _jobs(
    request: Request,
    workspace: Workspace | None,
    changes: Changes,
    warnings: list[str] | None = None,
) -> dict[str, Job[MethodSettings]]:
    """Return each change's job by name. A bad change is added to `warnings`, or else raises."""
    jobs = {}
    for key, values in changes.items():
        for value in values:
            change = f"{key}={_as_typed(value)}"
            if key in ("start", "end"):
                change = f"{key}={to_quarter(value, f'--vary {key}') or 'null'}"
            try:
                job = resolve_job(_changed(request, key, value), workspace)
                jobs[change] = replace(job, executor=Executor())
            except InputError as error:
                problem = _reworded(error, request)
                if warnings is None:
                    raise InputError(f"With {change}: {problem}") from None
                warnings.append(f"{change} is left out: {problem.splitlines()[0]}")
    return jobs


def _reworded(error: InputError, request: Request) -> str:
    """Return an error's message without --set or a DataFrame, if the user gave neither."""
    problem = str(error).replace("--set: ", "")
    if request.config is None or "the DataFrame" not in problem:
        return problem
    first_line = problem.splitlines()[0].replace("the DataFrame", "the estimate's input")
    first_line = first_line.partition(" Use --")[0]
    return (
        f"{first_line}\n  An estimate keeps only what it read. Give the whole table with --input."
    )


def _changed(request: Request, key: str, value: Any) -> Request:
    if key == "seed" and not isinstance(value, Integral):
        raise InputError("A seed is a whole number.")
    if key in _OPTIONS:
        return replace(request, **{key: value})
    others = {name: each for name, each in request.settings.items() if name != key}
    return replace(request, settings={**others, key: value})


def _as_typed(value: Any) -> str:
    """Return a value as it would be typed after --set."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_as_typed(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_typed, value))}]"
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "null" if value is None else str(value)


def _run(job: Job[MethodSettings]) -> Estimate | RstarError:
    try:
        return replace(run(job), linear_filter=None, chains=None)  # less to send back
    except (EstimationError, InputError) as error:
        return error


def _row(
    change: str, job: Job[MethodSettings], outcome: Estimate | RstarError, baseline: Estimate
) -> dict[str, Any]:
    start, end = job.provenance.sample
    row = {"change": change, "start": start, "end": end}
    if isinstance(outcome, RstarError):
        reason = str(outcome).splitlines()[0]
        return row | {"fit_is_comparable": False, "verdict": "failed", "reason": reason}
    quantity = baseline.headline_quantity
    column = f"{quantity}_two_sided"
    last = outcome.series.iloc[-1]
    if quantity == "gap" and last.name in ignored_quarters(outcome):
        last = last * math.nan
    se = last.get(f"se_{quantity}")
    if quantity == "rstar" and quantity in outcome.quantities:
        se = rstar_error(outcome, method_of(outcome))
    marginal, noise = (outcome.typed_details or Details()).marginal_likelihood() or (None, None)
    figures = {
        quantity: last.get(column),
        "se": se,
        "difference": last.get(column, math.nan) - baseline.series[column].get(last.name, math.nan),
        "log_likelihood": outcome.log_likelihood,
        "log_marginal_likelihood": marginal,
        "log_marginal_likelihood_noise": noise,
    }
    failed = outcome.diagnostics[lambda table: table["passed"].eq(False)]
    return row | {
        **pd.Series(figures, dtype=float),
        "fit_is_comparable": _fits_are_comparable(outcome, baseline),
        "failed_tests": "; ".join(failed["equation"] + " " + failed["test"]),
        "verdict": outcome.verdict,
        "reason": outcome.reason,
    }


def _fits_are_comparable(*results: Estimate) -> bool:
    """Whether two likelihoods are of the same observations, at the same weights."""
    one, other = (each.tables.get(RESIDUALS, each.series[[]]).notna() for each in results)
    weights = [(each.typed_details or Details()).weights_of_the_likelihood() for each in results]
    return bool(one.equals(other) and weights[0] == weights[1])


def _with_parameters(
    table: pd.DataFrame, results: Mapping[str, Estimate]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return the table with the parameters and their errors, and each parameter's column."""
    values = {
        change: {**each.parameters, **method_of(each).derived_parameters(each)}
        for change, each in results.items()
    }
    names = dict.fromkeys(name for each in values.values() for name in each)
    columns = {
        name: f"parameter_{name}" if name in table or name.startswith("se_") else name
        for name in names
    }
    estimates = pd.DataFrame(values, dtype=float).T.reindex(columns=list(names))
    errors = pd.DataFrame({change: each.standard_errors for change, each in results.items()}).T
    both = estimates.rename(columns=columns).join(errors.rename(columns=columns).add_prefix("se_"))
    return table.join(both, on="change"), columns
