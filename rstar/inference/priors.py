"""Prior distributions, given by their mean and standard deviation.

Each log density has the form  k + a ln |x| + b ln(1 - x) + c x + d x^2 + e / x^2,  so that all of a
model's priors are evaluated at once. None is renormalised for its bounds.

A sampler asks for them at every step, where scipy.stats would take tens of times as long: see the
benchmark `libraries`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq
from scipy.special import betainc, expit, gammainc, ndtr, ndtri

from rstar.arrays import Array
from rstar.compiled import compiled

Family = Literal["normal", "gamma", "beta", "inv_gamma", "uniform"]


@dataclass(frozen=True)
class Prior:
    family: Family | Literal["negative_gamma"]  # with the last, -x has a gamma distribution
    mean: float
    sd: float
    lower: float = -math.inf
    upper: float = math.inf

    @property
    def family_range(self) -> tuple[float, float]:
        """The range of the prior's family, ignoring `lower` and `upper`."""
        low = 0 if self.family in ("gamma", "beta", "inv_gamma") else -math.inf
        return low, {"beta": 1, "negative_gamma": 0}.get(self.family, math.inf)

    @property
    def support(self) -> tuple[float, float]:
        low, high = self.family_range
        return max(low, self.lower), min(high, self.upper)

    def exists(self, margin: float = 0.0) -> bool:
        """Whether its family has this mean and sd, with the mean a margin inside its range."""
        low, high = self.family_range
        too_wide = self.family == "beta" and self.sd**2 >= self.mean * (1 - self.mean)
        return low + margin < self.mean < high - margin and not too_wide

    @property
    def spread(self) -> float:
        """The standard deviation, or the mean if the standard deviation is infinite."""
        return self.sd if math.isfinite(self.sd) else self.mean

    @property
    def pole(self) -> float | None:
        """The end of the support at which the density is infinite, if there is one."""
        if self.family not in ("gamma", "negative_gamma", "beta"):
            return None
        _, at_zero, at_one, *_ = self.coefficients()
        poles = [end for end, power in ((0.0, at_zero), (1.0, at_one)) if power < -1e-9]
        return next((end for end in poles if end in self.support), None)

    @property
    def mass(self) -> float:
        """The probability within the bounds, for the families of `hlw-bayes`."""
        m, v, ends = self.mean, self.sd**2, np.array(self.support)
        if self.family == "normal":
            below = ndtr((ends - m) / self.sd * (-1 if ends[0] > m else 1))  # exact in a far tail
        elif self.family == "beta":
            n = m * (1 - m) / v - 1
            below = betainc(m * n, (1 - m) * n, ends)
        else:
            assert self.family in ("gamma", "negative_gamma")
            below = gammainc(m * m / v, abs(ends * m / v))
        return max(float(abs(below[1] - below[0])), 1e-300)

    def coefficients(self) -> list[float]:
        """Return k, a, b, c, d and e of the log density in this module's docstring."""
        m, v = self.mean, self.sd**2
        lgamma = math.lgamma
        if self.family == "normal":
            return [-math.log(2 * math.pi * v) / 2 - m * m / (2 * v), 0, 0, m / v, -1 / (2 * v), 0]
        if self.family in ("gamma", "negative_gamma"):
            shape, rate = m * m / v, m / v
            return [shape * math.log(abs(rate)) - lgamma(shape), shape - 1, 0, -rate, 0, 0]
        if self.family == "beta":
            n = m * (1 - m) / v - 1
            a, b = m * n, (1 - m) * n
            return [lgamma(n) - lgamma(a) - lgamma(b), a - 1, b - 1, 0, 0, 0]
        if self.family == "uniform":
            return [-math.log(self.upper - self.lower), 0, 0, 0, 0, 0]

        # x is a standard deviation, and x^2 is inverse gamma with shape a and scale b.
        def excess_mean(a: float) -> float:
            return math.log((a - 1) * (v + m * m)) / 2 + lgamma(a - 0.5) - lgamma(a) - math.log(m)

        if math.isinf(v):  # two degrees of freedom, as in Dynare
            a, b = 1.0, m * m / math.pi
        else:
            a = brentq(excess_mean, 1 + 1e-14, 1e7, xtol=1e-15, maxiter=500)
            b = (a - 1) * (v + m * m)
        return [math.log(2) + a * math.log(b) - lgamma(a), -2 * a - 1, 0, 0, 0, -b]


