"""Write rows into a workbook's sheets, with number formats, and with text kept as text."""

import datetime
import io
import math
from collections.abc import Sequence
from functools import cache
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from rstar.report.plain_text import printable

Rows = list[list[Any]]

_WIDEST_COLUMN = 255  # characters; Excel allows no more
_LINE = 15  # points
_FLOATS = (float, np.floating)


class Paragraph(str):
    """A text that is wrapped in the first column."""


class Folded(str):
    """The first text of a row that is for scripts, and is hidden until its group is opened."""


class Heading(str):
    """A text in bold, as the first row is."""


class Share(float):
    """A number that is shown as a percentage."""


class Book:
    """A workbook in memory."""

    def __init__(self) -> None:
        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._format = cache(lambda **look: self._book.add_format(look))
        self.add_chart = self._book.add_chart

    def add_sheet(
        self, title: str, rows: Rows, widths: Sequence[int] = (), number_format: str = "0.00"
    ) -> Any:
        """Add a sheet. Without `widths` it is a table, whose headers set those and stay in view."""
        sheet = self._book.add_worksheet(title)
        if not widths:
            sheet.freeze_panes(1, 1)
            widths = [min(max(14, len(str(header)) + 3), _WIDEST_COLUMN) for header in rows[0]]
        for j, width in enumerate(widths):
            sheet.set_column(j, j, width)
        sheet.fit_to_pages(1, 0)
        number = self._format(num_format=number_format)
        for i, row in enumerate(rows):
            if row and isinstance(row[0], Paragraph):
                sheet.set_row(i, _LINE * (1.4 + len(row[0]) // widths[0]))
            if row and isinstance(row[0], Folded):
                sheet.set_row(i, options={"hidden": True, "level": 1})
            for j, value in enumerate(row):
                if isinstance(value, _FLOATS):
                    look = self._format(num_format="0%") if isinstance(value, Share) else number
                    if math.isfinite(value):
                        sheet.write_number(i, j, float(value), look)
                elif not (value is None or value is pd.NaT):
                    self._write(sheet, i, j, value)
        return sheet

    def content(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def _write(self, sheet: Any, i: int, j: int, value: object) -> None:
        if isinstance(value, bool | np.bool_):
            sheet.write_boolean(i, j, bool(value))
        elif isinstance(value, Real):
            sheet.write_number(i, j, value)
        elif isinstance(value, datetime.date):  # it stays a date, and shows as its quarter
            quarter = self._format(num_format=f'yyyy"Q{(value.month + 2) // 3}"')
            # Readers count the days before 1900 from one day earlier than XlsxWriter does.
            early = datetime.timedelta(days=int(value.year < 1900))
            sheet.write_datetime(i, j, value + early, quarter)
        elif text := printable(str(value)):
            look: dict[str, object] = {"bold": i == 0 or isinstance(value, Heading)}
            if isinstance(value, Paragraph):
                look |= {"text_wrap": True, "valign": "top"}
            # XlsxWriter would take a text between these tags for its own markup.
            is_like_markup = text.startswith("<r>") and text.endswith("</r>")
            sheet.write_string(i, j, text + " " * is_like_markup, self._format(**look))
