"""Damaged tables and equations give a result or one of rstar's own errors, never another."""

import io
import os
import random
from contextlib import suppress

import pytest

import rstar
from rstar.data.inputs import SAMPLE, parse_input
from rstar.models.equations.settings import Settings
from rstar.models.equations.system import System
from rstar.schema import validate

TRIES = int(os.environ.get("FUZZ_TRIES", 300))
CELLS = [
    b",", b";", b"\t", b"\n", b"\r", b'"', b".", b"-", b"%", b" ", b"\0", b"\xff\xfe", b"\xe9",
    b"1e999", b"nan", b"inf", b"Q5", b"9999Q4", b"0000", b"31/02/1990", b"date", b"year", b"9" * 30,
]  # fmt: skip
WORDS = [
    *"xyea()+-*/^=,0.['\n\u00b2\u0663", "diff(", "exp(", "log(", "sqrt(", "(-1)", "(+1)", "(-999)",
    "1e308", "1e-320", "**", "__import__", "(1.5)", "9" * 400,
]  # fmt: skip


def damaged(content, pieces, chance):
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(content) + 1)
        cut = chance.choice([0, 0, 1, 3, len(content) // 8])
        content = content[:at] + chance.choice(pieces) + content[at + cut :]
    return content


def tables():
    text, book = b"".join(SAMPLE.read_bytes().splitlines(True)[:9]), io.BytesIO()
    frame = rstar.sample().iloc[:8]
    frame.set_axis(frame.index.to_timestamp()).to_excel(book)
    dated = frame.reset_index(drop=True).assign(year=frame.index.year, quarter=frame.index.quarter)
    european = frame.to_csv(sep=";", decimal=",").encode("utf-16")
    return [text, european, dated.to_csv(index=False).encode(), book.getvalue()]


@pytest.mark.parametrize("kind", range(4))
def test_the_file_reader(kind):
    content, chance, read = tables()[kind], random.Random(kind), 0
    assert len(parse_input(content, "t", ["gdp.log"], "us").table) == 8
    for _ in range(TRIES):
        with suppress(rstar.InputError):
            parse_input(damaged(content, CELLS, chance), "t", ["gdp.log", "interest"], "us")
            read += 1
    assert read < TRIES


def test_the_equation_parser():
    chance, solved = random.Random(0), 0
    for _ in range(3 * TRIES):
        model = {
            "variables": ["x", "y"],
            "shocks": {"e": 1},
            "parameters": {"a": 0.5},
            "equations": [damaged("x = a*x(-1) + (1-a)/4*y(+1) + e", WORDS, chance), "y = x/2"],
            "observables": {"data": "x"},
            "report": {"gap": "y"},
        }
        with suppress(rstar.RstarError):
            system = System(validate(Settings, model, "t"), whole=True)
            system.solve(system.start)
            solved += 1
    assert 0 < solved < 3 * TRIES
