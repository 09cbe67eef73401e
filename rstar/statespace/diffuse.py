"""An exact diffuse start, by augmentation (Durbin and Koopman 2012, section 5.7).

x_0 = x0 + A delta + noise, and nothing is known of delta. The filter is linear in its start, so
a run from each column of A, on data of zero, shows what delta does to innovations and states.
delta is then a weighted regression on the innovations. With s and S its sums,

    ln L = ln L(delta = 0) + s' S^-1 s / 2 - ln |S| / 2

While the data have not reached a direction of delta, whatever depends on it has infinite variance.
Its mean is then given as at delta = 0 in that direction, and means nothing.

The data may have unknown parts too, as Y + D gamma. A run on each D then joins the same regression.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rstar.arrays import Array
from rstar.statespace import kalman
from rstar.statespace.kalman import States, StateSpace
from rstar.statespace.weights import weights

NO_EFFECT = 1e-5  # of a unit of delta on a quantity; anything less is rounding


@dataclass(frozen=True)
class _Regression:
    """The regression for delta, on the data up to each date."""

    delta: Array  # (T, k)
    covariance: Array  # (T, k, k); zero in directions that the data have not reached
    unreached: Array  # (T, k, k): the projection on those directions
    log_likelihoods: Array  # (T,): the correction to each date's term


def log_likelihoods(model: StateSpace, A: Array, Y: Array) -> Array:
    """Return `kalman.log_likelihoods` with the columns of A diffuse, for one model."""
    if not A.shape[-1]:
        return kalman.log_likelihoods(model, Y)
    (ll, e, variance), *units = (kalman.innovations(one, data) for one, data in _runs(model, A, Y))
    return ll + _regress(e, variance, [unit[1] for unit in units]).log_likelihoods


def residuals(model: StateSpace, A: Array, Y: Array) -> Array:
    """Return the standardised innovations, at the delta that all the data imply."""
    (_, e, variance), *runs = (kalman.innovations(one, data) for one, data in _runs(model, A, Y))
    if units := [run[1] for run in runs]:
        delta = _regress(e, variance, units).delta[..., -1:, :, None]
        e = e + (np.stack(units, axis=-1) @ delta)[..., 0]
    return e / np.sqrt(np.where(variance > 0, variance, np.inf))


def one_step_errors(model: StateSpace, A: Array, Y: Array) -> tuple[Array, Array]:
    """Return each observation's surprise and its variance, at the delta that earlier ones imply.

    The variance is infinite where the observation is needed to find delta. It is for one model.
    """
    (_, e, variance), *runs = (kalman.innovations(one, data) for one, data in _runs(model, A, Y))
    if not runs:
        return e, variance
    # Each observation becomes a date of its own, after a first date without information.
    in_a_row = [np.r_[0, each.ravel()] for each in (e, variance, *(run[1] for run in runs))]
    e, variance, *units = np.array(in_a_row)[..., None]
    fit = _regress(e, variance, units)
    X = np.hstack(units)[1:]
    surprise = e[1:, 0] + (X * fit.delta[:-1]).sum(axis=1)
    total = variance[1:, 0] + np.einsum("ti,tij,tj->t", X, fit.covariance[:-1], X)
    is_needed = abs(X[:, None] @ fit.unreached[:-1]).max(axis=(1, 2)) > NO_EFFECT
    return surprise.reshape(Y.shape), np.where(is_needed, np.inf, total).reshape(Y.shape)


def smooth(
    model: StateSpace, A: Array, Y: Array, W: Array | None = None, D: Sequence[Array] = ()
) -> States:
    """Return `kalman.smooth` with the columns of A diffuse, and the innovations at delta = 0.

    Y is known only up to a multiple of each array in D.
    """
    if not (A.shape[-1] or D):
        return kalman.smooth(model, Y, W)
    W = np.eye(model.F.shape[-1]) if W is None else W
    base, *units = (kalman.smooth(one, data, W) for one, data in _runs(model, A, Y, D))
    fit = _regress(base.innovations, base.innovation_variance, [u.innovations for u in units])

    def corrected(name: str, known_by: slice) -> tuple[Array, Array]:
        """Return the states and the variances of W x, with delta as known at those dates."""
        effect = np.stack([getattr(unit, name) for unit in units], axis=-1)
        rows = W[..., None, :, :] @ effect
        states = getattr(base, name) + (effect @ fit.delta[..., known_by, :, None])[..., 0]
        from_delta = (rows @ fit.covariance[..., known_by, :, :] * rows).sum(axis=-1)
        unknown = abs(rows @ fit.unreached[..., known_by, :, :]).max(axis=-1) > NO_EFFECT
        return states, np.where(unknown, np.inf, getattr(base, f"{name}_variance") + from_delta)

    filtered, filtered_variance = corrected("filtered", slice(None))
    smoothed, smoothed_variance = corrected("smoothed", slice(-1, None))
    return replace(
        base,
        filtered=filtered,
        smoothed=smoothed,
        filtered_variance=filtered_variance,
        smoothed_variance=smoothed_variance,
        log_likelihoods=base.log_likelihoods + fit.log_likelihoods,
    )


def weights_on_data(
    model: StateSpace, A: Array, Y: Array, w: Array, t: int, two_sided: bool
) -> Array:
    """Return the weights of Y in an estimate of w'x_t, with the columns of A diffuse."""
    if not A.shape[-1]:
        return weights(model, Y, w, t, two_sided).Y
    runs = _runs(model, A, Y)
    base, *units = (kalman.smooth(one, data, w[None]) for one, data in runs)
    X, variance = np.stack([unit.innovations for unit in units], axis=-1), base.innovation_variance
    fit = _regress(base.innovations, variance, list(np.moveaxis(X, -1, 0)))
    known_by = len(Y) - 1 if two_sided else t
    effect = np.array([(unit.smoothed if two_sided else unit.filtered)[t] @ w for unit in units])
    through_delta = -X @ (fit.covariance[known_by] @ effect) / np.where(variance, variance, np.inf)
    through_delta[known_by + 1 :] = 0
    return weights(*runs[0], w, t, two_sided, through_delta).Y


