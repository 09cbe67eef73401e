"""The estimates that may enter a range: what is known of each, and its paths.

A method has one opinion, however many of its models were run. Its other models are variants.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd
from pydantic import Field

from rstar.findings import FAILED_A_CHECK, STAND_INS, Verdict, sentences_of, spoken_reason
from rstar.models.base import judgement
from rstar.models.base.method import Horizon
from rstar.models.base.result import Estimate, ignored_quarters
from rstar.models.base.symptoms import LAST_STANDARD_ERROR, UNDETERMINED, rstar_error
from rstar.models.registry import find_method, method_of
from rstar.schema import Section

QUANTITIES = ("rstar", "gap")
NO_ERROR = "no standard error"
MOSTLY_PRIOR = "leans on its prior"
IMPOSED = "imposed by judgement"
GROWTH_IGNORED = "its last quarter's growth is ignored"
_SPOKEN = {
    NO_ERROR: "it is little more than the latest real rate",
    MOSTLY_PRIOR: "it owes more to its assumptions than to the data",
    IMPOSED: "it was imposed by judgement",
    "short-run": "it is a short-run rate",
}

Source = Literal["estimated", "variant", "saved"]


class Entry(Section):
    """What is known of one estimate besides its paths. compare.json stores it."""

    source: Source
    horizon: Horizon
    revisions: dict[str, float] = Field(default_factory=dict)  # root mean square, by quantity
    revision_windows: dict[str, str] = Field(default_factory=dict)  # the quarters behind each
    span: str | None = None  # entries that share these words are drawn as one shaded range
    flaws: tuple[str, ...] = ()  # any flaw excludes it from every range
    unfit: dict[str, str] = Field(default_factory=dict)  # other reasons to exclude it, by quantity
    warnings: tuple[str, ...] = ()  # worst first
    verdict: Verdict | None = None
    reason: str = ""
    method: str | None = None  # its name in the registry
    caveat: str = ""
    variant_of: str | None = None  # the entry that gives its method's opinion, if that is another
    error: float | None = None  # the standard error of its last r*
    ignored: tuple[str, ...] = ()  # the quarters whose growth it ignored
    in_words: str = "from another method"
    spoken_reason: str = ""  # for a verdict other than sound
    is_unrefereed: bool = False
    follows_rates: bool = False
    stand_ins: tuple[str, ...] = ()  # as clauses to read aloud

    @classmethod
    def of(cls, result: Estimate, source: Source, **more: Any) -> "Entry":
        method = method_of(result)
        verdict_flaws = () if result.is_credible else ("a verdict of not credible",)
        return cls(
            source=source,
            horizon=method.horizon(result),
            flaws=tuple(method.flaws(result)) or verdict_flaws,
            unfit={name: why for name in QUANTITIES if (why := _why_unfit(result, name))},
            warnings=sentences_of(result.findings),
            verdict=result.verdict,
            reason=result.reason,
            method=result.known_provenance.method,
            caveat=MOSTLY_PRIOR if method.is_mostly_prior(result) else "",
            error=_error(result),
            ignored=tuple(map(str, ignored_quarters(result))),
            in_words=method.source_in_words(result),
            spoken_reason="" if result.verdict == "sound" else spoken_reason(result.findings),
            is_unrefereed=method.is_unrefereed(result),
            follows_rates=method.follows_rates,
            stand_ins=tuple(
                each.spoken for each in result.findings if each.spoken and each.code in STAND_INS
            ),
            **more,
        )

    def obstacle(self, quantity: str) -> str | None:
        """Return a short reason to exclude the estimate from a range, other than its dates."""
        if self.verdict == "not credible":
            return "not credible"
        if self.flaws:
            return " and ".join(self.flaws)
        if quantity == "rstar" and self.horizon != "long-run":
            return "short-run"
        return self.unfit.get(quantity)

    def spoken_obstacle(self) -> str | None:
        """Return why the estimate's r* does not count, as a clause to read aloud."""
        obstacle = self.obstacle("rstar")
        if obstacle is None or obstacle in _SPOKEN:
            return obstacle and _SPOKEN[obstacle]
        if self.verdict != "not credible" and (self.error or 0) > LAST_STANDARD_ERROR.weak:
            return UNDETERMINED
        return self.spoken_reason or FAILED_A_CHECK


