"""The HLW family as a method: its stages, its variants and the authors' files."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from rstar.findings import FAR_FROM_RATE, LARGE_GAP, WIDE_BAND, Finding, verdict_of
from rstar.models.base import references
from rstar.models.base.interfaces import EarlyStage, HasStages, StageContent
from rstar.models.base.job import Job
from rstar.models.base.linear import Column
from rstar.models.base.method import Method, Variant, halved_and_doubled
from rstar.models.base.plots import Chart
from rstar.models.base.result import Estimate
from rstar.models.hlw import checks, early_stages, intervals, layouts, procedure, ratios
from rstar.models.hlw.records import FirstStage, HlwDetails, SecondStage
from rstar.models.hlw.sample import make_sample
from rstar.models.hlw.settings import Settings, columns
from rstar.rerun import Rerun


class HlwMethod(Method[Settings, HlwDetails], HasStages):
    settings = Settings
    details = HlwDetails
    min_quarters = 40
    settled_quarters = 120
    last_stage = 3
    standard_model = "hlw2023"
    fallback = checks.FALLBACK
    without_covid_index = "covid_shock=false"
    reading_note = (
        "The interest rate and expected inflation act as a pair: their sum is the real rate's part."
    )

    def table(self, settings: Settings) -> str:
        return "lw" if settings.phillips_curve == "lw" else "rstar"

    def columns(self, settings: Settings) -> Mapping[str, Column]:
        return columns(settings)

    def estimate(self, job: Job[Settings]) -> Estimate:
        first = ratios.stage1(make_sample(job.data, job.settings), job.settings)
        return procedure.after_stage1(first, job)

    def source_in_words(self, result: Estimate) -> str:
        family = (
            "Laubach-Williams"
            if self.settings_of(result).phillips_curve == "lw"
            else "Holston-Laubach-Williams"
        )
        return f"from the {family} model of output and inflation"

    def diagnose(self, result: Estimate, symptoms: Sequence[Finding]) -> Iterator[Finding]:
        details = self.details_of(result)
        settings = self.settings_of(result)
        p = result.parameters
        if not result.findings:  # an earlier version saved these as bare sentences
            yield from checks.stage1_findings(
                procedure.stage1_in_effect(details, settings), settings
            )
            yield from checks.stage2_findings(details.stage2, settings)
            yield from checks.stage3_findings(
                p, details.on_bound, [], result.series.index, settings
            )
        on_bounds = list(checks.slopes_on_bounds(p, details.on_bound))
        is_credible = verdict_of([*on_bounds, *symptoms]) != "not credible"
        yield from checks.extreme_paths(result.series, is_credible)
        yield from on_bounds

    def remedy(self, result: Estimate, finding: Finding) -> Finding:
        """Offer the other model for every failure of the method, but not for one of the data."""
        if finding.code == WIDE_BAND:
            keys = "fix.c or bounds.a_r" if "c" in result.t_statistics else "bounds.a_r"
            words = f"Impose what the data cannot tell with {keys}, or use another method"
            return replace(finding, remedy=words, rerun=Rerun(self.fallback))
        if finding.code in (*FAR_FROM_RATE, LARGE_GAP) or (
            finding.code == "free-c" and finding.severity == "not credible"
        ):
            return checks.with_fallback(finding.code, finding.sentence, finding.severity)
        return finding

    def filter_error(self, result: Estimate) -> float:
        return procedure.filter_error(result, self.settings_of(result), self.details_of(result))

    def flaws(self, result: Estimate) -> Iterator[str]:
        return checks.flaws(result, self.settings_of(result), self.details_of(result))

    def variants(self, job: Job[Settings], result: Estimate) -> Iterator[Variant]:
        """Yield the other stage 1 maximum, the corrected stage 2, and each end of each lambda."""
        details = self.details_of(result)
        settings = job.settings
        for other in details.stage1.other_maxima[:1]:
            yield Variant("other maximum", estimate=partial(procedure.after_stage1, other))
        if settings.stage2 == "authors":
            yield Variant("corrected", {"stage2": "corrected"})
        tested = intervals.tested_ratios(details.stage1, details.stage2, settings)
        sample = make_sample(job.data, settings)
        distributions = intervals.distributions(tested, sample, settings, job.seed)
        # Giving lambda_g where sigma_g is a free parameter would make another model of it.
        fixed = {} if settings.free_sigma_g else {"lambda_g": details.lambda_g}
        for name, ends in intervals.intervals(distributions).items():
            for end, value in zip(("low", "high"), ends, strict=True):
                changes = fixed | {"lambda_z": details.lambda_z} | {name: value}
                yield Variant(f"{name} {end}", changes, span="Ends of the lambdas' intervals")

    def usual_changes(self, result: Estimate) -> Mapping[str, Sequence[Any]]:
        details, settings = self.details_of(result), self.settings_of(result)
        changes: dict[str, Sequence[Any]] = {
            name: halved_and_doubled(getattr(details, name)) or [value]
            for name, value in checks.US_LAMBDAS.items()
        }
        changes["stage2"] = ["corrected" if settings.stage2 == "authors" else "authors"]
        return changes | ({"fix.c": [1]} if "c" in result.t_statistics else {})

    def pandemic_hindsight(self, settings: Settings) -> str | None:
        if settings.covid_shock or any(settings.variance_scales.values()):
            return "The authors' treatment of the pandemic, of 2023, is applied from 2020 on."
        return None

    def references(self, settings: Settings) -> Sequence[str]:
        is_lw = settings.phillips_curve == "lw"
        return [
            references.LAUBACH_WILLIAMS if is_lw else references.HLW_2017,
            *[references.HLW_2023] * (settings.timing == 2023),
            *[references.BUNCIC] * (settings.stage2 == "corrected"),
            references.STOCK_WATSON,
        ]

    def charts(self, result: Estimate, economy: str) -> Mapping[str, Chart]:
        details = self.details_of(result)
        return early_stages.charts(
            result.tables, [details.stage1, details.stage2], economy, result.country
        )

    def layouts(self, result: Estimate) -> Mapping[str, bytes]:
        return layouts.authors_files(result, self.settings_of(result), self.details_of(result))

    def derived_parameters(self, result: Estimate) -> Mapping[str, float]:
        details = self.details_of(result)
        return {"lambda_g": details.lambda_g, "lambda_z": details.lambda_z}

    def changes_from(self, previous: Estimate, result: Estimate) -> Iterator[Finding]:
        return checks.changed_maximum(
            self.details_of(previous).stage1, self.details_of(result).stage1
        )

    def run_early_stage(
        self, job: Job[Settings], number: int, previous: StageContent
    ) -> EarlyStage:
        settings = job.settings
        sample = make_sample(job.data, settings)
        if number == 1:
            first = ratios.stage1(sample, settings)
            lines = [*_parameter_lines(first.parameters), f"lambda_g {first.lambda_g:.4f}"]
            lines += checks.maxima_notes(first)
            findings = [*checks.stage1_findings(first, settings)]
            tables = early_stages.first_tables(sample, settings, first)
            charts = early_stages.charts(tables, [first], job.title, job.country)
            return EarlyStage(first.view(), lines, findings, tables, charts)
        first = FirstStage.model_validate(previous)
        second = ratios.stage2(sample, settings, first.lambda_g)
        lines = [*_parameter_lines(second.parameters), f"lambda_z {second.lambda_z:.4f}"]
        findings = [*checks.stage2_findings(second, settings)]
        tables = early_stages.second_tables(sample, settings, first.lambda_g, second)
        charts = early_stages.charts(tables, [second], job.title, job.country)
        return EarlyStage(_stage2_content(first, second), lines, findings, tables, charts)

    def run_last_stage(self, job: Job[Settings], previous: StageContent) -> Estimate:
        second = dict(previous)
        first = FirstStage.model_validate(second.pop("stage1", None))
        return procedure.stage3(job, first, SecondStage.model_validate(second))

    def stage_contents(self, result: Estimate) -> Mapping[int, StageContent]:
        details = self.details_of(result)
        return {1: details.stage1.view(), 2: _stage2_content(details.stage1, details.stage2)}


def _stage2_content(first: FirstStage, second: SecondStage) -> StageContent:
    """Return stage 2's file, which also holds stage 1 so that stage 3 needs no other."""
    return second.view() | {"stage1": first.view()}


def _parameter_lines(parameters: Mapping[str, float]) -> list[str]:
    return [f"  {name:<14}{value:10.4f}" for name, value in parameters.items()]


METHOD = HlwMethod()
