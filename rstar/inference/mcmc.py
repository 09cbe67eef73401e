"""Metropolis-Hastings with several chains.

A step is either a random walk or a jump to a draw from a mixture fitted to all the chains, which
lets them move between modes. Both adapt during the warm-up rounds, and are then held fixed.
Every stretch of every chain has its own seed, so the draws do not depend on who runs them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rstar.arrays import Array, square_root
from rstar.inference.mixture import Mixture, fit_mixture
from rstar.parallel import Executor

LogDensity = Callable[[Array], float]

WARM_UP_ROUNDS, ROUNDS = 4, 4
KEPT = 2500  # draws of a chain, at most; the rest are thinned away as they are made
COMPONENTS = 6
BLOCK = 200  # steps whose random numbers are drawn together
JUMPS, TARGET_RATE = 0.4, 0.25


@dataclass(frozen=True)
class Chains:
    draws: Array  # (chains, kept, parameters)
    log_density: Array  # (chains, kept)
    acceptance: float
    mixture: Mixture


@dataclass(frozen=True)
class _Stretch:
    seed: tuple[int, ...]
    point: Array
    root: Array  # of the random walk's covariance
    mixture: Mixture | None = None


def sample(
    f: LogDensity,
    starts: Sequence[tuple[Array, Array]],
    iterations: int,
    seed: int,
    executor: Executor,
) -> Chains:
    """A chain for each starting point and covariance. The warm-up adds half of `iterations`."""
    d = len(starts[0][0])
    step, random = 2.38 / np.sqrt(d), np.random.default_rng([seed, 0])
    chains = [_Stretch((), point, step * square_root(V)) for point, V in starts]
    rounds = range(WARM_UP_ROUNDS + ROUNDS)
    history = []
    for number in executor.watch(rounds, len(rounds), "Sampling"):
        adapt = number < WARM_UP_ROUNDS
        steps = iterations // (2 * WARM_UP_ROUNDS if adapt else ROUNDS)
        tasks = [replace(chain, seed=(seed, 1 + number, i)) for i, chain in enumerate(chains)]
        work = partial(_advance, f, steps, -(-steps * ROUNDS // KEPT), adapt)
        draws, densities, rates, ends = zip(*executor.in_pool(work, tasks), strict=True)
        history.append((np.array(draws), np.array(densities), np.mean(rates)))
        chains = list(ends)
        if adapt:
            recent = np.concatenate([made for made, _, _ in history[number // 2 :]], axis=1)
            mixture = fit_mixture(recent.reshape(-1, d), COMPONENTS, random)
            chains = [replace(chain, mixture=mixture) for chain in chains]
            if number < WARM_UP_ROUNDS - 1:  # the last round tunes only the size of the steps
                scales = mixture.roots @ np.swapaxes(mixture.roots, 1, 2)
                root = step * square_root(np.tensordot(mixture.weights, scales, 1))
                chains = [replace(chain, root=root) for chain in chains]
    draws, densities, rates = zip(*history[WARM_UP_ROUNDS:], strict=True)
    return Chains(
        np.concatenate(draws, 1), np.concatenate(densities, 1), float(np.mean(rates)), mixture
    )


def _advance(
    f: LogDensity, steps: int, thin: int, adapt: bool, chain: _Stretch
) -> tuple[Array, Array, float, _Stretch]:
    random, point, root, mixture = (
        np.random.default_rng(chain.seed),
        chain.point,
        chain.root,
        chain.mixture,
    )
    draws, densities = np.empty((steps // thin, len(point))), np.empty(steps // thin)
    here, proposal_here, accepted = f(point), None, 0
    for first in range(0, steps, BLOCK):
        walks = random.standard_normal((BLOCK, len(point))) @ root.T
        luck, jumping = np.log(random.random(BLOCK)), random.random(BLOCK) < JUMPS * bool(mixture)
        if mixture:
            jumps = mixture.draw(BLOCK, random)
            proposal = mixture.log_density(jumps)
        walked = 0
        for i in range(min(BLOCK, steps - first)):
            candidate, handicap = point + walks[i], 0.0
            if mixture and jumping[i]:
                if proposal_here is None:
                    proposal_here = mixture.log_density(point[None])[0]
                candidate, handicap = jumps[i], proposal[i] - proposal_here
            there = f(candidate)
            if luck[i] < there - here - handicap:
                point, here, proposal_here = candidate, there, proposal[i] if jumping[i] else None
                accepted, walked = accepted + 1, walked + (not jumping[i])
            if (first + i + 1) % thin == 0:
                draws[(first + i) // thin], densities[(first + i) // thin] = point, here
        if adapt and i == BLOCK - 1:
            root = root * np.exp(2 * (walked / (~jumping).sum() - TARGET_RATE))
    return draws, densities, accepted / steps, replace(chain, point=point, root=root)


def diagnostics(draws: Array) -> tuple[Array, Array]:
    """Each parameter's split R-hat and effective sample size (Gelman et al. 2013, chapter 11)."""
    n = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :n], draws[:, -n:]])
    centred = halves - halves.mean(axis=1, keepdims=True)
    within = np.maximum(halves.var(axis=1, ddof=1).mean(axis=0), 1e-300)
    total = within * (n - 1) / n + halves.mean(axis=1).var(axis=0, ddof=1)
    power = abs(np.fft.rfft(centred, 2 * n, axis=1)) ** 2
    autocovariance = np.fft.irfft(power, axis=1)[:, :n].mean(axis=0) / n
    rho = 1 - (within - autocovariance) / total
    pairs = rho[: n - n % 2].reshape(-1, 2, rho.shape[1]).sum(axis=1)
    time = 2 * (pairs * np.cumprod(pairs > 0, axis=0)).sum(axis=0) - 1  # Geyer's cut
    return np.sqrt(total / within), len(halves) * n / np.maximum(time, 1)
