"""New and revised values that are far outside a series' history, which stop a release."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rstar.data.checks.faults import Fault, figure
from rstar.data.checks.history import replaced
from rstar.data.checks.jumps import JUMPS
from rstar.data.checks.moves import FEWEST, Moves, comparable
from rstar.data.checks.series import check_series, without
from rstar.data.frequency import frequency, to_quarters
from rstar.data.standard import Measure

REVISION_LIMIT = 3.0  # a revision's size, measured like a move's
WHOLESALE = 12  # large revisions, beyond which the largest stands for them all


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
        whole = replaced(name, possible, had.dropna(), measure)
        revised = [whole] if whole else list(_revisions(name, possible, had.dropna(), measure))
        if whole:  # every value is new, except the faults that were released
            known = [each.date for each in check_series(name, had, measure, every_step=True)]
    new = [
        fault
        for fault in faults
        if fault.date not in known and fault.grade != "impossible" and fault.code != "repeats"
    ]
    return [replace(fault, grade="unexpected") for fault in (*revised, *new)]


def unlike(name: str, now: pd.Series, twin: pd.Series, measure: Measure) -> list[Fault]:
    """Return the faults in a level that takes over from another source, the released `twin`."""
    now = now.dropna()
    twin = twin[twin > 0]
    if frequency(now) != frequency(twin):
        whole = replaced(name, _by_quarter(now[now > 0]), _by_quarter(twin), measure)
        return [*filter(None, [whole]), *unexpected(name, now, None, measure)]
    ratios = (now / twin).dropna()
    if ratios.empty:
        return unexpected(name, now, None, measure)
    faults = unexpected(name, now, ratios.median() * twin, measure)
    return [fault for fault in faults if fault.date >= twin.index[0]]


def _by_quarter(level: pd.Series) -> pd.Series:
    return to_quarters(level, False, 0)[0].dropna() if frequency(level) == "M" else level


def _revisions(name: str, now: pd.Series, had: pd.Series, measure: Measure) -> Iterator[Fault]:
    """Yield the revisions that are too large. A level may move to a new base as a whole."""
    if had.equals(now.reindex(had.index)):
        return
    is_level = measure.form != "plain"
    errors = check_series(name, had, measure)  # correcting one of these is no error
    had = without(had, [each for each in errors if not is_level or each.code not in JUMPS])
    both = had.index.intersection(now.index)
    if len(both) < FEWEST:
        return
    now, had = now[both], had[both]
    revision = comparable(now.to_numpy(), measure) - comparable(had.to_numpy(), measure)
    moves = Moves.of(had, measure)
    surprise = revision
    if is_level:  # its growth is what counts, and only where that has become more unusual
        surprise = np.r_[0, np.diff(revision)]
        surprise[abs(moves.move + surprise) < abs(moves.move)] = 0
    base = np.median(revision) if revision.all() else 0.0
    sizes = {}
    for t in np.flatnonzero(abs(surprise) > REVISION_LIMIT * moves.least).tolist():
        # Of the two values in a level's move, it is about the one that was revised.
        is_earlier = is_level and abs(revision[t - 1] - base) > abs(revision[t] - base)
        if (size := abs(surprise[t]) / moves.scale(t, t)) > REVISION_LIMIT:
            sizes[t - is_earlier] = size
    is_wholesale = len(sizes) > WHOLESALE
    for t in [max(sizes, key=sizes.__getitem__)] if is_wholesale else sizes:
        reason = f"revised from {figure(had.iloc[t])}, which is far beyond its usual moves"
        if is_wholesale:
            reason += f". So are {len(sizes) - 1} other revisions"
        yield Fault("revision", "unexpected", name, both[t], now.iloc[t], reason)
