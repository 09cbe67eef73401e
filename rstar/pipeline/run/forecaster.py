"""Assess estimates, adding a forecast of inflation if none of them has one."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache

from rstar.assessment.assess import assess
from rstar.assessment.candidates import Candidates
from rstar.assessment.rates import forecasters
from rstar.assessment.record import Assessment, EconomyFacts, History
from rstar.data.reading.record import Input
from rstar.errors import RstarError
from rstar.models.base.job import Job
from rstar.models.base.observed_rates import policy_table
from rstar.models.base.result import Estimate
from rstar.models.registry import method_of
from rstar.pipeline.config.configs import Configs, ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job

MODEL = "own-trend"


def assess_with_forecast(
    estimates: Sequence[Estimate],
    economy: EconomyFacts,
    history: History | None = None,
    compared: Candidates | None = None,
) -> Assessment:
    return assess(estimates, economy, history, compared, forecaster_for(estimates))


def forecaster_for(estimates: Sequence[Estimate]) -> Estimate | None:
    """Estimate the packed `own-trend` on an estimate's data, unless one already forecasts.

    The result depends on nothing else, so a release can be assessed again from its archive.
    """
    if forecasters(estimates):
        return None
    for result in (each for each in estimates if "rstar" in each.quantities):
        with suppress(RstarError):  # the assessment says that there is no forecast
            job = resolve_job(Request(model=MODEL, data=policy_table(result, method_of(result))))
            if "interest" in result.data:
                job.source.policy = result.policy
            return run(job)
    return None


def quick_forecaster_for(result: Estimate) -> Estimate | None:
    """Like `forecaster_for`, for one estimate, without bands or a second check of the data."""
    table = policy_table(result, method_of(result))
    if forecasters([result]) or not {"inflation", "interest"} <= set(table):
        return forecaster_for([result])
    model = _packed_model()
    table = table.reindex(columns=list(model.columns))
    source = Input(result.input_name, table, list(table), policy=result.policy)
    with suppress(RstarError):
        return run(Job(model.name, model.method_name, model.settings, source, lags=1, draws=0))
    return None


@cache
def _packed_model() -> ModelConfig:
    return Configs().model(MODEL, Economy(), {})
