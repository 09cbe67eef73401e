"""The New York Fed's published one-sided r*, from its workbooks."""

import pandas as pd

from rstar.data.files.cells import open_sheets
from rstar.data.files.names import key
from rstar.data.files.table import Table, header_row
from rstar.errors import InputError

_HEADERS = {"us": "us", "ca": "canada", "ea": "euroarea", "uk": "uk"}


def published_rstar(content: bytes, name: str, economy: str) -> pd.Series:
    """HLW's sheet has a block of economies under each quantity, and LW's one for each side."""
    for title, sheet in open_sheets(content, name).items():
        if key(title) not in ("hlwestimates", "data"):
            continue
        grid = sheet()
        row = header_row(grid, ["date"]) or 0
        blocks = [
            j
            for j, cell in enumerate(grid[row - 1])
            if key(cell) in ("naturalrate", "onesidedestimates")
        ]
        wanted = _HEADERS.get(economy) if key(title) == "hlwestimates" else "rstar"
        found = [
            j
            for j, cell in enumerate(grid[row])
            if blocks and j >= blocks[0] and key(cell) == wanted
        ]
        if found:
            return Table.below(grid, row, name).read({"rstar": found[0]})["rstar"].dropna()
    raise InputError(f"{name} has no published r* for {economy}.")
