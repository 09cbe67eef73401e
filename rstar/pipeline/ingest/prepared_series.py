"""A series made from raw files, with its sources, warnings and faults."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rstar.data.checks.faults import REPLACED, Fault
from rstar.errors import InputError


@dataclass
class Lineage:
    """The raw files behind a series, and the assumptions made in preparing it."""

    sources: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    fallbacks: list[str] = field(default_factory=list)  # a sentence for each fallback that is used


@dataclass
class PreparedSeries:
    series: pd.Series
    known_until: datetime.date
    is_stale: bool = False
    parts: list[str] = field(default_factory=list)  # the series that it was made from
    lineage: Lineage = field(default_factory=Lineage)  # without those of its parts
    faults: list[Fault] = field(default_factory=list)  # of all the raw values that enter it
    # The next five are used to choose between the series and its fallbacks.
    fetched_series: list[str] = field(default_factory=list)  # that keep it up to date
    failure: str | None = None  # why one of those was not fetched; it completes "..., which"
    holes: list[pd.Period] = field(default_factory=list)  # quarters, within the sample
    last_holes: list[pd.Period] = field(default_factory=list)  # quarters whose holes end it early
    rejected: list[str] = field(default_factory=list)  # a sentence on each unusable fallback


def faults_between(
    faults: Iterable[Fault], first: pd.Period | None = None, last: pd.Period | None = None
) -> list[Fault]:
    """Return the faults from one period to another, whatever the frequency of each.

    A replaced history concerns every period.
    """

    def is_within(fault: Fault) -> bool:
        is_late = last is not None and fault.date.asfreq(last.freq, "start") > last
        end = fault.last or fault.date
        is_early = first is not None and end.asfreq(first.freq, "end") < first
        return not (is_early or is_late)

    return [fault for fault in faults if fault.code == REPLACED or is_within(fault)]


class UnusableError(InputError):
    """A series cannot be made, so a fallback may be tried. `reason` completes "..., which"."""

    def __init__(self, message: str, reason: str, is_data_error: bool = True) -> None:
        super().__init__(message)
        self.reason = reason
        self.is_data_error = is_data_error  # False if a file is merely missing
