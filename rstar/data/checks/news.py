"""New and revised values that are far outside a series' history, which stop a release."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rstar.data.checks.faults import Fault, figure
from rstar.data.checks.moves import FEWEST, Moves, comparable
from rstar.data.checks.series import check_series, without
from rstar.data.standard import Measure

REVISION_LIMIT = 3.0  # a revision's size, measured like a move's


def unexpected(name: str, now: pd.Series, had: pd.Series | None, measure: Measure) -> list[Fault]:
    """Return the faults in what is new since `had`. Without that, the last two quarters are new."""
    now = now.dropna()
    if now.empty or measure.follows_a_rule:
        return []
    faults = check_series(name, now, measure, every_step=True)
    possible = without(now, [fault for fault in faults if fault.grade == "impossible"])
    if had is None or had.index.freq != now.index.freq:
        known = now.index[now.index.asfreq("Q") < now.index[-1].asfreq("Q") - 1]
        revised = []
    else:
        known = had.dropna().index
        revised = list(_revision(name, possible, had.dropna(), measure))
    new = [
        fault
        for fault in faults
        if fault.date not in known and fault.grade != "impossible" and fault.code != "repeats"
    ]
    return [replace(fault, grade="unexpected") for fault in (*revised, *new)]


def _revision(name: str, now: pd.Series, had: pd.Series, measure: Measure) -> Iterator[Fault]:
    """Yield the largest revision, if it is too large. A level may move to a new base as a whole."""
    if had.equals(now.reindex(had.index)):
        return
    had = without(had, check_series(name, had, measure))  # correcting an error is no error
    both = had.index.intersection(now.index)
    if len(both) < FEWEST:
        return
    now, had = now[both], had[both]
    revision = comparable(now.to_numpy(), measure) - comparable(had.to_numpy(), measure)
    surprise = revision if measure.form == "plain" else np.r_[0, np.diff(revision)]
    moves = Moves.of(had, measure)
    sizes = {
        t: abs(surprise[t]) / moves.scale(t, t)
        for t in np.flatnonzero(abs(surprise) > REVISION_LIMIT * moves.least).tolist()
    }
    large = [t for t, size in sizes.items() if size > REVISION_LIMIT]
    if not large:
        return
    t = max(large, key=sizes.__getitem__)
    if measure.form != "plain":  # of the two values in that move, the one that was revised
        apart = abs(revision - np.median(revision))
        t = t - 1 if apart[t - 1] > apart[t] else t
    reason = f"revised from {figure(had.iloc[t])}, which is far beyond its usual moves"
    if len(large) > 2:
        reason += f". So are {len(large) - 1} other revisions"
    yield Fault("revision", "unexpected", name, both[t], now.iloc[t], reason)
