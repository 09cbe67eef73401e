"""Write the page of all economies from their assessments."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rstar.assessment.record import Assessment, EconomyFacts
from rstar.errors import InputError
from rstar.models.base.interfaces import ReadsCore
from rstar.models.base.result import Estimate
from rstar.models.registry import find_method
from rstar.pipeline.publish.damaged_files import leaving_out
from rstar.pipeline.publish.released import ReleaseContents, todays_facts
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import read_economy
from rstar.pipeline.store.estimates import TOLERANCE, saved_estimate, saved_provenance
from rstar.pipeline.store.releases import list_releases
from rstar.pipeline.store.workspace import Workspace
from rstar.report import page
from rstar.report.world import Row, in_order, world_csv

OVERVIEW = "report.html"  # in output/, like the next
WORLD_TABLE = "world.csv"


def released_rows(
    workspace: Workspace, already_read: Mapping[str, ReleaseContents]
) -> tuple[list[Row], list[str]]:
    """Return a row for each economy's last release, and a warning for each that is unreadable."""
    rows = []
    problems: list[str] = []
    for folder in sorted(workspace.output.glob("[!.]*/releases")):
        code = folder.parent.name
        for release in list_releases(workspace, code)[-1:]:
            if release.record["country"] != code:  # a user's copy of an economy's folder
                continue
            with leaving_out(f"On the page of all economies, {code}", problems):
                released = already_read.get(code)
                if released is None:
                    released = ReleaseContents(release, _facts(workspace, code))
                read = released.estimate_for_the_world_page
                rows.append(_row(workspace, released.assessment, release.folder, read))
    return rows, problems


def reported_row(workspace: Workspace, assessment: Assessment) -> Row:
    """Return the row for an assessment of saved estimates."""
    home = workspace.output / assessment.economy.code
    return _row(workspace, assessment, home, lambda model: saved_estimate(home / model))


def _row(
    workspace: Workspace, assessment: Assessment, home: Path, read: Callable[[str], Estimate]
) -> Row:
    row = Row(assessment, read(assessment.model), _group(workspace, assessment.economy.code))
    for opinion in (each for each in assessment.methods if each.counts):
        with leaving_out(opinion.model, []):  # the row then only lacks its spread
            provenance = saved_provenance(home / opinion.model)
            if provenance and isinstance(find_method(provenance.method), ReadsCore):
                result = read(opinion.model)
                value = result.series["rstar_two_sided"][opinion.quarter]
                if abs(value - opinion.rstar) < TOLERANCE:  # otherwise a comparison's run was used
                    return replace(row, from_rates=result)
    return row


def write_overview(workspace: Workspace, rows: Sequence[Row]) -> list[Path]:
    """Write the world page and its table, if they have changed.

    Return the files that changed, or none if the page was written by another version of rstar.
    """
    rows = in_order(rows)
    path = workspace.output / OVERVIEW
    files = {path: page.world_page(rows), workspace.output / WORLD_TABLE: world_csv(rows)}
    before = {each: each.read_bytes() if each.exists() else b"" for each in files}
    if files[path].split() == before[path].split():  # white space does not show on a page
        del files[path]
    changed = {each: content for each, content in files.items() if content != before[each]}
    if changed:
        workspace.write(changed)
    return [] if page.is_of_another_version(before[path]) else list(changed)


def _facts(workspace: Workspace, code: str) -> EconomyFacts:
    with suppress(InputError):  # a broken config must not remove a release from the page
        return todays_facts(workspace, code)
    return EconomyFacts(code=code, name=code)


def _group(workspace: Workspace, code: str) -> str | None:
    """Return the economy's group in today's config. Changing it does not trigger a release."""
    with suppress(InputError):
        return read_economy(Request(code), workspace).group
    return None
