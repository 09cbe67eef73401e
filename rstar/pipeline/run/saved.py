"""A saved estimate, compared with what the configs would give today."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rstar.data.core import COLUMNS, Core
from rstar.data.policy import FORECAST
from rstar.data.reading.sheets import file_of
from rstar.errors import BusyError, InputError
from rstar.findings import Finding, weigh
from rstar.models.base.job import Job
from rstar.models.base.linear import lags_of
from rstar.models.base.result import Estimate
from rstar.models.base.settings import MethodSettings
from rstar.models.registry import method_of
from rstar.models.verdict import with_verdict_of
from rstar.parallel import Executor
from rstar.pipeline.config.configs import DEMO, ModelConfig
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import make_job, read_configs, read_economy, read_source
from rstar.pipeline.run.with_core import substitute_for
from rstar.pipeline.store.estimates import matching_saved_estimate, saved_point_job
from rstar.pipeline.store.workspace import Workspace
from rstar.provenance import RULINGS, Provenance, differences


def run_as_saved(job: Job[MethodSettings], workspace: Workspace) -> Estimate:
    """Run a job. If it matches the saved estimate, base the verdict on the saved bands."""
    if not job.asked.is_known:
        job = _under_todays_rulings(job, workspace) or job
    folder = workspace.results(str(job.country), job.model)
    saved = matching_saved_estimate(folder, job.provenance)
    if saved is None:
        return run(job)
    if _rulings_differ(saved.known_provenance, job.provenance):
        return run(job, bands=saved.series)
    return with_verdict_of(saved, run(job))


def with_todays_verdict(saved: Estimate, workspace: Workspace) -> Estimate:
    """Return a saved estimate, judged again if the config's rulings on its values have changed."""
    if not may_have_rulings(saved.country, saved.known_provenance, workspace):
        return saved
    folder = workspace.results(str(saved.country), saved.model)
    job = _under_todays_rulings(saved_point_job(folder, workspace.cache, Executor()), workspace)
    return with_verdict_of(run(job, bands=saved.series), saved) if job else saved


def request_from_estimate(result: Estimate, request: Request) -> Request:
    """Return a request on an estimate's own data, with its model, its settings and its seed."""
    method = method_of(result)
    settings = method.settings_of(result)
    columns = method.columns(settings)
    provenance = result.known_provenance
    start = None if all(each.keeps_history for each in columns.values()) else provenance.sample[0]
    model = ModelConfig(result.model, provenance.method, settings, method.table(settings), start)
    data = result.data
    if result.policy.inflation_forecast:
        data = data.assign(**{FORECAST: result.policy.forecast})
    country = request.country or result.country
    return replace(
        request,
        country="us" if country == DEMO else country,
        model=result.model,
        config=model,
        data=data,
        seed=result.seed if request.seed is None else request.seed,
    )


def with_mismatch_notice(
    saved: Estimate, workspace: Workspace, today: Job[MethodSettings] | None = None
) -> Estimate:
    """Return a saved estimate, with a notice if its model would now give a different estimate.

    Its settings are compared with the configs, and its sample with `today`, where that is given.
    """
    expected = saved.known_provenance
    if today:
        expected = today.provenance
    else:
        with suppress(InputError):  # a model that was given by its path has no config
            _, model = read_configs(Request(saved.country, saved.model), workspace)
            expected = expected.model_copy(update={"settings": model.settings.essentials()})
    if not (changes := differences(saved.known_provenance, expected, bands=False)):
        return saved
    sentence = f"This is a saved estimate, made with {' and '.join(changes)}."
    notice = Finding("saved-estimate", sentence, "Estimate it again.")
    findings = tuple(weigh([notice, *saved.findings]))
    return replace(saved, findings=findings, warnings=(sentence, *saved.warnings))


def _under_todays_rulings(
    saved: Job[MethodSettings], workspace: Workspace
) -> Job[MethodSettings] | None:
    """Return a saved job with its values checked again, if other rulings now apply to them.

    Rulings name series by the source's headers, so the source must still have the same data.
    """
    if not may_have_rulings(saved.country, saved.provenance, workspace):
        return None
    name = saved.source.name
    start, end = saved.provenance.sample
    request = Request(saved.country, saved.model, None, start, end, saved.data.index[0])
    if not (saved.source.origins or saved.country == DEMO):
        request = replace(request, data=file_of(name), choices=saved.source.choices)
    economy = read_economy(request, workspace)
    model = ModelConfig(saved.model, saved.method, saved.settings, table_of(name))
    if substitute_for(model):
        request = replace(request, core=Core(name, saved.data[COLUMNS]))
    earlier_rows = saved.data.iloc[: saved.lags - lags_of(model.columns)]
    if earlier_rows.filter(items=list(model.columns)).count().any():
        request = replace(request, start=None)  # which would leave those rows out
    try:
        source = read_source(request, economy, model, workspace)
        today = replace(saved, source=make_job(request, economy, model, source, workspace).source)
    except (InputError, BusyError):
        return None
    is_same = not differences(saved.provenance, today.provenance)
    return today if is_same and _rulings_differ(saved.provenance, today.provenance) else None


def table_of(input_name: str) -> str:
    """Return the name of the prepared table that an estimate has read."""
    return Path(input_name).name.partition(".")[0]


def may_have_rulings(code: str | None, provenance: Provenance, workspace: Workspace) -> bool:
    economy = read_economy(Request(code), workspace)
    return bool(economy.accept or economy.override or RULINGS in provenance.depends_on)


def _rulings_differ(one: Provenance, other: Provenance) -> bool:
    return bool(differences(one, other, bands=False, rulings=True))
