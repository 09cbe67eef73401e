"""The prepared tables, and their columns."""

from rstar.data.recipes import Source
from rstar.errors import InputError
from rstar.pipeline.config.configs import Economy
from rstar.pipeline.ingest.raw import HLW_WORKBOOK, LW_WORKBOOK

HLW_COLUMNS = ["gdp.log", "inflation", "inflation.expectations", "interest"]
LW_COLUMNS = [*HLW_COLUMNS[:3], "oil.price.inflation", "import.price.inflation", "interest"]
MACRO_COLUMNS = ["real_gdp", "gdp_deflator", "unemployment_rate", "short_rate"]


def recipe_columns(economy: Economy) -> dict[str, list[str]]:
    """By table, for the tables that the economy's recipes make."""
    macro = [name for name in (*MACRO_COLUMNS, *economy.extra_columns) if name in economy.series]
    hlw = HLW_COLUMNS if all(name in economy.series for name in HLW_COLUMNS) else []
    return {table: names for table, names in {"rstar": hlw, "macro": macro}.items() if names}


def all_columns(economy: Economy) -> list[str]:
    return [name for names in recipe_columns(economy).values() for name in names]


def workbooks(code: str) -> dict[str, Source]:
    """By table, the New York Fed's workbooks that cover an economy."""
    if code not in ("us", "ca", "ea"):
        raise InputError(f"The New York Fed publishes inputs for us, ca and ea, not for {code}.")
    return {"rstar": HLW_WORKBOOK, **({"lw": LW_WORKBOOK} if code == "us" else {})}
