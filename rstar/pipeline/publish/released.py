"""Store and read a release's assessment, and decide when a new release is due.

Nothing here draws a chart, so an update with nothing new stays quick. The only estimate that may be
needed is the quick one of expected inflation, when a release must be assessed again.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rstar.assessment.flags import has_moved
from rstar.assessment.record import Assessment, EconomyFacts, History, LastRelease
from rstar.models.base.job import Job
from rstar.models.base.result import Estimate
from rstar.models.base.settings import MethodSettings
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.config.yaml_files import read_yaml
from rstar.pipeline.publish.core_change import differs_by_a_small_change_in_the_core
from rstar.pipeline.publish.damaged_files import leaving_out
from rstar.pipeline.run.economies import facts_of
from rstar.pipeline.run.forecaster import assess_with_forecast
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import read_economy
from rstar.pipeline.run.with_core import substitute_for
from rstar.pipeline.store import legacy
from rstar.pipeline.store.analyses import analysis_of
from rstar.pipeline.store.estimates import TOLERANCE
from rstar.pipeline.store.provenance import stored_provenance
from rstar.pipeline.store.records import load_record, to_json
from rstar.pipeline.store.releases import ASSESSMENT, Release, list_releases
from rstar.pipeline.store.workspace import Workspace
from rstar.provenance import Provenance, differences, hash_of
from rstar.report.briefing_json import assessment_record
from rstar.schema import validate


def assessment_file(assessment: Assessment, history: History) -> bytes:
    """Return a release's assessment.json, with the history and the hash of the config behind it."""
    return to_json(
        {
            "assessment": assessment_record(assessment),
            "history": history.model_dump(mode="json"),
            "provenance": _config_provenance(assessment.economy).model_dump(mode="json"),
        }
    )


def todays_facts(workspace: Workspace, code: str) -> EconomyFacts:
    economy = read_economy(Request(code), workspace)
    return facts_of(economy, code, workspace.configs.has_chosen_headline(code))


@dataclass(frozen=True)
class ReleaseContents:
    """What a release published. The properties raise an error if its files are damaged."""

    release: Release
    today: EconomyFacts  # from the config as it is now

    @cached_property
    def stored(self) -> dict[str, Any]:
        """The content of assessment.json, or an empty record if that is missing or changed."""
        is_intact = self.release.content(ASSESSMENT) is not None
        return load_record(self.release.folder / ASSESSMENT) if is_intact else {}

    @cached_property
    def assessment(self) -> Assessment:
        """The stored assessment, or else one computed again from the release's estimates."""
        if self.stored:
            values = {
                key: each for key, each in self.stored["assessment"].items() if key != "lines"
            }
            return validate(Assessment, values, str(self.release.folder / ASSESSMENT))
        code = self.today.code
        archived = facts_of(self.config, code, self.today.headline_is_chosen)
        packed = facts_of(read_economy(Request(code), None), code, False)
        facts = legacy.quoted_facts(self._page, archived, self.today, packed)
        return assess_with_forecast(self.estimates, facts, self.history)

    @cached_property
    def history(self) -> History:
        if self.stored:
            return validate(History, self.stored["history"], str(self.release.folder / ASSESSMENT))
        news = {each.model: record for each in self.estimates if (record := self.news(each))}
        return legacy.released_history(self.release.record, news)

    @cached_property
    def estimates(self) -> list[Estimate]:
        return [self.release.estimate(model) for model in self.release.record["models"]]

    @cached_property
    def config(self) -> Economy:
        """The economy's config as it was archived, without its recipes."""
        path = self.release.folder / "configs" / f"{self.today.code}.yaml"
        keys = {*EconomyFacts.model_fields, "accept", "override"}
        return validate(Economy, {k: v for k, v in read_yaml(path).items() if k in keys}, str(path))

    def estimate_for_the_world_page(self, model: str) -> Estimate:
        if self.stored:
            return self.release.estimate(model, with_tables=False)
        return next(each for each in self.estimates if each.model == model)  # they are read anyway

    def news(self, result: Estimate) -> dict[str, Any] | None:
        """Return the record of an estimate's archived news."""
        folder = self.release.folder / result.model
        return analysis_of(result, folder, f"news.{result.headline_quantity}")

    def as_last(self) -> LastRelease:
        """Return what the next release is compared with."""
        assessment = self.assessment
        lead = assessment.lead.model if assessment.lead else None
        return LastRelease(
            name=self.release.name,
            quarter=assessment.quarter,
            lead=lead if self._is_as_published else legacy.quoted_model(self.release.record),
            flags=assessment.flags,
            figures=assessment.figures() if self._is_as_published else {},
        )

    def has_same_assessment_today(self) -> bool:
        """Whether today's config and rules would give the same assessment of its estimates."""
        provenance = stored_provenance(self.stored)
        if provenance and not differences(provenance, _config_provenance(self.today), version=True):
            return True
        published = self.assessment
        now = assess_with_forecast(self.estimates, self.today, self.history)
        text_keys = {"name", "rate_set_elsewhere", "bank_range", "charts"}
        return (
            self._is_as_published
            and published.economy.model_dump(include=text_keys)
            == now.economy.model_dump(include=text_keys)
            and not has_moved(published.figures(), now.figures(), TOLERANCE)
            and _basis(published) == _basis(now)
        )

    def has_estimate_for(self, job: Job[MethodSettings] | Provenance) -> bool:
        """Whether the release has the estimate that a job would make, under the same rulings.

        An estimate that moved only a little, and only because the core changed, counts as the same.
        That test needs the job's data, so a provenance alone must match exactly.
        """
        if isinstance(job, Provenance):
            return self.release.has_estimate(job, rulings=True)
        release, source = self.release, job.source
        if release.has_estimate(job.provenance, rulings=True):
            return True
        if release.has_estimate(job.provenance):
            with leaving_out("Its config", []):
                archived: list[Any] = [*self.config.accept, *self.config.override]
                return legacy.had_these_rulings(
                    release.record, job.model, archived, source.rulings, source.findings
                )
        with leaving_out("Its estimate", []):
            return differs_by_a_small_change_in_the_core(release, job)
        return False

    @cached_property
    def _is_as_published(self) -> bool:
        """Whether `assessment` is what was published. A recomputed assessment may differ."""
        return bool(self.stored) or legacy.published_the_same(
            self.release.record, self._page, self.assessment, self.estimates
        )

    @cached_property
    def _page(self) -> bytes:
        return self.release.content("report.html") or b""


