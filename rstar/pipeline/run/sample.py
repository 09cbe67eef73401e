"""From an input table to the checked sample that a method may rely on."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from rstar.data.reading.record import Input
from rstar.data.transforms import covid_indicator
from rstar.errors import InputError, nearest
from rstar.models.base.linear import Column, lags_of
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.run.holes import check_complete, note_missing
from rstar.pipeline.run.missing_columns import missing_columns_error
from rstar.pipeline.run.request import Request, to_quarter
from rstar.pipeline.run.values import ValueCheck
from rstar.rerun import Invocation, Rerun

PANDEMIC = pd.Period("2020Q1", "Q")
RAGGED_EDGE = 4  # quarters for which a sample may go on after a ragged column has ended


class ShortSampleError(InputError):
    pass


def select_sample(
    source: Input, model: ModelConfig, economy: Economy, request: Request, asked: Invocation
) -> Input:
    """Return the source cut to the sample and its lags, with notes on every assumption."""
    source = replace(
        source, notes=[*model.notes, *source.notes], findings=[*model.findings, *source.findings]
    )
    columns = _sample_columns(model)
    lags = lags_of(columns)
    last = request.last_quarter or to_quarter(model.end, "end")
    source = with_dates(source, request, model)
    table = source.table
    supplied = {*table, "covid.ind"}
    if absent := {n: each for n, each in columns.items() if not (each.optional or n in supplied)}:
        raise missing_columns_error(source, absent, asked, economy)
    if "covid.ind" in columns and "covid.ind" not in table:
        covid = _default_covid_indicator(source, table.index, economy, last, model, asked)
        table = table.assign(**{"covid.ind": covid})

    asked_start = to_quarter(request.start, "--start")
    first = asked_start or to_quarter(model.start, "start")
    values = ValueCheck(source, columns, economy.rulings, request.code)
    checked = values.check(table, first, last)

    covered = _covered_quarters(source, table, columns)
    start = _first_quarter(source, covered, columns, model, asked_start)
    end = _last_quarter(source, covered, columns, model, request.last_quarter)
    if _method_chooses_start(model, economy, request):
        start = _methods_own_start(source, table[start - lags : end], model) or start
    _check_length(source, model, start, end)

    data = table.reindex(pd.period_range(start - lags, end, name="date"), columns=list(columns))
    check_complete(source, data, columns)
    values.add_findings(checked, start, end)
    note_missing(source, data.iloc[lags:], columns)
    if "recession" in model.columns.keys() - columns:
        _add_recessions(source, data, table.get("recession", _recessions(table, economy)), lags)
    if first is None and all(column.keeps_history for column in columns.values()):
        earliest = min(quarters[0] for quarters in covered.values())
        whole = table.reindex(pd.period_range(earliest, end, name="date"), columns=list(columns))
        return replace(source, table=whole, earlier_rows=len(whole) - len(data))
    return replace(source, table=data)


def sample_start(
    source: Input, model: ModelConfig, economy: Economy, request: Request, end: pd.Period | None
) -> pd.Period:
    """Return the start of the sample that ends at `end`, without checking that sample.

    With no `end`, return the start before the method drops any early rows.
    """
    source = with_dates(source, request, model)
    table = source.table
    columns = {name: column for name, column in _sample_columns(model).items() if name in table}
    covered = _covered_quarters(source, table, columns)
    start = _first_quarter(source, covered, columns, model, to_quarter(request.start, "--start"))
    if end is None or not _method_chooses_start(model, economy, request):
        return start
    return _methods_own_start(source, table[start - lags_of(model.columns) : end], model) or start


def with_dates(source: Input, request: Request, model: ModelConfig) -> Input:
    """Return a copy of the source whose rows are quarters."""
    source = replace(source, notes=[*source.notes], findings=[*source.findings])
    if isinstance(source.table.index, pd.PeriodIndex):
        return source
    table = _add_dates(source, first_row(request, model))
    as_read = {
        name: replace(each, values=each.values.set_axis(table.index))
        for name, each in source.as_read.items()
    }
    return replace(source, table=table, as_read=as_read)


def first_row(request: Request, model: ModelConfig) -> pd.Period | None:
    """Return the quarter of an undated table's first row, if the request or config gives it."""
    start = to_quarter(model.start or request.start, "--start")
    given = to_quarter(request.input_start, "--input-start")
    return given or (start and start - lags_of(model.columns))


def _sample_columns(model: ModelConfig) -> dict[str, Column]:
    """Return the model's columns, without the indicator of recessions that only shades a chart."""
    return {name: column for name, column in model.columns.items() if column.unit != "indicator"}


