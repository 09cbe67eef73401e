"""The filter's objective, Vitek's (2018) equation (4).

Each variable is a trend plus a cycle, and the trends minimise

      sum_i sum_t cycle_{i,t}^2
    + sum_i lambda_i^2 sum_t (Delta^{d_i} trend_{i,t})^2
    + sum_g gamma_g^2 sum_t (sum_i sum_p phi_{g,i,p} cycle_{i,t+p})^2
    + sum_h psi_h^2   sum_t (sum_i sum_q theta_{h,i,q} trend_{i,t+q})^2

All restrictions of a kind run over the same t: those where the longest lead and lag fit.

The paper's closed form (6) keeps only the product of each lag with itself. That is the same as
moving the sum over p, and over q, outside the square. It is the form `published`; `exact` is (4).
"""

from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from rstar.arrays import Array
from rstar.errors import InputError
from rstar.inference.trends import Penalty, smoothness
from rstar.models.base.algebra.parser import CONSTANT, Formula, Linear, Scope
from rstar.models.base.settings import MethodSettings
from rstar.schema import Section, Switchable


class Smoothed(Section):
    order: int = Field(ge=1, le=4)  # d
    smoothing: float = Field(ge=0, le=1e5)  # lambda, which is squared


class Restriction(Section):
    equation: str
    weight: float = Field(ge=0, le=1e5)  # gamma or psi, which are squared


class Objective(MethodSettings):
    form: Literal["published", "exact"] = "published"
    variables: Mapping[str, Smoothed] = Field(min_length=1, max_length=50)
    parameters: dict[str, Formula] = Field(default_factory=dict)
    cycle_restrictions: dict[str, Annotated[Restriction | None, Switchable]] = Field(
        default_factory=dict
    )
    trend_restrictions: dict[str, Annotated[Restriction | None, Switchable]] = Field(
        default_factory=dict
    )

    def scope(self) -> Scope:
        return Scope(self.variables, self.parameters)

    def univariate(self) -> list[Penalty]:
        variables = self.variables.values()
        return [
            smoothness(d, [v.smoothing * (v.order == d) for v in variables])
            for d in sorted({v.order for v in variables})
        ]

    def penalties(self) -> list[Penalty]:
        scope = self.scope()
        penalties = self.univariate()
        for kind, given in {
            "cycle": self.cycle_restrictions,
            "trend": self.trend_restrictions,
        }.items():
            active = {
                f"{kind}_restrictions.{name}": restriction
                for name, restriction in given.items()
                if restriction
            }
            if not active:
                continue
            rows = {
                where: scope.equation(restriction.equation, where)
                for where, restriction in active.items()
            }
            stencils, _ = self.stencils(scope, rows)
            stencils *= np.array([restriction.weight for restriction in active.values()])[
                :, None, None
            ]
            if self.form == "published":
                each_lag = np.eye(stencils.shape[1])[:, None, :, None]
                stencils = (each_lag * stencils).reshape(-1, *stencils.shape[1:])
            penalties.append(Penalty(stencils, on_trend=kind == "trend"))
        scope.check_spelling(self.parameters)
        return penalties

    def stencils(self, scope: Scope, rows: Mapping[str, Linear]) -> tuple[Array, int]:
        """Return the coefficients by row, quarter and variable, and the longest lag."""
        values = scope.tape.values()
        names = list(self.variables)
        shifts = [0, *(shift for row in rows.values() for _, shift in row)]
        stencils = np.zeros((len(rows), max(shifts) - min(shifts) + 1, len(names)))
        for stencil, (where, row) in zip(stencils, rows.items(), strict=True):
            if CONSTANT in row and values[row[CONSTANT]] != 0:
                raise InputError(f"In {where}: every term must hold a variable; drop the constant.")
            for (name, shift), slot in row.items():
                if not abs(values[slot]) < 1e8:
                    raise InputError(
                        f"In {where}: the coefficient of '{name}' is {values[slot]:g} at these "
                        "parameters. Is something divided by zero?"
                    )
                if name:
                    stencil[shift - min(shifts), names.index(name)] = values[slot]
        return stencils, -min(shifts)
