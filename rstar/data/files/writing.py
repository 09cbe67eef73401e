"""Write tables as CSV."""

import csv
import io
import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

_STARTS_A_FORMULA = ("=", "+", "-", "@")


def iso_dates(quarters: pd.Index) -> list[str]:
    """Return the first day of each quarter."""
    years, months = quarters.year.tolist(), (3 * quarters.quarter - 2).tolist()
    return [f"{year:04}-{month:02}-01" for year, month in zip(years, months, strict=True)]


def dated_csv(table: pd.DataFrame) -> bytes:
    if len(table.columns) and (table.dtypes == np.float64).all():  # the same, but much quicker
        dated = zip(iso_dates(table.index), table.to_numpy().tolist(), strict=True)
        text = "".join(f"{date},{','.join(map(repr, row))}\n" for date, row in dated)
        return to_csv([["date", *table.columns]]) + text.replace("nan", "").encode()
    rows = zip(iso_dates(table.index), table.to_numpy(object).tolist(), strict=True)
    return to_csv([["date", *table.columns], *([date, *row] for date, row in rows)])


def table_csv(table: pd.DataFrame) -> bytes:
    """Return a table's file, with its dates or its named index as the first column."""
    if isinstance(table.index, pd.PeriodIndex):
        return dated_csv(table)
    table = table.reset_index() if table.index.name else table
    return to_csv([table.columns, *table.to_numpy(object).tolist()])


def to_csv(rows: Iterable[Iterable[object]], digits: int | None = None) -> bytes:
    """Return a file of rows. By default numbers keep every digit, so they read back the same."""

    def text(value: object) -> object:
        if isinstance(value, str) and value.lstrip()[:1] in _STARTS_A_FORMULA:
            return f"'{value}"  # or a spreadsheet would take it for a formula
        if not isinstance(value, float):
            return value
        if math.isnan(value):
            return ""
        return f"{value:.{digits}g}" if digits else repr(float(value))

    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(map(text, row) for row in rows)
    return file.getvalue().encode()


def unguard(text: str) -> str:
    """Return a cell without the apostrophe that `to_csv` put before it."""
    guarded = text.startswith("'") and text[1:].lstrip()[:1] in _STARTS_A_FORMULA
    return text[1:] if guarded else text
