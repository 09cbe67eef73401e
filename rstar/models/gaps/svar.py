"""Blanchard and Quah's (1989) structural VAR, in Y = (output growth, unemployment).

    Y_t = c + sum_j A_j Y_{t-j} + Q eta_t        Var eta = I

Q makes (I - sum A_j)^-1 Q lower triangular: the second shock, demand, has no lasting effect on the
level of output. The gap is that shock's effect since the sample began. It needs no later data, so
at fixed parameters the one- and two-sided series are the same.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import Field

from rstar.arrays import Array
from rstar.errors import EstimationError
from rstar.findings import LARGE_GAP, Finding
from rstar.models.base import references
from rstar.models.base.job import Job
from rstar.models.base.linear import Column, Side, observe, through_lags
from rstar.models.base.method import Method
from rstar.models.base.result import Details, Estimate
from rstar.models.base.settings import MethodSettings
from rstar.models.base.symptoms import LOCKDOWN
from rstar.models.gaps.base import GapFilter
from rstar.rerun import Rerun

DEMAND = 1  # its place in eta
THROUGH_2020 = Finding(
    "pandemic-untreated",
    "The sample runs through 2020, whose swings dominate the VAR's coefficients.",
    "End before it",
    rerun=Rerun(options={"end": "2019Q4"}),
    explains=(LARGE_GAP,),
)

PARAMETERS = ("mean_growth", "mean_u", "largest_root")


class Settings(MethodSettings):
    lags: int = Field(ge=1, le=12)


def _columns(settings: Settings) -> dict[str, Column]:
    return {
        "real_gdp": Column("level", lags=settings.lags + 1),
        "unemployment_rate": Column("rate", lags=settings.lags),
    }


@dataclass
class VarFilter(GapFilter):
    settings: Settings
    mean: Array
    A: Array  # (2 x lags, 2): Y_t = stacked lags, oldest first, times A
    Q: Array
    forecast_note = "the VAR forecasts both series"

    def __post_init__(self) -> None:
        self.columns = _columns(self.settings)

    def gap(self, X: Array, side: Side) -> Array:
        return self._effect_on_output(self._shocks(X)[..., DEMAND])

    def gap_weights(self, rows: int, t: int, one_sided: bool) -> Array:
        (response,) = self._effect_on_output(np.eye(1, t + 1))
        on_shocks = np.pad(response[::-1], (0, rows - self.lags - len(response)))

        def terms(data: Array) -> Array:
            return on_shocks * self._shocks(data[None])[0, :, DEMAND]

        return through_lags(terms, np.zeros((rows, len(self.columns))), self.lags)

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        recent = (_variables(X)[:, 1 - self.lags :] - self.mean).reshape(len(X), -1)
        future = self.mean + self._simulate(recent, np.zeros((len(X), horizon, 2)))
        future[..., 0] = X[:, -1:, 0] + future[..., 0].cumsum(axis=1)
        return np.concatenate([X, future], axis=1)

    def baseline(self, length: int) -> Array:
        return np.column_stack([self.mean[0] * np.arange(length), np.full(length, self.mean[1])])

    def misfit(self, X: Array, first: pd.Period, horizon: int) -> Array:
        return self._shocks(X)[:, -horizon:].reshape(len(X), -1)

    def _shocks(self, X: Array) -> Array:
        """Return eta: the supply shock and the demand shock."""
        Y, past = _with_lags(_variables(X) - self.mean, self.lags - 1)
        return (Y - past @ self.A) @ np.linalg.inv(self.Q).T

    def _effect_on_output(self, demand: Array) -> Array:
        """Return the level of output that a batch of paths of the demand shock alone would give."""
        at_rest = np.zeros((len(demand), len(self.A)))
        return self._simulate(at_rest, demand[..., None] * self.Q[:, DEMAND])[..., 0].cumsum(axis=1)

    def _simulate(self, past: Array, residuals: Array) -> Array:
        path = residuals.copy()
        for t in range(path.shape[1]):
            path[:, t] += past @ self.A
            past = np.hstack([past[:, 2:], path[:, t]])
        return path


def _variables(X: Array) -> Array:
    """Return output growth and unemployment, from the second row on."""
    return np.stack([np.diff(X[..., 0]), X[:, 1:, 1]], axis=-1)


def _with_lags(Y: Array, lags: int) -> tuple[Array, Array]:
    """Return Y without its first rows, and beside each row its lags, oldest first."""
    T = Y.shape[1] - lags
    return Y[:, lags:], np.concatenate([Y[:, j : j + T] for j in range(lags)], axis=-1)


def _largest_root(B: Array) -> float:
    companion = np.vstack([np.eye(len(B) - 1)[2:], B[1:].T])
    return float(abs(np.linalg.eigvals(companion)).max())


def _lag_polynomial_at_one(B: Array) -> Array:
    total: Array = np.eye(2) - B[1:].reshape(-1, 2, 2).sum(axis=0).T
    return total


def _parameters(B: Array) -> Array:
    mean_growth, mean_u = np.linalg.inv(_lag_polynomial_at_one(B)) @ B[0]
    return np.array([4 * mean_growth, mean_u, _largest_root(B)])


def _standard_errors(B: Array, covariance: Array) -> Array:
    """Return the parameters' errors by the delta method, from the covariance of B row by row."""
    steps = 1e-6 * np.eye(B.size).reshape(-1, *B.shape)
    slopes = np.array([_parameters(B + step) - _parameters(B - step) for step in steps]) / 2e-6
    return np.sqrt(np.diag(slopes.T @ covariance @ slopes))


