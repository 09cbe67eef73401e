"""Run the sampler's chains, and keep them out of the posterior's second mode.

`bill_exp` is observed once a year at most, so its imputed values confirm whatever covariance drew
them. A chain can then settle where its shocks move with those of `long`, and r* is wrong by half a
point. Two remedies apply. A chain starts on data in which straight lines join the survey's answers.
A chain whose mean correlation between the two shocks is still high is run again from another seed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.errors import EstimationError
from rstar.models.trend_var.equations import Model, Theta
from rstar.models.trend_var.settings import Sampler
from rstar.models.trend_var.sweeps import Streams, Sweep, sweeps
from rstar.models.trend_var.unknowns import lay_out
from rstar.parallel import Executor

CHAINS = 2
ATTEMPTS = 4  # of each chain
MOST_STUCK = 50  # sweeps in a row without a stable VAR
SECONDS_A_SWEEP = 5e-4  # roughly, to tell whether other processes are worth starting


@dataclass(frozen=True)
class Chain:
    draws: list[Theta]  # at even steps through the kept sweeps
    last_rstar: Array  # in each kept sweep
    trend_variances: Array  # (kept sweeps, trends): the diagonal of Q
    correlation: (
        float  # a high value signals the second mode; NaN in a model without those two series
    )
    stuck: int  # the kept sweeps that found no stable VAR
    reruns: int = 0


def sample(model: Model, Y: Array, sampler: Sampler, seed: int, executor: Executor) -> list[Chain]:
    """Return the chains, which between them keep the sweeps that were asked for."""
    work = partial(_outside_the_second_mode, model, Y, sampler, seed)
    seconds = SECONDS_A_SWEEP * (sampler.kept + CHAINS * sampler.discarded)
    return list(executor.in_pool_if_slow(work, range(CHAINS), seconds, "Chains"))


def _outside_the_second_mode(
    model: Model, Y: Array, sampler: Sampler, seed: int, number: int
) -> Chain:
    """Return a chain's first attempt that passes the check, or else the one that comes nearest."""
    kept = len(range(number, sampler.kept, CHAINS))
    attempts = []
    for attempt in range(ATTEMPTS):
        streams = Streams([seed, number, attempt])
        attempts.append(_keep(model, _after_burn_in(model, Y, sampler, streams), kept, sampler))
        if not attempts[-1].correlation > sampler.second_mode:
            break
    return replace(min(attempts, key=lambda each: each.correlation), reruns=len(attempts) - 1)


def _after_burn_in(model: Model, Y: Array, sampler: Sampler, streams: Streams) -> Iterator[Sweep]:
    theta = model.start()
    warm = min(sampler.warm_start, sampler.discarded)
    for sweep in islice(
        _checked_sweeps(model, _with_answers_joined(model, Y), theta, streams), warm
    ):
        theta = sweep.theta
    return islice(_checked_sweeps(model, Y, theta, streams), sampler.discarded - warm, None)


def _with_answers_joined(model: Model, Y: Array) -> Array:
    table = pd.DataFrame(Y, columns=model.series, copy=True)
    if "bill_exp" in table:
        table["bill_exp"] = table["bill_exp"].interpolate(limit_area="inside")
    joined: Array = table.to_numpy()
    return joined


def _checked_sweeps(model: Model, Y: Array, theta: Theta, streams: Streams) -> Iterator[Sweep]:
    in_a_row = 0
    for sweep in sweeps(theta, lay_out(model, Y), model.priors, streams):
        in_a_row = in_a_row + 1 if sweep.is_stuck else 0
        if in_a_row == MOST_STUCK or np.isnan(sweep.last_trends[0]):
            raise EstimationError(
                "The sampler finds no stable VAR for the cycles of these data. Check them for a "
                "spell of runaway inflation, and avoid it with --start or --end."
            )
        yield sweep


def _keep(model: Model, stream: Iterator[Sweep], kept: int, sampler: Sampler) -> Chain:
    stored = set(np.linspace(0, kept - 1, sampler.smoothed_draws // CHAINS).astype(int).tolist())
    of_trends = model.W[model.quantities.index("rstar"), : len(model.trends)]
    thetas = []
    last_rstar = np.empty(kept)
    trend_variances = np.empty((kept, len(model.trends)))
    correlation = 0.0
    stuck = 0
    for k, sweep in enumerate(islice(stream, kept)):
        if k in stored:
            thetas.append(sweep.theta)
        last_rstar[k] = of_trends @ sweep.last_trends
        trend_variances[k] = sweep.theta.Q.diagonal()
        correlation += _correlation(model.series, sweep.theta.Sigma) / kept
        stuck += sweep.is_stuck
    return Chain(thetas, last_rstar, trend_variances, correlation, stuck)


def _correlation(series: list[str], Sigma: Array) -> float:
    if "bill_exp" not in series or "long" not in series:
        return np.nan
    i, j = series.index("bill_exp"), series.index("long")
    return float(Sigma[i, j] / (Sigma[i, i] * Sigma[j, j]) ** 0.5)
