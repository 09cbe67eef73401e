"""The findings on `world-trend`: missing yields, high inflation, and faults in the core."""

from collections.abc import Iterator, Sequence

import pandas as pd

from rstar.data import core
from rstar.data.core import STALE
from rstar.findings import BAD_RSTAR, FAR_FROM_RATE, Finding
from rstar.models.base.result import Estimate
from rstar.models.world_trend.estimation import TrendDetails
from rstar.models.world_trend.settings import Settings

LARGE_EFFECT = 1  # points by which an economy's own yield moves its last r*
_REFRESH = "Run `rstar fetch world`, or give a fuller core with --core."


def findings(
    result: Estimate, details: TrendDetails, settings: Settings, symptoms: Sequence[Finding]
) -> Iterator[Finding]:
    last = result.series.index[-1]
    yield from _own_yield(details.last_yield, last)
    yield from _led_by_its_yield(details.effect_of_yield or 0.0, result.series)
    is_reported = any(each.severity == "not credible" for each in symptoms)  # as high inflation
    if str(last) in details.blank and not is_reported:
        yield Finding(
            "last-quarter-blank",
            f"There is no r* for {last}, since prices then changed too fast for the model.",
            "End the sample before that spell with --end.",
            "not credible",
            explains=BAD_RSTAR,
            spoken="prices are changing too fast for it",
        )
    if settings.with_core:
        yield from _core(details.core, core.member_called(result.country), last)
        yield from _core_yields(result.data, details.core)
        yield from _counted_twice(result.data, details.core)


def _own_yield(last_yield: str | None, last: pd.Period) -> Iterator[Finding]:
    effect = "Without its yield, an economy's r* is usually 0.2 to 0.3 points different."
    remedy = "Add the ten-year yield as 'long_rate', if the economy has one."
    if last_yield is None:
        yield Finding(
            "no-yield",
            f"There is no ten-year yield. {effect}",
            remedy,
            spoken="the data have no ten-year yield",
        )
    elif _age(last_yield, last) > STALE:
        yield Finding("no-yield", f"The ten-year yield ends in {last_yield}. {effect}", remedy)


def _led_by_its_yield(effect: float, series: pd.DataFrame) -> Iterator[Finding]:
    if abs(effect) <= LARGE_EFFECT:
        return
    distance = series["rstar_two_sided"].iloc[-1] - series["real_rate"].iloc[-40:].mean()
    yield Finding(
        "led-by-yield",
        f"The ten-year yield {'raises' if effect > 0 else 'lowers'} r* by {abs(effect):.1f} "
        "points, and the model cannot tell a lasting risk or term premium from r*.",
        "If you doubt that part of r*, estimate it from a table without 'long_rate'.",
        explains=FAR_FROM_RATE if effect * distance > 0 else (),
        spoken="it may mistake a lasting risk premium in bond yields for r*",
    )


def _core(ends: dict[str, str], own: str | None, last: pd.Period) -> Iterator[Finding]:
    stale = {member: end for member, end in ends.items() if _age(end, last) > STALE}
    if stale:
        listed = ", ".join(f"{member} in {end}" for member, end in stale.items())
        is_needed = not stale.keys().isdisjoint(core.NEEDED)
        effect = " That can move r* by a point, and the band does not show it." * is_needed
        sentence = f"Part of the core ends over a year before {last}: {listed}.{effect}"
        spoken = f"its data on some other economies end in {min(stale.values())}"
        yield Finding(
            "stale-core", sentence, _REFRESH, "weak" if is_needed else "notice", spoken=spoken
        )
    late = [member for member in core.NEEDED if 1 < _age(ends.get(member, last), last) <= STALE]
    if late:
        listed = ", ".join(f"{member} in {ends[member]}" for member in late)
        sentence = (
            f"Part of the core ends before {last}: {listed}. If real rates have moved since then, "
            "r* misses some of that move."
        )
        yield Finding("late-core", sentence, _REFRESH)
    if absent := [member for member in core.MEMBERS if member not in (*ends, own)]:
        sentence = f"The core has no data on {', '.join(absent)}, which may move r* by 0.1 to 0.2."
        yield Finding("small-core", sentence, _REFRESH)


def _core_yields(data: pd.DataFrame, ends: dict[str, str]) -> Iterator[Finding]:
    lacking = [
        member
        for member, end in ends.items()
        if data[f"{member}.long_rate"][pd.Period(end, "Q") - STALE :].isna().all()
    ]
    if lacking:
        sentence = f"The core has no recent ten-year yield for {', '.join(lacking)}."
        yield Finding("core-yields", sentence, _REFRESH)


def _counted_twice(data: pd.DataFrame, members: dict[str, str]) -> Iterator[Finding]:
    """Yield a finding if the economy is a member under another code."""
    for member in members:
        distances = [(data[name] - data[f"{member}.{name}"]).abs() for name in core.SERIES[:2]]
        if all(each.count() > STALE and each.median() < 0.01 for each in distances):
            sentence = f"These data are those of {member} in the core, so they are counted twice."
            yield Finding("counted-twice", sentence, f"Give the economy's code as {member}.")


def _age(quarter: str | pd.Period, last: pd.Period) -> int:
    return int((last - pd.Period(quarter, "Q")).n)
