"""What a method supplies. Nothing outside its package knows more about it than this.

A method must give its settings, the columns that it reads, and `estimate`. An estimate that comes
with its linear filter gets `explain` and `news` for nothing. All the rest is optional.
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
TRENDS_TABLE = "trends"  # of yields and surveys. HLW's table serves an economy that has none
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
    details: type[DetailsType]  # the record of what it finds, besides series and parameters
    min_quarters: int
    settled_quarters: int = 0  # below this its parameters are erratic; `realtime` starts here
    linear: bool = True  # at fixed parameters, so that `explain` and `news` work
    reading_note: str = ""  # on how to read its contributions, for the report
    follows_rates: bool = False  # its r* moves closely with market rates, which the briefing says
    limits: str = ""  # what the report must say of it beside its r*
    skips_high_inflation: bool = False  # so a spell of it that is long past does no harm
    fallback: str | None = None  # a model for the same data, to offer where this one fails
    # Whether its models are variants of one another, so that in `compare` one speaks for all.
    is_one_opinion: bool = True
    standard_model: str | None = None  # that one, unless it has the method's own name

    @abstractmethod
    def columns(self, settings: SettingsType) -> Mapping[str, Column]:
        """Return the columns that it reads."""

    @abstractmethod
    def estimate(self, job: Job[SettingsType]) -> Estimate:
        """Estimate it on the job's data, which are checked: the sample and the lags before it."""

    def table(self, settings: SettingsType) -> str:
        """Return the table in inputData/ that holds its columns."""
        return "macro"

    def first_usable_row(
        self, table: pd.DataFrame, settings: SettingsType
    ) -> tuple[pd.Period, str] | None:
        """Return where its input begins by default and why, if that is not at the first row."""
        return None

    def is_slow(self, settings: SettingsType) -> bool:
        """Whether `compare` should take its saved estimate instead of running it."""
        return False

    def idle_settings(self, settings: SettingsType) -> list[str]:
        """Return a sentence on each setting that the others leave without any effect."""
        return []

    def withheld(self, result: Estimate) -> pd.PeriodIndex:
        """Return the quarters that it leaves empty on purpose."""
        return pd.PeriodIndex([], freq="Q")

    def horizon(self, result: Estimate) -> Horizon:
        """Return whether its r* is a long-run rate, or one that moves with every shock."""
        return "long-run"

    def diagnose(self, result: Estimate, symptoms: Sequence[Finding]) -> Iterable[Finding]:
        """Return its own symptoms, and the causes of those that every method is held to.

        An estimate that an earlier version saved gets its verdict this way, and has no filter.
        """
        return ()

    def remedy(self, result: Estimate, finding: Finding) -> Finding:
        """Return a weighed finding with a better remedy, if the method knows one."""
        return finding

    def filter_error(self, result: Estimate) -> float | None:
        """Return the standard error of the last r* in a run without bands, if there is one."""
        linear = result.linear_filter
        return linear.last_error(result.data, "rstar") if linear else None

    def flaws(self, result: Estimate) -> Iterable[str]:
        """Return what keeps an estimate out of a range whatever its verdict, in a few words."""
        return ()

    def source_in_words(self, result: Estimate) -> str:
        """Return what it uses, to follow "the estimate" in a line that is read aloud."""
        return "from another method"

    def is_unrefereed(self, result: Estimate) -> bool:
        """Whether it is this project's own specification."""
        return False

    def is_mostly_prior(self, result: Estimate) -> bool:
        """Whether its r* owes more to the prior than to the data, which keeps it out of a range."""
        return False

    def variants(self, job: Job[SettingsType], result: Estimate) -> Iterable[Variant]:
        """Return the variants of an estimate that `compare` should run."""
        return ()

    def usual_changes(self, result: Estimate) -> Mapping[str, Sequence[Any]]:
        """Return the values that `robustness` tries by default, by their key for --set."""
        return {}

    def hindsight(self, settings: SettingsType) -> str:
        """Return a sentence on what it knows that a user of an early vintage did not."""
        return "The model and its settings were chosen with later data in view."

    def pandemic_hindsight(self, settings: SettingsType) -> str | None:
        """Return the same on its treatment of the pandemic, if it has one."""
        return None

    def references(self, settings: SettingsType) -> Sequence[str]:
        """Return the papers to cite for it."""
        return ()

    def charts(self, result: Estimate, economy: str) -> Mapping[str, Chart]:
        """Return its own charts, by file name without the extension."""
        return {}

    def layouts(self, result: Estimate) -> Mapping[str, bytes]:
        """Return the files that it writes at the top of output/, by name."""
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
