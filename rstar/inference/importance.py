"""Adaptive importance sampling, for a smooth density that takes many points at once.

The draws come from a mixture, which is refitted after each round. Every draw is kept, with its
weight against all the rounds' mixtures. As the mixtures are fitted to the draws that they then
weigh, the tails come out a little light in a small sample. That would lower the density's
integral by several times its error, so there each draw is weighed against its own round alone.

The same draws are also offered to Metropolis-Hastings chains. Those are less precise than the
weights, and serve for R-hat and the effective sample sizes.

The draws do not depend on the number of workers.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from rstar.arrays import Array
from rstar.inference.evidence import importance_sampling
from rstar.inference.mixture import Mixture, refit_mixture
from rstar.inference.weighted import matching_weights
from rstar.parallel import Executor

# For a point in each row: its log density, and a row of further outputs.
BatchDensity = Callable[[Array], tuple[Array, Array]]

CHAINS = 4
FIRST_ROUND = 700  # draws; a later round adds a quarter of those made so far, if that is more
FEWEST_DRAWS = 2800
FEWEST_TO_FIT = 100  # effective draws behind a refitted mixture
BATCH = 350  # points in a task
DEGREES = 12  # of freedom of the mixture; lighter tails miss those of the posterior


@dataclass(frozen=True)
class WeightedDraws:
    """Every proposal of an independence sampler, with its importance weight."""

    points: Array  # (draws, parameters)
    weights: Array  # they sum to one
    outputs: Array  # (draws, k): what the density gave besides its value
    noise: float  # the Monte Carlo standard error of the mean of the first output
    chains: Array  # (chains, steps, parameters)
    acceptance: float
    log_integral: tuple[float, float]  # of the density, and its Monte Carlo standard error


def sample_in_batches(
    f: BatchDensity, starts: Sequence[tuple[Array, Array]], seed: int, executor: Executor
) -> Iterator[WeightedDraws]:
    """Yield ever larger samples, until the caller has enough. Each holds all the earlier draws.

    The first proposal has a component for each starting point and covariance.
    """
    random = np.random.default_rng([seed, 0])
    centres, covariances = (np.array(part) for part in zip(*starts, strict=True))
    shares = np.full(len(starts), 1 / len(starts))
    mixture = Mixture(shares, centres, np.linalg.cholesky(covariances), DEGREES)
    rounds: list[tuple[int, Mixture]] = []
    values: list[tuple[Array, Array]] = []
    own_weights: list[Array] = []  # by round
    points = np.empty((0, centres.shape[1]))
    log_proposal = np.empty(0)
    while True:
        count = max(FIRST_ROUND, len(points) // 4)
        fresh = mixture.draw(count, random)
        values += executor.in_threads(f, np.array_split(fresh, -(-count // BATCH)))
        log_density, outputs = (np.concatenate(part) for part in zip(*values, strict=True))

        # All the draws together come from the mixture of all the rounds' proposals.
        rounds.append((count, mixture))
        at_fresh = [np.log(size) + each.log_density(fresh) for size, each in rounds]
        at_earlier = np.logaddexp(log_proposal, np.log(count) + mixture.log_density(points))
        log_proposal = np.concatenate([at_earlier, np.logaddexp.reduce(at_fresh)])
        points = np.vstack([points, fresh])
        own_log_weights = log_density[-count:] - at_fresh[-1] + np.log(count)
        own_weights.append(np.nan_to_num(own_log_weights, nan=-np.inf, neginf=-np.inf))
        log_weights = np.where(np.isfinite(log_density), log_density - log_proposal, -np.inf)

        if len(points) >= FEWEST_DRAWS:
            means = [size / len(points) * each.weights @ each.means for size, each in rounds]
            integral = importance_sampling(np.concatenate(own_weights[len(rounds) // 2 :]))[:2]
            yield _weigh(points, log_weights, outputs, np.sum(means, axis=0), integral, random)
        mixture = refit_mixture(mixture, points, _tempered_weights(log_weights))


def _tempered_weights(log_weights: Array) -> Array:
    """Return weights for fitting a proposal, tempered until enough draws count."""
    wanted = min(FEWEST_TO_FIT, np.isfinite(log_weights).sum() / 2)
    power = 1.0
    while 1 / ((weights := softmax(power * log_weights)) @ weights) < wanted:
        power *= 0.8
    return np.asarray(weights)


def _weigh(
    points: Array,
    log_weights: Array,
    outputs: Array,
    known_mean: Array,
    log_integral: tuple[float, float],
    random: np.random.Generator,
) -> WeightedDraws:
    """Return the weighted sample, with the proposal's known mean as a control variate."""
    weights = softmax(log_weights) * np.maximum(matching_weights(points, known_mean), 0)
    weights /= weights.sum()
    outputs = np.where(weights[:, None] > 0, outputs, 0)
    errors = weights * (outputs[:, 0] - weights @ outputs[:, 0])
    centred = points - points.mean(axis=0)
    # The correction removes the part of the error that is linear in the draws.
    errors -= centred @ np.linalg.solve(centred.T @ centred, centred.T @ errors)
    steps, acceptance = _independence_chains(log_weights, random)
    noise = float(np.linalg.norm(errors))
    return WeightedDraws(points, weights, outputs, noise, points[steps], acceptance, log_integral)


def _independence_chains(
    log_weights: Array, random: np.random.Generator
) -> tuple[NDArray[np.intp], float]:
    """Offer the draws to chains in random order. Return their paths, and how often they move."""
    offers = random.permutation(len(log_weights))[: len(log_weights) // CHAINS * CHAINS]
    offers = offers.reshape(CHAINS, -1)
    heights = log_weights[offers]
    hurdles = heights - np.log(random.random(offers.shape))
    steps = offers.copy()
    for chain in range(CHAINS):
        here, height = offers[chain, 0], -np.inf
        for t, hurdle in enumerate(hurdles[chain].tolist()):
            if hurdle > height:
                here, height = offers[chain, t], heights[chain, t]
            steps[chain, t] = here
    warm_up = offers.shape[1] // 20
    return steps[:, warm_up:], float((steps == offers).mean())
