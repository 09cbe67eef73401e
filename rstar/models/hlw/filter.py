"""Stage 3 at fixed parameters, as a linear filter.

The data enter three ways, all linear: as observations, as lagged regressors, and through the
initial state, which is an HP trend of GDP.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.models.hlw.equations import Stage, Theta
from rstar.models.hlw.fit import Fit
from rstar.models.hlw.sample import line_up
from rstar.models.hlw.settings import Settings, columns
from rstar.models.linear import LinearFilter, Side
from rstar.statespace.kalman import States


class HlwFilter(LinearFilter):
    def __init__(self, fit: Fit, settings: Settings) -> None:
        self.fit, self.settings = fit, settings
        self.columns = columns(self.settings)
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
        )

    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        stage, p = self._stage(X, first)
        states = self._states(stage, p)
        return stage.quantities(p, states.filtered if side == "one_sided" else states.smoothed)

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        at: Mapping[str, int] = {name: j for j, name in enumerate(self.columns)}
        pi = at["inflation"]
        prices = [pi, *(j for name, j in at.items() if ".price." in name)]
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
            X[:, -1, at["gdp.log"]], X[:, -1, prices] = Y[:, 0], Y[:, 1:]
            if not self.lw:
                X[:, -1, at["inflation.expectations"]] = X[:, -4:, pi].mean(axis=1)
        return X

    def complete(self, X: Array, first: pd.Period, assumed: Array) -> Array:
        longer, names = super().complete(X, first, assumed), list(self.columns)
        pi, expected = names.index("inflation"), names.index("inflation.expectations")
        if not self.lw and np.isnan(assumed[expected]):  # it follows the assumed inflation
            longer[-1, expected] = longer[-4:, pi].mean()
        return longer

    def unjudged(self) -> "HlwFilter | None":
        plain = self.settings.model_copy(update={"judgement": {}})
        return HlwFilter(self.fit, plain) if self.settings.judgement else None

    def _states(self, stage: Stage, p: Theta) -> States:
        return stage.states(p, stage.state_space(p, self.fit.P0), np.zeros((0, len(stage.F))))

    def _stage(self, X: Array, first: pd.Period) -> tuple[Stage, Theta]:
        fitted, sample = self.fit.stage, line_up(X, first, self.settings)
        unseen = dict.fromkeys(sample.spans, np.ones((1, 1)))  # kappas beyond the fitted sample
        stage = Stage(3, sample, self.settings, fitted.lambda_g, fitted.lambda_z)
        return stage, {**unseen, **fitted.theta(self.fit.x)}
