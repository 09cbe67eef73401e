"""The posterior mean of the states as a linear filter.

It is the weighted mean of the filters at a few draws of the parameters, with the scales, the
weights and the initial state held fixed.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rstar.arrays import Array
from rstar.models.base.judgement import Judgement, impose
from rstar.models.base.linear import Column, LinearFilter, Side, through_lags
from rstar.models.hlw_bayes.equations import QUANTITIES, Model, Theta, W
from rstar.statespace.kalman import States, StateSpace, last_states, smooth
from rstar.statespace.weights import weights

GDP, INFLATION, EXPECTATIONS, INTEREST = range(4)  # the columns of X
REGRESSORS = slice(4, None)
NO_VARIANCES = W[:0]


def judged(model: Model, theta: Theta, judgement: Judgement) -> tuple[StateSpace, Array]:
    """Return the model under a batch of parameters and its data, with the user's judgement."""
    readout = QUANTITIES, W, np.zeros(len(W))
    first = model.sample.quarters[0]
    return impose(judgement, model.state_space(theta), model.observations(), first, readout)


def states(model: Model, theta: Theta, judgement: Judgement, variances_of: Array) -> States:
    return smooth(*judged(model, theta, judgement), variances_of)


def potential_output(y: Array, gap: Array, g: Array) -> Array:
    """Return y less the gap. Where y is missing, potential output grows by g / 4.

    y starts a quarter before the other two.
    """
    ystar = y[1:] - gap
    for t in np.flatnonzero(np.isnan(ystar)):
        ystar[t] = ystar[t - 1] + g[t - 1] / 4 if t else y[0] - gap[0] + g[0] / 4
    return ystar


@dataclass
class BayesFilter(LinearFilter):
    model: Model
    theta: Theta
    shares: Array  # the weights of the draws in theta
    judgement: Judgement
    columns: Mapping[str, Column]

    stands_for_a_median = True

    def __post_init__(self) -> None:
        regressors = self.model.sample.regressors
        self.exogenous = ("inflation.expectations", *regressors.moments)
        self.forecast_note = (
            "the model forecasts GDP, inflation and the real rate; expected inflation moves with "
            f"the mean of the last four quarters{regressors.forecast_clause()}"
        )

    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        paths = []
        for data, run in zip(X, self._states(X, first), strict=True):
            x = np.tensordot(self.shares, run.filtered if side == "one_sided" else run.smoothed, 1)
            path = dict(zip(QUANTITIES, W @ x.T, strict=True))
            ystar = potential_output(data[self.lags - 1 :, GDP], path["gap"], path["g"])
            paths.append(path | {"ystar": ystar})
        return {name: np.array([path[name] for path in paths]) for name in paths[0]}

    def weights(
        self, X: Array, first: pd.Period, side: Side, quantity: str, t: int
    ) -> Array | None:
        if quantity == "ystar" or np.isnan(X).any():  # a missing value reaches beyond the lags
            return None

        def inputs(data: Array) -> tuple[StateSpace, Array]:
            model = self.model.on(data, first)
            return model.state_space(self.theta), model.observations()

        on_inputs = weights(*inputs(X), W[QUANTITIES.index(quantity)], t, side == "two_sided")
        return through_lags(
            lambda data: self.shares @ on_inputs.by_date(*inputs(data)), X, self.lags
        )

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        longer = np.concatenate([X, np.full((len(X), horizon, X.shape[2]), np.nan)], axis=1)
        if horizon:
            longer[:, -horizon:] = [self.fill(data, first)[-horizon:] for data in longer]
        return longer

    def fill(self, X: Array, first: pd.Period) -> Array:
        """Fill missing values row by row with the model's one-step forecasts."""
        X = X.copy()
        for t in np.flatnonzero(np.isnan(X).any(axis=1)).tolist():
            blank = np.isnan(X[t])
            X[t, REGRESSORS] = np.where(blank, X[t - 1], X[t])[REGRESSORS]
            growth, inflation, _ = self._expected(X[: t + 1], first)
            if blank[GDP]:
                X[t, GDP] = X[t - 1, GDP] + growth
            if blank[INFLATION]:
                X[t, INFLATION] = inflation
            if blank[EXPECTATIONS]:
                X[t, EXPECTATIONS] = _expectations(X, t)
            if blank[INTEREST]:
                X[t, INTEREST] = X[t, EXPECTATIONS] + self._expected(X[: t + 1], first)[2]
        return X

    def settle(self, X: Array, blank: NDArray[np.bool_]) -> Array:
        X = X.copy()
        for t, row in enumerate(blank, len(X) - len(blank)):
            X[t, REGRESSORS] = np.where(row, X[t - 1], X[t])[REGRESSORS]
            if row[EXPECTATIONS]:
                X[t, EXPECTATIONS] = _expectations(X, t)
        return X

    def misfit(self, X: Array, first: pd.Period, horizon: int) -> Array:
        """Return the standardised surprises in growth, inflation and the real rate."""
        rows = []
        for run in self._states(X, first):
            surprises = np.tensordot(self.shares, run.innovations[:, -horizon:], 1)
            variances = run.innovation_variance[:, -horizon:].mean(axis=0)
            rows.append((surprises / np.sqrt(np.where(variances > 0, variances, 1))).ravel())
        return np.array(rows)

    def unjudged(self) -> "BayesFilter | None":
        return replace(self, judgement={}) if self.judgement else None

    def error_variances(self, X: Array, first: pd.Period, quantity: str) -> Array:
        row = QUANTITIES.index("gap" if quantity == "ystar" else quantity)  # they add up to GDP
        model = self.model.on(X, first)
        run = states(model, self.theta, self.judgement, W[[row]])
        return self.shares @ run.smoothed_variance[..., 0]

    def baseline(self, length: int) -> Array:
        return self.model.sample.regressors.baseline(self.columns, length)

    def _states(self, X: Array, first: pd.Period) -> Iterator[States]:
        for data in X:
            model = self.model.on(data, first)
            yield states(model, self.theta, self.judgement, NO_VARIANCES)

    def _expected(self, X: Array, first: pd.Period) -> Array:
        """Return growth, inflation and the real rate in X's last row, as its values imply them."""
        model = self.model.on(X, first)
        system = model.state_space(self.theta)
        assert system.d is not None
        x = last_states(system, model.observations()).mean
        expected: Array = self.shares @ (system.d[:, -1] + (system.Z @ x[..., None])[..., 0])
        return expected


def _expectations(X: Array, t: int) -> float:
    """Return expected inflation in row t, if it moves with the last four quarters' mean."""
    return float(X[t - 1, EXPECTATIONS] + (X[t, INFLATION] - X[t - 4, INFLATION]) / 4)
