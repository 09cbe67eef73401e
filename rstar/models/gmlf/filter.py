"""The objective as a linear filter: from the data to trends, cycles and their formulas."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rstar.arrays import Array
from rstar.inference.trends import (
    Penalty,
    extrapolate,
    one_sided_cycles,
    residuals,
    two_sided_cycles,
    weights_on_data,
)
from rstar.models.base.linear import LinearFilter, Side, through_lags
from rstar.models.gmlf.settings import Settings, variable_columns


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
        self.ahead = self.formulas.shape[1] - self.back - 1
        # The dates of a trend that are needed for the formulas' lags, and to continue it.
        self.keep = max(self.back + 1, *(v.order for v in self.variables))

    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        y = self._variables(X)
        if side == "two_sided":
            return self._two_sided(y, two_sided_cycles(y, self.penalties))
        cycles = one_sided_cycles(y, self.penalties, self.keep)
        for t in range(self.keep - 1):
            cycles[:, t, : self.keep - 1 - t] = cycles[:, t, self.keep - 1 - t, None]
        around = self._extend(y[:, self._recent(y.shape[1])] - cycles, self.ahead)
        return self._quantities(y, cycles[:, :, -1], around)

    def weights(
        self, X: Array, first: pd.Period, side: Side, quantity: str, t: int
    ) -> Array | None:
        T, N = len(X) - self.lags, X.shape[1]
        length = t + 1 if side == "one_sided" else T
        if length < self.keep:  # too short to be a sample of its own
            return None
        # The estimate reads y and the cycles only near t, so a few impulses there find how.
        start, end = max(0, t + 1 - self.keep), min(length, t + self.ahead + self.keep)
        impulses = np.eye((end - start) * N).reshape(-1, end - start, N)

        def effects(y: Array, cycles: Array) -> Array:
            near_t = self._two_sided(y, cycles)[quantity][:, t - start].reshape(-1, N)
            return np.pad(near_t, ((start, T - end), (0, 0)))

        on_y = effects(impulses, 0 * impulses)
        on_cycles = effects(0 * impulses, impulses)
        on_y[:length] += weights_on_data(on_cycles[None, :length], self.penalties)[0]

        def terms(data: Array) -> Array:
            return (on_y * self._variables(data[None])[0]).sum(axis=1)

        return through_lags(terms, X, self.lags)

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

    def _two_sided(self, y: Array, cycle: Array) -> dict[str, Array]:
        T = y.shape[1]
        leads = np.arange(T)[:, None] + np.arange(1, self.ahead + 1)
        around = self._extend(y - cycle, self.ahead)[:, np.hstack([self._recent(T), leads])]
        return self._quantities(y, cycle, around)

    def _quantities(self, y: Array, cycle: Array, around: Array) -> dict[str, Array]:
        """Return every quantity. `around` holds each date's trends with their lags and leads."""
        read = around[:, :, self.keep - 1 - self.back :]
        derived = np.einsum("btsi,qsi->qbt", read, self.formulas)
        parts = np.moveaxis(np.concatenate([y - cycle, cycle], -1) * np.tile(self.annual, 2), -1, 0)
        names = [*self.derived, *self.settings.trends, *self.settings.cycles]
        return dict(zip(names, [*derived, *parts], strict=True))

    def _recent(self, T: int) -> NDArray[np.int_]:
        """Return the last `keep` dates up to each date. Earlier dates repeat the first."""
        return np.maximum(np.arange(T)[:, None] + np.arange(1 - self.keep, 1), 0)

    def _variables(self, X: Array) -> Array:
        """Return the objective's variables over the sample, with rates per quarter."""
        y = X[:, self.lags :] / self.annual
        for j, variable in enumerate(self.variables):
            if variable.transform == "log_change":  # per quarter already
                y[..., j] = np.diff(X[..., j])
        return y

    def _extend(self, trend: Array, horizon: int) -> Array:
        """Continue the trends beyond the data, as the smoothness penalty alone implies."""
        paths = [extrapolate(trend[..., j], v.order, horizon) for j, v in enumerate(self.variables)]
        return np.stack(paths, axis=-1)
