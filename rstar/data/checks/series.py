"""The check of one series, by day, month or quarter, against its own history."""

import pandas as pd

from rstar.data.checks.faults import Fault
from rstar.data.checks.impossible import impossible_values
from rstar.data.checks.jumps import jumps
from rstar.data.checks.runs import runs
from rstar.data.standard import Measure


def check_series(
    name: str, values: pd.Series, measure: Measure, every_step: bool = False
) -> list[Fault]:
    """Return a series' faults, oldest first. The later checks skip impossible values."""
    values = values.dropna()
    faults = list(impossible_values(name, values, measure))
    if not measure.follows_a_rule:
        values = without(values, faults)
        in_runs = list(runs(name, values, measure))
        faults += [*in_runs, *jumps(name, without(values, in_runs), measure, every_step)]
    return sorted(faults, key=lambda fault: fault.date)


def without(values: pd.Series, faults: list[Fault]) -> pd.Series:
    """Return a series without the values that these faults are about."""
    if not faults:
        return values
    is_kept = ~values.index.isin([fault.date for fault in faults])
    for fault in faults:
        if fault.last:
            is_kept &= (values.index < fault.date) | (values.index > fault.last)
    return values[is_kept]
