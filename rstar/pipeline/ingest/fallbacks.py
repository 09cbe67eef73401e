"""Choose between a series and its fallbacks, and record which was used and why.

`fetch`, `prepare`, `update` and `doctor` all choose here, after the recipe's steps are applied.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from rstar.data.frequency import frequency
from rstar.data.steps import link
from rstar.errors import InputError
from rstar.models.base.symptoms import SHORT_SAMPLE
from rstar.pipeline.ingest.holes import no_value_for
from rstar.pipeline.ingest.prepared_series import PreparedSeries, UnusableError, faults_between
from rstar.pipeline.ingest.raw import last_day

MUCH_SHORTER = 8  # quarters; a series is extended back only if it starts later by more than this


@dataclass(frozen=True)
class Choice:
    """One way to get a series. `make` is called only if the choice is needed."""

    label: str
    make: Callable[[], PreparedSeries]


def choose(name: str, choices: Sequence[Choice], cover: pd.Series | None = None) -> PreparedSeries:
    """Return the best single choice or, with `cover`, the choices linked to cover that span."""
    result = (
        _best_single(name, choices) if cover is None else _linked_to_cover(name, choices, cover)
    )
    result.lineage.warnings += result.rejected
    return result


def _best_single(name: str, choices: Sequence[Choice]) -> PreparedSeries:
    """Return the first choice that is up to date and has no hole.

    Failing that, return the first that is up to date, and failing that the most recent.
    """
    tried: dict[Choice, PreparedSeries] = {}
    errors: dict[Choice, UnusableError] = {}
    for choice in choices:
        try:
            tried[choice] = choice.make()
        except UnusableError as error:
            errors[choice] = error
            continue
        if _is_good_enough(tried[choice], tried.values()):
            used = choice
            break
    else:
        if not tried:
            raise _most_useful_error(list(errors.values()))
        current = [each for each in tried if not tried[each].is_stale]
        used = current[0] if current else max(tried, key=lambda each: last_day(tried[each].series))
        tried[used].rejected = [str(error) for error in errors.values() if error.is_data_error]
    first = choices[0]
    if used is not first:
        why = _shortcoming(tried[first]) if first in tried else errors[first].reason
        sentence = _fallback_sentence(name, used, first, f", which {why}")
        tried[used].lineage.fallbacks.append(sentence)
    return tried[used]


def _is_good_enough(choice: PreparedSeries, tried: Iterable[PreparedSeries]) -> bool:
    """Whether a choice is up to date, has no holes, and is not much shorter than one with holes."""
    with_holes = [_quarter_count(each) for each in tried if each.holes and not each.is_stale]
    is_long_enough = not with_holes or _quarter_count(choice) >= min(SHORT_SAMPLE, with_holes[0])
    return is_long_enough and not (choice.is_stale or choice.holes)


def _quarter_count(prepared: PreparedSeries) -> int:
    return int(prepared.series.index.asfreq("Q").nunique())


def _shortcoming(prepared: PreparedSeries) -> str:
    if prepared.is_stale:
        return prepared.failure or f"ends in {prepared.series.index[-1]}"
    return no_value_for(prepared.holes)


def _linked_to_cover(name: str, choices: Sequence[Choice], span: pd.Series) -> PreparedSeries:
    """Return the first usable choice, continued by the growth of the others to cover a span."""
    result: PreparedSeries | None = None
    errors: list[UnusableError] = []
    for choice in choices:
        if result and not any(_falls_short(result.series, span)):
            break
        try:
            other = choice.make()
        except UnusableError as error:
            errors.append(error)
            if result and error.is_data_error:
                result.rejected.append(f"{name}: {choice.label} {error.reason}.")
            continue
        if result is None:
            result = other
            first_used = choice
            if errors:
                why = f", which {errors[0].reason}"
                result.lineage.fallbacks.append(_fallback_sentence(name, choice, choices[0], why))
            continue
        try:
            where = _extend(result, other, span)
        except InputError as error:
            result.rejected.append(f"{name}: {choice.label} is left out: {error}.")
            continue
        if where:
            how = f" {where}, linked by ratio"
            if result.failure:
                how += f", because {first_used.label} {result.failure}"
            result.lineage.fallbacks.append(_fallback_sentence(name, choice, first_used, how))
    if result is None:
        raise _most_useful_error(errors)
    result.is_stale &= last_day(result.series) < last_day(span)  # or it is recent enough
    return result


def _most_useful_error(errors: Sequence[UnusableError]) -> UnusableError:
    """Return the first error about the data, as opposed to a missing file, or else the first."""
    return next((error for error in errors if error.is_data_error), errors[0])


def _falls_short(series: pd.Series, span: pd.Series) -> tuple[bool, bool]:
    """Return whether a series starts much later than the span, and whether it ends earlier."""
    delay = (series.index[0].asfreq("Q") - span.index[0].asfreq("Q")).n
    return delay > MUCH_SHORTER, last_day(series) < last_day(span)


def _extend(result: PreparedSeries, other: PreparedSeries, span: pd.Series) -> str:
    """Extend `result` with `other` where it falls short of the span. Return where, in words."""
    if frequency(other.series) != frequency(result.series):
        raise InputError("it has another frequency")
    first, last = result.series.index[[0, -1]]
    starts_late, ends_early = _falls_short(result.series, span)
    before = starts_late and other.series.index[0] < first
    after = ends_early and other.series.index[-1] > last
    if not (before or after):
        return ""
    linked = link(result.series, other.series)
    places = []
    if before:
        result.series = pd.concat([linked[linked.index < first], result.series])
        result.faults += faults_between(other.faults, last=first)
        places.append(f"before {first}")
    if after:
        result.series = pd.concat([result.series, linked[linked.index > last]])
        result.is_stale = other.is_stale
        result.fetched_series += other.fetched_series
        result.faults += faults_between(other.faults, first=last)
        places.append(f"after {last}")
    result.parts += other.parts
    return " and ".join(places)


def _fallback_sentence(name: str, used: Choice, replaced: Choice, how: str) -> str:
    return f"{name}: {used.label} stands in for {replaced.label}{how}."
