"""Whether a change in the core alone is worth a release."""

from dataclasses import replace

import numpy as np

from rstar.arrays import Arrays
from rstar.data.core import COLUMNS
from rstar.models.base.job import Job
from rstar.models.base.settings import MethodSettings
from rstar.models.registry import find_method
from rstar.pipeline.store.estimates import INPUT, saved_provenance
from rstar.pipeline.store.releases import Release
from rstar.pipeline.store.tables import read_dated
from rstar.provenance import differences

WORTH_A_RELEASE = 0.05  # points of the last r*


def differs_by_a_small_change_in_the_core(release: Release, job: Job[MethodSettings]) -> bool:
    """Whether a job has the released estimate's own data and settings, and nearly its r*."""
    archived = saved_provenance(release.folder / job.model)
    if archived is None or COLUMNS[0] not in job.data:
        return False
    but_for_its_data = job.provenance.model_copy(update={"data_hash": archived.data_hash})
    if differences(archived, but_for_its_data, rulings=True):
        return False
    own, released = (
        table.drop(columns=COLUMNS).dropna(how="all")
        for table in (job.data, read_dated(release.folder / job.model / INPUT))
    )
    if not own.equals(released):
        return False

    def last_rstar() -> Arrays:
        series = find_method(job.method).estimate(replace(job, draws=0)).series
        return {"rstar": series["rstar_two_sided"].to_numpy()[-1:]}

    # Cached, since every following day without new data has the same core.
    now = job.remember("last-rstar", last_rstar)["rstar"]
    before = release.series(job.model)["rstar_two_sided"].iloc[-1]
    return not np.any(abs(now - before) > WORTH_A_RELEASE)
