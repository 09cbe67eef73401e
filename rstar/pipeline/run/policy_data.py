"""Find out how a table's rate is quoted, and read the user's own forecast of inflation."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from rstar.data import standard
from rstar.data.files.names import key
from rstar.data.inputs import NoColumnsError
from rstar.data.policy import FORECAST, PolicyData
from rstar.data.reading.matching import Routes
from rstar.data.reading.record import Input
from rstar.errors import InputError
from rstar.pipeline.config.economy import Economy
from rstar.provenance import hash_of
from rstar.rerun import Rerun

FARTHEST = 30  # points between a forecast and inflation, in a typical quarter
LEAP = 3  # points, at least, from the forecast before and further away from inflation
COMPOUNDING = 0.5  # points, which a rate of about 9 percent gains
UNUSED = "forecast-unused"
_REMEDY = "Correct that column, or remove it."


def is_compounded(source: Input, economy: Economy) -> bool:
    """Whether `interest` was made by compounding a rate that is quoted on a 360-day basis.

    A user's own `interest` is taken to be as quoted, unless the table is laid out like Holston,
    Laubach and Williams' and the rate is never a round number.
    """
    if (as_read := source.as_read.get("interest")) is None:
        return False
    if source.is_prepared:
        recipe = economy.series.get("interest")
        is_nyfeds = any(origin["provider"] == "nyfed" for origin in source.origins)
        return is_nyfeds or bool(recipe and any(step.rate_365 for step in recipe.steps))
    if "rate_365" in as_read.route.steps:
        return True
    twentieths = 20 * as_read.values[as_read.values != 0]
    is_hlw_format = {key("covid.ind"), key("COVID dummy")} & {*map(key, source.headers)}
    return bool(is_hlw_format) and not np.isclose(twentieths, twentieths.round(), 0, 1e-9).any()


def policy_data(source: Input, compounded: bool, read: Callable[[Routes], Input]) -> PolicyData:
    """Return a table's policy data. A forecast that cannot be used gives a finding instead."""
    forecast = pd.Series(dtype=float)
    likely = [each for each in source.searched_headers if key(FORECAST) in key(each)]
    if likely or FORECAST in source.choices.columns:
        try:
            values = read({FORECAST: standard.routes(FORECAST)}).table[FORECAST].dropna()
            if not isinstance(values.index, pd.PeriodIndex):
                raise InputError("It needs a column of dates.")
            forecast = values
        except NoColumnsError:
            header = likely[0] if likely else source.choices.columns[FORECAST]
            rerun = Rerun(options={"columns": {**source.choices.columns, FORECAST: header}})
            sentence = f"'{header}' is not read as the forecast of inflation."
            source.warn(UNUSED, sentence, "If it is that, name it", rerun)
        except InputError as error:
            source.warn(UNUSED, f"'{FORECAST}' is not used. {str(error).splitlines()[0]}", _REMEDY)
    return PolicyData(is_compounded=compounded).with_forecast(forecast)


def with_compounding_checked(sample: Input) -> Input:
    """Add a finding if compounding has raised the rate enough, over ten years, to move r*."""
    read = sample.as_read.get("interest")
    if read is None or read.route.steps != ("rate_365",):
        return sample
    if not (sample.table["interest"] - read.values).dropna().iloc[-40:].mean() >= COMPOUNDING:
        return sample
    sample = replace(sample, findings=[*sample.findings])
    sample.warn(
        "compounded",
        f"{read.values.name} is taken as a 360-day rate and compounded. It is so high that this "
        f"raises it, and so r*, by {COMPOUNDING} points or more.",
        "If it is compounded over a year already, as Brazil's is, name the column 'interest'.",
    )
    return sample


def with_forecast_checked(sample: Input) -> Input:
    """Keep the user's usable forecasts within the sample. Later values do not affect the check.

    A change in them is a change in the inputs.
    """
    if not sample.policy.inflation_forecast:
        return sample
    sample = replace(sample, findings=[*sample.findings])
    forecast = sample.policy.forecast[sample.table.index[0] : sample.table.index[-1]]
    if forecast.empty:
        remedy = "Put each forecast in the row of the quarter in which it was made."
        sample.warn(UNUSED, f"'{FORECAST}' has no value within the sample.", remedy)
    elif "inflation" in sample.table:
        forecast = _plausible_forecasts(forecast, sample)
    policy = sample.policy.with_forecast(forecast)
    inputs = {FORECAST: hash_of(policy.inflation_forecast)} if len(forecast) else {}
    return replace(sample, policy=policy, depends_on=sample.depends_on | inputs)


def _plausible_forecasts(forecast: pd.Series, source: Input) -> pd.Series:
    inflation = source.table["inflation"].rolling(4).mean().reindex(forecast.index).ffill()
    distance = (forecast - inflation).abs()
    if forecast.abs().max() < 0.1 * inflation.abs().median() or distance.median() > FARTHEST:
        why = f"It is near {forecast.median():.3g}, and must be in percent a year."
        source.warn(UNUSED, f"'{FORECAST}' is not used. {why}", _REMEDY)
        return forecast.iloc[:0]

    before = forecast.shift()
    leaps = (forecast - before).abs() > np.maximum(LEAP, 0.75 * before.abs())
    is_slip = leaps & (distance - (before - inflation).abs() > LEAP)
    for quarter, value in forecast[is_slip].items():
        sentence = f"'{FORECAST}' leaps from {before[quarter]:g} to {value:g} in {quarter}."
        source.warn(UNUSED, f"{sentence} That value is not used.", _REMEDY)
    return forecast[~is_slip]
