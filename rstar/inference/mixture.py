"""A mixture of Student t densities, fitted to draws: a proposal that covers every mode.

scikit-learn's mixtures are of normals, and take no weighted points. This one does, and is quicker
to fit: see the benchmark `libraries`.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from rstar.arrays import Array

REFITS = 2  # steps of EM in `refit_mixture`
SHRINKAGE = 60  # the number of points that the overall scale counts as in those steps


@dataclass(frozen=True)
class Mixture:
    weights: Array  # (K,)
    means: Array  # (K, d)
    roots: Array  # (K, d, d): Cholesky factors of the scales
    degrees: int = 7  # of freedom: tails heavy enough to cover the posterior's

    def draw(self, count: int, random: np.random.Generator) -> Array:
        which = random.choice(len(self.weights), count, p=self.weights)
        z = random.standard_normal((count, self.means.shape[1], 1))
        stretch = np.sqrt(self.degrees / random.chisquare(self.degrees, (count, 1)))
        return self.means[which] + (self.roots[which] @ z)[..., 0] * stretch

    def log_density(self, points: Array) -> Array:
        return np.logaddexp.reduce(self._by_component(points)[0], axis=0)

    @cached_property
    def _inverse_roots(self) -> Array:
        return np.asarray(np.linalg.inv(self.roots), float)

    def _by_component(self, points: Array) -> tuple[Array, Array]:
        """Return the weighted log density and the squared distance, by component and point."""
        d, nu = self.means.shape[1], self.degrees
        distance = np.empty((len(self.means), len(points)))
        for k, mean in enumerate(self.means):  # one at a time, to save memory
            z = self._inverse_roots[k] @ (points - mean).T
            distance[k] = (z * z).sum(axis=0)
        level = math.lgamma((nu + d) / 2) - math.lgamma(nu / 2)
        level -= d / 2 * math.log(nu * math.pi)
        height = np.log(self.weights) + level - np.log(self.roots.diagonal(0, 1, 2)).sum(axis=1)
        return height[:, None] - (nu + d) / 2 * np.log1p(distance / nu), distance


def fit_mixture(points: Array, components: int, random: np.random.Generator) -> Mixture:
    """Fit a mixture by EM. Each scale is shrunk towards the overall one, so that none collapses."""
    count, d = points.shape
    overall = np.atleast_2d(np.cov(points.T)) + 1e-10 * np.eye(d)
    roots = np.tile(np.linalg.cholesky(overall), (components, 1, 1))
    means = points[random.choice(count, components, replace=False)]
    mixture = Mixture(np.full(components, 1 / components), means, roots)
    for _ in range(30):
        mixture = _em_step(mixture, points, np.ones(count), overall, d)
    return mixture


def refit_mixture(mixture: Mixture, points: Array, weights: Array) -> Mixture:
    """Return the mixture after a few steps of EM on weighted points. The weights sum to one."""
    overall = np.atleast_2d(np.cov(points.T, aweights=weights)) + 1e-10 * np.eye(points.shape[1])
    counts = weights / (weights @ weights)  # they sum to the effective number of points
    for _ in range(REFITS):
        mixture = _em_step(mixture, points, counts, overall, SHRINKAGE)
    return mixture


def _em_step(
    mixture: Mixture, points: Array, counts: Array, overall: Array, shrinkage: float
) -> Mixture:
    """Return the next mixture. The overall scale counts as `shrinkage` points."""
    d, nu = points.shape[1], mixture.degrees
    log_densities, distance = mixture._by_component(points)
    share = softmax(log_densities, axis=0) * counts + 1e-12
    pull = share * (nu + d) / (nu + distance)
    size = share.sum(axis=1)
    means = pull @ points / pull.sum(axis=1)[:, None]
    scatter = np.empty(mixture.roots.shape)
    for k, mean in enumerate(means):
        centred = points - mean
        scatter[k] = (centred * pull[k, :, None]).T @ centred
    scales = (scatter + shrinkage * overall) / (size + shrinkage)[:, None, None]
    weights = 0.9 * size / size.sum() + 0.1 / len(size)
    return Mixture(weights, means, np.linalg.cholesky(scales), nu)
