"""Estimate one economy's r*, together with the core if the model has one."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.data import core
from rstar.errors import InputError
from rstar.models.base.draws import columns_by_quantity
from rstar.models.base.job import Job
from rstar.models.base.linear import SIDES
from rstar.models.base.names import in_spans
from rstar.models.base.observed_rates import real_rate
from rstar.models.base.residuals import RESIDUALS, residuals_table
from rstar.models.base.result import Details, Estimate, changes_table
from rstar.models.world_trend import mode
from rstar.models.world_trend.filter import TrendFilter
from rstar.models.world_trend.forecast import Forecast
from rstar.models.world_trend.panel import HIGH_INFLATION, INFLATION, YIELD, Mask, Panel
from rstar.models.world_trend.settings import PARAMETERS, Settings
from rstar.statespace.kalman import States

FEWEST_QUARTERS = 20


class TrendDetails(Details):
    core: dict[str, str]  # the last quarter that was read of each other member
    blank: list[str]  # the quarters of high inflation, which have no estimate
    last_yield: str | None  # the last quarter whose yield was read
    effect_of_yield: float | None = None  # on the last r*
    last_rstar_error: float | None
    last_expectation_error: float | None = None  # also in a run without bands
    # Of the next four quarters' inflation. `se_expected_inflation` is only that of its expectation.
    inflation_forecast_error: float | None = None
    log_posterior: float | None = None  # at the mode


def estimate(job: Job[Settings]) -> Estimate:
    settings = job.settings
    data = job.data
    X = data[[*core.SERIES, *(core.COLUMNS if settings.with_core else ())]].to_numpy(float)
    is_member = [False]
    if settings.with_core:
        is_member = [core.member_called(job.country) is not None, *(True for _ in core.MEMBERS)]
    panel = Panel.of(X, data.index, is_member)
    in_sample = panel.has_entered[:, 0] & (np.arange(len(X)) >= job.lags)
    is_blank = _is_withheld(panel, data["inflation"])
    if (count := (in_sample & ~is_blank).sum()) < FEWEST_QUARTERS:
        raise InputError(
            f"Only {count} quarters have inflation within {HIGH_INFLATION} percent and an interest "
            f"rate, and {job.model} needs {FEWEST_QUARTERS}."
        )

    theta = settings.values
    at_the_mode = {}
    standard_errors = {}
    if settings.estimation == "mode":
        cached = job.remember("mode", lambda: {"theta": mode.posterior_mode(settings, panel, X)})
        theta = dict(zip(PARAMETERS, cached["theta"].tolist(), strict=True))
        at_the_mode["log_posterior"] = mode.log_posterior(theta, panel, X, settings.fix)
        curvature = partial(mode.standard_errors, theta, settings, panel, X)
        se = job.remember("mode-errors", lambda: {"se": curvature()})["se"]
        standard_errors = pd.Series(se, PARAMETERS).dropna().to_dict()

    linear = TrendFilter.of(theta, panel, settings.judgement)
    states = linear.states(X, data.index[0])
    series = _series(linear, states, data.index, with_bands=job.draws != 0)
    series["real_rate"] = real_rate(data)
    series.loc[is_blank] = np.nan

    tables = {}
    forecast_error = None
    if not is_blank[-1]:
        forecast = Forecast.of(linear.model, *linear.last_state(X, data.index[0]))
        tables["forecast"] = forecast.table(X[:, INFLATION], data.index[-1])
        forecast_error = forecast.next_years_inflation_error()
        if job.draws != 0:
            variances = linear.rstar_change_variances(X, data.index[0], states)
            tables |= changes_table(series["rstar_two_sided"].where(in_sample), variances)

    unjudged = linear.unjudged()
    unjudged_states = unjudged.states(X, data.index[0]) if unjudged else states
    errors = unjudged_states.innovations[in_sample], unjudged_states.innovation_variance[in_sample]
    tables[RESIDUALS] = residuals_table(*errors, data.index[in_sample], core.SERIES)
    last_read = _last_quarters(panel, X)
    last_yield = last_read[0][YIELD]
    effect_of_yield = None
    if last_yield and not is_blank[-1]:
        effect_of_yield = _effect_of_yield(unjudged or linear, unjudged_states, X)
    last_errors = dict(
        zip(linear.names, (states.smoothed_variance[-1] ** 0.5).tolist(), strict=True)
    )
    details = TrendDetails(
        core={
            member: str(min(inflation, interest))
            for member, (inflation, interest, _) in zip(core.MEMBERS, last_read[1:], strict=False)
            if inflation and interest
        },
        blank=list(map(str, data.index[in_sample & is_blank])),
        last_yield=last_yield,
        effect_of_yield=effect_of_yield,
        last_rstar_error=None if is_blank[-1] else last_errors["rstar"],
        last_expectation_error=None if is_blank[-1] else last_errors["expected_inflation"],
        inflation_forecast_error=forecast_error,
        **at_the_mode,
    )
    return Estimate(
        series=series[in_sample],
        data=data,
        parameters=theta,
        standard_errors=standard_errors,
        log_likelihood=float(unjudged_states.log_likelihoods.sum()),
        notes=tuple(_notes(settings, details, data.index[job.lags], data.index[in_sample][0])),
        tables=tables,
        typed_details=details,
        linear_filter=linear,
    )


def _is_withheld(panel: Panel, inflation: pd.Series) -> Mask:
    """Return the quarters of high inflation. Only a new value of inflation can end a spell."""
    is_high = pd.Series(panel.is_inflated[:, 0], inflation.index, float)
    return np.asarray(is_high.where(inflation.notna() | (is_high == 1)).ffill() == 1)


def _series(
    linear: TrendFilter, states: States, quarters: pd.PeriodIndex, with_bands: bool
) -> pd.DataFrame:
    paths = {
        f"{{}}_{side}": x @ linear.W.T
        for side, x in zip(SIDES, (states.filtered, states.smoothed), strict=True)
    }
    if with_bands:
        paths["se_{}"] = np.sqrt(states.smoothed_variance)
    return pd.DataFrame(columns_by_quantity(linear.names, paths), quarters)


def _effect_of_yield(linear: TrendFilter, states: States, X: Array) -> float:
    """Return how much the economy's own yield moves the last r*. `states` are those of X."""
    without = X.copy()
    without[:, YIELD] = np.nan
    last_state, _ = linear.last_state(without, linear.panel.quarters[0])
    return float(linear.W[0] @ (states.filtered[-1] - last_state))


