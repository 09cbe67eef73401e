"""What a method supplies. Nothing outside its package knows more about it than this.

A method must give its settings, the columns that it reads, and `estimate`. An estimate that comes
with its linear filter gets `explain` and `news` automatically. All the rest is optional.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

import pandas as pd

from rstar.findings import Finding
from rstar.models.base.job import Job
from rstar.models.base.linear import Column
from rstar.models.base.plots import Chart
from rstar.models.base.result import Details, Estimate
from rstar.models.base.settings import MethodSettings
from rstar.rerun import Invocation, Rerun

SettingsType = TypeVar("SettingsType", bound=MethodSettings)
DetailsType = TypeVar("DetailsType", bound=Details)

Horizon = Literal["long-run", "short-run"]
TRENDS_TABLE = "trends"  # of yields and surveys. An economy without it uses HLW's table
RATES_TABLE = "interest-rates"  # of inflation, the short rate and the ten-year yield


@dataclass(frozen=True)
class Variant:
    """Another way to run a model, which `compare` shows beside it."""

    label: str
    changes: Mapping[str, Any] = field(default_factory=dict)  # to the settings, as by --set
    estimate: Callable[[Job[Any]], Estimate] | None = None  # in place of the method's own
    span: str | None = None  # variants that share these words are drawn as one shaded range


def halved_and_doubled(value: float) -> list[float]:
    """Return the two usual changes of a setting, to three digits. Zero has none."""
    return [float(f"{value * factor:.3g}") for factor in (0.5, 2) if value]


class Method(ABC, Generic[SettingsType, DetailsType]):
    settings: type[SettingsType]
    details: type[DetailsType]  # the record of its results, other than series and parameters
    min_quarters: int
    settled_quarters: int = 0  # below this its parameters are erratic; `realtime` starts here
    linear: bool = True  # at fixed parameters, so that `explain` and `news` work
    reading_note: str = ""  # on how to read its contributions, for the report
    follows_rates: bool = False  # its r* moves closely with market rates, which the briefing says
    limits: str = ""  # caveats that the report prints beside its r*
    skips_high_inflation: bool = False  # so high inflation in the distant past does no harm
    fallback: str | None = None  # a model for the same data, to offer where this one fails
    without_covid_index: str = ""  # the --set by which it needs no column covid.ind
    # Whether its models are variants of one another, so that only one counts in `compare`.
    is_one_opinion: bool = True
    # The model that represents this method in `compare`. Default: the method's name.
    standard_model: str | None = None

    @abstractmethod
    def columns(self, settings: SettingsType) -> Mapping[str, Column]:
        """Return the columns that the model reads."""

    @abstractmethod
    def estimate(self, job: Job[SettingsType]) -> Estimate:
        """Estimate the model on the job's checked data: the sample and the lags before it."""

    def table(self, settings: SettingsType) -> str:
        """Return the table in inputData/ that holds its columns."""
        return "macro"

    def first_usable_row(
        self, table: pd.DataFrame, settings: SettingsType
    ) -> tuple[pd.Period, str] | None:
        """Return the default first row of the input and the reason, if earlier rows are skipped."""
        return None

    def is_slow(self, settings: SettingsType) -> bool:
        """Return whether `compare` should use the saved estimate instead of running the model."""
        return False

    def unused_settings(self, settings: SettingsType) -> list[str]:
        """Return a sentence on each setting that has no effect, given the other settings."""
        return []

    def withheld(self, result: Estimate) -> pd.PeriodIndex:
        """Return the quarters that the estimate leaves empty on purpose."""
        return pd.PeriodIndex([], freq="Q")

    def horizon(self, result: Estimate) -> Horizon:
        """Return whether its r* is a long-run rate, or one that moves with every shock."""
        return "long-run"

    def diagnose(self, result: Estimate, symptoms: Sequence[Finding]) -> Iterable[Finding]:
        """Return the method's own findings, including any causes of the common `symptoms`.

        This also runs on estimates saved by earlier versions, which have no filter.
        """
        return ()

    def remedy(self, result: Estimate, finding: Finding) -> Finding:
        """Return the finding with a better remedy, if the method has one."""
        return finding

    def filter_error(self, result: Estimate) -> float | None:
        """Return the standard error of the last r* in a run without bands, if there is one."""
        linear = result.linear_filter
        return linear.last_error(result.data, "rstar") if linear else None

    def flaws(self, result: Estimate) -> Iterable[str]:
        """Return short reasons to exclude an estimate from the range, whatever its verdict."""
        return ()

    def source_in_words(self, result: Estimate) -> str:
        """Return the words that follow "the estimate" in the briefing, naming its source."""
        return "from another method"

    def is_unrefereed(self, result: Estimate) -> bool:
        """Return whether the model is this project's own specification."""
        return False

    def is_mostly_prior(self, result: Estimate) -> bool:
        """Return whether r* is mostly its prior, which excludes the estimate from a range."""
        return False

    def variants(self, job: Job[SettingsType], result: Estimate) -> Iterable[Variant]:
        """Return the variants of an estimate that `compare` should run."""
        return ()

    def usual_changes(self, result: Estimate) -> Mapping[str, Sequence[Any]]:
        """Return the values that `robustness` tries by default, by their key for --set."""
        return {}

    def hindsight(self, settings: SettingsType) -> str:
        """Return a sentence on the hindsight that the model has in a real-time exercise."""
        return "The model and its settings were chosen with later data in view."

    def pandemic_hindsight(self, settings: SettingsType) -> str | None:
        """Return a sentence on the hindsight in the model's treatment of the pandemic, if any."""
        return None

    def references(self, settings: SettingsType) -> Sequence[str]:
        """Return the papers to cite for the model."""
        return ()

    def charts(self, result: Estimate, economy: str) -> Mapping[str, Chart]:
        """Return the method's own charts, by file name without the extension."""
        return {}

    def layouts(self, result: Estimate) -> Mapping[str, bytes]:
        """Return the method's own files for the top of output/, by name."""
        return {}

    def derived_parameters(self, result: Estimate) -> Mapping[str, float]:
        """Return further numbers for the report's table of parameters."""
        return {}

    def changes_from(self, previous: Estimate, result: Estimate) -> Iterable[Finding]:
        """Return findings on how an estimate differs from the one that it replaces."""
        return ()

    def fallback_command(self, asked: Invocation) -> str | None:
        return asked.typed(Rerun(self.fallback)) if self.fallback else None

    def settings_of(self, result: Estimate) -> SettingsType:
        return self.settings.model_validate(result.settings)

    def details_of(self, result: Estimate) -> DetailsType:
        assert isinstance(result.typed_details, self.details)
        return result.typed_details
