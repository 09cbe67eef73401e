"""A model file: variables, shocks, parameters, equations, observables and what to report."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from rstar.data.standard import STANDARD, Derivation
from rstar.errors import InputError, nearest
from rstar.inference.priors import Family, Prior
from rstar.models.base.algebra.parser import Formula
from rstar.models.base.judgement import Restricted
from rstar.models.base.linear import Column, Unit
from rstar.models.base.settings import CompetingKey, Key
from rstar.models.equations.competing_keys import competing_keys_in_model_file
from rstar.schema import Identifier, Quarter, Section, Switchable, ValueSection

MAX_DECLARED = 200  # variables in a model, or in one of its parts


def _prior_family(given: Any) -> Any:
    """Accept Dynare's names too, such as beta_pdf and inv_gamma1_pdf."""
    return re.sub(r"1?_pdf$", "", given.lower()) if isinstance(given, str) else given


def _split_names(given: Any) -> Any:
    """Accept names in one string too, as in Dynare's `var y pi r;`."""
    return re.findall(r"[^\s,;]+", given) if isinstance(given, str) else given


class Parameter(ValueSection):
    """A number or formula alone is short for {value: ...}, which is never estimated."""

    value: Formula | None = None  # by default the prior's mean
    prior: Annotated[Family | None, BeforeValidator(_prior_family)] = None
    mean: float | None = None
    sd: float | Literal["inf"] | None = None  # an inv_gamma prior may have no finite one
    lower: float | None = None
    upper: float | None = None

    @field_validator("sd", mode="before")
    @classmethod
    def _positive(cls, given: Any) -> float | str | None:
        if given is None:
            return None
        try:
            sd = float(given)
        except (TypeError, ValueError):
            sd = math.nan
        if not sd > 0:
            raise ValueError(f"it must be greater than 0, not {str(given)[:60]!r}")
        return "inf" if math.isinf(sd) else sd  # JSON has no such number

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.prior is None:
            if self.value is None or self.model_dump(exclude_none=True).keys() != {"value"}:
                raise ValueError("give a value alone, or name a 'prior' to have it estimated")
            return self
        needs = ("lower", "upper") if self.prior == "uniform" else ("mean", "sd")
        if any(getattr(self, key) is None for key in needs) or isinstance(self.value, str):
            raise ValueError(
                f"a {self.prior} prior needs '{needs[0]}' and '{needs[1]}', and no formula"
            )
        if self.sd == "inf" and self.prior != "inv_gamma":
            raise ValueError("only an inv_gamma prior can have `sd: inf`; give this one a number")
        prior = self.distribution
        low, high = prior.support
        if self.prior != "uniform" and not prior.exists():
            raise ValueError(f"no {self.prior} distribution has this mean and sd")
        if not low < high or not low <= float(self.start) <= high:
            raise ValueError(f"its value, {self.start}, must lie between {low} and {high}")
        return self

    @property
    def distribution(self) -> Prior:
        assert self.prior is not None
        low = -math.inf if self.lower is None else self.lower
        high = math.inf if self.upper is None else self.upper
        if self.mean is None or self.sd is None:
            return Prior(self.prior, (low + high) / 2, (high - low) / math.sqrt(12), low, high)
        return Prior(self.prior, self.mean, float(self.sd), low, high)

    @property
    def start(self) -> float | str:
        return self.distribution.mean if self.value is None else self.value


