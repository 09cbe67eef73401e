"""From a job to its estimate."""

from dataclasses import replace

import numpy as np

from rstar.errors import EstimationError
from rstar.models import judgement
from rstar.models.job import Job
from rstar.models.registry import find_method
from rstar.models.result import Details, Estimate
from rstar.models.settings import MethodSettings
from rstar.models.undetermined import without_undetermined
from rstar.models.verdict import with_verdict


def run(job: Job[MethodSettings]) -> Estimate:
    """Estimate the job's model on its data."""
    method = find_method(job.method)
    try:
        return attach_context(job, method.estimate(job))
    except EstimationError as error:
        if command := method.fallback_command(job.asked):
            raise EstimationError(f"{error}\n  Or use another method: {command}") from None
        raise


def attach_context(job: Job[MethodSettings], result: Estimate) -> Estimate:
    """Check a method's result, and add what it was made from, what was assumed and its verdict."""
    estimated = result.series.drop(columns="real_rate", errors="ignore")  # that is data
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
        origins=tuple(job.source.origins),
        notes=tuple(dict.fromkeys(notes)),
    )
    raised = [
        *job.source.findings,
        *result.findings,
        *judgement.findings(job.settings, result.series),
    ]
    return with_verdict(result, find_method(job.method), raised, job.asked)
