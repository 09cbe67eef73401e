"""The functions of `import rstar`. They write no files."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from rstar.data.inputs import SAMPLE
from rstar.models.gmlf.functions import gmlf, hp_filter, lucas_filter, omlf
from rstar.models.result import Estimate
from rstar.pipeline.estimate import Data, Request, plan, run

__all__ = ["Estimate", "estimate", "gmlf", "hp_filter", "lucas_filter", "omlf", "sample"]


def estimate(
    data: Data,
    country: str | None = None,
    model: str = "hlw2023",
    *,
    start: str | pd.Period | None = None,
    end: str | pd.Period | None = None,
    input_start: str | pd.Period | None = None,
    draws: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Estimate:
    """Estimate a model on a DataFrame, or on any file that `--input` takes.

    Dates may be the index or a column. `country` brings in that economy's packed config.
    `settings` is `--set`, and the other arguments are the command's options of the same name.
    Raises `InputError` for bad input and `EstimationError` when there is no convergence.
    """
    request = Request(
        country, model, data, start, end, input_start, draws, seed, jobs, settings or {}
    )
    return run(plan(request))


def sample() -> pd.DataFrame:
    """The built-in quarterly US sample, under its FRED ids. Any model takes it as it is."""
    table = pd.read_csv(SAMPLE, index_col="date")
    return table.set_axis(pd.PeriodIndex(table.index, freq="Q"))
