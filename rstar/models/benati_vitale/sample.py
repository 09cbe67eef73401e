"""The settings, and the data in the paper's terms: percent per quarter."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from rstar.arrays import Array
from rstar.inference import autoregression as ar
from rstar.inference.breaks import hac_covariance
from rstar.inference.priors import Family, Prior
from rstar.inference.trends import hp_trend
from rstar.models.base.judgement import Judgement, Restricted
from rstar.models.base.linear import Column, observe
from rstar.schema import Section, Span, Switchable

FAMILIES: dict[str, Family] = {
    "rho": "beta",
    "d_y": "gamma",
    "d_pi": "normal",
    "sigma_r": "gamma",
    "sigma_rstar": "gamma",
}


class Moments(Section):
    mean: float
    sd: float = Field(gt=0)


class Anchor(Section):
    """What the equation for the real rate takes as given. Sizes are in percent a year."""

    rho_m: float = Field(ge=0, lt=1)  # the slow policy regime's persistence
    sd_m: float = Field(ge=0, le=100)  # and its stationary standard deviation
    noise: float = Field(gt=0, le=100)  # in the rate, on top of e_r
    smallest_scale: float = Field(gt=0, le=100)
    # The priors. That of sigma_r is in units of its regime's typical change in the short rate.
    rho: Moments
    d_y: Moments
    d_pi: Moments
    sigma_r: Moments
    sigma_rstar: Moments

    def prior(self, name: str, unit: float = 1.0) -> Prior:
        moments = getattr(self, name)
        return Prior(FAMILIES[name], unit * moments.mean, unit * moments.sd)

    @model_validator(mode="after")
    def _priors_have_modes(self) -> Self:
        for name, family in FAMILIES.items():
            if not self.prior(name).exists() or self.prior(name).pole is not None:
                raise ValueError(f"no {family} prior with a mode has the mean and sd of '{name}'")
        return self


class Settings(Restricted):
    lags: int = Field(ge=1, le=8)  # J, of inflation in the Phillips curve
    pandemic: Span
    break_level: float = Field(ge=0, lt=1)
    runs: int = Field(ge=20, le=100_000)
    grid_points: int = Field(ge=3, le=1000)
    hac: bool
    annealing_evaluations: int = Field(ge=0, le=10**7)
    # A number here replaces that median-unbiased estimate. The sigmas are fractions per quarter.
    lambda_pi: float | None = Field(default=None, ge=0, le=1)
    sigma_delta: float | None = Field(default=None, ge=0, le=0.1)
    sigma_rstar: float | None = Field(default=None, ge=0, le=0.1)
    anchor: Annotated[Anchor | None, Switchable] = None  # adds the equation for the real rate

    FIXING_KEYS = ("lambda_pi", "sigma_delta", "sigma_rstar")

    @property
    def is_seeded(self) -> bool:
        return True


def columns(settings: Settings) -> dict[str, Column]:
    before = settings.lags + 1
    return {
        "real_gdp": Column("level", before),
        "gdp_deflator": Column("level", before),
        "unemployment_rate": Column("rate"),
        "short_rate": Column("rate", 2),
    }


@dataclass(frozen=True)
class Phillips:
    """The curve with constant coefficients, and the HP cycle in place of the gap."""

    pi: Array  # with its J first lags
    gaps: Array  # (T, 2)
    b: Array
    covariance: Array
    sigma: float
    Q: Array  # E(z z')^-1, which shapes the coefficients' drift


@dataclass(frozen=True)
class Sample:
    quarters: pd.PeriodIndex
    Y: Array  # (y, U, pi) for t = 1..T, missing in the pandemic
    pi_lags: Array  # (T, J)
    r: Array  # the short rate, from t = -1
    real_before: Array  # the ex post real rate at t = -1 and 0
    trend: Array  # the HP trend of y at t = -1 and 0
    cycle: Array  # and its cycle, at t = -1 and 0
    # For the break tests: the data before the pandemic, with the quarters before the sample.
    growth: Array
    ex_post: Array
    phillips: Phillips
    judgement: Judgement

    @property
    def J(self) -> int:
        return self.pi_lags.shape[1]


def calm_quarters(quarters: pd.PeriodIndex, settings: Settings) -> int:
    """Return the number of quarters before the pandemic."""
    if not settings.pandemic:
        return len(quarters)
    return int((quarters < pd.Period(settings.pandemic[0], "Q")).sum())


def make_sample(data: pd.DataFrame, settings: Settings) -> Sample:
    J = settings.lags
    y, prices, U, rate = observe(data, columns(settings)).T
    quarters = pd.PeriodIndex(data.index[J + 1 :])
    pi = np.diff(prices)
    T = len(quarters)
    calm = calm_quarters(quarters, settings)
    Y = np.column_stack([y[-T:], U[-T:], pi[-T:]])
    if settings.pandemic:
        Y[calm:][quarters[calm:] <= pd.Period(settings.pandemic[1], "Q")] = np.nan

    trend = hp_trend(y[: J + 1 + calm], 1600)
    cycle = y[: J + 1 + calm] - trend
    gaps = np.column_stack([cycle[J:-1], cycle[J - 1 : -2]])
    w, Z = ar.regressors(pi[: J + calm], J, gaps)
    b, covariance = hac_covariance(w, Z)
    sigma = float(np.sqrt(((w - Z @ b) ** 2).sum() / (calm - len(b))))
    r = rate[-T - 2 :] / 4
    return Sample(
        quarters=quarters,
        Y=Y,
        pi_lags=np.ascontiguousarray(ar.regressors(pi, J)[1][:, 1:]),
        r=r,
        real_before=r[:2] - pi[[max(J - 2, 0), J - 1]],
        trend=trend[J - 1 : J + 1],
        cycle=cycle[J - 1 : J + 1],
        growth=np.diff(y[: J + 1 + calm]),
        ex_post=(r[2:] - pi[-T:])[:calm],
        judgement=settings.judgement,
        phillips=Phillips(
            pi[: J + calm], gaps, b, covariance, sigma, np.linalg.inv(Z.T @ Z / calm).astype(float)
        ),
    )
