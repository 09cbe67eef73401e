"""What tells the variants apart. Their values are in `configs/models/`."""

import re
from typing import Literal

from pydantic import Field, field_validator

from rstar.models.judgement import Restricted
from rstar.models.linear import Column
from rstar.schema import Quarter, Span


class Settings(Restricted):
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

    def given(self, ratio: str) -> float | None:
        """A lambda that replaces its stage."""
        return self.fix.get(ratio, getattr(self, ratio))

    @property
    def free_sigma_g(self) -> bool:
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
    return needed
