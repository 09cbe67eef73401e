"""Arithmetic on parameters, recorded once and evaluated for any values of them."""

import numpy as np
from numpy.typing import NDArray

from rstar.arrays import Array

Slot = int  # a number's position on the tape

OPERATIONS = ["+", "-", "*", "/", "^", "exp", "log", "sqrt", "cos"]
FUNCTIONS = OPERATIONS[5:]


class Tape:
    def __init__(self) -> None:
        self._start: list[float] = []
        self._steps: list[tuple[int, Slot, Slot, Slot]] = []  # operation, operands, result
        self._known: dict[object, Slot] = {}

    def __len__(self) -> int:
        return len(self._start)

    def variable(self, value: float) -> Slot:
        """Add a number that may be changed before each evaluation."""
        self._start.append(value)
        return len(self._start) - 1

    def number(self, value: float) -> Slot:
        if value not in self._known:
            self._known[value] = self.variable(value)
        return self._known[value]

    def record(self, operation: str, a: Slot, b: Slot = 0) -> Slot:
        one = self._known.get(1.0)
        if operation == "*" and one in (a, b):
            return b if a == one else a
        if (operation, a, b) not in self._known:
            self._known[operation, a, b] = result = self.variable(np.nan)
            self._steps.append((OPERATIONS.index(operation), a, b, result))
        return self._known[operation, a, b]

    def program(self) -> tuple[NDArray[np.int64], Array]:
        """Return the arguments of `run`."""
        return np.array(self._steps, np.int64).reshape(-1, 4), np.array(self._start, float)

    def values(self) -> Array:
        """Return every slot's value at the parameters' initial values. Some may be NaN."""
        steps, values = self.program()
        with np.errstate(all="ignore"):
            run(steps, values[None])
        return values


def run(steps: NDArray[np.int64], tapes: Array) -> None:
    """Evaluate the steps in each row, in place. The code must stay simple enough for numba."""
    for values in tapes:
        for k in range(len(steps)):
            operation, a, b = steps[k, 0], values[steps[k, 1]], values[steps[k, 2]]
            if operation == 0:
                result = a + b
            elif operation == 1:
                result = a - b
            elif operation == 2:
                result = a * b
            elif operation == 3:
                result = a / b
            elif operation == 4:
                result = a**b
            elif operation == 5:
                result = np.exp(a)
            elif operation == 6:
                result = np.log(a)
            elif operation == 7:
                result = np.sqrt(a)
            else:
                result = np.cos(a)
            values[steps[k, 3]] = result
