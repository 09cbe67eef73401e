"""Find a model's inputs in a file: on one sheet if that has them all, and otherwise on several."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from rstar.data import standard
from rstar.data.files.across import TURNED
from rstar.data.files.cells import Sheets
from rstar.data.files.names import key, sheet_named, whole_key
from rstar.data.reading.choices import DATE, Choices
from rstar.data.reading.long import OF_AN_ECONOMY
from rstar.data.reading.matching import Match, Routes, find_series, matches, reference_to
from rstar.data.reading.sheet_series import SheetSeries, series_in
from rstar.errors import InputError, nearest

LISTED = 40  # headers in a message

_ONLY_RESULTS = "hlwestimates"  # the sheet in HLW's workbooks from before 2023
_OF_A_SHEET = " (sheet '"
_INPUT_DATA = "inputdata"  # the New York Fed names its sheets like 'US input data'


@dataclass(frozen=True)
class Selection:
    """The series on the chosen sheets, and their matches with the model's columns."""

    candidates: list[SheetSeries]  # all the series on the sheets that were used
    ways: dict[str, list[Match]]  # the matches for each model column, best first
    choices: Choices  # those that apply to this file
    doubt: str | None  # a warning about the choice of sheet
    searched: Sequence[SheetSeries]  # the series on every sheet that could have been used


class _SheetReader:
    """Reads the series on a file's sheets, each sheet once and only when it is asked for."""

    def __init__(self, name: str, sheets: Sheets, routes: Routes, economy: str | None) -> None:
        self._name = name
        self._sheets = sheets
        self._economy = economy
        self._keys = {key(route.header) for ways in routes.values() for route in ways}
        self._series: dict[str, list[SheetSeries]] = {}
        self._errors: list[InputError] = []

    def series_on(self, *titles: str) -> list[SheetSeries]:
        for title in titles:
            if title not in self._series:
                self._series[title] = self._read(title)
        return [each for title in dict.fromkeys(titles) for each in self._series[title]]

    def raise_first_error(self) -> None:
        """Raise the error of an unreadable sheet, if any: it may have held the missing inputs."""
        if self._errors:
            raise self._errors[0]

    def _read(self, title: str) -> list[SheetSeries]:
        grid = self._sheets[title]()
        called = sheet_name(self._name, title, len(self._sheets))
        try:
            return series_in(grid, title, called, self._keys, self._economy)
        except InputError as error:  # it may be a sheet that has nothing to do with the model
            self._errors.append(error)
            return []


def find_inputs(
    name: str, sheets: Sheets, routes: Routes, economy: str | None, choices: Choices
) -> Selection:
    """Return the series on the sheet that was named, or else on those that hold inputs."""
    sheet = choices.sheet or _earlier_sheet(sheets, choices)
    titles, doubt = _sheets_to_search(name, sheets, economy, sheet)
    reader = _SheetReader(name, sheets, routes, economy)
    searched = reader.series_on(*titles, *_sheets_named_in_columns(sheets, choices))
    choices = choices.merged_with_earlier(sheet, partial(_fits, searched))

    def select(chosen: Sequence[str], named: Mapping[str, SheetSeries]) -> Selection:
        candidates = reader.series_on(*chosen, *(each.sheet for each in named.values()))
        return Selection(candidates, matches(routes, candidates, named), choices, doubt, searched)

    # See what each sheet offers on its own.
    by_sheet = {
        title: select([title], _named_among(reader.series_on(title), choices)) for title in titles
    }
    likely, own, usable = _likely_sheets(by_sheet, economy)
    if not usable:
        reader.raise_first_error()
    named = _named_by_user(name, choices, [reader.series_on(*(own or usable)), searched])

    # Take the first of these groups of sheets that has every column, or else the last.
    groups = [likely if len(likely) == 1 else [], own, usable or titles]
    selections = [select(group, named) for group in groups if group]
    selection = next((each for each in selections if _is_complete(each, routes)), selections[-1])
    if not _is_complete(selection, routes):
        reader.raise_first_error()
    complete = [title for title in own or usable if _is_complete(by_sheet[title], routes)]
    for ways in selection.ways.values():
        _refuse_duplicates(name, ways, selection.candidates, complete)
    return selection


def sheet_name(file: str, title: str, sheets: int) -> str:
    """Return what a sheet is called in messages."""
    return f"{file}{_OF_A_SHEET}{title}')" if sheets > 1 else file


def file_of(table_name: str) -> str:
    """Return the file of a table, from what it is called in messages."""
    return table_name.partition(_OF_A_SHEET)[0].partition(OF_AN_ECONOMY)[0].removesuffix(TURNED)


def headers_of(candidates: Sequence[SheetSeries]) -> str:
    """Return the headers for a message, each as --column takes it."""
    with_numbers = [each for each in candidates[: 10 * LISTED] if each.header and each.has_numbers]
    series = [each for each in with_numbers if not each.has_dates]
    texts = [f"'{reference_to(each, candidates)}'" for each in series[:LISTED]]
    return ", ".join(texts) + (" and more" if len(series) > LISTED else "")


def _earlier_sheet(sheets: Sheets, choices: Choices) -> str | None:
    sheet = choices.earlier and choices.earlier.sheet
    return sheet if sheet and key(sheet) in map(key, sheets) else None


def _sheets_named_in_columns(sheets: Sheets, choices: Choices) -> list[str]:
    """Return the sheets that --column names, now or earlier, as in real_gdp=Accounts!GDP."""
    references = [*choices.columns.values(), *(choices.earlier or choices).columns.values()]
    prefixes = {whole_key(text.partition("!")[0]) for text in references if "!" in text}
    return [title for title in sheets if whole_key(title) in prefixes]


