"""`rstar news --what-if`: how an estimate would change if some quarters turned out as assumed."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from rstar.arrays import Array
from rstar.data import standard
from rstar.data.checks.assumed import check_assumed
from rstar.data.checks.mistakes import Reading
from rstar.data.inputs import read_input
from rstar.data.reading.choices import Choices
from rstar.data.reading.record import Input
from rstar.data.standard import Route
from rstar.errors import InputError
from rstar.explain.news import causes_of_change
from rstar.explain.scenario import Mask, Scenario, continue_data
from rstar.explain.view import View
from rstar.models.base.job import Job
from rstar.models.base.linear import (
    LinearFilter,
    in_filter_units,
    in_table_units,
    output_column,
    routes_to,
)
from rstar.models.base.result import Estimate
from rstar.models.base.settings import MethodSettings
from rstar.pipeline.analyses.explain import to_side
from rstar.pipeline.analyses.news import describe_change
from rstar.pipeline.run.estimate import run
from rstar.pipeline.run.holes import check_complete
from rstar.pipeline.run.saved import run_as_saved
from rstar.pipeline.run.values import measure_of
from rstar.pipeline.store.workspace import Workspace
from rstar.report.analysis import Analysis

GROWTH = "gdp_growth"  # percent a year, for a model that reads the level of output
MAX_QUARTERS = 40


def what_if(
    job: Job[MethodSettings],
    path: Path,
    of: str | None,
    sided: str,
    workspace: Workspace | None = None,
) -> Analysis:
    """Return the news from the job's estimate to one with the file's quarters appended.

    The parameters are estimated again, unless the model had to fill in a blank: they must not
    learn from their own forecast.
    """
    estimated = run_as_saved(job, workspace) if workspace else run(job)
    old = _with_complete_edge(estimated)
    before = View.of(old, of, to_side(sided))
    linear = before.linear
    assumptions = _read_assumptions(path, before, job)
    _check_values(old, assumptions)
    scenario = _scenario(before, assumptions)
    check_complete(assumptions, _continued(old, scenario, scenario.with_forecast), linear.columns)

    data = _continued(old, scenario, scenario.X)
    if scenario.filled.any() or old is not estimated:
        before = replace(before, linear=linear.ignoring(scenario.directions))
        new = _at_fixed_parameters(old, before.linear, data)
    else:
        new = run(replace(job, source=replace(job.source, table=data)))
    now = View.of(new, before.quantity, before.side)
    change = describe_change(causes_of_change(before, now, scenario), before, new)

    future = data.iloc[len(old.data) :][list(linear.columns)]
    heading = f"If {future.index[0]}-{future.index[-1]} were as in {path.name}:"
    notes = _notes(scenario, assumptions)
    if old is not estimated:
        notes.append("The values still missing before them are taken as the model expects them.")
    return replace(
        change,
        name=f"what-if.{before.quantity}",
        summary="\n".join([heading, change.summary, *notes]),
        details={
            **change.details,
            "assumed": _by_quarter(future.where(scenario.given)),
            "supplied": _by_quarter(future.mask(scenario.given)),
        },
        warnings=(*assumptions.warnings, *new.warnings),
        provenance=old.provenance,
    )


def _with_complete_edge(result: Estimate) -> Estimate:
    """Return the estimate with its ragged edge filled in, if its filter needs complete data."""
    linear = result.linear_filter
    if linear is None or linear.allows_missing:
        return result
    known = result.data[list(linear.columns)]
    edge = known.bfill().isna()
    if not edge.to_numpy().any():
        return result
    expected = linear.fill(linear.observe(result.data), result.data.index[0])
    return replace(result, data=known.mask(edge, in_table_units(expected, linear.columns)))


def _at_fixed_parameters(old: Estimate, linear: LinearFilter, data: pd.DataFrame) -> Estimate:
    """Return the estimate on longer data. A median keeps its distance from the filter's mean."""
    series = linear.series(data)
    if linear.stands_for_a_median:
        distance = old.series[series.columns] - linear.series(old.data)
        series += distance.reindex(series.index, method="ffill")
    return replace(old, data=data, series=series, linear_filter=linear)


