"""From draws of the parameters to the series, their bands, and the linear filter.

Given the parameters each state is normal, so its posterior is a mixture of normals and no path need
be simulated. r* is that mixture's median; the other quantities are its means.

Smoothing every draw would take too long. A few hundred stand for them all, with weights under which
they have the same mean parameters and the same last r*, so they add next to no sampling noise.
"""

from dataclasses import dataclass

import numpy as np

from rstar.arrays import Array, Arrays
from rstar.inference.importance import WeightedDraws
from rstar.inference.weighted import matching_weights, mixture_moments, mixture_quantile, resample
from rstar.models.base.judgement import Judgement
from rstar.models.base.linear import Side
from rstar.models.base.result import PERCENTILES
from rstar.models.hlw_bayes.equations import QUANTITIES, W
from rstar.models.hlw_bayes.filter import BayesFilter, judged, potential_output, states
from rstar.models.hlw_bayes.posterior import Posterior
from rstar.parallel import Executor
from rstar.statespace.changes import change_variances

CHUNK = 50  # draws in a task
FILTER_DRAWS = 32  # behind `explain` and `news`
RSTAR = QUANTITIES.index("rstar")


@dataclass(frozen=True)
class Paths:
    """The quantities' means and variances by side, each as (draws, T, quantities)."""

    points: Array  # (draws, free parameters)
    weights: Array
    means: dict[Side, Array]
    variances: dict[Side, Array]

    def rstar_quantile(self, side: Side, probability: float) -> Array:
        means, variances = (each[side][..., RSTAR].copy() for each in (self.means, self.variances))
        return mixture_quantile(self.weights, means, variances, probability)

    def last_rstar_error(self) -> float:
        last = (each["two_sided"][:, -1, RSTAR] for each in (self.means, self.variances))
        return float(mixture_moments(self.weights, *last)[1])


def representatives(posterior: Posterior, draws: WeightedDraws, count: int) -> tuple[Array, Array]:
    """Return up to `count` values of the parameters, with weights, to stand for all draws."""
    picks, times = np.unique(resample(draws.weights, count), return_counts=True)
    last_rstar, variance = draws.outputs.T
    sd = np.sqrt(np.maximum(variance, 1e-12))
    pull_on_median = (last_rstar - draws.weights @ last_rstar) / sd
    features = np.column_stack([draws.points, last_rstar, sd, pull_on_median])
    weights = matching_weights(features[picks], draws.weights @ features, times / count).clip(0)
    return posterior.priors.bounded(draws.points[picks])[0], weights / weights.sum()


def smooth_each(
    posterior: Posterior, points: Array, weights: Array, judgement: Judgement, executor: Executor
) -> Paths:
    shape = len(points), len(posterior.Y), len(W)
    means: dict[Side, Array] = {"one_sided": np.empty(shape), "two_sided": np.empty(shape)}
    variances: dict[Side, Array] = {"one_sided": np.empty(shape), "two_sided": np.empty(shape)}

    def fill_in(chunk: slice) -> None:
        found = states(posterior.model, posterior.theta(points[chunk]), judgement, W)
        means["one_sided"][chunk] = found.filtered @ W.T
        means["two_sided"][chunk] = found.smoothed @ W.T
        variances["one_sided"][chunk] = found.filtered_variance
        variances["two_sided"][chunk] = found.smoothed_variance

    list(executor.in_threads(fill_in, [slice(i, i + CHUNK) for i in range(0, len(points), CHUNK)]))
    return Paths(points, weights, means, variances)


def central_columns(paths: Paths, y: Array) -> Arrays:
    """Return the one- and two-sided series. y is output, from a quarter before the sample."""
    columns: Arrays = {}
    for side, means in paths.means.items():
        series = dict(zip(QUANTITIES, np.tensordot(paths.weights, means, 1).T, strict=True))
        series["rstar"] = paths.rstar_quantile(side, 0.5)
        series["ystar"] = potential_output(y, series["gap"], series["g"])
        columns |= {f"{name}_{side}": path for name, path in series.items()}
    return columns


def band_columns(paths: Paths) -> Arrays:
    """Return the two-sided series' standard errors, and the percentiles of r*."""
    means, variances = paths.means["two_sided"], paths.variances["two_sided"]
    columns = {
        f"se_{name}": mixture_moments(paths.weights, means[..., j], variances[..., j])[1]
        for j, name in enumerate(QUANTITIES)
    }
    columns["se_ystar"] = columns["se_gap"]
    for level in PERCENTILES:
        columns[f"rstar_p{level:02}"] = paths.rstar_quantile("two_sided", level / 100)
    return columns


def rstar_change_variances(posterior: Posterior, paths: Paths, judgement: Judgement) -> Array:
    """Return the posterior variance of the change in r* from each quarter to the last.

    That is the mean of the draws' own variances, plus the variance of their means.
    """
    means = paths.means["two_sided"][..., RSTAR]
    V = paths.variances["two_sided"][..., RSTAR]
    variances = np.empty_like(V)
    for first in range(0, len(V), CHUNK):
        chunk = slice(first, first + CHUNK)
        system = judged(posterior.model, posterior.theta(paths.points[chunk]), judgement)
        variances[chunk] = change_variances(*system, W[RSTAR], V[chunk])
    return mixture_moments(paths.weights, means[:, -1:] - means, variances)[1] ** 2


def mean_filter(posterior: Posterior, paths: Paths, judgement: Judgement) -> BayesFilter:
    """Return the filter of a few draws, weighted so that its paths are those of all the draws."""
    picks = np.unique(resample(paths.weights, FILTER_DRAWS))
    emphasis = np.ones((len(posterior.Y), len(W)))
    emphasis[:, RSTAR] = 3
    emphasis[-1] *= 100  # the last quarter is the one that is quoted
    by_side = [
        means[picks] - np.tensordot(paths.weights, means, 1) for means in paths.means.values()
    ]
    misses = (emphasis * np.stack(by_side, axis=1)).reshape(len(picks), -1)
    # The weights that sum to one and make the mean miss least. The ridge keeps them moderate.
    products = misses @ misses.T
    ridge = 1e-6 * np.trace(products) / len(picks) + 1e-12
    weights = np.linalg.solve(products + ridge * np.eye(len(picks)), np.ones(len(picks)))
    theta = posterior.theta(paths.points[picks])
    return BayesFilter(
        posterior.model, theta, weights / weights.sum(), judgement, posterior.columns
    )
