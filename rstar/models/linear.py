"""With its parameters held fixed, a method is a linear filter of the data (Andrle 2013).

Contributions, weights, gains and news are written once, against this class.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.data import standard

Side = Literal["one_sided", "two_sided"]
SIDES: tuple[Side, Side] = ("one_sided", "two_sided")
Unit = Literal["log", "logged", "level", "inflation", "rate", "stringency", "indicator", "other"]


@dataclass(frozen=True)
class Column:
    """One series that a method reads."""

    unit: Unit
    lags: int = 0  # quarters needed before the sample starts
    optional: bool = False  # it may have missing values
    # How to make it from a standard series. By default its name is looked up among them.
    derivation: standard.Derivation | None = field(default=None, compare=False)

    @property
    def has_base(self) -> bool:
        """Whether its level is an arbitrary unit, as GDP's or a price index's is."""
        return self.unit in ("log", "logged", "level")


def lags_of(columns: Mapping[str, Column]) -> int:
    """Return the number of rows that these columns need before the sample."""
    return max(column.lags for column in columns.values())


def routes_to(columns: Mapping[str, Column]) -> dict[str, list[standard.Route]]:
    """Return the ways in which each column may be found in a table."""
    return {name: standard.routes(name, column.derivation) for name, column in columns.items()}


class LinearFilter(ABC):
    """X is a batch of data sets: (batch, quarters, columns), from the first lag on."""

    columns: Mapping[str, Column]
    forecast_note: str  # what `forecast` assumes, for the user
    # The estimate is a posterior median, which is not linear in the data, and this is the mean.
    stands_for_a_median: bool = False

    @abstractmethod
    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        """Each quantity over the sample, (batch, T): linear in X, plus a constant.

        `first` is the date of X's first row.
        """

    @abstractmethod
    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        """X with the model's forecast appended; linear in X too."""

    def fill(self, X: Array, first: pd.Period) -> Array:
        """Return one data set with each missing value replaced by what the others imply."""
        return X

    def complete(self, X: Array, first: pd.Period, assumed: Array) -> Array:
        """One data set with one more quarter: the assumed values, and the forecast for NaN."""
        longer = self.forecast(X[None], first, 1)[0]
        longer[-1] = np.where(np.isnan(assumed), longer[-1], assumed)
        return longer

    def unjudged(self) -> "LinearFilter | None":
        """The same filter without the user's judgement, if it has any."""
        return None

    def undetermined(self, data: pd.DataFrame) -> pd.DataFrame:
        """Return, for the columns of `series`, the quarters in which the data tell nothing."""
        return pd.DataFrame()

    def baseline(self, length: int) -> Array:
        """The data that say nothing, from which contributions are measured."""
        return np.zeros((length, len(self.columns)))

    @property
    def lags(self) -> int:
        return lags_of(self.columns)

    def observe(self, data: pd.DataFrame) -> Array:
        return observe(data, self.columns)

    def series(self, data: pd.DataFrame) -> pd.DataFrame:
        """Every quantity, one- and two-sided."""
        X = self.observe(data)[None]
        paths = {
            f"{name}_{side}": path[0]
            for side in SIDES
            for name, path in self.apply(X, data.index[0], side).items()
        }
        return pd.DataFrame(paths, index=data.index[self.lags :])


def observe(data: pd.DataFrame, columns: Mapping[str, Column]) -> Array:
    """The data in the units in which filters are linear: percent, or 100 x log."""
    X = data[list(columns)].to_numpy(float, copy=True)
    lags = lags_of(columns)
    for j, column in enumerate(columns.values()):
        unused = lags - column.lags
        if column.unit in ("log", "level"):
            X[unused:, j] = 100 * (
                np.log(X[unused:, j]) if column.unit == "level" else X[unused:, j]
            )
        X[:unused, j] = 0
    return X
