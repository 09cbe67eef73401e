"""Dates that a program has saved as counts of days or seconds, or in universal time."""

import datetime
from collections.abc import Sequence

import numpy as np

from rstar.data.files.dates import Date

SPREADSHEET = "days since 1900, as a spreadsheet counts them"
# The day that each count starts from, and its steps in a day.
_ORIGINS = {
    SPREADSHEET: ("1899-12-30", 1),
    "days since 1960, as Stata and SAS count them": ("1960-01-01", 1),
    "days since 1970, as R counts them": ("1970-01-01", 1),
    "days since the year 0, as MATLAB counts them": ("-0001-12-31", 1),
    "seconds since 1970": ("1970-01-01", 86_400),
    "milliseconds since 1970": ("1970-01-01", 86_400_000),
}
_EARLIEST = np.datetime64("1900-01-01")
# Midnight in winter and in summer, in universal time, where the clocks change.
_SUMMER_TIMES = ({0, 23}, {23, 22}, {22, 21}, {13, 14}, {11, 12})
_SHORTEST = 20  # days from a column's first date to its last
_FURTHEST_EAST = 10  # the hour, in universal time, at which a day first begins somewhere


def counted_dates(counts: Sequence[float]) -> dict[str, list[Date]]:
    """Return the dates that these counts may represent, by origin.

    An origin must put them all in the past. An origin that puts them all on a month's first day, or
    else on its last, rules out the other origins.
    """
    latest = np.datetime64(datetime.date.today()) + 366
    readings = {}
    for origin, (start, steps) in _ORIGINS.items():
        offsets = np.clip(np.round(np.array(counts) / steps), -1e6, 1e6).astype(int)
        days = np.datetime64(start) + offsets
        if days.min() >= _EARLIEST and days.max() <= latest and np.ptp(offsets) >= _SHORTEST:
            readings[origin] = days
    for edge in (0, 1):
        on_the_edge = {
            origin: days
            for origin, days in readings.items()
            if np.all(days + edge == (days + edge).astype("datetime64[M]"))
        }
        if on_the_edge:
            readings = on_the_edge
            break
    return {
        origin: [Date(day.year, day.month, day.day, "D") for day in days.tolist()]
        for origin, days in readings.items()
    }


def in_local_time(dates: list[Date]) -> tuple[list[Date], str]:
    """Return the local days, if each time is the midnight at which a month begins further east.

    Times with no zone count as such only if they shift with daylight saving time. The text that is
    returned completes the sentence "The dates ...".
    """
    hours = {date.hour for date in dates}
    zones = {date.zone for date in dates if date.hour}
    could_be_midnights = all(
        (hour == 0 or hour >= _FURTHEST_EAST) and abs(4 * hour - round(4 * hour)) < 1e-9
        for hour in hours
    )
    if hours <= {0} or hours == {12} or not could_be_midnights or "local" in zones:
        return dates, ""
    if max(dates).year == datetime.MAXYEAR:  # as a database writes "no end"
        return dates, ""
    days = [datetime.date(*date[:3]) + datetime.timedelta(date.hour > 0) for date in dates]
    if any(day.day != 1 for day in days):
        return dates, ""
    if zones != {"UTC"} and hours not in _SUMMER_TIMES:
        return dates, (
            "are read as they are written. If their time is a local midnight in universal time, "
            "every result is dated a period early"
        )
    local = [Date(day.year, day.month, 1, "D") for day in days]
    return local, "are local midnights in universal time, so each is read as the next day"
