"""The report as a workbook, with real dates and numbers."""

import datetime
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from rstar.models.names import label
from rstar.report import briefing_lines
from rstar.report.briefing import Briefing
from rstar.report.plain_text import printable
from rstar.rerun import dotted

Rows = list[list[Any]]

_WIDEST_COLUMN = 255  # characters; Excel allows no more


def workbook(b: Briefing) -> bytes:
    main = b.main
    news, theirs = b.news.get(main.model), b.new_york_fed
    tables = {
        "Estimates": main.series,
        "Contributions": b.contributions,
        "News": news.table if news else None,
        "Releases": pd.DataFrame(b.earlier) if b.earlier else None,
        "New York Fed": None if theirs is None else theirs.to_frame("rstar_one_sided"),
        "Other methods": pd.concat(
            [other.series.add_prefix(f"{other.model} ") for other in b.others], axis=1
        ).sort_index() if b.others else None,
        "All methods": b.comparison.paths if b.comparison.is_complete else None,
        "Input": main.data,
    }  # fmt: skip
    parameters = {**main.parameters, **b.derived_parameters, "log_likelihood": main.log_likelihood}
    sheets = {"Summary": _summary(b)}
    sheets |= {title: _dated(table) for title, table in tables.items() if table is not None}
    sheets["Parameters"] = [
        ["parameter", "estimate", "t statistic"],
        *([name, value, main.t_statistics.get(name)] for name, value in parameters.items()),
    ]
    if main.origins:
        sheets["Sources"] = _listed(main.origins)

    # These come last, since a script may know the others by their places.
    if b.stance is not None:
        sheets["Stance"] = _dated(b.stance)
    if b.institutions:
        sheets["Published"] = _listed([figure.record() for figure in b.institutions])
    sheets["Briefing"] = _briefing(b)

    book = Workbook(write_only=True)
    file = io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "B2"
        for j, header in enumerate(rows[0], 1):
            width = min(max(14, len(str(header)) + 3), _WIDEST_COLUMN)
            sheet.column_dimensions[get_column_letter(j)].width = width
        for i, row in enumerate(rows):
            sheet.append([*_cells(sheet, row, bold=i == 0)])
    book.active = len(sheets) - 1
    book.save(file)
    return file.getvalue()


def _briefing(b: Briefing) -> Rows:
    """Return the five lines, and below them each figure under its key in `update --json`."""
    points = briefing_lines.points(b.assessment)
    figures: Rows = [
        [key, *(value if isinstance(value, list | tuple) else [value])]
        for key, value in dotted({point.key: point.record() for point in points}).items()
        if value != {}
    ]
    title = [f"{b.title}: the briefing, and its figures"]
    return [title, *([point.sentence] for point in points), [], *figures]


def _summary(b: Briefing) -> Rows:
    rows: Rows = [
        ["Latest estimates, percent", "date", "estimate", "s.e.", "90% band from", "to", "verdict"]
    ]
    date = _first_day(b.main.series.index[-1])
    for name in b.main.quantities:
        now = b.latest(name)
        rows.append(
            [label(name), date, now.value, now.se, *(now.band_90 or [None, None]), now.verdict]
        )
    a, news = b.assessment, b.news.get(b.main.model)
    if a.real_rate is not None:
        when = _first_day(pd.Period(a.stance.quarter)) if a.stance else date
        rows.append(["real interest rate", when, a.real_rate])
    texts = [
        f"Verdict: {b.main.verdict}. {b.main.reason}",
        *([briefing_lines.quotation(a.substitute)] if a.substitute else []),
        b.title,
        f"Model: {b.main.model}",
        *([b.rate_note] if b.rate_note else []),
        "One-sided series use the data up to each quarter; two-sided series use all the data.",
        "Standard errors and bands belong to the two-sided series. Contributions are two-sided.",
        *(news.record["summary"].splitlines() if news else []),
        *(f"Warning: {text}" for text in (*b.flags, *b.main.warnings, *b.other_warnings)),
    ]
    return [*rows, [], *([text] for text in texts)]


def _listed(records: Sequence[Mapping[str, Any]]) -> Rows:
    """Return records with the same keys as rows, below a row of those keys."""
    return [[*records[0]], *([*record.values()] for record in records)]


def _dated(table: pd.DataFrame) -> Rows:
    values = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    rows = ([_first_day(quarter), *row] for quarter, row in zip(table.index, values, strict=True))
    return [["date", *table.columns], *rows]


def _first_day(quarter: pd.Period) -> datetime.date:
    return datetime.date(quarter.year, 3 * quarter.quarter - 2, 1)


def _cells(sheet: Any, row: list[Any], bold: bool) -> Iterable[Any]:
    for value in row:
        if isinstance(value, str):
            value = WriteOnlyCell(sheet, printable(value))
            value.data_type = "s"  # or text that starts with = would become a formula
            if bold:
                value.font = Font(bold=True)
        yield value
