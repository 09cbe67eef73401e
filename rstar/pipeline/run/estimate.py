"""From a job to its estimate."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pandas as pd

from rstar.errors import EstimationError, InputError
from rstar.models.base import judgement
from rstar.models.base.job import Job
from rstar.models.base.result import Details, Estimate
from rstar.models.base.settings import MethodSettings
from rstar.models.base.undetermined import without_undetermined
from rstar.models.registry import find_method, references_of
from rstar.models.verdict import with_verdict, with_verdict_of
from rstar.pipeline.run.crisis import crisis_findings
from rstar.rerun import dotted

EXTREME = 1e30


def run(job: Job[MethodSettings], bands: pd.DataFrame | None = None) -> Estimate:
    """Estimate the job's model on its data.

    `bands` are the series of an earlier run with bands. If given, the verdict is based on them.
    """
    method = find_method(job.method)
    extreme = _extreme_setting(job)
    try:
        with np.errstate(all="ignore") if extreme else nullcontext():
            raw = method.estimate(job)
            raw = replace(raw, findings=(*raw.findings, *crisis_findings(job, method, raw)))
            result = attach_context(job, raw)
            if bands is None:
                return result
            banded = replace(raw, series=raw.series.assign(**bands.dropna(axis=1)))
            return with_verdict_of(attach_context(job, banded), result)
    except (EstimationError, ArithmeticError, ValueError) as error:
        if extreme:
            raise InputError(extreme) from None
        command = method.fallback_command(job.asked)
        if command and isinstance(error, EstimationError):
            raise EstimationError(f"{error}\n  Or use another method: {command}") from None
        raise


def _extreme_setting(job: Job[MethodSettings]) -> str | None:
    """Describe a setting so large or small that it would explain a numerical failure, if any."""
    for key, value in dotted(job.provenance.settings).items():
        for number in value if isinstance(value, list) else [value]:
            if isinstance(number, float) and number and not 1 / EXTREME < abs(number) < EXTREME:
                size = "large" if abs(number) > 1 else "small"
                return f"{key} is {number:g}, which is too {size} to compute with."
    return None


def attach_context(job: Job[MethodSettings], result: Estimate) -> Estimate:
    """Check a method's result, and add its provenance, notes and verdict."""
    estimated = result.series.drop(columns="real_rate", errors="ignore")  # that is data
    estimated = estimated.drop(find_method(job.method).withheld(result))
    if not np.isfinite(estimated.to_numpy()).all():
        raise EstimationError(f"{job.model} broke down on these data: check them for outliers.")
    result = without_undetermined(result)
    notes = [*result.notes, *judgement.notes(job.settings, result.series), *job.source.notes]
    result = replace(
        result,
        model=job.model,
        country=job.country,
        settings=job.settings.model_dump(mode="json"),
        seed=job.seed,
        typed_details=result.typed_details or Details(),
        provenance=job.provenance,
        input_name=job.source.name,
        input_sha256=job.source.sha256,
        input_choices=job.source.choices.record(),
        origins=tuple(job.source.origins),
        policy=job.source.policy,
        notes=tuple(dict.fromkeys(notes)),
    )
    result = replace(result, references=references_of(result))
    findings = [
        *job.source.findings,
        *result.findings,
        *judgement.findings(job.settings, result.series),
    ]
    return with_verdict(result, find_method(job.method), findings, job.asked)
