"""Estimate vintages, and cache the results so that a later run need not estimate them again."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import nan

import numpy as np
import pandas as pd

from rstar.arrays import Arrays
from rstar.assessment.rates import rates_of
from rstar.errors import EstimationError, InputError, RstarError
from rstar.findings import Finding
from rstar.models.base.job import Job, StepCache
from rstar.models.base.observed_rates import observed_real_rate
from rstar.models.base.result import Estimate, ignored_quarters
from rstar.models.base.settings import MethodSettings
from rstar.models.base.symptoms import rstar_error
from rstar.models.registry import method_of
from rstar.parallel import Executor
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.forecaster import quick_forecaster_for
from rstar.provenance import Provenance, hash_of

STEP = "vintage"
FIGURES = ["rstar", "se", "gap", "real_rate", "stance"]


@dataclass(frozen=True)
class Known:
    """A vintage's results. Its estimate keeps only the two-sided series and the real rate."""

    result: Estimate
    figures: dict[str, float]  # for its last quarter
    lacking: Sequence[str]  # the required series that have no value in that quarter

    @classmethod
    def of(cls, result: Estimate) -> "Known":
        series = result.series.filter(regex="_two_sided$")
        method = method_of(result)
        series = series.assign(real_rate=observed_real_rate(result, method))
        columns = method.columns(method.settings_of(result))
        last = result.data.iloc[-1]
        lacking = [
            name
            for name in last.index[last.isna()]
            if name in columns and not columns[name].optional
        ]
        return cls(replace(result, series=series), _last_figures(result), lacking)


def _last_figures(result: Estimate) -> dict[str, float]:
    """Return the last quarter's figures. The real rate is on expected inflation, as in a brief."""
    last = result.series.iloc[-1]
    rstar = last.get("rstar_two_sided", nan)
    gap = nan if last.name in ignored_quarters(result) else last.get("gap_two_sided", nan)
    se, real_rate = None, nan
    if pd.notna(rstar):
        se = rstar_error(result, method_of(result))
        rates = rates_of([result], result, quick_forecaster_for(result), last.name).table.iloc[-1]
        real_rate = rates["interest"] - rates["expected_inflation"]
    figures = rstar, nan if se is None else se, gap, real_rate, real_rate - rstar
    return dict(zip(FIGURES, map(float, figures), strict=True))


def estimate_each(
    jobs: Sequence[Job[MethodSettings]], cache: StepCache, executor: Executor
) -> list[tuple[Known | RstarError, bool]]:
    """Return each job's results or its error, and whether that came from the cache."""
    keys = [_cache_key(job) for job in jobs]
    cached = {i: arrays for i, key in enumerate(keys) if (arrays := cache.get(STEP, key))}
    waiting = [i for i in range(len(jobs)) if i not in cached]
    fresh = {}
    outcomes = executor.in_processes(_estimate_as_arrays, [jobs[i] for i in waiting], "Vintages")
    for i, arrays in zip(waiting, outcomes, strict=True):
        cache.put(STEP, keys[i], arrays)
        fresh[i] = arrays
    stored = cached | fresh
    return [(_from_arrays(stored[i], job), i in cached) for i, job in enumerate(jobs)]


def _cache_key(job: Job[MethodSettings]) -> Provenance:
    """Return the job's provenance, with the findings on its data, which affect the verdict."""
    checked = hash_of([(each.code, each.severity, each.sentence) for each in job.source.findings])
    inputs = job.provenance.depends_on | {"findings": checked, "economy": str(job.country)}
    return job.provenance.model_copy(update={"depends_on": inputs})


def _estimate_as_arrays(job: Job[MethodSettings]) -> Arrays:
    try:
        known = Known.of(run(job))
    except (EstimationError, InputError) as error:
        return {"record": np.array(json.dumps({"error": str(error), "status": error.exit_status}))}
    result = known.result
    record = {
        "first": str(result.series.index[0]),
        "columns": list(result.series),
        "figures": known.figures,
        "lacking": known.lacking,
        "findings": [each.record() for each in result.findings],
        "warnings": result.warnings,
    }
    return {"record": np.array(json.dumps(record)), "series": result.series.to_numpy(float)}


def _from_arrays(arrays: Arrays, job: Job[MethodSettings]) -> Known | RstarError:
    record = json.loads(str(arrays["record"]))
    if "error" in record:
        kind = InputError if record["status"] == InputError.exit_status else EstimationError
        return kind(record["error"])
    values = arrays["series"]
    quarters = pd.period_range(record["first"], periods=len(values), freq="Q", name="date")
    result = Estimate(
        pd.DataFrame(values, quarters, record["columns"]),
        job.data,
        warnings=tuple(record["warnings"]),
        model=job.model,
        country=job.country,
        findings=tuple(Finding(**each) for each in record["findings"]),
        provenance=job.provenance,
    )
    return Known(result, record["figures"], record["lacking"])
