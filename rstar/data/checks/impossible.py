"""Values that cannot be observations: out of range, codes for a missing value, or in the future."""

import datetime
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rstar.data.checks.faults import Fault
from rstar.data.frequency import frequency
from rstar.data.standard import Measure

MISSING_CODE = "missing-code"
NOTICE_DAYS = 31  # a central bank announces a new rate before it takes effect

_CODE = re.compile(r"-?(99+(\.9+)?|888+|777+)")
_AROUND = 8  # values on each side that are compared with a possible code


def impossible_values(name: str, values: pd.Series, measure: Measure) -> Iterator[Fault]:
    """Yield a fault for each missing-value code or value out of range. `values` has no NaN."""
    codes = _missing_codes(values.to_numpy())
    outside = (values.to_numpy() < measure.lowest) | (values.to_numpy() > measure.highest)
    if not (codes | outside).any():
        return
    for date, value in values[codes].items():
        reason = "which is a code for a missing value, not an observation"
        yield Fault(MISSING_CODE, "impossible", name, date, value, reason)
    for date, value in values[outside & ~codes].items():
        reason = f"which is impossible: it should be {measure.unit}"
        yield Fault("impossible-value", "impossible", name, date, value, reason)


def future_values(name: str, values: pd.Series) -> Iterator[Fault]:
    """Yield a fault for each value of a period that has not begun, in any time zone."""
    ahead = NOTICE_DAYS if frequency(values) == "D" else 1
    latest = pd.Period(datetime.date.today() + datetime.timedelta(ahead), values.index.freq)
    for i in np.flatnonzero(values.index.asi8 > latest.ordinal):
        date, value = values.index[i], values.iloc[i]
        yield Fault("future-date", "impossible", name, date, value, "which is in the future")


def _missing_codes(values: np.ndarray) -> np.ndarray:
    """Return which values are codes such as -999. A price index may well pass through 99.9."""
    is_code = np.zeros(len(values), bool)
    round_values = np.flatnonzero((abs(values) >= 99) & (values == values.round(4)))
    is_code[round_values] = [bool(_CODE.fullmatch(f"{x:.12g}")) for x in values[round_values]]
    others = np.flatnonzero(~is_code)
    for i in np.flatnonzero(is_code) if len(others) > 1 else ():
        place = int(np.searchsorted(others, i))
        near = values[others[max(place - _AROUND, 0) : place + _AROUND]]
        adjacent = values[others[max(place - 1, 0) : place + 1]]
        distance = abs(adjacent - values[i]).min()
        usual = np.quantile(abs(np.diff(near)), 0.75)
        is_between = adjacent.min() <= values[i] <= adjacent.max()
        share = 1 / 3 if abs(values[i]) < 100 else 1 / 100  # 99 and 99.9 are common enough
        is_code[i] = not is_between and distance > max(4 * usual, share * abs(values[i]))
    return is_code
