"""Standard errors of the states, by Hamilton's (1986) Monte Carlo.

Over draws of the parameters from N(estimate, V) that respect the model's restrictions,

    se_t^2 = mean (x_{t|T}(draw) - x_{t|T})^2 + mean P_{t|T}(draw)

The first term is parameter uncertainty and the second filter uncertainty. The setting `bands` is

    authors     with their quirks, which are marked below, so that the bands equal theirs
    corrected   without them, and for the one-sided series too
    lambdas     as corrected, with the draws shared among fits at other plausible lambdas
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rstar.arrays import Array, square_root
from rstar.models.hlw.equations import QUANTITIES, Stage, Theta
from rstar.models.hlw.fit import Fit
from rstar.parallel import Executor
from rstar.statespace.kalman import StateSpace

DEFAULT_DRAWS = 5000
CHUNK = 100  # draws in a task; fixed, so that sums do not depend on the number of jobs
MAX_TRIES = 500  # for each draw wanted
MIN_ACCEPTED = 100  # when fewer than wanted were accepted


@dataclass(frozen=True)
class Bands:
    se: dict[str, Array]  # empty when too few draws were accepted
    accepted: int
    rejected: dict[str, int]


def standard_errors(
    main: Fit, fits: Sequence[Fit], draws: int, seed: int, executor: Executor
) -> Bands:
    """Return the standard errors of `main`'s states, from draws shared among `fits`."""
    random = np.random.default_rng(seed)
    quirks = main.stage.settings.bands == "authors"
    centre = _paths(main.stage, main.stage.theta(main.x), main.model, quirks)[0]
    total = np.zeros(1)
    accepted = 0
    rejected = Counter[str]()
    for fit, share in zip(fits, np.array_split(np.arange(draws), len(fits)), strict=True):
        points, causes = _draw_parameters(fit, len(share), random)
        total = total + _sum_of_squares(fit, points, centre, random, executor)
        accepted += len(points)
        rejected.update(causes)
    if accepted < min(draws, MIN_ACCEPTED):
        return Bands({}, accepted, dict(rejected))
    se = {
        f"{name}{suffix}": np.sqrt(total[i, :, j] / accepted)
        for i, suffix in enumerate([""] if quirks else ["", "_one_sided"])
        for j, name in enumerate(QUANTITIES)
    }
    return Bands(se, accepted, dict(rejected))


def _sum_of_squares(
    fit: Fit, points: Array, centre: Array, random: np.random.Generator, executor: Executor
) -> Array:
    """Return the sum over the points of both terms of se^2, as (side, T, quantity)."""
    stage = fit.stage
    quirks = stage.settings.bands == "authors"
    P0 = fit.P0
    starts = np.tile(stage.x0, (len(points), 1))
    if quirks:  # the start is drawn, around the state at t = 1, but is used at t = 0
        P0 = stage.F @ fit.P0 @ stage.F.T + fit.model.Q[0]
        starts = fit.smoothed()[0] + random.standard_normal(starts.shape) @ square_root(P0).T

    def chunk_sum(chunk: slice) -> Array:
        p = stage.theta(points[chunk])
        model = replace(stage.state_space(p, P0), x0=starts[chunk])
        paths, variances = _paths(stage, p, model, quirks)
        squares: Array = ((paths - centre) ** 2 + variances).sum(axis=1)
        return squares

    chunks = [slice(i, i + CHUNK) for i in range(0, len(points), CHUNK)]
    return sum(executor.in_threads(chunk_sum, chunks), np.zeros(1))


def _paths(stage: Stage, p: Theta, model: StateSpace, quirks: bool) -> tuple[Array, Array]:
    """Return the quantities' means and variances, each as (side, batch, T, quantity).

    The sides are two-sided and one-sided. With the quirks, there is only the first.
    """
    names, W, levels = stage.readout(p)
    if not quirks:
        states = stage.states(p, model, W)
        means = np.array([states.smoothed, states.filtered]) @ np.swapaxes(W, 1, 2) + levels
        return means, np.maximum([states.smoothed_variance, states.filtered_variance], 0)

    states = stage.states(p, model, W[:, [names.index(name) for name in ("g", "z", "ystar")]])
    P = np.maximum(states.smoothed_variance, 0)
    P = np.concatenate([P[:, 1:], P[:, -1:]], axis=1)  # date t takes the variance of t + 1
    g, z, ystar = np.moveaxis(P, -1, 0)
    # That of r* leaves out c, and the covariance of g and z.
    variances = {"rstar": g + z, "g": g, "z": z, "gap": ystar, "ystar": ystar}
    means = states.smoothed @ np.swapaxes(W, 1, 2) + levels
    return means[None], np.stack([variances[name] for name in names], axis=-1)[None]


def _draw_parameters(
    fit: Fit, draws: int, random: np.random.Generator
) -> tuple[Array, dict[str, int]]:
    """Return the accepted draws, and the count of rejections by cause.

    As the authors count, `total` leaves out the draws rejected for a kappa.
    """
    stage = fit.stage
    root = square_root(fit.covariance[0])
    rejected = dict.fromkeys(["total", "a_r", "b_y", "a_y_sum", "kappa"], 0)
    accepted = []
    missing = draws
    fixed = fit.box.lower == fit.box.upper
    for _ in range(MAX_TRIES):
        points = fit.x + random.standard_normal((draws, len(fit.x))) @ root.T
        points[:, fixed] = fit.x[fixed]
        p = dict(zip(stage.names, points.T, strict=True))
        outside = (points < fit.box.lower) | (points > fit.box.upper)
        kappa = outside[:, np.isin(stage.names, list(stage.sample.spans))].any(axis=1)
        broken = {name: ~kappa & outside[:, stage.names.index(name)] for name in ("a_r", "b_y")}
        a_y_sum = ~kappa & (p["a_y1"] + p["a_y2"] >= 1)
        total = ~kappa & (outside.any(axis=1) | a_y_sum)
        causes = {**broken, "a_y_sum": a_y_sum, "total": total, "kappa": kappa}
        good = np.flatnonzero(~total & ~kappa)[:missing]
        accepted.append(points[good])
        missing -= len(good)
        for name, broke in causes.items():
            rejected[name] += int(broke[: draws if missing else good[-1]].sum())
        if not missing:
            break
    return np.vstack(accepted), rejected
