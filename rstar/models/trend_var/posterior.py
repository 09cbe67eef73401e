"""From the chains to the trends' quantiles, as a few small arrays that can be cached.

Given the parameters each trend is normal, so its posterior is a mixture of normals over the draws.
That has the same quantiles as the sampled trends, with less noise, and needs no path to be stored.
"""

import numpy as np

from rstar.arrays import Array, Arrays
from rstar.inference.convergence import diagnostics
from rstar.models.base.draws import SmoothedDraws, equal_weights, moments
from rstar.models.base.linear import Side
from rstar.models.trend_var.chains import Chain
from rstar.models.trend_var.equations import CENTURY, Model, Theta, largest_root
from rstar.models.trend_var.kernels import stationary_covariance
from rstar.parallel import Executor
from rstar.statespace import kalman

LEVELS = (2.5, 5, 16, 50, 84, 95, 97.5)  # percent


def summarise(model: Model, Y: Array, chains: list[Chain], executor: Executor) -> Arrays:
    """Return the paths, each as (T, quantities), the parameters, the chains and their checks."""
    draws = [theta for chain in chains for theta in chain.draws]
    shortest = min(len(chain.last_rstar) for chain in chains)
    traces = np.array([chain.last_rstar[:shortest] for chain in chains])
    variances = np.array([chain.trend_variances[:shortest] for chain in chains])
    r_hat, effective = diagnostics(traces[..., None])
    roots = [largest_root(theta.B) for theta in draws]
    return {
        **_paths(model, Y, draws, executor),
        **_mean(draws)._asdict(),
        "century_sds": np.mean([np.sqrt(CENTURY * np.diag(theta.Q)) for theta in draws], axis=0),
        "largest_root": np.array(np.mean(roots)),
        "parameter_sds": np.r_[np.sqrt(CENTURY * variances).std(axis=(0, 1)), np.std(roots)],
        "last_rstar_draws": traces,
        "century_sd_draws": np.sqrt(CENTURY * variances),
        "r_hat": r_hat,
        "effective": effective,
        "correlations": np.array([chain.correlation for chain in chains]),
        "reruns": np.array([chain.reruns for chain in chains], float),
        "stuck": np.array([chain.stuck for chain in chains], float),
    }


def _paths(model: Model, Y: Array, draws: list[Theta], executor: Executor) -> Arrays:
    """Return the one-sided median, and the two-sided standard deviation and quantiles."""
    W = model.W

    def smooth(theta: Theta) -> Array:
        return moments(kalman.smooth(model.state_space(theta), Y, W), W)

    smoothed = SmoothedDraws.collect(executor.in_threads(smooth, draws), equal_weights(len(draws)))

    def quantiles(side: Side, percent: float) -> Array:
        return np.column_stack([smoothed.quantile(side, j, percent) for j in range(len(W))])

    two_sided = executor.in_threads(lambda percent: quantiles("two_sided", percent), LEVELS)
    return {
        "quantiles": np.array(list(two_sided)),
        "one_sided": quantiles("one_sided", 50),
        "sd": smoothed.sd(),
    }


def _mean(draws: list[Theta]) -> Theta:
    """Return the mean parameters, or the last draw if the mean of the VARs is not stable."""
    mean = Theta(*(np.mean(each, axis=0) for each in zip(*draws, strict=True)))
    return mean if len(stationary_covariance(mean.B, mean.Sigma)) else draws[-1]
