"""Which of a file's series gives each column that a model asks for."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rstar.data import standard
from rstar.data.checks.mistakes import LARGEST_LOG_GROWTH
from rstar.data.files.names import key, whole_key
from rstar.data.files.numbers import decimal_mark, is_number, to_number
from rstar.data.reading.qualifiers import growth_named, other_meaning
from rstar.data.reading.sheet_series import SheetSeries
from rstar.data.standard import Route

Routes = Mapping[str, Sequence[Route]]  # by column, best first

BARE_GDP = "gdp"  # a header for the level or for its log, and for real GDP or for nominal
LEVEL_PACE = 0.42  # percent. The level of GDP moves by more in a typical quarter


@dataclass(frozen=True)
class Match:
    route: Route  # `route.series` is the standard name under which the file's series is read
    series: SheetSeries
    is_named: bool = False  # by the user

    @property
    def is_sure(self) -> bool:
        return self.is_named or not (self.route.is_guess or self.route.is_last_resort)


def matches(
    routes: Routes, candidates: Sequence[SheetSeries], named: Mapping[str, SheetSeries]
) -> dict[str, list[Match]]:
    """Return every way in which these series give each column, best first."""
    free = _by_key([each for each in candidates if each not in named.values()])
    found = {}
    for column, ways in routes.items():
        by_user = [
            Match(route, named[route.header], is_named=True)
            for route in ways
            if route.header in named and not route.is_guess
        ]
        by_header = [
            Match(route, each)
            for route in ways
            if route.is_open(lambda header: key(header) in free)
            for each in free[key(route.header)]
            if not _other_meaning(route, each) and _has_its_form(route, each)
        ]
        # Naming the prices does not replace a column of expectations.
        is_own = column == "inflation.expectations" and column not in named
        own = [each for each in by_header if each.route.is_direct and is_own and by_user]
        if own or by_user or by_header:
            found[column] = [*own, *by_user, *by_header]
    return found


def passed_over(routes: Routes, candidates: Sequence[SheetSeries]) -> Iterator[str]:
    """Yield a sentence on each matching header that a qualifier, such as "nominal", rules out."""
    free = _by_key(candidates)
    seen = set()
    for route in (route for ways in routes.values() for route in ways):
        for each in free.get(key(route.header), ()):
            if each not in seen and (meaning := _other_meaning(route, each)):
                seen.add(each)
                untitled = replace(each, sheet="", title="")
                where = "header" if _other_meaning(route, untitled) else "sheet's name or title"
                yield f"'{each.full_header}' is not read: its {where} says it is {meaning}."


def find_series(reference: str, candidates: Sequence[SheetSeries]) -> list[SheetSeries]:
    """Return the series that a user means by HEADER, #POSITION, or either after SHEET!."""
    if position := re.fullmatch(r"#(\d{1,6})", reference):
        columns = {each.sheet: each for each in candidates if each.position == int(position[1]) - 1}
        return list(columns.values())
    for names in (_headers, _full_headers, _without_units, _labels):
        for spelling in (str, whole_key):
            wanted = spelling(reference)
            found = [each for each in candidates if wanted in map(spelling, names(each))]
            if wanted and found:
                return _without_duplicates([each for each in found if not each.has_dates] or found)
    sheet, mark, header = reference.partition("!")
    on_sheet = [each for each in candidates if mark and whole_key(each.sheet) == whole_key(sheet)]
    return find_series(header.strip(), on_sheet) if on_sheet else []


def reference_to(series: SheetSeries, candidates: Sequence[SheetSeries]) -> str:
    """Return the shortest text by which `called` finds this series and no other."""
    sheet = f"{series.sheet}!" if series.sheet else ""
    position = f"{sheet}#{series.position + 1}"
    spellings = (
        series.header,
        sheet + series.header,
        series.full_header,
        sheet + series.full_header,
    )
    return next((text for text in spellings if find_series(text, candidates) == [series]), position)


def holds_logs(series: SheetSeries) -> bool | None:
    """Whether a column of GDP holds its natural log. Return None if that is unclear."""
    cells = [cell for cell in series.cells if is_number(cell)]
    mark = decimal_mark(cells) or ("," if series.table.semicolons else ".")
    values = np.array([to_number(cell, mark) for cell in cells], dtype=float)
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return None
    typical = np.median(abs(values))
    step = np.median(abs(np.diff(values)))
    if typical > standard.LOG_OUTPUT.highest or step > 5 * LARGEST_LOG_GROWTH:
        return False
    if np.median(values) <= 0 or (step <= LARGEST_LOG_GROWTH and 100 * step < LEVEL_PACE * typical):
        return True
    return None if step <= LARGEST_LOG_GROWTH else False


def _has_its_form(route: Route, series: SheetSeries) -> bool:
    if route.header != BARE_GDP:
        return True
    return holds_logs(series) in (None, route.series == "gdp.log")


def _other_meaning(route: Route, series: SheetSeries) -> str | None:
    """Return any other meaning that a series' bracketed words, labels or titles give it."""
    is_by_key = key(series.header) == key(route.header)
    brackets = " ".join(re.findall(r"[(\[](.*?)[)\]]", series.header)) if is_by_key else ""
    titles = series.titles if route.is_guess else ()  # they never overrule a standard name
    return other_meaning(route.series, brackets, series.labels, titles)


def _by_key(candidates: Sequence[SheetSeries]) -> dict[str, list[SheetSeries]]:
    by_key: dict[str, list[SheetSeries]] = {}
    for each in candidates:
        growth = growth_named(each.header) if re.search("(?i)gdp|gross", each.header) else None
        for name in dict.fromkeys([key(each.header), key(growth or each.header)]):
            by_key.setdefault(name, []).append(each)
    return by_key


def _without_duplicates(candidates: Collection[SheetSeries]) -> list[SheetSeries]:
    return list({each.identity: each for each in candidates}.values())


def _headers(series: SheetSeries) -> Sequence[str]:
    return [series.header]


def _full_headers(series: SheetSeries) -> Sequence[str]:
    return [series.full_header]


def _without_units(series: SheetSeries) -> Sequence[str]:
    return [key(series.header)]


def _labels(series: SheetSeries) -> Sequence[str]:
    return series.labels
