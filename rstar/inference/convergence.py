"""Whether chains agree, and how many independent draws they are worth.

These are the rank-normalised R-hat and bulk effective sample size of Vehtari, Gelman, Simpson,
Carpenter and Bürkner (2021). ArviZ gives the same numbers, but importing it takes longer than a
whole `hlw-bayes` estimate: see the benchmark `libraries`.

Draws are given as (chains, steps, parameters).
"""

import numpy as np
from scipy.special import ndtri

from rstar.arrays import Array


def diagnostics(draws: Array) -> tuple[Array, Array]:
    """Return each parameter's R-hat, the larger of bulk and folded, and its effective sample size.

    The folded R-hat depends on the scale, so give the draws as they are reported. Both figures are
    always finite: a constant has an R-hat just under one, and all its draws count.
    """
    halves = _halves(draws)
    bulk = _normal_scores(halves)
    folded = _normal_scores(abs(halves - np.median(halves, axis=(0, 1))))
    return np.maximum(_r_hat(bulk), _r_hat(folded)), _effective_size(bulk)


def unranked_diagnostics(draws: Array) -> tuple[Array, Array]:
    """Return the split R-hat and effective sample size of Gelman et al. (2013, chapter 11).

    They are never reported. They decide when a sampler stops or gives up, and any other rule there
    would change the draws behind estimates that have been released.
    """
    halves = _halves(draws)
    pairs = _in_pairs(_autocorrelations(halves))
    time = 2 * (pairs * np.cumprod(pairs > 0, axis=0)).sum(axis=0) - 1
    return _r_hat(halves), halves[..., 0].size / np.maximum(time, 1)


def _halves(draws: Array) -> Array:
    """Return each chain as two, without its middle draw if it has one."""
    n = draws.shape[1] // 2
    return np.concatenate([draws[:, :n], draws[:, -n:]])


def _normal_scores(chains: Array) -> Array:
    """Return the normal quantile of each draw's rank in all the chains. Ties share a mean rank."""
    pooled = chains.reshape(-1, chains.shape[2])
    scores = np.empty(pooled.shape)
    for j, values in enumerate(pooled.T):
        _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
        ranks = np.cumsum(counts) - (counts - 1) / 2
        scores[:, j] = ndtri((ranks - 3 / 8) / (len(pooled) + 1 / 4))[which]
    return scores.reshape(chains.shape)


def _variances(chains: Array) -> tuple[Array, Array]:
    """Return the variance within a chain, and the estimate that adds the one between chains."""
    n = chains.shape[1]
    within = np.maximum(chains.var(axis=1, ddof=1).mean(axis=0), 1e-300)
    return within, within * (n - 1) / n + chains.mean(axis=1).var(axis=0, ddof=1)


def _r_hat(chains: Array) -> Array:
    within, total = _variances(chains)
    return np.sqrt(total / within)


def _autocorrelations(chains: Array) -> Array:
    """Return the autocorrelations by lag and parameter. Chains that disagree raise all of them."""
    n = chains.shape[1]
    within, total = _variances(chains)
    padded = 1 << (2 * n - 1).bit_length()  # a power of two is far quicker
    power = np.zeros((padded // 2 + 1, chains.shape[2]))
    for chain in chains:  # one at a time, to save memory
        power += abs(np.fft.rfft(chain - chain.mean(axis=0), padded, axis=0)) ** 2
    autocovariance = np.fft.irfft(power / len(chains), axis=0)[:n] / n
    return 1 - (within - autocovariance) / total


def _in_pairs(rho: Array) -> Array:
    """Return the sums of lags 0 and 1, of lags 2 and 3, and so on."""
    return rho[:-1:2] + rho[1::2]


def _effective_size(chains: Array) -> Array:
    """Return the number of draws over their autocorrelation time, by Geyer's monotone sequence."""
    size = chains[..., 0].size
    rho = _autocorrelations(chains)
    rho[0] = 1
    pairs = _in_pairs(rho[: max(len(rho) - 1, 2)])
    counted = np.logical_and.accumulate(pairs > 0)
    counted[-1] = False
    time = 2 * (np.minimum.accumulate(pairs) * counted).sum(axis=0) - 1

    # The first lag beyond the cut counts half, which steadies the sum for antithetic chains.
    cut = counted.sum(axis=0)
    parameters = np.arange(rho.shape[1])
    beyond = rho[2 * cut, parameters]
    time += np.where(pairs[cut, parameters] < 0, np.maximum(beyond, 0), beyond)
    is_constant = np.ptp(chains, axis=(0, 1)) == 0
    return size / np.where(is_constant, 1, np.maximum(time, 1 / np.log10(size)))
