"""The functions that explain an estimate. Each takes an estimate, or the folder it is saved in."""

import os
from pathlib import Path

from rstar.api import results
from rstar.api.arguments import public
from rstar.arrays import Arrays
from rstar.models.base.result import Estimate
from rstar.pipeline.analyses import explain, loaded_estimate
from rstar.pipeline.analyses import news as changes
from rstar.report.analysis import Analysis

EstimateOrFolder = Estimate | str | os.PathLike[str]


@public()
def load(folder: str | os.PathLike[str]) -> results.Estimate:
    """Read the estimate that a command saved in a folder like output/us/hlw-bayes."""
    return results.Estimate._from_record(loaded_estimate.load(Path(folder)))


@public()
def contributions(
    result: EstimateOrFolder, of: str | None = None, *, sided: str = "two"
) -> Analysis:
    """Return each observed series' contribution to a quantity: by default r*, or else the gap."""
    return explain.contributions(loaded_estimate.with_filter(_estimate(result)), of, sided=sided)


@public()
def weights(
    result: EstimateOrFolder, of: str | None = None, *, quarter: object = None, sided: str = "two"
) -> Analysis:
    """Return each observation's weight in the estimate for one quarter, by default the last."""
    return explain.weights(
        loaded_estimate.with_filter(_estimate(result)), of, quarter=quarter, sided=sided
    )


@public()
def gain(
    result: EstimateOrFolder, of: str | None = None, *, quarter: object = None, sided: str = "two"
) -> Analysis:
    """Return the filter's gain by frequency: in mid-sample by default, or last if one-sided."""
    return explain.gain(
        loaded_estimate.with_filter(_estimate(result)), of, quarter=quarter, sided=sided
    )


@public()
def news(
    old: EstimateOrFolder, new: EstimateOrFolder, of: str | None = None, *, sided: str = "one"
) -> Analysis:
    """Return the change from one estimate to another: revisions, new data and re-estimation."""
    before, now = (loaded_estimate.with_filter(_estimate(each)) for each in (old, new))
    return changes.news(before, now, of, sided=sided)


@public()
def posterior_draws(result: EstimateOrFolder) -> Arrays:
    """Return each sampled parameter's draws as a (chain, draw) array, which is what ArviZ takes.

    All the draws have the same weight, and the warm-up is left out. A saved estimate is sampled
    again, and raises `EstimationError` if that does not give its parameters.
    """
    return loaded_estimate.posterior_draws(_estimate(result))


def _estimate(given: EstimateOrFolder) -> Estimate:
    return given if isinstance(given, Estimate) else loaded_estimate.load(Path(given))
