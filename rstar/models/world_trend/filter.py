"""The model as a linear filter, with its parameters and its scales held fixed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.data import core
from rstar.models.base.judgement import Judgement, impose
from rstar.models.base.linear import SIDES, Column, Side
from rstar.models.base.names import ABROAD, HOME
from rstar.models.base.state_filter import StateFilter
from rstar.models.world_trend.equations import QUANTITIES, readout, state_space
from rstar.models.world_trend.panel import Panel
from rstar.statespace import kalman
from rstar.statespace.changes import change_variances
from rstar.statespace.kalman import States, StateSpace
from rstar.statespace.weights import weights

Result = TypeVar("Result")

NEED_A_CORE = ("world", "spread")  # without a core, only their sum means anything


@dataclass(kw_only=True)
class TrendFilter(StateFilter):
    """A filter whose `model` has the last quarter's scales. `system` gives the dated model."""

    theta: Mapping[str, float]
    panel: Panel

    @classmethod
    def of(cls, theta: Mapping[str, float], panel: Panel, judgement: Judgement) -> "TrendFilter":
        has_core = len(panel.is_member) > 1
        names = [name for name in QUANTITIES if has_core or name not in NEED_A_CORE]
        columns = {name: _column(name) for name in core.SERIES}
        if has_core:
            columns |= {name: _column(name) for name in core.COLUMNS}
        later = state_space(theta, panel.during(panel.quarters[-1], 2), panel.has_entered[-1])
        assert later.q is not None
        return cls(
            columns=columns,
            model=replace(later, R=later.R[-1:], Q=np.diag(later.q[-1]), q=None),
            diffuse=np.zeros((len(later.x0), 0)),
            names=names,
            W=readout(names, len(later.x0)),
            judgement=judgement,
            forecast_note="the trends stay where they are, and the cycles and the spread fade",
            theta=theta,
            panel=panel,
        )

    @property
    def parts(self) -> Mapping[str, list[int]]:
        if len(self.columns) == len(core.SERIES):
            return super().parts
        return {HOME: list(range(len(core.SERIES))), ABROAD: self.sources[ABROAD]}

    def system(self, X: Array, first: pd.Period) -> tuple[StateSpace, Array]:
        """Return the model for the quarters of X, and the values that it reads."""
        panel = self.panel.during(first, X.shape[-2])
        return state_space(self.theta, panel, self.panel.has_entered[-1]), panel.observations(X)

    def states(self, X: Array, first: pd.Period, W: Array | None = None) -> States:
        model, Y = self._judged(X, first)
        W = self.W if W is None else W
        if Y.ndim == 2:
            return kalman.smooth(model, Y, W)
        runs = _for_each(partial(kalman.smooth, model, W=W[:0]), Y)
        return States(
            *(np.array([getattr(run, each.name) for run in runs]) for each in fields(States))
        )

    def _means(self, X: Array, first: pd.Period, side: Side) -> Array:
        if side == "two_sided" or X.ndim == 2:
            return super()._means(X, first, side)
        model, Y = self._judged(X, first)
        return np.array(_for_each(partial(kalman.filtered_states, model), Y))

    def last_state(self, X: Array, first: pd.Period) -> tuple[Array, Array]:
        """Return the mean and the covariance of the last quarter's states."""
        last = kalman.last_states(*self._judged(X, first))
        return last.mean[0], last.covariance[0]

    def rstar_change_variances(self, X: Array, first: pd.Period, states: States) -> Array:
        """Return the variance of the change in r* from each quarter to the last."""
        return change_variances(*self._judged(X, first), self.W[0], states.smoothed_variance[:, 0])

    def weights(self, X: Array, first: pd.Period, side: Side, quantity: str, t: int) -> Array:
        row = self.W[self.names.index(quantity)]
        return weights(*self.system(X, first), row, t, side == "two_sided").Y

    def undetermined(self, data: pd.DataFrame) -> pd.DataFrame:
        """Return False everywhere, since every state has a prior."""
        columns = [f"{name}_{side}" for side in SIDES for name in self.names]
        return pd.DataFrame(False, data.index, columns)

    def _judged(self, X: Array, first: pd.Period) -> tuple[StateSpace, Array]:
        quantities = self.names, self.W, np.zeros((1, len(self.W)))
        return impose(self.judgement, *self.system(X, first), first, quantities)


def _for_each(run: Callable[[Array], Result], batch: Array) -> list[Result]:
    """Run a batch one by one. With so many states, lanes would only take more memory.

    Equal data are run once: most steps of the news change nothing when nothing was revised.
    """
    distinct = {data.tobytes(): data for data in batch}
    results = {key: run(data) for key, data in distinct.items()}
    return [results[data.tobytes()] for data in batch]


def _column(name: str) -> Column:
    return Column(
        "inflation" if name.endswith("inflation") else "rate",
        optional=True,
        sparse=True,
        group=None if name in core.SERIES else ABROAD,
    )
