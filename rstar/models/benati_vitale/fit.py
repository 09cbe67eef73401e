"""Maximum likelihood, by annealing and then a local polish.

The anchored model adds priors. Without them, the shocks to the real rate can vanish in a calm
regime.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import dual_annealing

from rstar.arrays import Array
from rstar.errors import EstimationError, InputError
from rstar.inference.optimise import approach, hessian, refine
from rstar.inference.priors import Prior, Priors
from rstar.models.benati_vitale.filter import Model, Theta
from rstar.models.benati_vitale.sample import Settings
from rstar.models.benati_vitale.tables import to_paper

# Each parameter's start and bounds, in percent per quarter. All the sigmas share theirs.
RANGES = {
    "alpha": (-0.4, -2.0, 0.5),
    "kappa": (-0.1, -1.5, 0.0),
    "phi_1": (1.2, -0.5, 1.99),
    "phi_2": (-0.4, -0.99, 0.5),
    "sigma": (0.4, 0.0, 4.0),
    "sigma_rstar": (0.06, 0.001, 1.0),
    "rho": (0.8, 0.01, 0.95),  # a rate gap that never closed would not anchor r*
    "d_y": (0.025, 0.0001, 0.5),
    "d_pi": (-0.5, -1.5, 0.5),
}
RATE_PARAMETERS = ("rho", "d_y", "d_pi", "sigma_rstar")
OUTPUT_ALONE = {"alpha": 0.0, "kappa": 0.0, "sigma_UN": 1.0, "sigma_UC": 1.0, "sigma_pi_1": 1.0}


@dataclass(frozen=True)
class Problem:
    model: Model
    fixed: Theta
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # for the draws too

    @property
    def names(self) -> list[str]:
        """The free parameters: in the order of Table 5, then those of the real rate's equation."""
        every = ["alpha", "sigma_UN", "sigma_UC", "kappa", "sigma_yN", "phi_1", "phi_2"]
        every += [name for names in self.model.sigmas.values() for name in names]
        every += RATE_PARAMETERS if self.model.anchor else ()
        return [name for name in every if name not in self.fixed]

    def theta(self, x: Array) -> dict[str, float]:
        return {**self.fixed, **dict(zip(self.names, x.tolist(), strict=True))}

    def __call__(self, x: Array) -> float:
        p = self.theta(x)
        value = self.model.log_likelihood(p) if is_stationary(p) else np.nan
        value += self.log_prior(p)
        return value if np.isfinite(value) else -1e12

    def log_prior(self, p: Theta) -> float:
        """Return the log prior of the real rate's equation. The paper's parameters have none."""
        names, priors = self._priors
        if not names:
            return 0.0
        x = [abs(p[name]) if name.startswith("sigma") else p[name] for name in names]
        return float(priors.log_densities(np.array(x)).sum())

    @cached_property
    def _priors(self) -> tuple[list[str], Priors]:
        priors = rate_priors(self.model)
        free = [name for name in priors if name not in self.fixed]
        return free, Priors([priors[name] for name in free])

    def each(self, points: Array) -> Array:
        return np.array([self(x) for x in points])


def rate_priors(model: Model) -> dict[str, Prior]:
    """Return the priors of the anchored model, in percent per quarter.

    The data can hardly tell a shock to r* from one to the rate gap. Left to the likelihood, one of
    the two vanishes, and the paper's test takes every lasting move of the rate for one of r*.
    """
    anchor = model.anchor
    if anchor is None:
        return {}
    priors = {name: anchor.prior(name) for name in ("rho", "d_pi")}
    priors |= {name: anchor.prior(name, 1 / 4) for name in ("d_y", "sigma_rstar")}
    changes = np.diff(model.sample.r)[1:]
    for regime, name in enumerate(model.sigmas["r"]):
        typical = np.sqrt(np.mean(changes[model.regimes["r"] == regime] ** 2))
        priors[name] = anchor.prior("sigma_r", max(typical, anchor.smallest_scale / 4))
    return priors


def is_stationary(p: Mapping[str, Any]) -> Any:
    """Whether the gap's cycle is stationary, for one value of the parameters or for arrays."""
    return (abs(p["phi_2"]) < 1) & (abs(p["phi_1"]) + p["phi_2"] < 1)


def restricted(model: Model, drifts: Theta, settings: Settings) -> Problem:
    """Return the problem under the user's `fix` and `bounds`, which are in the paper's units."""
    names = Problem(model, {}).names
    settings.check_names([*names, "lambda_pi", "sigma_delta", "sigma_rstar"], ("sigma", "lambda_"))
    limits = {"rho": RANGES["rho"][1:]} if model.anchor else {}
    for name in {*settings.fix, *settings.bounds} & {*names}:
        own = np.array(RANGES.get(name, RANGES["sigma"])[1:]) * to_paper(name)
        low, high = np.array(settings.limits(name, *own)) / to_paper(name)
        limits[name] = float(low), float(high)
    fixed = {name: limits.pop(name)[0] for name in sorted(limits) if name in settings.fix}
    if len(fixed) == len(names):
        raise InputError("fix: leave at least one parameter to estimate.")
    return Problem(model, {**drifts, **fixed}, limits)


def output_alone(model: Model) -> Problem:
    """Return the problem of (13): GDP is a cycle plus a random walk with constant drift."""
    output_only = replace(model.sample, Y=model.sample.Y * [1, np.nan, np.nan])
    drifts = {"lambda_pi": 0.0, "sigma_delta": 0.0, "sigma_rstar": 0.0}
    return Problem(
        replace(model, sample=output_only, pi_regime=0 * model.pi_regime), OUTPUT_ALONE | drifts
    )


def homoskedastic(problem: Problem) -> Problem:
    calm = 0 * problem.model.gap_regime
    return replace(problem, model=replace(problem.model, gap_regime=calm, pi_regime=calm))


def maximise(evaluations: int, seed: int, problem: Problem) -> dict[str, Array]:
    """Return the better of two climbs: from where the annealing ends, and from the usual values."""
    usual, lower, upper = np.array([RANGES.get(name, RANGES["sigma"]) for name in problem.names]).T
    for j, name in enumerate(problem.names):
        lower[j], upper[j] = problem.bounds.get(name, (lower[j], upper[j]))
    starts = [np.clip(usual, lower, upper)]
    if evaluations:
        bounds = list(zip(lower, upper, strict=True))
        annealed = dual_annealing(
            lambda x: -problem(x), bounds, maxfun=evaluations, no_local_search=True, seed=seed
        )
        starts.append(annealed.x)
    sigma = np.array([name.startswith("sigma") for name in problem.names])
    lower = np.where(sigma & (lower == 0), -upper, lower)  # zero would trap them
    ends = np.array(
        [approach(problem.each, x, lower, upper, may_be_undefined=True) for x in starts]
    )
    top = refine(problem.each, ends[problem.each(ends).argmax()], lower, upper)
    if top.value <= -1e12:
        raise EstimationError("The likelihood cannot be computed on these data. Check their units.")
    x = np.where(sigma, abs(top.x), top.x)
    curvature, axes = np.linalg.eigh(-hessian(problem.each, x))
    return {
        "x": x,
        "value": np.array(top.value),
        "converged": np.array(top.converged),
        "on_bound": np.array((x <= lower) | (x >= upper), float),
        "covariance": (axes / np.maximum(abs(curvature), 1.0)) @ axes.T,
    }
