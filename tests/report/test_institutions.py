"""The chart of other institutions' figures."""

from dataclasses import replace

import pandas as pd
from matplotlib.colors import to_rgb

from rstar.data.providers.publications import PUBLICATIONS, Figure
from rstar.report import institutions


def lines_for(count):
    table = pd.DataFrame({"value": 1.0}, pd.period_range("2020Q1", periods=4))
    figures = [Figure(replace(PUBLICATIONS[0], owner=str(i)), table) for i in range(count)]
    return institutions.plot(figures, []).lines


def test_every_owner_has_a_line_and_a_dozen_all_look_different():
    assert len(lines_for(30)) == 30
    assert len({(line.colour, line.dashed) for line in lines_for(12)}) == 12


def test_no_line_is_nearly_as_light_as_the_page():
    for line in lines_for(12):
        red, green, blue = to_rgb(line.colour)
        assert 0.3 * red + 0.59 * green + 0.11 * blue < 0.75