def _error(result: Estimate) -> float | None:
    error = rstar_error(result, method_of(result)) if "rstar" in result.quantities else None
    return error if error is not None and math.isfinite(error) else None


def is_imposed(result: Estimate, quantity: str) -> bool:
    return judgement.imposes(method_of(result).settings_of(result), result.series, quantity)


def _why_unfit(result: Estimate, quantity: str) -> str | None:
    if quantity not in result.quantities:
        return None
    if is_imposed(result, quantity):
        return IMPOSED
    if quantity != "rstar":
        return GROWTH_IGNORED if result.series.index[-1] in ignored_quarters(result) else None
    method = method_of(result)
    if method.is_mostly_prior(result):
        return MOSTLY_PRIOR
    error = rstar_error(result, method)
    if error is None:  # such a filter's last r* is little more than the last real rate
        return NO_ERROR
    return f"a standard error of {error:.2f}" if error > LAST_STANDARD_ERROR.weak else None


@dataclass(frozen=True)
class Candidates:
    """Estimates by name. The first entry is the one that the others are measured against."""

    entries: Mapping[str, Entry] = field(default_factory=dict)
    paths: pd.DataFrame = field(default_factory=pd.DataFrame)  # in columns like "rstar: hlw2023"

    @classmethod
    def of(cls, results: Mapping[str, Estimate], entries: Mapping[str, Entry]) -> "Candidates":
        return cls(grouped(entries), pd.DataFrame(_paths_of(results)).sort_index())

    def with_estimates(self, results: Sequence[Estimate]) -> "Candidates":
        """Return the candidates with the estimates added, and the first estimate first.

        An existing entry with the same name is replaced, but keeps its source and revisions.
        """
        by_name = {result.model: result for result in results}
        entries = {}
        for name in dict.fromkeys([results[0].model, *self.entries, *by_name]):
            if name not in by_name:
                entries[name] = self.entries[name]
            elif known := self.entries.get(name):
                kept = known.model_dump(include={"source", "revisions", "revision_windows"})
                entries[name] = Entry.of(by_name[name], **kept)
            else:
                entries[name] = Entry.of(by_name[name], "saved")
        paths = dict(self.paths.items()) | _paths_of(by_name)
        return Candidates(grouped(entries), pd.DataFrame(paths).sort_index())

    def without(self, names: Collection[str]) -> "Candidates":
        columns = [f"{quantity}: {name}" for quantity in QUANTITIES for name in names]
        entries = {name: entry for name, entry in self.entries.items() if name not in names}
        return Candidates(entries, self.paths.drop(columns=columns, errors="ignore"))

    @property
    def quantities(self) -> list[str]:
        return [quantity for quantity in QUANTITIES if not self.paths_of(quantity).empty]

    def paths_of(self, quantity: str) -> pd.DataFrame:
        """Return one quantity's two-sided paths, with a column for each entry that has it."""
        columns = {f"{quantity}: {name}": name for name in self.entries}
        return self.paths[[each for each in columns if each in self.paths]].rename(columns=columns)


def grouped(entries: Mapping[str, Entry]) -> dict[str, Entry]:
    """Return the entries with each variant marked, and the variants last.

    The first entry gives its method's opinion. For any other method the standard model does, or
    else the first model without flaws.
    """
    first = next(iter(entries))
    models = {name: entry for name, entry in entries.items() if entry.source != "variant"}

    def representative(name: str) -> str:
        if name not in models:
            return first
        method = models[name].method
        if method is None or not find_method(method).is_one_opinion:
            return name
        usual = find_method(method).standard_model or method
        same_method = [other for other, entry in models.items() if entry.method == method]
        return min(
            same_method, key=lambda each: (each != first, each != usual, bool(models[each].flaws))
        )

    marked = {}
    for name, entry in entries.items():
        other = representative(name)
        marked[name] = entry.model_copy(update={"variant_of": None if other == name else other})
    return dict(sorted(marked.items(), key=lambda item: item[1].variant_of is not None))


def _paths_of(results: Mapping[str, Estimate]) -> dict[str, pd.Series]:
    return {
        f"{quantity}: {name}": result.series[f"{quantity}_two_sided"]
        for quantity in QUANTITIES
        for name, result in results.items()
        if quantity in result.quantities
    }
