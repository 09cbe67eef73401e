import random

import pytest

from rstar import InputError
from rstar.models.base.algebra.parser import Scope

PARAMETERS = {"a": 0.5, "lambda": 3.0, "σ": "a^2 * -lambda"}  # noqa: RUF001


def coefficients(text):
    scope = Scope(["x", "y"], PARAMETERS)
    row = scope.equation(text, "here")
    return {term: scope.tape.values()[slot] for term, slot in row.items()}


def test_leads_lags_and_formulas():
    found = coefficients("y = a*y(-1) + y(1)/lambda - σ*(x - diff(x(+1))) + 2^-1")  # noqa: RUF001
    expected = {("y", 0): 1, ("y", -1): -0.5, ("y", 1): -1 / 3, ("x", 0): -1.5, ("x", 1): 0.75}
    assert found == pytest.approx(expected | {("", 0): -0.5})


@pytest.mark.parametrize("seed", range(30))
def test_arithmetic_equals_pythons(seed):
    choose = random.Random(seed)

    def formula(depth):
        if not depth:
            return choose.choice(["a", "2", "1.5e0", ".25", "-3", "a**2", "-a**-2"])
        text = formula(depth - 1) + choose.choice("+-*/") + formula(depth - 1)
        return f"({text}+7.1)" if choose.random() < 0.4 else text

    text = formula(4)
    assert coefficients(f"({text})*x = 0")["x", 0] == pytest.approx(eval(text, {"a": 0.5}))


@pytest.mark.parametrize(
    ("text", "words", "pointed"),
    [
        ("y = a + x*y(-1) + 1", "not linear", "x*y(-1)"),
        ("y = a/x", "not linear", "a/x"),
        ("y = x^2", "not linear", "x^2"),
        ("y = exp(x)", "not linear", "exp(x)"),
        ("y = lamda*x", "Did you mean 'lambda'", "lamda"),
        ("y = x(-1.5) + y", "whole number", "x(-1.5)"),
        ("y = x(t-1)", "whole number", "x(t-1)"),
        ("y = x(-400)", "at most 40", "x(-400)"),
        ("y = a(x + y)", "To multiply", "a("),
        ("y = 2 x", "To multiply", "x"),
        ("y = x = x", "expected an operator", "="),
        ("y + x", "expected '='", ""),
        ("y = (x", "expected ')'", ""),
        ("y = __import__('os')", "not known", "__import__"),
        ("y = " + "(" * 200, "too deeply", "("),
    ],
)
def test_an_error_points_at_its_cause(text, words, pointed):
    with pytest.raises(InputError) as error:
        coefficients(text)
    problem, line, pointer = str(error.value).splitlines()
    assert problem.startswith("In here") and words in problem
    assert line[pointer.index("^") : len(pointer)] == pointed


def test_any_text_parses_or_is_refused():
    choose, parsed = random.Random(0), 0
    pieces = [*"xya=()()+-*/^1.0 ", "diff(", "(-1)", "1e999", "²", "\u0663", "exp(", "\0"]
    for _ in range(20_000):
        try:
            coefficients("x=" + "".join(choose.choices(pieces, k=choose.randint(0, 7))))
            parsed += 1
        except InputError:
            continue
    assert parsed > 100
