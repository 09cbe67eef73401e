"""How a benchmark judges a figure against its target, and a known miss against its guard."""

import pytest

from benchmarks.measure import KnownMiss, check, guard

FLOOR = {"at_least": 12, "known": KnownMiss(6, margin=0.5)}
CEILING = {"at_most": 2, "known": KnownMiss(4, margin=0.5)}


@pytest.mark.parametrize(
    ("value", "target", "passes", "words"),
    [
        (12, {"at_least": 12}, True, "(at least 12: met)"),
        (11.9, {"at_least": 12}, False, "(at least 12: MISSED)"),
        (0, {"at_most": 0}, True, "(at most 0: met)"),
        (1, {"at_most": 0}, False, "(at most 0: MISSED)"),
        (4.1, FLOOR, True, "at least 12: MISSED; known at 6, within its guard of 4"),
        (3.9, FLOOR, False, "at least 12: MISSED; known at 6, BEYOND its guard of 4"),
        (5.9, CEILING, True, "at most 2: MISSED; known at 4, within its guard of 6"),
        (6.1, CEILING, False, "at most 2: MISSED; known at 4, BEYOND its guard of 6"),
        (13, FLOOR, True, "met, though it is recorded as a known miss"),
        (float("nan"), FLOOR, False, "BEYOND"),
        (float("nan"), CEILING, False, "BEYOND"),
    ],
)
def test_a_figure_against_its_target_and_guard(value, target, passes, words, capsys):
    assert check("speed", value, **target) == passes
    assert words in capsys.readouterr().out


def test_a_figure_without_a_target_may_not_get_much_worse(capsys):
    slower = [guard("time", value, 10, better="lower") for value in (1, 12.9, 13.1, float("nan"))]
    faster = [guard("speed", value, 13, better="higher") for value in (99, 10.1, 9.9, float("nan"))]
    assert slower == faster == [True, True, False, False]
    assert "time: 13.1 (recorded at 10, BEYOND its guard of 13)" in capsys.readouterr().out
