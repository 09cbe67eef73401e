"""The one equation parser.

    equation = sum "=" sum
    sum      = product {("+" | "-") product}
    product  = signed {("*" | "/") signed}
    signed   = ("+" | "-") signed | atom ["^" signed]
    atom     = number | parameter | variable ["(" whole number ")"] | "(" sum ")"
             | ("diff" | "exp" | "log" | "sqrt" | "cos") "(" sum ")"

x(-1) is a lag, x(+1) a lead, and diff(x) is x - x(-1). The result must be linear in the variables.
As in other tools, x{-1} and x[-1] are lags too, and a semicolon may end the text.

A definition is expanded where it is used. The exception is the lag of a definition that contains a
lead. That is last quarter's expectation, which no shift of its terms gives. So the lag stays a term
under the definition's name, and the model carries the definition as a variable.
"""

import difflib
import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, NoReturn

from pydantic import BeforeValidator

from rstar.errors import InputError, nearest
from rstar.models.base.algebra.tape import FUNCTIONS, Slot, Tape

Term = tuple[str, int]  # a variable and its lead; a lag is negative
Linear = dict[Term, Slot]  # each term's coefficient
CONSTANT: Term = ("", 0)

MAX_SHIFT = 40  # quarters
MAX_DEPTH = 50  # of brackets
MAX_LENGTH = 5000  # characters
MAX_TAPE = 200_000  # operations

_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{_NAME}|\*\*|\S")
_SYNONYMS = {"**": "^", "\u2212": "-"}
_SHIFT_BRACKETS = {"(": ")", "{": "}", "[": "]"}  # Dynare's, IRIS's and others'


def _parse_number(value: Any) -> Any:
    """Convert text such as 1e-3 to a number, since YAML reads it as a string."""
    try:
        return float(value) if isinstance(value, str) and value[-1:].isdigit() else value
    except ValueError:
        return value


Formula = Annotated[float | str, BeforeValidator(_parse_number)]


class Scope:
    """The names that equations may use, and the tape that holds their coefficients."""

    def __init__(self, variables: Iterable[str], parameters: Mapping[str, float | str]) -> None:
        """A parameter may be a formula of earlier parameters."""
        self.tape = Tape()
        self.names: dict[str, Linear] = {}
        self.parameters = list(parameters)
        self.defined: set[str] = set()
        self.used: set[str] = set()
        self.expectations: dict[str, Linear] = {}  # the definitions that contain a lead
        self.carried: list[str] = []  # the expectations that are used with a lag
        self._written_out: dict[Term, Linear] = {}
        for name in variables:
            self.add(name, {(name, 0): self.tape.number(1.0)})
        for name, value in parameters.items():
            if isinstance(value, str):
                self.add(name, {CONSTANT: self.number(value, f"parameter '{name}'")})
            else:
                self.add(name, {CONSTANT: self.tape.variable(value)})

    def add(self, name: str, meaning: Linear) -> None:
        if name in self.names:
            raise InputError(f"The name '{name}' is given to two things. Rename one.")
        if not re.fullmatch(_NAME, name) or name in (*FUNCTIONS, "diff"):
            raise InputError(f"'{name}' cannot be a name in equations. Use letters, digits and _.")
        self.names[name] = meaning

    def define(self, name: str, text: str, where: str) -> None:
        """Add shorthand for an expression. It may take a lead or lag, like a variable."""
        meaning = _Parser(self, text, where).whole(equation=False)
        if any(shift > 0 for _, shift in meaning):
            self.expectations[name] = meaning
            meaning = {(name, 0): self.tape.number(1.0)}
        self.add(name, meaning)
        self.defined.add(name)

    def check_spelling(self, parameters: Iterable[str]) -> None:
        """Refuse an unused parameter whose name is close to a used one. Call it after parsing."""
        used = sorted(self.used.intersection(self.parameters))
        for name in parameters:
            if name in self.used:
                continue
            if close := difflib.get_close_matches(name, used, n=1, cutoff=0.75):
                raise InputError(f"'{name}' is used in no equation. Did you mean '{close[0]}'?")

    def equation(self, text: str, where: str) -> Linear:
        """Return the left side less the right."""
        return self.written_out(_Parser(self, text, where).whole(equation=True))

    def expression(self, text: str, where: str) -> Linear:
        return self.written_out(_Parser(self, text, where).whole(equation=False))

    def written_out(self, linear: Linear) -> Linear:
        """Return the terms with every definition written out, except the lags of expectations."""
        result: Linear = {}
        for (name, shift), coefficient in linear.items():
            terms = {(name, shift): coefficient}
            if name in self.expectations and shift >= 0:
                expected = self.expectation(name, shift)
                terms = {
                    term: self.tape.record("*", a, coefficient) for term, a in expected.items()
                }
            elif name in self.expectations and name not in self.carried:
                self.carried.append(name)
            for term, a in terms.items():
                result[term] = self.tape.record("+", result[term], a) if term in result else a
        return result

    def expectation(self, name: str, lead: int) -> Linear:
        """Return a definition that contains a lead, written out as of `lead` quarters ahead."""
        if (name, lead) not in self._written_out:
            terms = self.expectations[name].items()
            shifted = {(inner, own + lead if inner else 0): a for (inner, own), a in terms}
            if len(self.tape) > MAX_TAPE or any(shift > MAX_SHIFT for _, shift in shifted):
                raise InputError(f"Written out, '{name}' is too large or reaches too far ahead.")
            self._written_out[name, lead] = self.written_out(shifted)
        return self._written_out[name, lead]

    def number(self, text: str, where: str) -> Slot:
        terms = self.expression(text, where)
        if used := [name for name, _ in terms if name]:
            raise InputError(f"In {where}: '{used[0]}' is a variable, but a number is needed here.")
        return terms[CONSTANT]


