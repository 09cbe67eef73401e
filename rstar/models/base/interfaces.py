"""Optional interfaces of a method. Each serves one command or option."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rstar.findings import Finding
from rstar.models.base.job import Job
from rstar.models.base.plots import Chart
from rstar.models.base.result import Estimate

StageContent = Mapping[str, Any]  # what a stage passes to the next; it is stored as JSON


@dataclass(frozen=True)
class EarlyStage:
    content: StageContent
    lines: Sequence[str]  # to print
    findings: Sequence[Finding]
    # Both by file name without the extension, as in the whole estimate.
    tables: Mapping[str, pd.DataFrame]
    charts: Mapping[str, Chart]


class HasStages(ABC):
    """For `estimate --stage`. A damaged `previous` raises pydantic's `ValidationError`."""

    last_stage: int

    @abstractmethod
    def run_early_stage(self, job: Job[Any], number: int, previous: StageContent) -> EarlyStage:
        """Run a stage before the last. The first has an empty `previous`."""

    @abstractmethod
    def run_last_stage(self, job: Job[Any], previous: StageContent) -> Estimate: ...

    @abstractmethod
    def stage_contents(self, result: Estimate) -> Mapping[int, StageContent]:
        """Return the content of each early stage of a whole run, by stage number."""


class HasSensitivity(ABC):
    """For `gmlf --sensitivity`."""

    @abstractmethod
    def sensitivity(self, job: Job[Any]) -> tuple[Mapping[str, pd.DataFrame], Sequence[str]]:
        """Return the tables by title, and warnings about any missing rows."""


@dataclass(frozen=True)
class Ranking:
    table: pd.DataFrame  # a row for each rule
    paths: pd.DataFrame  # a column for each rule
    summary: str
    chart: Chart
    resumed: int  # the number of rules that came from the cache
    warnings: Sequence[str]


class HasRules(ABC):
    """For `rules`."""

    @abstractmethod
    def rank_rules(self, job: Job[Any], only: Sequence[str]) -> Ranking:
        """Rank the rules in `only`, or all of them if it is empty."""


class ReadsCore(ABC):
    """For `--core`. The columns of `data.core` are then joined to the job's data."""

    without_core: str  # the model to use where there is no core

    @abstractmethod
    def reads_core(self, settings: Any) -> bool: ...


class Forecasts(ABC):
    """For the stance and the outlook. Its estimates have `expected_inflation` over the next four
    quarters, and a table `forecast` with the short rate as `interest`."""

    forecast_record: str  # how well it has forecast that rate, for the page

    @abstractmethod
    def expectation_error(self, result: Estimate) -> float | None:
        """Return the standard error of the last expected inflation, also in a run without bands."""


class HasFixedParameters(ABC):
    """For a quick `realtime`: each shorter sample's last estimate is then the one-sided one."""

    @abstractmethod
    def is_fixed(self, settings: Any) -> bool:
        """Return whether no parameter or scale depends on later data."""
