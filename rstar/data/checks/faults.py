"""The record of a value that fails a check."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

import pandas as pd

from rstar.data.frequency import to_period

LISTED = 5  # values in one message
REPLACED = "replaced-history"  # the code of a fault in a whole series, dated at its last value

Grade = Literal[
    "impossible",  # nothing is estimated
    "unexpected",  # the value is new or revised, and nothing is released
    "gross",  # so far beyond the limit that the estimate is not credible
    "suspicious",  # the estimate is weak
    "ruled",  # the config accepts or replaces the value, so the fault is only recorded
]


@dataclass(frozen=True)
class Fault:
    """A value that cannot be right, or that does not look right."""

    code: str
    grade: Grade
    series: str
    date: pd.Period
    value: float
    reason: str  # completes "'series' is 364 in 2026-09, ..."
    last: pd.Period | None = None  # of a run of values
    excess: float = 0.0  # the size of a jump, as a multiple of its limit

    @property
    def sentence(self) -> str:
        if self.code == REPLACED:
            return f"'{self.series}' has another history than was released: {self.reason}."
        word = "on" if self.date.freqstr == "D" else "in"
        when = f"from {self.date} to {self.last}" if self.last else f"{word} {self.date}"
        value = "missing" if math.isnan(self.value) else figure(self.value)
        return f"'{self.series}' is {value} {when}, {self.reason}."

    @property
    def quarters(self) -> pd.PeriodIndex:
        return pd.period_range(self.date.asfreq("Q"), (self.last or self.date).asfreq("Q"))

    def record(self) -> dict[str, Any]:
        """Return the fault as it is stored in JSON."""
        return asdict(self) | {
            "date": str(self.date),
            "value": None if math.isnan(self.value) else float(self.value),
            "last": self.last and str(self.last),
        }

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> "Fault":
        typed = {
            "date": to_period(record["date"]),
            "value": math.nan if record["value"] is None else record["value"],
            "last": record["last"] and to_period(record["last"]),
        }
        return cls(**{**record, **typed})


def sentences(faults: Sequence[Fault]) -> list[str]:
    """Return the sentences of the first few faults, and how many more there are."""
    rest = [f"There are {len(faults) - LISTED} more."] if len(faults) > LISTED else []
    return [*(fault.sentence for fault in faults[:LISTED]), *rest]


def figure(value: float) -> str:
    """Return a value with enough digits to find it in its file."""
    as_typed = f"{value:.12g}"
    return as_typed if len(as_typed) < 10 or abs(value) >= 1e6 else f"{value:g}"
