"""The settings of the HLW family. Each variant's values are in `configs/models/`."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal

from pydantic import Field, field_validator

from rstar.models.base.judgement import bounds_at
from rstar.models.base.linear import Column
from rstar.models.base.regressors import WithRegressors
from rstar.models.base.settings import ABSENT, CompetingKey, Key, value_at
from rstar.schema import Quarter, Span


class Settings(WithRegressors):
    timing: Literal[2017, 2023]
    stage1_drift: Literal["detrended", "intercept"]
    stage1_maximum: Literal["authors", "highest", "flat", "steep"]
    phillips_curve: Literal["hlw", "lw"]
    estimate_c: bool
    covid_shock: bool
    variance_scales: dict[str, Span] = Field(default_factory=dict)
    trend_kinks: tuple[Quarter, ...] = ()
    a_r_max: float = Field(-0.0025, lt=0)
    b_y_min: float = 0.025
    lambda_g: float | None = Field(None, ge=0, le=10)
    lambda_z: float | None = Field(None, ge=0, le=10)
    stage2: Literal["authors", "corrected"] = "authors"
    extend_table: bool = False
    lambda_intervals: bool = False
    bands: Literal["authors", "corrected", "lambdas"] = "authors"

    FIXING_KEYS = ("lambda_g", "lambda_z")

    @classmethod
    def competing_keys(cls, values: Mapping[str, Any], key: Key) -> Iterator[CompetingKey]:
        """Also yield what would override a slope's limit, or keep a c that is not estimated."""
        yield from super().competing_keys(values, key)
        value = value_at(values, key)
        if key in (("a_r_max",), ("b_y_min",)) and isinstance(value, int | float):
            is_ceiling = key == ("a_r_max",)
            name = "a_r" if is_ceiling else "b_y"
            low, high = bounds_at(values, name)
            if (high if is_ceiling else low) not in (None, value):
                yield CompetingKey(("bounds", name), [low, None] if is_ceiling else [None, high])
            fixed = value_at(values, ("fix", name))
            if isinstance(fixed, int | float) and (fixed > value if is_ceiling else fixed < value):
                yield CompetingKey(("fix", name))
        elif key == ("estimate_c",) and value is False:
            keys = [("fix", "c"), ("bounds", "c")]
            yield from (
                CompetingKey(other) for other in keys if value_at(values, other) is not ABSENT
            )

    @property
    def free_sigma_g(self) -> bool:
        """Whether sigma_g is estimated by maximum likelihood, and not through lambda_g."""
        return self.stage2 == "corrected" and self.given("lambda_g") is None

    @field_validator("variance_scales")
    @classmethod
    def _spans_are_apart(cls, scales: dict[str, Span]) -> dict[str, Span]:
        for name in scales:
            if not re.fullmatch(r"kappa_\w+", name):
                raise ValueError(f"name a scale like kappa_2020, not '{name}'")
        end = ""
        for first, last in sorted(filter(None, scales.values())):
            if not end < first <= last:
                raise ValueError(f"[{first}, {last}] runs backwards or overlaps another span")
            end = last
        return scales


def columns(settings: Settings) -> dict[str, Column]:
    lw = settings.phillips_curve == "lw"
    needed = {
        "gdp.log": Column("log", lags=4),
        "inflation": Column("inflation", lags=8 if lw else 4),
        "inflation.expectations": Column("inflation", lags=2),
        "interest": Column("rate", lags=2),
    }
    if lw:
        needed["oil.price.inflation"] = Column("inflation", lags=1)
        needed["import.price.inflation"] = Column("inflation")
    if settings.covid_shock:
        needed["covid.ind"] = Column("stringency", lags=2)
    return settings.with_regressors(needed)
