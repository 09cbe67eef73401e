"""Standard errors of the two-sided states, by Hamilton's (1986) Monte Carlo.

Over draws of the parameters from N(estimate, V) that respect the model's restrictions,

    se_t^2 = mean (x_{t|T}(draw) - x_{t|T})^2 + mean P_{t|T}(draw)

The first term is parameter uncertainty and the second filter uncertainty. The lambdas count as
known. The authors' quirks are kept, and marked below, so that the bands equal theirs.
"""

from dataclasses import dataclass, replace

import numpy as np

from rstar.arrays import Array, square_root
from rstar.models.hlw.fit import Fit
from rstar.models.method import Options
from rstar.statespace.kalman import smooth

DEFAULT_DRAWS = 5000
CHUNK = 100  # draws in a task; fixed, so that sums do not depend on the number of jobs
MAX_TRIES = 500  # for each draw wanted
MIN_ACCEPTED = 100  # when fewer than wanted were accepted


@dataclass(frozen=True)
class Bands:
    se: dict[str, Array]  # empty when too few draws were accepted
    accepted: int
    rejected: dict[str, int]


def standard_errors(fit: Fit, V: Array, draws: int, options: Options) -> Bands:
    stage, Y = fit.stage, fit.stage.sample.Y
    random = np.random.default_rng(options.seed)
    points, rejected = _draw_parameters(fit, V, draws, random)
    if len(points) < min(draws, MIN_ACCEPTED):
        return Bands({}, len(points), rejected)

    states = fit.smoothed()
    centre = stage.quantities(stage.theta(fit.x), states[None])
    P0 = stage.F @ fit.P0 @ stage.F.T + fit.model.Q[0]
    # Quirk: the mean is the state at t = 1, but is used at t = 0.
    starts = states[0] + random.standard_normal((len(points), len(P0))) @ square_root(P0).T
    W = np.eye(len(stage.F))[[0, stage.g[0], stage.z[0]]]

    def sum_of_squares(chunk: slice) -> Array:
        p = stage.theta(points[chunk])
        drawn = smooth(replace(stage.state_space(p, P0), x0=starts[chunk]), Y, W)
        P = drawn.smoothed_variance.sum(axis=0)
        ystar, g, z = np.vstack([P[1:], P[-1:]]).T  # quirk: date t takes the variance of t + 1
        # Quirk: r* leaves out c and the covariance of g and z.
        filter_part = {"rstar": 16 * g + z, "g": 16 * g, "z": z, "gap": ystar, "ystar": ystar}
        paths = stage.quantities(p, drawn.smoothed)
        return np.array([((paths[k] - centre[k]) ** 2).sum(0) + filter_part[k] for k in centre])

    chunks = [slice(i, i + CHUNK) for i in range(0, len(points), CHUNK)]
    total = sum(options.executor.in_threads(sum_of_squares, chunks))
    se = dict(zip(centre, np.sqrt(total / len(points)), strict=True))
    return Bands(se, len(points), rejected)


def _draw_parameters(
    fit: Fit, V: Array, draws: int, random: np.random.Generator
) -> tuple[Array, dict[str, int]]:
    """Accepted draws, and the rejections by cause. As the authors count, `total` omits kappas."""
    stage, settings = fit.stage, fit.stage.settings
    root = square_root(V)
    rejected = dict.fromkeys(["total", "a_r", "b_y", "a_y_sum", "kappa"], 0)
    accepted, missing = [], draws
    for _ in range(MAX_TRIES):
        points = fit.x + random.standard_normal((draws, len(fit.x))) @ root.T
        p = dict(zip(stage.names, points.T, strict=True))
        kappa = np.zeros(draws, bool)
        for name in stage.sample.spans:
            kappa |= p[name] < 1
        causes = {
            "a_r": ~kappa & (p["a_r"] > settings.a_r_max),
            "b_y": ~kappa & (p["b_y"] < settings.b_y_min),
            "a_y_sum": ~kappa & (p["a_y1"] + p["a_y2"] >= 1),
        }
        causes |= {"total": np.any(list(causes.values()), axis=0), "kappa": kappa}
        good = np.flatnonzero(~causes["total"] & ~kappa)[:missing]
        accepted.append(points[good])
        missing -= len(good)
        for name, broke in causes.items():
            rejected[name] += int(broke[: draws if missing else good[-1]].sum())
        if not missing:
            break
    return np.vstack(accepted), rejected
