"""The limits on a table's size. Text is measured before it is split, so that refusing is quick."""

import re
from collections.abc import Iterator

from rstar.errors import InputError

MAX_ROWS = 400_000  # the longest history that is accepted, day by day
MAX_COLUMNS = 100_000
MAX_CELLS = 5_000_000  # in all the sheets that are read
MAX_LINE = 2_000_000  # characters

_LINE = re.compile(r"[^\r\n]+(?:\r\n?|\n)?|\r\n?|\n")


def too_large(name: str) -> InputError:
    return InputError(
        f"{name} is over the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or "
        f"{MAX_CELLS:,} cells."
    )


def count_line_ends(text: str) -> int:
    return max(text.count("\n"), text.count("\r"))


def each_line(text: str, name: str) -> Iterator[str]:
    """Yield a text's lines with their ends, and refuse one that is too long."""
    for found in _LINE.finditer(text):
        if found.end() - found.start() > MAX_LINE:
            raise InputError(
                f"{name} has a line that is over the limit of {MAX_LINE:,} characters."
            )
        yield found[0]


def table_lines(text: str, name: str) -> list[str]:
    """Return a table's lines, if there are not too many and none is too long."""
    if count_line_ends(text) > MAX_ROWS:
        raise too_large(name)
    return list(each_line(text, name))


def check_cells(lines: list[str], delimiter: str | None, name: str) -> None:
    """Refuse lines with too many cells up to their last values. None means any whitespace."""
    cells = 0
    for line in lines:
        if delimiter is None:
            width = len(line.split())
        else:
            width = line.rstrip(f'{delimiter} "\r\n').count(delimiter) + 1
        cells += width
        if width > MAX_COLUMNS or cells > MAX_CELLS:
            raise too_large(name)
