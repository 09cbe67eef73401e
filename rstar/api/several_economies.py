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
    """Return the tables of the economies in `country`, or of all. It is None for a plain table."""
    tables: dict[str, Data] | None = None
    if isinstance(data, Mapping):
        tables = dict(data)
    elif isinstance(data, pd.DataFrame) and isinstance(data.index, pd.MultiIndex):
        tables = _by_level(data)
    if (
        tables is None
        and not isinstance(data, Mapping | Estimate | None)
        and not isinstance(country, str)
    ):
        source = data if isinstance(data, pd.DataFrame) else Path(data)
        tables = dict.fromkeys(economies_in(source, sheet), data) or None  # each reads its own rows
    if tables is None:
        if not (country is None or isinstance(country, str)):
            raise InputError("`country` is a list, but `data` does not hold several economies.")
        return None
    if country is not None:
        names = {whole_key(name): name for name in tables}
        wanted = [country] if isinstance(country, str) else list(country)
        if absent := [each for each in wanted if whole_key(each) not in names]:
            raise InputError(
                f"`data` has no economy '{absent[0]}'. {nearest(str(absent[0]), tables)}"
            )
        tables = {name: tables[name] for name in (names[whole_key(each)] for each in wanted)}
    if not tables:
        raise InputError("There is no economy in `data`, or none in `country`.")
    return tables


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
    """Return one economy's request. A name like New Zealand serves as a code without its space."""
    try:
        code = economy_code(name)
    except InputError:
        code = slug(name)
    return replace(request, country=code, data=table)
