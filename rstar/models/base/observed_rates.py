"""Inflation and the real rate, from the columns that any model has read."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from rstar.data import standard
from rstar.models.base.linear import Column
from rstar.models.base.method import Method
from rstar.models.base.result import Estimate

_PRICES = ("core_prices", "core_cpi", "gdp_deflator", "cpi")
_PRICE_CHANGES = {"growth": "inflation", "growth_4q": "pi4"}  # by transform
_SUBSTITUTES = {"bill": "short_rate", "pce_inflation": "inflation"}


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
    return short_rate(table) - table.get("inflation.expectations", inflation(table))


def table_of(result: Estimate, method: Method[Any, Any]) -> pd.DataFrame:
    return standard_table(result.data, method.columns(method.settings_of(result)))


def policy_table(result: Estimate, method: Method[Any, Any]) -> pd.DataFrame:
    """Return an estimate's data, with similar series in place of a missing rate or inflation."""
    table = table_of(result, method)
    return table.rename(columns={old: new for old, new in _SUBSTITUTES.items() if new not in table})


def observed_real_rate(result: Estimate, method: Method[Any, Any]) -> pd.Series:
    """Return the real rate over an estimate's sample: the model's own, or else from its data."""
    if "real_rate" in result.series:
        return result.series["real_rate"]
    return real_rate(table_of(result, method)).reindex(result.series.index)


def short_rate(table: pd.DataFrame) -> pd.Series:
    """Return the nominal rate. It is empty if the table has none."""
    return _series(table, "short_rate")


def expected_inflation(result: Estimate, method: Method[Any, Any]) -> pd.Series:
    """Return expected inflation: the model's own, or else the data's, or else last year's."""
    table = table_of(result, method)
    choices = (
        result.series.get("expected_inflation_two_sided"),
        table.get("inflation_exp"),
        table.get("inflation.expectations"),
    )
    known = (each for each in choices if each is not None and pd.notna(each.iloc[-1]))
    return next(known, inflation(table)).reindex(result.series.index)


def ways_to(name: str, table: pd.DataFrame) -> list[pd.Series]:
    """Return each available version of a series: the table's own, and any derived from others."""
    routes = standard.routes(name)
    return [route.apply(table[route.header]) for route in routes if route.header in table]


def _series(table: pd.DataFrame, name: str) -> pd.Series:
    ways = ways_to(name, table)
    return ways[0] if ways else pd.Series(float("nan"), table.index)
