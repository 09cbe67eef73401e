"""Inflation and the real rate, from the columns that any model has read."""

from collections.abc import Mapping

import pandas as pd

from rstar.data import standard
from rstar.models.linear import Column

_PRICES = ("core_prices", "core_cpi", "gdp_deflator", "cpi")
_PRICE_CHANGES = {"growth": "inflation", "growth_4q": "pi4"}  # by transform


def standard_table(data: pd.DataFrame, columns: Mapping[str, Column]) -> pd.DataFrame:
    """Return the table with each column under its standard name, where it has one."""
    names = {}
    for name, column in columns.items():
        match column.derivation:
            case standard.Derivation(series, "none"):
                names[name] = series
            case standard.Derivation(series, how) if series in _PRICES and how in _PRICE_CHANGES:
                names[name] = _PRICE_CHANGES[how]
    table = data.rename(columns=names)
    return table.loc[:, ~table.columns.duplicated()]


def inflation(table: pd.DataFrame) -> pd.Series:
    """Return inflation over four quarters. It is empty where the table cannot give it."""
    return table["pi4"] if "pi4" in table else _series(table, "inflation").rolling(4).mean()


def real_rate(table: pd.DataFrame) -> pd.Series:
    """Return the short rate less expected inflation, or else less the last year's."""
    return _series(table, "short_rate") - table.get("inflation.expectations", inflation(table))


def _series(table: pd.DataFrame, name: str) -> pd.Series:
    for route in standard.routes(name):
        if route.header in table:
            return route.apply(table[route.header])
    return pd.Series(float("nan"), table.index)
