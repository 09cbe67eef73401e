"""Models written as equations, as a method."""

from collections.abc import Iterator, Mapping, Sequence

from rstar.findings import Finding
from rstar.models.base.interfaces import HasRules, Ranking
from rstar.models.base.job import Job
from rstar.models.base.linear import Column
from rstar.models.base.method import Horizon, Method
from rstar.models.base.plots import Chart
from rstar.models.base.result import Estimate
from rstar.models.base.symptoms import unmixed_chains
from rstar.models.equations import charts, checks, estimation, rules
from rstar.models.equations.estimation import EquationsDetails
from rstar.models.equations.settings import Settings, columns
from rstar.models.equations.unused_rule_parts import unused_parts


class EquationsMethod(Method[Settings, EquationsDetails], HasRules):
    settings = Settings
    details = EquationsDetails
    is_one_opinion = False
    min_quarters = 12
    settled_quarters = 60

    def source_in_words(self, result: Estimate) -> str:
        return "from a structural model"

    def columns(self, settings: Settings) -> Mapping[str, Column]:
        return columns(settings)

    def estimate(self, job: Job[Settings]) -> Estimate:
        return estimation.estimate(job)

    def is_slow(self, settings: Settings) -> bool:
        return settings.estimation != "fixed"

    def unused_settings(self, settings: Settings) -> list[str]:
        return list(unused_parts(settings))

    def horizon(self, result: Estimate) -> Horizon:
        return self.settings_of(result).horizon

    def diagnose(self, result: Estimate, symptoms: Sequence[Finding]) -> Iterator[Finding]:
        settings = self.settings_of(result)
        longer = estimation.longer_chains(settings)
        yield from unmixed_chains(self.details_of(result).r_hat, "Run longer chains", longer)
        yield from checks.untreated_pandemic(result.data, settings)

    def hindsight(self, settings: Settings) -> str:
        if settings.estimation != "fixed":
            return super().hindsight(settings)
        whose = settings.values_from or "the model file's values"
        return f"Every vintage has the same parameters: {whose}."

    def references(self, settings: Settings) -> Sequence[str]:
        return settings.references

    def charts(self, result: Estimate, economy: str) -> Mapping[str, Chart]:
        return charts.all_charts(result, economy)

    def rank_rules(self, job: Job[Settings], only: Sequence[str]) -> Ranking:
        return rules.rank(job, only)


METHOD = EquationsMethod()
