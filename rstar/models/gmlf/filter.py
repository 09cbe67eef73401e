"""The objective as a linear filter: from the data to trends, cycles and their formulas."""

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.inference.trends import (
    Penalty,
    extrapolate,
    one_sided_cycles,
    residuals,
    two_sided_cycles,
)
from rstar.models.gmlf.settings import Settings, variable_columns
from rstar.models.linear import LinearFilter, Side


class MultivariateFilter(LinearFilter):
    forecast_note = "each trend goes on as it was, and each gap is zero"

    def __init__(self, settings: Settings, penalties: list[Penalty]) -> None:
        self.settings = settings
        self.penalties = penalties
        self.columns = variable_columns(settings)
        self.variables = list(settings.variables.values())
        self.annual = np.array([4.0 if v.per_quarter else 1.0 for v in self.variables])
        scope = settings.scope()
        self.derived = {name: text for name, text in settings.derived.items() if text}
        rows = {f"derived.{name}": text for name, text in self.derived.items()}
        rows_parsed = {where: scope.expression(text, where) for where, text in rows.items()}
        self.formulas, self.back = settings.stencils(scope, rows_parsed)

    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        y = self._variables(X)
        ahead = self.formulas.shape[1] - self.back - 1
        keep = max(self.back + 1, *(v.order for v in self.variables))
        # Each date's trend with its lags, as known then or at the end. The first is repeated.
        recent = np.maximum(np.arange(y.shape[1])[:, None] + np.arange(1 - keep, 1), 0)
        if side == "one_sided":
            cycles = one_sided_cycles(y, self.penalties, keep)
            for t in range(keep - 1):
                cycles[:, t, : keep - 1 - t] = cycles[:, t, keep - 1 - t, None]
            cycle = cycles[:, :, -1]
            around = self._extend(y[:, recent] - cycles, ahead)
        else:
            cycle = two_sided_cycles(y, self.penalties)
            leads = np.arange(y.shape[1])[:, None] + np.arange(1, ahead + 1)
            around = self._extend(y - cycle, ahead)[:, np.hstack([recent, leads])]
        derived = np.einsum("btsi,qsi->qbt", around[:, :, keep - 1 - self.back :], self.formulas)
        parts = np.moveaxis(np.concatenate([y - cycle, cycle], -1) * np.tile(self.annual, 2), -1, 0)
        names = [*self.derived, *self.settings.trends, *self.settings.cycles]
        return dict(zip(names, [*derived, *parts], strict=True))

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        y = self._variables(X)
        future = self._extend(y - two_sided_cycles(y, self.penalties), horizon)[:, y.shape[1] :]
        for j, variable in enumerate(self.variables):
            if variable.transform == "log_change":
                future[..., j] = X[:, -1:, j] + future[..., j].cumsum(axis=1)
            else:
                future[..., j] *= self.annual[j]
        return np.concatenate([X, future], axis=1)

    def misfit(self, X: Array, first: pd.Period, horizon: int) -> Array:
        return residuals(self._variables(X), self.penalties)

    def _variables(self, X: Array) -> Array:
        """Return the objective's variables over the sample, with rates per quarter."""
        y = X[:, self.lags :] / self.annual
        for j, variable in enumerate(self.variables):
            if variable.transform == "log_change":  # per quarter already
                y[..., j] = np.diff(X[..., j])
        return y

    def _extend(self, trend: Array, horizon: int) -> Array:
        """Continue the trends beyond the data, as the smoothness penalty alone would have it."""
        paths = [extrapolate(trend[..., j], v.order, horizon) for j, v in enumerate(self.variables)]
        return np.stack(paths, axis=-1)
