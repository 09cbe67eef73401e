"""The functions that estimate one model, or all that suit the data."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from rstar.api import results, several_economies
from rstar.api.arguments import DATA, ESTIMATE, LIST, MAPPING, TEXT, public
from rstar.data.inputs import SAMPLE
from rstar.data.reading.choices import choices_of
from rstar.errors import InputError
from rstar.models.base.result import Estimate
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.request import Data, Request
from rstar.pipeline.run.resolve import resolve_job
from rstar.pipeline.run.saved import request_from_estimate
from rstar.pipeline.run.with_core import with_core_read
from rstar.pipeline.store.estimates import RUN, saved_estimate
from rstar.report.analysis import Analysis

if TYPE_CHECKING:
    from rstar.api.briefs import Brief


@public(data=DATA | ESTIMATE | MAPPING, country=TEXT | LIST)
def brief(
    data: Data | Estimate | Mapping[str, Data],
    country: str | Iterable[str] | None = None,
    *,
    core: Data | None = None,
    since: object = None,
    model: str | None = None,
    config: Mapping[str, Any] | None = None,
    start: object = None,
    end: object = None,
    input_start: object = None,
    draws: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    adjust: str | Sequence[str] = (),
) -> "Brief | pd.DataFrame":
    """Run the methods that suit the data, and return the assessment that `rstar brief` prints.

    `config` holds keys of an economy's config, such as `inflation_target`, `bank_range` and
    `charts`. The other arguments are as in `estimate`, or the command's options of the same name.
    For several economies, it returns a table with a row for each.
    """
    from rstar.api import briefs  # here, since `estimate` needs no matplotlib

    request = Request(
        start=start,
        end=end,
        input_start=input_start,
        draws=draws,
        seed=seed,
        jobs=jobs,
        choices=choices_of(sheet, columns, adjust),
        core=core,
    )
    code = country if isinstance(country, str) else None
    tables = several_economies.split(data, country, sheet)
    if tables is None:
        assert not isinstance(data, Mapping)
        return briefs.brief(_with_data(replace(request, country=code), data), config, model, since)
    request = request if core is None else with_core_read(request, None)
    requests = {
        name: several_economies.request_for(request, name, each) for name, each in tables.items()
    }
    if code:
        return briefs.brief(next(iter(requests.values())), config, model, since)
    return briefs.briefs(requests, config, model, since, request.executor)


@public(data=DATA)
def estimate(
    data: Data,
    country: str | None = None,
    model: str = "hlw2023",
    *,
    start: object = None,
    end: object = None,
    input_start: object = None,
    draws: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    settings: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    adjust: str | Sequence[str] = (),
    core: Data | None = None,
) -> results.Estimate:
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
    return results.Estimate._from_record(run(resolve_job(request)))


@public()
def compare(
    data: Data | Estimate,
    country: str | None = None,
    model: str = "hlw-bayes",
    *,
    core: Data | None = None,
    start: object = None,
    end: object = None,
    jobs: int | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    adjust: str | Sequence[str] = (),
) -> Analysis:
    """Run every quick method that the data allow, and compare them with `model`."""
    from rstar.pipeline.analyses.compare import compare

    choices = choices_of(sheet, columns, adjust)
    request = Request(country, model, None, start, end, jobs=jobs, choices=choices, core=core)
    return compare(_with_data(request, data), None)


@public()
def sample() -> pd.DataFrame:
    """Return the built-in quarterly US sample, under its FRED ids. Most models take it as it is."""
    table = pd.read_csv(SAMPLE, index_col="date")
    return table.set_axis(pd.PeriodIndex(table.index, freq="Q"))


def _with_data(request: Request, data: Data | Estimate) -> Request:
    """Return a request for a table, or for the data and the economy of an estimate."""
    if not isinstance(data, Estimate):
        return replace(request, data=data)
    own = request_from_estimate(data, request)
    return replace(request, country=own.country, data=own.data)


def on_an_estimate(
    request: Request, data: Data | Estimate | None, model: str | None, default: str = "hlw-bayes"
) -> Request:
    """Return a request for a table and a model, or for an estimate's data, model and settings."""
    if isinstance(data, str) and (Path(data) / RUN).is_file():
        data = saved_estimate(Path(data))
    if not isinstance(data, Estimate):
        return replace(request, data=data, model=model or default)
    if model not in (None, data.model):
        raise InputError(f"`data` is an estimate of {data.model}. For {model}, give its `.data`.")
    return request_from_estimate(data, request)
