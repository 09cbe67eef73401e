"""Spikes, steps and slipped decimal points: moves far larger than those around them."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rstar.data.checks.faults import Fault, Grade, figure
from rstar.data.checks.moves import FEWEST_VALUES, Moves
from rstar.data.standard import Kind, Measure

# The size, as `moves.py` defines it, above which a move is suspicious.
LIMITS: dict[Kind, float] = {"output": 4.0, "level": 4.0, "rate": 5.5, "other": 6.0}
USUAL_LIMIT = 5.0
DECIMAL_LIMIT = 3.0  # for a value that is also about a power of ten times the one before
STEP_ALLOWANCE = 2.5  # times the limit, for a rate that moves to a new level and stays there
GROSS = 5  # a move this many times the limit is graded "gross", not "suspicious"
LONGEST_SPIKE = 3  # values
LOG_JUMP = 50  # percent. No model of a log of GDP survives such a move, so it is refused

JUMPS = ("spike", "step", "last-value", "decimal-point")  # the codes of these faults

_MAY_STEP = ("rate", "inflation", "slow inflation", "growth", "other")


def jumps(
    name: str, values: pd.Series, measure: Measure, every_step: bool = False
) -> Iterator[Fault]:
    """Yield a fault for each move that is too large. `values` has no NaN.

    With `every_step`, a rate's step has the same limit as any other move.
    """
    if len(values) < FEWEST_VALUES:
        return
    moves = Moves.of(values, measure)
    last_reported = 0
    for t in np.flatnonzero(abs(moves.move) > DECIMAL_LIMIT * moves.floor).tolist():
        if t <= last_reported:
            continue
        back = _reversal(moves, t)
        is_first = t == 1 and back is None  # then the outlier is the first value
        outlier, usual = (0, 1) if is_first else (t, t - 1)
        factor = _power_of_ten(values.iloc[outlier], values.iloc[usual], measure)
        size = moves.size(t, back, no_adjacent=bool(factor))
        limit = DECIMAL_LIMIT if factor else LIMITS.get(measure.kind, USUAL_LIMIT)
        is_step = back is None and not is_first and t < len(values) - LONGEST_SPIKE
        may_step = is_step and measure.kind in _MAY_STEP and not (factor or every_step)
        if size <= limit * (STEP_ALLOWANCE if may_step else 1):
            continue

        grade: Grade = "gross" if size > GROSS * limit else "suspicious"
        if measure.form == "log" and abs(moves.move[t]) > LOG_JUMP:
            grade = "impossible"
        code, reason = _in_words(values, outlier, back, is_step, measure)
        if factor:
            code = "decimal-point"
            reason += f". That is a factor of {factor:,}, as from a slipped point or another unit"
        yield Fault(
            code,
            grade,
            name,
            values.index[outlier],
            values.iloc[outlier],
            reason,
            excess=size / limit,
        )
        last_reported = back or t


def _reversal(moves: Moves, t: int) -> int | None:
    """Return the position of the move that soon undoes move t, or None."""
    move = moves.move
    for back in range(t + 1, min(t + LONGEST_SPIKE + 1, len(move))):
        left = abs(move[t : back + 1].sum())
        if move[t] * move[back] < 0 and left < min(abs(move[t]), abs(move[back])) / 2:
            return back
    return None


def _power_of_ten(value: float, usual: float, measure: Measure) -> int | None:
    """Return the factor between two values, if it is about 10, 100, 1,000 or more."""
    if measure.kind in ("inflation", "growth", "other") or value * usual <= 0:
        return None  # these can really change tenfold
    if measure.form == "plain" and usual > 100:
        return None  # so can a rate in a hyperinflation
    powers = [math.log10(value / usual)]
    if measure.form in ("log", "logged"):
        powers.append((value - usual) / math.log(10) / (1 if measure.form == "log" else 100))
    near = [
        abs(round(power))
        for power in powers
        if abs(power - round(power)) < (0.06 if abs(power) < 1.5 else 0.2)
    ]
    return 10 ** max(near) if any(near) and max(near) < 13 else None


def _in_words(
    values: pd.Series, outlier: int, back: int | None, is_step: bool, measure: Measure
) -> tuple[str, str]:
    """Return the code and the reason for the value at position `outlier`."""
    if outlier == 0:
        return "spike", f"far from the {figure(values.iloc[1])} that follows it"
    before = figure(values.iloc[outlier - 1])
    if back is not None:
        after = f"{figure(values.iloc[back])} in {values.index[back]}"
        return "spike", f"a spike from {before} that is undone by {after}"
    change = _change(values.iloc[outlier - 1], values.iloc[outlier], measure)
    if is_step:
        return "step", f"a step of {change} from {before} that is never undone"
    return "last-value", f"a jump of {change} from {before}, far beyond its recent moves"


def _change(before: float, after: float, measure: Measure) -> str:
    if measure.form == "plain":
        return f"{after - before:+.3g}"
    logs = {"log": after - before, "logged": (after - before) / 100}
    ratio = after / before if measure.form == "level" else math.exp(min(logs[measure.form], 50))
    return f"{100 * (ratio - 1):+,.1f} percent"