def last_release(workspace: Workspace, code: str) -> ReleaseContents | None:
    releases = list_releases(workspace, code)
    return ReleaseContents(releases[-1], todays_facts(workspace, code)) if releases else None


def last_release_if_current(
    workspace: Workspace, code: str, jobs: Sequence[Job[MethodSettings] | Provenance]
) -> ReleaseContents | None:
    """Return the last release, unless these jobs would publish something else.

    A new release is due after a change in the data, settings, rulings, list of models, or a config
    value that the report quotes. A listed model that failed today has no job, and is not a change.
    """
    last = last_release(workspace, code)
    if last is None:
        return None
    released = list(last.release.record["models"])
    if released != [name for name in listed_models(workspace, code, released) if name in released]:
        return None
    if not all(map(last.has_estimate_for, jobs)):
        return None
    with leaving_out("The last assessment", []):
        return last if last.has_same_assessment_today() else None
    # The release is damaged. That alone does not call for a new one, and `verify` reports it.
    with leaving_out("Its config", []):
        archived = facts_of(last.config, code, last.today.headline_is_chosen)
        changes = differences(_config_provenance(archived), _config_provenance(last.today))
        return None if changes else last
    return last


def listed_models(workspace: Workspace, code: str, released: Collection[str]) -> list[str]:
    """Return the config's models, each replaced by its substitute if only that was released."""
    economy = workspace.configs.economy(code)
    listed = []
    for name in economy.models:
        other = (
            None if name in released else substitute_for(workspace.configs.model(name, economy, {}))
        )
        listed.append(other if other and other in released else name)
    return list(dict.fromkeys(listed))


def _basis(assessment: Assessment) -> str | None:
    return assessment.neutral_rate.basis if assessment.neutral_rate else None


def _config_provenance(economy: EconomyFacts) -> Provenance:
    quoted = economy.model_dump(exclude={"jump"})  # a new limit applies from the next release on
    return Provenance.of_step("assess", economy.code, {"config": hash_of(quoted)})
