"""Maximum likelihood for one stage.

Each stage is maximised twice, as the authors do: with P0 = 0.2 I, and then with P0 set to the
first predicted covariance of that run.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rstar.arrays import Array
from rstar.errors import EstimationError
from rstar.inference.optimise import (
    Maximum,
    Objective,
    approach,
    maximise,
    outer_product_covariance,
    refine,
)
from rstar.models.hlw.equations import Stage
from rstar.models.hlw.starts import Box, authors_start
from rstar.statespace.kalman import StateSpace, log_likelihoods, smooth

STEEP_B_Y = 0.5  # above the Phillips slope of most economies' steep maximum


@dataclass(frozen=True)
class Fit:
    stage: Stage
    x: Array
    P0: Array
    log_likelihood: float
    on_bound: list[str]
    box: Box

    @property
    def parameters(self) -> dict[str, float]:
        return dict(zip(self.stage.names, (self.x / self.stage.scales).tolist(), strict=True))

    @property
    def model(self) -> StateSpace:
        return self.stage.state_space(self.stage.theta(self.x), self.P0)

    @cached_property
    def covariance(self) -> tuple[Array, list[str]]:
        """The covariance of x (zero if fixed), and the parameters whose scores are too small."""
        free = self.box.lower < self.box.upper
        terms = likelihood_terms(self.stage, self.P0)
        place = np.eye(len(free))[free]
        if not free.any():
            return np.zeros((len(free),) * 2), []
        is_dummy = np.isin(self.stage.names, self.stage.sample.dummies())
        V, thin = outer_product_covariance(
            lambda x: terms(x @ place + self.x * ~free), self.x[free], is_dummy[free]
        )
        return place.T @ V @ place, np.array(self.stage.names)[free][thin].tolist()

    def smoothed(self) -> Array:
        states: Array = smooth(self.model, self.stage.sample.Y).smoothed[0]
        return states


def likelihood_terms(stage: Stage, P0: Array) -> Objective:
    return lambda x: log_likelihoods(stage.state_space(stage.theta(x), P0), stage.sample.Y)


def fit(stage: Stage) -> Fit:
    box = authors_start(stage)
    first = maximise(_likelihood(stage, _first_covariance(stage)), box.start, box.lower, box.upper)
    P0 = _second_covariance(stage, first.x)
    return _accept(stage, refine(_likelihood(stage, P0), first.x, box.lower, box.upper), P0, box)


def fit_from(stage: Stage, start: Mapping[str, float], P0: Array) -> Fit:
    """Fit one of Buncic's stages, with the P0 and starting values of the authors' stage 3."""
    box = authors_start(stage)
    n = len(stage.F)
    P0 = P0[:n, :n]
    f = _likelihood(stage, P0)
    starts = [stage.point(start), box.start]
    maxima = [maximise(f, np.clip(x, box.lower, box.upper), box.lower, box.upper) for x in starts]
    return _accept(stage, max(maxima, key=lambda one: (one.converged, one.value)), P0, box)


def fit_stage1(stage: Stage) -> list[Fit]:
    """Return every maximum found, the chosen one first.

    The maxima differ in the Phillips slope b_y, and an optimiser's first long step can land
    near either. So each search holds b_y still until the other parameters have settled, and
    then climbs in short steps. Where it ends depends on the likelihood's shape, not on luck.
    The search is not exhaustive: on the UK's data it misses a third, lower maximum.
    """
    box = authors_start(stage)
    b_y = stage.names.index("b_y")
    f = _likelihood(stage, _first_covariance(stage))
    maxima = []
    slopes = np.clip([box.start[b_y], box.lower[b_y], STEEP_B_Y], box.lower[b_y], box.upper[b_y])
    for slope in dict.fromkeys(slopes):
        lower, upper = box.lower.copy(), box.upper.copy()
        lower[b_y] = upper[b_y] = slope
        maxima.append(refine(f, approach(f, box.start, lower, upper), box.lower, box.upper))
    maxima = _rank(stage, maxima)
    P0 = _second_covariance(stage, maxima[0].x)
    f = _likelihood(stage, P0)
    maxima = _rank(stage, [refine(f, maximum.x, box.lower, box.upper) for maximum in maxima])
    return [_accept(stage, maximum, P0, box) for maximum in maxima]


def _rank(stage: Stage, maxima: list[Maximum]) -> list[Maximum]:
    """Drop repeats and put the chosen maximum first. `maxima` begins with the authors'."""
    b_y = stage.names.index("b_y")
    rule = stage.settings.stage1_maximum
    if rule == "highest":
        maxima = sorted(maxima, key=lambda maximum: -maximum.value)
    elif rule != "authors":
        maxima = sorted(maxima, key=lambda m: m.x[b_y] if rule == "flat" else -m.x[b_y])
    distinct = maxima[:1]
    for maximum in maxima[1:]:
        if maximum.converged and all(abs(maximum.value - m.value) > 1e-5 for m in distinct):
            distinct.append(maximum)
    return distinct


def _first_covariance(stage: Stage) -> Array:
    return 0.2 * np.eye(len(stage.F))


def _second_covariance(stage: Stage, x: Array) -> Array:
    model = stage.state_space(stage.theta(x), _first_covariance(stage))
    P0: Array = model.F @ model.P0 @ model.F.T + model.Q[0]
    return P0


def _likelihood(stage: Stage, P0: Array) -> Objective:
    terms = likelihood_terms(stage, P0)
    return lambda x: terms(x).sum(axis=1)


def _accept(stage: Stage, maximum: Maximum, P0: Array, box: Box) -> Fit:
    if not maximum.converged:
        quarters = stage.sample.quarters
        raise EstimationError(
            f"Stage {stage.number} did not converge on {quarters[0]}-{quarters[-1]}: the "
            "likelihood has no clear maximum. Check the data, or try a longer sample."
        )
    # Standard deviations enter only as squares, so their sign is arbitrary.
    x = np.where([name.startswith("sigma") for name in stage.names], abs(maximum.x), maximum.x)
    at_bound = ((x <= box.lower) | (x >= box.upper)) & (box.lower < box.upper)
    on_bound = [name for name, is_on in zip(stage.names, at_bound, strict=True) if is_on]
    return Fit(stage, x, P0, maximum.value, on_bound, box)
