"""The tables of several economies: a dictionary of them, or one in which they are stacked."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from rstar.data.files.dates import to_date
from rstar.data.files.names import whole_key
from rstar.data.inputs import economies_in
from rstar.data.reading.long import ECONOMIES, slug
from rstar.errors import InputError, nearest
from rstar.models.base.result import Estimate
from rstar.pipeline.config.economy import economy_code
from rstar.pipeline.run.request import Data, Request


def split(
    data: Data | Estimate | Mapping[str, Data] | None,
    country: str | Iterable[str] | None,
    sheet: str | None,
) -> dict[str, Data] | None:
    """Return the tables of the economies in `country`, or of all. Return None for a plain table."""
    tables = _all_tables(data, sheet, is_one_wanted=isinstance(country, str))
    if tables is None:
        if not isinstance(country, str | None):
            raise InputError("`country` is a list, but `data` does not hold several economies.")
        return None
    if country is not None:
        tables = _select(tables, [country] if isinstance(country, str) else list(country))
    if not tables:
        raise InputError("There is no economy in `data`, or none in `country`.")
    return tables


def _all_tables(
    data: Data | Estimate | Mapping[str, Data] | None, sheet: str | None, is_one_wanted: bool
) -> dict[str, Data] | None:
    if isinstance(data, Estimate | None):
        return None
    if isinstance(data, Mapping):
        return dict(data)
    is_stacked = isinstance(data, pd.DataFrame) and isinstance(data.index, pd.MultiIndex)
    if is_stacked and (tables := _by_level(data)) is not None:
        return tables
    # Where a column names the economies, the reader picks each one's rows from the whole table.
    if is_one_wanted:
        return None
    source = data if isinstance(data, pd.DataFrame) else Path(data)
    return dict.fromkeys(economies_in(source, sheet), data) or None


def _select(tables: Mapping[str, Data], wanted: list[str]) -> dict[str, Data]:
    names = {whole_key(name): name for name in tables}
    if absent := [each for each in wanted if whole_key(each) not in names]:
        raise InputError(f"`data` has no economy '{absent[0]}'. {nearest(str(absent[0]), tables)}")
    return {name: tables[name] for name in (names[whole_key(each)] for each in wanted)}


def _by_level(frame: pd.DataFrame) -> dict[str, Data] | None:
    """Split a table by the level of its index that is named like "country", or holds only names."""
    for level, title in enumerate(frame.index.names):
        names = frame.index.get_level_values(level)
        are_names = all(isinstance(each, str) and not to_date(each) for each in names.unique())
        if whole_key(str(title)) in ECONOMIES or (title is None and are_names):
            if names.hasnans:
                raise InputError("Some rows of `data` name no economy.")
            rest = frame.droplevel(level)
            return {
                str(each): rest[names == each].dropna(axis=1, how="all") for each in names.unique()
            }
    return None


def request_for(request: Request, name: str, table: Data) -> Request:
    """Return one economy's request. A name like New Zealand becomes the code newzealand."""
    try:
        code = economy_code(name)
    except InputError:
        code = slug(name)
    return replace(request, country=code, data=table)
