"""From draws of the parameters to the series, their bands, and the linear filter.

r* is the posterior median, and the other quantities are posterior means. No path is simulated.

Smoothing every draw would take too long. A few hundred represent them all, with weights under which
they have the same mean parameters and the same last r*, so they add next to no sampling noise.
"""

import numpy as np

from rstar.arrays import Array, Arrays
from rstar.inference.importance import WeightedDraws
from rstar.inference.weighted import matching_weights, mixture_moments, resample
from rstar.models.base.draws import SmoothedDraws, moments
from rstar.models.base.judgement import Judgement
from rstar.models.base.linear import SIDES
from rstar.models.base.result import PERCENTILES
from rstar.models.hlw_bayes.equations import QUANTITIES, W
from rstar.models.hlw_bayes.filter import BayesFilter, judged, potential_output, states
from rstar.models.hlw_bayes.posterior import Posterior
from rstar.parallel import Executor
from rstar.statespace.changes import change_variances

CHUNK = 50  # draws in a task
FILTER_DRAWS = 32  # behind `explain` and `news`
RSTAR = QUANTITIES.index("rstar")


def representatives(posterior: Posterior, draws: WeightedDraws, count: int) -> tuple[Array, Array]:
    """Return up to `count` values of the parameters, with weights, to represent all draws."""
    picks, times = np.unique(resample(draws.weights, count), return_counts=True)
    last_rstar, variance = draws.outputs.T
    sd = np.sqrt(np.maximum(variance, 1e-12))
    pull_on_median = (last_rstar - draws.weights @ last_rstar) / sd
    features = np.column_stack([draws.points, last_rstar, sd, pull_on_median])
    weights = matching_weights(features[picks], draws.weights @ features, times / count).clip(0)
    return posterior.priors.bounded(draws.points[picks])[0], weights / weights.sum()


def smooth_each(
    posterior: Posterior, points: Array, weights: Array, judgement: Judgement, executor: Executor
) -> SmoothedDraws:
    def smooth(chunk: Array) -> Array:
        return moments(states(posterior.model, posterior.theta(chunk), judgement, W), W)

    chunks = [points[i : i + CHUNK] for i in range(0, len(points), CHUNK)]
    return SmoothedDraws.collect(executor.in_threads(smooth, chunks), weights)


def central_columns(draws: SmoothedDraws, y: Array) -> Arrays:
    """Return the one- and two-sided series. y is output, from a quarter before the sample."""
    columns: Arrays = {}
    for side in SIDES:
        series = dict(zip(QUANTITIES, draws.mean(side).T, strict=True))
        series["rstar"] = draws.quantile(side, RSTAR, 50)
        series["ystar"] = potential_output(y, series["gap"], series["g"])
        columns |= {f"{name}_{side}": path for name, path in series.items()}
    return columns


def band_columns(draws: SmoothedDraws) -> Arrays:
    """Return the two-sided series' standard errors, and the percentiles of r*."""
    columns = {f"se_{name}": draws.sd(quantity=j) for j, name in enumerate(QUANTITIES)}
    columns["se_ystar"] = columns["se_gap"]
    for level in PERCENTILES:
        columns[f"rstar_p{level:02}"] = draws.quantile("two_sided", RSTAR, level)
    return columns


def rstar_change_variances(
    posterior: Posterior, points: Array, draws: SmoothedDraws, judgement: Judgement
) -> Array:
    """Return the posterior variance of the change in r* from each quarter to the last.

    That is the mean of the draws' own variances, plus the variance of their means.
    """
    means = draws.means["two_sided"][..., RSTAR]
    V = draws.variances["two_sided"][..., RSTAR]
    variances = np.empty_like(V)
    for first in range(0, len(V), CHUNK):
        chunk = slice(first, first + CHUNK)
        system = judged(posterior.model, posterior.theta(points[chunk]), judgement)
        variances[chunk] = change_variances(*system, W[RSTAR], V[chunk])
    return mixture_moments(draws.weights, means[:, -1:] - means, variances)[1] ** 2


def mean_filter(
    posterior: Posterior, points: Array, draws: SmoothedDraws, judgement: Judgement
) -> BayesFilter:
    """Return the filter of a few draws, weighted so that its paths are those of all the draws."""
    picks = np.unique(resample(draws.weights, FILTER_DRAWS))
    emphasis = np.ones((len(posterior.Y), len(W)))
    emphasis[:, RSTAR] = 3
    emphasis[-1] *= 100  # the last quarter is the one that is quoted
    by_side = [draws.means[side][picks] - draws.mean(side) for side in SIDES]
    misses = (emphasis * np.stack(by_side, axis=1)).reshape(len(picks), -1)
    # The weights that sum to one and make the mean miss least. The ridge keeps them moderate.
    products = misses @ misses.T
    ridge = 1e-6 * np.trace(products) / len(picks) + 1e-12
    weights = np.linalg.solve(products + ridge * np.eye(len(picks)), np.ones(len(picks)))
    theta = posterior.theta(points[picks])
    return BayesFilter(
        posterior.model, theta, weights / weights.sum(), judgement, posterior.columns
    )
