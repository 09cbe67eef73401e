"""The filter and its special cases, as plain functions of any series. Each returns the trends."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from rstar.errors import InputError
from rstar.inference.trends import one_sided_cycles, two_sided_cycles
from rstar.models.gmlf.objective import Objective
from rstar.schema import validate


def gmlf(
    data: pd.DataFrame,
    order: int | Mapping[str, int],
    smoothing: float | Mapping[str, float],
    *,
    cycle_restrictions: Mapping[str, float] | None = None,
    trend_restrictions: Mapping[str, float] | None = None,
    parameters: Mapping[str, float | str] | None = None,
    form: Literal["published", "exact"] = "published",
    one_sided: bool = False,
) -> pd.DataFrame:
    """Vitek's generalised multivariate linear filter of the columns of `data`, in row order.

    `order` and `smoothing` hold for all columns or are given by column. Restrictions map an
    equation in the columns' names to its weight. As in the paper, `smoothing` and the weights
    are squared in the objective: HP's usual 1600 is `smoothing=40`.
    """

    def for_column(value: Any, name: str) -> Any:
        return value.get(name) if isinstance(value, Mapping) else value

    def numbered(restrictions: Mapping[str, float] | None) -> dict[str, Any]:
        pairs = enumerate((restrictions or {}).items(), 1)
        return {str(n): {"equation": text, "weight": weight} for n, (text, weight) in pairs}

    values = {
        "form": form,
        "variables": {
            name: {"order": for_column(order, name), "smoothing": for_column(smoothing, name)}
            for name in data.columns
        },
        "parameters": parameters or {},
        "cycle_restrictions": numbered(cycle_restrictions),
        "trend_restrictions": numbered(trend_restrictions),
    }
    penalties = validate(Objective, values, "gmlf").penalties()
    y = data.apply(pd.to_numeric, errors="coerce").to_numpy(float)[None]
    if not y.size or data.columns.has_duplicates:
        raise InputError("The data need at least one row, and columns with distinct names.")
    if not np.isfinite(y).all():
        row, column = np.argwhere(~np.isfinite(y[0]))[0]
        raise InputError(f"'{data.columns[column]}' has no number at {data.index[row]}.")
    cycles = (
        one_sided_cycles(y, penalties)[:, :, 0] if one_sided else two_sided_cycles(y, penalties)
    )
    return pd.DataFrame((y - cycles)[0], data.index, data.columns)


def omlf(
    data: pd.DataFrame,
    order: int,
    smoothing: float,
    *,
    cycle_restrictions: Sequence[str] = (),
    cycle_weight: float = 1.0,
    trend_restrictions: Sequence[str] = (),
    trend_weight: float = 1.0,
    one_sided: bool = False,
) -> pd.DataFrame:
    """The ordinary filter: one order, one smoothing, and one weight for each kind of restriction.

    Its restrictions have no leads or lags, so the two forms of `gmlf` agree.
    """
    return gmlf(
        data,
        order,
        smoothing,
        cycle_restrictions=dict.fromkeys(map(str, cycle_restrictions), cycle_weight),
        trend_restrictions=dict.fromkeys(map(str, trend_restrictions), trend_weight),
        form="exact",
        one_sided=one_sided,
    )


def hp_filter(series: pd.Series, smoothing: float = 1600, *, one_sided: bool = False) -> pd.Series:
    """Return the Hodrick-Prescott trend. `smoothing` is on its usual scale, and is not squared."""
    return _univariate(series, 2, smoothing, one_sided)


def lucas_filter(
    series: pd.Series, smoothing: float = 400, *, one_sided: bool = False
) -> pd.Series:
    """Lucas's exponential-smoothing trend. `smoothing` is not squared, as in `hp_filter`."""
    return _univariate(series, 1, smoothing, one_sided)


def _univariate(series: pd.Series, order: int, smoothing: float, one_sided: bool) -> pd.Series:
    if smoothing < 0:
        raise InputError(f"smoothing must be 0 or more, not {smoothing}.")
    if getattr(series, "ndim", 1) != 1 or isinstance(series, set):
        raise InputError("`series` must be one series of numbers, in order.")
    series = pd.Series(series)
    trend = gmlf(series.to_frame("series"), order, smoothing**0.5, one_sided=one_sided)
    return trend["series"].rename(series.name)
