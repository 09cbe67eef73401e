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
from rstar.pipeline.run.missing_columns import LackingColumnsError
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import make_job, read_configs, read_source
from rstar.pipeline.run.sample import ShortSampleError
from rstar.pipeline.run.with_core import NoCoreError, stand_in_for, standing_in
from rstar.pipeline.store.workspace import Workspace

FROM_OUTPUT = "hlw-bayes"
FROM_RATES = "world-trend"


@dataclass(frozen=True)
class Suited:
    job: Job[MethodSettings]
    a_quarter_earlier: Callable[[], Job[MethodSettings]]  # the same job without its last quarter


def suited_jobs(
    request: Request, economy: Economy, chosen: str | None, workspace: Workspace | None
) -> tuple[list[Suited], list[str]]:
    """Return the jobs that the data allow, headline first, and a warning for each other model.

    A fault in the data stops the brief, and so does any failure of the `chosen` model.
    """
    has_own = "models" in economy.model_fields_set or economy.series
    names = [*filter(None, [chosen]), *(economy.models if has_own else ()), FROM_OUTPUT, FROM_RATES]
    asked = [replace(request, model=name) for name in dict.fromkeys(names)]
    models = {each.model: read_configs(each, workspace, each.data is None)[1] for each in asked}
    found: dict[str, Suited] = {}
    errors: dict[str, InputError] = {}
    # A model of rates comes last, so that its sample can end where the others' samples do.
    for each in sorted(asked, key=lambda each: isinstance(models[each.model].method, ReadsCore)):
        model = models[each.model]
        ends = [one.job.data.index[-1] for one in found.values()]
        end = max(ends, default=None) if isinstance(model.method, ReadsCore) else None
        try:
            found[each.model] = _suited(each, economy, model, workspace, end)
        except InputError as error:
            is_in_the_data = each.model == FROM_OUTPUT and _is_a_fault(error)
            if each.model == chosen or (is_in_the_data and not chosen):
                raise
            errors[each.model] = error
    if not found:
        raise errors[FROM_OUTPUT]
    by_name: dict[str, Suited] = {}
    for name in filter(found.__contains__, models):
        by_name.setdefault(found[name].job.model, found[name])
    warnings = [
        f"{name} is left out: {str(error).splitlines()[0]}" for name, error in errors.items()
    ]
    return list(by_name.values()), warnings


def _is_a_fault(error: InputError) -> bool:
    """Whether the user can fix the table, as opposed to it being short or lacking a series."""
    if isinstance(error, LackingColumnsError):
        return error.has_other_columns
    return not isinstance(error, ShortSampleError)


def _suited(
    request: Request,
    economy: Economy,
    model: ModelConfig,
    workspace: Workspace | None,
    end: pd.Period | None,
) -> Suited:
    """Return a model's job, or its substitute's if the model needs a core and there is none."""
    stand_in = stand_in_for(model)
    request = request if stand_in else replace(request, core=None)
    source = read_source(request, economy, model, workspace)
    make = partial(make_job, economy=economy, model=model, source=source, workspace=workspace)
    try:
        job = make(request, not_after=end)
    except NoCoreError as error:
        request = replace(request, model=str(stand_in))
        other = standing_in(
            read_configs(request, workspace)[1], model, error, str(error).splitlines()[1].strip()
        )
        if stand_in_for(other):
            raise
        return _suited(request, economy, other, workspace, end)
    last = job.data.index[-2]
    earlier = replace(model, settings=judgement.up_to(model.settings, last))
    return Suited(job, partial(make, replace(request, end=last, bands=False), model=earlier))
