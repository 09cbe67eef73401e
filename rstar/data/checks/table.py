"""Check a quarterly table: whole columns, single cells, and cells against the other columns."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from rstar.data.checks.columns import mistake_in
from rstar.data.checks.faults import Fault, sentences
from rstar.data.checks.impossible import impossible_values
from rstar.data.checks.mistakes import Reading, is_refused
from rstar.data.checks.neighbours import PRICE_KINDS, is_a_real_event, mismatches
from rstar.data.checks.series import check_series, without
from rstar.findings import Finding


@dataclass(frozen=True)
class Checked:
    mistakes: list[Finding]  # on whole columns
    faults: list[Fault]

    @property
    def impossible(self) -> list[Fault]:
        return [fault for fault in self.faults if fault.grade == "impossible"]

    def refusals(self) -> list[str]:
        """Return a line for each mistake or fault that makes the table unusable."""
        columns = [f"{each.sentence} {each.remedy}" for each in self.mistakes if is_refused(each)]
        return [*columns, *sentences(self.impossible)]


def check_table(
    table: Sequence[Reading],
    earlier: Mapping[str, Sequence[Fault]] | None = None,
    accepted: Collection[str] = (),
) -> Checked:
    """Return a table's mistaken columns, and the faults in the cells of the others.

    `earlier` has the faults already found in the raw series behind each column. They replace the
    faults that they cause in the column. The `accepted` columns skip the check of whole columns.
    """
    doubted = [column for column in table if column.name not in accepted]
    mistakes = {each.name: mistake for each in doubted if (mistake := mistake_in(each, table))}
    refused = {name for name, mistake in mistakes.items() if is_refused(mistake)}
    usable = [column for column in table if column.name not in refused]
    by_column = {
        each.name: _cell_faults(each, (earlier or {}).get(each.name, ())) for each in usable
    }

    by_kind = {column.measure.kind: column for column in usable}
    if {"inflation", "slow inflation"} <= by_kind.keys():
        inflation, expected = by_kind["inflation"], by_kind["slow inflation"]
        reported = {
            quarter
            for fault in by_column[inflation.name]
            for quarter in _affected_quarters(fault, 5)
        }
        by_column[expected.name] = [
            fault
            for fault in by_column[expected.name]
            if fault.date not in reported or _is_certain(fault)
        ]
        reported |= {quarter for fault in by_column[expected.name] for quarter in fault.quarters}
        for fault in mismatches(inflation.values, expected.values):
            if fault.date not in reported:
                by_column[fault.series].append(fault)

    faults = [
        fault
        for column in usable
        for fault in by_column[column.name]
        if not is_a_real_event(fault, column.measure, _independent(column, usable))
    ]
    return Checked(list(mistakes.values()), list(dict.fromkeys(faults)))


def _cell_faults(column: Reading, earlier: Sequence[Fault]) -> list[Fault]:
    quarters = 5 if column.measure.kind == "slow inflation" else 2
    caused = {quarter for fault in earlier for quarter in _affected_quarters(fault, quarters)}
    own = check_series(column.name, column.values, column.measure)
    return [*earlier, *(fault for fault in own if fault.date not in caused or _is_certain(fault))]


def _is_certain(fault: Fault) -> bool:
    return fault.grade in ("impossible", "ruled")


def _affected_quarters(fault: Fault, quarters: int) -> pd.PeriodIndex:
    """Return the quarters of a fault, and those after it that a lag or a mean carries it into."""
    return pd.period_range(fault.quarters[0], fault.quarters[-1] + quarters - 1)


def _independent(column: Reading, table: Sequence[Reading]) -> Iterator[Reading]:
    """Yield the columns that are measured independently of `column`, without impossible values."""
    kind = column.measure.kind
    related = PRICE_KINDS if kind in PRICE_KINDS else {kind}
    for other in table:
        if other.measure.kind not in related and not other.measure.follows_a_rule:
            values = other.values.dropna()
            impossible = list(impossible_values(other.name, values, other.measure))
            yield Reading(without(values, impossible), other.measure)
