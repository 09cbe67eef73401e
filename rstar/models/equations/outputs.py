"""A solved model's filter, bands, impulse responses and shock decomposition."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rstar.arrays import Array, Complex
from rstar.models.equations.posterior import with_constants
from rstar.models.equations.settings import Settings, columns
from rstar.models.equations.system import BATCH, Solved, System
from rstar.models.linear import LinearFilter, Side
from rstar.models.state_filter import StateFilter

HORIZON = 40  # quarters of impulse responses


class SolvedFilter(StateFilter):
    """The model at one value of its parameters. For `paths` alone, it may be a solved batch."""

    def __init__(
        self, settings: Settings, system: System, theta: Array, solved: Solved | None = None
    ) -> None:
        self.system = system
        self.theta = theta
        self.solved = solved or system.solve(theta)
        super().__init__(
            columns(settings),
            self.solved.model,
            self.solved.diffuse,
            list(settings.report),
            self.solved.W,
            self.solved.levels,
            settings.judgement,
        )

    def _with_constants(self, X: Array) -> Array:
        return with_constants(self.system, X)

    @property
    def _in_data(self) -> list[bool]:
        return [one.value is None for one in self.system.observables.values()]


class MeanFilter(LinearFilter):
    """The mean of the filters at many draws of the parameters, which is linear too."""

    stands_for_a_median = True
    allows_missing = True

    def __init__(self, filters: Sequence[SolvedFilter]) -> None:
        self.filters = filters
        self.columns = filters[0].columns
        self.forecast_note = filters[0].forecast_note

    def apply(self, X: Array, first: pd.Period, side: Side) -> dict[str, Array]:
        paths = [one.apply(X, first, side) for one in self.filters]
        return {name: np.mean([path[name] for path in paths], axis=0) for name in paths[0]}

    def weights(self, X: Array, first: pd.Period, side: Side, quantity: str, t: int) -> Array:
        return np.mean([one.weights(X, first, side, quantity, t) for one in self.filters], axis=0)

    def forecast(self, X: Array, first: pd.Period, horizon: int) -> Array:
        return np.mean([one.forecast(X, first, horizon) for one in self.filters], axis=0)

    def misfit(self, X: Array, first: pd.Period, horizon: int) -> Array:
        return np.mean([one.misfit(X, first, horizon) for one in self.filters], axis=0)

    def ignoring(self, directions: Array) -> "MeanFilter":
        return MeanFilter([one.ignoring(directions) for one in self.filters])

    def unjudged(self) -> "MeanFilter | None":
        plain = [found for one in self.filters if (found := one.unjudged())]
        return MeanFilter(plain) if plain else None

    def fill(self, X: Array, first: pd.Period) -> Array:
        return np.mean([one.fill(X, first) for one in self.filters], axis=0)

    def undetermined(self, data: pd.DataFrame) -> pd.DataFrame:
        return self.filters[0].undetermined(data)

    def last_error(self, data: pd.DataFrame, quantity: str) -> float:
        return float(np.median([one.last_error(data, quantity) for one in self.filters]))

    def error_variances(self, X: Array, first: pd.Period, quantity: str) -> Array:
        each: list[Any] = [one.error_variances(X, first, quantity) for one in self.filters]
        return np.mean(each, axis=0)

    def spectral_density(self, quantity: str, omega: Array) -> Complex:
        each: list[Any] = [one.spectral_density(quantity, omega) for one in self.filters]
        return np.mean(each, axis=0)

    def baseline(self, length: int) -> Array:
        return np.mean([one.baseline(length) for one in self.filters], axis=0)


@dataclass(frozen=True)
class Paths:
    """The quantities under many values of the parameters, each as (values, T, quantities)."""

    one_sided: Array
    two_sided: Array
    variances: Array  # of the two-sided series; zero where the data do not determine it


def in_batches(settings: Settings, system: System, thetas: Array) -> Iterator[SolvedFilter]:
    """Yield the model at each row, for `paths`: many rows in one filter wherever they allow it."""
    for first in range(0, len(thetas), BATCH):
        batch = thetas[first : first + BATCH]
        if system.suits_batches:
            with np.errstate(all="ignore"):
                solved, is_solved = system.solve_many(batch)
            if is_solved.all():
                yield SolvedFilter(settings, system, batch, solved)
                continue
        yield from (SolvedFilter(settings, system, theta) for theta in batch)


def paths(filters: Iterable[SolvedFilter], X: Array, first: pd.Period) -> Paths:
    each = []
    for linear in filters:
        states = linear.states(X, first)
        W, levels = linear.W.swapaxes(-1, -2), linear.solved.levels[..., None, :]
        means = [x @ W + levels for x in (states.filtered, states.smoothed)]
        variances = np.nan_to_num(np.maximum(states.smoothed_variance, 0), posinf=0)
        each.append(np.reshape([*means, variances], (3, -1, *variances.shape[-2:])))
    return Paths(*np.concatenate(each, axis=1))


def tables(linear: SolvedFilter, X: Array, quarters: pd.Index) -> dict[str, pd.DataFrame]:
    """Return the states, the impulse responses and each quantity by shock, by file name."""
    system = linear.system
    names = [*system.spec.variables, *system.spec.shocks]
    rows = [system.states.index(name) for name in (*system.spec.variables, *system.shock_states)]
    W = np.vstack([np.eye(len(system.states))[rows], linear.W])
    states = linear.states(X, quarters[0], W)
    values = np.where(np.isinf(states.smoothed_variance), np.nan, states.smoothed @ W.T)

    smoothed = pd.DataFrame(values[:, : len(rows)], quarters, names)
    if not system.spec.shocks:
        return {"states": smoothed}
    totals = pd.DataFrame(values[:, len(rows) :] + linear.levels, quarters, linear.names)
    by_shock = _by_shock(linear, smoothed[list(system.spec.shocks)], totals)
    return {"states": smoothed, "responses": _responses(linear), **by_shock}


def _responses(linear: SolvedFilter) -> pd.DataFrame:
    """Return the quantities, variables and observables after one standard deviation of a shock."""
    system = linear.system
    solved = linear.solved
    responses = [solved.impact]
    for _ in range(HORIZON - 1):
        responses.append(solved.model.F @ responses[-1])
    variables = [system.states.index(name) for name in system.spec.variables]
    readout = np.vstack([solved.W, np.eye(len(system.states))[variables], solved.model.Z])
    index = pd.MultiIndex.from_product(
        [list(system.spec.shocks), range(HORIZON)], names=["shock", "horizon"]
    )
    values = (readout @ np.array(responses)).transpose(2, 0, 1).reshape(len(index), -1)
    columns = [*linear.names, *system.spec.variables, *system.observables]
    table = pd.DataFrame(values, index, columns)
    return table.loc[:, ~table.columns.duplicated()].reset_index()


def _by_shock(
    linear: SolvedFilter, shocks: pd.DataFrame, totals: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """Return each quantity as the sum of each shock's effect since the sample began, and a rest."""
    solved = linear.solved
    sizes = linear.system.shock_sizes(linear.theta)
    standardised = np.divide(shocks.to_numpy(), sizes, out=np.zeros(shocks.shape), where=sizes != 0)
    effect = 0 * solved.impact
    effects = []
    for now in standardised:
        effect = solved.model.F @ effect + solved.impact * now
        effects.append(solved.W @ effect)
    by_quantity = {}
    for i, (name, total) in enumerate(totals.items()):
        parts = pd.DataFrame(np.array(effects)[:, i], shocks.index, shocks.columns)
        by_quantity[f"shocks.{name}"] = parts.assign(
            constants=total - parts.sum(axis=1), total=total
        )
    return by_quantity
