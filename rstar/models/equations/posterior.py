"""A model's posterior: its value, its mode, and draws from it.

Searching and sampling are done in u, the parameters mapped onto the whole real line.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from rstar.arrays import Array, Arrays
from rstar.errors import EstimationError
from rstar.inference import convergence, evidence, mcmc
from rstar.inference.optimise import approach, hessian, refine
from rstar.inference.priors import Priors
from rstar.models.equations.settings import Settings
from rstar.models.equations.system import BATCH, System
from rstar.parallel import Executor
from rstar.statespace import diffuse, kalman
from rstar.statespace.solve import NoSolution


def with_constants(system: System, X: Array) -> Array:
    """Return the data, with a column for each observable that is a constant."""
    data = iter(np.moveaxis(X, -1, 0))
    return np.stack(
        [
            next(data) if o.value is None else np.full(X.shape[:-1], o.value)
            for o in system.observables.values()
        ],
        axis=-1,
    )


@dataclass
class Posterior:
    settings: Settings
    X: Array

    def __post_init__(self) -> None:
        self.system = System(self.settings, whole=False)
        self.Y = with_constants(self.system, self.X)
        self.priors = Priors(
            [self.system.spec.parameters[n].distribution for n in self.system.names]
        )

    def log_likelihood(self, theta: Array) -> float:
        solved = self.system.solve(theta)
        terms = diffuse.log_likelihoods(solved.given(self.X), solved.diffuse, self.Y)
        return float(terms[self.settings.presample :].sum())

    def log_prior(self, theta: Array) -> float:
        return self.settings.prior_weight * float(self.priors.log_densities(theta).sum())

    def __call__(self, theta: Array) -> float:
        """Return the log posterior: minus infinity where no single solution is stable."""
        try:
            value = self.log_prior(theta) + self.log_likelihood(theta)
        except (NoSolution, np.linalg.LinAlgError):
            return -np.inf
        return value if np.isfinite(value) else -np.inf

    def each(self, points: Array) -> Array:
        """Return the log posterior of each row, all at once where the model allows that."""
        values = np.full(len(points), np.nan)
        if self.system.suits_batches:
            for first in range(0, len(points), BATCH):
                values[first : first + BATCH] = self._in_one_batch(points[first : first + BATCH])
        for undecided in np.flatnonzero(~np.isfinite(values)):
            values[undecided] = self(points[undecided])
        return values

    def of_u(self, points: Array) -> Array:
        """Return the log density of each row of u."""
        thetas, slopes = self.priors.bounded(points)
        return self.each(thetas) + np.log(slopes + 1e-300).sum(axis=1)

    def _in_one_batch(self, points: Array) -> Array:
        """Return the log posteriors, with NaN where the quick solver gives no answer."""
        with np.errstate(all="ignore"):
            solved, is_solved = self.system.solve_many(points)
            terms = kalman.log_likelihoods(solved.model, self.Y)[:, self.settings.presample :]
            log_prior = self.settings.prior_weight * self.priors.log_densities(points).sum(axis=1)
            return np.where(is_solved, log_prior + terms.sum(axis=1), np.nan)


def find_modes(posterior: Posterior, seed: int, executor: Executor) -> Arrays:
    """Return the modes, best first, from the file's values, the prior means and points nearby."""
    priors = posterior.priors
    random = np.random.default_rng([seed, 1000])
    centre = priors.unbounded(np.clip([p.mean for p in priors.each], priors.lower, priors.upper))
    others = centre + np.vstack(
        [0 * centre, 0.7 * random.standard_normal((50 * posterior.settings.starts, len(centre)))]
    )
    starts = [priors.unbounded(posterior.system.start)]
    for u in others:
        if len(starts) < posterior.settings.starts and np.isfinite(posterior.of_u(u[None])[0]):
            starts.append(u)
    modes = np.array(list(executor.in_processes(partial(_climb, posterior), starts, "Modes")))
    values = posterior.each(modes)
    if not np.isfinite(values.max()):
        raise EstimationError(
            "The posterior is zero at every starting point. Check the data's units."
        )
    order = np.argsort(-values, kind="stable")[: np.isfinite(values).sum()]
    best = refine(posterior.each, modes[order[0]], priors.lower, priors.upper)
    return {
        "modes": np.vstack([best.x, modes[order[1:]]]),
        "heights": np.r_[best.value, values[order[1:]]],
        "converged": np.array(best.converged),
    }


