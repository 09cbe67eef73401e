"""Other institutions' figures, as they are shown beside ours."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle, product

from rstar.data.providers.publications import Figure
from rstar.models.base.plots import PALETTE, Line, Plot

CAVEAT = "They are real rates, differ in concept and date, and never enter our range."
SHOWN_YEARS = 25


def printed(figures: Sequence[Figure]) -> list[str]:
    lines = [f"Published by others. {CAVEAT}"]
    for row in (figure.record() for figure in figures):
        labels = f"{row['owner']}: {row['concept']}; {row['horizon']}"
        lines.append(f"  {row['real']:z5.2f}  {row['date']:<10}  {labels}")
        if row["note"]:
            lines.append(f"{'':21}{row['note']}")
    return lines


def plot(figures: Sequence[Figure], ours: Sequence[Line]) -> Plot | None:
    """Return their recent paths, with one horizon for each owner."""
    paths = {
        each.publication.owner: each.by_quarter() for each in figures if each.publication.is_charted
    }
    if not paths:
        return None
    since = max(path.index[-1] for path in paths.values()) - 4 * SHOWN_YEARS
    styles = cycle(product((False, True), PALETTE[3:]))  # dashed once the colours run out
    lines = [
        Line(owner, path, colour, dashed=dashed)
        for (owner, path), (dashed, colour) in zip(paths.items(), styles, strict=False)
    ]
    recent = [replace(line, values=line.values[since:]) for line in (*ours, *lines)]
    shown = [line for line in recent if len(line.values)]
    note = "Percent. Nominal figures are made real. The New York Fed's HLW and LW are one-sided."
    return Plot("r* as others publish it", shown, note=note)
