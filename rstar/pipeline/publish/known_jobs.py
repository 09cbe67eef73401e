"""Remember what an update's jobs were, so that the next need not read the same tables again.

A job's provenance follows from the prepared tables, the core, the configs and the request. While
none of them changes, the stored provenance says whether the last release is still current. That
saves a third of an update with nothing new. Anything else goes the usual way, through `refresh.py`.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from rstar.data.core import Core
from rstar.data.files.cells import read_bytes
from rstar.errors import InputError
from rstar.pipeline.publish.plan import Plan
from rstar.pipeline.store.cache import LatestCache
from rstar.pipeline.store.records import digest
from rstar.pipeline.store.workspace import Workspace
from rstar.provenance import Provenance


def remember_jobs(workspace: Workspace, plan: Plan, jobs: Sequence[Provenance]) -> None:
    """Store the provenance of jobs that were made from the tables as they are now."""
    if inputs := _inputs(workspace, plan):
        records = np.array([job.model_dump_json() for job in jobs])
        _cache(workspace).put(plan.order.code, inputs, {"jobs": records})


def known_jobs(workspace: Workspace, plan: Plan) -> list[Provenance]:
    """Return the provenance of the plan's jobs, or none if any of their inputs has changed."""
    inputs = _inputs(workspace, plan)
    arrays = inputs and _cache(workspace).get(plan.order.code, inputs)
    return [Provenance.model_validate_json(str(job)) for job in arrays["jobs"]] if arrays else []


def _cache(workspace: Workspace) -> LatestCache:
    return LatestCache(workspace.cache.folder.with_name("jobs"))


def _inputs(workspace: Workspace, plan: Plan) -> Provenance | None:
    """Return all that the jobs are made from, or None if that includes more than is hashed here."""
    code, core = plan.order.code, plan.request.core
    if plan.economy.input or (plan.reads_core and not isinstance(core, Core)):
        return None
    request = replace(plan.request, core=None, progress=None, jobs=None, scheduler=None)
    inputs = {"options": digest(repr((plan.economy, plan.models, request)).encode())}
    if isinstance(core, Core) and plan.reads_core:
        inputs["core"] = digest(core.table.index.asi8.tobytes() + core.table.to_numpy().tobytes())
    with suppress(InputError):
        files = {
            path.name: digest(read_bytes(path)) for path in workspace.inputs.glob(f"*.{code}.*")
        }
        return Provenance.of_step("jobs", code, inputs | dict(sorted(files.items())))
    return None
