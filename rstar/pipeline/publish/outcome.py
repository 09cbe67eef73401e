"""The results of the work on one economy. Each step takes an `Outcome` and returns the next."""

import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rstar.assessment.record import Assessment, Change, History, Latest
from rstar.errors import EstimationError, InputError, RstarError
from rstar.findings import Finding
from rstar.models.base.job import Job
from rstar.models.base.result import Estimate
from rstar.models.base.settings import MethodSettings
from rstar.pipeline.ingest.fetch import FetchResult
from rstar.pipeline.publish.carry_over import CarriedEstimate
from rstar.pipeline.publish.released import ReleaseContents
from rstar.pipeline.store.records import Files
from rstar.report.analysis import Analysis
from rstar.report.remarks import quotation

LOG = "update.log"


@dataclass(frozen=True)
class ModelResult:
    """One model's own figures, whether or not it leads."""

    latest: Latest
    findings: Sequence[Finding]
    change: Change | None = None
    news: Analysis | None = None  # if the change could be explained
    summary: str | None = None  # the first line of that news

    def record(self) -> dict[str, Any]:
        """Return the model's entry under `models` in JSON."""
        record = self.latest.record()
        if self.change:
            record["change"] = self.change.value
            if self.summary:
                record |= {"causes": self.change.causes, "summary": self.summary}
        return record


@dataclass(frozen=True)
class Outcome:
    country: str
    # Passed from one step to the next.
    fetched: FetchResult | None = None
    jobs: Sequence[Job[MethodSettings]] = ()  # headline first, as in `estimates`
    estimates: Sequence[Estimate] = ()
    carried: Mapping[str, CarriedEstimate] = field(default_factory=dict)  # by model
    history: History = field(default_factory=History)
    files: Files = field(default_factory=dict)  # to be written, by their paths in the workspace

    models: Mapping[str, ModelResult] = field(default_factory=dict)
    assessment: Assessment | None = None  # today's, released or not
    release: Path | None = None  # the new release, or one that a crashed run did not announce
    current_release: ReleaseContents | None = None  # the last release, if it is still up to date
    restored: Sequence[Path] = ()  # in output/, from that release
    warnings: Sequence[str] = ()
    source_warnings: Sequence[str] = ()  # warnings shown only with an announcement or an error
    errors: Sequence[RstarError] = ()
    detail: Sequence[str] = ()  # for the log only

    def plus(self, **more: Iterable[Any]) -> "Outcome":
        """Return a copy with items appended to fields such as `warnings` and `errors`."""
        longer: dict[str, Any] = {key: (*getattr(self, key), *new) for key, new in more.items()}
        return replace(self, **longer)

    def after(self, step: Callable[["Outcome"], "Outcome"]) -> "Outcome":
        """Run a step, and record any error, so that even a bug does not stop other economies."""
        try:
            return step(self)
        except RstarError as error:
            return self.failed(error)
        except OSError as error:
            return self.failed(InputError(str(error)))
        except Exception as error:
            bug = RstarError(f"This is a bug: {error!r}. See {LOG}.")
            return self.failed(bug).plus(detail=[traceback.format_exc()])

    def failed(self, error: RstarError) -> "Outcome":
        """Return a copy with this error added, and nothing left for later steps."""
        emptied = replace(self, fetched=None, jobs=(), estimates=(), carried={}, files={})
        return emptied.plus(errors=[error])

    def fail_if_not_credible(self) -> "Outcome":
        """Fail the outcome if its headline is not credible, as --strict asks."""
        assessment = self.assessment
        if assessment is None or assessment.headline.verdict != "not credible":
            return self
        words = [f"{assessment.headline.model} is not credible, and --strict was given."]
        words.append(assessment.headline.reason)
        if assessment.lead:
            words.append(quotation(assessment.lead))
        return self.failed(EstimationError(" ".join(words)))

    @property
    def status(self) -> str:
        return "released" if self.release else "failed" if self.errors else "unchanged"

    @property
    def findings(self) -> list[Finding]:
        return [finding for each in self.models.values() for finding in each.findings]

    @property
    def announced(self) -> Assessment | None:
        """The new release's assessment, if it is news."""
        assessment = self.assessment
        return assessment if self.release and assessment and assessment.is_news else None
