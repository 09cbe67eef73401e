"""Any tabular file as rows of cells. The format is detected from the content, never the name."""

import codecs
import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.data.files import frames
from rstar.data.files.limits import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    check_cells,
    table_lines,
    too_large,
)
from rstar.data.files.paths import as_on_disk
from rstar.data.files.workbooks import WIDE, Percent, Rows, xls_sheets, xlsx_sheets
from rstar.errors import InputError

Cell = str | float  # text is stripped, so an empty cell is ""
Grid = list[list[Cell]]
Sheets = dict[str, Callable[[], Grid]]  # read only when asked for; a text file has one

MAX_BYTES = 50_000_000
_SHEET_ROWS = 1_048_576  # all that a spreadsheet has
_SMALL_PART = 1_000_000  # bytes of a workbook's XML, which are harmless whatever they hold
_TAGS_IN_A_CELL = 6  # with a formula and its value
_FULL_WIDTH = {0xFF01 + i: 0x21 + i for i in range(94)}  # East Asian forms of digits and signs
_PACKED_TABLE = r"(?i)(^|/)[^/.~][^/]*\.csv$"
_PACKED_BOOK = r"(?i)(^|/)[^/.~][^/]*\.xls[xm]?$"  # not the hidden copies that macOS and Excel add


def read_bytes(path: Path) -> bytes:
    try:
        with as_on_disk(path).open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except ValueError:  # such as a null character, which YAML makes of \0 in double quotes
        raise InputError(f"{str(path)!r} cannot be the name of a file.") from None
    _check_size(len(content), str(path))
    return content


def sheets_of(source: "Path | pd.DataFrame") -> tuple[Sheets, str]:
    """Return the sheets of a file or a DataFrame, and its name in messages."""
    if isinstance(source, pd.DataFrame):
        name = "the DataFrame"
        return {"": lambda: frame_grid(source, name)}, name
    return open_sheets(read_bytes(source), str(source)), str(source)


def open_sheets(content: bytes, name: str) -> Sheets:
    if not content.strip():
        raise InputError(f"{name} is empty.")
    if is_workbook(content):
        return _guarded(name, partial(_open_zip if content[:2] == b"PK" else _xls, content, name))()
    if frames.is_stored_frame(content):
        return {"": lambda: frame_grid(frames.read_frame(content, name), name)}
    return {"": partial(_read_delimited, content, name)}


def frame_grid(frame: pd.DataFrame, name: str) -> Grid:
    return _grid(frames.rows_of(frame, name), name, MAX_CELLS)


def unpacked(content: bytes, member: str, name: str) -> bytes:
    """Return the file of this name in a zip, whatever its folder and its case."""

    def read() -> bytes:
        archive = zipfile.ZipFile(io.BytesIO(content))
        for each in archive.infolist():
            if each.filename.rpartition("/")[2].lower() == member.lower():
                _check_size(each.file_size, f"{name}, unpacked,")
                return archive.read(each)
        raise InputError(f"{name} holds no {member}. It has: {', '.join(archive.namelist()[:8])}.")

    return bytes(_guarded(name, read)())


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def decode(content: bytes) -> str:
    """Decode by the byte-order mark if there is one, or else as UTF-16, UTF-8 or Windows-1252."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32", "replace")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    head = content[:400]
    if head.count(0) > len(head) / 3:
        little_endian = head[1::2].count(0) > head[::2].count(0)
        return content.decode("utf-16-le" if little_endian else "utf-16-be", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def is_in_a_code_page(content: bytes) -> bool:
    """Whether `decode` has to guess that the content is in Windows-1252."""
    return not content.isascii() and decode(content) == content.decode("cp1252", "replace")


class Semicolons(list[list[Cell]]):
    """A grid that was separated by semicolons, the sign of a decimal comma."""


def _check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name} is over the limit of {MAX_BYTES // 10**6} MB.")


def _guarded(name: str, read: Callable[[], Any]) -> Callable[[], Any]:
    """Wrap a reader so that any error from a workbook library becomes an InputError."""

    def guarded() -> Any:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, never values
                return read()
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"{name} is damaged, or is no workbook ({error}). Save it again as xlsx or CSV."
            ) from None

    return guarded


def _open_zip(content: bytes, name: str, is_inner: bool = False) -> Sheets:
    """Open a workbook, or a zip of CSV files or of one workbook."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    _check_size(sum(member.file_size for member in archive.infolist()), f"{name}, unpacked,")
    tables = [member for member in archive.namelist() if re.search(_PACKED_TABLE, member)]
    if tables:
        readers = {
            member: partial(_read_delimited, archive.read(member), name) for member in tables
        }
        return _within_one_limit(readers, name)
    books = [member for member in archive.namelist() if re.search(_PACKED_BOOK, member)]
    if books and "[Content_Types].xml" not in archive.namelist():  # a workbook may embed another
        if len(books) > 1 or is_inner:
            raise InputError(
                f"{name} holds the workbooks {', '.join(books)}. Unpack the right one."
            )
        inner = archive.read(books[0])
        return _open_zip(inner, name, is_inner=True) if inner[:2] == b"PK" else _xls(inner, name)
    _check_markup(archive, name)
    return _xlsx(content, name)


