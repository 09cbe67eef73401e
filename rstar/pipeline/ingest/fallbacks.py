"""Let other series stand in for one that is missing, frozen or short, and say so."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from rstar.data.frequency import frequency
from rstar.data.steps import link
from rstar.errors import InputError
from rstar.pipeline.ingest.made import MadeSeries, UnusableError, between
from rstar.pipeline.ingest.raw import last_day

MUCH_SHORTER = 8  # quarters; a series that starts within this of the one to cover is left as it is


@dataclass(frozen=True)
class Choice:
    """One way to get a series. It is made only if it is needed."""

    label: str
    make: Callable[[], MadeSeries]


def first_up_to_date(name: str, choices: Sequence[Choice]) -> MadeSeries:
    """Return the first choice that is up to date, or failing that the most recent."""
    made: dict[Choice, MadeSeries] = {}
    errors: list[UnusableError] = []
    for choice in choices:
        try:
            made[choice] = choice.make()
        except UnusableError as error:
            errors.append(error)
            continue
        if not made[choice].is_stale:
            used = choice
            break
    else:
        if not made:
            raise _most_telling(errors)
        used = max(made, key=lambda each: last_day(made[each].series))
        made[used].account.warnings += [str(error) for error in errors if error.is_of_the_data]
    first = choices[0]
    if used is not first:
        why = f"ends in {made[first].series.index[-1]}" if first in made else errors[0].reason
        made[used].account.fallbacks.append(_sentence(name, used, first, f", which {why}"))
    return made[used]


def covering(name: str, choices: Sequence[Choice], span: pd.Series) -> MadeSeries:
    """Return the first usable choice, continued by the growth of the others to cover a span."""
    result: MadeSeries | None = None
    errors: list[UnusableError] = []
    for choice in choices:
        if result and not any(_falls_short(result.series, span)):
            break
        try:
            other = choice.make()
        except UnusableError as error:
            errors.append(error)
            if result and error.is_of_the_data:
                result.account.warnings.append(f"{name}: {choice.label} {error.reason}.")
            continue
        if result is None:
            result = other
            first_used = choice
            if errors:
                why = f", which {errors[0].reason}"
                result.account.fallbacks.append(_sentence(name, choice, choices[0], why))
            continue
        try:
            where = _extend(result, other, span)
        except InputError as error:
            result.account.warnings.append(f"{name}: {choice.label} is left out: {error}.")
            continue
        if where:
            how = f" {where}, linked by ratio"
            result.account.fallbacks.append(_sentence(name, choice, first_used, how))
    if result is None:
        raise _most_telling(errors)
    result.is_stale &= last_day(result.series) < last_day(span)  # or it is recent enough
    return result


def _most_telling(errors: Sequence[UnusableError]) -> UnusableError:
    """Return the error of a choice whose files are there, or else the first choice's."""
    return next((error for error in errors if error.is_of_the_data), errors[0])


def _falls_short(series: pd.Series, span: pd.Series) -> tuple[bool, bool]:
    """Return whether a series starts much later than the span, and whether it ends earlier."""
    delay = (series.index[0].asfreq("Q") - span.index[0].asfreq("Q")).n
    return delay > MUCH_SHORTER, last_day(series) < last_day(span)


def _extend(result: MadeSeries, other: MadeSeries, span: pd.Series) -> str:
    """Link another series on where the result falls short, and return in words where that is."""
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
        result.faults += between(other.faults, last=first)
        places.append(f"before {first}")
    if after:
        result.series = pd.concat([result.series, linked[linked.index > last]])
        result.is_stale = other.is_stale
        result.faults += between(other.faults, first=last)
        places.append(f"after {last}")
    result.parts += other.parts
    return " and ".join(places)


def _sentence(name: str, used: Choice, replaced: Choice, how: str) -> str:
    return f"{name}: {used.label} stands in for {replaced.label}{how}."
