"""What a reader should know before trusting an estimate, and the verdict that follows from it.

The verdict is the worst severity among the findings. "Sound" means that no symptom was found, and
nothing more. `models/base/symptoms.py` holds the thresholds.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from rstar.rerun import Invocation, Rerun

Severity = Literal["notice", "weak", "not credible"]  # a notice leaves the verdict alone
Verdict = Literal["sound", "weak", "not credible"]

NO_SYMPTOM = "No symptom was found."
FAILED_A_CHECK = "it failed one of rstar's checks"  # for a finding with no `spoken` clause
SHOWN = 3  # findings that are printed; more would hide the one that matters

FALLBACK = "fallback"  # a substitute series was used. A summary lists these separately
STAND_INS = (FALLBACK, "stand-in", "no-core", "no-yield")  # missing data, as a briefing reports
RULINGS = ("accepted-value", "overridden-value")  # the config accepts or overrides a value
MISCELLANEOUS = ("config", "prepared-data", "other")  # codes that unrelated findings share

# The symptoms that any estimate may show, by their codes.
WIDE_BAND = "wide-band"
MEAN_FAR_FROM_RATE = "mean-far-from-real-rate"
LAST_FAR_FROM_RATE = "last-far-from-real-rate"
LARGE_GAP = "large-gap"
FAR_FROM_RATE = (MEAN_FAR_FROM_RATE, LAST_FAR_FROM_RATE)
BAD_RSTAR = (*FAR_FROM_RATE, WIDE_BAND)


@dataclass(frozen=True)
class Finding:
    code: str
    sentence: str
    remedy: str  # any command at its end can be run as printed
    severity: Severity = "notice"

    # These two fields are used only until the findings are weighed, and are not saved.
    rerun: Rerun | None = field(default=None, compare=False, repr=False)  # to add to the remedy
    explains: tuple[str, ...] = field(default=(), compare=False, repr=False)  # its symptoms' codes

    # The series, value or parameter that the finding is about, if the code does not identify it.
    subject: str = field(default="", compare=False, repr=False, kw_only=True)
    # A clause to read aloud in a briefing: no parameter, option or code, and one decimal at most.
    spoken: str = field(default="", compare=False, repr=False, kw_only=True)

    def record(self) -> dict[str, str]:
        """Return the finding as it is stored in JSON."""
        record = {key: getattr(self, key) for key in ("code", "severity", "sentence", "remedy")}
        return record | {key: text for key in ("subject", "spoken") if (text := getattr(self, key))}

    def with_command(self, asked: Invocation) -> "Finding":
        """Return the finding with the command for its `rerun`, if any, appended to the remedy."""
        if self.rerun is None:
            return self
        command = asked.typed(self.rerun)
        return replace(self, remedy=self.remedy + (f": {command}" if command else "."), rerun=None)


def weigh(findings: Iterable[Finding]) -> list[Finding]:
    """Return the findings worst first, and causes before their symptoms.

    A cause counts as much as the worst symptom that it explains, so it never changes the verdict.
    Ties keep their order, except that repeats of a code come after the first of every code.
    """
    findings = list(findings)
    keyed = []
    for i, finding in enumerate(findings):
        symptoms = [other for other in findings if other.code in finding.explains]
        worst = max([finding, *symptoms], key=_rank)
        repeats = sum(earlier.code == finding.code for earlier in findings[:i])
        sort_key = -_rank(worst), not finding.explains, repeats, i
        keyed.append((sort_key, replace(finding, severity=worst.severity)))
    return [finding for _, finding in sorted(keyed, key=lambda pair: pair[0])]


def _rank(finding: Finding) -> int:
    return get_args(Severity).index(finding.severity)


def verdict_of(findings: Iterable[Finding]) -> Verdict:
    worst = max(map(_rank, findings), default=0)
    verdict: Verdict = get_args(Verdict)[worst]
    return verdict


def reason_of(weighed: Sequence[Finding]) -> str:
    """Return the main reason for the verdict."""
    return NO_SYMPTOM if verdict_of(weighed) == "sound" else weighed[0].sentence


def spoken_reason(weighed: Sequence[Finding]) -> str:
    """Return the reason for a verdict other than sound, as a clause to read aloud."""
    worst = (each.spoken for each in weighed if each.severity == weighed[0].severity)
    return next(filter(None, worst), FAILED_A_CHECK)


def sentences_of(findings: Iterable[Finding]) -> tuple[str, ...]:
    return tuple(finding.sentence for finding in findings)


def fallbacks_among(findings: Iterable[Finding]) -> tuple[str, ...]:
    return sentences_of(finding for finding in findings if finding.code == FALLBACK)


def rulings_among(findings: Iterable[Finding]) -> tuple[str, ...]:
    return sentences_of(finding for finding in findings if finding.code in RULINGS)


def without_fallbacks(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.code != FALLBACK]


def printed(weighed: Sequence[Finding], elsewhere: str, prefix: str = "") -> list[str]:
    """Return the lines for the first few findings, and one that says where the rest are.

    A remedy that several findings share is printed once, below the last of them.
    """
    shown = weighed[:SHOWN]
    lines = []
    for i, finding in enumerate(shown):
        repeated = finding.sentence.partition(" ")[0] + ": "  # the sentence may name its own model
        lines.append(f"Warning: {prefix.removesuffix(repeated)}{finding.sentence}")
        if all(finding.remedy != later.remedy for later in shown[i + 1 :]):
            lines.append(f"  {finding.remedy}")
    if rest := len(weighed) - len(shown):
        noun = "finding is" if rest == 1 else "findings are"
        lines.append(f"{prefix}{rest} more {noun} in {elsewhere}.")
    return lines
