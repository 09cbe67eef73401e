"""What came of one economy's update."""

import datetime
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rstar.errors import EstimationError, InputError, RstarError
from rstar.findings import Finding, Verdict
from rstar.models.result import Estimate
from rstar.report.headline import Headline, quotation, stand_in

LOG = "update.log"


@dataclass(frozen=True)
class Standing:
    """The headline's verdict, and what to quote in its place if it is not credible."""

    model: str
    verdict: Verdict
    reason: str
    quoted: Mapping[str, Any] | None = None  # the other model's name and headline
    quotation: str | None = None  # the same in a sentence

    @classmethod
    def of(cls, main: Estimate, others: Sequence[Estimate]) -> "Standing":
        standing = cls(main.model, main.verdict, main.reason)
        if other := stand_in(main, others):
            quoted = {"model": other.model, **Headline.of(other).record()}
            return replace(standing, quoted=quoted, quotation=quotation(other))
        return standing

    def record(self) -> dict[str, Any]:
        """Return it as it stands in JSON."""
        quoted = {"quoted": self.quoted} if self.quoted else {}
        return {"verdict": self.verdict, "reason": self.reason, **quoted}

    def refuse_if_not_credible(self) -> None:
        """Raise the error of --strict."""
        if self.verdict == "not credible":
            words = [f"{self.model} is not credible, and --strict was given.", self.reason]
            raise EstimationError(" ".join([*words, *filter(None, [self.quotation])]))


@dataclass
class Outcome:
    country: str
    release: Path | None = None  # the new one, if one was made
    is_current: bool = False  # the latest release already holds today's estimates
    restored: list[Path] = field(default_factory=list)  # in output/, from that release
    models: dict[str, Headline] = field(default_factory=dict)
    standing: Standing | None = None  # of today's headline, released or not
    opening: dict[str, Any] = field(default_factory=dict)  # the five lines, and their figures
    findings: dict[str, Sequence[Finding]] = field(default_factory=dict)  # by model
    flags: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[RstarError] = field(default_factory=list)
    detail: list[str] = field(default_factory=list)  # for the log only

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Turn any error into part of the outcome: even a bug must not stop the other economies."""
        try:
            yield
        except RstarError as error:
            self.errors.append(error)
        except OSError as error:
            self.errors.append(InputError(str(error)))
        except Exception as error:
            self.errors.append(RstarError(f"This is a bug: {error!r}. See {LOG}."))
            self.detail.append(traceback.format_exc())

    @property
    def status(self) -> str:
        return "released" if self.release else "failed" if self.errors else "unchanged"

    def headline_records(self) -> dict[str, dict[str, Any]]:
        """Return each model's headline as it stands in JSON."""
        return {model: headline.record() for model, headline in self.models.items()}

    def log(self, folder: Path) -> None:
        """Append to the log, except on a quiet day. Failing to must not undo a release."""
        if not (self.release or self.restored or self.errors):
            return
        now = f"{datetime.datetime.now(datetime.UTC):%Y-%m-%d %H:%M:%S} UTC"
        state = f"released {self.release.name}" if self.release else self.status
        lines = [f"=== {now}, {self.country}: {state}", *self.detail, *self.flags, *self.warnings]
        lines += [f"Restored {path}" for path in self.restored]
        lines += [f"Error: {error}" for error in self.errors]
        with (
            suppress(OSError),
            (folder / LOG).open("a", encoding="utf-8", errors="replace") as file,
        ):
            file.write("\n".join(lines) + "\n\n")
