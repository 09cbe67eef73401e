"""Policy data that no model estimates from: how the rate is quoted, and an inflation forecast."""

import pandas as pd
from pydantic import Field

from rstar.schema import Quarter, Section

FORECAST = "inflation_forecast"  # of the next four quarters, made in the row's quarter


class PolicyData(Section):
    """A table's policy data, as stored in run.json."""

    # Whether `interest` is a 360-day rate that has been compounded. None if that is not known.
    is_compounded: bool | None = None
    inflation_forecast: dict[Quarter, float] = Field(default_factory=dict)

    @property
    def forecast(self) -> pd.Series:
        quarters = pd.PeriodIndex(list(self.inflation_forecast), freq="Q")
        return pd.Series(list(self.inflation_forecast.values()), quarters, float)

    def with_forecast(self, forecast: pd.Series) -> "PolicyData":
        by_quarter = {str(quarter): float(value) for quarter, value in forecast.items()}
        return self.model_copy(update={FORECAST: by_quarter})
