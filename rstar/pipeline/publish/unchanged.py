"""See that the last release is still current, without reading or checking the tables again.

An update notes which estimates the tables, the core, the configs and the options call for. While
none of those changes, the next update needs only to find these estimates in the last release. That
saves a third of an update with nothing new.

The checks of values are skipped too. The same files have passed them, and nothing is published.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from rstar.data.core import Core
from rstar.data.files.cells import read_bytes
from rstar.errors import RstarError
from rstar.models.base.job import Job
from rstar.models.base.settings import MethodSettings
from rstar.pipeline.ingest.fetch import FetchResult
from rstar.pipeline.ingest.prepare import prepared_input
from rstar.pipeline.publish.plan import Plan
from rstar.pipeline.publish.released import ReleaseContents, last_release_if_current
from rstar.pipeline.store.cache import LatestCache
from rstar.pipeline.store.estimates import saved_provenance
from rstar.pipeline.store.records import digest
from rstar.pipeline.store.workspace import Workspace
from rstar.provenance import Provenance


def release_if_unchanged(
    workspace: Workspace, plan: Plan, fetched: FetchResult
) -> ReleaseContents | None:
    """Return the last release if it is known to be current. None calls for the full check."""
    code = plan.order.code
    if fetched.lines or fetched.failed(plan.order.required) or not _can_be_hashed(plan):
        return None
    with suppress(RstarError):  # the full check meets the same error, and reports it
        for each in plan.models:  # a table can go out of date without a download
            prepared_input(workspace, code, each.model.table, required_source=each.source)
        if noted := _cache(workspace).get(code, _made_from(workspace, plan)):
            estimates = [Provenance.model_validate_json(str(each)) for each in noted["estimates"]]
            return last_release_if_current(workspace, code, estimates)
    return None


def note_estimates(
    workspace: Workspace,
    plan: Plan,
    jobs: Sequence[Job[MethodSettings]],
    current: ReleaseContents | None,
) -> None:
    """Note the estimates that today's inputs call for: the current release's, or else the jobs'.

    The two differ after a change in the core that is too small for a release.
    """
    # Note nothing if a model failed, or was replaced by a substitute, whose file is not hashed.
    is_as_planned = [job.model for job in jobs] == [each.model.name for each in plan.models]
    if not (is_as_planned and _can_be_hashed(plan)):
        return
    estimates = [
        (current and saved_provenance(current.release.folder / job.model)) or job.provenance
        for job in jobs
    ]
    noted = {"estimates": np.array([each.model_dump_json() for each in estimates])}
    with suppress(RstarError):  # a file that cannot be read
        _cache(workspace).put(plan.order.code, _made_from(workspace, plan), noted)


def _can_be_hashed(plan: Plan) -> bool:
    """Whether `_made_from` covers the plan. It does not with a user's table, or with no core."""
    return not plan.economy.input and (isinstance(plan.request.core, Core) or not plan.reads_core)


def _made_from(workspace: Workspace, plan: Plan) -> Provenance:
    """Return the hashes of all that the plan's jobs are made from."""
    code, core = plan.order.code, plan.request.core
    # The tables, and prepared.XX.json, which has the hashes of their raw files.
    files = sorted(workspace.inputs.glob(f"*.{code}.*"))
    hashes = {path.name: digest(read_bytes(path)) for path in files}
    request = replace(plan.request, core=None, progress=None, jobs=None, scheduler=None)
    hashes["options"] = digest(repr((plan.economy, plan.models, request)).encode())
    if isinstance(core, Core) and plan.reads_core:
        hashes["core"] = digest(core.table.index.asi8.tobytes() + core.table.to_numpy().tobytes())
    return Provenance.of_step("update", code, hashes)


def _cache(workspace: Workspace) -> LatestCache:
    return LatestCache(workspace.cache.folder.with_name("updates"))
