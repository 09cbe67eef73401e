"""What the model takes from the data before it filters them. For each economy, in this order:

1. A quarter is blank if the mean of its inflation and the three before it is beyond 30 percent.
2. The scale v_t of a series is the root of an exponentially weighted mean of its squared changes up
   to t, with a half-life of 12 changes. No change is taken across a gap.
3. A value that has no scale yet is blank.
4. The economy enters in its first quarter with both inflation and the short rate.

Nothing here looks ahead. With the result held fixed, the filter is linear in the data.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rstar.arrays import Array

Mask = NDArray[np.bool_]

INFLATION, INTEREST, YIELD = range(3)
HIGH_INFLATION = 30
HALF_LIFE = 12
SMALLEST_SCALES = np.array([0.5, 0.25, 0.25])


@dataclass(frozen=True)
class Panel:
    """The scales and blanks of all economies. The first economy is the one being estimated."""

    quarters: pd.PeriodIndex
    is_member: Mask  # (economies,)
    v: Array  # (T, economies, 3). It is zero until a series enters
    is_inflated: Mask  # (T, economies): blank by step 1

    @classmethod
    def of(cls, X: Array, quarters: pd.PeriodIndex, is_member: Sequence[bool]) -> "Panel":
        """X has three columns for each economy."""
        x = X.reshape(len(X), -1, 3)
        is_inflated = abs(past_year(x[..., INFLATION])) > HIGH_INFLATION
        x = np.where(is_inflated[..., None], np.nan, x)
        squares = pd.DataFrame(np.diff(x, axis=0, prepend=np.nan).reshape(X.shape) ** 2)
        means = squares.ewm(halflife=HALF_LIFE, ignore_na=True).mean().to_numpy()
        v = np.maximum(np.sqrt(means).reshape(x.shape), SMALLEST_SCALES)
        is_known = ~np.isnan(x + v)
        economy = np.logical_or.accumulate(is_known[..., INFLATION] & is_known[..., INTEREST])
        has_entered = np.logical_or.accumulate(is_known & economy[..., None])
        return cls(quarters, np.array(is_member), np.where(has_entered, v, 0), is_inflated)

    def during(self, first: pd.Period, length: int) -> "Panel":
        """Return the panel for other quarters. Later quarters keep the last scales."""
        rows = (first - self.quarters[0]).n + np.arange(length)
        nearest = rows.clip(0, len(self.quarters) - 1)
        return Panel(
            pd.period_range(first, periods=length, name="date"),
            self.is_member,
            self.v[nearest] * (rows >= 0)[:, None, None],
            self.is_inflated[nearest] & (rows == nearest)[:, None],
        )

    @property
    def has_entered(self) -> Mask:
        """Whether each economy has entered, by quarter and economy."""
        return self.v[..., INFLATION] > 0

    @property
    def is_read(self) -> Mask:
        """Whether the filter reads each cell of X."""
        return ((self.v > 0) & ~self.is_inflated[..., None]).reshape(len(self.v), -1)

    def observations(self, X: Array) -> Array:
        return np.where(self.is_read, X, np.nan)


def past_year(inflation: Array) -> Array:
    """Return the mean of each quarter and the three before it, over those that exist."""
    mean: Array = pd.DataFrame(inflation).rolling(4, min_periods=1).mean().to_numpy()
    return mean