class Observable(Section):
    """A column of the data, named by its key. A formula alone is short for {equals: ...}."""

    equals: str
    error: Formula = 0.0  # the standard deviation of its measurement error
    series: str | None = None  # the standard series that the column is made from
    # With `log` the column is a level, and the model sees 100 x its log. With the others the column
    # already holds 100 x the log, its change at an annual rate, or its change over four quarters.
    transform: Literal["none", "log", "logged", "growth", "growth_4q"] = "none"
    optional: bool = False  # it may have missing values
    value: float | None = None  # not a column, but this number in every quarter

    @model_validator(mode="before")
    @classmethod
    def _expand_shorthand(cls, given: Any) -> Any:
        return {"equals": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _series_is_standard(self) -> Self:
        if self.series is None and self.transform.startswith("growth"):
            raise ValueError(f"name the `series` whose {self.transform} it is")
        if self.series is not None and self.series not in STANDARD:
            hint = nearest(self.series, STANDARD).rstrip(".")
            raise ValueError(f"there is no standard series '{self.series}'. {hint}")
        return self

    @property
    def column(self) -> Column:
        units: dict[str, Unit] = {"log": "level", "logged": "logged"}
        derivation = None
        if self.series:
            derivation = Derivation(
                self.series, "none" if self.transform == "log" else self.transform
            )
        return Column(units.get(self.transform, "other"), 0, self.optional, derivation=derivation)


def _number_equations(given: Any) -> Any:
    return {str(n): text for n, text in enumerate(given, 1)} if isinstance(given, list) else given


class Part(Section):
    variables: Annotated[tuple[str, ...], BeforeValidator(_split_names)] = Field(
        default=(), max_length=MAX_DECLARED
    )
    shocks: dict[Identifier, Formula] = Field(default_factory=dict)  # standard deviations
    parameters: dict[str, Parameter] = Field(default_factory=dict)
    values: dict[str, float] = Field(default_factory=dict)  # replace the parameters' own
    definitions: dict[str, Formula] = Field(default_factory=dict)  # shorthand, written out in full
    equations: Annotated[dict[str, str], BeforeValidator(_number_equations)] = Field(
        default_factory=dict
    )


class Published(Section):
    """The data that the published figures under `rules` are for."""

    economies: tuple[str, ...]
    sample: tuple[Quarter, Quarter]


class Settings(Part, Restricted):
    # Columns of the data that the equations use, and that the model does not explain.
    exogenous: Annotated[tuple[str, ...], BeforeValidator(_split_names)] = Field(
        default=(), max_length=MAX_DECLARED
    )
    observables: dict[str, Annotated[Observable | None, Switchable]]
    report: dict[Identifier, str] = Field(min_length=1)
    diffuse: tuple[str, ...] = ()  # by default they are found from the unit roots
    presample: int = Field(default=0, ge=0)  # quarters left out of the likelihood
    horizon: Literal["long-run", "short-run"] = "long-run"  # of its r*

    parts: dict[str, Part] = Field(default_factory=dict)
    rule: str | None = None  # the parts to add, joined by _
    rules: dict[str, dict[str, float | None]] = Field(default_factory=dict)  # for `rstar rules`
    published_for: Published | None = None
    values_from: str | None = None  # the source of the values, which a fixed run prints
    references: tuple[str, ...] = ()  # the papers to cite

    estimation: Literal["fixed", "mode", "mcmc"] = "fixed"
    prior_weight: float = Field(default=1.0, gt=0)
    starts: int = Field(default=6, ge=1, le=1000)  # of the search for the mode
    chains: int = Field(default=4, ge=2, le=100)
    iterations: int = Field(default=20_000, ge=400, le=10**8)  # of each chain, after its warm-up

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name in self.rule.split("_") if self.rule else ():
            if name not in self.parts:
                listed = [rule for panel in self.rules.values() for rule in panel]
                hint = nearest(str(self.rule), listed or self.parts).rstrip(".")
                raise ValueError(f"there is no rule '{self.rule}'. {hint}")
        if both := [name for name in self.exogenous if self.observables.get(name)]:
            raise ValueError(f"'{both[0]}' cannot be both exogenous and an observable")
        if not columns(self).keys() - self.exogenous:
            raise ValueError("at least one observable must be a column of the data")
        return self

    @classmethod
    def required_keys(cls, given: Mapping[str, Any]) -> set[str]:
        """Return the required keys. A file without equations needs all that define the model."""
        keys = {*super().required_keys(given), *Part.model_fields} - {"values"}
        keys |= {"parts", "published_for"}  # a later layer may name a rule
        if "equations" not in given:
            keys |= {"rule", "rules", "values_from", "references"}
            keys |= {"diffuse", "exogenous", "horizon", "presample", "prior_weight"}
        return keys

    @classmethod
    def competing_keys(cls, values: Mapping[str, Any], key: Key) -> Iterator[CompetingKey]:
        yield from super().competing_keys(values, key)
        yield from competing_keys_in_model_file(values, key)

    @property
    def is_seeded(self) -> bool:
        return self.estimation != "fixed"

    def essentials(self) -> dict[str, Any]:
        """Return the model as it is run, so that two ways of writing it count as the same.

        Parts that the rule does not use are left out. So is the series that each observable is made
        from, because the hash of the data already shows any difference there.
        """
        model = self.composed().model_dump(mode="json", exclude_defaults=True)
        for name, value in model.pop("values", {}).items():
            model.setdefault("parameters", {}).setdefault(name, {})["value"] = value
        unused = {"parts", "rules", "published_for", "values_from", "references"}
        rest = self.model_dump(
            mode="json", exclude_defaults=True, exclude={*Part.model_fields, *unused}
        )
        for observable in filter(None, rest["observables"].values()):
            observable.pop("series", None)
            if observable.get("transform", "").startswith("growth"):
                del observable["transform"]
        return model | rest

    def composed(self) -> Part:
        """Return the model under the rule's parts in order, then `values`, then `fix`."""
        layers = [self, *(self.parts[name] for name in (self.rule.split("_") if self.rule else ()))]
        merged: dict[str, Any] = {
            key: {k: v for layer in layers for k, v in getattr(layer, key).items()}
            for key in ("shocks", "parameters", "values", "definitions", "equations")
        }
        merged["values"] |= self.values
        self._restrict(merged["parameters"], merged["values"])
        variables = dict.fromkeys(name for layer in layers for name in layer.variables)
        return Part.model_construct(variables=tuple(variables), **merged)

    def _restrict(self, parameters: dict[str, Parameter], values: dict[str, float]) -> None:
        """Apply `fix` and `bounds` to the parameters and their values, in place."""
        self.check_names(parameters, non_negative=("sigma",))
        for name, value in self.fix.items():
            parameters[name] = Parameter(value=value)
            values[name] = value
        for name in self.bounds:
            old = parameters[name]
            if old.prior is None:
                raise InputError(f"bounds: '{name}' has no prior, so it is not estimated.")
            low, high = self.limits(name, *old.distribution.support)
            start = float(values.get(name, old.start))
            margin = min((high - low) / 10, old.distribution.spread / 10)  # a start lies inside
            values[name] = (
                start if low < start < high else min(max(start, low + margin), high - margin)
            )
            parameters[name] = old.model_copy(update={"lower": low, "upper": high})


def columns(settings: Settings) -> dict[str, Column]:
    """Return the observables that are read from the data, and then the exogenous variables."""
    observables = {
        name: observable.column
        for name, observable in settings.observables.items()
        if observable and observable.value is None
    }
    return observables | dict.fromkeys(settings.exogenous, Column("other"))
