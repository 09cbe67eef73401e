"""A config's rulings on values: `accept` confirms a value, and `override` replaces it."""

import datetime
import json
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self, TypeVar

import pandas as pd
from pydantic import (
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from rstar import provenance
from rstar.data.checks.faults import REPLACED, Fault, figure
from rstar.data.checks.impossible import MISSING_CODE
from rstar.data.frequency import to_period
from rstar.errors import InputError
from rstar.findings import RULINGS
from rstar.schema import Section, quarter_text

ACCEPTED, OVERRIDDEN = RULINGS
REVISABLE = 0.1  # the share by which an accepted value may be revised, and stay accepted


def _date_text(value: object) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if re.fullmatch(r"[12]\d{3}-\d\d(-\d\d)?", str(value)):
        return str(to_period(str(value)))
    try:
        return quarter_text(value)
    except ValueError:
        raise ValueError(f"write '{value}' like 2026Q3, 2026-09 or 2026-09-30") from None


When = Annotated[str, BeforeValidator(_date_text)]
SeriesName = Annotated[str, BeforeValidator(lambda name: str(name) if type(name) is int else name)]


class Acceptance(Section):
    series: SeriesName  # a source's id, or a table's column
    date: When | None = None  # None: the whole column is accepted as what its name says
    value: float | None = None  # None: any value at that date
    reason: str = Field(min_length=1)
    replaces: str | None = None  # a release, whose history of the series may be replaced

    @model_validator(mode="after")
    def _one_subject(self) -> Self:
        if self.replaces and (self.date or self.value is not None):
            raise ValueError("'replaces' is about a whole history, so it takes no date or value")
        return self

    @model_serializer(mode="wrap")
    def _without_empty_key(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Omit an empty `replaces`, so that the hashes in older stored results still match."""
        return {key: each for key, each in serialize(self).items() if key != "replaces" or each}

    def covers(self, date: pd.Period, value: float) -> bool:
        if self.date is None:
            return False
        is_close = self.value is None or abs(value - self.value) <= REVISABLE * abs(value)
        return is_close and _overlap(self.date, date)


class Override(Section):
    series: SeriesName
    date: When
    value: float | Literal["missing"]
    reason: str = Field(min_length=1)


Ruling = TypeVar("Ruling", Acceptance, Override)


@dataclass(frozen=True)
class Rulings:
    accept: Sequence[Acceptance] = ()
    override: Sequence[Override] = ()

    def dates_of_values(self, name: str) -> dict[str, pd.Period]:
        """Return the date of each ruling that states a value of a series, by the ruling's key."""
        rulings: list[Acceptance | Override] = [*self.accept, *self.override]
        return {
            _key(each): to_period(each.date)
            for each in rulings
            if each.date and isinstance(each.value, float) and _same_name(each.series, name)
        }

    def rebased(self, factors: Mapping[str, float]) -> "Rulings":
        """Return the rulings with rebased values. `factors` has the keys of `dates_of_values`."""
        return Rulings(
            [_rebased(each, factors) for each in self.accept],
            [_rebased(each, factors) for each in self.override],
        )

    def overridden(self, name: str, values: pd.Series) -> tuple[pd.Series, list[Fault]]:
        """Return a series with the config's overrides applied, and a record of each override."""
        records = []
        for ruling in (each for each in self.override if _same_name(each.series, name)):
            given = to_period(ruling.date)
            date = given.asfreq(values.index.freq, "start")
            if date != given.asfreq(values.index.freq, "end"):
                raise InputError(
                    f"override: {name} has several values in {given}. Name one, such as {date}."
                )
            old = values.get(date, float("nan"))
            values = values.drop(date, errors="ignore")
            if ruling.value == "missing":
                words = "which the config leaves out"
            else:
                values = pd.concat([values, pd.Series({date: ruling.value})]).sort_index()
                words = f"which the config replaces by {figure(ruling.value)}"
            reason = f"{words}: {ruling.reason.rstrip('.')}"
            records.append(Fault(OVERRIDDEN, "ruled", name, date, old, reason))
        return values, records

    def accepted(self, name: str, values: pd.Series) -> list[Fault]:
        """Return a record of each of a series' values that the config accepts."""
        records = []
        for ruling in self.accept:
            if ruling.date and _same_name(ruling.series, name):
                given = to_period(ruling.date)
                first, last = (given.asfreq(values.index.freq, edge) for edge in ("start", "end"))
                reason = f"which the config accepts: {ruling.reason.rstrip('.')}"
                records += [
                    Fault(ACCEPTED, "ruled", name, date, value, reason)
                    for date, value in values[first:last].dropna().items()
                    if ruling.covers(date, value)
                ]
        return records

    def not_accepted(self, faults: Iterable[Fault]) -> list[Fault]:
        """Return the faults that the config has not accepted."""
        return [fault for fault in faults if not (can_be_accepted(fault) and self._accepts(fault))]

    def of_column(self, name: str) -> Acceptance | None:
        whole = (each for each in self.accept if not (each.date or each.replaces))
        return next((each for each in whole if _same_name(each.series, name)), None)

    def of_history(self, name: str, releases: Collection[str]) -> Acceptance | None:
        """Return the entry that lets a series replace its history in one of these releases."""
        entries = (each for each in self.accept if each.replaces in releases)
        return next((each for each in entries if _same_name(each.series, name)), None)

    def entries_for(self, record: Fault) -> list[Acceptance | Override]:
        """Return the config's entries that produced a record of `overridden` or `accepted`."""
        entries = self.override if record.code == OVERRIDDEN else self.accept
        return [
            each
            for each in entries
            if each.date
            and _same_name(each.series, record.series)
            and _overlap(each.date, record.date)
        ]

    def _accepts(self, fault: Fault) -> bool:
        return any(
            _same_name(ruling.series, fault.series) and ruling.covers(fault.date, fault.value)
            for ruling in self.accept
        )


def hash_of_rulings(entries: Iterable[Acceptance | Override]) -> dict[str, str]:
    """Return these entries' part of a provenance's `depends_on`. Their order does not matter."""
    texts = {f"{type(each).__name__} {each.model_dump_json()}" for each in entries}
    return {provenance.RULINGS: provenance.hash_of(sorted(texts))} if texts else {}


def can_be_accepted(fault: Fault) -> bool:
    """Whether a fault concerns a single value that could be right after all."""
    is_of_a_value = fault.code not in ("impossible-value", "future-date", REPLACED)
    return fault.grade != "ruled" and is_of_a_value


def _key(ruling: Acceptance | Override) -> str:
    return f"{ruling.series} {ruling.date} {ruling.value}"


def _rebased(ruling: Ruling, factors: Mapping[str, float]) -> Ruling:
    factor = factors.get(_key(ruling))
    if factor is None or not isinstance(ruling.value, float):
        return ruling
    reason = f"{ruling.reason.rstrip('.')} (given as {figure(ruling.value)}, on an earlier base)"
    return ruling.model_copy(update={"value": ruling.value * factor, "reason": reason})


def _overlap(given: str, date: pd.Period) -> bool:
    period = to_period(given)
    return bool(period.asfreq(date.freq) == date or date.asfreq(period.freq) == period)


def _same_name(name: str, other: str) -> bool:
    return name.lower() == other.lower()


def entry(fault: Fault, value: str | None = None) -> str:
    """Return the YAML entry that rules on a fault. `value` defaults to the fault's own value."""
    series = _in_yaml(fault.series)
    stated = value or figure(fault.value)
    return f'{{series: {series}, date: {fault.date}, value: {stated}, reason: "SAY WHY"}}'


def _in_yaml(name: str) -> str:
    is_plain = re.fullmatch(r"(?i)(?!null$|true$|false$)[a-z][\w.@+-]{3,}", name)
    return name if is_plain else json.dumps(name, ensure_ascii=False)


def history_lines(faults: Sequence[Fault], release: str, code: str) -> list[str]:
    """Return what to add to an economy's config to accept these replaced histories."""
    entries = (
        f'  - {{series: {_in_yaml(fault.series)}, replaces: "{release}", reason: "SAY WHY"}}'
        for fault in faults
    )
    return [f"If the new history is right, add to configs/{code}.yaml:", "accept:", *entries]


def config_lines(faults: Sequence[Fault], code: str) -> list[str]:
    """Return what to add to an economy's config to get past these faults in raw series."""
    lines = [f"To go on before the source is corrected, add to configs/{code}.yaml:", "override:"]
    for fault in faults:
        lines.append(f"  - {entry(fault, 'missing' if fault.code == 'future-date' else 'RIGHT')}")
    if doubtful := [each for each in faults if can_be_accepted(each) and each.code != MISSING_CODE]:
        lines += ["Or, if the value is right:", "accept:"]
        lines += [f"  - {entry(fault)}" for fault in doubtful]
    return lines