def _named_among(candidates: Sequence[SheetSeries], choices: Choices) -> dict[str, SheetSeries]:
    """Return the first candidate that each --column names, where there is one."""
    found = {series: find_series(text, candidates) for series, text in choices.columns.items()}
    return {series: each[0] for series, each in found.items() if each}


def _fits(candidates: Sequence[SheetSeries], series: str, reference: str) -> bool:
    """Whether an earlier --column applies. A header with the series' name beats #POSITION."""
    has_its_own = key(series) in (key(each.header) for each in candidates)
    return bool(find_series(reference, candidates)) and not (
        "#" in reference and has_its_own and series != DATE
    )


def _sheets_to_search(
    name: str, sheets: Sheets, economy: str | None, sheet: str | None
) -> tuple[list[str], str | None]:
    """Return the sheets to look at, and any doubt about that choice."""
    if sheet is not None:
        return [sheet_named(sheets, sheet, name)], None
    titles = [title for title in sheets if key(title).endswith(_INPUT_DATA)]
    own = [title for title in titles if key(title) in (f"{economy}{_INPUT_DATA}", _INPUT_DATA)]
    if not titles and _ONLY_RESULTS in map(key, sheets) and len(sheets) <= 2:
        raise InputError(f"{name} has HLW's estimates, but no input data. Use a later edition.")
    if len(titles) > 1 and not own:
        codes = ", ".join(key(title).removesuffix(_INPUT_DATA) for title in titles)
        raise InputError(
            f"{name} has no inputs for {economy or 'an unnamed economy'}. Its input sheets are "
            f"{', '.join(titles)}: choose one with --sheet, or with --country as one of {codes}."
        )
    if economy and titles and not own:
        doubt = f"'{titles[0]}' is the only sheet of inputs in {name}, so it is read for {economy}."
        return titles, doubt
    return own or titles or list(sheets), None


def _likely_sheets(
    by_sheet: Mapping[str, Selection], economy: str | None
) -> tuple[list[str], list[str], list[str]]:
    """Return the likeliest sheets, those named after the economy, and all that hold any input."""
    best = {title: [ways[0] for ways in each.ways.values()] for title, each in by_sheet.items()}
    usable = [title for title in best if any(each.series.has_numbers for each in best[title])]
    usable = usable or [title for title in best if best[title]]
    sure = [title for title in usable if any(each.is_sure for each in best[title])] or usable
    direct = [
        title
        for title in sure
        if any(each.is_sure and each.route.is_direct for each in best[title])
    ]
    own = [title for title in usable if economy and re.match(rf"(?i){economy}(?![a-z])", title)]
    named_after_it = [title for title in sure if key(title) == economy]
    likely = direct or sure
    return named_after_it or [title for title in likely if title in own] or likely, own, usable


def _named_by_user(
    name: str, choices: Choices, scopes: Sequence[Sequence[SheetSeries]]
) -> dict[str, SheetSeries]:
    """Return the series that the user has named. Each is taken from the first scope that has it."""
    named: dict[str, SheetSeries] = {}
    for series, reference in choices.columns.items():
        found = next(filter(None, (find_series(reference, scope) for scope in scopes)), [])
        if not found:
            hint = nearest(reference, [each.header for each in scopes[-1][:1000] if each.header])
            raise InputError(
                f"{name} has no column '{reference}' for {series}. "
                + (f"{hint} " if hint.startswith("Did") else "")
                + f"It has: {headers_of(scopes[-1]) or 'no table with a header'}."
            )
        if len(found) > 1 and series != DATE:
            raise InputError(
                f"{name} has '{reference}' {len(found)} times. "
                f"Choose one, with {_column_options(series, found, scopes[-1])}"
            )
        if series != DATE:
            if twin := next((other for other in named if named[other] is found[0]), None):
                raise InputError(f"--column gives '{reference}' for both {twin} and {series}.")
            named[series] = found[0]
    return named


def _is_complete(selection: Selection, routes: Routes) -> bool:
    return all(column in selection.ways or ways[0].is_optional for column, ways in routes.items())


def _refuse_duplicates(
    name: str, ways: Sequence[Match], candidates: Sequence[SheetSeries], complete: Sequence[str]
) -> None:
    """Refuse a series that a file has twice. Two sheets may well have different price indices."""
    best = ways[0]
    kind = standard.measure_in_a_table(best.route.series).kind

    def is_duplicate(other: Match) -> bool:
        if other.is_sure != best.is_sure or other.series.identity == best.series.identity:
            return False
        is_alike = kind != "prices" and standard.measure_in_a_table(other.route.series).kind == kind
        is_the_same = other.route.series == best.route.series or is_alike
        is_elsewhere = other.series.sheet != best.series.sheet
        return other.route.header == best.route.header or (is_elsewhere and is_the_same)

    duplicates = list(
        dict.fromkeys(each.series for each in ways if each is best or is_duplicate(each))
    )
    if best.is_named or len(duplicates) == 1:
        return
    titles = list(dict.fromkeys(each.sheet for each in duplicates))
    if len(titles) > 1 and (whole := [title for title in titles if title in complete]):
        raise InputError(
            f"{name} has inputs on several sheets ({', '.join(titles)}). "
            f"Choose one, as in --sheet '{whole[0]}'."
        )
    raise InputError(
        f"{name} has the column '{best.series.header}' twice or more. "
        f"Choose one, with {_column_options(best.route.series, duplicates, candidates)}"
    )


def _column_options(
    series: str, duplicates: Sequence[SheetSeries], candidates: Sequence[SheetSeries]
) -> str:
    texts = (shlex.quote(f"{series}={reference_to(each, candidates)}") for each in duplicates[:6])
    return " or ".join(f"--column {text}" for text in texts)
