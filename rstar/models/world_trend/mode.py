"""The posterior mode of the sixteen parameters, for `estimation: mode`.

It is found on the core's members alone, so an economy outside the core does not move it. Without a
core it is found on the economy itself.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import expit, logit

from rstar.arrays import Array
from rstar.errors import EstimationError
from rstar.inference.optimise import Objective, hessian, maximise
from rstar.models.world_trend.equations import state_space
from rstar.models.world_trend.panel import Panel
from rstar.models.world_trend.settings import PARAMETERS, PRIOR_CENTRES, PRIOR_SD, SHARES, Settings
from rstar.statespace import kalman

_IS_SHARE = np.isin(PARAMETERS, SHARES)
_REACH = 12  # of a log or a logit from zero, which is far beyond the prior


def log_posterior(
    theta: Mapping[str, float], panel: Panel, X: Array, fixed: Mapping[str, float]
) -> float:
    """Return the log likelihood less half the squared standardised distances from the prior."""
    has_core = len(panel.is_member) > 1
    economies = panel.has_entered[-1] & (panel.is_member | (not has_core))
    Y = np.where(economies.repeat(3), panel.observations(X), np.nan)
    likelihood = kalman.log_likelihoods(state_space(theta, panel, economies), Y).sum()
    distances = (_unbounded(theta) - _unbounded(PRIOR_CENTRES)) / PRIOR_SD
    return float(likelihood - 0.5 * (distances[~np.isin(PARAMETERS, list(fixed))] ** 2).sum())


def posterior_mode(settings: Settings, panel: Panel, X: Array) -> Array:
    """Return the parameters in their usual order. The search starts from the settings' values."""

    top = maximise(_objective(settings, panel, X), _unbounded(settings.values), *_limits(settings))
    if not top.converged:
        raise EstimationError("The search for the mode did not converge. Use estimation=fixed.")
    return np.array(list(_theta_at(top.x, settings).values()))


def standard_errors(
    theta: Mapping[str, float], settings: Settings, panel: Panel, X: Array
) -> Array:
    """Return standard errors from the Hessian; NaN for a parameter that is fixed or on a bound."""
    mode = _unbounded(theta)
    lower, upper = _limits(settings)
    free = (lower + 1e-6 < mode) & (mode < upper - 1e-6)
    f = _objective(settings, panel, X)
    place = np.eye(len(mode))[free]
    se = np.full(len(mode), np.nan)
    if free.any():
        curvature = -hessian(lambda u: f(u @ place + mode * ~free), mode[free])
        if np.linalg.eigvalsh(curvature).min() > 0:
            se[free] = np.sqrt(np.diag(np.linalg.inv(curvature)))
    values = np.array([theta[name] for name in PARAMETERS])
    in_own_units: Array = se * values * (1 - values * _IS_SHARE)
    return in_own_units


def _objective(settings: Settings, panel: Panel, X: Array) -> Objective:
    return lambda points: np.array(
        [log_posterior(_theta_at(each, settings), panel, X, settings.fix) for each in points]
    )


def _limits(settings: Settings) -> tuple[Array, Array]:
    limits = [settings.limits(name, 0, 1 if name in SHARES else np.inf) for name in PARAMETERS]
    lower, upper = (
        _unbounded(dict(zip(PARAMETERS, ends, strict=True))) for ends in zip(*limits, strict=True)
    )
    return lower, upper


def _theta_at(point: Array, settings: Settings) -> dict[str, float]:
    values = np.where(_IS_SHARE, expit(point), np.exp(point))
    return dict(zip(PARAMETERS, values.tolist(), strict=True)) | settings.fix


def _unbounded(theta: Mapping[str, float]) -> Array:
    values = np.array([theta[name] for name in PARAMETERS])
    with np.errstate(divide="ignore", invalid="ignore"):
        point: Array = np.where(_IS_SHARE, logit(values), np.log(values)).clip(-_REACH, _REACH)
    return point
