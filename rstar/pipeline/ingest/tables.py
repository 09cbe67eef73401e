"""The tables in inputData/, and their columns.

`rstar` is the table of Holston, Laubach and Williams' programs, `lw` that of Laubach and Williams',
and `trends` has the yields and surveys of the VAR with common trends. An economy's config may name
further `tables`, each for one model. `macro` holds the standard series that all the others read.
"""

from dataclasses import dataclass
from typing import Literal

from rstar.data.recipes import Source
from rstar.errors import InputError
from rstar.models.linear import routes_to
from rstar.models.method import TRENDS_TABLE
from rstar.pipeline.config.configs import Configs, ModelConfig
from rstar.pipeline.config.economy import Economy

HLW_COLUMNS = ["gdp.log", "inflation", "inflation.expectations", "interest"]
LW_COLUMNS = [*HLW_COLUMNS[:3], "oil.price.inflation", "import.price.inflation", "interest"]
MACRO_COLUMNS = ["real_gdp", "gdp_deflator", "unemployment_rate", "short_rate"]
NEW_YORK_FED = ("us", "ca", "ea")  # the economies whose inputs it publishes
WORKBOOKS = {  # the New York Fed's, by the table that each holds
    "rstar": Source(provider="nyfed", id="Holston_Laubach_Williams_current_estimates"),
    "lw": Source(provider="nyfed", id="Laubach_Williams_current_estimates"),
}


@dataclass(frozen=True)
class Layout:
    """How an economy's recipes make one table."""

    columns: list[str]
    # With "all" it needs every column, and has the rows that they share. Otherwise any one column
    # will do, and it ends with the first or with the one that goes furthest.
    rows: Literal["all", "first", "furthest"]
    is_hlws: bool = False  # it starts four quarters before the sample, and has the COVID indicator
    has_blanks: bool = False  # they are normal, and no holes
    is_on_demand: bool = False  # few models read it, so it waits for a file that only it needs


def layouts(economy: Economy) -> dict[str, Layout]:
    """Return each table that the economy's recipes can make."""
    macro = [name for name in (*MACRO_COLUMNS, *economy.extra_columns) if name in economy.series]
    hlw = HLW_COLUMNS if all(name in economy.series for name in HLW_COLUMNS) else []
    trends = list(economy.trend_columns)
    tables = {
        "rstar": Layout(hlw, "all", is_hlws=True),
        "macro": Layout(macro, "first"),
        TRENDS_TABLE: Layout(trends, "furthest", has_blanks=True, is_on_demand=True),
    }
    for name, columns in economy.further_tables.items():
        tables[name] = Layout(list(columns), "all", is_on_demand=True)
    return {name: layout for name, layout in tables.items() if layout.columns}


def recipe_columns(economy: Economy, table: str) -> list[str]:
    """Return the columns that the recipes give a table: none, if they cannot make it."""
    layout = layouts(economy).get(table)
    return layout.columns if layout else []


def all_columns(economy: Economy) -> list[str]:
    """Return the columns of all the economy's tables."""
    return [name for layout in layouts(economy).values() for name in layout.columns]


def columns_behind(economy: Economy, model: ModelConfig) -> list[str]:
    """Return the columns of its table that a model would read."""
    available = recipe_columns(economy, model.table)
    used = {
        next((route.header for route in choices if route.is_open(available.__contains__)), None)
        for choices in routes_to(model.columns).values()
    }
    return [name for name in available if name in used]


def columns_of_models(configs: Configs, economy: Economy) -> list[str]:
    """Return the columns that the config's `models` read."""
    models = (configs.model(name, economy, {}) for name in economy.models)
    return [column for model in models for column in columns_behind(economy, model)]


def no_series_error(code: str) -> InputError:
    return InputError(
        f"The config for {code} has no series for any input column.{extends_hint(code)}"
    )


def extends_hint(code: str) -> str:
    """Return the end of a message that a series is lacking, for an economy that is packed."""
    if code not in Configs().economies():
        return ""
    return f" A file with `extends: {code}` takes what it lacks from the packed config."


def workbooks(code: str) -> dict[str, Source]:
    """Return the New York Fed's workbook behind each table, for an economy that it covers."""
    if code not in NEW_YORK_FED:
        raise InputError(f"The New York Fed publishes inputs for us, ca and ea, not for {code}.")
    return WORKBOOKS if code == "us" else {"rstar": WORKBOOKS["rstar"]}
