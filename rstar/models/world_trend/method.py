"""`world-trend` as a method. `own-trend` is the same without a core."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from rstar.findings import Finding
from rstar.models.base import references
from rstar.models.base.interfaces import Forecasts, HasFixedParameters, ReadsCore
from rstar.models.base.job import Job
from rstar.models.base.linear import Column
from rstar.models.base.method import RATES_TABLE, Method, halved_and_doubled
from rstar.models.base.plots import Chart
from rstar.models.base.result import Estimate
from rstar.models.world_trend import checks, estimation
from rstar.models.world_trend.estimation import TrendDetails
from rstar.models.world_trend.forecast import fan_chart
from rstar.models.world_trend.settings import COLUMNS, Settings


class TrendMethod(Method[Settings, TrendDetails], ReadsCore, Forecasts, HasFixedParameters):
    settings = Settings
    details = TrendDetails
    min_quarters = estimation.FEWEST_QUARTERS
    settled_quarters = 60
    skips_high_inflation = True
    follows_rates = True
    without_core = "own-trend"
    reading_note = (
        "A series counts by its distance from the prior, in which the real rate is 2 percent. "
        "Inflation and the interest rates offset one another, so read them together."
    )
    limits = (
        "It follows real rates closely, and its band is narrow, as it takes the model as known. "
        "Its forecast of inflation was far too low in 2021 and 2022, so a survey is better."
    )
    forecast_record = (
        "Its record is poor. In 46 economies since 2000, it forecast the rate two years ahead no "
        "better than assuming no change, and outcomes fell outside the bands a little too often. "
        "It knows no lower bound on rates, and nothing of what the central bank has announced."
    )

    def table(self, settings: Settings) -> str:
        return RATES_TABLE

    def columns(self, settings: Settings) -> Mapping[str, Column]:
        return COLUMNS

    def reads_core(self, settings: Settings) -> bool:
        return settings.with_core

    def is_fixed(self, settings: Settings) -> bool:
        return settings.estimation == "fixed"

    def is_slow(self, settings: Settings) -> bool:
        return settings.estimation == "mode"

    def unused_settings(self, settings: Settings) -> list[str]:
        is_unused = settings.bounds and settings.estimation == "fixed"
        return ["`bounds` has no effect unless estimation is `mode`."] if is_unused else []

    def estimate(self, job: Job[Settings]) -> Estimate:
        return estimation.estimate(job)

    def source_in_words(self, result: Estimate) -> str:
        has_core = self.settings_of(result).with_core
        return (
            "from interest rates at home and abroad" if has_core else "from interest rates at home"
        )

    def is_unrefereed(self, result: Estimate) -> bool:
        return True

    def withheld(self, result: Estimate) -> pd.PeriodIndex:
        return pd.PeriodIndex(self.details_of(result).blank, freq="Q")

    def diagnose(self, result: Estimate, symptoms: Sequence[Finding]) -> Iterator[Finding]:
        return checks.findings(result, self.details_of(result), self.settings_of(result), symptoms)

    def filter_error(self, result: Estimate) -> float | None:
        return self.details_of(result).last_rstar_error

    def expectation_error(self, result: Estimate) -> float | None:
        return self.details_of(result).last_expectation_error

    def usual_changes(self, result: Estimate) -> Mapping[str, Sequence[float]]:
        """Halve and double the shocks to the world trend and to the spread."""
        names = ("sigma_w", "b_s")
        return {f"fix.{name}": halved_and_doubled(result.parameters[name]) for name in names}

    def hindsight(self, settings: Settings) -> str:
        if settings.estimation == "fixed":
            return "The packed parameters were fitted to the core's data up to 2019Q4."
        return super().hindsight(settings)

    def references(self, settings: Settings) -> Sequence[str]:
        return [references.DEL_NEGRO_2019]

    def charts(self, result: Estimate, economy: str) -> Mapping[str, Chart]:
        if "forecast" not in result.tables:
            return {}
        return {
            "forecast": fan_chart(result.tables["forecast"], result.data, economy, result.model)
        }


METHOD = TrendMethod()
