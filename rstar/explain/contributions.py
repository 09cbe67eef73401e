"""What is in an estimate: each series' contribution, and the filter's weights and gain.

    x_t = constants_t + sum_j sum_s w_{t,j,s} (data_{j,s} - baseline_{j,s})

The weights need never be formed to get a contribution: run the filter on one series alone.
"""

import numpy as np
import pandas as pd

from rstar.errors import InputError
from rstar.explain.view import View, one_series_at_a_time

CONSTANTS = "constants"  # with the initial conditions
BATCH = 128  # impulses at once, which bounds memory


def contributions(view: View) -> pd.DataFrame:
    if plain := view.unjudged:  # judgement's part is all that it changes
        table, total = contributions(plain), view(view.X)
        return table.drop(columns="total").assign(judgement=total - table["total"], total=total)
    baseline = view.linear.baseline(len(view.X)) + 0 * view.X  # missing where the data are
    constants, *alone = view(one_series_at_a_time(baseline, view.X))
    parts = dict(zip(view.linear.columns, np.array(alone) - constants, strict=True))
    return pd.DataFrame({**parts, CONSTANTS: constants, "total": view(view.X)}, view.quarters)


def weights(view: View, quarter: pd.Period) -> pd.DataFrame:
    """The effect on the estimate for one quarter of a unit rise in each observation."""
    if quarter not in view.quarters:
        raise InputError(
            f"{quarter} is outside the sample, {view.quarters[0]}-{view.quarters[-1]}."
        )
    t, zero = view.quarters.get_loc(quarter), 0 * view.X
    found = np.empty(zero.size)
    for start in range(0, zero.size, BATCH):
        cells = np.arange(start, min(start + BATCH, zero.size))
        impulses = np.tile(zero.ravel(), (len(cells), 1))
        impulses[np.arange(len(cells)), cells] += 1
        found[cells] = view(impulses.reshape(-1, *zero.shape))[:, t]
    return pd.DataFrame(
        found.reshape(zero.shape) - view(zero)[t], view.rows, [*view.linear.columns]
    )


def gain(view: View, quarter: pd.Period) -> pd.DataFrame:
    """|sum_s w_s exp(-i omega s)| for each series, by frequency in radians a quarter."""
    w = weights(view, quarter)
    omega = np.pi * np.arange(1, 385) / 384  # holds the cycles of 6 and 32 quarters
    response = np.exp(-1j * np.outer(omega, np.arange(len(w)))) @ w.to_numpy()
    table = pd.DataFrame(abs(response), pd.Index(omega, name="frequency"), w.columns)
    table.insert(0, "period", 2 * np.pi / omega)
    return table