def _check_markup(archive: zipfile.ZipFile, name: str) -> None:
    """Refuse a part with more tags than any table has, since openpyxl builds a row all at once."""
    for member in archive.infolist():
        if member.filename.endswith(".xml") and member.file_size > _SMALL_PART:
            markup = archive.read(member)
            if markup.count(b"<") > MAX_CELLS:
                raise too_large(name)
            ends = [0, *(found.end() for found in re.finditer(b"row>", markup)), len(markup)]
            tags = (markup.count(b"<", start, end) for start, end in pairwise(ends))
            if "worksheets/" in member.filename and max(tags) > _TAGS_IN_A_CELL * MAX_COLUMNS:
                raise too_large(name)


def _xlsx(content: bytes, name: str) -> Sheets:
    return _as_grids(xlsx_sheets(content), name)


def _xls(content: bytes, name: str) -> Sheets:
    return _as_grids(xls_sheets(content), name)


def _as_grids(sheets: Mapping[str, Rows], name: str) -> Sheets:
    def read(rows: Rows, room: int) -> Grid:
        return _grid(rows(), name, room)

    return _within_one_limit({title: partial(read, rows) for title, rows in sheets.items()}, name)


def _read_delimited(content: bytes, name: str, room: int = MAX_CELLS) -> Grid:
    text = decode(content).rstrip("\x1a\0")
    if text.lstrip()[:1] == "<":
        raise InputError(f"{name} is a web page or XML, not a table.")
    if "\0" in text:
        raise InputError(f"{name} is not a text file or a workbook. Save it as CSV or xlsx.")
    values_end = len(text.rstrip(",;\t|\r\n "))
    line_end = re.compile(r"[\r\n]|$").search(text, values_end)
    text = text[: line_end.end() if line_end else None]  # a spreadsheet saves its empty rows too
    lines = table_lines(text.replace("\r\n", "\n").replace("\r", "\n"), name)
    delimiter = _delimiter(lines)
    check_cells(lines, delimiter, name)
    if delimiter is None:
        return _grid((re.findall(r'"[^"]*"|\S+', line) for line in lines), name, room)
    try:
        grid = _grid(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), name, room)
    except csv.Error as error:
        raise InputError(f"{name} cannot be read as CSV: {error}. Is a quote left open?") from None
    return Semicolons(grid) if delimiter == ";" else grid


def _delimiter(lines: list[str]) -> str | None:
    """Return the first separator that most lines have outside quotes. Commas may be decimal."""
    filled = [line for line in lines if line.strip()]
    sample = [re.sub(r'"[^"]*"', "", line[:10_000]) for line in filled[:: len(filled) // 200 + 1]]
    commas = {line.count(",") for line in sample}
    fewest = 1 if "|" in sample[-1] else 3  # fewer may be decimal marks
    if len(commas) == 1 and min(commas) >= fewest and not re.search(r"[;\t|]", sample[0]):
        return ","  # whatever the cells below the header hold
    for mark in ";\t|,":
        if sum(mark in line.strip() for line in sample) > len(sample) / 2:
            return mark
    return None


def _grid(rows: Iterable[Iterable[object]], name: str, room: int) -> Grid:
    """Return the rows up to the last value. A formatted cell can add a million empty rows."""
    grid: Grid = []
    blanks: list[int] = []  # the widths of the empty rows since the last value
    for line, row in enumerate(rows):
        values = list(row)
        if values.count("") + values.count(None) == len(values):
            if line > _SHEET_ROWS:
                raise too_large(name)
            blanks.append(min(len(values), WIDE))
            continue
        while len(values) > WIDE and values[-1] in (None, ""):
            values.pop()
        room -= len(values) + sum(blanks) + blanks.count(0)
        if room < 0 or line > MAX_ROWS or len(values) > MAX_COLUMNS:
            raise too_large(name)
        grid += ([""] * width for width in blanks)
        blanks.clear()
        grid.append(["" if value is None else as_cell(value) for value in values])
    while grid and all(cell == "" for cell in grid[-1]):
        grid.pop()
    return grid


def _within_one_limit(readers: Mapping[str, Callable[[int], Grid]], name: str) -> Sheets:
    """Return sheets that share the limit on cells. Each reader is given the number left."""
    sizes: dict[str, int] = {}

    def read(title: str) -> Grid:
        grid = readers[title](MAX_CELLS - sum(sizes.values()) + sizes.get(title, 0))
        sizes[title] = sum(len(row) or 1 for row in grid)
        return grid

    return {title: _guarded(name, partial(read, title)) for title in readers}


def cell_at(row: list[Cell], j: int) -> Cell:
    """Return a row's cell, which is empty beyond the row's end."""
    return row[j] if j < len(row) else ""


def as_cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value if isinstance(value, Percent) else float(value)
    if isinstance(value, datetime.datetime) and value.hour:
        return value.isoformat(timespec="seconds")
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    # Spreadsheets mark text as 'text or ="text"; the rest are spaces that do not show.
    text = "" if value is None else str(value).strip().removeprefix('="')
    text = text if text.isascii() else text.translate(_FULL_WIDTH)
    return text.strip(" \"'\ufeff\u200b\xa0")