def _climb(posterior: Posterior, u: Array) -> Array:
    def f(points: Array) -> Array:
        return posterior.each(posterior.priors.bounded(points)[0])

    free = np.full(len(u), np.inf)
    return posterior.priors.bounded(approach(f, u, -free, free, may_be_undefined=True))[0]


def laplace(posterior: Posterior, theta: Array) -> tuple[Array, Array]:
    """Return a normal approximation of u around a mode, no wider than the prior's scale."""
    u = posterior.priors.unbounded(theta)
    H = hessian(lambda points: np.maximum(posterior.of_u(points), -1e12), u)
    curvature, axes = np.linalg.eigh(-H)
    return u, (axes / np.clip(abs(curvature), 0.25, 1e8)) @ axes.T


def standard_errors(posterior: Posterior, mode: Array, is_free: NDArray[np.bool_]) -> Arrays:
    """Return the standard errors that the Hessian gives the free parameters.

    They are NaN for the others, and for all if the posterior is flat in some direction.
    """

    def of_free(points: Array) -> Array:
        whole = np.tile(mode, (len(points), 1))
        whole[:, is_free] = points
        return np.maximum(posterior.each(whole), -1e12)

    se = np.full(len(mode), np.nan)
    if is_free.any():
        with suppress(np.linalg.LinAlgError):
            root = np.linalg.cholesky(-hessian(of_free, mode[is_free]))
            se[is_free] = np.linalg.norm(np.linalg.inv(root), axis=0)
    return {"se": se}


def sample_posterior(posterior: Posterior, seed: int, executor: Executor) -> Arrays:
    """Return draws and diagnostics, from chains that start at each mode high enough to matter."""
    settings = posterior.settings
    search = find_modes(posterior, seed, executor)
    heights = search["heights"]
    distinct = np.r_[True, np.diff(heights) < -0.02] & (heights > heights[0] - 8)
    normals = [laplace(posterior, mode) for mode in search["modes"][distinct][: settings.chains]]
    starts = [normals[i % len(normals)] for i in range(settings.chains)]
    in_batches = posterior.system.suits_batches
    chains = mcmc.sample(posterior.of_u, starts, settings.iterations, seed, executor, in_batches)

    fresh = chains.mixture.draw(
        max(1000, settings.iterations // 2), np.random.default_rng([seed, 1001])
    )
    in_parallel = executor.in_threads if in_batches else executor.in_pool
    parts = in_parallel(posterior.of_u, np.array_split(fresh, 4))
    log_weights = np.concatenate(list(parts)) - chains.mixture.log_density(fresh)
    draws = posterior.priors.bounded(chains.draws)[0]
    r_hat, effective = convergence.diagnostics(draws)
    unranked_r_hat = convergence.unranked_diagnostics(chains.draws)[
        0
    ]  # ranks would hide the distance
    with np.errstate(all="ignore"):  # chains that never moved give no number, and are refused
        marginal = np.array(
            [*evidence.harmonic_mean(chains), *evidence.importance_sampling(log_weights)]
        )
    if not np.isfinite(marginal).all() or unranked_r_hat.max() > 1e3:
        raise EstimationError("The chains did not move. Try more iterations, or tighter priors.")
    return search | {
        "draws": draws,
        "r_hat": r_hat,
        "effective": effective,
        "acceptance": np.array(chains.acceptance),
        "marginal": marginal,
    }
