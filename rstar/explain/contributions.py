"""What is in an estimate: each series' contribution, and the filter's weights and gain.

    x_t = constants_t + sum_j sum_s w_{t,j,s} (data_{j,s} - baseline_{j,s})

The weights need never be formed to get a contribution: run the filter on one series alone.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.errors import InputError
from rstar.explain.view import View, one_at_a_time

CONSTANTS = "constants"  # with the initial conditions
BATCH = 128  # impulses at once, which bounds memory
FREQUENCIES = np.pi * np.arange(1, 385) / 384  # they include the cycles of 6 and 32 quarters


def contributions(view: View) -> pd.DataFrame:
    """Return each series' part of the estimate, then `constants` and `total`.

    The part `judgement`, where there is one, is all that the user's judgement changes.
    """
    unjudged = view.unjudged or view
    baseline = unjudged.linear.baseline(len(view.X)) + 0 * view.X  # missing where the data are
    constants, *alone = unjudged(one_at_a_time(baseline, view.X, view.linear.parts.values()))
    parts = dict(zip(view.linear.parts, np.array(alone) - constants, strict=True))
    parts[CONSTANTS] = constants
    total = view(view.X)
    if unjudged is not view:
        parts["judgement"] = total - unjudged(view.X)
    if view.linear.stands_for_a_median:
        parts["median_less_mean"] = view.reported.to_numpy() - total
        total = view.reported.to_numpy()
    table = pd.DataFrame({**parts, "total": total}, view.quarters)
    return table.where(view.reported.notna(), axis=0)[view.start :]


def weights(view: View, quarter: pd.Period) -> pd.DataFrame:
    """Return the effect on one quarter's estimate of a unit rise in each observation.

    These are the weights behind the series' contributions, so they are without any judgement.

    Most filters give them in one pass. The exceptions are `hlw-bayes` with missing data or for
    `ystar`, one-sided `gmlf` and `omlf` at the start of the sample, and models with exogenous
    variables. There each observation is tried in turn, in a time that is quadratic in the sample.
    """
    view = view.unjudged or view
    if not view.start <= quarter <= view.quarters[-1]:
        raise InputError(f"{quarter} is outside the sample, {view.start}-{view.quarters[-1]}.")
    if np.isnan(view.reported[quarter]):
        raise InputError(f"There is no estimate for {quarter}. Choose a quarter that has one.")
    t = view.quarters.get_loc(quarter)
    effects = view.linear.weights(view.X, view.rows[0], view.side, view.quantity, t)
    if effects is None:
        effects = _by_impulses(view, t)
    return pd.DataFrame(effects, view.rows, list(view.linear.columns))


def _by_impulses(view: View, t: int) -> Array:
    """Return the weights of any linear filter, by running it once for each observation."""
    zero = 0 * view.X
    responses = np.empty(zero.size)
    for start in range(0, zero.size, BATCH):
        cells = np.arange(start, min(start + BATCH, zero.size))
        impulses = np.tile(zero.ravel(), (len(cells), 1))
        impulses[np.arange(len(cells)), cells] += 1
        responses[cells] = view(impulses.reshape(-1, *zero.shape))[:, t]
    return responses.reshape(zero.shape) - view(zero)[t]


def gain(view: View, quarter: pd.Period) -> pd.DataFrame:
    """Return |sum_s w_s exp(-i omega s)| for each series, by frequency in radians a quarter."""
    w = view.by_group(weights(view, quarter))
    response = np.exp(-1j * np.outer(FREQUENCIES, np.arange(len(w)))) @ w.to_numpy()
    return by_frequency(dict(zip(w.columns, abs(response).T, strict=True)))


def by_frequency(columns: Mapping[str, Array]) -> pd.DataFrame:
    """Return a table with a row for each frequency, and first the cycle's length in quarters."""
    table = pd.DataFrame(columns, pd.Index(FREQUENCIES, name="frequency"))
    table.insert(0, "period", 2 * np.pi / FREQUENCIES)
    return table
