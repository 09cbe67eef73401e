"""A solved model's bands, impulse responses and shock decomposition. W @ states = quantities."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.models.base.draws import SmoothedDraws, equal_weights, moments
from rstar.models.equations.filters import SolvedFilter, filter_at
from rstar.models.equations.settings import Settings
from rstar.models.equations.system import BATCH, System

HORIZON = 40  # quarters of impulse responses


def in_batches(settings: Settings, system: System, thetas: Array) -> Iterator[SolvedFilter]:
    """Yield filters for `smooth_each`: one for each batch of draws, or else one for each draw."""
    for first in range(0, len(thetas), BATCH):
        batch = thetas[first : first + BATCH]
        if system.suits_batches:
            with np.errstate(all="ignore"):
                solved, is_solved = system.solve_many(batch)
            if is_solved.all():
                yield SolvedFilter(settings, system, batch, solved)
                continue
        yield from (filter_at(settings, system, theta) for theta in batch)


def smooth_each(
    filters: Iterable[SolvedFilter], count: int, X: Array, first: pd.Period
) -> SmoothedDraws:
    """Run the filters of `count` draws. A variance that the data do not determine becomes zero."""

    def smooth(linear: SolvedFilter) -> Array:
        states = linear.states(X, first)
        variance = np.nan_to_num(np.maximum(states.smoothed_variance, 0), posinf=0)
        levels = linear.solved.levels[..., None, :]
        return moments(replace(states, smoothed_variance=variance), linear.W, levels)

    return SmoothedDraws.collect(map(smooth, filters), equal_weights(count))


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
    by_shock = _by_shock(linear, smoothed[list(system.spec.shocks)], totals, X)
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
    linear: SolvedFilter, shocks: pd.DataFrame, totals: pd.DataFrame, X: Array
) -> dict[str, pd.DataFrame]:
    """Return each quantity as the sum of each shock's effect since the sample began, and a rest."""
    solved = linear.solved
    sizes = linear.system.shock_sizes(linear.theta)
    standardised = np.divide(shocks.to_numpy(), sizes, out=np.zeros(shocks.shape), where=sizes != 0)
    impact, causes = solved.impact, [*shocks, *linear.exogenous]
    if solved.exogenous_impact is not None:
        impact = np.hstack([impact, solved.exogenous_impact])
        standardised = np.hstack([standardised, X[:, -len(linear.exogenous) :]])
    effect = 0 * impact
    effects = []
    for now in standardised:
        effect = solved.model.F @ effect + impact * now
        effects.append(solved.W @ effect)
    by_quantity = {}
    for i, (name, total) in enumerate(totals.items()):
        parts = pd.DataFrame(np.array(effects)[:, i], shocks.index, causes)
        by_quantity[f"shocks.{name}"] = parts.assign(
            constants=total - parts.sum(axis=1), total=total
        )
    return by_quantity
