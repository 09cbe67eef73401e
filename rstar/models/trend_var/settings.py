"""The series and priors of the VAR with common trends. Their values are in the model files."""

from collections.abc import Collection, Mapping
from typing import Literal, Self

from pydantic import Field, model_validator

from rstar.errors import nearest
from rstar.models.base.linear import Column
from rstar.models.base.settings import MethodSettings
from rstar.schema import Section

Specification = Literal["baseline", "spreads"]

_YIELD = {"inflation": 1, "real": 1, "term": 1}
# Each series' trend as a sum of the common trends, in the authors' order. `real` is their r in the
# baseline, and their m where there are spreads.
LOADINGS: Mapping[Specification, Mapping[str, Mapping[str, int]]] = {
    "baseline": {
        "inflation": {"inflation": 1},
        "inflation_exp": {"inflation": 1},
        "bill": {"inflation": 1, "real": 1},
        "bill_exp": {"inflation": 1, "real": 1},
        "long": _YIELD,
    },
    "spreads": {
        "inflation": {"inflation": 1},
        "inflation_exp": {"inflation": 1},
        "bill": {"inflation": 1, "real": 1, "liquidity": -1, "safety": -1},
        "bill_exp": {"inflation": 1, "real": 1, "liquidity": -1, "safety": -1},
        "long": {**_YIELD, "liquidity": -1, "safety": -1},
        "aaa": {**_YIELD, "safety": -1},
        "baa": _YIELD,
    },
}
TRENDS = ("inflation", "real", "term", "liquidity", "safety")
# What is reported, where the model has any of its trends.
QUANTITIES = {
    "rstar": {"real": 1, "liquidity": -1, "safety": -1},
    "pistar": {"inflation": 1},
    "term_premium": {"term": 1},
    "convenience_yield": {"liquidity": 1, "safety": 1},
}
SURVEYS = ("inflation_exp", "bill_exp")
FEWEST_KEPT = 100  # sweeps


def trends_of(rows: Collection[Mapping[str, int]]) -> list[str]:
    """Return the trends that these rows of `LOADINGS` have, in the authors' order."""
    return [trend for trend in TRENDS if any(trend in row for row in rows)]


class Trend(Section):
    century_variance: float = Field(ge=1e-4, le=1e4)  # the prior mode of its change in 400 quarters
    initial_mean: float = Field(ge=-1e3, le=1e3)


class Sampler(Section):
    kept: int = Field(ge=FEWEST_KEPT, le=1_000_000)
    discarded: int = Field(ge=0, le=1_000_000)
    warm_start: int = Field(ge=0, le=1_000_000)
    second_mode: float = Field(ge=-1, le=1)
    smoothed_draws: int = Field(ge=FEWEST_KEPT, le=5000)


class Settings(MethodSettings):
    specification: Specification
    trends: dict[str, Trend]
    trend_freedom: float = Field(ge=10, le=1e6)
    cycle_variances: dict[str, float]
    tightness: float = Field(ge=1e-3, le=100)
    sampler: Sampler

    @property
    def is_seeded(self) -> bool:
        return True

    def with_draws(self, draws: int) -> Self:
        sampler = self.sampler.model_copy(update={"kept": max(draws, FEWEST_KEPT)})
        return self.model_copy(update={"sampler": sampler})

    @model_validator(mode="after")
    def _fits_the_specification(self) -> Self:
        loadings = LOADINGS[self.specification]
        needs = {
            "trends": trends_of(loadings.values()),
            "cycle_variances": list(loadings),
        }
        for key, names in needs.items():
            given = getattr(self, key)
            if unknown := [name for name in given if name not in names]:
                hint = nearest(unknown[0], names).rstrip(".")
                raise ValueError(f"{key}: `{self.specification}` has no '{unknown[0]}'. {hint}")
            if absent := [name for name in names if name not in given]:
                raise ValueError(f"{key}: {', '.join(absent)} must be given")
        if not all(1e-4 <= value <= 1e4 for value in self.cycle_variances.values()):
            raise ValueError("cycle_variances: each must be from 0.0001 to 10,000")
        return self


def columns(settings: Settings) -> dict[str, Column]:
    """Return the series. The surveys may be absent, and in the baseline the long yield too."""
    optional = (*SURVEYS, "long") if settings.specification == "baseline" else SURVEYS
    return {
        name: Column(
            "inflation" if name.startswith("inflation") else "rate",
            optional=name in optional,
            sparse=True,
            preferred="pce_inflation" if name == "inflation" else None,
        )
        for name in LOADINGS[settings.specification]
    }
