"""The objective, tied to columns of data and to the names of results."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from rstar.models.base.algebra.parser import Formula
from rstar.models.base.linear import Column, Unit
from rstar.models.gmlf.objective import Objective, Smoothed
from rstar.schema import Identifier

_UNITS: dict[str, Unit] = {
    "log": "level",
    "log_change": "level",
    "percent": "rate",
    "none": "other",
}


class Variable(Smoothed):
    column: str
    transform: Literal["log", "log_change", "percent", "none"] = "none"  # logs are times 100
    per_quarter: bool = False  # an annual rate is divided by 4 inside, and reported as annual
    trend: Identifier | None = None  # the names of its results
    cycle: Identifier | None = None


class Settings(Objective):
    variables: Mapping[str, Variable] = Field(min_length=1, max_length=50)
    derived: dict[Identifier, str | None] = Field(default_factory=dict)  # formulas of the trends
    sensitivity: dict[Identifier, dict[str, list[Formula]] | None] = Field(default_factory=dict)

    @classmethod
    def required_keys(cls, given: Mapping[str, Any]) -> set[str]:
        """Return the required keys. A file without variables also needs the keys that use them."""
        keys = {"variables"} if "variables" in given else {"variables", "derived", "sensitivity"}
        uses_parameters = any(given.get(f"{kind}_restrictions") for kind in ("cycle", "trend"))
        return keys | ({"parameters"} if uses_parameters or "variables" not in given else set())

    @property
    def trends(self) -> list[str]:
        return [v.trend or f"{name}_trend" for name, v in self.variables.items()]

    @property
    def cycles(self) -> list[str]:
        return [v.cycle or f"{name}_cycle" for name, v in self.variables.items()]

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        for names in (
            [*self.trends, *self.cycles, *self.derived],
            [variable.column for variable in self.variables.values()],
        ):
            if repeated := [name for name in names if names.count(name) > 1]:
                raise ValueError(f"'{repeated[0]}' is used twice")
        return self


def variable_columns(settings: Settings) -> dict[str, Column]:
    return {
        v.column: Column(_UNITS[v.transform], lags=int(v.transform == "log_change"))
        for v in settings.variables.values()
    }
