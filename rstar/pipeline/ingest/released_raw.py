"""Read the raw series in an economy's releases, to compare today's series with them."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import product

import pandas as pd

from rstar.data.checks.rulings import Rulings
from rstar.data.frequency import without_closed_days
from rstar.data.providers.layouts import read_series
from rstar.data.recipes import Source
from rstar.errors import InputError
from rstar.pipeline.ingest.raw import MANIFEST, RawFolder
from rstar.pipeline.store.records import to_json
from rstar.pipeline.store.releases import Release, list_releases
from rstar.pipeline.store.workspace import Workspace


def last_released_series(workspace: Workspace, code: str, source: Source) -> pd.Series | None:
    released = as_last_released(list_releases(workspace, code), code, Rulings(), [source])
    return released[1] if released else None


def as_last_released(
    releases: Sequence[Release], code: str, rulings: Rulings, sources: Sequence[Source]
) -> tuple[Source, pd.Series] | None:
    """Return the first of `sources` in the latest release that has any of them, with its series.

    The config's overrides are applied, on the base that the series had in that release.
    """
    for release, source in product(reversed(releases), sources):
        if (series := _series_in(release, code, source)) is not None:
            factors = _raw_folder(release, code).rebased.get(source.name, {})
            rebased_rulings = rulings.rebased(factors)
            try:
                return source, rebased_rulings.overridden(source.title, series)[0]
            except InputError:  # it had another frequency
                return None
    return None


def recover_rebasings(workspace: Workspace, code: str) -> None:
    """If the manifest is lost, take the rulings' factors of rebasing from the last release."""
    folder = RawFolder(workspace.raw(code))
    if folder.record:
        return
    releases = list_releases(workspace, code)
    if releases and (rebased := _raw_folder(releases[-1], code).rebased):
        workspace.write({folder.path / MANIFEST: to_json({"rebased": rebased})})


def _series_in(release: Release, code: str, source: Source) -> pd.Series | None:
    """Return a source's series in a release, or None if the file is missing or was changed."""
    for path in _raw_folder(release, code).paths(source):
        with suppress(InputError):  # the source may now ask for a column that the file lacks
            if content := release.content(f"rawData/{code}/{path.name}"):
                return without_closed_days(read_series(content, source.name, source))
    return None


def _raw_folder(release: Release, code: str) -> RawFolder:
    return RawFolder(Workspace(release.folder).raw(code))