def _method_chooses_start(model: ModelConfig, economy: Economy, request: Request) -> bool:
    return request.start is None and model.start in (None, economy.start)


def _methods_own_start(source: Input, table: pd.DataFrame, model: ModelConfig) -> pd.Period | None:
    """Return a later start, where the method leaves early rows out."""
    cut = model.method.first_usable_row(table, model.settings)
    if cut is None:
        return None
    row, why = cut
    source.notes.append(
        f"The rows before {row} are left out: {why}. --start chooses another sample."
    )
    source.findings = [each for each in source.findings if each.code != "late-start"]
    return row + lags_of(model.columns)


def _covered_quarters(
    source: Input, table: pd.DataFrame, columns: Mapping[str, Column]
) -> dict[str, pd.Index]:
    """Return the quarters with a value, for each column that limits the sample."""
    required = {name: column for name, column in columns.items() if not column.optional}
    _check_filled(source, table, required)
    if limiting := [name for name, column in required.items() if not column.sparse]:
        return {name: table[name].dropna().index for name in limiting}
    with_any_value = table.reindex(columns=list(columns)).dropna(how="all").index
    if with_any_value.empty:
        listed = ", ".join(map(source.called, columns))
        raise InputError(f"{source.name} has no values for {listed}.")
    return {next(iter(columns)): with_any_value}


def _first_quarter(
    source: Input,
    covered: Mapping[str, pd.Index],
    columns: Mapping[str, Column],
    model: ModelConfig,
    asked: pd.Period | None,
) -> pd.Period:
    """Return the start that was asked for, or else the config's, or else the earliest possible."""
    latest = max(covered, key=lambda name: covered[name][0] + columns[name].lags)
    earliest = covered[latest][0] + columns[latest].lags
    called = source.called(latest)
    if asked and asked < earliest:
        raise InputError(
            f"{source.name}: {called} begins in {covered[latest][0]} and the model needs "
            f"{columns[latest].lags} quarters of it before the sample, so the sample cannot start "
            f"in {asked}. Use --start {earliest} or later."
        )
    usual = to_quarter(model.start, "start")
    if not asked and usual and usual < earliest:
        source.warn(
            "late-start",
            f"The sample starts in {earliest}, not the config's {usual}: "
            f"{called} begins in {covered[latest][0]}.",
            f"Give earlier values of {called}, or choose that start",
            Rerun(options={"start": str(earliest)}),
            subject=latest,
        )
    elif not (asked or usual) and columns[latest].is_added:
        own = (
            covered[name][0] + columns[name].lags for name in covered if not columns[name].is_added
        )
        if max(own) < earliest:
            source.warn(
                "late-start",
                f"The regressor {called} begins in {covered[latest][0]}, later than the other "
                f"series, so the sample cannot start before {earliest}. That can move r*.",
                "Give earlier values, or compare it with a run that has the same start.",
                subject=latest,
            )
    return asked or max(usual or earliest, earliest)


def _last_quarter(
    source: Input,
    covered: Mapping[str, pd.Index],
    columns: Mapping[str, Column],
    model: ModelConfig,
    asked: pd.Period | None,
) -> pd.Period:
    """Return the end that was asked for, or else the config's, or else the latest possible."""
    reach = {
        name: quarters[-1] + (RAGGED_EDGE if columns[name].ragged else 0)
        for name, quarters in covered.items()
    }
    shortest = min(reach, key=reach.__getitem__)
    last = min(reach[shortest], max(quarters[-1] for quarters in covered.values()))
    called = source.called(shortest)
    if asked and asked > last:
        raise InputError(
            f"{source.name}: {called} ends in {covered[shortest][-1]}, so the sample cannot "
            f"end in {asked}. Use --end {last} or earlier."
        )
    if asked:
        return asked
    usual = to_quarter(model.end, "end")
    if usual and usual < last:
        source.notes.append(f"The config ends the sample in {usual}; the data run to {last}.")
        return usual
    if any(quarters[-1] > last for name, quarters in covered.items() if name != "covid.ind"):
        own_end = covered[shortest][-1]
        lacks = "no later value" if own_end == last else f"no value after {own_end}"
        source.warn(
            "early-end",
            f"The sample ends in {last}: {called} has {lacks}.",
            f"Give later values of {called}, or choose that end",
            Rerun(options={"end": str(last)}),
            subject=shortest,
        )
    return last


