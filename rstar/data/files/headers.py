"""The names of a column that stands under several header rows."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from rstar.data.files.cells import Cell, Grid, cell_at
from rstar.data.files.date_columns import is_part_of_a_year, text_of
from rstar.data.files.dates import to_date
from rstar.data.files.table import key

DEEPEST = 40  # header rows


def column_labels(above: Grid, first_row: list[Cell]) -> dict[int, list[str]]:
    """Return the labels above each column of values, from the top down.

    Above the last row, a label reaches over the empty cells to its right, as a merged cell does.
    """
    columns = [
        j
        for j, cell in enumerate(first_row)
        if j and not (to_date(cell) or is_part_of_a_year(cell))
    ]
    rows = [row for row in above if any(row[1:])][-DEEPEST:]
    labels: dict[int, list[str]] = {j: [] for j in columns}
    for row in rows:
        label = ""
        for j in columns:
            own = text_of(cell_at(row, j))
            label = own if own or row is rows[-1] else label
            labels[j].append(label)
    return labels


def is_called(name: str, labels: Sequence[str]) -> bool:
    """Whether a name is one of the labels, or two of them together, like "France Real"."""
    keys = [key(label) for label in labels if key(label)]
    pairs = [both for a, b in combinations(keys, 2) for both in (a + b, b + a)]
    return key(name) in (*keys, *pairs)


def distinction(labels: Mapping[int, Sequence[str]], columns: Sequence[int], j: int) -> str:
    """Return the label that tells column j from the others, or nothing."""
    for row, label in enumerate(labels[j]):
        if sum(labels[other][row] == label for other in columns) == 1:
            return label
    return ""
