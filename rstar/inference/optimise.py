"""Local maximisation of a log likelihood within bounds, to the last useful digit.

L-BFGS-B on the unscaled parameters gets near a maximum, and Newton steps refine it. The second
part matters: where L-BFGS-B stops by default, r* is still wrong in the second decimal.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, minimize

from rstar.arrays import Array

# Takes one point in each row and returns a value for each, so that a gradient is one call.
Objective = Callable[[Array], Array]

MAX_ITERATIONS = 2000
NEWTON_ROUNDS = 100
MAX_STRIDE = 8.0  # in conditional standard errors
UNDEFINED = -1e12
# Twice the gain in log likelihood that a Newton step promises: the aim, and what still passes.
EXACT = 1e-13
CONVERGED = 1e-7


@dataclass(frozen=True)
class Maximum:
    x: Array
    value: float
    converged: bool


def maximise(f: Objective, start: Array, lower: Array, upper: Array) -> Maximum:
    """Find a local maximum. Equal bounds fix a parameter. f must exist a little beyond them."""
    return refine(f, approach(f, start, lower, upper), lower, upper)


def approach(
    f: Objective, start: Array, lower: Array, upper: Array, may_be_undefined: bool = False
) -> Array:
    """Return a point near a maximum, which need not be the nearest: the first steps are long.

    With `may_be_undefined`, the line search backs off from points where f has no value.
    """
    x, free, f_free = _free_part(f, start, lower, upper)

    def loss(point: Array) -> tuple[float, Array]:
        value, gradient, _ = _slope(f_free, point, np.full(len(point), 1e-5))
        if may_be_undefined and (value == UNDEFINED or abs(gradient).max() > 1e12):
            return worst, np.zeros(len(point))
        return -value, -gradient

    worst = 10 - float(f_free(x[None, free])[0]) if may_be_undefined else 0.0
    if free.any():
        bounds = Bounds(lower[free], upper[free])
        options = {"maxiter": MAX_ITERATIONS, "ftol": 1e-7, "maxcor": 30}
        x[free] = minimize(
            loss, x[free], jac=True, method="L-BFGS-B", bounds=bounds, options=options
        ).x
    return x


def climb_roughly(f: Objective, start: Array, directions: Array) -> Array:
    """Return a point near a maximum, cheaply, moving only along the columns of `directions`.

    Each of them should be about one standard error long. f may be undefined in places.
    """
    step = 1e-4
    worst = 10 - float(f(start[None])[0])

    def loss(distances: Array) -> tuple[float, Array]:
        x = start + directions @ distances
        values = f(np.vstack([x, x + step * directions.T]))
        if not (values > UNDEFINED).all():
            return worst, np.zeros(len(distances))
        return -values[0], (values[0] - values[1:]) / step

    if not directions.size:
        return start
    options = {"ftol": 0, "gtol": 0.2, "maxiter": 40}
    top = minimize(
        loss, np.zeros(directions.shape[1]), jac=True, method="L-BFGS-B", options=options
    )
    point: Array = start + directions @ top.x
    return point


def refine(f: Objective, start: Array, lower: Array, upper: Array) -> Maximum:
    """Return the maximum nearest to `start`, by Newton steps too short to reach another."""
    x, free, f_free = _free_part(f, start, lower, upper)
    converged = True
    if free.any():
        x[free], converged = _newton(f_free, x[free], lower[free], upper[free])
    value = float(f_free(x[None, free])[0])
    return Maximum(x, value, converged and value > UNDEFINED)


def _free_part(
    f: Objective, start: Array, lower: Array, upper: Array
) -> tuple[Array, NDArray[np.bool_], Objective]:
    x = np.clip(start, lower, upper)
    free = lower < upper

    def f_free(points: Array) -> Array:
        full = np.tile(x, (len(points), 1))
        full[:, free] = points
        with np.errstate(all="ignore"):
            values = f(full)
        return np.where(np.isfinite(values), values, UNDEFINED)

    return x, free, f_free


def natural_steps(f: Objective, x: Array) -> Array:
    """Return difference steps of a thousandth of each parameter's conditional standard error."""
    _, _, curvature = _slope(f, x, 1e-4 * np.maximum(np.abs(x), 0.1))
    return np.clip(1e-3 / np.sqrt(np.abs(curvature) + 1e-12), 1e-8, 1e-2 * np.maximum(np.abs(x), 1))