def _check_length(source: Input, model: ModelConfig, start: pd.Period, end: pd.Period) -> None:
    if end < start:
        raise ShortSampleError(f"The sample would end ({end}) before it starts ({start}).")
    length = (end - start).n + 1
    if length < model.method.min_quarters:
        raise ShortSampleError(
            f"{source.name}: the sample {start}-{end} is too short. It has {length} quarters and "
            f"{model.name} needs at least {model.method.min_quarters}. Give more data, an "
            "earlier --start or a later --end."
        )


def _add_recessions(
    source: Input, data: pd.DataFrame, indicator: pd.Series | None, lags: int
) -> None:
    if indicator is None:
        return
    if indicator.reindex(data.index[lags:]).isin([0, 1]).all():
        data["recession"] = indicator
    else:
        source.warn(
            "recessions-unused",
            "'recession' is not 0 or 1 in every quarter, so it is not used.",
            "Correct that column, or remove it.",
        )


def _add_dates(source: Input, first: pd.Period | None) -> pd.DataFrame:
    """Return an undated table with `first` as its first row's quarter, if that can be right."""
    remedy = "Add a date column, or give the first row's quarter with --input-start."
    if first is None:
        raise InputError(f"{source.name} has no dates. {remedy}")
    table = source.table.set_axis(pd.period_range(first, periods=len(source.table)))
    span = f"{first} to {table.index[-1]}"
    if table.index[-1] > pd.Timestamp.now().to_period("Q"):
        raise InputError(f"{source.name} has no dates, and cannot run from {span}. {remedy}")
    if "covid.ind" in table and table["covid.ind"].gt(0).any():
        onset = table["covid.ind"].gt(0).idxmax()
        if onset != PANDEMIC:
            raise InputError(
                f"{source.name} has no dates. If it ran from {span}, 'covid.ind' would begin in "
                f"{onset} instead of {PANDEMIC}. {remedy}"
            )
    source.warn(
        "undated",
        f"{source.name} has no dates; its rows are assumed to run from {span}. "
        "--input-start gives another first quarter.",
        "Add a date column.",
    )
    return table


def _default_covid_indicator(
    source: Input,
    quarters: pd.Index,
    economy: Economy,
    end: pd.Period | None,
    model: ModelConfig,
    asked: Invocation,
) -> pd.Series:
    """Return the COVID indicator for a table that lacks it: zero before 2020, then the config's."""
    if (end or quarters[-1]) < PANDEMIC or quarters[-1] < PANDEMIC:
        return pd.Series(0.0, index=quarters)
    if economy.covid is None:
        setting = model.method.without_covid_index
        ways_out = (
            "use --end 2019Q4" + f", or do without it by --set {setting}" * bool(setting) + "."
        )
        if other_model := model.method.fallback_command(asked):
            ways_out += f"\n  Or use the model that needs no such index: {other_model}"
        if source.is_prepared:  # the user should not add a column to a prepared table
            raise InputError(
                f"The model needs a COVID index from {PANDEMIC}, and the config has none. "
                f"Give its twelve values as `covid:` there, or {ways_out}"
            )
        hint = nearest("covid.ind", source.unread)
        raise InputError(
            f"{source.name} has no column 'covid.ind', which the model needs from {PANDEMIC}. "
            + (f"{hint} " if hint.startswith("Did") else "")
            + f"Add it, or {ways_out}"
        )
    source.notes.append("The input has no 'covid.ind', so the economy's config supplies it.")
    return covid_indicator(economy.covid, quarters)


def _recessions(table: pd.DataFrame, economy: Economy) -> pd.Series | None:
    """Return the indicator of the recessions that the economy's config lists, if it lists any."""
    if not economy.recessions:
        return None
    inside = [
        any(first <= quarter <= last for first, last in economy.recessions)
        for quarter in table.index.astype(str)
    ]
    return pd.Series(inside, table.index, float)


def _check_filled(source: Input, table: pd.DataFrame, columns: Mapping[str, Column]) -> None:
    if empty := [name for name in columns if table[name].isna().all()]:
        called = dict.fromkeys(_empty_column(source, name) for name in empty)
        lines = (f"column {each} has no values. Fill it in." for each in called)
        raise InputError(f"{source.name}: " + "\n  ".join(lines))


def _empty_column(source: Input, name: str) -> str:
    """Return the name for an empty column: the source's header if that is empty too."""
    as_read = source.as_read.get(name)
    if as_read and as_read.values.isna().all():
        return f"'{as_read.values.name}'"
    return source.called(name)
