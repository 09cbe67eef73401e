"""Check a few assumed quarters against the data that they continue."""

from collections.abc import Sequence

import pandas as pd

from rstar.data.checks.columns import FRACTION, fractions, not_in_logs
from rstar.data.checks.mistakes import Reading
from rstar.data.checks.series import check_series
from rstar.data.checks.table import Checked
from rstar.findings import Finding

_RATES = ("rate", "inflation", "slow inflation", "growth", "share")


def check_assumed(assumed: Sequence[Reading], data: pd.DataFrame) -> Checked:
    """Return the faults in the assumed values, and the columns that seem to be in another unit."""
    faults = []
    mistakes: list[Finding] = []
    rates = [each for each in assumed if each.measure.kind in _RATES and each.values.any()]
    rates = [each for each in rates if not each.measure.follows_a_rule]
    all_are_tiny = len(rates) > 1 and all(each.values.abs().max() < FRACTION for each in rates)
    for column in assumed:
        values = column.values
        past = data[column.name].dropna() if column.name in data else values[:0]
        if values.empty:
            continue
        # A single tiny rate may be a return to zero, unless it is about today's rate over 100.
        today = past.iloc[-4:].abs().mean()
        is_todays_as_fraction = today > 1 and 1 / 4 < 100 * values.abs().mean() / today < 4
        if any(column is each for each in rates) and (all_are_tiny or is_todays_as_fraction):
            mistakes.append(fractions(values, refuse=False))
            continue
        if column.measure.form == "log" and values.abs().median() > column.measure.highest:
            mistakes.append(not_in_logs(values))
            continue
        all_faults = check_series(column.name, pd.concat([past, values]), column.measure)
        faults += [f for f in all_faults if f.date in values.index and f.code != "repeats"]
    return Checked(mistakes, faults)