def _runs(
    model: StateSpace, A: Array, Y: Array, D: Sequence[Array] = ()
) -> list[tuple[StateSpace, Array]]:
    """Return the model on the data, then a run from each column of A, and one on each of D."""
    # Finite variance added to a diffuse part changes nothing, and keeps the filter regular.
    model = replace(model, P0=model.P0 + A @ np.swapaxes(A, -1, -2))
    zeros = 0 * (Y[0] if Y.ndim == 3 else Y)  # a batch of data shares its missing values
    units = [(replace(model, x0=A[..., j], d=None, c=None), zeros) for j in range(A.shape[-1])]
    units += [
        (replace(model, x0=np.zeros(model.F.shape[-1]), d=None, c=None), zeros + each) for each in D
    ]
    return [(model, Y), *units]


def _regress(e: Array, variance: Array, unit_innovations: list[Array]) -> _Regression:
    weight = np.divide(1, variance, out=np.zeros_like(variance), where=variance > 0)
    X = np.stack(unit_innovations, axis=-1)
    weighted = np.swapaxes(X * weight[..., None], -1, -2)
    s = np.cumsum(-weighted @ e[..., None], axis=-3)
    S = np.cumsum(weighted @ X, axis=-3)
    size, axes = np.linalg.eigh(S)
    reached = size > 1e-11 * np.maximum(size[..., -1:], 1e-6)
    size = np.where(reached, size, 1)
    covariance = (axes * (reached / size)[..., None, :]) @ np.swapaxes(axes, -1, -2)
    unreached = (axes * ~reached[..., None, :]) @ np.swapaxes(axes, -1, -2)
    delta = (covariance @ s)[..., 0]
    gain = (s[..., 0] * delta).sum(axis=-1) / 2 - np.log(size).sum(axis=-1) / 2
    return _Regression(delta, covariance, unreached, np.diff(gain, axis=-1, prepend=0))
