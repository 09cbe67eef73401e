"""Any state-space model with constant matrices, as a linear filter."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from rstar.arrays import Array, Complex
from rstar.models.base.judgement import Judgement, impose
from rstar.models.base.linear import SIDES, Column, LinearFilter, Side
from rstar.models.base.residuals import residuals_table
from rstar.statespace import diffuse
from rstar.statespace.kalman import States, StateSpace


@dataclass
class StateFilter(LinearFilter):
    columns: Mapping[str, Column]  # the observables
    model: StateSpace
    diffuse: Array  # (n, k): the directions of the state that start unknown
    names: list[str]
    W: Array  # the quantities are W x + levels
    levels: Array | float = 0.0
    judgement: Judgement = field(default_factory=dict)
    forecast_note: str = "the model forecasts every series"
    describes_data: bool = True  # False if only the ratios of its variances mean anything
    directions: Sequence[Array] = ()  # in which the data are unknown; see `ignoring`
    allows_missing = True

    def states(self, X: Array, first: pd.Period, W: Array | None = None) -> States:
        """Return the states, with the variances of W x: by default, of the quantities."""
        model, Y = self._judged(X, first)
        T, m = Y.shape[-2:]
        D = np.zeros((len(self.directions), T, m))
        for in_observables, direction in zip(D, self.directions, strict=True):
            in_observables[:, np.flatnonzero(self._in_data)] = direction[:T]
        return diffuse.smooth(model, self.diffuse, Y, self.W if W is None else W, list(D))

    def misfit(self, X: Array, first: pd.Period, horizon: int) -> Array:
        """Return the surprises of all quarters, since the last rows bear on a diffuse start."""
        model, Y = self._judged(X, first)
        return diffuse.residuals(model, self.diffuse, Y).reshape(len(X), -1)

    def residuals(self, data: pd.DataFrame) -> pd.DataFrame:
        """Return the standardised one-step errors of the columns that the model explains."""
        without_judgement = self.unjudged() or self
        model, Y = without_judgement._judged(self.observe(data), data.index[0])
        errors = diffuse.one_step_errors(model, self.diffuse, Y)
        explained = [name for name in self.columns if name not in self.exogenous]
        e, variances = (each[:, self._in_data] for each in errors)
        return residuals_table(e, variances, data.index, explained)

    def ignoring(self, directions: Array) -> Self:
        changed = copy(self)
        changed.directions = list(directions)
        return changed

    def unjudged(self) -> Self | None:
        without_judgement = copy(self)
        without_judgement.judgement = {}
        return without_judgement if self.judgement else None

    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        paths = self._means(X, first, side) @ self.W.T
        return dict(zip(self.names, np.moveaxis(paths + self.levels, -1, 0), strict=True))

    def weights(
        self, X: Array, first: pd.Period, side: Side, quantity: str, t: int
    ) -> Array | None:
        Y = np.zeros((len(X), len(self._in_data)))
        Y[:, self._in_data] = X
        w = self.W[self.names.index(quantity)]
        weights = diffuse.weights_on_data(self.model, self.diffuse, Y, w, t, side == "two_sided")
        return weights[:, self._in_data]

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        """Smooth over blank rows, in which any constant observable still counts."""
        T = X.shape[1]
        longer = np.concatenate([X, np.full((len(X), horizon, X.shape[2]), np.nan)], axis=1)
        is_plain = all(self._in_data) and not (
            self.judgement or self.diffuse.size or self.directions
        )
        side: Side = "one_sided" if is_plain else "two_sided"  # there the two are then the same
        longer[:, T:] = self._observables(self._means(longer, first, side)[:, T:])
        return longer

    def fill(self, X: Array, first: pd.Period) -> Array:
        return np.where(np.isnan(X), self._observables(self.states(X, first).smoothed), X)

    def undetermined(self, data: pd.DataFrame) -> pd.DataFrame:
        states = self.states(self.observe(data), data.index[0])
        variances = np.hstack([states.filtered_variance, states.smoothed_variance])
        columns = [f"{name}_{side}" for side in SIDES for name in self.names]
        return pd.DataFrame(np.isinf(variances), data.index, columns)

    def last_error(self, data: pd.DataFrame, quantity: str) -> float:
        states = self.states(self.observe(data), data.index[0])
        return float(np.sqrt(states.smoothed_variance[-1, self.names.index(quantity)]))

    def error_variances(self, X: Array, first: pd.Period, quantity: str) -> Array | None:
        if not self.describes_data:
            return None
        return self.states(X, first).smoothed_variance[:, self.names.index(quantity)]

    def spectral_density(self, quantity: str, omega: Array) -> Complex | None:
        if not self.describes_data:
            return None
        model = self.model
        rows = np.vstack([self.W[self.names.index(quantity)], model.Z])
        lag = np.exp(-1j * omega)[:, None, None]
        A = rows @ np.linalg.inv(np.eye(len(model.F)) - lag * model.F)
        S = (A @ model.Q @ A.conj().swapaxes(1, 2) + np.diag([0, *model.R[-1]])) / (2 * np.pi)
        # An observable that is a constant does not vary, and the others vary only as that allows.
        varies = np.array([True, *self._in_data])
        with_constants = S[:, :, ~varies]
        S = S - with_constants @ np.linalg.pinv(with_constants[:, ~varies]) @ S[:, ~varies]
        return S[:, varies][:, :, varies]

    def baseline(self, length: int) -> Array:
        """Return the steady state, or the balanced path."""
        model = self.model
        x = model.x0[None]
        path = np.empty((length, sum(self._in_data)))
        for t in range(length):
            x = x @ model.F.T + (0 if model.c is None else model.c)
            path[t] = self._observables(x)[0]
        return path

    def _means(self, X: Array, first: pd.Period, side: Side) -> Array:
        states = self.states(X, first)
        return states.filtered if side == "one_sided" else states.smoothed

    def _judged(self, X: Array, first: pd.Period) -> tuple[StateSpace, Array]:
        """Return the model and all that it observes: the data, constants and judgement."""
        readout = self.names, self.W, (self.levels + np.zeros(self.W.shape[-2]))[..., None, :]
        return impose(self.judgement, self._model_for(X), self._with_constants(X), first, readout)

    def _model_for(self, X: Array) -> StateSpace:
        return self.model

    def _with_constants(self, X: Array) -> Array:
        return X

    def _observables(self, x: Array) -> Array:
        """Return the columns of the data that these states imply."""
        observables = x @ self.model.Z.T + (0 if self.model.d is None else self.model.d)
        return observables[..., self._in_data]

    @property
    def _in_data(self) -> list[bool]:
        """Which of the model's observables are columns of the data."""
        return [True] * len(self.columns)
