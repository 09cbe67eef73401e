"""Why an estimate moved (Andrle 2013, section II.B).

At the old parameters, the old data are padded with the model's forecast, which tells it nothing.
They then become the new data in steps, and each step's effect is a cause:

    rebasing        a constant added to the log of GDP or of a price index
    revision_<j>    the rest of the change in series j's old quarters, with the forecast it implies
    news_<j>        series j's new quarters, against the forecast from the revised data
    sample          what a longer sample or another start does by itself
    reestimation    the new parameters, lambdas and settings, on the new data
    judgement       the change in what the user's judgement adds; the causes above are without it

`rebasing` and `sample` are left out where they have no effect.
"""

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.errors import InputError
from rstar.explain.view import View, one_series_at_a_time

NO_EFFECT = 1e-10


def causes_of_change(old: View, new: View) -> pd.DataFrame:
    """In the new quarters, `old` is the old estimate's forecast."""
    table = _with_judgement(old, new)
    if old.linear.stands_for_a_median or new.linear.stands_for_a_median:
        before = (old.reported - old(old.X)).reindex(table.index).ffill()
        now = (new.reported - new(new.X))[table.index]
        table = _with_cause(table, "median_less_mean", table["old"] + before, table["new"] + now)
    undetermined = old.reported.index[old.reported.isna()].union(new.quarters[new.reported.isna()])
    table.loc[table.index.intersection(undetermined)] = np.nan
    return table


def _with_judgement(old: View, new: View) -> pd.DataFrame:
    table = _without_judgement(old.unjudged or old, new.unjudged or new)
    if not (old.unjudged or new.unjudged):
        return table
    before, now = (path[-len(table) :] for path in (_with_forecast(old, new), new(new.X)))
    return _with_cause(table, "judgement", before, now)


def _with_cause(table: pd.DataFrame, cause: str, old: Array, new: Array) -> pd.DataFrame:
    """Return the table between other old and new paths, with one more cause for the difference."""
    effect = (new - table["new"]) - (old - table["old"])
    return table.drop(columns="new").assign(old=old, **{cause: effect}, new=new)


def _with_forecast(old: View, new: View) -> Array:
    padded = old.linear.forecast(old.X[None], old.rows[0], (new.rows[-1] - old.rows[-1]).n)
    return np.concatenate([old(old.X), old(padded)[0, len(old.quarters) :]])


def _without_judgement(old: View, new: View) -> pd.DataFrame:
    linear, first = old.linear, max(old.rows[0], new.rows[0])
    horizon = (new.rows[-1] - old.rows[-1]).n
    if dict(linear.columns) != dict(new.linear.columns):
        raise InputError("The two estimates read different series, so they cannot be compared.")
    if horizon < 0:
        raise InputError(
            f"The new data end in {new.rows[-1]}, before the old ({old.rows[-1]}). Swap them."
        )
    if (old.rows[-1] - first).n < linear.lags + 4:
        raise InputError("The old and new samples barely overlap, so they cannot be compared.")
    before, after = old.X[old.rows >= first], new.X[new.rows >= first]
    revised = after[: len(before)]
    T = len(after) - linear.lags

    def padded(X: Array) -> Array:
        return linear.forecast(X, first, horizon)

    rebased = before + _change_of_base(old, before, revised)
    steps = np.concatenate([before[None], one_series_at_a_time(rebased, revised + 0 * before)])
    start, after_rebasing, *after_revision = old(padded(steps), first)
    expected, *after_news = old(one_series_at_a_time(padded(revised[None])[0], after), first)
    causes = {"rebasing": after_rebasing - start}
    for kind, paths, base in (
        ("revision", after_revision, after_rebasing),
        ("news", after_news, expected),
    ):
        causes |= {
            f"{kind}_{name}": path - base for name, path in zip(linear.columns, paths, strict=True)
        }

    old_path = _with_forecast(old, new)[-T:]
    at_old_parameters, new_path = old(new.X, new.rows[0])[-T:], new(new.X)[-T:]
    causes["sample"] = at_old_parameters - old_path - sum(causes.values())
    causes["reestimation"] = new_path - at_old_parameters
    for name in ("rebasing", "sample"):
        if abs(causes[name]).max() < NO_EFFECT:
            del causes[name]
    return pd.DataFrame({"old": old_path, **causes, "new": new_path}, new.quarters[-T:])


def _change_of_base(view: View, before: Array, revised: Array) -> Array:
    """Measured in the first quarter that each series has in both data sets."""
    shift, lags = np.zeros_like(before), view.linear.lags
    for j, column in enumerate(view.linear.columns.values()):
        change = (revised - before)[lags - column.lags :, j]
        if column.has_base and np.isfinite(change).any():
            shift[lags - column.lags :, j] = change[np.isfinite(change)][0]
    return shift
