"""What a user may impose: values or bounds on parameters, and values on states.

A value for a state is a dummy observation: one more row of the measurement equation,

    value = quantity_t + error          Var error = sd^2

which is missing in every other quarter. It moves the states, and leaves the likelihood alone.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from rstar.arrays import Array
from rstar.errors import InputError, nearest
from rstar.findings import Finding
from rstar.models.base.settings import ABSENT, CompetingKey, Key, MethodSettings, value_at
from rstar.schema import Quarter, Section, ValueSection
from rstar.statespace.kalman import StateSpace

_PARTS = {"rstar": {"g", "z"}, "gap": {"ystar"}}  # with the data, these fix the quantity
_NO_ERROR = 0.005  # a standard error that rounds to zero


class Belief(ValueSection):
    """A quantity's value in one quarter. A plain number means an exact value, with sd = 0."""

    value: float = Field(gt=-1e6, lt=1e6)
    sd: float = Field(default=0.0, ge=0, le=1e12)


Judgement = Mapping[str, Mapping[str, Belief]]  # by quantity and quarter


class Judged(MethodSettings):
    """The settings of every state-space model."""

    judgement: dict[str, dict[Quarter, Belief]] = Field(default_factory=dict)


class Restricted(Judged):
    """The settings of every estimated model. A bound of null leaves the model's own."""

    fix: dict[str, float] = Field(default_factory=dict)
    bounds: dict[str, tuple[float | None, float | None]] = Field(default_factory=dict)

    # Keys that are named after a parameter: a number fixes the parameter, and null frees it.
    FIXING_KEYS: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def competing_keys(cls, values: Mapping[str, Any], key: Key) -> Iterator[CompetingKey]:
        match key:
            case ("fix", name) if value_at(values, ("bounds", name)) is not ABSENT:
                yield CompetingKey(("bounds", name))
            case ("bounds", name):
                if value_at(values, ("fix", name)) is not ABSENT:
                    yield CompetingKey(("fix", name))
                if name in cls.FIXING_KEYS and values.get(name) is not None:
                    yield CompetingKey((name,), None)
            case (name,) if name in cls.FIXING_KEYS:
                if value_at(values, ("fix", name)) not in (ABSENT, values[name]):
                    yield CompetingKey(("fix", name))

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        for name, (low, high) in self.bounds.items():
            if low is not None and high is not None and low >= high:
                raise ValueError(f"bounds.{name}: write [lower, upper], or use `fix`")
            if name in self.fix:
                raise ValueError(f"'{name}' is under both `fix` and `bounds`")
        return self

    def given(self, name: str) -> float | None:
        """Return the user's value for a parameter, under `fix` or under a key of its own."""
        return self.fix.get(name, getattr(self, name) if name in self.FIXING_KEYS else None)

    def limits(self, name: str, lower: float, upper: float) -> tuple[float, float]:
        """Return a parameter's bounds: the model's, replaced by `bounds` or pinned by `fix`."""
        if name in self.fix:
            return self.fix[name], self.fix[name]
        low, high = self.bounds.get(name, (None, None))
        limits = lower if low is None else low, upper if high is None else high
        if limits[0] > limits[1]:
            raise InputError(
                f"bounds.{name} leaves no room: it would run {limits}. Give both ends."
            )
        return limits

    def check_names(self, known: Collection[str], non_negative: tuple[str, ...]) -> None:
        """Refuse an unknown parameter, and a negative one whose name has one of these prefixes."""
        for name in [*self.fix, *self.bounds]:
            key = "fix" if name in self.fix else "bounds"
            if name not in known:
                raise InputError(f"{key}: there is no parameter '{name}'. {nearest(name, known)}")
            given = [self.fix[name]] if name in self.fix else self.bounds[name]
            if name.startswith(non_negative) and any((value or 0) < 0 for value in given):
                raise InputError(f"{key}: {name} cannot be negative.")


def bounds_at(values: Mapping[str, Any], name: str) -> tuple[float | None, float | None]:
    """Return a parameter's `bounds` from unchecked values, with None for a missing end."""
    match value_at(values, ("bounds", name)):
        case [int() | float() | None as low, int() | float() | None as high]:
            return low, high
    return None, None


@dataclass(frozen=True)
class DummyObservations:
    quantities: list[int]  # the positions of the judged quantities among the model's
    values: Array  # (T, judged), missing in the quarters without a judgement
    variances: Array  # (T, judged)


