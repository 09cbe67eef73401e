"""What a user may impose: values or bounds on parameters, and values on states.

A value for a state is a dummy observation: one more row of the measurement equation,

    value = quantity_t + error          Var error = sd^2

which is missing in every other quarter. It moves the states, and leaves the likelihood alone.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from rstar.arrays import Array
from rstar.errors import InputError, nearest
from rstar.models.settings import MethodSettings
from rstar.schema import Quarter, Section
from rstar.statespace.kalman import StateSpace


class Belief(Section):
    """A number alone holds exactly."""

    value: float = Field(gt=-1e6, lt=1e6)
    sd: float = Field(default=0.0, ge=0, le=1e12)

    @model_validator(mode="before")
    @classmethod
    def _short(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {"value": given}


Judgement = Mapping[str, Mapping[str, Belief]]  # by quantity and quarter


class Judged(MethodSettings):
    """The settings of every state-space model."""

    judgement: dict[str, dict[Quarter, Belief]] = Field(default_factory=dict)


class Restricted(Judged):
    """And of every one that is estimated. A bound of null leaves the model's own."""

    fix: dict[str, float] = Field(default_factory=dict)
    bounds: dict[str, tuple[float | None, float | None]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        for name, (low, high) in self.bounds.items():
            if low is not None and high is not None and low >= high:
                raise ValueError(f"bounds.{name}: write [lower, upper], or use `fix`")
            if name in self.fix:
                raise ValueError(f"'{name}' is under both `fix` and `bounds`")
        return self

    def limits(self, name: str, lower: float, upper: float) -> tuple[float, float]:
        """From the model's own."""
        if name in self.fix:
            return self.fix[name], self.fix[name]
        low, high = self.bounds.get(name, (None, None))
        found = lower if low is None else low, upper if high is None else high
        if found[0] > found[1]:
            raise InputError(f"bounds.{name} leaves no room: it would run {found}. Give both ends.")
        return found

    def check_names(self, known: Collection[str]) -> None:
        for name, limits in {**self.bounds, **{k: [v] for k, v in self.fix.items()}}.items():
            key = "fix" if name in self.fix else "bounds"
            if name not in known:
                raise InputError(f"{key}: there is no parameter '{name}'. {nearest(name, known)}")
            if name.startswith(("sigma", "lambda_", "kappa_2")) and any(
                (limit or 0) < 0 for limit in limits
            ):
                raise InputError(f"{key}: {name} cannot be negative.")


def dummies(
    judgement: Judgement, names: list[str], quarters: pd.PeriodIndex
) -> tuple[list[int], Array, Array]:
    """Which of the names are judged, and by quarter their values and variances."""
    for name in judgement.keys() - {*names}:
        raise InputError(f"judgement: this model has no state '{name}'. {nearest(name, names)}")
    values, variances = np.full((2, len(quarters), len(judgement)), np.nan)
    for j, beliefs in enumerate(judgement.values()):
        for quarter, belief in beliefs.items():
            then = quarters == pd.Period(quarter, "Q")
            values[then, j], variances[then, j] = belief.value, belief.sd**2
    return [names.index(name) for name in judgement], values, np.nan_to_num(variances)


def impose(
    judgement: Judgement,
    model: StateSpace,
    Y: Array,
    first: pd.Period,
    readout: tuple[list[str], Array, Array],
) -> tuple[StateSpace, Array]:
    """The model and data with the dummies. The readout is the quantities' names, and W and the
    levels in quantity = W x + level. Any of them may be a batch."""
    if not judgement:
        return model, Y
    (names, W, levels), (T, m) = readout, Y.shape[-2:]
    rows, values, variances = dummies(judgement, names, pd.period_range(first, periods=T))
    every = np.zeros((T, 1))
    Z = _join(np.swapaxes(model.Z, -1, -2), np.swapaxes(W[..., rows, :], -1, -2))
    d = _join(every + (np.zeros(m) if model.d is None else model.d), every + levels[..., rows])
    judged = replace(model, Z=np.swapaxes(Z, -1, -2), R=_join(every + model.R, variances), d=d)
    return judged, _join(Y, values)


def _join(left: Array, right: Array) -> Array:
    shape = np.broadcast_shapes(left.shape[:-1], right.shape[:-1])
    return np.concatenate([np.broadcast_to(a, (*shape, a.shape[-1])) for a in (left, right)], -1)


def notes(settings: Section, series: pd.DataFrame) -> Iterator[str]:
    if isinstance(settings, Restricted) and settings.fix:
        yield f"Fixed: {', '.join(f'{name} = {x:g}' for name, x in settings.fix.items())}."
    for name, quarter, belief in _beliefs(settings):
        if quarter in series.index:
            firmness = f"with s.d. {belief.sd:g}" if belief.sd else "exactly"
            yield f"Judgement: {name} is {belief.value:g} in {quarter}, {firmness}."


def warnings(settings: Section, series: pd.DataFrame) -> Iterator[str]:
    for name, quarter, belief in _beliefs(settings):
        if quarter not in series.index:
            yield f"The judgement on {name} in {quarter} is outside the sample, and is not used."
        elif not belief.sd and abs(series[f"{name}_two_sided"][quarter] - belief.value) > 1e-4:
            yield (
                f"The judgement on {name} in {quarter} cannot hold: the data, the model or "
                "another judgement already fix that value."
            )


def _beliefs(settings: Section) -> Iterator[tuple[str, pd.Period, Belief]]:
    for name, beliefs in (settings.judgement if isinstance(settings, Judged) else {}).items():
        yield from ((name, pd.Period(quarter, "Q"), one) for quarter, one in beliefs.items())
