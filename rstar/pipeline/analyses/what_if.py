"""`rstar news --what-if`: an estimate's data, continued by assumed quarters."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from rstar.data.inputs import Input, read_input
from rstar.errors import InputError
from rstar.explain.view import View
from rstar.models.job import Job
from rstar.models.result import Estimate
from rstar.models.settings import MethodSettings
from rstar.pipeline.analyses.news import news
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.sample import select_sample
from rstar.report.analysis import Analysis

GROWTH = "gdp_growth"  # percent a year, for a model that reads the level of GDP
MAX_QUARTERS = 40


def what_if(job: Job[MethodSettings], path: Path, of: str | None, sided: str) -> Analysis:
    old = run(job)
    columns = View.of(old, of, "one_sided").linear.columns
    given = read_input(path, [*dict.fromkeys([*columns, GROWTH])], job.country)
    table, notes = _continued(old, given)
    source = Input(given.name, table, [*table])
    span = old.series.index[0], table.index[-1]
    model = ModelConfig(job.model, job.method, job.settings, str(span[0]), None)
    source = select_sample(source, model, Economy(), Request())
    data = source.table
    new = run(replace(job, source=source))
    found = news(old, new, of, sided=sided)
    heading = f"If {old.series.index[-1] + 1}-{span[1]} were as in {path.name}:"
    return replace(
        found,
        name=found.name.replace("news", "what-if", 1),
        summary="\n".join([heading, found.summary, *notes]),
        details={**found.details, "assumed": _records(data.iloc[len(old.data) :])},
        warnings=(*given.warnings, *new.warnings),
        provenance=old.provenance,
    )


def _continued(old: Estimate, given: Input) -> tuple[pd.DataFrame, list[str]]:
    """A quarter at a time: the model forecasts it, and the assumptions overwrite the forecast."""
    view, assumed = View.of(old, None, "one_sided"), _checked(given, old.data.index[-1])
    names, X = list(view.linear.columns), view.X
    units = np.array([column.unit for column in view.linear.columns.values()])
    gdp = next((names.index(n) for n in ("gdp.log", "real_gdp", "Y") if n in names), None)
    values = assumed.reindex(columns=names).to_numpy(float, copy=True)
    if (values[:, units == "level"] <= 0).any():
        raise InputError(f"{given.name} has a level that is not above zero.")
    odd = np.isin(units, ["rate", "inflation"]) & (abs(values) > 50 + abs(X).max(axis=0)).any(
        axis=0
    )
    if odd.any():
        raise InputError(f"{given.name}: '{names[odd.argmax()]}' is far too large. Give percent.")
    values[:, units == "level"] = np.log(values[:, units == "level"])
    scale = np.where(np.isin(units, ["log", "level"]), 100, 1)
    growth = assumed.reindex(columns=[GROWTH])[GROWTH] / 4
    forecast = np.zeros(len(names), bool)
    for row, rise in zip(scale * values, growth, strict=True):
        if gdp is not None and np.isnan(row[gdp]):
            row[gdp] = X[-1, gdp] + rise
        X = view.linear.complete(X, view.rows[0], row)
        forecast |= np.isnan(row)
    future = X[-len(assumed) :] / scale
    future[:, units == "level"] = np.exp(future[:, units == "level"])
    table = pd.concat([old.data, pd.DataFrame(future, assumed.index, names)])
    if "recession" in table:
        table["recession"] = table["recession"].where(table["recession"].isin([0, 1]), 0)
    notes = []
    if forecast.any():
        notes.append(f"The forecast fills the blanks in {', '.join(np.array(names)[forecast])}.")
        if unread := [name for name in given.headers[1:] if name not in (*names, GROWTH)]:
            notes.append(f"These are not columns of the model: {', '.join(unread)}.")
    return table, notes


def _checked(given: Input, last: pd.Period) -> pd.DataFrame:
    quarters = given.table.index
    if not isinstance(quarters, pd.PeriodIndex):
        raise InputError(f"{given.name} has no dates. Add a date column, from {last + 1} on.")
    if quarters[0] <= last or quarters[-1] > last + MAX_QUARTERS:
        raise InputError(
            f"{given.name} runs {quarters[0]}-{quarters[-1]}, but assumptions must lie in "
            f"{last + 1}-{last + MAX_QUARTERS}. To change past data, use --old and --new."
        )
    return given.table.reindex(pd.period_range(last + 1, quarters[-1], name="date"))


def _records(table: pd.DataFrame) -> dict[str, dict[str, float]]:
    return {str(quarter): row.dropna().to_dict() for quarter, row in table.iterrows()}