def dummy_observations(
    judgement: Judgement, names: list[str], quarters: pd.PeriodIndex
) -> DummyObservations:
    """Return the judgement as observations of the quantities in `names`."""
    if unknown := [name for name in judgement if name not in names]:
        raise InputError(
            f"judgement: this model has no state {', '.join(map(repr, unknown))}. "
            f"{nearest(unknown[0], names)}"
        )
    values = np.full((len(quarters), len(judgement)), np.nan)
    variances = np.zeros_like(values)
    for j, beliefs in enumerate(judgement.values()):
        for quarter, belief in beliefs.items():
            is_quarter = quarters == pd.Period(quarter, "Q")
            values[is_quarter, j] = belief.value
            variances[is_quarter, j] = belief.sd**2
    return DummyObservations([names.index(name) for name in judgement], values, variances)


def impose(
    judgement: Judgement,
    model: StateSpace,
    Y: Array,
    first: pd.Period,
    readout: tuple[list[str], Array, Array],
) -> tuple[StateSpace, Array]:
    """Return the model and its data with the dummy observations added.

    The readout is the quantities' names, and W and the levels in quantity = W x + level. Any of the
    arrays may be a batch.
    """
    if not judgement:
        return model, Y
    names, W, levels = readout
    T, m = Y.shape[-2:]
    dummies = dummy_observations(judgement, names, pd.period_range(first, periods=T))
    rows = dummies.quantities
    by_quarter = np.zeros((T, 1))  # adding it gives a constant array an axis of time
    Z = _join(np.swapaxes(model.Z, -1, -2), np.swapaxes(W[..., rows, :], -1, -2))
    own_d = np.zeros(m) if model.d is None else model.d
    d = _join(by_quarter + own_d, by_quarter + levels[..., rows])
    R = _join(by_quarter + model.R, dummies.variances)
    return replace(model, Z=np.swapaxes(Z, -1, -2), R=R, d=d), _join(Y, dummies.values)


def _join(left: Array, right: Array) -> Array:
    """Put two arrays side by side along their last axis, broadcasting the others."""
    shape = np.broadcast_shapes(left.shape[:-1], right.shape[:-1])
    return np.concatenate([np.broadcast_to(a, (*shape, a.shape[-1])) for a in (left, right)], -1)


def notes(settings: Section, series: pd.DataFrame) -> Iterator[str]:
    """Yield a sentence on the fixed parameters, and one on each judgement that was used."""
    if isinstance(settings, Restricted) and settings.fix:
        yield f"Fixed: {', '.join(f'{name} = {x:g}' for name, x in settings.fix.items())}."
    for name, quarter, belief in _beliefs(settings):
        if quarter in series.index:
            firmness = f"with s.d. {belief.sd:g}" if belief.sd else "exactly"
            yield f"Judgement: {name} is {belief.value:g} in {quarter}, {firmness}."


def findings(settings: Section, series: pd.DataFrame) -> Iterator[Finding]:
    """Yield a finding on each judgement that lies outside the sample or does not hold."""
    for name, quarter, belief in _beliefs(settings):
        if quarter not in series.index:
            yield Finding(
                "judgement-unused",
                f"The judgement on {name} in {quarter} is outside the sample, and is not used.",
                f"Give it a quarter from {series.index[0]} to {series.index[-1]}, or remove it.",
                subject=f"{name} {quarter}",
            )
        elif not belief.sd and abs(series[f"{name}_two_sided"][quarter] - belief.value) > 1e-4:
            yield Finding(
                "judgement-cannot-hold",
                f"The judgement on {name} in {quarter} cannot hold: the data, the model or "
                "another judgement already fix that value.",
                "Remove it, or the judgement that it contradicts.",
                subject=f"{name} {quarter}",
            )


def up_to(settings: MethodSettings, last: pd.Period) -> MethodSettings:
    """Return the settings without any judgement on later quarters."""
    if not isinstance(settings, Judged):
        return settings
    kept = {
        name: earlier
        for name, beliefs in settings.judgement.items()
        if (
            earlier := {
                quarter: belief for quarter, belief in beliefs.items() if quarter <= str(last)
            }
        )
    }
    return settings.model_copy(update={"judgement": kept})


def is_used(settings: Section, series: pd.DataFrame) -> bool:
    return any(quarter in series.index for _, quarter, _ in _beliefs(settings))


def imposes(settings: Section, series: pd.DataFrame, quantity: str) -> bool:
    """Return whether judgement sets a quantity's last value, directly or through its parts."""
    judged = {name for name, quarter, _ in _beliefs(settings) if quarter == series.index[-1]}
    error = series.iloc[-1].get(f"se_{quantity}", np.inf)
    return (
        quantity in judged
        or _PARTS.get(quantity, {quantity}) <= judged
        or bool(judged and error < _NO_ERROR)
    )


def _beliefs(settings: Section) -> Iterator[tuple[str, pd.Period, Belief]]:
    for name, beliefs in (settings.judgement if isinstance(settings, Judged) else {}).items():
        yield from ((name, pd.Period(quarter, "Q"), belief) for quarter, belief in beliefs.items())
