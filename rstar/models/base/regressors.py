"""Columns of the user's table, added to the IS curve or the Phillips curve of HLW's model.

    gap_t = ... + sum a_x_lagk (x_{t-k} - mean x)       for each x(-k) in `is_regressors`
    pi_t  = ... + sum b_x_lagk (x_{t-k} - mean x)       for each x(-k) in `phillips_regressors`

Neither curve has a constant, so a mean that was left in would move r* or the gap. The mean is that
of the sample and the lags that are read. It is held fixed with the parameters, like the scale.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from rstar.arrays import Array
from rstar.errors import InputError
from rstar.findings import Finding
from rstar.models.base.judgement import Restricted
from rstar.models.base.linear import Column
from rstar.schema import Section

MAX_LAG = 8
MAX_TERMS = 8  # in one curve
TRENDING = 0.5  # the share of a regressor's variance that a straight line explains

Curve = Literal["a", "b"]  # the paper's letter for the coefficients of the IS and Phillips curves
_MODEL_COLUMNS = ("gdp.log", "inflation", "inflation.expectations", "interest", "covid.ind")


@dataclass(frozen=True)
class Term:
    curve: Curve
    column: str
    lag: int

    @classmethod
    def of(cls, curve: Curve, text: str) -> Self:
        """Read a term such as reer(-1). Without brackets it has no lag."""
        match = re.fullmatch(r"(.+?)\s*\(\s*([-+]?\d{1,4})\s*\)", text)
        return cls(curve, match[1], -int(match[2])) if match else cls(curve, text, 0)

    @property
    def name(self) -> str:
        """The name of the term's coefficient."""
        return "_".join([self.curve, *re.findall(r"\w+", self.column), f"lag{self.lag}"])

    def __str__(self) -> str:
        return f"{self.column}(-{self.lag})" if self.lag else self.column


def _standard_spelling(given: Any) -> str:
    """Return a term in its standard spelling, or raise ValueError."""
    if not isinstance(given, str) or not re.fullmatch(r"(?=.*\w).{1,100}", given.strip()):
        raise ValueError("write a column and its lag, such as reer(-1)")
    term = Term.of("a", given.strip())
    if term.lag < 0:
        raise ValueError(f"'{given}' is a lead. Write a lag as {term.column}(-{-term.lag})")
    if term.lag > MAX_LAG:
        raise ValueError(f"'{given}' is over the limit of {MAX_LAG} quarters of lag")
    if term.column in _MODEL_COLUMNS:
        raise ValueError(f"'{term.column}' is already in the model")
    return str(term)


def _as_list(given: Any) -> Any:
    return [given] if isinstance(given, str) else given or ()


_Terms = Annotated[
    tuple[Annotated[str, BeforeValidator(_standard_spelling)], ...], BeforeValidator(_as_list)
]


class WithRegressors(Restricted):
    """The settings of the models that have HLW's two curves."""

    is_regressors: _Terms = Field(default=(), max_length=MAX_TERMS)
    phillips_regressors: _Terms = Field(default=(), max_length=MAX_TERMS)

    @property
    def terms(self) -> list[Term]:
        in_is_curve = [Term.of("a", text) for text in self.is_regressors]
        return in_is_curve + [Term.of("b", text) for text in self.phillips_regressors]

    def with_regressors(self, columns: Mapping[str, Column]) -> dict[str, Column]:
        """Return the model's own columns, followed by those of the regressors."""
        terms = sorted(self.terms, key=lambda term: term.lag)
        longest = {term.column: term.lag for term in terms}
        added = {
            term.column: Column("other", longest[term.column], is_added=True) for term in self.terms
        }
        if shared := [name for name in added if name in columns]:
            raise InputError(f"'{shared[0]}' is already in the model, so it cannot be a regressor.")
        return {**columns, **added}

    @model_validator(mode="after")
    def _each_term_once(self) -> Self:
        names = [term.name for term in self.terms]
        if twice := [term for term in self.terms if names.count(term.name) > 1]:
            raise ValueError(f"the regressor '{twice[-1]}' is given twice")
        return self


class Moments(Section):
    mean: float
    sd: float


@dataclass(frozen=True)
class Regressors:
    """The terms, with the mean and the standard deviation that each column had when estimated."""

    terms: Collection[Term]
    moments: Mapping[str, Moments]

    @classmethod
    def of(cls, data: pd.DataFrame, settings: WithRegressors, lags: int) -> Self:
        """Measure the columns in a table that has `lags` rows before the sample."""
        moments = {}
        for name, column in settings.with_regressors({}).items():
            values = data[name].iloc[lags - column.lags :]
            moments[name] = Moments(mean=values.mean(), sd=values.std())
        regressors = cls(settings.terms, moments)
        regressors._refuse_collinear(
            {name: data[name].to_numpy() for name in moments}, len(data) - lags
        )
        return regressors

    @cached_property
    def scales(self) -> dict[str, float]:
        """The standard deviation of each coefficient's column."""
        return {term.name: self.moments[term.column].sd for term in self.terms}

    def centred(self, curve: Curve, columns: Mapping[str, Array], T: int) -> dict[str, Array]:
        """Return each of a curve's regressors for t = 1..T, by the name of its coefficient."""
        return {
            term.name: columns[term.column][..., -T - term.lag : -term.lag or None]
            - self.moments[term.column].mean
            for term in self.terms
            if term.curve == curve
        }

    def baseline(self, columns: Collection[str], length: int) -> Array:
        """Return the data from which contributions are measured: zero, or a regressor's mean."""
        row = [self.moments[name].mean if name in self.moments else 0.0 for name in columns]
        return np.tile(row, (length, 1))

    def record(self) -> dict[str, Any]:
        """Return the `regressors` field of a method's details, or nothing without regressors."""
        return {"regressors": self.moments} if self.moments else {}

    def forecast_clause(self) -> str:
        return "; the regressors stay unchanged" if self.moments else ""

    def notes(self) -> Iterator[str]:
        in_is_curve = {term.column for term in self.terms if term.curve == "a"}
        for name, moments in self.moments.items():
            meaning = "r* is the neutral rate" if name in in_is_curve else "The gap is measured"
            yield (
                f"'{name}' enters less its mean over the sample, {moments.mean:.4g}. {meaning} "
                f"with '{name}' at that mean."
            )

    def findings(self, data: pd.DataFrame) -> Iterator[Finding]:
        """Yield a finding on each column that trends over these quarters."""
        for name in self.moments:
            share = data[name].corr(pd.Series(range(len(data)), data.index)) ** 2
            if share > TRENDING:
                yield Finding(
                    "regressor-trends",
                    f"The regressor '{name}' trends: a straight line explains {share:.0%} of its "
                    "variance. It then competes with the model's own trends, and tilts r* and the "
                    "gap.",
                    "Give its change, or its distance from a trend.",
                    subject=name,
                )

    def _refuse_collinear(self, columns: Mapping[str, Array], T: int) -> None:
        for curve in ("a", "b"):
            X = np.ones((T, 1))
            for term in (term for term in self.terms if term.curve == curve):
                x = self.centred(term.curve, columns, T)[term.name] / self.scales[term.name]
                X = np.column_stack([X, x])
                if np.linalg.matrix_rank(X, tol=1e-6) < X.shape[1]:
                    raise InputError(
                        f"The regressor '{term}' is constant over the sample, or repeats the "
                        "others in its equation. Remove it."
                    )
