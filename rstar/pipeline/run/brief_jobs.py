"""The jobs of a brief: the economy's own models, and the two that suit any economy."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from rstar.errors import InputError
from rstar.models.base import judgement
from rstar.models.base.interfaces import ReadsCore
from rstar.models.base.job import Job
from rstar.models.base.settings import MethodSettings
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.run.missing_columns import MissingColumnsError
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import make_job, read_configs, read_source
from rstar.pipeline.run.sample import ShortSampleError
from rstar.pipeline.run.with_core import NoCoreError, as_substitute, substitute_for
from rstar.pipeline.store.workspace import Workspace

FROM_OUTPUT = "hlw-bayes"
FROM_RATES = "world-trend"


@dataclass(frozen=True)
class BriefJob:
    job: Job[MethodSettings]
    a_quarter_earlier: Callable[[], Job[MethodSettings]]  # the same job without its last quarter


def brief_jobs(
    request: Request, economy: Economy, chosen: str | None, workspace: Workspace | None
) -> tuple[list[BriefJob], list[str]]:
    """Return the jobs that the data allow, headline first, and a warning for each other model.

    A fault in the data stops the brief, and so does any failure of the `chosen` model.
    """
    has_own = "models" in economy.model_fields_set or economy.series
    names = [*filter(None, [chosen]), *(economy.models if has_own else ()), FROM_OUTPUT, FROM_RATES]
    requests = [replace(request, model=name) for name in dict.fromkeys(names)]
    models = {each.model: read_configs(each, workspace, each.data is None)[1] for each in requests}
    jobs: dict[str, BriefJob] = {}
    errors: dict[str, InputError] = {}
    # A model of rates comes last, so that its sample can end where the others' samples do.
    for each in sorted(requests, key=lambda each: isinstance(models[each.model].method, ReadsCore)):
        model = models[each.model]
        ends = [one.job.data.index[-1] for one in jobs.values()]
        end = max(ends, default=None) if isinstance(model.method, ReadsCore) else None
        try:
            jobs[each.model] = _brief_job(each, economy, model, workspace, end)
        except InputError as error:
            is_in_the_data = each.model == FROM_OUTPUT and _is_fixable(error)
            if each.model == chosen or (is_in_the_data and not chosen):
                raise
            errors[each.model] = error
    if not jobs:
        raise errors[FROM_OUTPUT]
    by_name: dict[str, BriefJob] = {}
    for name in filter(jobs.__contains__, models):
        by_name.setdefault(jobs[name].job.model, jobs[name])
    warnings = [
        f"{name} is left out: {str(error).splitlines()[0]}" for name, error in errors.items()
    ]
    return list(by_name.values()), warnings


def _is_fixable(error: InputError) -> bool:
    """Whether the user can fix the table, as opposed to it being short or lacking a series."""
    if isinstance(error, MissingColumnsError):
        return error.has_other_columns
    return not isinstance(error, ShortSampleError)


def _brief_job(
    request: Request,
    economy: Economy,
    model: ModelConfig,
    workspace: Workspace | None,
    end: pd.Period | None,
) -> BriefJob:
    """Return a model's job, or its substitute's if the model needs a core and there is none."""
    substitute = substitute_for(model)
    request = request if substitute else replace(request, core=None)
    source = read_source(request, economy, model, workspace)
    make = partial(make_job, economy=economy, model=model, source=source, workspace=workspace)
    try:
        job = make(request, not_after=end)
    except NoCoreError as error:
        request = replace(request, model=str(substitute))
        other = as_substitute(
            read_configs(request, workspace)[1], model, error, str(error).splitlines()[1].strip()
        )
        if substitute_for(other):
            raise
        return _brief_job(request, economy, other, workspace, end)
    last = job.data.index[-2]
    earlier = replace(model, settings=judgement.up_to(model.settings, last))
    return BriefJob(job, partial(make, replace(request, end=last, bands=False), model=earlier))
