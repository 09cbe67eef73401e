"""Apply a request's options to an analysis that starts from a saved estimate or from releases."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from rstar.errors import InputError
from rstar.models.base.job import Job
from rstar.models.base.settings import MethodSettings
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import SHEET_WITHOUT_INPUT, read_configs, read_source
from rstar.pipeline.store.estimates import saved_estimate, saved_point_job, saved_provenance
from rstar.pipeline.store.workspace import Workspace
from rstar.provenance import differences


def takes_saved_data(request: Request, workspace: Workspace) -> bool:
    """Whether the request leaves the data, the sample and the settings as they were saved.

    --input-start alone chooses the workspace's table, and is refused unless that has no dates.
    """
    if request.has_own_options:
        return False
    if request.choices.sheet is not None:
        raise InputError(SHEET_WITHOUT_INPUT)
    if request.input_start is None:
        return True
    with suppress(InputError):
        source = read_source(request, *read_configs(request, workspace), workspace)
        if not isinstance(source.table.index, pd.PeriodIndex):
            return False
    raise InputError(
        "--input-start is for a table that has no dates, and the saved data have dates. "
        "Give that table with --input."
    )


def saved_job_as_asked(folder: Path, request: Request, workspace: Workspace) -> Job[MethodSettings]:
    """Return a saved estimate's job without bands, at any seed and draws that were asked for."""
    saved = saved_point_job(folder, workspace.cache, request.executor)
    job = replace(
        saved,
        seed=saved.seed if request.seed is None else request.seed,
        settings=saved.settings.with_draws(request.draws) if request.draws else saved.settings,
    )
    if not changes_from_saved(folder, job) or not (findings := saved_estimate(folder).findings):
        return job
    # The saved verdict does not carry over, but the findings on the data do. The saved table is
    # not checked a second time, so those are the findings that the saved job does not raise again.
    raised_again = {finding.code for finding in run(saved).findings}
    kept = [finding for finding in findings if finding.code not in raised_again]
    return replace(job, source=replace(job.source, findings=[*job.source.findings, *kept]))


def changes_from_saved(folder: Path, job: Job[MethodSettings]) -> list[str]:
    """Return in words what makes a job's estimate differ from the one in a folder."""
    saved = saved_provenance(folder)
    return differences(job.provenance, saved, bands=False) if saved else []
