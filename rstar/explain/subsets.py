"""What an estimate would be from some of its series alone, at the same parameters.

If a filter allows missing values, the other series are blanked. Otherwise they are replaced by what
the kept series imply. The two are the same, since E(x | some) = E(E(x | all) | some).
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from rstar.explain.process import Var
from rstar.explain.view import View


def from_subset(
    view: View, data: pd.DataFrame, kept: Collection[str]
) -> tuple[pd.Series, str | None]:
    """Return the path, and the name of the VAR that filled in the other series, if one did.

    `data` is the estimate's table. The path is empty where the kept series do not determine it.
    """
    linear = view.linear
    hidden = [name for name in view.data if name not in kept]
    if not hidden:
        return pd.Series(view(view.X), view.quarters).where(view.reported.notna()), None
    blanks = dict.fromkeys(hidden, np.nan)
    X = pd.DataFrame(view.X, view.rows, list(linear.columns)).assign(**blanks)
    if linear.allows_missing:
        unknown = linear.undetermined(data.assign(**blanks))[f"{view.quantity}_{view.side}"]
        path = pd.Series(view(X.to_numpy()), view.quarters)
        return path.mask(unknown).where(view.reported.notna()), None

    var = Var.of(view)
    known = X[view.data.columns].copy()
    for name in kept:  # its early rows are zeros if the filter does not read them
        known.loc[known.index[: linear.lags - linear.columns[name].lags], name] = np.nan
    start = view.data.bfill().iloc[0].to_numpy() - linear.lags * var.mean

    def path_given(known: pd.DataFrame) -> pd.Series:
        expected = pd.DataFrame(var.expected(known, start), X.index, known.columns)
        return pd.Series(view(X.fillna(expected[hidden]).to_numpy()), view.quarters)

    if view.side == "two_sided":
        return path_given(known), var.words
    # What the kept series imply changes as their sample grows.
    values = [path_given(known[:end].reindex(known.index))[end] for end in view.quarters]
    return pd.Series(values, view.quarters), var.words
