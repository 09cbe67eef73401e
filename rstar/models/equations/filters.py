"""A solved model as a linear filter: at one value of its parameters, or as a mean over many."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rstar.arrays import Array, Complex
from rstar.models.base.linear import LinearFilter, Side
from rstar.models.base.state_filter import StateFilter
from rstar.models.equations.posterior import with_constants
from rstar.models.equations.settings import Settings, columns
from rstar.models.equations.system import Solved, System
from rstar.statespace.kalman import StateSpace


class SolvedFilter(StateFilter):
    """The model at one value of its parameters. Only `smooth_each` can use a solved batch."""

    def __init__(
        self, settings: Settings, system: System, theta: Array, solved: Solved | None = None
    ) -> None:
        self.system = system
        self.theta = theta
        self.solved = solved or system.solve(theta)
        super().__init__(
            columns(settings),
            self.solved.model,
            self.solved.diffuse,
            list(settings.report),
            self.solved.W,
            self.solved.levels,
            settings.judgement,
        )

    def _with_constants(self, X: Array) -> Array:
        return with_constants(self.system, X)

    @property
    def _in_data(self) -> list[bool]:
        return [observable.value is None for observable in self.system.observables.values()]


class ExogenousFilter(SolvedFilter):
    """The filter of a model with exogenous variables, which are the last columns of the data."""

    def __init__(self, settings: Settings, system: System, theta: Array) -> None:
        super().__init__(settings, system, theta)
        self.exogenous = settings.exogenous
        self.forecast_note = "the model forecasts its observables; exogenous variables stay put"
        self._observed = len(self.columns) - len(self.exogenous)

    def ignoring(self, directions: Array) -> Self:
        return super().ignoring(directions[..., : self._observed])

    def weights(self, X: Array, first: pd.Period, side: Side, quantity: str, t: int) -> None:
        return None

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        T = X.shape[1]
        longer = np.concatenate([X, X[:, -1:].repeat(horizon, axis=1)], axis=1)
        longer[:, T:, : self._observed] = np.nan
        expected = self._observables(self.states(longer, first).smoothed[:, T:])
        longer[:, T:, : self._observed] = expected
        return longer

    def fill(self, X: Array, first: pd.Period) -> Array:
        expected = self._observables(self.states(X, first).smoothed)
        return np.where(np.isnan(X), np.hstack([expected, X[:, self._observed :]]), X)

    def settle(self, X: Array, blank: NDArray[np.bool_]) -> Array:
        X = X.copy()
        for t, row in enumerate(blank, len(X) - len(blank)):
            X[t, self._observed :] = np.where(row, X[t - 1], X[t])[self._observed :]
        return X

    def spectral_density(self, quantity: str, omega: Array) -> None:
        return None

    def baseline(self, length: int) -> Array:
        return np.pad(super().baseline(length), [(0, 0), (0, len(self.exogenous))])

    def _model_for(self, X: Array) -> StateSpace:
        return self.solved.given(X)


def filter_at(settings: Settings, system: System, theta: Array) -> SolvedFilter:
    return (ExogenousFilter if settings.exogenous else SolvedFilter)(settings, system, theta)


class MeanFilter(LinearFilter):
    """The mean of the filters at many draws of the parameters, which is linear too."""

    stands_for_a_median = True
    allows_missing = True

    def __init__(self, filters: Sequence[SolvedFilter]) -> None:
        self.filters = filters
        self.columns = filters[0].columns
        self.exogenous = filters[0].exogenous
        self.forecast_note = filters[0].forecast_note

    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        paths = [linear.apply(X, first, side) for linear in self.filters]
        return {name: np.mean([path[name] for path in paths], axis=0) for name in paths[0]}

    def weights(
        self, X: Array, first: pd.Period, side: Side, quantity: str, t: int
    ) -> Array | None:
        results: list[Any] = [
            linear.weights(X, first, side, quantity, t) for linear in self.filters
        ]
        return None if self.exogenous else np.mean(results, axis=0)

    def settle(self, X: Array, blank: NDArray[np.bool_]) -> Array:
        return self.filters[0].settle(X, blank)

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        return np.mean([linear.forecast(X, first, horizon) for linear in self.filters], axis=0)

    def misfit(self, X: Array, first: pd.Period, horizon: int) -> Array:
        return np.mean([linear.misfit(X, first, horizon) for linear in self.filters], axis=0)

    def ignoring(self, directions: Array) -> "MeanFilter":
        return MeanFilter([linear.ignoring(directions) for linear in self.filters])

    def unjudged(self) -> "MeanFilter | None":
        filters = [unjudged for linear in self.filters if (unjudged := linear.unjudged())]
        return MeanFilter(filters) if filters else None

    def fill(self, X: Array, first: pd.Period) -> Array:
        return np.mean([linear.fill(X, first) for linear in self.filters], axis=0)

    def undetermined(self, data: pd.DataFrame) -> pd.DataFrame:
        return self.filters[0].undetermined(data)

    def last_error(self, data: pd.DataFrame, quantity: str) -> float:
        return float(np.median([linear.last_error(data, quantity) for linear in self.filters]))

    def error_variances(self, X: Array, first: pd.Period, quantity: str) -> Array:
        results: list[Any] = [linear.error_variances(X, first, quantity) for linear in self.filters]
        return np.mean(results, axis=0)

    def spectral_density(self, quantity: str, omega: Array) -> Complex | None:
        results: list[Any] = [linear.spectral_density(quantity, omega) for linear in self.filters]
        return None if self.exogenous else np.mean(results, axis=0)

    def baseline(self, length: int) -> Array:
        return np.mean([linear.baseline(length) for linear in self.filters], axis=0)
