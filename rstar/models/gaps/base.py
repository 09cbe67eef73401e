"""What the simpler gap methods share."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.models.base.job import Job
from rstar.models.base.judgement import Judgement
from rstar.models.base.linear import Column, LinearFilter, Side
from rstar.models.base.method import Method, halved_and_doubled
from rstar.models.base.residuals import RESIDUALS
from rstar.models.base.result import Details, Estimate
from rstar.models.base.settings import MethodSettings
from rstar.models.base.state_filter import StateFilter
from rstar.statespace.kalman import StateSpace

GDP = {"real_gdp": Column("level")}


class GapFilter(LinearFilter):
    """A filter that splits output, which is its first column, into a gap and potential output."""

    columns: Mapping[str, Column] = GDP

    @abstractmethod
    def gap(self, X: Array, side: Side) -> Array: ...

    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        gap = self.gap(X, side)
        return {"gap": gap, "ystar": X[:, self.lags :, 0] - gap}

    def gap_weights(self, rows: int, t: int, one_sided: bool) -> Array | None:
        """Return `weights` for the gap, if there is a quick way to them."""
        return None

    def weights(
        self, X: Array, first: pd.Period, side: Side, quantity: str, t: int
    ) -> Array | None:
        in_gap = self.gap_weights(len(X), t, side == "one_sided")
        if in_gap is None or quantity == "gap":
            return in_gap
        in_output = np.zeros(X.shape)
        in_output[self.lags + t, 0] = 1
        return in_output - in_gap


def local_trend(
    order: int, smoothing: float, judgement: Judgement, drift: bool = True
) -> StateFilter:
    """Return a white-noise gap around a trend with shocks to its level (order 1) or growth (2)."""
    gap, ystar, growth = np.eye(3)  # the state
    model = StateSpace(
        Z=np.array([gap + ystar]),
        R=np.zeros((1, 1)),
        F=np.array([0 * gap, ystar + growth, growth]),
        Q=np.diag(gap + (ystar if order == 1 else growth) / smoothing),
        x0=np.zeros(3),
        P0=np.zeros((3, 3)),
    )
    unknown = np.array([ystar, growth] if drift else [ystar]).T
    W = np.array([gap, ystar])
    names = ["gap", "ystar"]
    return StateFilter(GDP, model, unknown, names, W, judgement=judgement, describes_data=False)


class CalibratedMethod(Method[Any, Details]):
    """A method with nothing to estimate: its settings are its parameters."""

    details = Details
    min_quarters = 8

    def __init__(
        self,
        settings: type[MethodSettings],
        make_filter: Callable[[Any], LinearFilter],
        name: str,
        reference: str,
        columns: Mapping[str, Column] = GDP,
    ) -> None:
        self._name = name
        self._reference = reference
        self.settings = settings
        self._make_filter = make_filter
        self._columns = columns

    def source_in_words(self, result: Estimate) -> str:
        return f"from {self._name}"

    def usual_changes(self, result: Estimate) -> dict[str, list[float]]:
        """Halve and double each setting that says how smooth the trend is."""
        return {
            name: halved_and_doubled(value)
            for name, value in result.parameters.items()
            if name.startswith(("smoothing", "sigma", "longest"))
        }

    def references(self, settings: MethodSettings) -> list[str]:
        return [self._reference]

    def columns(self, settings: MethodSettings) -> Mapping[str, Column]:
        return self._columns

    def estimate(self, job: Job[MethodSettings]) -> Estimate:
        linear = self._make_filter(job.settings)
        parameters = {name: value for name, value in job.settings if isinstance(value, float)}
        tables = {}
        if isinstance(linear, StateFilter) and linear.describes_data:
            tables[RESIDUALS] = linear.residuals(job.data)
        series = linear.series(job.data)
        return Estimate(series, job.data, parameters, tables=tables, linear_filter=linear)
