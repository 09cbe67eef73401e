"""The posterior of the parameters: their priors under the user's restrictions, and its density.

The sampler works in u, the free parameters under the map of `ShortTailedPriors`.
"""

import math

import numpy as np

from rstar.arrays import Array
from rstar.errors import EstimationError, InputError
from rstar.inference.optimise import UNDEFINED, climb_roughly, hessian
from rstar.inference.priors import Prior, ShortTailedPriors
from rstar.models.hlw_bayes.equations import Model, Theta, rstar
from rstar.models.hlw_bayes.sample import MIN_OBSERVED
from rstar.models.hlw_bayes.settings import STANDARD_DEVIATIONS, Settings
from rstar.statespace.kalman import last_states

RIDGE_END = 0.4  # of a shock's prior mean
# The prior sd of the effect of one standard deviation of a regressor, in units of s_y or s_pi.
REGRESSOR_SD = 0.5
IMPOSSIBLE = "The data are impossible under these parameters. Check `fix`, `bounds` and the priors."


class Posterior:
    def __init__(self, model: Model, settings: Settings) -> None:
        settings.check_names(settings.names, STANDARD_DEVIATIONS)
        self.model = model
        self.columns = settings.columns
        self.Y = model.observations()
        _check_observed(self.Y)
        constants = {n: p.value for n, p in settings.parameters.items() if p.value is not None}
        self.fixed = constants | settings.fix
        self.names = [name for name in settings.names if name not in self.fixed]
        _check_fixed(self.fixed, settings)
        self.priors = ShortTailedPriors([_prior(name, settings, model) for name in self.names])

    def theta(self, points: Array) -> Theta:
        """Return all the parameters, for a batch of values of the free ones."""
        fixed = {name: np.full((len(points), 1), value) for name, value in self.fixed.items()}
        return fixed | dict(zip(self.names, points.T[:, :, None], strict=True))

    def log_prior(self, points: Array) -> Array:
        total: Array = self.priors.log_densities(points).sum(axis=1)
        return total

    def log_likelihood(self, points: Array) -> Array:
        return last_states(self.model.state_space(self.theta(points)), self.Y).log_likelihood

    def __call__(self, u: Array) -> tuple[Array, Array]:
        """Return the log density of each row of u, and the mean and variance of its last r*."""
        with np.errstate(all="ignore"):
            points, slopes = self.priors.bounded(u)
            last = last_states(self.model.state_space(self.theta(points)), self.Y)
            density = last.log_likelihood + self.log_prior(points) + np.log(slopes).sum(axis=1)
            return density, np.column_stack([last.mean @ rstar, last.covariance @ rstar @ rstar])


def starting_points(posterior: Posterior) -> list[tuple[Array, Array]]:
    """Return normal approximations of u: at the mode, at the ridge's ends, and halfway to them.

    The data determine the total size of output's shocks far better than their split between gap and
    potential. So the posterior is a ridge, which may have a second mode at either end.
    """

    def f(u: Array) -> Array:
        density = posterior(u)[0]
        return np.where(np.isfinite(density), density, UNDEFINED)

    def normal_at(u: Array) -> tuple[Array, Array]:
        curvature, axes = np.linalg.eigh(-hessian(f, u))
        return u, (axes / np.clip(abs(curvature), 1, 1e8)) @ axes.T

    priors = posterior.priors
    prior_means = np.array([prior.mean for prior in priors.each])
    start = priors.unbounded(prior_means)
    if f(start[None])[0] <= UNDEFINED:
        raise EstimationError(IMPOSSIBLE)
    mode, V = normal_at(climb_roughly(f, start, 0.2 * np.eye(len(start))))
    normals = [(mode, V)]
    for name in ("sigma_ygap", "sigma_ystar"):
        if name in posterior.names:
            is_fixed = np.array(posterior.names) == name
            small = np.where(is_fixed, priors.unbounded(RIDGE_END * prior_means), mode)
            directions = np.zeros((len(mode), len(mode) - 1))
            conditional = np.linalg.inv(np.linalg.inv(V)[np.ix_(~is_fixed, ~is_fixed)])
            directions[~is_fixed] = np.linalg.cholesky(conditional)
            normals.append(normal_at(climb_roughly(f, small, directions)))
    between = [((mode + end) / 2, (V + V_end) / 2) for end, V_end in normals[1:]]
    return normals + between


def _check_observed(Y: Array) -> None:
    if (count := np.isfinite(Y[:, 0]).sum()) < MIN_OBSERVED:
        raise InputError(
            f"Only {count} quarters of growth are used, and the model needs {MIN_OBSERVED}. "
            "Shorten `pandemic`, or raise `growth_outlier`."
        )


def _check_fixed(fixed: dict[str, float], settings: Settings) -> None:
    for name, value in fixed.items():
        if name in settings.bounds:
            raise InputError(f"bounds: {name} is a constant. Give it a prior, or use `fix`.")
        if name.startswith(STANDARD_DEVIATIONS) and value < 0:
            raise InputError(f"parameters: {name} cannot be negative.")
    if abs(fixed.get("rho_m", 0)) >= 1:
        raise InputError("rho_m must lie between -1 and 1, or m has no stationary distribution.")


def _prior(name: str, settings: Settings, model: Model) -> Prior:
    """Return a free parameter's prior, in its own unit and within the user's bounds."""
    scales = model.calibration.scales
    if name not in settings.parameters:
        sample = model.sample
        shock = scales["s_y" if name in sample.x_is else "s_pi"]
        sd = REGRESSOR_SD * shock / sample.regressors.scales[name]
        return Prior("normal", 0.0, sd, *settings.limits(name, -math.inf, math.inf))
    given = settings.parameters[name]
    assert given.prior is not None
    unit = scales[given.unit] if given.unit else 1.0
    least = 0 if name.startswith(STANDARD_DEVIATIONS) else -math.inf
    low, high = settings.limits(
        name,
        least if given.lower is None else max(least, given.lower),
        math.inf if given.upper is None else given.upper,
    )
    prior = Prior(given.prior, given.mean * unit, given.sd * unit, low, high)
    if prior.support[0] >= prior.support[1]:
        raise InputError(
            f"{name} has no room: its bounds are {low:g} and {high:g}, and a {given.prior} prior "
            "runs from {:g} to {:g}.".format(*prior.family_range)
        )
    return prior