def _read_assumptions(path: Path, view: View, job: Job[MethodSettings]) -> Input:
    """Read the file, with a row for each quarter from the first after the estimate.

    The file may use the headers of the estimate's input, except for seasonally adjusted series.
    """
    routes = {
        column: [route for route in ways if not route.is_last_resort]
        for column, ways in routes_to(view.linear.columns).items()
    }
    chosen = job.source.choices
    kinds = {standard.measure_of(name).kind for name in chosen.adjust}
    headers = {
        name: header
        for name, header in chosen.columns.items()
        if standard.measure_of(name).kind not in kinds and "#" not in header
    }
    if output_column(view.linear.columns) is not None:
        routes.setdefault(GROWTH, [Route(GROWTH, GROWTH, is_direct=True)])
    choices = Choices().with_fallback(Choices(columns=headers))
    source = read_input(path, routes, job.country, choices)
    quarters = source.table.index
    last = view.rows[-1]
    if not isinstance(quarters, pd.PeriodIndex):
        raise InputError(f"{source.name} has no dates. Add a date column, from {last + 1} on.")
    if quarters[0] <= last or quarters[-1] > last + MAX_QUARTERS:
        raise InputError(
            f"{source.name} runs {quarters[0]}-{quarters[-1]}, but assumptions must lie in "
            f"{last + 1}-{last + MAX_QUARTERS}. To change past data, use --old and --new."
        )
    every_quarter = pd.period_range(last + 1, quarters[-1], name="date")
    return replace(source, table=source.table.reindex(every_quarter, columns=list(routes)))


def _check_values(old: Estimate, assumptions: Input) -> None:
    """Refuse an assumption that is impossible given the data, and warn of an implausible one."""
    assert old.linear_filter is not None
    columns = old.linear_filter.columns
    measures = {name: measure_of(name, column) for name, column in columns.items()}
    assumed = [
        Reading(values.dropna(), measures.get(str(name), standard.GROWTH))
        for name, values in assumptions.table.items()
    ]
    checked = check_assumed(assumed, old.data)
    if refusals := checked.refusals():
        raise InputError(f"{assumptions.name}: " + "\n  ".join(refusals))
    for mistake in checked.mistakes:
        assumptions.warn(mistake.code, f"{mistake.sentence} {mistake.remedy}", mistake.remedy)
    for fault in checked.faults:
        assumptions.warn(fault.code, fault.sentence, "Check that it is what you mean to assume.")


def _scenario(view: View, assumptions: Input) -> Scenario:
    table = assumptions.table
    columns = view.linear.columns
    for j, (name, column) in enumerate(columns.items()):
        is_rate = column.unit in ("rate", "inflation")
        if is_rate and (table[name].abs() > 50 + abs(view.X[:, j]).max()).any():
            raise InputError(f"{assumptions.name}: '{name}' is far too large. Give percent.")
    assumed = in_filter_units(table[list(columns)].to_numpy(float), columns)
    growth = table.reindex(columns=[GROWTH])[GROWTH].to_numpy(float) / 4
    linear = view.linear.unjudged() or view.linear
    return continue_data(linear, view.X, view.rows[0], assumed, output_column(columns), growth)


def _continued(old: Estimate, scenario: Scenario, X: Array) -> pd.DataFrame:
    """Return the estimate's table with X's further rows, in which any indicator is zero."""
    columns = scenario.linear.columns
    quarters = pd.period_range(old.data.index[-1] + 1, periods=len(scenario.given), name="date")
    future = pd.DataFrame(in_table_units(X[len(old.data) :], columns), quarters, list(columns))
    observed = old.data.columns[old.data.notna().any()]
    unread = {name: 0.0 for name in observed if name not in columns}
    return pd.concat([old.data, future.assign(**unread)])


def _notes(scenario: Scenario, assumptions: Input) -> list[str]:
    """Return notes on how the blanks were treated, and on any column that was not read."""

    def names(cells: Mask) -> str:
        linear = scenario.linear
        return ", ".join(
            name if name in linear.columns else f"the series {name}"
            for name, positions in linear.sources.items()
            if cells[:, positions].any()
        )

    settled = ~(scenario.given | scenario.missing | scenario.filled)
    notes = list(assumptions.notes)
    if settled.any():
        notes.append(f"The blanks in {names(settled)} follow the rules of that forecast.")
    if scenario.missing.any():
        notes.append(f"The blanks in {names(scenario.missing)} are left missing.")
    if scenario.filled.any():
        notes.append(
            f"The blanks in {names(scenario.filled)} take their likeliest values given the "
            "assumptions. They bring no news, and the parameters are held."
        )
    if assumptions.unread:
        notes.append(f"These are not columns of the model: {', '.join(assumptions.unread)}.")
    return notes


def _by_quarter(table: pd.DataFrame) -> dict[str, dict[str, float]]:
    return {str(quarter): row.dropna().to_dict() for quarter, row in table.iterrows()}