class SvarDetails(Details):
    coefficients: list[list[float]]  # the constant's row, then each lag's, oldest first
    impact: list[list[float]]  # Q


class SvarMethod(Method[Settings, SvarDetails]):
    settings = Settings
    details = SvarDetails
    min_quarters = 40
    settled_quarters = 80

    def columns(self, settings: Settings) -> dict[str, Column]:
        return _columns(settings)

    def flaws(self, result: Estimate) -> list[str]:
        return ["an untreated pandemic"] if LOCKDOWN in result.data.index else []

    def source_in_words(self, result: Estimate) -> str:
        return "from output and unemployment"

    def usual_changes(self, result: Estimate) -> dict[str, list[int]]:
        return {"lags": [4 if self.settings_of(result).lags != 4 else 8]}

    def references(self, settings: Settings) -> list[str]:
        return [references.BLANCHARD_QUAH]

    def estimate(self, job: Job[Settings]) -> Estimate:
        data = job.data
        lags = job.settings.lags
        (Y,), (past,) = _with_lags(_variables(observe(data, _columns(job.settings))[None]), lags)
        regressors = np.column_stack([np.ones(len(Y)), past])
        B = np.asarray(np.linalg.lstsq(regressors, Y, rcond=None)[0], float)
        residuals = Y - regressors @ B
        Sigma = residuals.T @ residuals / (len(Y) - len(B))
        root = _largest_root(B)
        if root >= 1 or np.linalg.cond(Sigma) > 1e12:
            raise EstimationError(
                f"The VAR is singular or not stable on this sample (largest root {root:.3f}), "
                "so it has no long run. Try other lags, or a sample that ends before 2020."
            )
        total = _lag_polynomial_at_one(B)
        long_run = np.linalg.inv(total)
        Q = total @ np.linalg.cholesky(long_run @ Sigma @ long_run.T)
        linear = VarFilter(job.settings, long_run @ B[0], B[1:], Q)
        parameters = dict(zip(PARAMETERS, _parameters(B).tolist(), strict=True))
        errors = _standard_errors(B, np.kron(np.linalg.inv(regressors.T @ regressors), Sigma))
        return Estimate(
            linear.series(data),
            data,
            parameters,
            standard_errors=dict(zip(PARAMETERS, errors.tolist(), strict=True)),
            findings=(THROUGH_2020,) if LOCKDOWN in data.index else (),
            typed_details=SvarDetails(coefficients=B.tolist(), impact=Q.tolist()),
            linear_filter=linear,
        )


METHOD = SvarMethod()
