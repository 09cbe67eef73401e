"""Why an estimate moved (Andrle 2013, section II.B).

At the old parameters, the old data are padded with the model's forecast, which adds no information.
The padded data then become the new data in steps, and each step's effect is a cause:

    rebasing        a constant added to the log of GDP or of a price index
    revision_<j>    the rest of the change in series j's old values, with the forecast it implies
    news_<j>        series j's new values, against what the revised data led the model to expect.
                    A value that arrives late for an old quarter is one of them
    sample          what a longer sample or another start does by itself
    reestimation    the new parameters, lambdas and settings, on the new data
    judgement       the change in what the user's judgement adds; the causes above are without it

`rebasing` and `sample` are left out where they have no effect. A group of columns, such as those
of other economies, is one cause under its own name, with its revisions and its news together.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.errors import InputError
from rstar.explain.scenario import Scenario
from rstar.explain.view import View, one_at_a_time

NO_EFFECT = 1e-10


def causes_of_change(old: View, new: View, scenario: Scenario | None = None) -> pd.DataFrame:
    """Return the old path, each cause, and the new path. In new quarters `old` is a forecast.

    Where the new data are a scenario, the effect of its filled values counts for the given ones.
    """
    _check_comparable(old, new)
    table = _from_data_and_parameters(old.unjudged or old, new.unjudged or new, scenario)
    if old.unjudged or new.unjudged:
        T = len(table)
        table = _with_cause(table, "judgement", _with_forecast(old, new)[-T:], new(new.X)[-T:])
    if old.linear.stands_for_a_median or new.linear.stands_for_a_median:
        before = (old.reported - old(old.X)).reindex(table.index).ffill()
        now = (new.reported - new(new.X))[table.index]
        table = _with_cause(table, "median_less_mean", table["old"] + before, table["new"] + now)
    undetermined = old.quarters[old.reported.isna()].union(new.quarters[new.reported.isna()])
    table.loc[table.index.intersection(undetermined)] = np.nan
    return table[max(old.start, new.start) :]


def _check_comparable(old: View, new: View) -> None:
    for view in (old, new):
        if np.isnan(view.reported.iloc[-1]):
            raise InputError(f"There is no estimate for {view.rows[-1]}, so no change to explain.")
    if dict(old.linear.columns) != dict(new.linear.columns):
        in_one = ", ".join(sorted(old.linear.columns.keys() ^ new.linear.columns.keys()))
        raise InputError(
            "The two estimates read different series, so they cannot be compared."
            + (f" Only one of them has {in_one}." if in_one else "")
        )
    if new.rows[-1] < old.rows[-1]:
        raise InputError(
            f"The new data end in {new.rows[-1]}, before the old ({old.rows[-1]}). Swap them."
        )
    if (old.rows[-1] - max(old.start, new.start)).n < 4:
        raise InputError("The old and new samples barely overlap, so they cannot be compared.")


def _with_cause(table: pd.DataFrame, cause: str, old: Array, new: Array) -> pd.DataFrame:
    """Return the table with these old and new paths, and one more cause for the difference."""
    effect = (new - table["new"]) - (old - table["old"])
    return table.drop(columns="new").assign(old=old, **{cause: effect}, new=new)


def _with_forecast(old: View, new: View) -> Array:
    """Return the old path, continued by its forecast to the new one's last quarter."""
    horizon = (new.rows[-1] - old.rows[-1]).n
    padded = old.linear.forecast(old.X[None], old.rows[0], horizon)
    if old.linear.allows_missing:  # a value that never came needs no forecast
        padded[:, len(old.X) :] += 0 * new.X[len(new.X) - horizon :]
    return np.concatenate([old(old.X), old(padded)[0, len(old.quarters) :]])


def _from_data_and_parameters(old: View, new: View, scenario: Scenario | None) -> pd.DataFrame:
    """Return the table for two estimates without judgement."""
    linear = old.linear
    sources = list(linear.sources.values())
    first = max(old.rows[0], new.rows[0])
    before = old.X[old.rows >= first]
    after = new.X[new.rows >= first]
    overlap = len(before)
    T = len(after) - linear.lags

    # Adding 0 times an array copies its missing values. Each batch must share those.
    def padded(X: Array) -> Array:
        longer = linear.forecast(X, first, len(after) - overlap)
        longer[:, overlap:] += 0 * after[overlap:]
        return longer

    kept = before + 0 * after[:overlap]  # without the values that have been withdrawn
    revised = after[:overlap] + 0 * before  # without those that arrive late
    withdrawals = _series_by_series(lambda X: old(padded(X[None]), first)[0], before, kept, sources)
    rebased = kept + _change_of_base(old, kept, revised)
    steps = np.concatenate([kept[None], one_at_a_time(rebased, revised, sources)])
    start, after_rebasing, *after_revision = old(padded(steps), first)

    forecast = padded(revised[None])[0]
    expected = forecast.copy()
    expected[:overlap] = linear.fill(revised, first) + 0 * after[:overlap]
    # An expected value leaves the two-sided path alone, but leaks later data into a one-sided path.
    arrivals = _series_by_series(lambda X: old(X, first), forecast, expected, sources)
    if scenario:
        surprises = scenario.respond(one_at_a_time(expected, scenario.unfilled, sources))
    else:
        surprises = one_at_a_time(expected, after, sources)
    as_expected, *after_news = old(surprises, first)

    causes = {"rebasing": after_rebasing - start}
    for j, name in enumerate(linear.sources):
        causes[f"revision_{name}"] = after_revision[j] - after_rebasing + withdrawals[j]
    for j, name in enumerate(linear.sources):
        causes[f"news_{name}"] = after_news[j] - as_expected + arrivals[j]
        if name not in linear.columns:
            causes[name] = causes.pop(f"revision_{name}") + causes.pop(f"news_{name}")
    old_path = _with_forecast(old, new)[-T:]
    at_old_parameters = old(new.X, new.rows[0])[-T:]
    new_path = new(new.X)[-T:]
    causes["sample"] = at_old_parameters - old_path - sum(causes.values())
    causes["reestimation"] = new_path - at_old_parameters
    for name in ("rebasing", "sample"):
        if abs(causes[name]).max() < NO_EFFECT:
            del causes[name]
    return pd.DataFrame({"old": old_path, **causes, "new": new_path}, new.quarters[-T:])


def _series_by_series(
    path: Callable[[Array], Array], X: Array, target: Array, sources: Sequence[list[int]]
) -> list[Array]:
    """Return the effect of each series in turn taking on the target's missing values.

    A filter is not linear in which values are missing, so these steps build on each other.
    """
    effects = [np.zeros(1)] * len(sources)
    for j, columns in enumerate(sources):
        if (np.isnan(X) != np.isnan(target))[:, columns].any():
            changed = X.copy()
            changed[:, columns] = target[:, columns]
            effects[j] = path(changed) - path(X)
            X = changed
    return effects


def _change_of_base(view: View, before: Array, revised: Array) -> Array:
    """Return each series' change of unit, measured in its first quarter in both data sets."""
    shift = np.zeros_like(before)
    lags = view.linear.lags
    for j, column in enumerate(view.linear.columns.values()):
        change = (revised - before)[lags - column.lags :, j]
        if column.has_base and np.isfinite(change).any():
            shift[lags - column.lags :, j] = change[np.isfinite(change)][0]
    return shift
