"""Write rows into a workbook's sheets, with number formats, and with text kept as text."""

import datetime
from collections.abc import Iterator, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from rstar.report.plain_text import printable

Rows = list[list[Any]]

_WIDEST_COLUMN = 255  # characters; Excel allows no more
_BOLD = Font(name="Calibri", size=11, bold=True)
_LINE = 15  # points


class Paragraph(str):
    """A text that is wrapped in the first column."""


class Folded(str):
    """The first text of a row that is for scripts, and is hidden until its group is opened."""


class Heading(str):
    """A text in bold, as the first row is."""


class Share(float):
    """A number that is shown as a percentage."""


def add_sheet(
    book: Workbook, title: str, rows: Rows, widths: Sequence[int] = (), number_format: str = "0.00"
) -> Any:
    """Add a sheet. Without `widths` it is a table, whose headers set those and stay in view."""
    sheet = book.create_sheet(title)
    if not widths:
        sheet.freeze_panes = "B2"
        widths = [min(max(14, len(str(header)) + 3), _WIDEST_COLUMN) for header in rows[0]]
    for j, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(j)].width = width
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    number = WriteOnlyCell(sheet)
    number.number_format = number_format
    for i, row in enumerate(rows):
        if row and isinstance(row[0], Paragraph):
            sheet.row_dimensions[i + 1].height = _LINE * (1.4 + len(row[0]) // widths[0])
        if row and isinstance(row[0], Folded):
            sheet.row_dimensions[i + 1].hidden = True
            sheet.row_dimensions[i + 1].outlineLevel = 1
        sheet.append(_cells(sheet, row, number, is_first=i == 0))
    return sheet


def _cells(sheet: Any, row: list[Any], number: Any, is_first: bool) -> Iterator[Any]:
    """Yield a row's cells. Each is written at once, so one styled cell serves for every number."""
    for value in row:
        cell = value
        if isinstance(value, str):
            cell = WriteOnlyCell(sheet, printable(str(value)))
            cell.data_type = "s"  # or text that starts with = would become a formula
            if is_first or isinstance(value, Heading):
                cell.font = _BOLD
            if isinstance(value, Paragraph):
                cell.alignment = Alignment(wrap_text=True, vertical="top")
        elif isinstance(value, datetime.date):  # it stays a date, and shows as its quarter
            cell = WriteOnlyCell(sheet, value)
            cell.number_format = f'yyyy"Q{(value.month + 2) // 3}"'
        elif isinstance(value, Share):
            cell = WriteOnlyCell(sheet, float(value))
            cell.number_format = "0%"
        elif isinstance(value, float):
            cell = number
            cell.value = value
        yield cell
