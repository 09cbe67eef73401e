"""The words for quantities, series and causes, which are the same in every method."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from rstar.data import standard

LABELS = {
    "rstar": "r*",
    "world": "world trend",
    "spread": "spread over the world",
    "trend_inflation": "trend inflation",
    "g": "trend growth g",
    "z": "other factors z",
    "gap": "output gap",
    "ustar": "natural unemployment",
    "pistar": "trend inflation",
    "term_premium": "term premium",
    "convenience_yield": "convenience yield",
    "istar": "nominal natural rate",
    "ystar": "potential output",
    "inflation_gap": "inflation gap",
    "unemployment_gap": "unemployment gap",
    "interest_gap": "interest rate gap",
    "expected_inflation": "expected inflation",
    "rate_gap": "r* less the real rate",
}
HOME, ABROAD = "home", "abroad"  # an economy's own data, and the core's
_SPOKEN = {
    "expected change": "the drift that the model expected",
    "reestimation": "re-estimating the model",
    "median_less_mean": "the skew of the estimate",
    "rebasing": "a change of base year",
    ABROAD: "other economies' data",
}
_PARTS = {
    "real_rate": "real rate",
    "constants": "constants and start",
    "median_less_mean": "median less mean",
    "reestimation": "re-estimation",
    "sample": "the change of sample",
}


def label(quantity: str) -> str:
    """Return an estimated quantity's name in words."""
    return LABELS.get(quantity, quantity)


def plain(column: str) -> str:
    """Return a column of a decomposition in words: a series, or a cause of change."""
    kind, _, series = column.partition("_")
    if kind in ("revision", "news") and series:
        return f"{plain(series)} revisions" if kind == "revision" else f"new {plain(series)} data"
    return _PARTS.get(column) or standard.label(column)


def spoken_cause(cause: str) -> str:
    """Return a cause of change as it is read aloud, after "from"."""
    kind, _, series = cause.partition("_")
    if kind in ("revision", "news") and series:
        known = standard.STANDARD.get(series)
        if known and not known.label and known.made_from:  # a short name, such as U
            series = known.made_from.series
        words = "pandemic restrictions" if series == "covid.ind" else plain(series)
        return f"{'new' if kind == 'news' else 'revised'} {words} data"
    return _SPOKEN.get(cause) or plain(cause)


def with_real_rate(causes: Mapping[str, Any]) -> dict[str, Any]:
    """Merge the rate and expected inflation into one cause, since they offset each other.

    In a model without output, the economy's inflation, rate and yield are merged.
    """
    series = ["interest", "inflation.expectations"]
    if "news_gdp.log" not in causes:
        series = ["interest", "inflation", "long_rate"]
    merged = dict(causes)
    for kind in ("revision", "news"):
        parts = [f"{kind}_{name}" for name in series]
        if all(each in merged for each in parts):
            merged[f"{kind}_real_rate"] = sum(map(merged.pop, parts))
    return merged


def in_digits(value: float, decimals: int = 4) -> str:
    """Return a parameter with enough digits to be read, whatever its unit."""
    if value and not 1e-5 <= abs(value) < 1e4:
        return f"{value:.2e}"
    return f"{value:.{decimals + 2 * (0 < abs(value) < 0.01)}f}"


def in_spans(quarters: pd.PeriodIndex) -> str:
    """Return ordered quarters in words, with each unbroken run like 2020Q1-2021Q4."""
    firsts = quarters[~(quarters - 1).isin(quarters)]
    lasts = quarters[~(quarters + 1).isin(quarters)]
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))
