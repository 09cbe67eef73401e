"""Numbers as people write them. The decimal mark is settled by a whole table, not cell by cell."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from rstar.data.files.cells import Cell

MISSING = {
    "", ".", "..", "...", ":", "-", "--", "\u2013", "\u2014", "na", "n/a", "n.a.", "#n/a", "#na",
    "nan", "<na>", "nd", "null", "none",
}  # fmt: skip

_TIDY = str.maketrans(
    {"\u2212": "-", "\u2013": "-"} | dict.fromkeys(" '\u2019\xa0\u202f\u2009%$£€", "")
)
_WITH_MARK = {
    ".": re.compile(r"[+-]?(\d+\.?\d*|\.\d+|[1-9]\d{0,2}(,\d\d)*(,\d{3})+(\.\d*)?)([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(\d+,?\d*|,\d+|[1-9]\d{0,2}(\.\d{3})+(,\d*)?)([eE][+-]?\d+)?"),
}


def is_missing(cell: Cell) -> bool:
    return math.isnan(cell) if isinstance(cell, float) else cell.lower() in MISSING


def is_number(cell: Cell) -> bool:
    return not math.isnan(cell) if isinstance(cell, float) else bool(_marks(cell))


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """Return the decimal mark of most cells, ignoring ambiguous cells like 1,234 and 1.234."""
    votes = [
        marks[0] for cell in cells if isinstance(cell, str) and len(marks := _marks(cell)) == 1
    ]
    return max(".,", key=votes.count) if votes else None


def to_number(cell: Cell, mark: str) -> float | None:
    """Return a cell's number: NaN if it is missing, and None if it is not a finite number."""
    if is_missing(cell):
        return math.nan
    if isinstance(cell, str):
        if mark not in _marks(cell):
            return None
        cell = float(_tidy(cell).replace("," if mark == "." else ".", "").replace(",", "."))
    return cell if math.isfinite(cell) else None


@lru_cache(maxsize=4096)  # each cell is parsed twice: for the mark, then for its value
def _marks(text: str) -> list[str]:
    """Return the decimal marks under which the text is a number."""
    tidy = _tidy(text[:400])
    return [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(tidy)]


def _tidy(text: str) -> str:
    text = text.translate(_TIDY)
    if text.startswith("(") and text.endswith(")"):  # an accountant's negative
        return "-" + text[1:-1]
    return "-" + text[:-1] if text.endswith("-") else text
