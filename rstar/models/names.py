"""The words for quantities, series and causes, which are the same in every method."""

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
_PARTS = {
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


def in_spans(quarters: pd.PeriodIndex) -> str:
    """Return ordered quarters in words, with each unbroken run like 2020Q1-2021Q4."""
    firsts = quarters[~(quarters - 1).isin(quarters)]
    lasts = quarters[~(quarters + 1).isin(quarters)]
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))
