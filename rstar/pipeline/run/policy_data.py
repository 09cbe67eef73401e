"""Find out how a table's rate is quoted, and read the user's own forecast of inflation."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from rstar.data import standard
from rstar.data.files.names import key
from rstar.data.policy import FORECAST, PolicyData
from rstar.data.reading.matching import Routes
from rstar.data.reading.record import Input
from rstar.errors import InputError
from rstar.pipeline.config.economy import Economy

FARTHEST = 30  # points between a forecast and inflation, in a typical quarter


def is_compounded(source: Input, economy: Economy) -> bool:
    """Whether `interest` was made by compounding a rate that is quoted on a 360-day basis.

    A user's own `interest` is taken to be as quoted, unless the table is laid out like Holston,
    Laubach and Williams' and the rate is never a round number.
    """
    if (found := source.as_read.get("interest")) is None:
        return False
    if source.is_prepared:
        recipe = economy.series.get("interest")
        is_nyfeds = any(origin["provider"] == "nyfed" for origin in source.origins)
        return is_nyfeds or bool(recipe and any(step.rate_365 for step in recipe.steps))
    if "rate_365" in found.route.steps:
        return True
    twentieths = 20 * found.values[found.values != 0]
    is_hlws = {key("covid.ind"), key("COVID dummy")} & {*map(key, source.headers)}
    return bool(is_hlws) and not np.isclose(twentieths, twentieths.round(), 0, 1e-9).any()


def policy_data(source: Input, compounded: bool, read: Callable[[Routes], Input]) -> PolicyData:
    """Return a table's policy data. A forecast that cannot be used gives a finding instead."""
    forecast = pd.Series(dtype=float)
    if FORECAST in source.choices.columns or key(FORECAST) in map(key, source.headers):
        try:
            forecast = _checked(read({FORECAST: standard.routes(FORECAST)}), source.table)
        except InputError as error:
            sentence = f"'{FORECAST}' is not used. {str(error).splitlines()[0]}"
            source.warn("forecast-unused", sentence, "Correct that column, or remove it.")
    by_quarter = {str(quarter): value for quarter, value in forecast.items()}
    return PolicyData(is_compounded=compounded, inflation_forecast=by_quarter)


def _checked(found: Input, table: pd.DataFrame) -> pd.Series:
    forecast = found.table[FORECAST].dropna()
    if not isinstance(forecast.index, pd.PeriodIndex):
        raise InputError("It needs a column of dates.")
    if "inflation" in table:
        inflation = table["inflation"].rolling(4).mean().reindex(forecast.index)
        is_fraction = forecast.abs().max() < 0.1 * inflation.abs().median()
        if is_fraction or (forecast - inflation).abs().median() > FARTHEST:
            raise InputError(f"It is near {forecast.median():.3g}, and must be in percent a year.")
    return forecast
