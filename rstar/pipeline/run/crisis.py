"""Whether a recent crisis drives r*. A crisis is found near the values in the config's `accept`.

A model may ignore a collapse of output as an outlier, and then take the rebound for faster trend
growth. So the model is estimated again with ordinary growth in the quarters of the crisis.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rstar.data.checks.rulings import Acceptance
from rstar.data.frequency import to_period
from rstar.errors import RstarError
from rstar.findings import Finding
from rstar.models.base.job import Job
from rstar.models.base.linear import in_filter_units, in_table_units, output_column
from rstar.models.base.method import Method
from rstar.models.base.names import in_spans
from rstar.models.base.result import Estimate
from rstar.models.base.settings import MethodSettings
from rstar.models.base.symptoms import PANDEMIC_YEARS, RECENT
from rstar.rerun import Rerun

AROUND = 4  # quarters on each side of an accepted value that may belong to its crisis
UNUSUAL = 5  # times the median distance of growth from its median
LARGE_EFFECT = 0.25  # points of r*


def crisis_findings(
    job: Job[MethodSettings], method: Method[Any, Any], result: Estimate
) -> Iterator[Finding]:
    """Yield a finding if the last r* would be far off without the crisis."""
    accepted = _accepted_quarters(job)
    columns = method.columns(job.settings)
    position = output_column(columns)
    if not accepted or position is None or "rstar" not in result.quantities:
        return
    name = list(columns)[position]
    output = {name: columns[name]}
    level = in_filter_units(job.data[[name]].to_numpy(float), output)
    growth = pd.Series(level[:, 0], job.data.index).diff()
    surprise = growth - growth.median()
    distance = np.abs(np.subtract.outer(growth.index.asi8, [each.ordinal for each in accepted]))
    is_unusual = surprise.abs() > UNUSUAL * surprise.abs().median()
    in_crisis = is_unusual & (distance.min(axis=1) <= AROUND)
    in_crisis &= ~growth.index.year.isin(PANDEMIC_YEARS)  # the models treat that themselves
    if not in_crisis.any():
        return

    calm = in_table_units(level - np.c_[surprise.where(in_crisis, 0).cumsum()], output)
    source = replace(job.source, table=job.data.assign(**{name: calm[:, 0]}))
    try:
        without = method.estimate(replace(job, source=source, draws=0))
    except RstarError:  # there is then nothing to compare the estimate with
        return
    value, other = (each.series["rstar_two_sided"].iloc[-1] for each in (result, without))
    if abs(value - other) > LARGE_EFFECT:
        quarters = growth.index[in_crisis]
        yield Finding(
            "crisis",
            f"The crisis of {in_spans(quarters)} drives the estimate: with ordinary growth then, "
            f"r* would be {other:z.2f}.",
            "Quote both figures, or end the sample before the crisis",
            "weak",
            Rerun(options={"end": str(quarters[0] - 1)}),
            spoken=f"a recent crisis drives it, and without that it would be {other:z.1f}",
        )


def _accepted_quarters(job: Job[MethodSettings]) -> list[pd.Period]:
    """Return the recent quarters in which the config accepts a value."""
    dates = (each.date for each in job.source.rulings if isinstance(each, Acceptance))
    quarters = (to_period(date).asfreq("Q") for date in dates if date)
    return [quarter for quarter in quarters if (job.data.index[-1] - quarter).n < RECENT]
