"""Runs of zeros and of repeats, as left by a provider or a spreadsheet that filled a gap."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.data.checks.faults import Fault, figure
from rstar.data.checks.moves import FEWEST_VALUES
from rstar.data.frequency import frequency
from rstar.data.standard import Kind, Measure

FAR_FROM_ZERO = 1.5  # points; a rate that is really cut to zero gets there in smaller steps
# The quarters for which a value must repeat. Central banks do hold their rates for years.
SHORTEST_RUN: dict[Kind, int] = {
    "output": 3,
    "level": 3,
    "prices": 4,
    "inflation": 4,
    "growth": 4,
    "share": 8,
    "rate": 8,
}
REPEATS_ELSEWHERE = {"rate": 0.02, "share": 0.5}  # a higher share of repeats is normal for a series
USUAL_REPEATS = 0.05
COARSE = 5  # a series that moves by at most this many units of its last digit repeats by chance


def runs(name: str, values: pd.Series, measure: Measure) -> Iterator[Fault]:
    """Yield a fault for each run that is unusual for the series. `values` has no NaN."""
    if len(values) < FEWEST_VALUES or measure.kind not in SHORTEST_RUN:
        return
    x = values.to_numpy()
    starts = np.flatnonzero(np.r_[True, x[1:] != x[:-1]])
    lengths = np.diff(np.r_[starts, len(x)])
    shortest = SHORTEST_RUN[measure.kind] * (3 if frequency(values) == "M" else 1)
    is_daily = frequency(values) == "D"
    for start, length in zip(starts[lengths > 1], lengths[lengths > 1], strict=True):
        if length == len(x):
            return  # a constant column is reported by another check
        value = x[start]
        neighbour = x[start - 1] if start else x[length]
        elsewhere = (len(x) - len(starts) - (length - 1)) / (len(x) - length)
        often_repeats = elsewhere > REPEATS_ELSEWHERE.get(measure.kind, USUAL_REPEATS)
        often_repeats |= measure.kind not in REPEATS_ELSEWHERE and _is_coarse(x, start)
        is_at_the_floor = measure.kind == "rate" and value < FAR_FROM_ZERO
        # A heavily rounded price index repeats by chance, which makes inflation exactly zero.
        by_chance = measure.kind in ("inflation", "growth") and (length < 3 or often_repeats)
        first, last = values.index[start], values.index[start + length - 1]
        if value == 0 and abs(neighbour) > FAR_FROM_ZERO and not by_chance:
            reason = f"a run of zeros {'after' if start else 'before'} {figure(neighbour)}"
            yield Fault("zeros", "suspicious", name, first, value, reason, last)
        elif not is_daily and length >= shortest and not (often_repeats or is_at_the_floor):
            reason = f"the same value {length} times, as if it had been carried forward"
            yield Fault("repeats", "suspicious", name, first, value, reason, last)


def _is_coarse(x: Array, around: int) -> bool:
    moves = abs(np.diff(x[max(around - FEWEST_VALUES, 0) : around + FEWEST_VALUES]))
    moves = moves[moves > 0]
    if len(moves) < 3:
        return False
    digits = moves / moves.min()
    return bool(np.allclose(digits, digits.round(), atol=0.01) and np.median(digits) <= COARSE)
