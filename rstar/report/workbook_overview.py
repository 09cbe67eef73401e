"""The workbook's sheets for a reader: key figures with two charts, and the tables behind those."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.chart import LineChart, Reference, Series
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import Paragraph, RichTextProperties

from rstar.models.base.chart_style import tint
from rstar.models.base.plots import FAINT, GREY
from rstar.report.briefing import Briefing
from rstar.report.plain_text import printable
from rstar.report.policy_charts import SHOWN
from rstar.report.sentences import RULE_NAMES
from rstar.report.sheets import Heading, Rows, Share, add_sheet

_STANCE_HEADERS = {
    "stance": "Real rate less r*",
    "band_68_low": "68% band, low",
    "band_68_high": "68% band, high",
    "policy_rate": "Policy rate",
    "interest": "Rate in the models",
    "expected_inflation": "Expected inflation",
    "real_rate": "Real rate",
    "rstar": "r*",
    "past_inflation": "Inflation, past year",
    "past_real_rate": "Real rate on past inflation",
}
_BAND = (_STANCE_HEADERS["band_68_low"], _STANCE_HEADERS["band_68_high"])
_POINT = 12700  # in the units of a chart's lines


def add_overview(book: Workbook, b: Briefing) -> None:
    overview = add_sheet(
        book, "Overview", [[b.title, b.assessment.quarter], *_figures(b)], [62, 17], "0.0"
    )
    charts = []
    table, colours = _methods_by_date(b)
    if not table.empty:
        sheet = add_sheet(book, "Methods by date", _by_quarter(table))
        charts.append(_chart(b, "r*, percent", sheet, table, colours))
    if b.stance is not None:
        table = b.stance.filter(items=list(_STANCE_HEADERS)).rename(columns=_STANCE_HEADERS)
        sheet = add_sheet(book, "Stance by date", _by_quarter(table))
        colour = b.style.colour_of(b.shown.model)
        drawn = {_STANCE_HEADERS["stance"]: colour} | dict.fromkeys(_BAND, tint(colour, 0.4))
        charts.append(_chart(b, "The stance, in points. Above zero is tight", sheet, table, drawn))
    for i, chart in enumerate(filter(None, charts)):
        overview.add_chart(chart, f"D{2 + 23 * i}")


def _figures(b: Briefing) -> Iterator[list[Any]]:
    a = b.assessment
    lead = a.lead
    stance = a.stance
    since = a.since
    if lead is None or lead.rstar is None:
        yield ["There is no figure for r*. The sheet Briefing says why."]
        return
    band = lead.band_68 or (None, None)
    neutral = a.neutral_rate
    long_run = neutral.value if neutral and neutral.basis == "inflation target" else None
    compounded = stance.interest if stance and stance.interest != stance.policy_rate else None
    others = since.by_model if since else {}
    groups: dict[str, dict[str, Any]] = {
        "The natural rate, percent": {
            "r*": lead.rstar,
            "68% band, low": band[0],
            "68% band, high": band[1],
            "Lowest of the methods that count": a.ranges["rstar"].low,
            "Highest": a.ranges["rstar"].high,
        },
        "Policy, percent": {
            "Policy rate": a.policy_rate and a.policy_rate.value,
            "The same, compounded over a year": compounded,
            "Today's nominal neutral rate": stance and stance.neutral_rate,
            "Long-run nominal neutral rate": long_run,
            "Expected inflation": stance and stance.expected_inflation,
            "Real rate": stance and stance.real_rate,
            "Real rate on past inflation": stance and stance.past_real_rate,
            "Probability that policy is tight": stance and _share(stance.probability_tight),
            "Stance": stance and stance.call,
        },
        "The change in r*, points": {
            f"Since {since and since.quarter}": since and since.change,
            "Its standard error": since and since.se,
            "Probability of a rise": since and _share(since.probability_rose),
            **{
                f"The change by the estimate {a.opinion(model).source}": size
                for model, size in others.items()
                if model != a.model
            },
            "Since the last quarter": a.change and a.change.value,
        },
    }
    if rules := a.rules:
        for basis, rates in {
            "past": rules.rates,
            "expected": rules.rates_on_expected_inflation,
        }.items():
            heading = f"Simple rules for {rules.quarter} on {basis} inflation, percent"
            groups[heading] = {RULE_NAMES[key]: rate for key, rate in rates.items()}
    for heading, figures in groups.items():
        if rows := [[name, value] for name, value in figures.items() if value is not None]:
            yield []
            yield [Heading(heading)]
            yield from rows
    if b.style.source:
        yield from [[], [b.style.source]]


def _share(probability: float | None) -> Share | None:
    return None if probability is None else Share(probability)


def _methods_by_date(b: Briefing) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return each credible r* by quarter, and the colours of the columns that are charted."""
    a = b.assessment
    paths = b.comparison.of("rstar")
    columns = {}
    colours = {}
    for each in sorted(a.methods, key=lambda each: (each.model != a.model, not each.counts)):
        if each.rstar is None or each.is_variant:
            continue
        header = f"r* {each.source} ({each.model}{'' if each.counts else ', not counted'})"
        columns[header] = paths[each.model]
        is_lead = a.lead and each.model == a.model
        colour = b.style.colour_of(each.model)
        if each.counts or is_lead:
            colours[header] = colour
        if is_lead and not each.is_imposed and (band := b.shown.band("rstar", 68)):
            edges = dict(zip(_BAND, band, strict=True))
            columns |= edges
            colours |= dict.fromkeys(edges, tint(colour, 0.4))
    return pd.DataFrame(columns).dropna(how="all"), colours


def _by_quarter(table: pd.DataFrame) -> Rows:
    values = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    rows = ([str(quarter), *row] for quarter, row in zip(table.index, values, strict=True))
    return [["Quarter", *table.columns], *rows]


def _chart(
    b: Briefing, title: str, sheet: Any, table: pd.DataFrame, colours: Mapping[str, str]
) -> LineChart | None:
    """Return a native chart of the columns that have a colour, from the config's first date."""
    shown = len(table[b.style.first :]) if b.style.first else SHOWN + 1
    last = len(table) + 1
    first = max(2, last + 1 - (shown or SHOWN))
    chart = LineChart()
    for j, header in enumerate(table, 2):
        if header not in colours:
            continue
        series = Series(Reference(sheet, j, first, j, last), title=printable(header))
        width = _POINT if "band" in header else 2 * _POINT
        series.graphicalProperties.line = LineProperties(w=width, solidFill=colours[header][1:])
        series.smooth = False
        chart.series.append(series)
    chart.set_categories(Reference(sheet, 1, first, 1, last))
    chart.title = title
    chart.title.overlay = False
    chart.legend.position = "b"
    chart.width = 20  # centimetres
    chart.height = 11
    chart.x_axis.delete = chart.y_axis.delete = False
    # LibreOffice ignores the skip, and thins the labels only if they are turned, however little.
    level = RichTextProperties(rot=1)
    chart.x_axis.txPr = RichText(level, p=[Paragraph()])
    chart.x_axis.tickLblPos = "low"
    chart.x_axis.tickLblSkip = chart.x_axis.tickMarkSkip = 4 * max(1, (last - first) // 24)
    chart.x_axis.spPr = GraphicalProperties(ln=LineProperties(solidFill=GREY[1:]))
    chart.y_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill=FAINT[1:]))
    chart.y_axis.number_format = "0.0"
    return chart if chart.series else None
