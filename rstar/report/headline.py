"""The figure that is quoted from an estimate, and how far it has moved."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from rstar.explain.view import choose
from rstar.findings import Verdict
from rstar.models.names import label
from rstar.models.registry import method_of
from rstar.models.result import Estimate


@dataclass(frozen=True)
class Headline:
    """A quantity in the last quarter, where its one- and two-sided values are the same."""

    verdict: Verdict
    reason: str
    quantity: str
    quarter: str
    value: float
    se: float | None = None
    band_68: tuple[float, float] | None = None
    band_90: tuple[float, float] | None = None
    # Since the last release, where an update knows them.
    change: float | None = None
    causes: Mapping[str, float] | None = None
    summary: str | None = None

    @classmethod
    def of(cls, result: Estimate, quantity: str | None = None) -> "Headline":
        """Return the latest value of a quantity: by default r*, or else the gap."""
        name = choose(result, quantity)
        row = result.series.iloc[-1]

        def band(level: int) -> tuple[float, float] | None:
            edges = result.band(name, level)
            return edges and (float(edges[0].iloc[-1]), float(edges[1].iloc[-1]))

        se = float(row[f"se_{name}"]) if f"se_{name}" in row else None
        value = float(row[f"{name}_two_sided"])
        return cls(
            result.verdict, result.reason, name, str(row.name), value, se, band(68), band(90)
        )

    def in_words(self) -> str:
        band = " (90% band {:.2f} to {:.2f})".format(*self.band_90) if self.band_90 else ""
        return f"{label(self.quantity)} is {self.value:.2f} in {self.quarter}{band}"

    def record(self) -> dict[str, Any]:
        """Return it as it stands in JSON, without what it does not have."""
        return {key: value for key, value in asdict(self).items() if value is not None}


def stand_in(main: Estimate, others: Sequence[Estimate]) -> Estimate | None:
    """Return the estimate to quote where the headline is not credible, if another is credible.

    The best is one of the same quantity and horizon, then the most recent, then a sound one.
    """

    def concept(result: Estimate) -> tuple[str, str]:
        return result.headline_quantity, method_of(result).horizon(result)

    def merit(other: Estimate) -> tuple[bool, pd.Period, bool]:
        return concept(other) == concept(main), other.series.index[-1], other.verdict == "sound"

    credible = [other for other in others if other.is_credible]
    return None if main.is_credible else max(credible, key=merit, default=None)


def quotation(result: Estimate) -> str:
    """Return a sentence that quotes an estimate by its model's name."""
    now = Headline.of(result)
    is_short_run = now.quantity == "rstar" and method_of(result).horizon(result) == "short-run"
    kind = "short-run " if is_short_run else ""
    return f"By {result.model}, which is {now.verdict}, {kind}{now.in_words()}."


@dataclass(frozen=True)
class Move:
    """How far a headline has moved since an earlier estimate."""

    since: str  # that estimate, in words
    old_quarter: str
    old_value: float
    old_verdict: Verdict | None  # news that an earlier version saved does not tell it
    size: float
    causes: Mapping[str, float]  # none if they cannot be worked out

    @classmethod
    def between(cls, old: Estimate, new: Estimate, since: str) -> "Move":
        now = Headline.of(new)
        then = Headline.of(old, now.quantity)
        return cls(since, then.quarter, then.value, then.verdict, now.value - then.value, {})


@dataclass(frozen=True)
class Change(Move):
    """A move with its explanation: the table of `news`, and what its record says of it."""

    table: pd.DataFrame
    summary: str
    side: str

    @classmethod
    def of(cls, table: pd.DataFrame, record: Mapping[str, Any]) -> "Change":
        return cls(
            since=record.get("since", "the earlier data"),
            old_quarter=record["old"]["quarter"],
            old_value=record["old"]["value"],
            old_verdict=record.get("old_verdict"),
            size=record["new"]["value"] - record["old"]["value"],
            causes=record["causes"],
            table=table,
            summary=record["summary"],
            side=record["side"],
        )
