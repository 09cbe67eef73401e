"""The records of the procedure's results, other than the series and stage 3's parameters."""

from pydantic import Field

from rstar.inference.breaks import BreakTest
from rstar.models.base.regressors import Moments
from rstar.models.base.result import Details


class StageRecord(Details):
    """An early stage's fit. Where its lambda was given, there is no fit and no test."""

    parameters: dict[str, float] = Field(default_factory=dict)
    log_likelihood: float = 0.0
    on_bound: list[str] = Field(default_factory=list)
    break_test: BreakTest | None = None
    P0: list[list[float]] | None = None  # of its state; files from before 0.7.0 lack it


class FirstStage(StageRecord):
    lambda_g: float
    rule: str | None = None  # the setting that chose among the maxima
    other_maxima: list["FirstStage"] = Field(default_factory=list)


class SecondStage(StageRecord):
    lambda_z: float
    # The corrected procedure starts from the authors' stage 3, and keeps these two from it.
    start: dict[str, float] | None = None
    initial_covariance: list[list[float]] | None = None


class HlwDetails(Details):
    lambda_g: float
    lambda_z: float
    sigma_g: float  # these three at annual rates
    sigma_z: float
    sigma_rstar: float
    on_bound: list[str]
    initial_state: list[float]
    initial_covariance: list[list[float]]
    stage1: FirstStage
    stage2: SecondStage
    lambda_intervals: dict[str, list[float]] = Field(default_factory=dict)
    accepted_draws: int = 0
    rejected_draws: dict[str, int] = Field(default_factory=dict)  # by cause
    regressors: dict[str, Moments] = Field(default_factory=dict)  # by column
