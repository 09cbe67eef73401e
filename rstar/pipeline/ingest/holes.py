"""Find the holes in a series, and a start that avoids them."""

from collections.abc import Sequence

import pandas as pd

from rstar.data.frequency import frequency
from rstar.data.steps import PRICE_LAGS
from rstar.models.base.names import in_spans

EARLY = 0.25  # the share of its sample that a series may give up to start after its holes


def quarters_with_holes(series: pd.Series) -> pd.PeriodIndex:
    """Return the quarters in which a monthly or quarterly series lacks a value."""
    is_hole = series.isna().to_numpy() & (frequency(series) != "D")
    return series.index[is_hole].asfreq("Q").unique()


def are_early(holes: pd.PeriodIndex, first: pd.Period, last: pd.Period) -> bool:
    """Whether all the holes lie near the start of the sample from `first` to `last`."""
    return bool((holes[-1] - first).n < EARLY * (last - first).n)


def first_whole_lags(table: pd.DataFrame) -> pd.Period:
    """Return the first quarter from which the rows that a model takes as lags have no hole."""
    is_whole = table.notna().all(axis=1).rolling(PRICE_LAGS).sum() == PRICE_LAGS
    return is_whole.idxmax() - (PRICE_LAGS - 1) if is_whole.any() else table.index[0]


def no_value_for(holes: Sequence[pd.Period] | pd.PeriodIndex) -> str:
    """Return words such as "has no value for 1997Q2-1997Q4, 1999Q2"."""
    spans = in_spans(pd.PeriodIndex(holes))
    if spans.count(",") > 2:
        spans = f"{len(holes)} quarters between {holes[0]} and {holes[-1]}"
    return f"has no value for {spans}"
