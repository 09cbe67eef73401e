"""Check a value against the other columns of its table."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from rstar.data import transforms
from rstar.data.checks.columns import DOUBLING
from rstar.data.checks.faults import Fault, figure
from rstar.data.checks.jumps import JUMPS
from rstar.data.checks.mistakes import Reading
from rstar.data.checks.moves import FEWEST_VALUES, Moves
from rstar.data.standard import Measure

MISMATCHED = "mismatch"
PRICE_KINDS = {"prices", "inflation", "slow inflation"}  # these are derived from each other

ECHO = 2.0  # the size of a move in another series that shows a real event
EXCUSABLE = 1.5  # times its limit, for a jump that such an event explains
SIMILAR_RATES = 2.0  # the ratio of two nominal rates that have risen together
MISMATCH = 2.0  # points of inflation
ROUNDING = 0.11  # of figures with one decimal


def is_a_real_event(fault: Fault, measure: Measure, others: Iterable[Reading]) -> bool:
    """Whether another quarterly series jumps too, in the same quarter or the one before.

    A jump far beyond its limit is real only if another nominal series reaches a similar rate.
    """
    if fault.code not in (*JUMPS, MISMATCHED) or fault.grade == "impossible":
        return False
    quarter = fault.quarters[0]
    for other in others:
        values = other.values
        if len(values) < FEWEST_VALUES:
            continue
        near = np.flatnonzero((values.index >= quarter - 1) & (values.index <= quarter)).tolist()
        is_nominal = {measure.kind, other.measure.kind} <= {"rate", *PRICE_KINDS}
        is_similar = False
        if is_nominal and measure.form == "plain" and fault.value > 0:
            own_rate = _log_rate(pd.Series([fault.value]), measure).iloc[0]
            other_rate = _log_rate(values, other.measure).iloc[near].max()
            is_similar = other_rate > own_rate / SIMILAR_RATES
            if is_similar and other_rate > DOUBLING:  # in a hyperinflation, no move stands out
                return True
        if 0 < fault.excess <= EXCUSABLE or is_similar:
            moves = Moves.of(values, other.measure)
            if any(moves.size(t) > ECHO for t in near if t):
                return True
    return False


def _log_rate(values: pd.Series, measure: Measure) -> pd.Series:
    """Return a nominal series as 100 x the log change in a year, as inflation is given."""
    if measure.form == "level":
        return transforms.inflation(values)
    return 100 * transforms.log(1 + values / 100) if measure.kind == "rate" else values


def mismatches(inflation: pd.Series, expected: pd.Series) -> Iterator[Fault]:
    """Where expectations are usually the last year's mean inflation, yield the cells that differ.

    An error in inflation shifts four means by a quarter of it. One in expectations affects one row.
    """
    excess = (transforms.expectations(inflation) - expected).dropna()
    if len(excess) < FEWEST_VALUES or (excess.abs() < ROUNDING).mean() < 0.8:
        return
    last_reported = None
    for quarter in excess.index[excess.abs() > MISMATCH / 4]:
        if last_reported and quarter <= last_reported:
            continue
        error = excess[quarter]
        year = excess[quarter : quarter + 3]
        is_of_inflation = ((year - error).abs() < 2 * ROUNDING).all()
        if len(year) == 1:  # the last quarter: blame inflation if correcting it shrinks its move
            moved = inflation.diff()[quarter]
            is_of_inflation = abs(moved - 4 * error) < abs(moved)
        if is_of_inflation:
            implied = figure(round(inflation[quarter] - 4 * error, 2))
            reason = f"but '{expected.name}', the mean of four quarters, implies {implied}"
            culprit, last_reported = inflation, quarter + 3
        elif abs(error) > MISMATCH:
            mean = figure(round(expected[quarter] + error, 2))
            reason = f"but elsewhere it is the mean of four quarters' inflation, here {mean}"
            culprit = expected
        else:
            continue
        yield Fault(MISMATCHED, "suspicious", str(culprit.name), quarter, culprit[quarter], reason)