def hessian(f: Objective, x: Array) -> Array:
    return _hessian(f, x, 3 * natural_steps(f, x))


def _slope(f: Objective, x: Array, h: Array) -> tuple[float, Array, Array]:
    """Return the value, the gradient and the Hessian's diagonal, by central differences."""
    values = f(np.vstack([x, x + np.diag(h), x - np.diag(h)]))
    up, down = values[1:].reshape(2, -1)
    return float(values[0]), (up - down) / (2 * h), (up - 2 * values[0] + down) / h**2


def _hessian(f: Objective, x: Array, h: Array) -> Array:
    value, _, diagonal = _slope(f, x, h)
    i, j = np.triu_indices(len(x), 1)
    both = np.diag(h)[i] + np.diag(h)[j]
    H = np.diag(diagonal)
    if len(i):
        up, down = f(np.vstack([x + both, x - both])).reshape(2, -1)
        own = diagonal * h**2
        H[i, j] = H[j, i] = (up + down - 2 * value - own[i] - own[j]) / (2 * h[i] * h[j])
    return H


def _newton(f: Objective, x: Array, lower: Array, upper: Array) -> tuple[Array, bool]:
    """Projected Newton steps. The Hessian is renewed only while the steps are large."""
    promise = np.inf
    for _ in range(NEWTON_ROUNDS):
        if promise > 1e-3:
            h = natural_steps(f, x)
            H = _hessian(f, x, 3 * h)
        value, gradient, _ = _slope(f, x, h)
        moving = ~(((x <= lower) & (gradient < 0)) | ((x >= upper) & (gradient > 0)))
        unit = 1e3 * h[moving]
        curvature, axes = np.linalg.eigh(-H[np.ix_(moving, moving)] * np.outer(unit, unit))
        pull = axes.T @ (gradient[moving] * unit)
        stride = pull / np.maximum(np.abs(curvature), 1e-5)
        # At a saddle, such as a standard deviation that stopped at zero, there is no pull.
        saddle = curvature < -1e-3
        stride[saddle] += np.copysign(0.5, pull[saddle])
        step = np.zeros(len(x))
        step[moving] = unit * (axes @ stride) / max(1, float(np.linalg.norm(stride)) / MAX_STRIDE)
        last, promise = promise, float(pull @ stride - curvature[saddle].sum())
        if promise < EXACT or last / 2 < promise < CONVERGED:
            break
        if promise < CONVERGED:  # too small a gain to see in the value itself
            x = np.clip(x + step, lower, upper)
            continue
        trials = np.clip(x + np.outer(0.25 ** np.arange(8), step), lower, upper)
        values = f(trials)
        if values.max() <= value or promise > last / 2:
            promise = max(promise, 1.0)  # a stale Hessian: renew it
        if values.max() > value:
            x = trials[values.argmax()]
    return x, promise < CONVERGED


def outer_product_covariance(
    terms: Objective, x: Array, sparse: NDArray[np.bool_] | bool = False
) -> tuple[Array, NDArray[np.bool_]]:
    """Return (G'G)^-1, where G has each date's score. `terms` gives each date's log likelihood.

    At a maximum, a parameter that rests on one observation has a score of zero there, as has a
    standard deviation of zero at every date. The likelihood's curvature is used for those, and
    the second result marks them. It also replaces the scores of those that are marked `sparse`,
    which rest on a few observations.
    """
    h = natural_steps(lambda points: terms(points).sum(axis=1), x)
    step = np.maximum(1e-6 * x, 1e-6)  # forward differences, exactly as HLW take them
    values = terms(np.vstack([x, x + np.diag(h), x - np.diag(h), x + np.diag(step)]))
    up, down, ahead = values[1:].reshape(3, len(x), -1)
    G = np.where(sparse, 0, (ahead - values[0]).T / step)
    information = G.T @ G
    curvature = np.abs((up + down - 2 * values[0]).sum(axis=1)) / h**2
    flat = np.diag(information) < 1e-3 * curvature
    information += np.diag(np.where(flat, curvature, 0))
    scale = np.outer(h, h)
    return np.linalg.pinv(information * scale, rcond=1e-13, hermitian=True) * scale, flat
