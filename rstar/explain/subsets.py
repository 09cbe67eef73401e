"""What an estimate would be from some of its series alone, at the same parameters.

A filter that can do without a series is simply not shown it. Any other is given what the kept
series imply for it. That is the same thing, since E(x | some) = E(E(x | all) | some).
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from rstar.explain.process import Var
from rstar.explain.view import View


def from_subset(
    view: View, data: pd.DataFrame, kept: Collection[str]
) -> tuple[pd.Series, str | None]:
    """Return the path, and the process that stood in for the other series if one had to.

    `data` is the estimate's table. The path is empty where the kept series tell nothing.
    """
    linear = view.linear
    hidden = [name for name in view.data if name not in kept]
    X = pd.DataFrame(view.X, view.rows, list(linear.columns)).assign(
        **dict.fromkeys(hidden, np.nan)
    )
    if not hidden:
        return pd.Series(view(view.X), view.quarters).where(view.reported.notna()), None
    if linear.allows_missing:
        path = pd.Series(view(X.to_numpy()), view.quarters)
        unknown = linear.undetermined(data.assign(**dict.fromkeys(hidden, np.nan)))
        return path.mask(unknown[f"{view.quantity}_{view.side}"]), None

    var = Var.of(view)
    known = X[view.data.columns].copy()
    for name in kept:  # its early rows are zeros if the filter does not read them
        known.loc[known.index[: linear.lags - linear.columns[name].lags], name] = np.nan
    start = view.data.bfill().iloc[0].to_numpy() - linear.lags * var.mean
    if view.side == "two_sided":
        X[hidden] = pd.DataFrame(var.expected(known, start), X.index, known.columns)[hidden]
        return pd.Series(view(X.to_numpy()), view.quarters), var.words
    path = pd.Series(np.nan, view.quarters)
    for quarter in view.quarters:  # what the kept series imply changes as their sample grows
        then = known.mask(pd.Series(known.index > quarter, known.index), axis=0)
        X[hidden] = pd.DataFrame(var.expected(then, start), X.index, known.columns)[hidden]
        path[quarter] = view(X.to_numpy())[view.quarters.get_loc(quarter)]
    return path, var.words