class _Parser:
    def __init__(self, scope: Scope, text: str, where: str) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"In {where}: it is over the limit of {MAX_LENGTH:,} characters.")
        self.scope = scope
        self.tape = scope.tape
        self.where = where
        self.text = " ".join(re.sub(r";\s*(//.*|%.*)?\s*$", "", text).split())  # Dynare's line end
        self.tokens = list(_TOKEN.finditer(self.text))
        self.position = self.depth = 0

    def whole(self, equation: bool) -> Linear:
        result = self.sum()
        if equation:
            self.expect("=")
            result = self.combine("-", result, self.sum())
        if self.next:
            self.unexpected("an operator")
        return result

    def sum(self) -> Linear:
        result = self.product()
        while self.next in ("+", "-"):
            result = self.combine(self.take(), result, self.product())
        return result

    def product(self) -> Linear:
        start = self.position
        result = self.signed()
        while self.next in ("*", "/"):
            operation = self.take()
            other = self.signed()
            if operation == "*" and _is_number(result):
                result, other = other, result
            factor = self.as_number(other, start)
            result = {term: self.tape.record(operation, a, factor) for term, a in result.items()}
        return result

    def signed(self) -> Linear:
        start = self.position
        self.depth += 1
        if self.depth > MAX_DEPTH:
            self.fail(f"it is nested too deeply: the limit is {MAX_DEPTH} levels", start, start)
        if len(self.tape) > MAX_TAPE:
            self.fail(f"the model is too large: the limit is {MAX_TAPE:,} operations", start, start)
        if self.next in ("+", "-"):
            result = self.combine(self.take(), {}, self.signed())
        else:
            result = self.atom()
            if self.next == "^":
                operation = self.take()
                power = self.signed()
                operands = self.as_number(result, start), self.as_number(power, start)
                result = {CONSTANT: self.tape.record(operation, *operands)}
        self.depth -= 1
        return result

    def atom(self) -> Linear:
        start = self.position
        if self.next == "(":
            return self.bracketed()
        if re.match(r"\.?[0-9]", self.next):
            return {CONSTANT: self.tape.number(float(self.take()))}
        if not re.fullmatch(_NAME, self.next):
            self.unexpected("a number, a name or '('")
        name = self.take()
        if name == "diff":
            inner = self.bracketed()
            return self.combine("-", inner, self.shifted(inner, -1, start))
        if name in FUNCTIONS:
            return {CONSTANT: self.tape.record(name, self.as_number(self.bracketed(), start))}
        if name not in self.scope.names:
            self.fail(f"'{name}' is not known. {nearest(name, self.scope.names)}", start, start)
        meaning = self.scope.names[name]
        self.scope.used.add(name)
        if self.next not in _SHIFT_BRACKETS:
            return meaning
        closing = _SHIFT_BRACKETS[self.next]
        if _is_number(meaning) and name not in self.scope.defined:
            self.fail(
                f"'{name}' is a parameter: it has no lags. To multiply, write *",
                start,
                self.position,
            )
        written = ""
        while self.next and not written.endswith(closing):
            written += self.take()
        if not (shift := re.fullmatch(r".([+-]?[0-9]{1,9})[)}\]]", written)):
            self.fail(f"a lead or lag is a whole number, like {name}(-1) or {name}(+1)", start)
        return self.shifted(meaning, int(shift[1]), start)

    def bracketed(self) -> Linear:
        self.expect("(")
        inner = self.sum()
        self.expect(")")
        return inner

    def combine(self, operation: str, left: Linear, right: Linear) -> Linear:
        result = dict(left)
        zero = self.tape.number(0.0)
        for term, b in right.items():
            alone = operation == "+" and term not in left
            result[term] = b if alone else self.tape.record(operation, left.get(term, zero), b)
        return result

    def shifted(self, linear: Linear, by: int, start: int) -> Linear:
        if any(name and abs(shift + by) > MAX_SHIFT for name, shift in linear):
            self.fail(f"a lead or lag may be at most {MAX_SHIFT} quarters", start)
        return {(name, shift + by if name else 0): a for (name, shift), a in linear.items()}

    def as_number(self, linear: Linear, start: int) -> Slot:
        if not _is_number(linear):
            self.fail("this term is not linear in the variables", start)
        return linear[CONSTANT]

    @property
    def next(self) -> str:
        token = self.tokens[self.position][0] if self.position < len(self.tokens) else ""
        return _SYNONYMS.get(token, token)

    def take(self) -> str:
        token = self.next
        self.position += 1
        return token

    def expect(self, token: str) -> None:
        if self.next != token:
            self.unexpected(f"'{token}'")
        self.take()

    def unexpected(self, wanted: str) -> NoReturn:
        found = f"'{self.next}'" if self.next else "the end"
        hint = ". To multiply, write *" if self.position and re.match(r"[\w(]", self.next) else ""
        self.fail(f"expected {wanted} but found {found}{hint}", self.position, self.position)

    def fail(self, problem: str, first: int, last: int | None = None) -> NoReturn:
        """Point at the tokens from `first` to `last`, by default the last one taken."""
        spans = [token.span() for token in self.tokens] + [(len(self.text), len(self.text) + 1)]
        begin, end = spans[first][0], spans[self.position - 1 if last is None else last][1]
        pointer = " " * begin + "^" * (end - begin)
        sentence = problem if problem[-1] in ".?*" else problem + "."
        raise InputError(f"In {self.where}: {sentence}\n    {self.text}\n    {pointer}")


def _is_number(linear: Linear) -> bool:
    return linear.keys() == {CONSTANT}
