"""Estimate the VAR with common trends: sample the parameters, then report the trends.

Given the parameters each trend is normal, so its posterior is a mixture of normals over the draws.
That has the same quantiles as the sampled trends, with less noise, and needs no path to be stored.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rstar.arrays import Array, Arrays
from rstar.inference import mcmc
from rstar.inference.weighted import mixture_moments, mixture_quantile
from rstar.models import observed
from rstar.models.job import Job
from rstar.models.linear import SIDES, Side
from rstar.models.result import PERCENTILES, Details, Estimate
from rstar.models.state_filter import StateFilter
from rstar.models.trend_var import chains
from rstar.models.trend_var.equations import CENTURY, Model, Theta, largest_root
from rstar.models.trend_var.kernels import stationary_covariance
from rstar.models.trend_var.settings import Settings, columns
from rstar.statespace import kalman

AUTHORS_QUANTILES = {"p2.5": 0.025, "p16": 0.16, "median": 0.5, "p84": 0.84, "p97.5": 0.975}


class TrendDetails(Details):
    series: list[str]  # those that were observed
    sweeps: int  # that were kept
    r_hat: float  # this and the next two are of the last r*
    effective_draws: float
    last_rstar_error: float  # its posterior standard deviation, also in a run without bands
    survey_correlations: list[float]  # the sign of the second mode, by chain, if there is one
    reruns: int  # of chains that showed that sign
    unstable_sweeps: int


class TrendFilter(StateFilter):
    stands_for_a_median = True


@dataclass(frozen=True)
class _Mixture:
    """The quantities' means and variances at equally likely draws, as (draws, T, quantities)."""

    means: Array
    variances: Array

    @property
    def weights(self) -> Array:
        return np.full(len(self.means), 1 / len(self.means))

    def quantile(self, probability: float) -> Array:
        means, variances = (each.reshape(len(each), -1) for each in (self.means, self.variances))
        found = mixture_quantile(self.weights, means, variances, probability)
        return found.reshape(self.means.shape[1:])

    def sd(self) -> Array:
        return mixture_moments(self.weights, self.means, self.variances)[1]


def estimate(job: Job[Settings]) -> Estimate:
    data = job.data
    model = Model.of(job.settings, data.columns[data.notna().any()])
    Y = data[model.series].to_numpy(float)
    sampled = job.remember("trend-var", lambda: _sample(model, Y, job))
    theta = Theta(*(sampled[name] for name in Theta._fields))
    mixtures = _smooth(model, theta, Y, job)
    two_sided = mixtures["two_sided"]

    def named(pattern: str, paths: Array) -> Arrays:
        return dict(zip(map(pattern.format, model.quantities), paths.T, strict=True))

    series: Arrays = {}
    for side in SIDES:
        series |= named(f"{{}}_{side}", mixtures[side].quantile(0.5))
    series["real_rate"] = data["bill"] - observed.inflation(data)
    has_bands = job.draws != 0
    if has_bands:
        series |= named("se_{}", two_sided.sd())
        for level in PERCENTILES:
            series |= named(f"{{}}_p{level:02}", two_sided.quantile(level / 100))

    details = _details(model, sampled, two_sided, job.settings)
    linear = _filter_at_the_mean(model, theta, job.settings)
    return Estimate(
        series=pd.DataFrame(series, data.index),
        data=data,
        parameters=_parameters(model, theta),
        log_likelihood=float(kalman.log_likelihoods(linear.model, Y).sum()),
        notes=tuple(_notes(details)),
        tables={"quantiles": _quantiles(model, two_sided, data.index)} if has_bands else {},
        draws=details.sweeps if has_bands else 0,
        typed_details=details,
        linear_filter=linear,
    )


