"""Put a model's table through the check of values: refuse it, or give findings on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from rstar.data import standard
from rstar.data.checks.columns import Reading
from rstar.data.checks.faults import Fault
from rstar.data.checks.impossible import future_values
from rstar.data.checks.jumps import JUMPS
from rstar.data.checks.rulings import (
    ACCEPTED,
    Acceptance,
    Override,
    Rulings,
    entry,
    hash_of_rulings,
)
from rstar.data.checks.table import Checked, check_table
from rstar.data.inputs import Input
from rstar.data.standard import Measure
from rstar.errors import InputError
from rstar.findings import BAD_RSTAR, LARGE_GAP, Finding, Severity
from rstar.models.linear import Column

_SEVERITY: dict[str, Severity] = {"gross": "not credible", "suspicious": "weak", "ruled": "notice"}
_SYMPTOMS = (*BAD_RSTAR, LARGE_GAP)  # that bad data can cause
_RULED = "Remove that line from the config when it no longer holds."
_OF_UNITS = {
    "log": standard.LOG_OUTPUT,
    "logged": standard.measure_of("", "logged"),
    "level": standard.LEVEL,
    "stringency": standard.STRINGENCY,
}


def measure_of(name: str, column: Column) -> Measure:
    """Return what a model's column measures. A user's model may mean anything by a name alone."""
    if column.derivation:
        return standard.measure_of(column.derivation.series, column.derivation.transform)
    by_name = standard.measure_of(name)
    if column.unit == "other":
        return standard.ANY
    if column.has_base:
        return by_name if by_name.form == column.unit else _OF_UNITS[column.unit]
    if name in standard.STANDARD:
        return by_name
    return {"rate": standard.RATE, **_OF_UNITS}.get(column.unit, standard.ANY)


@dataclass(frozen=True)
class ValueCheck:
    """The check of one input. It judges each series as the source holds it, under its header."""

    source: Input
    columns: Mapping[str, Column]
    rulings: Rulings
    code: str | None  # of the economy

    def refuse_or_doubt(
        self, table: pd.DataFrame, first: pd.Period | None, last: pd.Period | None
    ) -> Checked:
        """Raise an error on what cannot be used, and return what is only doubtful.

        It looks at all that could enter a sample from `first` to `last`, where those are given: an
        impossible value must not get to shorten the sample.
        """
        readings = self._readings(table, first, last)
        self._check_dates(readings, last)
        known = {
            each.name: [
                *self.source.raw_faults.get(each.name, ()),
                *self.rulings.accepted(each.name, each.values),
            ]
            for each in readings
        }
        accepted = {
            each.name: ruling for each in readings if (ruling := self.rulings.of_column(each.name))
        }
        checked = check_table(readings, known, accepted)
        checked = Checked(checked.mistakes, self.rulings.standing(checked.faults))
        if refusals := checked.refusals():
            refusals += map(self._way_past, checked.impossible[:1])
            raise InputError(f"{self.source.name}: " + "\n  ".join(refusals))
        for name, ruling in accepted.items():
            sentence = f"The config accepts the column '{name}': {ruling.reason.rstrip('.')}."
            self.source.warn(ACCEPTED, sentence, _RULED, subject=name)
            self._record([ruling])
        return checked

    def add_findings(self, checked: Checked, start: pd.Period, end: pd.Period) -> None:
        """Give the source a finding on each mistake, and on each fault that enters the sample."""
        source = self.source
        source.findings += [replace(mistake, explains=_SYMPTOMS) for mistake in checked.mistakes]
        earliest = start - max(map(self._reach, self.columns))
        for fault in sorted(checked.faults, key=lambda fault: fault.quarters[0], reverse=True):
            is_ruled = fault.grade == "ruled"
            if fault.quarters[-1] >= earliest and (fault.quarters[0] <= end or is_ruled):
                source.findings.append(
                    Finding(
                        fault.code,
                        fault.sentence,
                        _RULED if is_ruled else self._remedy(fault),
                        _SEVERITY[fault.grade],
                        explains=() if is_ruled else _SYMPTOMS,
                        subject=f"{fault.series} {fault.date}",
                    )
                )
                if is_ruled:
                    self._record(self.rulings.behind(fault))

    def _record(self, applied: Sequence[Acceptance | Override]) -> None:
        """Add rulings to those on which the estimate depends."""
        source = self.source
        source.rulings = [*source.rulings, *applied]
        source.depends_on = source.depends_on | hash_of_rulings(source.rulings)

    def _reach(self, name: str) -> int:
        """Return the quarters before the sample whose values enter a column."""
        as_read = self.source.as_read.get(name)
        return self.columns[name].lags + (as_read.route.lookback if as_read else 0)

    def _readings(
        self, table: pd.DataFrame, first: pd.Period | None, last: pd.Period | None
    ) -> list[Reading]:
        """Return each series that the model reads, once, from as early as any column needs it."""
        present = [name for name in self.columns if name in table]
        readings = {}
        for name in sorted(present, key=self._reach):
            whole = self._as_held(name, table)
            since = first and first - self._reach(name)
            readings[whole.name] = Reading(whole.values[since:last], whole.measure)
        return list(readings.values())

    def _as_held(self, name: str, table: pd.DataFrame) -> Reading:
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

    def _way_past(self, fault: Fault) -> str:
        if self.source.origins:
            return f"Give the right value under `override` in configs/{self.code}.yaml."
        remedy = "Correct the cell, or leave it empty, or avoid it with --start or --end."
        return f"{remedy} {self._acceptance(fault)}" if fault.code in JUMPS else remedy

    def _remedy(self, fault: Fault) -> str:
        is_raw = any(fault in faults for faults in self.source.raw_faults.values())
        if is_raw:
            correction = "If it is wrong, give the right one likewise under `override`."
            return f"{self._acceptance(fault)} {correction}"
        return f"Check that value against its source. {self._acceptance(fault)}".strip()

    def _acceptance(self, fault: Fault) -> str:
        if not self.code:
            return ""
        return f"If it is right, add to configs/{self.code}.yaml `accept: [{entry(fault)}]`."
