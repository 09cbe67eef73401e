"""Carry estimates over from the last release, when only the rates or the core have changed.

The core, the ten economies behind the world trend, changes on many more days than an economy's GDP
does. The estimates that do not read it would come out the same, so they are not made again.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd

from rstar.assessment.record import Change
from rstar.models.base.interfaces import ReadsCore
from rstar.models.base.job import Job
from rstar.models.base.result import Estimate
from rstar.models.base.settings import MethodSettings
from rstar.models.registry import find_method
from rstar.pipeline.publish.damaged_files import leaving_out
from rstar.pipeline.publish.released import ReleaseContents, last_release
from rstar.pipeline.store.estimates import saved_provenance
from rstar.pipeline.store.records import Files
from rstar.pipeline.store.tables import read_dated
from rstar.pipeline.store.workspace import Workspace
from rstar.provenance import differences
from rstar.report.briefing import News


@dataclass(frozen=True)
class CarriedEstimate:
    """A released estimate, with its archived analyses. It has no filter to compute them again."""

    result: Estimate
    files: dict[str, bytes]  # of those analyses, by name
    contributions: pd.DataFrame | None
    news: News | None
    change: Change | None  # the change that the news explains

    def files_in(self, folder: Path, with_news: bool) -> Files:
        return {
            folder / name: content
            for name, content in self.files.items()
            if with_news or not name.startswith("news.")
        }


def reusable_estimates(
    workspace: Workspace, jobs: Sequence[Job[MethodSettings]]
) -> dict[str, CarriedEstimate]:
    """Return the estimates that can be reused, by model. A damaged one is estimated again."""
    last = last_release(workspace, str(jobs[0].country))
    others = [job for job in jobs if not isinstance(find_method(job.method), ReadsCore)]
    carried = {}
    with leaving_out("The last release", []):
        if (
            last
            and others != jobs
            and all(map(partial(_is_archived, last), others))
            and last.has_same_assessment_today()
        ):
            carried = {job.model: _read_carried(last, job) for job in others}
    return carried


def _is_archived(last: ReleaseContents, job: Job[MethodSettings]) -> bool:
    release = last.release
    archived = saved_provenance(release.folder / job.model)
    own = [name for name in release.hashes if name.startswith(f"{job.model}/")]
    return (
        archived is not None
        and not differences(archived, job.provenance, rulings=True, version=True)
        and all(release.content(name) is not None for name in own)
    )


def _read_carried(last: ReleaseContents, job: Job[MethodSettings]) -> CarriedEstimate:
    folder = last.release.folder / job.model
    source = job.source
    result = replace(  # a raw file may have grown without changing this model's sample
        last.release.estimate(job.model), origins=tuple(source.origins), input_sha256=source.sha256
    )
    contributions, news = (
        f"{kind}.{result.headline_quantity}" for kind in ("contributions", "news")
    )
    paths = [
        folder / Path(name).name
        for name in last.release.hashes
        if name.startswith((f"{job.model}/{contributions}.", f"{job.model}/{news}."))
    ]
    tables = {path.stem: read_dated(path) for path in paths if path.suffix == ".csv"}
    record = last.news(result)
    return CarriedEstimate(
        result,
        {path.name: path.read_bytes() for path in paths},
        tables.get(contributions),
        News(tables[news], record) if record else None,
        last.history.changes.get(job.model),
    )
