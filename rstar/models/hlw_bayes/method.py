"""`hlw-bayes` as a method."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from rstar.findings import Finding
from rstar.models.base import references
from rstar.models.base.job import Job
from rstar.models.base.linear import Column
from rstar.models.base.method import Method, halved_and_doubled
from rstar.models.base.plots import Chart
from rstar.models.base.posterior_charts import priors_and_posteriors
from rstar.models.base.result import Estimate
from rstar.models.base.symptoms import unmixed_chains
from rstar.models.hlw_bayes import estimation
from rstar.models.hlw_bayes.estimation import BayesDetails
from rstar.models.hlw_bayes.sample import first_calm_row
from rstar.models.hlw_bayes.settings import Settings


class BayesMethod(Method[Settings, BayesDetails]):
    settings = Settings
    details = BayesDetails
    min_quarters = 40
    settled_quarters = 80
    reading_note = (
        "The interest rate and expected inflation act as a pair: their sum is the real rate's "
        "part, on which this model leans."
    )
    limits = (
        "It leans on the observed real rate, and is slow to follow a lasting fall. As a forecast "
        "of the real rate, its r* has done worse than assuming no change."
    )

    def table(self, settings: Settings) -> str:
        return "rstar"

    def columns(self, settings: Settings) -> Mapping[str, Column]:
        return settings.columns

    def first_usable_row(
        self, table: pd.DataFrame, settings: Settings
    ) -> tuple[pd.Period, str] | None:
        rule = settings.high_inflation
        if rule and (row := first_calm_row(table["inflation"], rule)):
            return row, f"four-quarter inflation was above {rule.level:g} percent until then"
        return None

    def estimate(self, job: Job[Settings]) -> Estimate:
        return estimation.estimate(job)

    def source_in_words(self, result: Estimate) -> str:
        return "from output and inflation"

    def is_unrefereed(self, result: Estimate) -> bool:
        return True

    def diagnose(self, result: Estimate, symptoms: Sequence[Finding]) -> Iterator[Finding]:
        more = estimation.more_draws(self.settings_of(result))
        yield from unmixed_chains(self.details_of(result).r_hat, "Allow more draws", more)
        if (a_r := result.parameters["a_r"]) > 0:
            yield Finding(
                "is-slope-positive",
                f"The IS slope a_r is positive ({a_r:.3g}), so a higher real rate raises output.",
                "Give a_r a negative value or prior.",
                "weak",
                spoken="in it, higher interest rates raise output",
            )

    def filter_error(self, result: Estimate) -> float:
        return self.details_of(result).last_rstar_error

    def usual_changes(self, result: Estimate) -> Mapping[str, Sequence[Any]]:
        """Halve and double the two priors that matter most, and use the pandemic's growth."""
        settings = self.settings_of(result)
        changes: dict[str, Sequence[Any]] = {}
        for name in ("sd_m", "sigma_z"):
            if name in result.standard_errors:
                prior = settings.parameters[name]
                pairs = zip(*map(halved_and_doubled, (prior.mean, prior.sd)), strict=False)
                changes[f"parameters.{name}"] = [{"mean": mean, "sd": sd} for mean, sd in pairs]
            else:
                changes[f"fix.{name}"] = halved_and_doubled(result.parameters[name])
        if settings.pandemic and settings.pandemic[0] <= str(result.series.index[-1]):
            changes["pandemic"] = ["off"]
        return changes

    def hindsight(self, settings: Settings) -> str:
        return "The model and its packed priors were chosen with later data in view."

    def pandemic_hindsight(self, settings: Settings) -> str | None:
        if settings.pandemic is None:
            return None
        return (
            f"The pandemic's growth is ignored in {'-'.join(settings.pandemic)}, from the first of "
            "those quarters on, before anyone knew to. The setting pandemic=off does without that."
        )

    def references(self, settings: Settings) -> Sequence[str]:
        return [references.HLW_2017]

    def charts(self, result: Estimate, economy: str) -> Mapping[str, Chart]:
        if "densities" not in result.tables:
            return {}
        return {"posterior": priors_and_posteriors(result.tables["densities"], result.model)}


METHOD = BayesMethod()
