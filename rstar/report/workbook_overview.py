"""The workbook's sheets for a reader: key figures, two charts, and the charts' data."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from rstar.models.base.chart_style import tint
from rstar.models.base.plots import FAINT, GREY
from rstar.report.briefing import Briefing
from rstar.report.policy_charts import SHOWN
from rstar.report.sentences import RULE_NAMES
from rstar.report.sheets import Book, Heading, Rows, Share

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


def add_overview(book: Book, b: Briefing) -> None:
    overview = book.add_sheet(
        "Overview", [[b.title, b.assessment.quarter], *_figures(b)], [62, 17], "0.0"
    )
    charts = []
    table, colours = _methods_by_date(b)
    if not table.empty:
        sheet = book.add_sheet("Methods by date", _by_quarter(table))
        charts.append(_chart(book, b, "r*, percent", sheet, table, colours))
    if b.stance is not None:
        table = b.stance.filter(items=list(_STANCE_HEADERS)).rename(columns=_STANCE_HEADERS)
        sheet = book.add_sheet("Stance by date", _by_quarter(table))
        colour = b.style.colour_of(b.shown.model)
        colours_drawn = {_STANCE_HEADERS["stance"]: colour} | dict.fromkeys(
            _BAND, tint(colour, 0.4)
        )
        charts.append(
            _chart(
                book, b, "The stance, in points. Above zero is tight", sheet, table, colours_drawn
            )
        )
    for i, chart in enumerate(filter(None, charts)):
        overview.insert_chart(f"D{2 + 23 * i}", chart)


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
    book: Book, b: Briefing, title: str, sheet: Any, table: pd.DataFrame, colours: Mapping[str, str]
) -> Any:
    """Return a native chart of the columns that have a colour, from the config's first date."""
    columns = {j: header for j, header in enumerate(table, 1) if header in colours}
    if not columns:
        return None
    shown = len(table[b.style.first :]) if b.style.first else SHOWN + 1
    last = len(table)
    first = max(1, last + 1 - (shown or SHOWN))
    chart = book.add_chart({"type": "line"})
    for j, header in columns.items():
        chart.add_series(
            {
                "name": [sheet.name, 0, j],
                "categories": [sheet.name, first, 0, last, 0],
                "values": [sheet.name, first, j, last, j],
                "line": {"color": colours[header], "width": 1 if "band" in header else 2},
            }
        )
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 756, "height": 416})  # pixels
    every = 4 * max(1, (last - first) // 24)
    chart.set_x_axis(
        {
            "label_position": "low",
            "interval_unit": every,
            "interval_tick": every,
            "line": {"color": GREY},
            # LibreOffice ignores the interval, and thins the labels only if they are turned.
            "num_font": {"rotation": -1},
        }
    )
    gridlines = {"visible": True, "line": {"color": FAINT}}
    chart.set_y_axis({"num_format": "0.0", "major_gridlines": gridlines})
    return chart
