"""What the simpler gap methods share."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from rstar.arrays import Array
from rstar.inference.trends import one_sided_cycles, smoothness, two_sided_cycles
from rstar.models.linear import Column, LinearFilter, Side
from rstar.models.method import Method, Options
from rstar.models.result import Estimate
from rstar.schema import Section

GDP = {"real_gdp": Column("level")}


class GapFilter(LinearFilter):
    """Output is the first column."""

    columns: Mapping[str, Column] = GDP

    @abstractmethod
    def gap(self, X: Array, side: Side) -> Array: ...

    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        gap = self.gap(X, side)
        return {"gap": gap, "ystar": X[:, self.lags :, 0] - gap}


def hp_cycle(y: Array, smoothing: float, side: Side) -> Array:
    penalties = [smoothness(2, [smoothing**0.5])]
    if side == "one_sided":
        return one_sided_cycles(y[..., None], penalties)[..., 0, 0]
    return two_sided_cycles(y[..., None], penalties)[..., 0]


def calibrated(
    settings: type[Section],
    make: Callable[[Any], LinearFilter],
    columns: Mapping[str, Column] = GDP,
) -> Method:
    """A method with nothing to estimate: its settings are its parameters."""

    def estimate(data: pd.DataFrame, chosen: Section, options: Options) -> Estimate:
        linear = make(chosen)
        parameters = {name: value for name, value in chosen if isinstance(value, float)}
        return Estimate(linear.series(data), data, parameters, _filter=linear)

    return Method(settings, lambda _: "macro", 8, lambda _: columns, estimate)
