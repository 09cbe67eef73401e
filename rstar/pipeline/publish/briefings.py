"""Read headline estimates as they are stored, and put several on the page of all economies.

Nothing here estimates or draws with matplotlib, so an update with nothing new stays quick.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rstar.errors import InputError
from rstar.models.result import Estimate
from rstar.pipeline.config.configs import model_name
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.config.yaml_files import read_yaml
from rstar.pipeline.publish.optional import leaving_out
from rstar.pipeline.run.economies import models_to_report
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import read_configs, read_economy
from rstar.pipeline.store.analyses import analysis_of
from rstar.pipeline.store.estimates import saved_estimate, saved_models
from rstar.pipeline.store.releases import Release, list_releases
from rstar.pipeline.store.tables import read_dated
from rstar.pipeline.store.workspace import Workspace
from rstar.report import page, world
from rstar.report.briefing import Briefing
from rstar.report.headline import Change

OVERVIEW = "report.html"  # in output/, like the next
WORLD_TABLE = "world.csv"


def saved_briefing(workspace: Workspace, code: str, model: str | None) -> Briefing:
    """Return the headline estimate and its news, as they stand in output/."""
    economy = read_economy(Request(code), workspace)
    saved = saved_models(workspace.output / code)
    candidates = (
        [model_name(model)] if model else [*models_to_report(workspace, code, economy), *saved]
    )
    for name in candidates:
        if name in saved:
            others = [workspace.results(code, other) for other in saved if other != name]
            briefing = _briefing_in(workspace.results(code, name), economy.name or code, others)
            return with_economy(briefing, economy)
    read_configs(Request(code, candidates[0]), workspace, needs_economy=True)  # it may be a typo
    raise InputError(
        f"There is no estimate to report. Run `rstar estimate {code} --model {candidates[0]}`."
    )


def released_briefings(
    workspace: Workspace, already_read: Mapping[str, Briefing]
) -> tuple[list[Briefing], list[str]]:
    """Return the headline of every economy's latest release, and a warning for each unreadable."""
    briefings = []
    problems: list[str] = []
    for folder in sorted(workspace.output.glob("[!.]*/releases")):
        code = folder.parent.name
        for release in list_releases(workspace, code)[-1:]:
            if release.record["country"] != code:  # a user's copy of an economy's folder
                continue
            with leaving_out(f"On the page of all economies, {code}", problems):
                briefing = already_read.get(code) or released_briefing(workspace, release, code)
                world.rows_of([briefing])  # here, so that its failure costs no other economy
                briefings.append(briefing)
    return briefings, problems


def released_briefing(workspace: Workspace, release: Release, code: str) -> Briefing:
    title = read_yaml(release.folder / "configs" / f"{code}.yaml").get("name") or code
    others = [release.folder / model for model in release.record["models"]][1:]
    briefing = _briefing_in(release.folder / release.headline_model, title, others)
    with suppress(InputError):  # a change of group makes no release, so today's config tells it
        return with_economy(briefing, read_economy(Request(code), workspace))
    return briefing


def with_economy(briefing: Briefing, economy: Economy) -> Briefing:
    return replace(
        briefing,
        models=economy.models,
        group=economy.group,
        inflation_target=economy.inflation_target,
        rate_set_elsewhere=economy.rate_set_elsewhere,
    )


def write_overview(workspace: Workspace, briefings: Sequence[Briefing]) -> list[Path]:
    """Write the world page and its table, where that would change them.

    Return the files that were put right, which is none if they only got a new version's layout.
    """
    rows = world.rows_of(briefings)
    path = workspace.output / OVERVIEW
    files = {path: page.world_page(rows), workspace.output / WORLD_TABLE: world.world_csv(rows)}
    before = {each: each.read_bytes() if each.exists() else b"" for each in files}
    changed = {each: content for each, content in files.items() if content != before[each]}
    if changed:
        workspace.write(changed)
    return [] if page.is_of_another_version(before[path]) else list(changed)


def saved_change(result: Estimate, folder: Path) -> Change | None:
    """Return the news that leads to an estimate, if its folder holds that."""
    name = f"news.{result.headline_quantity}"
    record = analysis_of(result, folder, name)
    return Change.of(read_dated(folder / f"{name}.csv"), record) if record else None


def _briefing_in(folder: Path, title: str, others: Sequence[Path]) -> Briefing:
    """Return the estimate in a folder. The others are read only if one may have to stand in."""
    main = saved_estimate(folder)
    stand_ins = []
    for other in () if main.is_credible else others:
        with suppress(InputError):  # it may be no estimate at all, which the report then says
            stand_ins.append(saved_estimate(other))
    return Briefing(title, main, stand_ins, change=saved_change(main, folder))
