"""Records and thresholds that the checks of whole columns share."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from rstar.data import transforms
from rstar.data.standard import Measure
from rstar.findings import Finding, Severity

LARGEST_LOG_GROWTH = 0.04  # a natural log of GDP moves by less in a typical quarter
FEWEST_QUARTERS = 16  # for a pattern to show
DECADE = 40  # quarters, for a comparison between columns or lags


@dataclass(frozen=True)
class Reading:
    """A table's column as the file holds it."""

    values: pd.Series  # named by its header
    measure: Measure

    @property
    def name(self) -> str:
        return str(self.values.name)


def is_refused(finding: Finding) -> bool:
    """Whether a mistake makes its column unusable. Other mistakes make the estimate weak."""
    return finding.severity == "not credible"


def mistake(code: str, series: str, problem: str, remedy: str, refuse: bool = True) -> Finding:
    severity: Severity = "not credible" if refuse else "weak"
    spoken = "one of its series looks wrong"
    return Finding(code, f"'{series}' {problem}.", remedy, severity, subject=series, spoken=spoken)


def inflation_in(table: Sequence[Reading]) -> pd.Series:
    """Return the table's inflation, or an empty series if it has neither inflation nor prices."""
    for column in table:
        if column.measure.kind in ("inflation", "slow inflation"):
            return column.values
        if column.measure.kind == "prices" and column.measure.form == "level":
            return transforms.inflation(column.values)
    return pd.Series(dtype=float)
