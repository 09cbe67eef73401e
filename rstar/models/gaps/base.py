"""What the simpler gap methods share."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.inference.trends import one_sided_cycles, smoothness, two_sided_cycles
from rstar.models.job import Job
from rstar.models.judgement import Judgement
from rstar.models.linear import Column, LinearFilter, Side
from rstar.models.method import Method
from rstar.models.result import Estimate
from rstar.models.settings import MethodSettings
from rstar.models.state_filter import StateFilter
from rstar.statespace.kalman import StateSpace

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


def local_trend(
    order: int, smoothing: float, judgement: Judgement, drift: bool = True
) -> StateFilter:
    """A white-noise gap, and a trend whose level (order 1) or growth (order 2) takes the shocks."""
    gap, ystar, growth = np.eye(3)  # the state
    model = StateSpace(
        Z=np.array([gap + ystar]),
        R=np.zeros((1, 1)),
        F=np.array([0 * gap, ystar + growth, growth]),
        Q=np.diag(gap + (ystar if order == 1 else growth) / smoothing),
        x0=np.zeros(3),
        P0=np.zeros((3, 3)),
    )
    unknown, W = np.array([ystar, growth] if drift else [ystar]).T, np.array([gap, ystar])
    return StateFilter(GDP, model, unknown, ["gap", "ystar"], W, judgement=judgement)


def calibrated(
    settings: type[MethodSettings],
    make: Callable[[Any], LinearFilter],
    columns: Mapping[str, Column] = GDP,
) -> Method:
    """A method with nothing to estimate: its settings are its parameters."""

    def estimate(job: Job[MethodSettings]) -> Estimate:
        data, chosen = job.data, job.settings
        linear = make(chosen)
        parameters = {name: value for name, value in chosen if isinstance(value, float)}
        return Estimate(linear.series(data), data, parameters, linear_filter=linear)

    return Method(settings, lambda _: "macro", 8, lambda _: columns, estimate)
