"""Stage 3 at fixed parameters, as a linear filter.

The data enter three ways, all linear: as observations, as lagged regressors, and through the
initial state, which is an HP trend of GDP.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rstar.arrays import Array
from rstar.inference.trends import hp_trend
from rstar.models.base.linear import LinearFilter, Side, through_lags
from rstar.models.hlw.equations import Stage, Theta
from rstar.models.hlw.fit import Fit
from rstar.models.hlw.sample import SMOOTHING, line_up
from rstar.models.hlw.settings import Settings, columns
from rstar.statespace.kalman import States
from rstar.statespace.weights import weights

LW_PRICES = ("oil.price.inflation", "import.price.inflation")


class HlwFilter(LinearFilter):
    def __init__(self, fit: Fit, settings: Settings) -> None:
        self.fit = fit
        self.settings = settings
        self.columns = columns(self.settings)
        self.exogenous = [name for name in self.columns if name not in ("gdp.log", "inflation")]
        self.lw = self.settings.phillips_curve == "lw"
        expectations = (
            "expected inflation stays too, and oil and import prices rise with inflation"
            if self.lw
            else "expected inflation is the mean of the last four quarters"
        )
        covid = " and the COVID indicator stay" if self.settings.covid_shock else " stays"
        self.forecast_note = (
            f"the model forecasts GDP and inflation; the interest rate{covid} unchanged; "
            + expectations
            + fit.stage.sample.regressors.forecast_clause()
        )
        self.prices = list(LW_PRICES) if self.lw else []

    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        stage, p = self._stage(X, first)
        states = self._states(stage, p)
        return stage.quantities(p, states.filtered if side == "one_sided" else states.smoothed)

    def weights(self, X: Array, first: pd.Period, side: Side, quantity: str, t: int) -> Array:
        stage, p = self._stage(X, first)
        names, W, _ = stage.readout(p)
        row = names.index(quantity)
        model = stage.state_space(p, self.fit.P0)
        on_inputs = weights(model, stage.sample.Y, W[0, row], t, side == "two_sided")

        def terms(data: Array) -> Array:
            other, _ = self._stage(data, first)
            by_date = on_inputs.by_date(other.state_space(p, self.fit.P0), other.sample.Y)[0]
            by_date[t] += other.readout(p)[2][0, t, row]
            return by_date

        # x0 is made of the HP trend's first four values, and that filter is its own transpose.
        length = len(stage.sample.h)
        starts = replace(stage, sample=replace(stage.sample, h=np.eye(4, length))).x0
        on_trend = np.pad(starts @ on_inputs.x0[0], (0, length - 4))
        total = through_lags(terms, X, self.lags)
        total[-length:, list(self.columns).index("gdp.log")] += hp_trend(on_trend, SMOOTHING)
        return total

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        position: Mapping[str, int] = {name: j for j, name in enumerate(self.columns)}
        pi = position["inflation"]
        prices = [pi, *(position[name] for name in self.prices)]
        stage, p = self._stage(X, first)
        x = self._states(stage, p).filtered[:, -1]
        for _ in range(horizon):
            X = np.concatenate([X, X[:, -1:]], axis=1)
            X[:, -1, prices] = 0  # for now: relative prices do not change
            stage, p = self._stage(X, first)
            model = stage.state_space(p, self.fit.P0)
            assert model.d is not None
            x = x @ model.F.T
            Y = model.d[:, -1] + x @ model.Z[0].T
            X[:, -1, position["gdp.log"]] = Y[:, 0]
            X[:, -1, prices] = Y[:, 1:]
            if not self.lw:
                X[:, -1, position["inflation.expectations"]] = X[:, -4:, pi].mean(axis=1)
        return X

    def settle(self, X: Array, blank: NDArray[np.bool_]) -> Array:
        X = X.copy()
        names = list(self.columns)
        pi = names.index("inflation")
        for row, j in np.argwhere(blank):
            t = len(X) - len(blank) + row
            if names[j] in self.prices:
                X[t, j] = X[t, pi]
            elif names[j] == "inflation.expectations" and not self.lw:
                X[t, j] = X[t - 3 : t + 1, pi].mean()
            elif names[j] in self.exogenous:
                X[t, j] = X[t - 1, j]
        return X

    def misfit(self, X: Array, first: pd.Period, horizon: int) -> Array:
        """Return the standardised surprises in GDP and inflation."""
        states = self._states(*self._stage(X, first))
        surprises = states.innovations / np.sqrt(states.innovation_variance)
        return surprises[:, -horizon:].reshape(len(X), -1)

    def unjudged(self) -> "HlwFilter | None":
        settings = self.settings.model_copy(update={"judgement": {}})
        return HlwFilter(self.fit, settings) if self.settings.judgement else None

    def error_variances(self, X: Array, first: pd.Period, quantity: str) -> Array:
        stage, p = self._stage(X, first)
        names, W, _ = stage.readout(p)
        states = stage.states(p, stage.state_space(p, self.fit.P0), W)
        return states.smoothed_variance[0, :, names.index(quantity)]

    def baseline(self, length: int) -> Array:
        return self.fit.stage.sample.regressors.baseline(self.columns, length)

    def _states(self, stage: Stage, p: Theta) -> States:
        return stage.states(p, stage.state_space(p, self.fit.P0), np.zeros((0, len(stage.F))))

    def _stage(self, X: Array, first: pd.Period) -> tuple[Stage, Theta]:
        """Return stage 3 on these data, and the fitted parameters."""
        fitted = self.fit.stage
        sample = line_up(X, first, self.settings, fitted.sample.regressors)
        unseen = dict.fromkeys(sample.spans, np.ones((1, 1)))  # kappas beyond the fitted sample
        stage = Stage(3, sample, self.settings, fitted.lambda_g, fitted.lambda_z)
        return stage, {**unseen, **fitted.theta(self.fit.x)}
