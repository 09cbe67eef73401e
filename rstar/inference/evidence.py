"""The log marginal likelihood, in two independent ways, each with its numerical error."""

import math

import numpy as np
from scipy.special import gammaincinv, logsumexp

from rstar.arrays import Array
from rstar.inference.mcmc import Chains

TRUNCATION = 0.5
BATCHES = 5  # in a chain, for the numerical error


def harmonic_mean(chains: Chains) -> tuple[float, float]:
    """Geweke's (1999) modified harmonic mean: 1 / p(Y) = E[ w(u) / (likelihood x prior) ].

    w is a normal density, cut to the ellipsoid that holds half its mass. No eigenvalue of its
    covariance is dropped, however small.
    """
    count, kept, d = chains.draws.shape
    draws = chains.draws.reshape(-1, d)
    root = np.linalg.cholesky(np.atleast_2d(np.cov(draws.T)) + 1e-14 * np.eye(d))
    distance = (np.linalg.solve(root, (draws - draws.mean(axis=0)).T) ** 2).sum(axis=0)
    w = -distance / 2 - np.log(root.diagonal()).sum() - d / 2 * math.log(2 * math.pi)
    inside = distance <= 2 * gammaincinv(d / 2, TRUNCATION)
    terms = np.where(inside, w - math.log(TRUNCATION) - chains.log_density.ravel(), -np.inf)
    batches = terms.reshape(count, kept)[:, : kept - kept % BATCHES].reshape(count * BATCHES, -1)
    value, error = _log_mean(logsumexp(batches, axis=1) - math.log(batches.shape[1]))
    return -value, error


def importance_sampling(log_weights: Array) -> tuple[float, float, float]:
    """Return the log marginal likelihood, its error, and the effective number of draws."""
    weights = np.exp(log_weights - log_weights.max())
    return *_log_mean(log_weights), float(weights.sum() ** 2 / (weights @ weights))


def _log_mean(logs: Array) -> tuple[float, float]:
    """Return the log of the mean of independent terms, and its standard error."""
    terms = np.exp(logs - logs.max())
    error = terms.std(ddof=1) / terms.mean() / math.sqrt(len(terms))
    return float(logs.max() + np.log(terms.mean())), float(error)
