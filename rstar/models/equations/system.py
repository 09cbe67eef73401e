"""From a model's text to its state-space form, for any values of the parameters.

Longer leads and lags become chains of helper variables, so that the solver sees only t - 1, t and
t + 1. Every coefficient is a slot on a tape, and one pass of the tape fills all the matrices.

An exogenous variable u is solved for like a shock. Its values are known, so they then become the
intercept c_t of the state. Before the sample it is assumed constant at its first value.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from rstar.arrays import Array
from rstar.compiled import compiled
from rstar.errors import InputError, nearest
from rstar.models.base.algebra import tape
from rstar.models.base.algebra.parser import CONSTANT, Linear, Scope, Term
from rstar.models.equations.settings import Settings
from rstar.statespace import solve
from rstar.statespace.kalman import LARGE_STATE, StateSpace
from rstar.statespace.solve import Indices
from rstar.statespace.solve_many import solve_many, stationary_starts

MAX_VARIABLES = 400  # with the helpers
BATCH = 64  # values of the parameters that are solved together, which bounds memory

_run = compiled(tape.run)


@dataclass(frozen=True)
class Solved:
    model: StateSpace
    diffuse: Array  # (n, k)
    impact: Array  # (n, shocks), of one standard deviation
    W: Array  # the reported quantities are W x + levels
    levels: Array
    # The effect of each exogenous variable, (n, exogenous): on impact, and in the long run.
    exogenous_impact: Array | None = None
    exogenous_level: Array | None = None

    def given(self, X: Array) -> StateSpace:
        """Return the model for a data set, or a batch, whose last columns are the exogenous."""
        if self.exogenous_impact is None or self.exogenous_level is None:
            return self.model
        assert self.model.c is not None
        u = X[..., -self.exogenous_impact.shape[1] :]
        return replace(
            self.model,
            c=self.model.c + u @ self.exogenous_impact.T,
            x0=self.model.x0 + u[..., 0, :] @ self.exogenous_level.T,
        )


class System:
    """A parsed model. With `whole` the state has every variable and shock; else it is minimal."""

    def __init__(self, settings: Settings, whole: bool) -> None:
        spec = self.spec = settings.composed()
        if len(spec.equations) != len(spec.variables):
            raise InputError(
                f"The model has {len(spec.equations)} equations for {len(spec.variables)} "
                "variables. It needs one for each."
            )
        if unknown := [name for name in spec.values if name not in spec.parameters]:
            raise InputError(
                f"values: there is no parameter {', '.join(map(repr, unknown))}. "
                f"{nearest(unknown[0], spec.parameters)}"
            )
        given = {name: spec.values.get(name, p.start) for name, p in spec.parameters.items()}
        self.exogenous = settings.exogenous
        self._inputs = [*spec.shocks, *self.exogenous]
        scope = self._scope = Scope([*spec.variables, *self._inputs], given)
        for name, text in spec.definitions.items():
            scope.define(name, str(text), f"definitions.{name}")
        equations = [
            scope.equation(text, f"equations.{key}") for key, text in spec.equations.items()
        ]
        self.observables = {name: one for name, one in settings.observables.items() if one}
        observed = [
            scope.expression(o.equals, f"observables.{k}") for k, o in self.observables.items()
        ]
        sizes = [scope.number(str(sd), f"shocks.{name}") for name, sd in spec.shocks.items()]
        sizes += [
            scope.number(str(o.error), f"observables.{k}") for k, o in self.observables.items()
        ]
        reported = [scope.expression(text, f"report.{k}") for k, text in settings.report.items()]
        for name in scope.carried:  # the list grows if one expectation contains the lag of another
            equations.append(scope.expectation(name, 0) | {(name, 0): scope.tape.number(-1.0)})
        scope.check_spelling(name for name, p in spec.parameters.items() if not p.prior)
        if unused := [
            v for v in spec.variables if all(v != n for row in equations for n, _ in row)
        ]:
            raise InputError(f"The variable '{unused[0]}' is in no equation.")
        if unused := [name for name in self.exogenous if name not in scope.used]:
            raise InputError(f"The exogenous variable '{unused[0]}' is in no equation.")

        self.names = [name for name, p in spec.parameters.items() if p.prior and name in scope.used]
        # The constants that are set under `values`. They are shown beside the estimated parameters.
        self.held = {
            name: value
            for name, value in spec.values.items()
            if name not in (*self.names, *settings.fix) and not spec.parameters[name].prior
        }
        self.start = np.array([given[name] for name in self.names], float)
        self._parameters = np.array([scope.names[name][CONSTANT] for name in self.names], np.intp)
        self._sizes = np.array(sizes, np.intp)

        self.variables: list[str] = [*spec.variables, *scope.carried]
        self._helpers: list[Linear] = []
        equations = [self._shorten(row, reach=1) for row in equations]
        outputs = [self._shorten(row, reach=0) for row in observed + reported * whole]
        self.shock_states = [self._carry(name, 0) for name in spec.shocks] if whole else []
        self._lay_out(equations + self._helpers, outputs, whole, settings.diffuse)
        self._steps, self._values = scope.tape.program()
        self._diffuse = np.array([self.states.index(name) for name in settings.diffuse], np.intp)
        if not settings.diffuse:
            self._diffuse = self._find_unit_roots()

    def solve(self, theta: Array) -> Solved:
        """Return the solution at theta, or raise `NoSolution` if no single one is stable."""
        F, impact, of_exogenous, c, O, errors = self._transition(theta)
        Q = impact @ impact.T
        m = len(self.observables)
        x0, P0, diffuse = self._start(F, Q, c)
        model = StateSpace(O[:m, :-1], errors[None] ** 2, F, Q, x0, P0, O[None, :m, -1], c[None])
        solved = Solved(model, diffuse, impact, O[m:, :-1], O[m:, -1])
        if not self.exogenous:
            return solved
        level = np.column_stack([self._start(F, Q, each)[0] for each in of_exogenous.T.copy()])
        return replace(solved, exogenous_impact=of_exogenous, exogenous_level=level)

    def _start(self, F: Array, Q: Array, c: Array) -> tuple[Array, Array, Array]:
        """Return the initial state's mean, its covariance and its diffuse directions."""
        if len(self._diffuse):
            return solve.diffuse_start(F, Q, c, self._diffuse)
        return *solve.stationary_start(F, Q, c), F[:, :0]

    @property
    def looks_ahead(self) -> bool:
        return bool(len(self._leading))

    @property
    def suits_batches(self) -> bool:
        """Whether `solve_many` applies: a small model with no unit root or exogenous variable."""
        return not (len(self._diffuse) or self.exogenous) and len(self.variables) <= LARGE_STATE

    def solve_many(self, thetas: Array) -> tuple[Solved, NDArray[np.bool_]]:
        """Return a batch of stationary models, and which were solved. `solve` decides the rest."""
        values = self._evaluate(thetas)
        solution = solve_many(values[:, self._compact_M], self._leading, self._lagged)
        O, sizes = values[:, self._O], values[:, None, self._sizes]
        shocks, m, n = len(self.spec.shocks), len(self.observables), len(self._kept)
        F = np.zeros((len(thetas), n, n))
        F[..., : len(self._lagged)] = solution.G[:, self._kept]
        impact = solution.H[:, self._kept] * sizes[..., :shocks]
        Q, c = impact @ impact.swapaxes(1, 2), solution.c[:, self._kept]
        x0, P0, is_stationary = stationary_starts(F, Q, c)
        R = sizes[..., shocks:] ** 2
        model = StateSpace(O[:, :m, :-1], R, F, Q, x0, P0, O[:, None, :m, -1], c[:, None])
        solved = Solved(model, np.zeros((n, 0)), impact, O[:, m:, :-1], O[:, m:, -1])
        is_finite = np.isfinite(O).all(axis=(1, 2)) & np.isfinite(sizes).all(axis=(1, 2))
        return solved, solution.is_solved & is_stationary & is_finite

    def shock_sizes(self, theta: Array) -> Array:
        return self._evaluate(theta)[self._sizes[: len(self.spec.shocks)]]

    def _evaluate(self, theta: Array) -> Array:
        """Return every slot of the tape, for one theta or for each row."""
        values = np.empty((*theta.shape[:-1], len(self._values)))
        values[...] = self._values
        values[..., self._parameters] = theta
        _run(self._steps, np.atleast_2d(values))
        return values

    def _transition(self, theta: Array) -> tuple[Array, ...]:
        """Return F, the impact of the shocks and of the exogenous, c, the outputs' rows, and the
        sizes of the measurement errors."""
        values = self._evaluate(theta)
        N = len(self.variables)
        k = len(self._lagged)
        M = values[self._M]
        O = values[self._O]
        sizes = values[self._sizes]
        if not np.isfinite(M.sum() + O.sum() + sizes.sum()):
            raise solve.NoSolution("A coefficient is not finite. Is something divided by zero?")
        blocks = M[:, :N], M[:, N : 2 * N], M[:, 2 * N : 2 * N + k], M[:, 2 * N + k :]
        solution = solve.solve(*blocks, self._lagged)
        shocks = len(self.spec.shocks)
        F = np.zeros((len(self._kept),) * 2)
        F[:, :k] = solution.G[self._kept]  # the lagged variables come first in the state
        H, c = solution.H[self._kept], solution.c[self._kept]
        return F, H[:, :shocks] * sizes[:shocks], H[:, shocks:], c, O, sizes[shocks:]

    def _shorten(self, row: Linear, reach: int) -> Linear:
        """Replace leads and lags beyond `reach` by helper variables.

        A shock is replaced too, unless it is in an equation and dated t.
        """
        short: Linear = {}
        for (name, shift), slot in row.items():
            term: Term = (name, shift)
            if name in self.spec.shocks and shift > 0:
                raise InputError(
                    f"The shock '{name}' has a lead, whose expectation is zero. Drop it."
                )
            if name in self.exogenous and shift > 0:
                raise InputError(
                    f"The exogenous variable '{name}' has a lead, which the model cannot forecast. "
                    "Add the later values as a column of their own."
                )
            if name and (abs(shift) > reach or (name in self._inputs and (shift or not reach))):
                step = int(np.sign(shift)) * reach
                term = (self._carry(name, shift - step), step)
            short[term] = slot
        return short

    def _carry(self, name: str, shift: int) -> str:
        """Return a variable whose value at t is that of `name` at t + shift."""
        if shift == 0 and name not in self._inputs:
            return name
        if (helper := f"{name}({shift:+})") not in self.variables:
            step = int(np.sign(shift))
            number = self._scope.tape.number
            source = (self._carry(name, shift - step), step) if shift else (name, 0)
            self.variables.append(helper)
            self._helpers.append({(helper, 0): number(1.0), source: number(-1.0)})
        return helper

    def _lay_out(
        self, equations: list[Linear], outputs: list[Linear], whole: bool, diffuse: Iterable[str]
    ) -> None:
        """Choose the state, and record the slots of [A B C D K] and of the outputs, [Z d]."""
        if len(self.variables) > MAX_VARIABLES:
            raise InputError(
                f"With its leads and lags the model is over {MAX_VARIABLES} variables."
            )
        if unknown := [name for name in diffuse if name not in self.spec.variables]:
            raise InputError(
                f"diffuse: there is no variable {', '.join(map(repr, unknown))}. "
                f"{nearest(unknown[0], self.spec.variables)}"
            )
        lagged = [v for v in self.variables if any((v, -1) in row for row in equations)]
        seen = {*diffuse, *(name for row in outputs for name, _ in row)}
        self.states = lagged + [
            v for v in self.variables if v not in lagged and (whole or v in seen)
        ]
        self._lagged, self._kept = (
            np.array([self.variables.index(v) for v in names], np.intp)
            for names in (lagged, self.states)
        )
        terms = [(v, shift) for shift in (1, 0) for v in self.variables] + [(v, -1) for v in lagged]
        self._M = self._slots(equations, [*terms, *((e, 0) for e in self._inputs), CONSTANT])
        N, zero = len(self.variables), self._scope.tape.number(0.0)
        self._leading = np.flatnonzero((self._M[:, :N] != zero).any(axis=0))
        self._compact_M = self._M[
            :, [*range(N, 2 * N), *self._leading, *range(2 * N, self._M.shape[1])]
        ]
        self._O = self._slots(outputs, [*((v, 0) for v in self.states), CONSTANT])

    def _slots(self, rows: list[Linear], terms: list[Term]) -> Indices:
        zero = self._scope.tape.number(0.0)
        return np.array([[row.get(term, zero) for term in terms] for row in rows], np.intp)

    def _find_unit_roots(self) -> Indices:
        """Return the states that best span the unit roots, preferring the model's own variables."""
        U1, _ = solve.unit_roots(self._transition(self.start)[0])
        if not U1.shape[1]:
            return np.zeros(0, np.intp)
        weights = [1.0 if name in self.spec.variables else 1e-3 for name in self.states]
        return np.asarray(scipy.linalg.qr(U1.T * weights, pivoting=True)[2][: U1.shape[1]], np.intp)
