"""The priors and constants of `hlw-bayes`. Their values are in `configs/models/hlw-bayes.yaml`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rstar.errors import nearest
from rstar.inference.priors import Prior
from rstar.models.base.linear import Column
from rstar.models.base.regressors import WithRegressors
from rstar.schema import Section, Span, Switchable, ValueSection

PARAMETERS = (
    "a_sum", "a_y2", "a_r", "b_pi", "b_y", "rho", "d_y", "d_pi", "sigma_ygap", "sigma_ystar",
    "sigma_pi", "sigma_r", "sigma_g", "sigma_z", "rho_m", "sd_m",
)  # fmt: skip
STANDARD_DEVIATIONS = ("sigma", "sd_")  # the prefixes of their names

COLUMNS = {
    "gdp.log": Column("log", lags=1, ragged=True),
    "inflation": Column("inflation", lags=4, ragged=True),
    "inflation.expectations": Column("inflation", lags=2, ragged=True),
    "interest": Column("rate", lags=2, ragged=True),
}
LAGS = 4  # unless a regressor needs more
FEWEST_SMOOTHED = 100  # draws behind a series or a band
MOST_SMOOTHED = 5000  # more would add memory and no precision


class Parameter(ValueSection):
    """A prior. A number alone is short for {value: ...}, which is a constant."""

    value: float | None = None
    prior: Literal["normal", "gamma", "negative_gamma", "beta"] | None = None
    mean: float = Field(default=0.0, ge=-1e6, le=1e6)
    sd: float = Field(default=0.0, ge=0, le=1e6)
    unit: Literal["s_y", "s_pi", "s_r"] | None = None  # of the mean and the sd
    lower: float | None = None
    upper: float | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.value is None) == (self.prior is None):
            raise ValueError("give either a number, or a 'prior' with its 'mean' and 'sd'")
        if self.prior is None:
            if self.mean or self.sd:
                raise ValueError("name a 'prior' to have it estimated")
            return self
        if self.prior == "beta" and self.unit:
            raise ValueError("a beta prior lies between 0 and 1, so it can have no 'unit'")
        if self.sd < 1e-8 or not Prior(self.prior, self.mean, self.sd).exists(margin=1e-8):
            raise ValueError(f"no {self.prior} distribution has this mean and sd")
        return self


class InitialState(Section):
    quarters: int = Field(ge=1)
    gap_sd: float = Field(ge=0, le=1e3)
    gap_correlation: float = Field(ge=-1, le=1)
    g_sd: float = Field(ge=0, le=1e3)
    rstar_sd: float = Field(ge=0, le=1e3)


class HighInflation(Section):
    level: float
    rows_left: int = Field(gt=LAGS)


class Sampler(Section):
    noise: float = Field(gt=0)
    effective_draws: int = Field(ge=0)
    max_draws: int = Field(ge=1000, le=1_000_000)
    smoothed_draws: int = Field(ge=FEWEST_SMOOTHED, le=MOST_SMOOTHED)


class Settings(WithRegressors):
    parameters: dict[str, Parameter]
    smallest_scale: float = Field(gt=0, le=100)
    weight_window: int = Field(ge=1, le=1000)
    pandemic: Span
    growth_outlier: float = Field(gt=0)
    initial_state: InitialState
    high_inflation: Annotated[HighInflation | None, Switchable]
    sampler: Sampler

    @property
    def is_seeded(self) -> bool:
        return True

    @property
    def columns(self) -> dict[str, Column]:
        return self.with_regressors(COLUMNS)

    @property
    def names(self) -> list[str]:
        """The names of the model's parameters, and then those of the regressors' coefficients."""
        return [*PARAMETERS, *(term.name for term in self.terms)]

    @model_validator(mode="after")
    def _has_the_models_parameters(self) -> Self:
        if unknown := [name for name in self.parameters if name not in self.names]:
            hint = nearest(unknown[0], self.names).rstrip(".")
            raise ValueError(f"parameters: there is no '{unknown[0]}'. {hint}")
        if absent := [name for name in PARAMETERS if name not in self.parameters]:
            raise ValueError(f"parameters: {', '.join(absent)} must be given")
        if self.pandemic and self.pandemic[0] > self.pandemic[1]:
            raise ValueError("pandemic: write [first quarter, last quarter]")
        return self
