"""Detect a series whose whole history was replaced by another, or moved to a new base.

A history counts as replaced in two cases.

    drift   Growth or inflation is revised by more than 1 point a year over ten years, or by more
            than 1.5 over five; an interest rate or a share by twice as much. That holds for the
            mean and for the median, so no single value can cause it.
    shift   The new changes are nearer to the old changes of other dates than to those of the same
            dates. The ratio of the two distances is under 0.8, or under 0.5 for the last five
            years alone.

The limits were chosen on US and Swiss vintages, and revisions in an emerging economy may be larger.
docs/validation.md gives the size of real revisions beside these limits.
"""

import numpy as np
import pandas as pd

from rstar.data.checks.faults import REPLACED, Fault
from rstar.data.checks.moves import comparable
from rstar.data.frequency import every_period, frequency, to_months
from rstar.data.standard import Measure

DRIFT_LIMITS = {10: 1.0, 5: 1.5}  # points, by the years over which the revision lasts
SHIFT_LIMIT = 0.8
RECENT_SHIFT_LIMIT = 0.5  # over the last five years alone
FEWEST_CHANGED = 8  # moves; a rate's one or two steps may well be redated
SMALLEST_LEVEL = 0.01  # times the last value. Below this, rounding drives an index's growth
UNIFORM = 0.95  # the share of the values that a rebasing moves in one direction

_PER_YEAR = {"Q": 4, "M": 12}
_PERIOD = {"Q": "quarter", "M": "month"}


def replaced(name: str, now: pd.Series, released: pd.Series, measure: Measure) -> Fault | None:
    """Return a fault if `now` is too different from `released` to be a revision of it."""
    both = released.index.intersection(now.index) if released.index.freq == now.index.freq else []
    if not len(both) or released[both].equals(now[both]):
        return None
    new, old = (on_one_scale(each, measure) for each in (now, released))
    if new.empty or old.empty:
        return None
    reason = _shift(new, old) or _drift(new, old, measure)
    return Fault(REPLACED, "unexpected", name, both[-1], now[both[-1]], reason) if reason else None


def rebasing(now: pd.Series, released: pd.Series, date: pd.Period) -> float | None:
    """Return the factor by which a level was rebased, measured near a date, or None."""
    if released.index.freq != now.index.freq:
        return None
    are_positive = (now > 0) & (released > 0).reindex(now.index, fill_value=False)
    ratios = (now / released)[are_positive].dropna()
    if ratios.empty or max((ratios > 1).mean(), (ratios < 1).mean()) < UNIFORM:
        return None
    distance = abs(ratios.index.asi8 - date.asfreq(now.index.freq).ordinal)
    return float(ratios.iloc[np.argsort(distance, kind="stable")[:9]].median())


def mean_revision(new: pd.Series, old: pd.Series, measure: Measure, years: int) -> pd.Series:
    """Return the mean revision over the years up to each date, or its median if that is smaller."""
    per_year = _PER_YEAR[frequency(new)]
    revision = new - old if measure.form == "plain" else (new - old).diff(per_year)
    window = revision.dropna().rolling(years * per_year)
    mean = window.mean().dropna()
    median = window.median().dropna()
    return mean.where(mean.abs() < median.abs(), median)


def nearest_shift(new: pd.Series, old: pd.Series, years: int | None = None) -> tuple[float, int]:
    """Return the least distance to the old moves shifted by up to a year, and that shift.

    The distance is relative to the distance without a shift.
    """
    per_year = _PER_YEAR[frequency(new)]
    moves = pd.DataFrame({"new": new.diff(), "old": old.diff()})
    candidates = [(np.inf, 0)]
    for shift in (*range(-per_year, 0), *range(1, per_year + 1)):
        table = moves.assign(shifted=moves["old"].shift(shift)).dropna()
        table = table.iloc[-years * per_year :] if years else table
        unshifted = (table["new"] - table["old"]).abs()
        if (unshifted > 1e-6).sum() >= FEWEST_CHANGED:
            distance = (table["new"] - table["shifted"]).abs().sum() / unshifted.sum()
            candidates.append((distance, shift))
    return min(candidates)


def on_one_scale(values: pd.Series, measure: Measure) -> pd.Series:
    """Return a series by month or quarter, in percent for a level and otherwise in points."""
    if frequency(values) == "D":
        values = to_months(values, "mean").dropna()
    if measure.form == "level" and len(values):
        values = values[values > SMALLEST_LEVEL * abs(values.iloc[-1])]
    if values.empty:
        return values
    return every_period(pd.Series(comparable(values.to_numpy(), measure), values.index))


def _shift(new: pd.Series, old: pd.Series) -> str | None:
    for years, limit in {None: SHIFT_LIMIT, 5: RECENT_SHIFT_LIMIT}.items():
        distance, shift = nearest_shift(new, old, years)
        if distance < limit:
            size = f"{abs(shift)} {_PERIOD[frequency(new)]}{'s' * (abs(shift) > 1)}"
            which = "its last years are the old ones" if years else "it is the old series"
            return f"{which}, dated {size} {'later' if shift > 0 else 'earlier'}"
    return None


def _drift(new: pd.Series, old: pd.Series, measure: Measure) -> str | None:
    if measure.kind == "other":  # its unit is unknown, so a point means nothing
        return None
    for years, limit in DRIFT_LIMITS.items():
        drift = mean_revision(new, old, measure, years)
        if (drift.abs() > limit * (2 if measure.kind in ("rate", "share") else 1)).any():
            last = drift.abs().idxmax()
            what = "it" if measure.form == "plain" else "its yearly growth"
            side = "higher" if drift[last] > 0 else "lower"
            return f"{what} is {abs(drift[last]):.1f} points {side} in the {years} years to {last}"
    return None
