"""Read back the CSV files that rstar wrote, with every digit and type that they had."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rstar.data.files.cells import read_bytes
from rstar.data.files.limits import check_cells, table_lines
from rstar.data.files.writing import unguard
from rstar.errors import InputError

_DATED = {"index": "date", "text": [], "whole": []}


def layout_of(table: pd.DataFrame) -> dict[str, Any]:
    """Return what a CSV file does not record about a table: its index and its columns' types."""
    dated = isinstance(table.index, pd.PeriodIndex)
    return {
        "index": "date" if dated else table.index.name,
        "text": [name for name in table if not pd.api.types.is_numeric_dtype(table[name])],
        "whole": [name for name in table if pd.api.types.is_integer_dtype(table[name])],
    }


def read_dated(path: Path) -> pd.DataFrame:
    """Read a table of numbers with a row for each quarter."""
    return read_table(path, _DATED)


def read_table(path: Path, layout: dict[str, Any]) -> pd.DataFrame:
    """Read a table whose `layout_of` was recorded."""
    content = read_bytes(path)
    lines = table_lines(content.decode(errors="replace"), str(path))
    check_cells(lines, ",", str(path))
    try:
        if layout == _DATED and (table := _read_plain_table(lines)) is not None:
            return table
        cells = pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False, na_values="")
        cells = cells.rename(columns=unguard)
        if layout["index"]:
            cells = cells.set_index(layout["index"])
        if layout["text"] or layout["whole"]:
            table = pd.DataFrame({name: _typed_column(cells[name], name, layout) for name in cells})
        else:  # all at once, which is much quicker
            table = pd.DataFrame(cells.to_numpy(float), cells.index, cells.columns)
        if layout["index"] == "date":
            table.index = _quarters(table.index)
    except (ValueError, KeyError):
        remedy = "" if "releases" in path.parts else " Run the estimate again."
        raise InputError(f"{path} is damaged or was edited.{remedy}") from None
    return table


def _read_plain_table(lines: list[str]) -> pd.DataFrame | None:
    """Read a plain dated table several times as fast as pandas. Return None for other tables."""
    if len(lines) < 2 or not re.fullmatch(r"date(,\w[\w.]*)+\n", lines[0]):
        return None
    (_, *names), *rows = (line.rstrip("\n").split(",") for line in lines)
    if len({*names}) < len(names):
        return None
    try:
        values = np.array([[float(cell or "nan") for cell in row[1:]] for row in rows])
        return pd.DataFrame(values, _quarters(pd.Index([r[0] for r in rows], name="date")), names)
    except ValueError:
        return None


def _quarters(dates: pd.Index) -> pd.PeriodIndex:
    """Convert dates to quarters at once. pandas parses them one by one, which is far slower."""
    if dates.hasnans or not dates.astype(str).str.fullmatch(r"\d{4}-\d\d-01").all():
        return pd.PeriodIndex(dates, freq="Q")
    months = np.array(dates.tolist(), "datetime64[M]").astype(int)
    return pd.PeriodIndex.from_ordinals(months // 3, freq="Q", name=dates.name)


def _typed_column(cells: pd.Series, name: str, layout: dict[str, Any]) -> pd.Series:
    if name in layout["text"]:
        return cells.map(unguard, na_action="ignore")
    return cells.astype("int64" if name in layout["whole"] else float)
