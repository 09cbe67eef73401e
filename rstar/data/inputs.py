"""A model's input table, from a user's file or DataFrame, under the model's column names."""

import hashlib
import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.data import standard, transforms
from rstar.data.checks.faults import Fault
from rstar.data.checks.rulings import Acceptance, Override
from rstar.data.files.cells import Grid, Sheets, as_cell, open_sheets, read_bytes
from rstar.data.files.table import DATE_HEADERS, Table, header_row, key
from rstar.data.input_sheets import find_table
from rstar.data.standard import Route
from rstar.errors import InputError
from rstar.findings import Finding, sentences_of
from rstar.rerun import Rerun

VISIBLE_COMPOUNDING = 0.25  # percentage points, which a rate of about 6 percent gains
SAMPLE = Path(__file__).with_name("sample.csv")

# The columns to read: their names alone, or each with the routes by which it may be found.
Wanted = Collection[str] | Mapping[str, Sequence[Route]]


class NoColumnsError(InputError):
    """A table that has none of the columns that were asked for."""


@dataclass(frozen=True)
class AsRead:
    """What the source holds for one of the model's columns."""

    values: pd.Series  # named by the source's own header
    route: Route


@dataclass
class Input:
    """A table as it was read, with what should be said about it."""

    name: str  # for messages
    table: pd.DataFrame  # one row for every quarter; a plain index if the source had no dates
    headers: list[str]  # all that the source has
    unread: list[str] = field(default_factory=list)  # the headers that no column came from
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    origins: list[dict[str, Any]] = field(default_factory=list)  # the raw files behind it
    left_out: list[str] = field(default_factory=list)  # why a prepared table lacks a wanted column
    as_read: dict[str, AsRead] = field(default_factory=dict)  # by column
    raw_faults: dict[str, list[Fault]] = field(default_factory=dict)  # by header
    sha256: str = ""  # of the whole file, with the name of the sheet that was asked for
    rulings: list[Acceptance | Override] = field(default_factory=list)  # that apply to the sample
    depends_on: dict[str, str] = field(default_factory=dict)  # as in a result's provenance

    @property
    def warnings(self) -> list[str]:
        return list(sentences_of(self.findings))

    def called(self, column: str) -> str:
        """Return a column's name for a message, with the source's header where that differs."""
        if (found := self.as_read.get(column)) is None or key(found.values.name) == key(column):
            return f"'{column}'"
        header = found.values.name
        return f"'{header}'" if found.route.is_direct else f"'{column}' (from '{header}')"

    def warn(
        self, code: str, sentence: str, remedy: str, rerun: Rerun | None = None, subject: str = ""
    ) -> None:
        """Add a notice, unless it is there already."""
        if sentence not in self.warnings:
            self.findings.append(Finding(code, sentence, remedy, rerun=rerun, subject=subject))


def read_input(
    source: Path | pd.DataFrame, columns: Wanted, economy: str | None, sheet: str | None = None
) -> Input:
    """Read whichever of these columns the source has, or has the makings of."""
    if isinstance(source, pd.DataFrame):
        return _read("the DataFrame", {"": lambda: _frame_grid(source)}, columns, economy, sheet)
    return parse_input(read_bytes(source), str(source), columns, economy, sheet)


def parse_input(
    content: bytes, name: str, columns: Wanted, economy: str | None, sheet: str | None = None
) -> Input:
    """Do as `read_input` for a file's content."""
    source = _read(name, open_sheets(content, name), columns, economy, sheet)
    source.sha256 = hashlib.sha256(content + (sheet or "").encode(errors="replace")).hexdigest()
    return source


def read_vintage_table(source: "str | os.PathLike[str] | pd.DataFrame") -> pd.DataFrame:
    """Read one quarterly series, with a column for each vintage, oldest first."""
    if isinstance(source, pd.DataFrame):
        name = "the DataFrame of vintages"
        grid = _frame_grid(source)
    else:
        name = str(source)
        grid = next(iter(open_sheets(read_bytes(Path(source)), name).values()), list)()
    table = Table.below(grid, header_row(grid, DATE_HEADERS) or 0, name)
    dates = table.find_dates(())
    vintages = {
        str(header): j
        for j, header in enumerate(table.header)
        if header != "" and j not in (dates.positions if dates else (0,)) and not table.is_text(j)
    }
    frame = table.read_at(vintages, dates)
    if not isinstance(frame.index, pd.PeriodIndex) or not frame.index.freqstr.startswith("Q"):
        raise InputError(f"{name} needs a column of quarters, then a column for each vintage.")
    return frame


