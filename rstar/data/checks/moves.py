"""How large each move of a series is, against the moves around it.

A move is the change from one value to the next: in percent for a level, less its usual growth, and
otherwise in points. Its size is

    size_t = |move_t| / max(floor, third largest move within five years, half the adjacent moves)

Outliers are left out of the denominator, so that errors cannot hide each other. The adjacent moves
distinguish a crisis, which builds up and fades, from an error, which is isolated.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.data.frequency import frequency
from rstar.data.standard import Kind, Measure

WINDOW = {"Q": 20, "M": 60, "D": 250}  # values on each side
FEWEST_VALUES = 12  # a shorter series has no history to judge by
OUTLIER_RATIO = 4  # a move this many times the nearby moves' upper tercile is an outlier
HIGH_RATE = 10.0  # percent. Well above this, a rate moves in proportion to its level

# The floor of the denominator, however calm the series has been.
FLOORS: dict[Kind, float] = {
    "output": 1.0,
    "prices": 1.0,
    "level": 1.0,
    "rate": 0.6,
    "inflation": 2.5,
    "slow inflation": 1.0,
    "growth": 4.0,
    "share": 0.5,
}
CEILINGS: dict[Kind, float] = {"output": 10.0}  # the ceiling of the denominator
# When the whole world's data jumped: the first and last month, and each kind's floor then.
UPHEAVALS: list[tuple[str, str, dict[Kind, float]]] = [
    ("2008-10", "2009-03", {"output": 3.0, "level": 3.0, "growth": 12.0, "share": 1.5}),
    ("2020-01", "2020-03", {"output": 4.0, "level": 4.0, "growth": 16.0, "share": 1.5}),
    ("2020-04", "2020-09", {"output": 10.0, "level": 10.0, "growth": 60.0, "share": 4.0}),
    ("2020-10", "2021-12", {"output": 3.0, "level": 3.0, "growth": 12.0, "share": 1.5}),
]
OTHER_IN_UPHEAVAL = 8.0  # times the usual floor, for a series of no known kind


def comparable(values: Array, measure: Measure) -> Array:
    """Return values on a scale on which equal changes are equally surprising."""
    if measure.form == "level":
        return 100 * np.log(values)
    if measure.form == "log":
        return 100 * values
    if measure.kind in ("rate", "inflation", "slow inflation"):
        return HIGH_RATE * np.arcsinh(values / HIGH_RATE)
    return values


@dataclass(frozen=True)
class Moves:
    """Entry t is the move from value t - 1 to value t, so entry 0 is zero."""

    move: Array
    floor: Array
    in_upheaval: np.ndarray
    window: int
    ceiling: float

    @classmethod
    def of(cls, values: pd.Series, measure: Measure) -> "Moves":
        """Return a series' moves. `values` has no NaN, but may skip dates."""
        window = WINDOW[frequency(values)]
        move = np.diff(comparable(values.to_numpy(), measure))
        if frequency(values) != "D":
            periods = np.diff(values.index.asi8)
            if measure.form != "plain":
                growth = pd.Series(move / periods).rolling(window + 1, 1, center=True).median()
                move = move - periods * growth.to_numpy()
            move = move / periods  # across a hole, anything may have happened
        move = np.r_[0, move]

        usual = FLOORS.get(measure.kind) or 4 * np.median(abs(move)) or abs(move).max() or 1.0
        floor = np.full(len(move), usual)
        in_upheaval = np.zeros(len(move), bool)
        months = values.index.asfreq("M").asi8.astype("datetime64[M]")
        for first, last, floors in UPHEAVALS:
            during = (months >= np.datetime64(first)) & (months <= np.datetime64(last))
            in_upheaval |= during
            default = OTHER_IN_UPHEAVAL * usual if measure.kind == "other" else usual
            floor[during] = floors.get(measure.kind, default)
        return cls(move, floor, in_upheaval, window, CEILINGS.get(measure.kind, np.inf))

    def scale(self, first: int, last: int, no_adjacent: bool = False) -> float:
        """Return the denominator for the moves from `first` to `last`, computed without them."""
        count = len(self.move)
        start = max(min(first - self.window, count - 2 * self.window), 1)
        around = np.r_[start:first, last + 1 : min(start + 2 * self.window + 1, count)]
        calm = np.sort(abs(self.move[around[~self.in_upheaval[around]]]))
        floor = self.floor[first : last + 1].max()
        if len(calm):
            calm = calm[calm <= OUTLIER_RATIO * max(floor, calm[2 * len(calm) // 3])]
        adjacent = [abs(self.move[t]) / 2 for t in (first - 1, last + 1) if 0 < t < count]
        third_largest = calm[-3:-2]  # empty if there are fewer than three
        scale = max([floor, *third_largest, *([] if no_adjacent else adjacent)])
        return float(min(scale, self.ceiling))

    def size(self, t: int, back: int | None = None, no_adjacent: bool = False) -> float:
        """Return the size of move t, or of the smaller of a spike's two if `back` undoes it."""
        last = back or t
        return float(
            min(abs(self.move[t]), abs(self.move[last])) / self.scale(t, last, no_adjacent)
        )
