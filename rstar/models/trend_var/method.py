"""The VAR with common trends as a method."""

from collections.abc import Iterator, Mapping, Sequence

from rstar.findings import Finding
from rstar.models.base import references
from rstar.models.base.job import Job
from rstar.models.base.linear import Column
from rstar.models.base.method import TRENDS_TABLE, Method, halved_and_doubled
from rstar.models.base.result import Estimate
from rstar.models.trend_var import checks, estimation
from rstar.models.trend_var.estimation import TrendDetails
from rstar.models.trend_var.settings import Settings, columns


class TrendVarMethod(Method[Settings, TrendDetails]):
    settings = Settings
    details = TrendDetails
    min_quarters = 40
    settled_quarters = 160  # from 1960, the US survey of the bill rate then has eight answers
    reading_note = (
        "A series counts by its distance from its prior mean. They move together and their parts "
        "offset one another, so read them together."
    )

    def table(self, settings: Settings) -> str:
        return TRENDS_TABLE

    def columns(self, settings: Settings) -> Mapping[str, Column]:
        return columns(settings)

    def is_slow(self, settings: Settings) -> bool:
        return settings.specification == "spreads"

    def source_in_words(self, result: Estimate) -> str:
        return "from yields and surveys"

    def estimate(self, job: Job[Settings]) -> Estimate:
        return estimation.estimate(job)

    def diagnose(self, result: Estimate, symptoms: Sequence[Finding]) -> Iterator[Finding]:
        return checks.findings(result.data, self.details_of(result), self.settings_of(result))

    def is_mostly_prior(self, result: Estimate) -> bool:
        return any(finding.code == checks.PRIOR_DOMINATES for finding in result.findings)

    def usual_changes(self, result: Estimate) -> Mapping[str, Sequence[float]]:
        """Halve and double the prior variance of the real trend, and the VAR's tightness."""
        settings = self.settings_of(result)
        variance = settings.trends["real"].century_variance
        return {
            "trends.real.century_variance": halved_and_doubled(variance),
            "tightness": halved_and_doubled(settings.tightness),
        }

    def references(self, settings: Settings) -> Sequence[str]:
        return [references.DEL_NEGRO_2017]

    def filter_error(self, result: Estimate) -> float:
        return self.details_of(result).last_rstar_error


METHOD = TrendVarMethod()