def _read(
    name: str, sheets: Sheets, columns: Wanted, economy: str | None, sheet: str | None
) -> Input:
    if not isinstance(columns, Mapping):
        columns = {column: standard.routes(column) for column in columns}
    every_route = [route for routes in columns.values() for route in routes]
    found = find_table(name, sheets, every_route, economy, sheet)
    if found is None:
        raise NoColumnsError(
            f"{name} has none of the model's columns ({', '.join(columns)}). "
            + ("It holds no input data." if len(sheets) > 1 else "Give it a header row with these.")
        )

    table = found.table
    present = {key(header) for header in table.header}
    taken: dict[str, Route] = {}
    for column, routes in columns.items():
        for route in routes:
            if route.is_open(lambda header: key(header) in present):
                taken[column] = route
                break
    # A bad cell is reported under the name of what the file holds, not of what is made from it.
    names = {column: column if route.is_direct else route.header for column, route in taken.items()}
    positions = {
        names[column]: position
        for column, route in taken.items()
        if (position := table.position(key(route.header))) is not None
    }
    dated = table.find_dates(positions.values())
    dates = dated.positions if dated else ()
    as_read = _every_quarter(table.read_at(positions, dated), table.name)
    frame = as_read[list(names.values())].set_axis(list(names), axis=1).copy()

    headers = [str(cell) for cell in table.header if cell != ""]
    source = Input(table.name, frame, headers, _unread(table, {*positions.values(), *dates}))
    for column, route in taken.items():
        header = str(table.header[positions[names[column]]])
        source.as_read[column] = AsRead(frame[column].rename(header).copy(), route)
    if found.doubt:
        source.warn("only-sheet", found.doubt, "Name it with --sheet, if that is meant.")
    _derive(source, taken)
    _allow_for_the_lw_workbook(source, table, columns)
    return source


def _every_quarter(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return a dated table with a row for each quarter, and an undated one as it is."""
    if not isinstance(frame.index, pd.PeriodIndex):
        return frame
    if not frame.index.freqstr.startswith("Q"):
        raise InputError(
            f"{name} is not quarterly: it starts with "
            f"{', '.join(map(str, frame.index[:3]))}. Give one row for each quarter."
        )
    return frame.reindex(pd.period_range(frame.index[0], frame.index[-1]))


def _unread(table: Table, used: Collection[int]) -> list[str]:
    return [
        str(header)
        for position, header in enumerate(table.header)
        if header != "" and position not in used
    ]


def _derive(source: Input, taken: Mapping[str, Route]) -> None:
    """Turn each series that was read into its column, and say what came from what."""
    columns_by_route: dict[tuple[str, str, str | None], list[str]] = {}
    for column, route in taken.items():
        if route.is_direct and route.is_guess:
            source.notes.append(f"'{source.as_read[column].values.name}' is read as '{column}'.")
        if not route.is_direct:
            as_given = source.table[column]
            source.table[column] = route.apply(as_given)
            if route.steps == ("rate_365",):
                source.notes += _compounding_notes(route.header, as_given, source.table[column])
            header = source.as_read[column].values.name if route.is_guess else route.header
            origin = str(header), route.series, route.stands_in_for
            columns_by_route.setdefault(origin, []).append(column)

    derived = []
    for (header, series, replaced), columns in columns_by_route.items():
        derived.append(f"{header} (for {' and '.join(columns)})")
        if replaced:
            caveat = standard.STANDARD[series].caveat
            source.warn(
                "stand-in",
                f"'{header}' stands in for the {standard.label(replaced)}{caveat}.",
                f"Add a column '{replaced}', if you have that series.",
                subject=columns[0],
            )
    if derived:
        source.notes.append(f"Inputs were derived from the quarterly series {', '.join(derived)}.")


def _compounding_notes(header: str, quoted: pd.Series, compounded: pd.Series) -> list[str]:
    """Return a note if compounding moves the last rate visibly: it may be compounded already."""
    quoted, compounded = quoted.dropna(), compounded.dropna()
    if compounded.empty or abs(compounded.iloc[-1] - quoted.iloc[-1]) < VISIBLE_COMPOUNDING:
        return []
    return [
        f"{header} is taken as a 360-day rate and compounded, so its last value of "
        f"{quoted.iloc[-1]:.2f} becomes {compounded.iloc[-1]:.2f}. If it is compounded already, "
        "name the column 'interest'."
    ]


def _allow_for_the_lw_workbook(source: Input, table: Table, columns: Collection[str]) -> None:
    """Complete its 2020 edition, and warn when any edition is given to another model."""
    frame = source.table
    if table.position("corepceinflation1") is not None and "inflation" in frame:
        frame["inflation.expectations"] = transforms.projected_expectations(frame["inflation"])
        if "covid.ind" in frame:
            frame["covid.ind"] = frame["covid.ind"].fillna(0.0)
        source.warn(
            "workbook-edition",
            "This edition of the workbook has no expected inflation, so Laubach and Williams' "
            "rolling projection supplies it. Its blank COVID cells are read as zero.",
            "Use a later edition, which has both.",
        )
    if table.position("oilpriceinflation") is not None and "oil.price.inflation" not in columns:
        source.warn(
            "input-of-another-model",
            f"{table.name} looks like the Laubach-Williams input, whose inflation and expectations "
            "are not those of HLW. Did you mean --model lw?",
            "Use the model that it was made for",
            Rerun(model="lw"),
        )


def _frame_grid(frame: pd.DataFrame) -> Grid:
    if not pd.api.types.is_numeric_dtype(frame.index.dtype):
        others = [column for column in frame.columns if key(column) != "date"]
        frame = frame[others].rename_axis("date").reset_index()
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [[as_cell(value) for value in row] for row in [list(frame.columns), *rows]]
