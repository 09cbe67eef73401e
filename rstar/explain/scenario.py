"""Continue an estimate's data by assumed quarters, without passing a forecast off as data.

The user gives some values and leaves the rest blank. A blank is treated in the first way that fits:

    settled   The model takes the series as given, so a rule sets it: the rate is unchanged.
    missing   The filter can do without it, so it stays missing.
    filled    It takes the value that the model finds likeliest, given all that is assumed.

A filled value is the one at which the filter's own misfit is least, so it adds nothing to what the
given values imply: the estimate is the same as if it were missing. A filter that allows missing
values needs one only for the level of output before a given rate of growth, and then takes that
level as unknown (`LinearFilter.ignoring`).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rstar.arrays import Array
from rstar.models.base.linear import LinearFilter

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Scenario:
    """The masks have a row for each assumed quarter and a column for each series."""

    linear: LinearFilter
    first: pd.Period
    with_forecast: Array  # all the data, with the plain forecast in the missing and filled cells
    given: Mask
    missing: Mask
    filled: Mask
    directions: Array  # for each filled cell, how all the data move when it rises by one

    @property
    def unfilled(self) -> Array:
        """The data before the filled cells respond to what is assumed."""
        X = self.with_forecast.copy()
        X[-len(self.missing) :][self.missing] = np.nan
        return X

    @property
    def X(self) -> Array:
        return self.respond(self.unfilled[None])[0]

    def respond(self, X: Array) -> Array:
        """Return a batch of data sets with the filled cells moved to their likeliest values."""
        if not len(self.directions):
            return X
        horizon = len(self.filled)
        base = self.unfilled
        moved = np.concatenate([base[None], base + self.directions])
        at_base, *when_moved = self.linear.misfit(moved, self.first, horizon)
        slopes = np.array(when_moved) - at_base
        steps = -self.linear.misfit(X, self.first, horizon) @ np.linalg.pinv(slopes)
        return X + np.tensordot(steps, self.directions, 1)


def continue_data(
    linear: LinearFilter,
    X: Array,
    first: pd.Period,
    assumed: Array,
    output: int | None,
    growth: Array,
) -> Scenario:
    """Return X continued by the assumed rows, which are NaN where the user left them blank.

    `growth` is each quarter's rise in the column `output`, and is used where its level is blank.
    """
    T = len(X)
    forecast = linear.forecast(X[None], first, len(assumed))[0]
    by_growth = np.zeros(assumed.shape, bool)
    if output is not None:
        by_growth[:, output] = np.isnan(assumed[:, output]) & ~np.isnan(growth)
    blank = np.isnan(assumed) & ~by_growth
    unsettled = blank & [name not in linear.exogenous for name in linear.columns]
    precedes_growth = np.roll(by_growth, -1, axis=0)
    precedes_growth[-1] = False
    filled = unsettled & precedes_growth if linear.allows_missing else unsettled

    def data_with(rise: Array) -> Array:
        """Return all the data, with the forecast plus `rise` in the blanks."""
        longer = forecast.copy()
        longer[T:] = np.where(np.isnan(assumed), forecast[T:] + rise, assumed)
        for t, j in np.argwhere(by_growth):
            longer[T + t, j] = longer[T + t - 1, j] + growth[t]
        return linear.settle(longer, blank)

    with_forecast = data_with(np.zeros(assumed.shape))
    impulses = np.eye(assumed.size)[filled.ravel()].reshape(-1, *assumed.shape)
    directions = np.nan_to_num([data_with(impulse) - with_forecast for impulse in impulses])
    return Scenario(linear, first, with_forecast, ~blank, unsettled & ~filled, filled, directions)
