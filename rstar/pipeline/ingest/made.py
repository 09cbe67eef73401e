"""A series on its way from rawData/ to a table."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rstar.data.checks.faults import Fault
from rstar.errors import InputError


@dataclass
class Account:
    """The raw files behind a series, and all that was assumed on the way."""

    sources: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    fallbacks: list[str] = field(default_factory=list)  # a sentence on each that stands in


@dataclass
class MadeSeries:
    series: pd.Series
    known_until: datetime.date
    is_stale: bool = False
    parts: list[str] = field(default_factory=list)  # the series that it was made from
    account: Account = field(default_factory=Account)  # without that of its parts
    faults: list[Fault] = field(default_factory=list)  # of all the raw values that enter it


def between(
    faults: Iterable[Fault], first: pd.Period | None = None, last: pd.Period | None = None
) -> list[Fault]:
    """Return the faults from one period to another, whatever the frequency of each."""
    return [
        fault
        for fault in faults
        if (first is None or (fault.last or fault.date).asfreq(first.freq, "end") >= first)
        and (last is None or fault.date.asfreq(last.freq, "start") <= last)
    ]


class UnusableError(InputError):
    """The data cannot give a series, so a fallback may. `reason` completes "..., which"."""

    def __init__(self, message: str, reason: str | None = None) -> None:
        super().__init__(message)
        self.is_of_the_data = reason is not None  # and not just of a missing file
        self.reason = reason or "is not available"