def _last_quarters(panel: Panel, X: Array) -> list[list[str | None]]:
    """Return the last quarter that the filter reads of each economy's three series."""
    is_known = ~np.isnan(panel.observations(X))
    lasts = [str(panel.quarters[each][-1]) if each.any() else None for each in is_known.T]
    return [lasts[j : j + 3] for j in range(0, len(lasts), 3)]


def _notes(
    settings: Settings, details: TrendDetails, start: pd.Period, first: pd.Period
) -> Iterator[str]:
    if settings.estimation == "mode":
        where = "the core" if settings.with_core else "this economy alone"
        yield f"The parameters are the posterior mode on {where}."
    else:
        yield "The parameters are fixed, and the bands take them and the model as known."
    if details.core:
        by_quarter: dict[str, list[str]] = {}
        for member, quarter in details.core.items():
            by_quarter.setdefault(quarter, []).append(member)
        ends = (
            f"{', '.join(by_quarter[end])} to {end}" for end in sorted(by_quarter, reverse=True)
        )
        yield f"The core has {'; '.join(ends)}."
    if first > start:
        yield f"There is no estimate before {first}, when inflation and the rate are first usable."
    if details.blank:
        spans = in_spans(pd.PeriodIndex(details.blank, freq="Q"))
        yield f"It leaves out {spans}, when inflation was beyond {HIGH_INFLATION} percent."
