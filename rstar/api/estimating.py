"""The functions of `import rstar`. They write no files unless asked to."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from rstar.data.inputs import SAMPLE
from rstar.data.reading.choices import choices_of
from rstar.models.result import Estimate
from rstar.pipeline.analyses import realtime as vintage_runs
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.request import Data, Request
from rstar.pipeline.run.resolve import read_economy, resolve_job
from rstar.report.analysis import Analysis

if TYPE_CHECKING:
    from rstar.pipeline.publish.in_python import Brief


def brief(
    data: Data,
    country: str | None = None,
    *,
    core: Data | None = None,
    since: str | pd.Period | None = None,
    model: str | None = None,
    config: Mapping[str, Any] | None = None,
    start: str | pd.Period | None = None,
    end: str | pd.Period | None = None,
    input_start: str | pd.Period | None = None,
    draws: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    adjust: str | Sequence[str] = (),
) -> "Brief":
    """Run the methods that suit the data, and return the assessment that `rstar brief` prints.

    `config` holds keys of an economy's config, such as `inflation_target`, `bank_range` and
    `charts`. The other arguments are as in `estimate`, or the command's options of the same name.
    """
    from rstar.pipeline.publish import brief as pipeline  # `estimate` needs no matplotlib
    from rstar.pipeline.publish.in_python import Brief

    request = Request(
        country,
        data=data,
        start=start,
        end=end,
        input_start=input_start,
        draws=draws,
        seed=seed,
        jobs=jobs,
        choices=choices_of(sheet, columns, adjust),
        core=core,
    )
    economy = read_economy(request, None).quoting(config or {})
    return Brief._of(pipeline.brief(request, economy, model, since, None)[0])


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
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    adjust: str | Sequence[str] = (),
    core: Data | None = None,
) -> Estimate:
    """Estimate a model on a DataFrame, or on any file that `--input` takes.

    Dates may be the index or a column. `country` brings in that economy's packed config.
    `settings` is `--set`, `columns` gives each series' header as `--column` does, and the other
    arguments are the command's options of the same name. `core` is a file or a DataFrame.
    Raises `InputError` for bad input and `EstimationError` when there is no convergence.
    """
    request = Request(
        country,
        model,
        data,
        start,
        end,
        input_start,
        draws,
        seed,
        jobs,
        settings or {},
        choices=choices_of(sheet, columns, adjust),
        core=core,
    )
    return run(resolve_job(request))


def compare(
    data: Data,
    country: str,
    model: str = "hlw-bayes",
    *,
    core: Data | None = None,
    start: str | pd.Period | None = None,
    end: str | pd.Period | None = None,
    jobs: int | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    adjust: str | Sequence[str] = (),
) -> Analysis:
    """Run every quick method that the data allow, and compare them with `model`."""
    from rstar.pipeline.analyses.compare import compare

    choices = choices_of(sheet, columns, adjust)
    return compare(
        Request(country, model, data, start, end, jobs=jobs, choices=choices, core=core), None
    )


def realtime(
    data: Data | None,
    country: str | None = None,
    model: str = "hlw2023",
    *,
    of: str | None = None,
    first: str | pd.Period | None = None,
    vintages: Data | Mapping[str, Data] | None = None,
    start: str | pd.Period | None = None,
    end: str | pd.Period | None = None,
    jobs: int | None = None,
    settings: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    adjust: str | Sequence[str] = (),
    core: Data | None = None,
) -> Analysis:
    """Re-estimate at each end date from `first` on, and compare first with final estimates.

    The samples are cut from `data`, unless `vintages` gives true ones: a folder of tables, or by
    series a table with a column for each vintage. `data` then supplies any other series.
    """
    request = Request(
        country,
        model,
        data,
        start,
        end,
        jobs=jobs,
        settings=settings or {},
        choices=choices_of(sheet, columns, adjust),
        core=core,
    )
    return vintage_runs.realtime(request, None, of, first, vintages)


def sample() -> pd.DataFrame:
    """Return the built-in quarterly US sample, under its FRED ids. Most models take it as it is."""
    table = pd.read_csv(SAMPLE, index_col="date")
    return table.set_axis(pd.PeriodIndex(table.index, freq="Q"))
