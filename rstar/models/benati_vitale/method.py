"""Benati and Vitale's procedure as a method, with the two figures that they give each economy."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rstar.errors import EstimationError, InputError
from rstar.findings import BAD_RSTAR, Finding
from rstar.inference.trends import hp_trend
from rstar.models.base import references
from rstar.models.base.job import Job
from rstar.models.base.linear import Column
from rstar.models.base.method import Method
from rstar.models.base.plots import BLUE, GREEN, GREY, Chart, Line, Plot, quantity_plot
from rstar.models.base.result import Estimate
from rstar.models.benati_vitale import procedure
from rstar.models.benati_vitale.procedure import BenatiVitaleDetails
from rstar.models.benati_vitale.sample import Settings, calm_quarters, columns
from rstar.rerun import Rerun

ANCHORED = "benati-vitale-anchored"


class BenatiVitaleMethod(Method[Settings, BenatiVitaleDetails]):
    settings = Settings
    details = BenatiVitaleDetails
    min_quarters = 60
    settled_quarters = 120
    linear = False
    standard_model = ANCHORED

    def columns(self, settings: Settings) -> Mapping[str, Column]:
        return columns(settings)

    def is_slow(self, settings: Settings) -> bool:
        return True

    def estimate(self, job: Job[Settings]) -> Estimate:
        if calm_quarters(job.data.index[job.lags :], job.settings) < self.min_quarters:
            raise InputError(
                f"The model needs {self.min_quarters} quarters before the pandemic. Start earlier."
            )
        try:
            return procedure.estimate(job)
        except np.linalg.LinAlgError:
            raise EstimationError(
                "A regression is singular: inflation or growth barely varies."
            ) from None

    def source_in_words(self, result: Estimate) -> str:
        return "from output, inflation and unemployment"

    def is_unrefereed(self, result: Estimate) -> bool:
        return bool(self.settings_of(result).anchor)

    def remedy(self, result: Estimate, finding: Finding) -> Finding:
        """Offer the anchored model wherever nothing pins down the level of r*."""
        if self.settings_of(result).anchor or finding.code not in (*BAD_RSTAR, "flat-is-curve"):
            return finding
        words = "The paper's model does not identify the level here. Tie it to the real rate"
        return replace(finding, remedy=words, rerun=Rerun(ANCHORED))

    def filter_error(self, result: Estimate) -> float | None:
        return self.details_of(result).last_rstar_error

    def pandemic_hindsight(self, settings: Settings) -> str | None:
        span = settings.pandemic
        return span and f"The pandemic's quarters {'-'.join(span)} are skipped as they arrive."

    def references(self, settings: Settings) -> Sequence[str]:
        return [references.BENATI_VITALE]

    def charts(self, result: Estimate, economy: str) -> Mapping[str, Chart]:
        series = result.series
        y = 100 * np.log(result.data["real_gdp"])
        inflation = 400 * np.log(result.data["gdp_deflator"]).diff()
        comparisons = {
            "gap": ("HP cycle", y - hp_trend(y.to_numpy(), 1600)),
            "pistar": ("Observed", inflation),
            "expected_inflation": ("Observed", inflation),
            "ustar": ("Observed", result.data["unemployment_rate"]),
        }

        def panel(name: str) -> Plot:
            plot = quantity_plot(result, name, levels=[68])
            if name in comparisons:
                words, path = comparisons[name]
                plot.lines.insert(0, Line(words, path[series.index], GREY, 0.7))
            return plot

        standardised = (series - series.mean()) / series.std()
        earlier_rate_gap = standardised["rate_gap_two_sided"].shift(12).dropna()
        lead = Plot(
            "the gap, and the rate gap three years before (standardised)",
            [
                Line("Two-sided (all data)", standardised["gap_two_sided"], BLUE, 1.8),
                Line("Rate gap, three years before", earlier_rate_gap, GREEN),
            ],
        )
        rates = [panel("rstar"), panel("rate_gap"), panel("gap"), lead]
        trends = [panel(name) for name in ("g", "pistar", "ustar", "expected_inflation")]
        note = "Medians, with the 16th and 84th percentiles of the two-sided series. Percent."
        return {
            "rates": Chart(f"{economy}: rates", note, rates),
            "trends": Chart(f"{economy}: trends", note, trends),
        }


METHOD = BenatiVitaleMethod()
