"""The suite: which estimates count as separate opinions, and their median and range.

A method has one opinion, however many of its models and variants were run. It counts unless it is
not credible or degenerate, and an r* counts only if it is a long-run rate.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import median
from typing import Any, Literal

import pandas as pd
from pydantic import Field

from rstar.findings import Verdict
from rstar.models.method import Horizon
from rstar.models.names import label
from rstar.models.registry import find_method, method_of
from rstar.models.result import Estimate
from rstar.schema import Section

NOT_CREDIBLE = "a verdict of not credible"
# The quarters by which an estimate may end early and still count. A long-run r* is its own best
# forecast, and a gap is not.
BEHIND = {"rstar": 2, "gap": 0}

Source = Literal["estimated", "variant", "saved"]


class Entry(Section):
    """What the comparison knows of one estimate, besides its paths."""

    source: Source
    horizon: Horizon
    revisions: dict[str, float] = Field(default_factory=dict)  # root mean square, by quantity
    revision_windows: dict[str, str] = Field(default_factory=dict)  # the quarters behind each
    span: str | None = None  # entries that share these words are drawn as one shaded range
    flaws: tuple[str, ...] = ()  # any one keeps it out of the range
    warnings: tuple[str, ...] = ()  # worst first
    verdict: Verdict | None = None  # a comparison that an earlier version saved has none
    reason: str = ""
    method: str | None = None  # its name in the registry
    caveat: str = ""
    variant_of: str | None = None  # the entry that speaks for its method, if that is another

    @classmethod
    def of(cls, result: Estimate, source: Source, **more: Any) -> "Entry":
        method = method_of(result)
        places = {finding.sentence: i for i, finding in enumerate(result.findings)}
        return cls(
            source=source,
            horizon=method.horizon(result),
            flaws=tuple(method.flaws(result)) or (() if result.is_credible else (NOT_CREDIBLE,)),
            # A warning that is no finding, as on a saved estimate's age, comes first.
            warnings=tuple(sorted(result.warnings, key=lambda text: places.get(text, -1))),
            verdict=result.verdict,
            reason=result.reason,
            method=result.made_from.method,
            caveat=method.caveat(result),
            **more,
        )


def grouped(entries: Mapping[str, Entry]) -> dict[str, Entry]:
    """Return the entries with each variant marked.

    The first entry speaks for its method. For any other it is the standard model, or else the
    first that is fit for a range.
    """
    first = next(iter(entries))

    models = {name: entry for name, entry in entries.items() if entry.source != "variant"}

    def speaker(name: str) -> str:
        if name not in models:
            return first
        own = models[name].method
        if own is None or not find_method(own).is_one_opinion:
            return name
        usual = find_method(own).standard_model or own
        kin = [other for other, entry in models.items() if entry.method == own]
        return min(kin, key=lambda each: (each != first, each != usual, bool(models[each].flaws)))

    marked = {}
    for name, entry in entries.items():
        other = speaker(name)
        marked[name] = entry.model_copy(update={"variant_of": None if other == name else other})
    return dict(sorted(marked.items(), key=lambda item: item[1].variant_of is not None))


@dataclass(frozen=True)
class Suite:
    """One quantity's opinions in one quarter."""

    quantity: str
    quarter: pd.Period
    paths: pd.DataFrame  # of those that count, up to that quarter
    not_counted: Mapping[str, str]  # why, for each other method

    @classmethod
    def of(
        cls, quantity: str, quarter: pd.Period, paths: pd.DataFrame, entries: Mapping[str, Entry]
    ) -> "Suite":
        opinions = [name for name in paths if entries[name].variant_of is None]
        reasons = {
            name: _why_not(quantity, quarter, paths[name], entries[name]) for name in opinions
        }
        counted = [name for name in opinions if reasons[name] is None]
        not_counted = {name: why for name, why in reasons.items() if why}
        return cls(quantity, quarter, paths.loc[:quarter, counted].dropna(how="all"), not_counted)

    @property
    def values(self) -> dict[str, float]:
        return {str(name): float(path.dropna().iloc[-1]) for name, path in self.paths.items()}

    @property
    def median(self) -> float:
        return median(self.values.values())

    def named(self, method: str) -> str:
        """Return a method's name, with its last quarter if that is an earlier one."""
        last = self.paths[method].last_valid_index()
        return method if last == self.quarter else f"{method}, for {last}"

    def record(self) -> dict[str, Any]:
        """Return it as it stands in JSON."""
        values = self.values
        spread = {}
        if values:
            spread = {
                "median": self.median,
                "low": min(values.values()),
                "high": max(values.values()),
            }
        return {
            "quarter": str(self.quarter),
            "count": len(values),
            **spread,
            "methods": values,
            "not_counted": dict(self.not_counted),
        }

    def sentence(self) -> str:
        values = self.values
        name = label(self.quantity)
        kind = "long-run method" if self.quantity == "rstar" else "method"
        if not values:
            return f"In {self.quarter}, no estimate of {name} is fit for a range."
        low, high = (pick(values, key=values.__getitem__) for pick in (min, max))
        if len(values) == 1:
            return (
                f"In {self.quarter}, only 1 {kind} counts for {name}, so there is no range: it "
                f"gives {values[low]:z.2f} ({self.named(low)})."
            )
        return (
            f"In {self.quarter}, {name} ranges from {values[low]:z.2f} ({self.named(low)}) to "
            f"{values[high]:z.2f} ({self.named(high)}). The median of these {len(values)} {kind}s "
            f"is {self.median:z.2f}."
        )


def _why_not(quantity: str, quarter: pd.Period, path: pd.Series, entry: Entry) -> str | None:
    """Return in a few words why an opinion does not count, or None if it does."""
    if entry.verdict == "not credible":
        return "not credible"
    if entry.flaws:
        return " and ".join(entry.flaws)
    if quantity == "rstar" and entry.horizon != "long-run":
        return "short-run"
    if path[quarter - BEHIND[quantity] : quarter].isna().all():
        first, last = path.dropna().index[[0, -1]]
        return f"ends in {last}" if last < quarter else f"starts in {first}"
    return None
