"""Which estimates count in a quarter, and their median and range."""

from collections.abc import Iterator
from statistics import median

import pandas as pd

from rstar.assessment.candidates import IMPOSED, Candidates
from rstar.assessment.record import Opinion, Range

# The quarters by which an estimate may end early and still count. A long-run r* is its own best
# forecast, and a gap is not.
BEHIND = {"rstar": 2, "gap": 0}


def range_of(candidates: Candidates, quantity: str, quarter: pd.Period) -> Range:
    """Return a quantity's range. Later quarters of a longer estimate do not enter it."""
    values: dict[str, float] = {}
    not_counted: dict[str, str] = {}  # the reason, by model
    earlier: dict[str, str] = {}  # the last quarter of each model that counts but ends early
    for column, whole in candidates.paths_of(quantity).items():
        name = str(column)
        entry = candidates.entries[name]
        if entry.variant_of:
            continue
        if why := entry.obstacle(quantity) or _why_not_recent(whole.dropna(), quantity, quarter):
            not_counted[name] = why
            continue
        path = whole[:quarter].dropna()
        values[name] = float(path.iloc[-1])
        if path.index[-1] < quarter:
            earlier[name] = str(path.index[-1])
    return Range(
        quarter=str(quarter),
        count=len(values),
        median=median(values.values()) if values else None,
        low=min(values.values(), default=None),
        high=max(values.values(), default=None),
        methods=values,
        not_counted=not_counted,
        earlier=earlier,
    )


def opinions(candidates: Candidates, of_rstar: Range) -> Iterator[Opinion]:
    """Yield each candidate's figure in the range's quarter, or in its own last if it has none."""
    rstars, gaps = candidates.paths_of("rstar"), candidates.paths_of("gap")
    for name, entry in candidates.entries.items():
        has_rstar = name in rstars
        value, quarter = None, of_rstar.quarter
        if (whole := (rstars if has_rstar else gaps).get(name)) is not None:
            path = whole[:quarter].dropna() if whole[:quarter].count() else whole.dropna()
            quarter = str(path.index[-1])
            value = None if entry.verdict == "not credible" else path.iloc[-1]
        reason = of_rstar.not_counted.get(name)
        if not has_rstar:
            reason = "no r*"
        elif entry.variant_of:
            reason = f"a variant of {entry.variant_of}"
        fault = entry.spoken_obstacle() or entry.spoken_reason
        if name in of_rstar.not_counted and not entry.obstacle("rstar"):
            fault = f"it {reason}"
        yield Opinion(
            model=name,
            rstar=value if has_rstar else None,
            gap=None if has_rstar else value,
            quarter=quarter,
            counts=name in of_rstar.methods,
            reason=reason,
            is_imposed=entry.unfit.get("rstar" if has_rstar else "gap") == IMPOSED,
            verdict=entry.verdict,
            why_weak=entry.reason if entry.verdict == "weak" else None,
            se=None if value is None else entry.error,
            source=entry.in_words,
            fault=fault or None,
            is_unrefereed=entry.is_unrefereed,
            follows_rates=entry.follows_rates,
            is_variant=bool(entry.variant_of),
        )


def _why_not_recent(path: pd.Series, quantity: str, quarter: pd.Period) -> str | None:
    if len(path[quarter - BEHIND[quantity] : quarter]):
        return None
    first, last = path.index[[0, -1]]
    return f"ends in {last}" if last < quarter else f"starts in {first}"
