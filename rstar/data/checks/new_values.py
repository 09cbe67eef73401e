"""New and revised values that are far outside a series' history, which stop a release."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rstar.data.checks.faults import Fault, figure
from rstar.data.checks.history import replaced
from rstar.data.checks.jumps import JUMPS
from rstar.data.checks.moves import FEWEST_VALUES, Moves, comparable
from rstar.data.checks.series import check_series, without
from rstar.data.frequency import frequency, to_quarters
from rstar.data.standard import Measure

REVISION_LIMIT = 3.0  # a revision's size, measured like a move's
WHOLESALE = 12  # with more large revisions than this, only the largest is reported


def unexpected(
    name: str, now: pd.Series, released: pd.Series | None, measure: Measure
) -> list[Fault]:
    """Return the faults in new or revised values. With no release, the last 2 quarters are new."""
    now = now.dropna()
    if now.empty or measure.follows_a_rule:
        return []
    faults = check_series(name, now, measure, every_step=True)
    possible = without(now, [fault for fault in faults if fault.grade == "impossible"])
    if released is None or released.index.freq != now.index.freq:
        known = now.index[now.index.asfreq("Q") < now.index[-1].asfreq("Q") - 1]
        revised = []
    else:
        old = released.dropna()
        known = old.index
        replacement = replaced(name, possible, old, measure)
        revised = [replacement] if replacement else list(_revisions(name, possible, old, measure))
        if replacement:  # every value is new, except the faults that were released
            known = [each.date for each in check_series(name, released, measure, every_step=True)]
    new = [
        fault
        for fault in faults
        if fault.date not in known and fault.grade != "impossible" and fault.code != "repeats"
    ]
    return [replace(fault, grade="unexpected") for fault in (*revised, *new)]


def switch_faults(name: str, now: pd.Series, released: pd.Series, measure: Measure) -> list[Fault]:
    """Return the faults in a level from a new source, against the old source's `released` one."""
    now = now.dropna()
    released = released[released > 0]
    if frequency(now) != frequency(released):
        replacement = replaced(name, _by_quarter(now[now > 0]), _by_quarter(released), measure)
        return [*filter(None, [replacement]), *unexpected(name, now, None, measure)]
    ratios = (now / released).dropna()
    if ratios.empty:
        return unexpected(name, now, None, measure)
    faults = unexpected(name, now, ratios.median() * released, measure)
    return [fault for fault in faults if fault.date >= released.index[0]]


def _by_quarter(level: pd.Series) -> pd.Series:
    return to_quarters(level, False, 0)[0].dropna() if frequency(level) == "M" else level


def _revisions(name: str, now: pd.Series, released: pd.Series, measure: Measure) -> Iterator[Fault]:
    """Yield the revisions that are too large. A level may move to a new base as a whole."""
    if released.equals(now.reindex(released.index)):
        return
    is_level = measure.form != "plain"
    errors = check_series(name, released, measure)  # correcting one of these is no error
    released = without(
        released, [each for each in errors if not is_level or each.code not in JUMPS]
    )
    both = released.index.intersection(now.index)
    if len(both) < FEWEST_VALUES:
        return
    now, released = now[both], released[both]
    revision = comparable(now.to_numpy(), measure) - comparable(released.to_numpy(), measure)
    moves = Moves.of(released, measure)
    surprise = revision
    if is_level:  # only revisions to growth count, and only if they make it more unusual
        surprise = np.r_[0, np.diff(revision)]
        surprise[abs(moves.move + surprise) < abs(moves.move)] = 0
    base = np.median(revision) if revision.all() else 0.0
    sizes = {}
    for t in np.flatnonzero(abs(surprise) > REVISION_LIMIT * moves.floor).tolist():
        # A level's move involves two values. Report the value that was revised more.
        is_earlier = is_level and abs(revision[t - 1] - base) > abs(revision[t] - base)
        if (size := abs(surprise[t]) / moves.scale(t, t)) > REVISION_LIMIT:
            sizes[t - is_earlier] = size
    is_wholesale = len(sizes) > WHOLESALE
    for t in [max(sizes, key=sizes.__getitem__)] if is_wholesale else sizes:
        reason = f"revised from {figure(released.iloc[t])}, which is far beyond its usual moves"
        if is_wholesale:
            reason += f". So are {len(sizes) - 1} other revisions"
        yield Fault("revision", "unexpected", name, both[t], now.iloc[t], reason)