class Priors:
    """Independent priors, with a map from the whole real line onto each one's support."""

    def __init__(self, priors: Sequence[Prior]) -> None:
        self.each = priors
        self.lower, self.upper = np.array([p.support for p in priors]).reshape(-1, 2).T
        self._table = np.array([p.coefficients() for p in priors]).reshape(-1, 6)
        self._unbounded = np.isinf(self.lower) & np.isinf(self.upper)
        self._boxed = np.isfinite(self.lower) & np.isfinite(self.upper)
        # x = origin + scale x (u, expit u or exp u), with no bound, two bounds or one.
        one_bound = np.where(np.isfinite(self.lower), self.lower, self.upper)
        self._origin = np.where(self._unbounded, [p.mean for p in priors], one_bound)
        width = np.where(np.isfinite(self.lower), 1.0, -1.0)
        width[self._boxed] = self.upper[self._boxed] - self.lower[self._boxed]
        self._scale = np.where(self._unbounded, [p.spread for p in priors], width)

    def log_densities(self, x: Array) -> Array:
        """Return each parameter's log density, for one point or for each row."""
        return _log_densities(self._table, np.atleast_2d(x)).reshape(x.shape)

    def bounded(self, u: Array) -> tuple[Array, Array]:
        """Map u to the parameters x. Return x and each |dx / du|."""
        share, growth = expit(u), np.exp(np.minimum(u, 300))
        shape = np.where(self._unbounded, u, np.where(self._boxed, share, growth))
        slope = np.where(self._unbounded, 1, np.where(self._boxed, share * (1 - share), growth))
        return self._origin + self._scale * shape, np.asarray(abs(self._scale) * slope, float)

    def unbounded(self, x: Array) -> Array:
        shape = (x - self._origin) / self._scale
        inside = np.clip(shape, 1e-6, np.where(self._boxed, 1 - 1e-6, np.inf))
        return np.where(self._unbounded, shape, np.log(inside / (1 - inside * self._boxed)))


class ShortTailedPriors(Priors):
    """The same priors, with a map under which a posterior is closer to normal.

    Logs and logits give the neighbourhood of a bound a long tail, which a fitted proposal covers
    badly. Here x is origin + scale u^2 beside one bound, and origin + scale Phi(u) between two.
    In the first case a negative u has no density, and a gamma prior that piles up at zero gets a
    higher power than two, or the density of u would be infinite there.
    """

    def __init__(self, priors: Sequence[Prior]) -> None:
        super().__init__(priors)
        has_one_bound = ~(self._unbounded | self._boxed)
        self._scale = self._scale * np.where(has_one_bound, [p.spread for p in priors], 1)
        shapes = [(p.mean / p.sd) ** 2 if p.family.endswith("gamma") else np.inf for p in priors]
        self._power = np.clip(3 / np.array(shapes), 2, 50)

    def bounded(self, u: Array) -> tuple[Array, Array]:
        root, bell = np.maximum(u, 0), np.exp(-u * u / 2) / math.sqrt(2 * math.pi)
        steepness = root ** (self._power - 1)
        shape = np.where(self._unbounded, u, np.where(self._boxed, ndtr(u), root * steepness))
        slope = np.where(self._unbounded, 1, np.where(self._boxed, bell, self._power * steepness))
        return self._origin + self._scale * shape, np.asarray(abs(self._scale) * slope, float)

    def unbounded(self, x: Array) -> Array:
        """Return u. A value at or beyond a bound is moved a little inside it."""
        shape = (x - self._origin) / self._scale
        between = ndtri(np.clip(shape, 0.01, 0.99))
        beside = np.maximum(shape, 0.01) ** (1 / self._power)
        return np.where(self._unbounded, shape, np.where(self._boxed, between, beside))


@compiled
def _log_densities(table: Array, points: Array) -> Array:
    densities = np.empty(points.shape)
    for i in range(len(points)):
        for j in range(len(table)):
            x, (k, a, b, c, d, e) = points[i, j], table[j]
            densities[i, j] = k + (c + d * x) * x
            if a or e:
                densities[i, j] += a * np.log(abs(x)) + e / (x * x)
            if b:
                densities[i, j] += b * np.log1p(-x)
    return densities
