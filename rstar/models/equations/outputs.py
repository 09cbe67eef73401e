"""A solved model's filter, bands, impulse responses and shock decomposition."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.models.equations.posterior import with_constants
from rstar.models.equations.settings import Settings, columns
from rstar.models.equations.system import System
from rstar.models.linear import LinearFilter, Side
from rstar.models.state_filter import StateFilter
from rstar.statespace.kalman import States

HORIZON = 40  # quarters of impulse responses


class SolvedFilter(StateFilter):
    def __init__(self, settings: Settings, system: System, theta: Array) -> None:
        solved = self.solved = system.solve(theta)
        self.system, self.theta = system, theta
        names = list(settings.report)
        super().__init__(
            columns(settings),
            solved.model,
            solved.diffuse,
            names,
            solved.W,
            solved.levels,
            settings.judgement,
        )

    def states(self, X: Array, first: pd.Period) -> States:
        return super().states(with_constants(self.system, X), first)

    def _project(self, x: Array, horizon: int) -> Array:
        in_data = [one.value is None for one in self.system.observables.values()]
        return super()._project(x, horizon)[..., in_data]


class MeanFilter(LinearFilter):
    """The mean of the filters at many draws of the parameters, which is linear too."""

    def __init__(self, filters: Sequence[SolvedFilter]) -> None:
        self.filters, self.columns = filters, filters[0].columns
        self.forecast_note = filters[0].forecast_note

    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        paths = [one.apply(X, first, side) for one in self.filters]
        return {name: np.mean([path[name] for path in paths], axis=0) for name in paths[0]}

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        return np.mean([one.forecast(X, first, horizon) for one in self.filters], axis=0)

    def unjudged(self) -> "MeanFilter | None":
        plain = [found for one in self.filters if (found := one.unjudged())]
        return MeanFilter(plain) if plain else None

    def baseline(self, length: int) -> Array:
        return np.mean([one.baseline(length) for one in self.filters], axis=0)


def paths(linear: SolvedFilter, X: Array, first: pd.Period) -> Array:
    """One-sided means, two-sided means and two-sided variances: (3, T, quantities)."""
    states = linear.states(X, first)
    means = [x @ linear.W.T + linear.levels for x in (states.filtered, states.smoothed)]
    return np.array([*means, np.maximum(states.smoothed_variance, 0)])


def tables(linear: SolvedFilter, X: Array, quarters: pd.Index) -> dict[str, pd.DataFrame]:
    """By file name."""
    system, solved, x = linear.system, linear.solved, linear.states(X, quarters[0]).smoothed
    shocks, variables = list(system.spec.shocks), list(system.spec.variables)
    own = [system.states.index(name) for name in variables]
    e = x[:, [system.states.index(name) for name in system.shock_states]]
    found = {"states": pd.DataFrame(np.hstack([x[:, own], e]), quarters, variables + shocks)}
    if not shocks:
        return found

    responses = [solved.impact]
    for _ in range(HORIZON - 1):
        responses.append(solved.model.F @ responses[-1])
    readout = np.vstack([solved.W, np.eye(len(solved.impact))[own], solved.model.Z])
    index = pd.MultiIndex.from_product([shocks, range(HORIZON)], names=["shock", "horizon"])
    values = (readout @ np.array(responses)).transpose(2, 0, 1).reshape(len(index), -1)
    table = pd.DataFrame(values, index, [*linear.names, *variables, *system.observables])
    found["responses"] = table.loc[:, ~table.columns.duplicated()].reset_index()

    sizes = system.shock_sizes(linear.theta)
    standardised = np.divide(e, sizes, out=np.zeros_like(e), where=sizes != 0)
    effect, parts = 0 * solved.impact, []
    for now in standardised:
        effect = solved.model.F @ effect + solved.impact * now
        parts.append(solved.W @ effect)
    for i, name in enumerate(linear.names):
        by_shock = pd.DataFrame(np.array(parts)[:, i], quarters, shocks)
        total = x @ solved.W[i] + solved.levels[i]
        found[f"shocks.{name}"] = by_shock.assign(
            constants=total - by_shock.sum(axis=1), total=total
        )
    return found