def _sample(model: Model, Y: Array, job: Job[Settings]) -> Arrays:
    """Return the parameters' draws, and what the chains say of themselves."""
    run = chains.sample(model, Y, job.settings.sampler, job.seed, job.executor)
    by_parameter = zip(*(chain.theta for chain in run), strict=True)
    shortest = min(len(chain.last_rstar) for chain in run)
    traces = np.array([chain.last_rstar[:shortest] for chain in run])
    r_hat, effective = mcmc.diagnostics(traces[..., None])
    return {
        **dict(zip(Theta._fields, map(np.concatenate, by_parameter), strict=True)),
        "r_hat": r_hat,
        "effective": effective,
        "correlations": np.array([chain.correlation for chain in run]),
        "reruns": np.array([chain.reruns for chain in run], float),
        "stuck": np.array([chain.stuck for chain in run], float),
    }


def _smooth(model: Model, theta: Theta, Y: Array, job: Job[Settings]) -> dict[Side, _Mixture]:
    W = model.W

    def moments(k: int) -> Array:
        found = kalman.smooth(model.state_space(Theta(*(each[k] for each in theta))), Y, W)
        one_sided = found.filtered @ W.T, found.filtered_variance
        return np.array([one_sided, (found.smoothed @ W.T, found.smoothed_variance)])

    by_side = np.stack(list(job.executor.in_threads(moments, range(len(theta.B)))), axis=2)
    return {side: _Mixture(*each) for side, each in zip(SIDES, by_side, strict=True)}


def _filter_at_the_mean(model: Model, theta: Theta, settings: Settings) -> TrendFilter:
    """Return the filter at the parameters' posterior means.

    A mean of stable VARs need not be stable. The last draw then takes its place.
    """
    point = Theta(*(each.mean(axis=0) for each in theta))
    if not len(stationary_covariance(point.B, point.Sigma)):
        point = Theta(*(each[-1] for each in theta))
    system = model.state_space(point)
    return TrendFilter(
        columns={name: each for name, each in columns(settings).items() if name in model.series},
        model=system,
        diffuse=np.zeros((len(system.x0), 0)),
        names=model.quantities,
        W=model.W,
        forecast_note="the trends stay where they are, and the VAR forecasts the cycles",
    )


def _details(
    model: Model, sampled: Arrays, two_sided: _Mixture, settings: Settings
) -> TrendDetails:
    correlations = sampled["correlations"]
    return TrendDetails(
        series=model.series,
        sweeps=settings.sampler.kept,
        r_hat=sampled["r_hat"].item(),
        effective_draws=sampled["effective"].item(),
        last_rstar_error=two_sided.sd()[-1, model.quantities.index("rstar")],
        survey_correlations=correlations[~np.isnan(correlations)].tolist(),
        reruns=int(sampled["reruns"].sum()),
        unstable_sweeps=int(sampled["stuck"].sum()),
    )


def _parameters(model: Model, theta: Theta) -> dict[str, float]:
    """Return posterior means: of each trend's sd over a century, and of the VAR's largest root."""
    sds = np.sqrt(CENTURY * np.diagonal(theta.Q, axis1=1, axis2=2)).mean(axis=0)
    by_trend = {f"sd_{name}": sd for name, sd in zip(model.trends, sds.tolist(), strict=True)}
    return by_trend | {"largest_root": float(np.mean([largest_root(B) for B in theta.B]))}


def _quantiles(model: Model, two_sided: _Mixture, quarters: pd.Index) -> pd.DataFrame:
    """Return the two-sided quantiles that the authors publish, with a row for each quarter."""
    by_level = {name: two_sided.quantile(level) for name, level in AUTHORS_QUANTILES.items()}
    paths = {
        f"{quantity}_{name}": found[:, j]
        for j, quantity in enumerate(model.quantities)
        for name, found in by_level.items()
    }
    return pd.DataFrame(paths, quarters)


def _notes(details: TrendDetails) -> Iterator[str]:
    yield f"The model runs on {', '.join(details.series)}."
    yield (
        "The series are posterior medians, and the parameters posterior means. An sd is that of a "
        "trend's change over a century."
    )
    yield (
        f"{details.sweeps:,} sweeps in {chains.CHAINS} chains: for the last r*, R-hat is "
        f"{details.r_hat:.3f} and they are worth {details.effective_draws:.0f} independent draws."
    )
