"""The functions that estimate many times: for other assumptions, dates or economies."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.api import several_economies
from rstar.api.arguments import (
    DATA,
    ESTIMATE,
    LIST,
    MAPPING,
    TEXT,
    in_pythons_terms,
    public,
)
from rstar.api.estimating import on_an_estimate
from rstar.data.reading.choices import choices_of
from rstar.errors import InputError
from rstar.models.base.job import StepCache
from rstar.models.base.result import Estimate
from rstar.pipeline.analyses.history import LAG, check_lag
from rstar.pipeline.analyses.panel import history_of_each
from rstar.pipeline.analyses.realtime import realtime as run_realtime
from rstar.pipeline.analyses.robustness import robustness as run_robustness
from rstar.pipeline.config.configs import Configs
from rstar.pipeline.run.request import Data, Request
from rstar.pipeline.run.with_core import with_core_read
from rstar.pipeline.store.cache import DiskCache, MemoryCache
from rstar.report.analysis import Analysis

_VINTAGES = MemoryCache(size=5000)  # 65 MB, at 13 kB for a vintage of hlw-bayes over 60 years


@public()
def robustness(
    data: Data | Estimate,
    country: str | None = None,
    model: str | None = None,
    *,
    vary: Mapping[str, Sequence[Any]] | None = None,
    start: object = None,
    end: object = None,
    input_start: object = None,
    draws: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    settings: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    adjust: str | Sequence[str] = (),
    core: Data | None = None,
) -> Analysis:
    """Estimate again with one thing changed at a time, and return the table of robustness.

    `vary` gives a list of values for `start`, `end`, `seed` or any key of `settings`. Without it,
    the method makes its usual changes. The model is that of an estimate, or else `hlw-bayes`.
    """
    _refuse_a_model_as_country(country, model)
    request = Request(
        country,
        start=start,
        end=end,
        input_start=input_start,
        draws=draws,
        seed=seed,
        jobs=jobs,
        settings=settings or {},
        choices=choices_of(sheet, columns, adjust),
        core=core,
    )
    changes = {
        key: list(values) if isinstance(values, (*LIST.types, range, pd.Series)) else [values]
        for key, values in (vary or {}).items()
    }
    return run_robustness(on_an_estimate(request, data, model), None, changes)


@public()
def realtime(
    data: Data | Estimate | None,
    country: str | None = None,
    model: str | None = None,
    *,
    of: str | None = None,
    first: object = None,
    vintages: Data | Mapping[str, Data] | None = None,
    start: object = None,
    end: object = None,
    jobs: int | None = None,
    settings: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    adjust: str | Sequence[str] = (),
    core: Data | None = None,
) -> Analysis:
    """Re-estimate at each end date from `first` on, and compare first with final estimates.

    The samples are cut from `data`, unless `vintages` gives true ones: a folder of tables, or by
    series a table with a column for each vintage. `data` then supplies any other series. The
    model is that of an estimate, or else `hlw2023`.
    """
    request = Request(
        country,
        start=start,
        end=end,
        jobs=jobs,
        settings=settings or {},
        choices=choices_of(sheet, columns, adjust),
        core=core,
    )
    request = on_an_estimate(request, data, model, default="hlw2023")
    return run_realtime(request, of, first, vintages)


@public(data=DATA | ESTIMATE | MAPPING, country=TEXT | LIST)
def history(
    data: Data | Estimate | Mapping[str, Data] | None,
    country: str | Iterable[str] | None = None,
    model: str | None = None,
    *,
    first: object = None,
    lag: int = LAG,
    vintages: Data | Mapping[str, Data] | None = None,
    cache: str | os.PathLike[str] | None = None,
    start: object = None,
    end: object = None,
    seed: int | None = None,
    jobs: int | None = None,
    settings: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    adjust: str | Sequence[str] = (),
    core: Data | None = None,
) -> pd.DataFrame:
    """Return a row for each economy and quarter from `first` on, from the data up to then only.

    `data` may hold several economies. A quarter is known `lag` days after its end, unless
    `vintages` dates it. Each quarter's estimate is kept in memory, or in the folder `cache`.
    The table's `attrs["summary"]` lists the remaining uses of hindsight, and scores the model.
    """
    check_lag(lag)
    _refuse_a_model_as_country(country, model)
    request = Request(
        start=start,
        end=end,
        seed=seed,
        jobs=jobs,
        settings=settings or {},
        choices=choices_of(sheet, columns, adjust),
        core=core,
    )
    tables = several_economies.split(data, country, sheet)
    if tables is None:
        assert not isinstance(data, Mapping)
        request = replace(request, country=country if isinstance(country, str) else None)
        requests = {"": on_an_estimate(request, data, model)}
    elif vintages is not None and len(tables) > 1:
        raise InputError("`vintages` are of one economy. Give its code as `country`.")
    else:
        request = on_an_estimate(request, None, model)
        request = request if core is None else with_core_read(request, None)
        requests = {
            name: several_economies.request_for(request, name, each)
            for name, each in tables.items()
        }

    table, summary = history_of_each(requests, first, vintages, lag, _cache(cache))
    table["reason"] = table["reason"].map(in_pythons_terms)
    table.attrs["summary"] = in_pythons_terms(summary)
    return table


def _refuse_a_model_as_country(country: object, model: str | None) -> None:
    if model is None and isinstance(country, str) and country in Configs().models():
        raise InputError(f"`country` is an economy's code. For that model, give model='{country}'.")


def _cache(folder: str | os.PathLike[str] | None) -> StepCache:
    if folder is None:
        return _VINTAGES
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(f"`cache` cannot be the folder {folder!r}: {error}.") from None
    return DiskCache(Path(folder))
