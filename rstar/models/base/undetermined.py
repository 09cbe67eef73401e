"""Blank out the values that the data do not determine.

A level with no prior, such as trend inflation's, is unknown until some observation depends on it.
The filter still gives a number there, but any other number would fit as well.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from rstar.errors import EstimationError
from rstar.findings import Finding, sentences_of
from rstar.models.base.names import label
from rstar.models.base.result import PERCENTILES, Estimate


def without_undetermined(result: Estimate) -> Estimate:
    """Return the estimate with undetermined values and their bands blank, and a note on why."""
    if result.linear_filter is None:
        return result
    unknown = result.linear_filter.undetermined(result.data)
    if not unknown.to_numpy().any():
        return result

    series = result.series.copy()
    notes = []
    findings = []
    for name in result.quantities:
        one_sided = unknown[f"{name}_one_sided"]
        two_sided = unknown[f"{name}_two_sided"]
        bands = [f"se_{name}", *(f"{name}_p{level:02}" for level in PERCENTILES)]
        _blank(series, one_sided, [f"{name}_one_sided", f"se_{name}_one_sided"])
        _blank(series, two_sided, [f"{name}_two_sided", *bands])
        if two_sided.any():
            sentence = (
                f"The data cannot identify {label(name)} ({name}), so it is left empty: it has no "
                "fixed level, and no observed series depends on that level."
            )
            remedy = "Add a series that depends on its level, or a `judgement` on one quarter."
            findings.append(Finding("not-identified", sentence, remedy, subject=name))
        elif one_sided.any():
            notes.append(
                f"One-sided {label(name)} is left empty to {series.index[one_sided][-1]}: its "
                "start is diffuse, and the data up to then do not yet determine it."
            )
    result = replace(
        result, series=series, notes=(*result.notes, *notes), findings=(*result.findings, *findings)
    )
    if not result.quantities:
        raise EstimationError(" ".join(sentences_of(findings)))
    return result


def _blank(series: pd.DataFrame, quarters: pd.Series, columns: list[str]) -> None:
    series.loc[quarters, series.columns.intersection(columns)] = np.nan
