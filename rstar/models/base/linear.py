"""With its parameters held fixed, a method is a linear filter of the data (Andrle 2013).

Contributions, weights, gains and news are written once, against this class.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rstar.arrays import Array, Complex
from rstar.data import standard

Side = Literal["one_sided", "two_sided"]
SIDES: tuple[Side, Side] = ("one_sided", "two_sided")
Unit = Literal["log", "logged", "level", "inflation", "rate", "stringency", "indicator", "other"]
INDICATOR_UNITS = ("stringency", "indicator")  # of columns that are not economic series


@dataclass(frozen=True)
class Column:
    """One series that a method reads."""

    unit: Unit
    lags: int = 0  # quarters needed before the sample starts
    optional: bool = False  # the column may have missing values, or be absent
    ragged: bool = False  # required, but may have holes and end before the others
    sparse: bool = False  # blanks anywhere are normal, so they neither limit the sample nor warn
    keeps_history: bool = False  # its values before the lags are read too, unless a start is given
    is_added: bool = False  # by the user, to a model that runs without it
    group: str | None = None  # `news` gives all the columns of a group as one cause
    # A standard series to read where the table lacks this exact column, before any other route.
    preferred: str | None = field(default=None, compare=False)
    # How to derive the column from a standard series. By default its name is looked up among them.
    derivation: standard.Derivation | None = field(default=None, compare=False)

    @property
    def has_base(self) -> bool:
        """Whether the column's level has an arbitrary base, as GDP and price indices do."""
        return self.unit in ("log", "logged", "level")


def lags_of(columns: Mapping[str, Column]) -> int:
    """Return the number of rows that these columns need before the sample."""
    return max(column.lags for column in columns.values())


def routes_to(columns: Mapping[str, Column]) -> dict[str, list[standard.Route]]:
    """Return the ways in which each column may be found in a table."""
    return {
        name: [
            replace(route, is_optional=column.optional or column.unit in INDICATOR_UNITS)
            for route in standard.routes(name, column.derivation, column.preferred)
        ]
        for name, column in columns.items()
    }


class LinearFilter(ABC):
    """A method at fixed parameters. X is a batch of data sets, as (batch, quarters, columns).

    Its rows run from the first lag on.
    """

    columns: Mapping[str, Column]
    forecast_note: str  # what `forecast` assumes, for the user
    exogenous: Collection[str] = ()  # the columns that the model takes as given
    allows_missing: bool = False  # in any column
    # True if the reported estimate is a posterior median, and this filter gives the mean instead.
    stands_for_a_median: bool = False

    @abstractmethod
    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        """Return each quantity over the sample, (batch, T): linear in X, plus a constant.

        `first` is the date of X's first row.
        """

    @abstractmethod
    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        """Return X with the model's forecast appended, which is linear in X too."""

    def weights(
        self, X: Array, first: pd.Period, side: Side, quantity: str, t: int
    ) -> Array | None:
        """Return the weight of each cell of one data set in the estimate for the sample's t.

        Only a filter without judgement is asked. If it returns None, the caller tries each cell in
        turn, in a time that grows with the square of the sample.
        """
        return None

    def fill(self, X: Array, first: pd.Period) -> Array:
        """Return one data set with each missing value replaced by what the others imply."""
        return X

    def settle(self, X: Array, blank: NDArray[np.bool_]) -> Array:
        """Return one data set with its blank exogenous cells set by rule from the other cells.

        `blank` covers the last rows, which hold the forecast. By default they are left unchanged.
        """
        return X

    def misfit(self, X: Array, first: pd.Period, horizon: int) -> Array:
        """Return residuals, linear in X, whose squares measure how unlikely X's last rows are.

        `--what-if` fills blanks by making them small. By default they are the errors of `forecast`
        one quarter ahead.
        """
        rows = range(X.shape[1] - horizon, X.shape[1])
        errors = [X[:, t] - self.forecast(X[:, :t], first, 1)[:, -1] for t in rows]
        return np.nan_to_num(np.hstack(errors))

    def ignoring(self, directions: Array) -> "LinearFilter":
        """Return the filter for data that are known only up to multiples of these data sets.

        A filter that cannot do without such values returns itself, and reads them as they are.
        """
        return self

    def unjudged(self) -> "LinearFilter | None":
        """Return the same filter without the user's judgement, if it has any."""
        return None

    def undetermined(self, data: pd.DataFrame) -> pd.DataFrame:
        """Return, for the columns of `series`, the quarters that the data do not determine."""
        return pd.DataFrame()

    def last_error(self, data: pd.DataFrame, quantity: str) -> float | None:
        """Return the standard error of a quantity's last value, if the filter has one."""
        return None

    def error_variances(self, X: Array, first: pd.Period, quantity: str) -> Array | None:
        """Return the variance of a two-sided estimate in each quarter, if its model gives one."""
        return None

    def spectral_density(self, quantity: str, omega: Array) -> Complex | None:
        """Return the joint spectral density of a quantity and the columns, if the model has one.

        There is one square matrix for each frequency.
        """
        return None

    def baseline(self, length: int) -> Array:
        """Return the neutral data set from which contributions are measured."""
        return np.zeros((length, len(self.columns)))

    @property
    def sources(self) -> Mapping[str, list[int]]:
        """The positions of the columns: by group, or by name for one that has no group."""
        sources: dict[str, list[int]] = {}
        for j, (name, column) in enumerate(self.columns.items()):
            sources.setdefault(column.group or name, []).append(j)
        return sources

    @property
    def parts(self) -> Mapping[str, list[int]]:
        """The columns behind each contribution."""
        return self.sources

    @property
    def lags(self) -> int:
        return lags_of(self.columns)

    def observe(self, data: pd.DataFrame) -> Array:
        return observe(data, self.columns)

    def series(self, data: pd.DataFrame) -> pd.DataFrame:
        """Return every quantity, one- and two-sided."""
        X = self.observe(data)[None]
        paths = {
            f"{name}_{side}": path[0]
            for side in SIDES
            for name, path in self.apply(X, data.index[0], side).items()
        }
        return pd.DataFrame(paths, index=data.index[self.lags :])


