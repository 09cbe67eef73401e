"""A model's input table, from a user's file or DataFrame, under the standard column names."""

import os
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rstar.data import transforms
from rstar.data.files.cells import Grid, Sheets, as_cell, open_sheets, read_bytes
from rstar.data.files.table import DATE_HEADERS, Table, header_row, key
from rstar.errors import InputError

SAMPLE = Path(__file__).with_name("sample.csv")

# Other headers for a column. Most are from older editions of the Laubach-Williams workbook.
_ALIASES = {
    "gdp.log": ["gdp", "Log real GDP"],
    "inflation": ["Core PCE inflation1"],
    "interest": ["Fed funds rate2"],
    "covid.ind": ["COVID dummy"],
}
# Columns that can be made from others. So a quarterly table of US series under their FRED ids, like
# the built-in sample, serves every model.
_DERIVED: dict[str, dict[str, Callable[[pd.Series], pd.Series]]] = {
    "gdp.log": {"GDPC1": transforms.log},
    "inflation": {"PCEPILFE": transforms.inflation},
    "inflation.expectations": {
        "PCEPILFE": lambda prices: transforms.expectations(transforms.inflation(prices))
    },
    "interest": {"FEDFUNDS": transforms.annualise_rate},
    "real_gdp": {"GDPC1": pd.Series, "gdp.log": lambda logs: np.exp(logs.where(logs < 50))},
    "gdp_deflator": {"GDPDEF": pd.Series, "GDPCTPI": pd.Series, "cpi": pd.Series},
    "unemployment_rate": {"UNRATE": pd.Series},
    "short_rate": {"FEDFUNDS": pd.Series},
    "gdp_growth": {"GDPC1": transforms.inflation},
    "ffr": {"FEDFUNDS": pd.Series},
    "Y": {"GDPC1": lambda gdp: 100 * transforms.log(gdp)},
    "pi4": {"CPILFESL": lambda prices: 100 * transforms.log(prices).diff(4)},
    "U": {"UNRATE": pd.Series},
    "C": {"CUMFNS": pd.Series},
    "recession": {"USREC": pd.Series},
}


@dataclass
class Input:
    name: str  # for messages
    table: pd.DataFrame  # one row for every quarter; a plain index if the source had no dates
    headers: list[str]  # all that the source has
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    origins: list[dict[str, Any]] = field(default_factory=list)  # the raw files behind it


def read_input(source: Path | pd.DataFrame, columns: Collection[str], economy: str | None) -> Input:
    """Read whichever of these columns the source has."""
    if isinstance(source, pd.DataFrame):
        return _read("the DataFrame", {"": lambda: _frame_grid(source)}, columns, economy)
    return parse_input(read_bytes(source), str(source), columns, economy)


def parse_input(content: bytes, name: str, columns: Collection[str], economy: str | None) -> Input:
    return _read(name, open_sheets(content, name), columns, economy)


def read_vintage_table(source: "str | os.PathLike[str] | pd.DataFrame") -> pd.DataFrame:
    """One quarterly series, with a column for each vintage, oldest first."""
    if isinstance(source, pd.DataFrame):
        name, grid = "the DataFrame of vintages", _frame_grid(source)
    else:
        name = str(source)
        grid = next(iter(open_sheets(read_bytes(Path(source)), name).values()), list)()
    table = Table.below(grid, header_row(grid, DATE_HEADERS) or 0, name)
    dates = table.date_position or 0
    frame = table.read({str(h): j for j, h in enumerate(table.header) if h != "" and j != dates})
    if not isinstance(frame.index, pd.PeriodIndex) or not frame.index.freqstr.startswith("Q"):
        raise InputError(f"{name} needs a column of quarters, then a column for each vintage.")
    return frame


def _read(name: str, sheets: Sheets, columns: Collection[str], economy: str | None) -> Input:
    names = {column: [column, *_ALIASES.get(column, [])] for column in columns}
    others = {column: list(_DERIVED.get(column, {})) for column in columns}
    keys = {key(header) for headers in (*names.values(), *others.values()) for header in headers}
    table = _find(name, sheets, keys, economy)
    if table is None:
        raise InputError(
            f"{name} has none of the model's columns ({', '.join(columns)}). "
            + ("It holds no input data." if len(sheets) > 1 else "Give it a header row with these.")
        )

    positions, derived = {}, {}
    for column in columns:
        if (j := table.position(*map(key, names[column]))) is not None:
            positions[column] = j
            continue
        for other in others[column]:
            if (j := table.position(key(other))) is not None:
                positions[column], derived[column] = j, other
                break
    frame = table.read(positions)
    if isinstance(frame.index, pd.PeriodIndex):
        if not frame.index.freqstr.startswith("Q"):
            raise InputError(
                f"{table.name} is not quarterly: it starts with "
                f"{', '.join(map(str, frame.index[:3]))}. Give one row for each quarter."
            )
        frame = frame.reindex(pd.period_range(frame.index[0], frame.index[-1]))

    found = Input(table.name, frame, [str(cell) for cell in table.header if cell != ""])
    for column, other in derived.items():
        frame[column] = _DERIVED[column][other](frame[column])
    if derived:
        ids = ", ".join(dict.fromkeys(derived.values()))
        found.notes.append(f"Inputs were derived from the quarterly series {ids}.")
    if derived.get("gdp_deflator") == "cpi":
        found.warnings.append("'cpi' stands in for the GDP deflator, with no seasonal adjustment.")
    if table.position("corepceinflation1") is not None and "inflation" in frame:
        frame["inflation.expectations"] = transforms.projected_expectations(frame["inflation"])
        if "covid.ind" in frame:
            frame["covid.ind"] = frame["covid.ind"].fillna(0.0)
        found.warnings.append(
            "This edition of the workbook has no expected inflation, so Laubach and Williams' "
            "rolling projection supplies it. Its blank COVID cells are read as zero."
        )
    if table.position("oilpriceinflation") is not None and "oil.price.inflation" not in columns:
        found.warnings.append(
            f"{table.name} looks like the Laubach-Williams input, whose inflation and expectations "
            "are not those of HLW. Did you mean --model lw?"
        )
    return found


def _find(name: str, sheets: Sheets, keys: Collection[str], economy: str | None) -> Table | None:
    """The one sheet that holds inputs. The New York Fed names them like 'US input data'."""
    titles = [title for title in sheets if key(title).endswith("inputdata")]
    if titles:
        mine = [title for title in titles if key(title) in (f"{economy}inputdata", "inputdata")]
        if not mine:
            raise InputError(
                f"{name} has no inputs for {economy or 'an unnamed economy'}. "
                f"Its input sheets are {', '.join(titles)}: choose one with --country."
            )
        titles = mine
    tables = {}
    for title in titles or sheets:
        grid = sheets[title]()
        if (header := header_row(grid, keys)) is not None:
            where = f"{name} (sheet '{title}')" if len(sheets) > 1 else name
            tables[title] = Table.below(grid, header, where)
    if len(tables) > 1:
        tables = {
            title: table for title, table in tables.items() if key(title) == economy
        } or tables
    if len(tables) > 1:
        raise InputError(
            f"{name} has inputs on several sheets ({', '.join(tables)}). "
            "Keep one, or name the right one after the economy."
        )
    return next(iter(tables.values()), None)


def _frame_grid(frame: pd.DataFrame) -> Grid:
    if not pd.api.types.is_numeric_dtype(frame.index.dtype):
        others = [column for column in frame.columns if key(column) != "date"]
        frame = frame[others].rename_axis("date").reset_index()
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [[as_cell(value) for value in row] for row in [list(frame.columns), *rows]]
