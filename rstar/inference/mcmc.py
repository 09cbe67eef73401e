"""Metropolis-Hastings with several chains.

A step is either a random walk or a jump to a draw from a mixture fitted to all the chains, which
lets them move between modes. Both adapt during the warm-up rounds, and are then held fixed.

The draws do not depend on the number of workers.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rstar.arrays import Array, square_root
from rstar.inference.mixture import Mixture, fit_mixture
from rstar.parallel import Executor

LogDensity = Callable[[Array], Array]  # of the point in each row

WARM_UP_ROUNDS, ROUNDS = 4, 4
KEPT = 2500  # draws of a chain, at most; the rest are thinned away as they are made
COMPONENTS = 6
BLOCK = 200  # steps whose random numbers are drawn together
JUMPS, TARGET_RATE = 0.4, 0.25
TOGETHER, AHEAD = 4, 4  # chains that share a batch, and the walks that each puts in it


@dataclass(frozen=True)
class Chains:
    draws: Array  # (chains, kept, parameters)
    log_density: Array  # (chains, kept)
    acceptance: float
    mixture: Mixture


@dataclass(frozen=True)
class _ChainState:
    seed: tuple[int, ...]
    point: Array
    root: Array  # of the random walk's covariance
    mixture: Mixture | None = None


# The draws that are kept, their log densities, the share of steps accepted, and where it ended.
_RoundResult = tuple[Array, Array, float, _ChainState]


def sample(
    f: LogDensity,
    starts: Sequence[tuple[Array, Array]],
    iterations: int,
    seed: int,
    executor: Executor,
    likes_batches: bool = False,
) -> Chains:
    """Run a chain from each starting point and covariance. The warm-up adds half of `iterations`.

    If f takes little longer for several points than for one, say that it `likes_batches`. The
    draws are the same either way, unless f rounds differently in a batch.
    """
    together, ahead = (TOGETHER, AHEAD) if likes_batches else (1, 1)
    d = len(starts[0][0])
    step = 2.38 / np.sqrt(d)
    random = np.random.default_rng([seed, 0])
    chains = [_ChainState((), point, step * square_root(V)) for point, V in starts]
    rounds = range(WARM_UP_ROUNDS + ROUNDS)
    history = []
    for number in executor.watch(rounds, len(rounds), "Sampling"):
        adapt = number < WARM_UP_ROUNDS
        steps = iterations // (2 * WARM_UP_ROUNDS if adapt else ROUNDS)
        tasks = [replace(chain, seed=(seed, 1 + number, i)) for i, chain in enumerate(chains)]
        work = partial(_advance_together, f, steps, -(-steps * ROUNDS // KEPT), adapt, ahead)
        groups = [tasks[i : i + together] for i in range(0, len(tasks), together)]
        advanced = [one for group in executor.in_pool(work, groups) for one in group]
        draws, densities, rates, ends = zip(*advanced, strict=True)
        history.append((np.array(draws), np.array(densities), np.mean(rates)))
        chains = list(ends)
        if adapt:
            recent = np.concatenate([past for past, _, _ in history[number // 2 :]], axis=1)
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


def _advance_together(
    f: LogDensity, steps: int, thin: int, adapt: bool, ahead: int, chains: Sequence[_ChainState]
) -> list[_RoundResult]:
    """Advance some chains side by side, with one call of f for the points that they all ask for."""
    runs = [_advance(steps, thin, adapt, ahead, chain) for chain in chains]
    asked = {i: next(run) for i, run in enumerate(runs)}
    finished = {}
    while asked:
        values = f(np.concatenate(list(asked.values()))).tolist()
        for i, points in list(asked.items()):
            answer, values = values[: len(points)], values[len(points) :]
            try:
                asked[i] = runs[i].send(answer)
            except StopIteration as end:
                finished[i] = end.value
                del asked[i]
    return [finished[i] for i in range(len(chains))]


def _advance(
    steps: int, thin: int, adapt: bool, ahead: int, chain: _ChainState
) -> Generator[Array, list[float], _RoundResult]:
    """Advance one chain. It yields the points whose densities it needs, and is sent those.

    A block's jumps do not depend on where the chain is, so it asks for them at once. It asks for
    `ahead` walks at a time, since most are rejected; an accepted step makes the rest useless.
    """
    random = np.random.default_rng(chain.seed)
    point = chain.point
    root = chain.root
    mixture = chain.mixture
    draws, densities = np.empty((steps // thin, len(point))), np.empty(steps // thin)
    (density,) = yield point[None]
    proposal_density = None  # the mixture's log density at the point, once a jump needs it
    accepted = 0
    for first in range(0, steps, BLOCK):
        count = min(BLOCK, steps - first)
        walks = random.standard_normal((BLOCK, len(point))) @ root.T
        log_uniform = np.log(random.random(BLOCK))
        jumping = random.random(BLOCK) < JUMPS * bool(mixture)
        walks = walks[~jumping]
        at_jumps: list[float] = []
        if mixture:
            jumps = mixture.draw(BLOCK, random)
            proposal = mixture.log_density(jumps)
            at_jumps = yield jumps[:count][jumping[:count]]
        at_walks: list[float] = []  # the next ones, from this point
        walks_tried = walked = 0
        for i in range(count):
            if mixture and jumping[i]:
                if proposal_density is None:
                    proposal_density = mixture.log_density(point[None])[0]
                candidate, new_density = jumps[i], at_jumps.pop(0)
                log_proposal_ratio = proposal[i] - proposal_density
            else:
                at_walks = at_walks or (yield point + walks[walks_tried : walks_tried + ahead])
                candidate, new_density = point + walks[walks_tried], at_walks.pop(0)
                log_proposal_ratio = 0.0
                walks_tried += 1
            if log_uniform[i] < new_density - density - log_proposal_ratio:
                point, density, at_walks = candidate, new_density, []
                proposal_density = proposal[i] if jumping[i] else None
                accepted += 1
                walked += not jumping[i]
            if (first + i + 1) % thin == 0:
                draws[(first + i) // thin], densities[(first + i) // thin] = point, density
        if adapt and count == BLOCK:
            root = root * np.exp(2 * (walked / len(walks) - TARGET_RATE))
    return draws, densities, accepted / steps, replace(chain, point=point, root=root)
