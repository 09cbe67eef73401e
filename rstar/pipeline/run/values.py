"""Check the values in a model's table, and either refuse the table or add findings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from rstar.data import standard
from rstar.data.checks.faults import Fault
from rstar.data.checks.impossible import future_values
from rstar.data.checks.jumps import JUMPS
from rstar.data.checks.mistakes import Reading
from rstar.data.checks.rulings import (
    ACCEPTED,
    Acceptance,
    Override,
    Rulings,
    entry,
    hash_of_rulings,
)
from rstar.data.checks.seasons import SEASONAL_GDP, SEASONAL_PRICES
from rstar.data.checks.table import Checked, check_table
from rstar.data.reading.record import Input
from rstar.data.standard import Measure
from rstar.errors import InputError
from rstar.findings import BAD_RSTAR, LARGE_GAP, Finding, Severity
from rstar.models.base.linear import Column
from rstar.rerun import Rerun

_SEVERITY: dict[str, Severity] = {"gross": "not credible", "suspicious": "weak", "ruled": "notice"}
_SYMPTOMS = (*BAD_RSTAR, LARGE_GAP)  # that bad data can cause
_RULING_REMEDY = "Remove that line from the config when it no longer holds."
_MEASURE_BY_UNIT = {
    "log": standard.LOG_OUTPUT,
    "logged": standard.measure_of("", "logged"),
    "level": standard.LEVEL,
    "stringency": standard.STRINGENCY,
}


def measure_of(name: str, column: Column) -> Measure:
    """Return what a model's column measures. In a user's model, the name alone is not trusted."""
    if column.derivation:
        return standard.measure_of(column.derivation.series, column.derivation.transform)
    by_name = standard.measure_of(name)
    if column.unit == "other":
        return standard.ANY
    if column.has_base:
        return by_name if by_name.form == column.unit else _MEASURE_BY_UNIT[column.unit]
    if name in standard.STANDARD:
        return by_name
    return {"rate": standard.RATE, **_MEASURE_BY_UNIT}.get(column.unit, standard.ANY)


@dataclass(frozen=True)
class ValueCheck:
    """Checks one input. Each series is checked as the source has it, under the source's header."""

    source: Input
    columns: Mapping[str, Column]
    rulings: Rulings
    code: str | None  # of the economy

    def check(
        self, table: pd.DataFrame, first: pd.Period | None, last: pd.Period | None
    ) -> Checked:
        """Raise an error for unusable values, and return those that are only doubtful.

        All values that could enter a sample from `first` to `last` are checked, where those are
        given, so that an impossible value cannot silently shorten the sample.
        """
        readings = self._readings(table, first, last)
        self._check_dates(readings, last)
        known = {
            each.name: [
                *self._raw_faults(each),
                *self.rulings.accepted(each.name, self._original(each)),
            ]
            for each in readings
        }
        accepted = {
            each.name: ruling for each in readings if (ruling := self.rulings.of_column(each.name))
        }
        checked = check_table(readings, known, accepted)
        checked = Checked(checked.mistakes, self.rulings.not_accepted(checked.faults))
        if refusals := checked.refusals():
            refusals += map(self._refusal_remedy, checked.impossible[:1])
            raise InputError(f"{self.source.name}: " + "\n  ".join(refusals))
        for name, ruling in accepted.items():
            sentence = f"The config accepts the column '{name}': {ruling.reason.rstrip('.')}."
            self.source.warn(ACCEPTED, sentence, _RULING_REMEDY, subject=name)
            self._record([ruling])
        return checked

    def add_findings(self, checked: Checked, start: pd.Period, end: pd.Period) -> None:
        """Give the source a finding on each mistake, and on each fault that enters the sample."""
        source = self.source
        source.findings += [
            replace(mistake, explains=_SYMPTOMS)
            for mistake in self._with_remedies(checked.mistakes)
        ]
        earliest = start - max(map(self._lookback, self.columns))
        for fault in sorted(checked.faults, key=lambda fault: fault.quarters[0], reverse=True):
            is_ruled = fault.grade == "ruled"
            if fault.quarters[-1] >= earliest and (fault.quarters[0] <= end or is_ruled):
                source.findings.append(
                    Finding(
                        fault.code,
                        fault.sentence,
                        _RULING_REMEDY if is_ruled else self._remedy(fault),
                        _SEVERITY[fault.grade],
                        explains=() if is_ruled else _SYMPTOMS,
                        subject=f"{fault.series} {fault.date}",
                        spoken="" if is_ruled else f"a value for {fault.quarters[0]} looks wrong",
                    )
                )
                if is_ruled:
                    self._record(self.rulings.entries_for(fault))

    def _with_remedies(self, mistakes: Sequence[Finding]) -> Iterator[Finding]:
        """Yield the mistakes. Seasonality in a user's table gets one --adjust command for all."""
        source = self.source
        affected = {
            each.values.name: each.route.series
            for each in source.as_read.values()
            if "growth_4q" not in each.route.steps  # a change on the year has no seasons
        }
        seasonal = [each for each in mistakes if each.code in (SEASONAL_GDP, SEASONAL_PRICES)]
        series = [affected[each.subject] for each in seasonal if each.subject in affected]
        rerun = Rerun(options={"adjust": list(dict.fromkeys([*source.choices.adjust, *series]))})
        is_dated = all(
            isinstance(each.original.index, pd.PeriodIndex) for each in source.as_read.values()
        )
        can_adjust = is_dated and not source.is_prepared
        for each in mistakes:
            if each not in seasonal or (each.subject in affected and not can_adjust):
                yield each
            elif each.subject in affected:
                yield replace(
                    each, remedy="Give adjusted data, or let rstar adjust them", rerun=rerun
                )

    def _raw_faults(self, reading: Reading) -> list[Fault]:
        """Return the faults in a series' raw values. For a user's table, only those in its span."""
        faults = self.source.raw_faults.get(reading.name, [])
        if self.source.is_prepared:
            return faults
        return [each for each in faults if each.quarters.isin(reading.values.index).any()]

    def _original(self, reading: Reading) -> pd.Series:
        """Return a series as it is in the file, before rstar averaged or adjusted it."""
        if self.source.is_prepared or reading.name not in self.source.raw_faults:
            return reading.values
        as_read = self.source.as_read.values()
        return next(each.original for each in as_read if each.values.name == reading.name)

    def _record(self, applied: Sequence[Acceptance | Override]) -> None:
        """Add rulings to those on which the estimate depends."""
        source = self.source
        source.rulings = [*source.rulings, *applied]
        source.depends_on = source.depends_on | hash_of_rulings(source.rulings)

    def _lookback(self, name: str) -> int:
        """Return the quarters before the sample whose values enter a column."""
        as_read = self.source.as_read.get(name)
        return self.columns[name].lags + (as_read.route.lookback if as_read else 0)

    def _readings(
        self, table: pd.DataFrame, first: pd.Period | None, last: pd.Period | None
    ) -> list[Reading]:
        """Return each series that the model reads, once, from as early as any column needs it."""
        present = [name for name in self.columns if name in table]
        readings = {}
        for name in sorted(present, key=self._lookback):
            whole = self._source_reading(name, table)
            since = first and first - self._lookback(name)
            readings[whole.name] = Reading(whole.values[since:last], whole.measure)
        return list(readings.values())

    def _source_reading(self, name: str, table: pd.DataFrame) -> Reading:
        """Return the series behind a column, under the source's own header."""
        as_read = self.source.as_read.get(name)
        if as_read is None or as_read.route.is_direct:
            header = as_read.values.name if as_read else name
            return Reading(table[name].rename(header), measure_of(name, self.columns[name]))
        values = as_read.values[: table.index[-1]]
        return Reading(values, standard.measure_of(as_read.route.series))

    def _check_dates(self, readings: list[Reading], last: pd.Period | None) -> None:
        """Refuse a value in the future, unless the sample was asked to end there."""
        future = [
            fault
            for each in readings
            if not each.measure.follows_a_rule
            for fault in future_values(each.name, each.values.dropna())
        ]
        if not future:
            return
        fault = min(future, key=lambda fault: fault.date)
        if last is None:
            raise InputError(
                f"{self.source.name}: {fault.sentence} Correct the date, or end the sample before "
                "it with --end. `rstar news --what-if` is for assumptions about the future."
            )
        sentence = f"The sample runs into the future: from {fault.date} its values are not data."
        self.source.warn(fault.code, sentence, "Quote the result as a projection.")

    def _refusal_remedy(self, fault: Fault) -> str:
        if self.source.is_prepared:
            return f"Give the right value under `override` in configs/{self.code}.yaml."
        remedy = "Correct the cell, or leave it empty, or avoid it with --start or --end."
        return f"{remedy} {self._how_to_accept(fault)}" if fault.code in JUMPS else remedy

    def _remedy(self, fault: Fault) -> str:
        is_raw = any(fault in faults for faults in self.source.raw_faults.values())
        if is_raw and self.source.is_prepared:
            correction = "If it is wrong, give the right one likewise under `override`."
            return f"{self._how_to_accept(fault)} {correction}"
        return f"Check that value against its source. {self._how_to_accept(fault)}".strip()

    def _how_to_accept(self, fault: Fault) -> str:
        if not self.code:
            return ""
        return f"If it is right, add to configs/{self.code}.yaml `accept: [{entry(fault)}]`."
