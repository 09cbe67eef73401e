"""Read one series from a file in any provider's layout, which is detected from the content.

Where a layout names its series, the name is checked, since a reply may contain the wrong series.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import pandas as pd

from rstar.data.files.across import upright
from rstar.data.files.cells import Cell, Grid, as_cell, decode, is_workbook, open_sheets, unpacked
from rstar.data.files.dates import month_number, to_date
from rstar.data.files.documents import parse_json, parse_xml
from rstar.data.files.names import key, sheet_named
from rstar.data.files.numbers import is_number
from rstar.data.files.table import HEADER_WITHIN, Table
from rstar.data.providers import sdmx
from rstar.data.providers.named_column import (
    NoTableError,
    header_above_data,
    named_column,
    with_series_header,
    wrong_series_error,
)
from rstar.data.recipes import Source
from rstar.errors import InputError

_AWM_SHEET = "AWMD_Updated"
_ZIP_DIRECTORY = 65_536  # bytes at the end of a zip, which list its files
_FRBSF_DATE = re.compile(r"\d{4}:Q\d")
_NAMELESS = "<the file>"
_STATCAN_MISSING = -99.999
_IMF_LEVELS = ("QNEA", "CPI")  # the dataflows in which a zero marks a missing value


def read_series(content: bytes, name: str, source: Source) -> pd.Series:
    """Return a series by day, month or quarter, without missing values."""
    try:
        return _read_once(content, source).copy()
    except InputError as error:
        raise InputError(str(error).replace(_NAMELESS, name)) from None


@lru_cache(16)  # an update reads the same bytes as the old file, the reply and the new file
def _read_once(content: bytes, source: Source) -> pd.Series:
    name = _NAMELESS
    if grid := listed_observations(content, name, source):
        series = _from_list(grid, name)
    else:
        series = _from_sheets(content, name, source)
    is_imf_level = source.provider == "imf" and source.path in _IMF_LEVELS
    series = series[series != (0 if is_imf_level else _STATCAN_MISSING)].dropna()
    if series.empty:
        raise InputError(f"{name} has no observations of {source.column or source.id}.")
    return series


def extension(content: bytes) -> str:
    if is_workbook(content):
        if not content.startswith(b"PK"):
            return "xls"
        return "xlsx" if b"[Content_Types].xml" in content[-_ZIP_DIRECTORY:] else "zip"
    head = decode(content[:400]).lstrip()
    if re.match(r'\{\s*"|\[\s*[{\]]', head):
        return "json"
    if head.startswith("<") and not re.search("<(!doctype|html|head|body)", head.lower()):
        return "xml"
    return "txt" if head.startswith("Title:") else "csv"


def listed_observations(content: bytes, name: str, source: Source) -> Grid | None:
    """Return the dates and values in JSON or XML as a grid with a header. Other files give None."""
    kind = extension(content)
    if kind not in ("json", "xml"):
        return None
    try:
        return _as_list((_from_json if kind == "json" else _from_xml)(content, name, source))
    except (ValueError, LookupError, TypeError, AttributeError, SyntaxError, OverflowError):
        raise InputError(f"{name} is cut short, or in no known {kind.upper()} layout.") from None


def _as_list(pairs: Iterable[tuple[object, object]]) -> Grid:
    return [["date", "value"], *([as_cell(date), as_cell(value)] for date, value in pairs)]


def _from_list(grid: Grid, name: str) -> pd.Series:
    return Table.below(grid, 0, name).read({"value": 1})["value"]


def _from_json(content: bytes, name: str, source: Source) -> Iterable[tuple[object, object]]:
    document = parse_json(content, name)
    if isinstance(document, list):  # Statistics Canada
        vectors = {
            f"v{item['object']['vectorId']}": item["object"]["vectorDataPoint"]
            for item in document
            if item["status"] == "SUCCESS"
        }
        if (vector := "v" + source.id.lower().removeprefix("v")) not in vectors:
            raise wrong_series_error(name, vectors, source)
        return [(point["refPer"], point["value"]) for point in vectors[vector]]
    if "seriesDetail" in document:  # the Bank of Canada
        if (code := source.id.upper()) not in document["seriesDetail"]:
            raise wrong_series_error(name, document["seriesDetail"], source)
        return [(row["d"], row[code].get("v")) for row in document["observations"] if code in row]
    if "quarters" in document:  # ONS
        if key(cdid := document["description"]["cdid"]) != key(source.id):
            raise wrong_series_error(name, [cdid], source)
        return [(row["date"], row["value"]) for row in document["quarters"] or document["months"]]
    return _latest_revisions(document["observations"])


def _from_xml(content: bytes, name: str, source: Source) -> Iterable[tuple[object, object]]:
    root = parse_xml(content, name)
    if root.tag == "observations":
        return _latest_revisions(child.attrib for child in root)
    by_key = {  # generic SDMX
        ".".join(part.attrib["value"] for part in series.findall("{*}SeriesKey/*")): series
        for series in root.findall(".//{*}Series")
    }
    if (wanted := source.id.partition(".")[2]) not in by_key:
        raise wrong_series_error(name, by_key, source)
    rows = by_key[wanted].findall("{*}Obs")
    return [(row[0].get("value"), row.findall("{*}ObsValue")[0].get("value")) for row in rows]


def _latest_revisions(observations: Iterable[Any]) -> Iterable[tuple[object, object]]:
    """Return each date's latest value. FRED's API repeats a date for each of its revisions."""
    ordered = sorted(observations, key=lambda row: row.get("realtime_start", ""))
    return {row["date"]: row["value"] for row in ordered}.items()


def _from_sheets(content: bytes, name: str, source: Source) -> pd.Series:
    if content.startswith(b"PK") and str(source.sheet).lower().endswith(".txt"):
        content = unpacked(content, str(source.sheet), name)
    sheets = open_sheets(content, name)
    if history := [title for title in sheets if key(title) == "historicalsince1694"]:
        return _rate_history(sheets[history[0]](), name)  # other sheets run into the future
    if source.sheet and len(sheets) > 1:
        return _from_grid(sheets[sheet_named(sheets, source.sheet, name)](), name, source)
    if _AWM_SHEET in sheets:  # another has the same columns, without Ireland
        return _from_grid(sheets[_AWM_SHEET](), name, source)
    errors = []
    by_sheet = {}
    for title, sheet in sheets.items():
        try:
            by_sheet[title] = _from_grid(sheet(), name, source)
        except InputError as error:
            errors.append(error)
    if not by_sheet:
        specific = [error for error in errors if not isinstance(error, NoTableError)]
        raise (specific or errors or [InputError(f"{name} has no sheets.")])[-1]
    named = [
        title for title in by_sheet if key(title) in (key(source.id), key(source.column or ""))
    ]
    first, *others = (by_sheet[title] for title in named or by_sheet)
    if not all(first.equals(other) for other in others):
        raise InputError(
            f"{name} has {source.column or 'a series'} on several sheets "
            f"({', '.join(by_sheet)}), and they differ. Name one in its source, as in "
            f"`sheet: {next(iter(by_sheet))}`."
        )
    return first


def _from_grid(grid: Grid, name: str, source: Source) -> pd.Series:
    if grid and (layout := sdmx.Layout.of(grid[0])):
        return _from_sdmx(Table.below(grid, 0, name), layout, source)
    head = [row for row in grid[:HEADER_WITHIN] if len(row) > 1]
    stated = [row[1] for row in head if key(row[0]) == "cdid"]  # ONS
    stated += [row[-1] for row in head if row[:2] == ["Series", "ID:"]]  # FRED's text layout
    if stated and key(stated[0]) != key(source.id):
        raise wrong_series_error(name, stated, source)
    if any(key(row[0]) == "cdid" for row in head):
        return _from_ons(grid, name)
    if sum(_is_rate_change(row) for row in head) > max(len(head) / 3, 1):
        return _rate_history(grid, name)
    if ["REVISIONS"] in grid:  # a block of flags that follows the Bank of Canada's data
        del grid[grid.index(["REVISIONS"]) :]
    if source.provider == "frbsf":  # means over spans of years follow the quarters
        dated = [i for i, row in enumerate(grid) if any(map(_FRBSF_DATE.fullmatch, map(str, row)))]
        grid = grid[: dated[-1] + 1] if dated else grid
    grid, name = upright(grid, name)
    table = Table.below(grid, header_above_data(grid, name), name)
    if layout := sdmx.Layout.of(table.header):  # below a title
        return _from_sdmx(table, layout, source)
    column = table.position("obsvalue")
    if column is None and (vector := table.position("vector")) is not None:
        table = _rows_of_vector(table, vector, source)
        column = table.position("value")
    if column is None:
        table = with_series_header(grid, table, source)
        column = named_column(table, source)
    return _dated_column(table, column, source)


def _dated_column(table: Table, column: int, source: Source) -> pd.Series:
    series = table.read({source.id: column})
    if not isinstance(series.index, pd.PeriodIndex):
        raise InputError(f"{table.name} has no dates. Add a column of them.")
    return series[source.id]


def _from_sdmx(table: Table, layout: sdmx.Layout, source: Source) -> pd.Series:
    """Read the rows with a source's key. The id of a user's own file need not be a key."""
    table = replace(table, date_position=layout.period)  # whatever the other columns are called
    by_key: dict[str, list[tuple[int, list[Cell]]]] = {}
    for line, row in table.rows:
        if row_key := layout.key(row):
            by_key.setdefault(row_key, []).append((line, row))
    matching = [each for each in by_key if source.column and sdmx.is_within(each, source.column)]
    matching = matching or [each for each in by_key if sdmx.is_of(each, source)]
    if len(matching) == 1:
        return _dated_column(replace(table, rows=by_key[matching[0]]), layout.value, source)
    is_users = source.provider in ("file", "url")
    if matching or not is_users or any(_is_shaped_like(source.id, each) for each in by_key):
        error = wrong_series_error(table.name, matching or by_key, source)
        raise InputError(f"{error} A key is read from the columns before TIME_PERIOD, in order.")
    return _dated_column(
        table, layout.value, source
    )  # several series would repeat a date, and fail


def _is_shaped_like(name: str, key: str) -> bool:
    return name.isupper() and name.count(".") == key.count(".") > 0


def _rows_of_vector(table: Table, column: int, source: Source) -> Table:
    """Return the rows of Statistics Canada's long layout that belong to a source."""
    vectors = {line: str(row[column]).lower() for line, row in table.rows if len(row) > column}
    if source.id.lower() not in vectors.values():
        raise wrong_series_error(table.name, (each.upper() for each in vectors.values()), source)
    rows = [(line, row) for line, row in table.rows if vectors.get(line) == source.id.lower()]
    return replace(table, rows=rows)


def _from_ons(grid: Grid, name: str) -> pd.Series:
    """Read ONS's column of stacked years, quarters and months. Quarters are preferred."""
    table = Table.below(grid, -1, name)
    kinds = {line: date.kind for line, row in table.rows if row and (date := to_date(row[0]))}
    kind = "Q" if "Q" in kinds.values() else "M"
    rows = [(line, row) for line, row in table.rows if kinds.get(line) == kind]
    return Table(name, ["date", "value"], rows, table.semicolons).read({"value": 1})["value"]


def _is_rate_change(row: list[Cell]) -> bool:
    return len(row) > 3 and bool(month_number(str(row[2]))) and is_number(row[3])


def _rate_history(grid: Grid, name: str) -> pd.Series:
    """Read the Bank of England's rows of year, day, month and rate. A year is written once."""
    changes: dict[object, object] = {}
    year = ""
    for row in grid:
        if row and str(row[0])[:1].isdigit():
            year = str(row[0])[:4]
        # Before 1900 some days are missing and a month is misspelt.
        if len(row) > 3 and is_number(row[3]) and year >= "1900":
            changes[f"{str(row[1]).removesuffix('.0')} {row[2]} {year}"] = row[3]
    return _from_list(_as_list(changes.items()), name)