def through_lags(terms: Callable[[Array], Array], X: Array, lags: int) -> Array:
    """Return each cell's weight in a sum of linear terms, one for each quarter of the sample.

    A term reads its own row and the `lags` rows before it. Impulses that are further apart than
    that never reach the same term, so a few data sets are enough to try every cell.
    """
    zero = 0 * X
    at_zero = terms(zero)
    quarters = np.arange(len(at_zero))
    weights = np.zeros(X.shape)
    for column, phase in product(range(X.shape[1]), range(lags + 1)):
        impulses = zero.copy()
        impulses[phase :: lags + 1, column] += 1
        rows_met = quarters + (phase - quarters) % (lags + 1)
        np.add.at(weights[:, column], rows_met, terms(impulses) - at_zero)
    return weights


def observe(data: pd.DataFrame, columns: Mapping[str, Column]) -> Array:
    """Return a table in the filter's units, with zero in the early rows that a column can skip."""
    X = data[list(columns)].to_numpy(float, copy=True)
    rows = np.arange(len(X))[:, None]
    unused = rows < [lags_of(columns) - column.lags for column in columns.values()]
    return np.where(unused, 0, in_filter_units(np.where(unused, 1, X), columns))


def in_filter_units(values: Array, columns: Mapping[str, Column]) -> Array:
    """Return a table's values in the units in which filters are linear: percent, or 100 x log."""
    X = values.copy()
    for j, column in enumerate(columns.values()):
        if column.unit == "level":
            X[:, j] = 100 * np.log(X[:, j])
        elif column.unit == "log":
            X[:, j] *= 100
    return X


def in_table_units(X: Array, columns: Mapping[str, Column]) -> Array:
    """Convert values from the filter's units back to the table's: levels and natural logs."""
    values = X.copy()
    for j, column in enumerate(columns.values()):
        if column.unit == "level":
            values[:, j] = np.exp(X[:, j] / 100)
        elif column.unit == "log":
            values[:, j] /= 100
    return values


def output_column(columns: Mapping[str, Column]) -> int | None:
    """Return the position of the column that holds the level of output, if one does."""
    for j, (name, column) in enumerate(columns.items()):
        series = standard.STANDARD.get(column.derivation.series if column.derivation else name)
        if series and series.is_output and column.has_base:
            return j
    return None
