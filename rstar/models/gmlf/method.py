"""The filter as a model: its series, their univariate counterparts, and its sensitivity."""

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.inference.trends import Penalty, extrapolate, one_sided_cycles, two_sided_cycles
from rstar.models.gmlf.settings import Settings, variable_columns
from rstar.models.job import Job
from rstar.models.linear import Column, LinearFilter, Side
from rstar.models.method import Method
from rstar.models.result import Estimate
from rstar.schema import assign, validate

PUBLISHED = (
    "Form 'published' is the paper's equation (6), which drops cross-lag terms; "
    "--form exact minimises (4)."
)


class Filter(LinearFilter):
    forecast_note = "each trend goes on as it was, and each gap is zero"

    def __init__(self, settings: Settings, penalties: list[Penalty]) -> None:
        self.settings, self.penalties = settings, penalties
        self.columns = variable_columns(settings)
        self.variables = list(settings.variables.values())
        self.annual = np.array([4.0 if v.per_quarter else 1.0 for v in self.variables])
        scope = settings.scope()
        self.derived = {name: text for name, text in settings.derived.items() if text}
        rows = {f"derived.{name}": text for name, text in self.derived.items()}
        rows_parsed = {where: scope.expression(text, where) for where, text in rows.items()}
        self.formulas, self.back = settings.stencils(scope, rows_parsed)

    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        y, ahead = self._variables(X), self.formulas.shape[1] - self.back - 1
        keep = max(self.back + 1, *(v.order for v in self.variables))
        # Each date's trend with its lags, as known then or at the end. The first is repeated.
        recent = np.maximum(np.arange(y.shape[1])[:, None] + np.arange(1 - keep, 1), 0)
        if side == "one_sided":
            cycles = one_sided_cycles(y, self.penalties, keep)
            for t in range(keep - 1):
                cycles[:, t, : keep - 1 - t] = cycles[:, t, keep - 1 - t, None]
            cycle, around = cycles[:, :, -1], self._extend(y[:, recent] - cycles, ahead)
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

    def _variables(self, X: Array) -> Array:
        y = X[:, self.lags :] / self.annual
        for j, variable in enumerate(self.variables):
            if variable.transform == "log_change":  # per quarter already
                y[..., j] = np.diff(X[..., j])
        return y

    def _extend(self, trend: Array, horizon: int) -> Array:
        """Beyond the data, as the smoothness penalty alone would have it."""
        paths = [extrapolate(trend[..., j], v.order, horizon) for j, v in enumerate(self.variables)]
        return np.stack(paths, axis=-1)


def estimate(job: Job[Settings]) -> Estimate:
    data, settings = job.data, job.settings
    linear = Filter(settings, settings.penalties())
    series = linear.series(data)
    alone = _two_sided(Filter(settings, settings.univariate()), data)
    series = series.assign(**{f"{name}_univariate": path for name, path in alone.items()})
    scope = settings.scope()
    values = scope.tape.values()
    details: dict[str, object] = {
        "trends": settings.trends,
        "cycles": settings.cycles,
        "univariate_correlations": {
            name: _correlation(series[f"{name}_two_sided"], alone[name]) for name in settings.cycles
        },
    }
    notes = [PUBLISHED] if settings.form == "published" else []
    if "recession" in data and "gap" in alone:
        in_recession = data["recession"].iloc[linear.lags + 1 :]
        ours, theirs = (
            _correlation(np.sign(np.diff(gap)), in_recession)
            for gap in (series["gap_two_sided"], alone["gap"])
        )
        if ours is not None and theirs is not None:
            details["recession_correlation"] = {"multivariate": ours, "univariate": theirs}
            notes.append(
                f"Correlation of the output gap's direction with recessions: {ours:.3f} "
                f"(univariate filter: {theirs:.3f})."
            )
    parameters = {name: float(values[scope.number(name, name)]) for name in settings.parameters}
    return Estimate(
        series, data, parameters, details=details, notes=tuple(notes), linear_filter=linear
    )


def sensitivity(data: pd.DataFrame, settings: Settings) -> dict[str, pd.DataFrame]:
    """For each table: each gap's correlation with its central estimate, as one setting moves."""
    central, tables = _two_sided(Filter(settings, settings.penalties()), data), {}
    for title, changes in settings.sensitivity.items():
        rows = []
        for key, values in (changes or {}).items():
            for value in values:
                changed = assign(settings.model_dump(), key, value)
                other = validate(Settings, changed, f"sensitivity.{title}")
                moved = _two_sided(Filter(other, other.penalties()), data)
                found = {name: _correlation(moved[name], central[name]) for name in settings.cycles}
                rows.append({"setting": key, "value": value, **found})
        if rows:
            tables[title] = pd.DataFrame(rows)
    return tables


def _two_sided(linear: Filter, data: pd.DataFrame) -> dict[str, Array]:
    paths = linear.apply(linear.observe(data)[None], data.index[0], "two_sided")
    return {name: path[0] for name, path in paths.items()}


def _correlation(a: Array, b: Array) -> float | None:
    return float(np.corrcoef(a, b)[0, 1]) if np.ptp(a) and np.ptp(b) else None


def _columns(settings: Settings) -> dict[str, Column]:
    return variable_columns(settings) | {"recession": Column("indicator")}


METHOD = Method(Settings, lambda _: "macro", min_quarters=12, columns=_columns, estimate=estimate)
