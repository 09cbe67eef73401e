"""A state-space estimate's standardised one-step errors, and the tests of its fit.

An equation's error is the surprise in its series, given all earlier quarters and the equations
before it, divided by its standard deviation. The user's judgement plays no part. If the model is
right, the errors are independent and standard normal.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.inference.residual_tests import residual_tests

RESIDUALS = "residuals"  # among an estimate's tables
LEVEL = 0.05  # a test with a lower p-value has failed


def residuals_table(
    innovations: Array, variances: Array, quarters: pd.Index, equations: Iterable[str]
) -> pd.DataFrame:
    """Return the errors of the first equations. An error without a finite variance is blank."""
    names = list(equations)
    is_known = (variances > 0) & np.isfinite(variances)
    errors = innovations / np.sqrt(np.where(is_known, variances, np.nan))
    return pd.DataFrame(errors[:, : len(names)], quarters, names).dropna(axis=1, how="all")


def diagnostics_record(tables: Mapping[str, pd.DataFrame]) -> dict[str, dict[str, Any]]:
    """Return each equation's tests, as in run.json. Blank quarters are left out of them."""
    return {
        str(equation): {
            test: {**outcome._asdict(), "passed": outcome.p_value >= LEVEL}
            for test, outcome in residual_tests(errors.dropna().to_numpy()).items()
        }
        for equation, errors in tables.get(RESIDUALS, pd.DataFrame()).items()
    }


def failed_tests(tests: Mapping[str, Any]) -> list[str]:
    """Return the names, in words, of the tests that one equation fails."""
    return [name.replace("_", " ") for name, each in tests.items() if not each["passed"]]


def outcome_in_words(tests: Mapping[str, Any]) -> str:
    """Return one equation's outcome, for the title of its chart."""
    match failed_tests(tests):
        case []:
            return "passes all three tests" if tests else "too few to test"
        case [one]:
            return f"fails the test of {one}"
        case [first, second]:
            return f"fails the tests of {first} and {second}"
    return "fails all three tests"


def fit_sentence(tables: Mapping[str, pd.DataFrame]) -> str | None:
    """Return a sentence on the tests, if there are any."""
    record = diagnostics_record(tables)
    if not any(record.values()):
        return None
    failed = [
        f"{equation} ({', '.join(names)})"
        for equation, tests in record.items()
        if (names := failed_tests(tests))
    ]
    if not failed:
        return f"The residuals pass every test at {LEVEL:.0%}."
    return (
        f"Residuals that fail a test at {LEVEL:.0%}: {'; '.join(failed)}. "
        "That is common, and does not change the verdict."
    )
