"""The tables in inputData/: their columns, their sources, and how their rows are chosen.

`rstar` is the table of Holston, Laubach and Williams' programs, and `lw` that of Laubach and
Williams'. `trends` has the yields and surveys of the VAR with common trends, and `interest-rates`
is for `world-trend`. `macro` has the standard series that all other models read. `Economy.layouts`
adapts these to an economy, and adds the economy's own tables.
"""

from dataclasses import dataclass
from typing import Literal

from rstar.data.recipes import Source
from rstar.models.base.method import RATES_TABLE, TRENDS_TABLE

HLW_COLUMNS = ("gdp.log", "inflation", "inflation.expectations", "interest")
LW_COLUMNS = (*HLW_COLUMNS[:3], "oil.price.inflation", "import.price.inflation", "interest")

Origin = Literal["providers", "nyfed"]  # the economy's recipes, or the New York Fed's workbook


@dataclass(frozen=True)
class Workbook:
    """A workbook in which the New York Fed publishes a table."""

    id: str
    columns: tuple[str, ...]  # besides the COVID indicator
    economies: tuple[str, ...]

    @property
    def source(self) -> Source:
        return Source(provider="nyfed", id=self.id)


@dataclass(frozen=True)
class Layout:
    """The description of one table."""

    name: str
    columns: tuple[str, ...] = ()  # made by the economy's recipes; empty if they cannot make it
    # "all": every column is required, and the table has the rows common to all columns.
    # "any": every column is required, and the table has the rows of any column.
    # "first", "furthest": one column is enough, and the table ends with the first or the latest.
    rows: Literal["all", "any", "first", "furthest"] = "all"
    optional: tuple[str, ...] = ()  # columns that add no rows, and may be missing
    source: Origin | None = "providers"  # None: the config's `source`, or --source, chooses
    workbook: Workbook | None = None
    # Whether the table is in the format of the authors' programs. It then uses the economy's
    # `start` and `covid`, begins four quarters before that start, and has the date last.
    is_hlw_format: bool = False
    has_blanks: bool = False  # blanks are normal, and are not reported as holes
    is_on_demand: bool = False  # few models read it, so it is made only once its files are fetched
    fallback: str | None = None  # the table that its models read if it has no columns
    replaces: str | None = None  # that table's models read this one, if it has their columns

    def columns_from(self, source: str) -> list[str]:
        """Return the table's distinct columns when it is made from `source`."""
        columns = self.workbook.columns if self.workbook and source == "nyfed" else self.columns
        return list(dict.fromkeys(columns))

    @property
    def required(self) -> list[str]:
        """The columns without which the table cannot be made."""
        is_strict = self.rows in ("all", "any")
        return [name for name in self.columns if is_strict and name not in self.optional]

    def workbook_for(self, code: str) -> Workbook | None:
        """Return the table's workbook, if that covers the economy."""
        return self.workbook if self.workbook and code in self.workbook.economies else None


_HLW_BOOK = Workbook("Holston_Laubach_Williams_current_estimates", HLW_COLUMNS, ("us", "ca", "ea"))
_LW_BOOK = Workbook("Laubach_Williams_current_estimates", LW_COLUMNS, ("us",))

HLW = Layout("rstar", HLW_COLUMNS, source=None, workbook=_HLW_BOOK, is_hlw_format=True)
LW = Layout("lw", source="nyfed", workbook=_LW_BOOK, is_hlw_format=True)
MACRO = Layout("macro", ("real_gdp", "gdp_deflator", "unemployment_rate", "short_rate"), "first")
TRENDS = Layout(TRENDS_TABLE, (), "furthest", has_blanks=True, is_on_demand=True, fallback=HLW.name)
RATES = Layout(
    RATES_TABLE,
    ("inflation", "interest", "long_rate"),
    "any",
    optional=("long_rate",),
    source=None,
    workbook=_HLW_BOOK,
    has_blanks=True,
    is_on_demand=True,
    replaces=HLW.name,
)
STANDARD = (HLW, LW, MACRO, TRENDS, RATES)  # the first is the main table

# Every column in any of the New York Fed's workbooks.
WORKBOOK_COLUMNS = LW_COLUMNS


def standard_layout(table: str | None) -> Layout | None:
    """Return a standard table's layout, not adapted to an economy. None means the main table."""
    return next((each for each in STANDARD if table in (None, each.name)), None)


def workbook_beside(table: str) -> Source:
    """Return the workbook whose published r* is shown beside the models that read a table."""
    layout = standard_layout(table)
    return ((layout and layout.workbook) or _HLW_BOOK).source
