"""The report as a workbook. Scripts read these sheets, so their names and headers never change.

`workbook_overview.py` adds the sheets for a reader.
"""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from rstar.assessment import past_stance
from rstar.models.base.names import label
from rstar.report.briefing import Briefing
from rstar.report.briefing_json import briefing_figures
from rstar.report.briefing_lines import lines
from rstar.report.remarks import quotation
from rstar.report.sheets import Book, Folded, Paragraph, Rows
from rstar.report.workbook_overview import add_overview
from rstar.rerun import dotted

_WIDTHS = {"Briefing": [100, 14, 14], "Summary": [28, *[14] * 6]}
_FORMATS = {"Parameters": "0.0000", "Input": "0.0000", "News": "0.000"}
_ON_PAST_INFLATION = ("stance.value", "stance.real_rate", "stance.probability_tight")
_WHERE = "The sheet Overview has these figures, with charts. The rows folded above are for scripts."
_SEE_OVERVIEW = "On past inflation. The sheet Overview has the stance of the five lines."


def workbook(b: Briefing) -> bytes:
    main = b.main
    news = b.news.get(main.model)
    published = b.new_york_fed
    tables = {
        "Estimates": main.series,
        "Contributions": b.contributions.get(main.model),
        "News": news.table if news else None,
        "Releases": pd.DataFrame(b.earlier) if b.earlier else None,
        "New York Fed": None if published is None else published.to_frame("rstar_one_sided"),
        "Other methods": pd.concat(
            [other.series.add_prefix(f"{other.model} ") for other in b.others], axis=1
        ).sort_index() if b.others else None,
        "All methods": b.comparison.paths if b.comparison.is_complete else None,
        "Input": main.data,
    }  # fmt: skip
    parameters = {
        **main.parameters,
        **b.derived_parameters(main),
        "log_likelihood": main.log_likelihood,
    }
    sheets = {"Summary": _summary(b)}
    sheets |= {title: _dated(table) for title, table in tables.items() if table is not None}
    sheets["Parameters"] = [
        ["parameter", "estimate", "t statistic", "standard error"],
        *(
            [name, value, main.t_statistics.get(name), main.standard_errors.get(name)]
            for name, value in parameters.items()
        ),
    ]
    if main.origins:
        sheets["Sources"] = _record_rows(main.origins)

    # These come last, since a script may find the other sheets by position.
    if b.leading and "rstar" in b.leading.quantities:
        sheets["Stance"] = _dated(past_stance.stance_path(b.leading))
    if b.institutions:
        sheets["Published"] = _record_rows([figure.record() for figure in b.institutions])
    sheets["Briefing"] = _briefing(b)

    book = Book()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, rows, _WIDTHS.get(title, ()), _FORMATS.get(title, "0.00"))
    sheet.activate()
    add_overview(book, b)
    return book.content()


def _briefing(b: Briefing) -> Rows:
    """Return the five lines, and below them each figure under its key in `update --json`."""
    five_lines = lines(b.assessment)
    figures: Rows = [
        [Folded(key), *(value if isinstance(value, list | tuple) else [value])]
        for key, value in dotted(briefing_figures(b.assessment, five_lines)).items()
        if value != {}
    ]
    for row in (each for each in figures if each[0] in _ON_PAST_INFLATION):
        row += [None, _SEE_OVERVIEW]
    title = [f"{b.title}: the briefing, and its figures"]
    return [title, *([Paragraph(line)] for line in five_lines), [], *figures, [Paragraph(_WHERE)]]


def _summary(b: Briefing) -> Rows:
    rows: Rows = [
        ["Latest estimates, percent", "date", "estimate", "s.e.", "90% band from", "to", "verdict"]
    ]
    date = _first_day(b.main.series.index[-1])
    quoted = {now.quantity: now for now in b.latest(b.main)}
    for name in b.main.quantities:
        if (now := quoted.get(name)) is None:
            rows.append([label(name), date, *[None] * 4, "not quoted: growth is ignored"])
            continue
        rows.append(
            [label(name), date, now.value, now.se, *(now.band_90 or [None, None]), now.verdict]
        )
    a = b.assessment
    news = b.news.get(b.main.model)
    if a.real_rate is not None:
        when = _first_day(pd.Period(a.past_stance.quarter)) if a.past_stance else date
        rows.append(["real interest rate", when, a.real_rate])
    texts = [
        f"Verdict: {b.main.verdict}. {b.main.reason}",
        *([quotation(a.substitute)] if a.substitute else []),
        b.title,
        f"Model: {b.main.model}",
        *([b.rate_note] if b.rate_note else []),
        "One-sided series use the data up to each quarter; two-sided series use all the data.",
        "Standard errors and bands belong to the two-sided series. Contributions are two-sided.",
        *(news.record["summary"].splitlines() if news else []),
        *(f"Warning: {text}" for text in (*b.flags, *b.main.warnings, *b.warnings_besides(b.main))),
    ]
    return [*rows, [], *([text] for text in texts)]


def _record_rows(records: Sequence[Mapping[str, Any]]) -> Rows:
    """Return records with the same keys as rows, below a row of those keys."""
    return [[*records[0]], *([*record.values()] for record in records)]


def _dated(table: pd.DataFrame) -> Rows:
    values = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    rows = ([_first_day(quarter), *row] for quarter, row in zip(table.index, values, strict=True))
    return [["date", *table.columns], *rows]


def _first_day(quarter: pd.Period) -> datetime.date:
    return datetime.date(quarter.year, 3 * quarter.quarter - 2, 1)
