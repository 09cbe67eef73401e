"""Choose, among a table's columns of dates, the column that gives each value's period.

A series takes the dates on its left, or on its right if the whole table is laid out that way. Dates
of publication are skipped. If that leaves columns that disagree, the user has to choose.
"""

import re
from collections.abc import Collection, Sequence, Set
from dataclasses import dataclass

import numpy as np

from rstar.data.files.dates import Date, plain
from rstar.data.files.names import DATE_HEADERS, key
from rstar.errors import InputError

LATEST_RELEASE = 8  # months from the start of a period to the publication of its figure

_PUBLICATION = re.compile(
    r"releas|publi|pubbli|veroff|divulg|vintage|real.?time|updat|actualiz|revis|download|retriev"
    r"|announc|\bas.?of\b"
)
_REFERENCE = re.compile(r"referen|calendar|observation")
_SHIFTED = re.compile(r"prev|next|(?<![a-z])(lag|lead)|forecast|target|maturity")
_END = re.compile(r"(?<![a-z])(end|to|until)(?![a-z])")


@dataclass(frozen=True, eq=False)
class Dates:
    """The dates of one column, or of a column of years and one of their parts."""

    by_line: dict[int, Date]
    positions: tuple[int, ...]
    header: str = ""
    assumed: str = ""  # as in `DateColumn`
    problem: str = ""

    @property
    def title(self) -> str:
        return f"column {self.positions[0] + 1}" + (f" ('{self.header}')" if self.header else "")

    @property
    def is_named(self) -> bool:
        return key(self.header) in DATE_HEADERS or len(self.positions) > 1

    @property
    def is_in_quarters(self) -> bool:
        return any(date.kind == "Q" for date in self.by_line.values())

    def agrees_with(self, other: "Dates") -> bool:
        """Whether both dates are in the same quarter, in every row that has both."""
        return all(
            _month(date) // 3 == _month(other.by_line[line]) // 3
            for line, date in self.by_line.items()
            if line in other.by_line
        )


def choose(
    date_columns: Sequence[Dates],
    j: int,
    lines: Set[int],
    series: Collection[int],
    name: str,
    trusts_headers: bool,
) -> Dates:
    """Return the dates of column j, which has values in these lines.

    `series` are all the columns that hold values. Where several dates agree, the first is taken.
    """

    def covers(dates: Dates) -> bool:
        return len(lines & dates.by_line.keys()) >= len(lines) / 2

    named = [
        each for each in _dates_beside(j, date_columns, series) if each.is_named and covers(each)
    ]
    if trusts_headers and named:
        return named[0]
    usable = [each for each in date_columns if not _is_of_publication(each, date_columns)]
    own = _dates_beside(j, usable or date_columns, series)
    candidates = [each for each in own if covers(each) and not each.problem]
    if not candidates:
        unreadable = [each for each in own if each.problem or not each.by_line]
        candidates = unreadable[:1] or list(filter(covers, date_columns)) or own
    # Take the first group that agrees. A usual header proves nothing: "Date" may be a release date.
    for group in (
        candidates,
        [each for each in candidates if _REFERENCE.search(plain(each.header))],
        [each for each in candidates if not _is_of_another_period(each)],
        [each for each in candidates if _marks_periods(each)],
    ):
        if group and all(map(group[0].agrees_with, group)):
            return max(group, key=lambda dates: len({*dates.by_line.values()}))
    options = " or ".join(f"--column date=#{each.positions[0] + 1}" for each in candidates)
    raise InputError(
        f"{name}: the dates in {' and in '.join(each.title for each in candidates)} disagree. "
        f"Say which gives the quarter that a value is for, with {options}"
    )


def _dates_beside(j: int, date_columns: Sequence[Dates], series: Collection[int]) -> list[Dates]:
    """Return the columns of dates that belong to a series, with any that belong to none."""

    def series_before(position: int) -> int:
        return sum(k < position for k in series)

    places = {each: series_before(each.positions[0]) for each in date_columns}
    left = [place for place in places.values() if place <= series_before(j)]
    right = [place for place in places.values() if place > series_before(j)]
    follow_their_series = min(places.values()) > 0 and len(series) in right
    if follow_their_series or not left:
        own = {min(right)}
    elif len({*places.values()} - {len(series)}) == 1:
        own = {max(left), len(series)}
    else:
        own = {max(left)}
    return [each for each in date_columns if places[each] in own]


def _is_of_publication(dates: Dates, date_columns: Sequence[Dates]) -> bool:
    """Whether another column dates the same rows, and this column gives their publication dates."""
    lines = dates.by_line.keys()
    others = [each for each in date_columns if each is not dates and lines <= each.by_line.keys()]
    if not lines or not others:
        return False
    if len({*dates.by_line.values()}) == 1:
        return True

    def lags(other: Dates) -> list[int]:
        return [_month(dates.by_line[line]) - _month(other.by_line[line]) for line in lines]

    if _PUBLICATION.search(plain(dates.header)):
        return any(min(lags(each)) >= 0 for each in others)

    def follows(other: Dates) -> bool:
        has_the_same_rows = len(lines) > 0.9 * len(other.by_line)
        return has_the_same_rows and all(0 <= lag <= LATEST_RELEASE for lag in lags(other))

    return _is_irregular(dates) and any(follows(each) for each in others if not _is_irregular(each))


def _is_of_another_period(dates: Dates) -> bool:
    """Whether the header suggests a lag or lead, or a period ends on the next one's first day."""
    header = plain(dates.header)
    are_first_days = all(date.kind == "D" and date.day == 1 for date in dates.by_line.values())
    return bool(_SHIFTED.search(header) or (_END.search(header) and are_first_days))


def _is_irregular(dates: Dates) -> bool:
    return len({date.day for date in dates.by_line.values()}) > 4 and not _marks_periods(dates)


def _marks_periods(dates: Dates) -> bool:
    """Whether nearly all the dates are periods, or the first or last business day of a month."""
    known = [date for date in dates.by_line.values() if date.kind != "?"]
    days = np.array([f"{d.year:04}-{d.month:02}-{d.day:02}" for d in known], dtype="datetime64[D]")
    sides = (np.busday_offset(days, 1, "backward"), np.busday_offset(days, -1, "forward"))
    months = days.astype("datetime64[M]")
    return any(np.sum(side.astype("datetime64[M]") != months) > 0.8 * len(days) for side in sides)


def _month(date: Date) -> int:
    return 12 * date.year + date.month - 1
