"""Each analysis as a table, a chart and a short answer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from rstar.data.files.writing import table_csv
from rstar.errors import InputError
from rstar.explain import contributions as parts
from rstar.explain import news as causes
from rstar.explain.view import View
from rstar.models.linear import Side
from rstar.models.result import Estimate, label
from rstar.pipeline.run.sample import to_quarter
from rstar.pipeline.store.records import Files, to_json
from rstar.report import analysis_charts, sentences, style


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """`table` is the CSV, `chart()` a matplotlib figure, and `summary` the printed answer."""

    name: str  # of its files
    table: pd.DataFrame
    summary: str
    chart: Callable[[], Figure]
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def record(self) -> dict[str, Any]:
        """Its JSON."""
        return {"summary": self.summary, **self.details}

    def __repr__(self) -> str:
        return "\n".join([self.summary, *(f"Warning: {text}" for text in self.warnings)])


def files(analysis: Analysis, folder: Path) -> Files:
    return {
        folder / f"{analysis.name}.csv": table_csv(analysis.table),
        folder / f"{analysis.name}.png": style.render(analysis.chart()),
        folder / f"{analysis.name}.json": to_json(analysis.record),
    }


def contributions(result: Estimate, of: str | None = None, *, sided: str = "two") -> Analysis:
    """Each observed series' contribution to a quantity: by default r*, or else the gap."""
    view = View.of(result, of, _side(sided))
    table = parts.contributions(view)
    titles = _titles(result, view, "What is in {}", "percentage points")
    return Analysis(
        f"contributions.{view.quantity}",
        table,
        sentences.contributions(table, view.quantity, view.side),
        partial(analysis_charts.contributions, table, *titles),
        {"side": view.side},
    )


def weights(
    result: Estimate, of: str | None = None, *, quarter: object = None, sided: str = "two"
) -> Analysis:
    """Each observation's weight in the estimate for one quarter, by default the last."""
    view = View.of(result, of, _side(sided))
    at = to_quarter(quarter, "--weights") or view.quarters[-1]
    table = parts.weights(view, at)
    titles = _titles(result, view, f"Weights behind {{}} in {at}", "per point of data")
    return Analysis(
        f"weights.{view.quantity}",
        table,
        sentences.weights(table, view.quantity, view.side, at),
        partial(analysis_charts.weights, table, at, *titles),
        {"side": view.side, "quarter": str(at)},
    )


def gain(
    result: Estimate, of: str | None = None, *, quarter: object = None, sided: str = "two"
) -> Analysis:
    """The filter's gain by frequency. By default in mid-sample, or at the end if one-sided."""
    view = View.of(result, of, _side(sided))
    usual = view.quarters[-1 if view.side == "one_sided" else len(view.quarters) // 2]
    at = to_quarter(quarter, "--gain") or usual
    table = parts.gain(view, at)
    titles = _titles(result, view, f"Gain of {{}} in {at}", "by cycle length in quarters")
    return Analysis(
        f"gain.{view.quantity}",
        table,
        sentences.gain(table, view.quantity, view.side, at),
        partial(analysis_charts.gain, table, *titles),
        {"side": view.side, "quarter": str(at)},
    )


def news(old: Estimate, new: Estimate, of: str | None = None, *, sided: str = "one") -> Analysis:
    """The change from one estimate to another: revisions, new data and re-estimation."""
    before, view = (View.of(result, of, _side(sided)) for result in (old, new))
    table, old_end = causes.news(before, view), before.quarters[-1]
    lines = sentences.news(table, view.quantity, old_end, before.linear.forecast_note)
    details = {
        "side": view.side,
        "old": {"quarter": str(old_end), "value": float(table["old"][old_end])},
        "new": {"quarter": str(table.index[-1]), "value": float(table["new"].iloc[-1])},
        "causes": sentences.headline_causes(table, old_end),
    }
    titles = _titles(new, view, "Why {} moved", "percent")
    chart = partial(analysis_charts.news, table, old_end, *titles)
    return Analysis(f"news.{view.quantity}", table, "\n".join(lines), chart, details)


def since(found: Analysis, words: str) -> Analysis:
    """Name the old estimate, for the report."""
    return replace(found, details={**found.details, "since": words})


def _side(sided: str) -> Side:
    if sided not in ("one", "two"):
        raise InputError(f"sided is 'one' or 'two', not {sided!r}.")
    return "one_sided" if sided == "one" else "two_sided"


def _titles(result: Estimate, view: View, title: str, unit: str) -> tuple[str, str]:
    facts = [result.country, result.model, sentences.sided(view.side), unit]
    return title.format(label(view.quantity)), ", ".join(filter(None, facts)) + "."
