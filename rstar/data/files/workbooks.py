"""The values in a workbook's sheets, row by row."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, partial
from typing import Any

Rows = Callable[[], Iterable[Iterable[object]]]

WIDE = 64  # cells, beyond which a row's empty end is not kept


class Percent(float):
    """A workbook's number that is shown in percent, so that 0.05 reads 5%."""


def xlsx_sheets(content: bytes) -> dict[str, Rows]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {sheet.title: partial(_rows_of_values, sheet) for sheet in book.worksheets}


def _rows_of_values(sheet: Any) -> Iterator[Iterable[object]]:
    """Yield a sheet's rows as openpyxl would, but not out to a cell that is only formatted."""
    from openpyxl.worksheet._reader import WorkSheetParser

    book = sheet.parent
    formats = book.epoch, book._date_formats, book._timedelta_formats
    in_percent = cache(partial(_is_in_percent, sheet))
    widths: dict[int, int] = {}  # of the stored rows since the last value
    done = 0
    with sheet._get_source() as markup:
        for line, cells in WorkSheetParser(markup, sheet._shared_strings, True, *formats).parse():
            widths[line] = min(cells[-1]["column"], WIDE) if cells else 0
            filled = {
                each["column"]: _mark_percent(each["value"], in_percent(each["style_id"]))
                for each in cells
                if each["value"] not in (None, "")
            }
            if filled and line > done:
                yield from ([None] * widths.get(blank, 0) for blank in range(done + 1, line))
                row: list[object] = [None] * max(widths[line], *filled)
                for column, value in filled.items():
                    row[column - 1] = value
                yield row
                done = line
                widths.clear()


def _is_in_percent(sheet: Any, style: int) -> bool:
    from openpyxl.cell.read_only import ReadOnlyCell

    with suppress(IndexError):  # some programs write no styles
        return _is_percent_format(ReadOnlyCell(sheet, 1, 1, 0, "n", style).number_format)
    return False


def _is_percent_format(number_format: str | None) -> bool:
    """Whether a format has a percent sign that multiplies, and not just one in quotes."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format or "")


def _mark_percent(value: object, in_percent: bool) -> object:
    if in_percent and isinstance(value, int | float) and not isinstance(value, bool):
        return Percent(value)
    return value


def xls_sheets(content: bytes) -> dict[str, Rows]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        on_demand=True,
        ragged_rows=True,
        formatting_info=True,
        logfile=io.StringIO(),
    )
    formats = {key: each.format_str for key, each in book.format_map.items()}
    in_percent = {
        style.xf_index
        for style in book.xf_list
        if _is_percent_format(formats.get(style.format_key))
    }

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return "#N/A"
        return _mark_percent(cell.value, cell.xf_index in in_percent)

    def padded(title: str) -> Iterator[list[object]]:
        sheet = book.sheet_by_name(title)
        for row in sheet.get_rows():
            yield [*map(value, row), *[""] * (min(sheet.ncols, WIDE) - len(row))]

    return {title: partial(padded, title) for title in book.sheet_names()}
