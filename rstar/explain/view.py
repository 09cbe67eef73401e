"""One quantity of an estimate, as a function of the data."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rstar.arrays import Array
from rstar.errors import InputError, nearest
from rstar.models.base.linear import INDICATOR_UNITS, LinearFilter, Side
from rstar.models.base.names import plain
from rstar.models.base.result import Estimate


@dataclass(frozen=True)
class View:
    linear: LinearFilter
    X: Array  # the data, in the filter's units
    rows: pd.PeriodIndex  # of X
    quantity: str
    side: Side
    reported: pd.Series  # the estimate's own path; NaN where the data do not determine it
    start: pd.Period  # of the estimate. The filter may begin earlier, on other economies' data

    @classmethod
    def of(cls, result: Estimate, quantity: str | None, side: Side) -> "View":
        linear = result.linear_filter
        if linear is None:
            raise InputError(f"{result.model} is not a linear filter, so it cannot be decomposed.")
        name = choose(result, quantity)
        reported = result.series[f"{name}_{side}"].reindex(result.data.index[linear.lags :])
        X = linear.observe(result.data)
        return cls(linear, X, result.data.index, name, side, reported, result.series.index[0])

    @property
    def quarters(self) -> pd.PeriodIndex:
        return self.rows[self.linear.lags :]

    @property
    def is_observed(self) -> NDArray[np.bool_]:
        """Which columns have any data."""
        return np.asarray(np.isfinite(self.X).any(axis=0))

    @property
    def is_economic(self) -> NDArray[np.bool_]:
        """Which columns have data and are not indicators, such as that of the pandemic."""
        units = [column.unit for column in self.linear.columns.values()]
        return self.is_observed & ~np.isin(units, INDICATOR_UNITS)

    @property
    def data(self) -> pd.DataFrame:
        """The economic columns over the sample, in the filter's units."""
        table = pd.DataFrame(self.X, self.rows, list(self.linear.columns))
        return table.loc[self.quarters, self.is_economic][self.start :]

    @property
    def own_data(self) -> pd.DataFrame:
        """`data` without the columns of a group, such as those of other economies."""
        return self.data[[name for name in self.data if not self.linear.columns[name].group]]

    def by_group(self, weights: pd.DataFrame) -> pd.DataFrame:
        """Return the weights, summed over a group's matching series, such as `us.x` and `ea.x`."""
        names = [
            f"{plain(name.rpartition('.')[2])} {column.group}" if column.group else name
            for name, column in self.linear.columns.items()
        ]
        return weights.T.groupby(names, sort=False).sum().T

    @property
    def unjudged(self) -> "View | None":
        """The same view without the user's judgement, or None if there is no judgement."""
        without_judgement = self.linear.unjudged()
        return replace(self, linear=without_judgement) if without_judgement else None

    def __call__(self, X: Array, first: pd.Period | None = None) -> Array:
        """Return the path for one data set, or for each of a batch."""
        batch = X if X.ndim == 3 else X[None]
        paths = self.linear.apply(batch, first or self.rows[0], self.side)[self.quantity]
        return paths if X.ndim == 3 else paths[0]


def choose(result: Estimate, quantity: str | None) -> str:
    """Return the quantity that was asked for, if the estimate has it, or else its headline."""
    if quantity is None:
        return result.headline_quantity
    if quantity in result.quantities:
        return quantity
    if f"{quantity}_two_sided" in result.series:
        raise InputError(f"These data cannot identify '{quantity}' in {result.model}.")
    raise InputError(
        f"{result.model} does not estimate '{quantity}'. {nearest(quantity, result.quantities)}"
    )


def choose_series(view: View, words: str) -> list[str]:
    """Return the columns that a list like "U,C" names: by name, in words, or as a whole part."""
    names = {plain(name).lower(): name for name in view.data} | {name: name for name in view.data}
    columns = list(view.linear.columns)
    chosen: list[str] = []
    for word in map(str.strip, words.split(",")):
        name = names.get(word) or names.get(word.lower())
        part = [columns[j] for j in view.linear.parts.get(word, ()) if view.is_economic[j]]
        if name is None and not part:
            raise InputError(f"The model has no data on '{word}'. {nearest(word, view.data)}")
        chosen += [name] if name else part
    return list(dict.fromkeys(chosen))


def one_at_a_time(base: Array, other: Array, parts: Iterable[list[int]]) -> Array:
    """Return a batch: `base`, and then `base` with each part's columns taken from `other`."""
    own = np.array([np.isin(range(base.shape[1]), part) for part in parts])[:, None, :]
    return np.concatenate([base[None], np.where(own, other, base)])
