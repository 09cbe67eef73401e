"""Find the table of inputs in a file: on which sheet it is, and below which row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rstar.data.files.across import upright
from rstar.data.files.cells import Sheets
from rstar.data.files.table import Table, header_row, key, sheet_named
from rstar.data.standard import Route
from rstar.errors import InputError

_INPUT_DATA = "inputdata"  # the New York Fed names its sheets like 'US input data'


@dataclass(frozen=True)
class Found:
    table: Table
    doubt: str | None = None  # about the choice of its sheet


def find_table(
    name: str, sheets: Sheets, routes: Sequence[Route], economy: str | None, sheet: str | None
) -> Found | None:
    """Return the table on the sheet that was named, or else on the one that holds inputs."""
    doubt = None
    titles = [title for title in sheets if key(title).endswith(_INPUT_DATA)]
    own = [title for title in titles if key(title) in (f"{economy}{_INPUT_DATA}", _INPUT_DATA)]
    if sheet is not None:
        own = [sheet_named(sheets, sheet, name)]
    elif len(titles) > 1 and not own:
        codes = ", ".join(key(title).removesuffix(_INPUT_DATA) for title in titles)
        raise InputError(
            f"{name} has no inputs for {economy or 'an unnamed economy'}. Its input sheets are "
            f"{', '.join(titles)}: choose one with --sheet, or with --country as one of {codes}."
        )
    elif economy and titles and not own:
        doubt = f"'{titles[0]}' is the only sheet of inputs in {name}, so it is read for {economy}."

    sure = [route for route in routes if not route.is_guess]
    candidates = own or titles or list(sheets)
    tables = _tables(name, sheets, candidates, sure) or _tables(name, sheets, candidates, routes)
    direct = {key(route.header) for route in sure if route.is_direct}
    with_own_columns = [title for title in tables if direct & set(map(key, tables[title].header))]
    likely = with_own_columns or list(tables)
    named_after_it = [title for title in tables if key(title) == economy]
    opening_with_it = [title for title in likely if re.match(rf"(?i){economy}(?![a-z])", title)]
    chosen = named_after_it or opening_with_it or likely
    if len(chosen) > 1:
        raise InputError(
            f"{name} has inputs on several sheets ({', '.join(chosen)}). "
            f"Choose one, as in --sheet '{chosen[0]}'."
        )
    return Found(tables[chosen[0]], doubt) if chosen else None


def _tables(
    name: str, sheets: Sheets, titles: Sequence[str], routes: Sequence[Route]
) -> dict[str, Table]:
    """Return the table of each sheet that has one of these routes' headers."""
    keys = {key(route.header) for route in routes}
    tables = {}
    for title in titles:
        where = f"{name} (sheet '{title}')" if len(sheets) > 1 else name
        grid, where = upright(sheets[title](), where)
        if (header := header_row(grid, keys)) is not None:
            tables[title] = Table.below(grid, header, where)
    return tables
