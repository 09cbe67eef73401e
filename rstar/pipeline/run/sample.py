"""From an input table to the checked sample that a method may rely on."""

from collections.abc import Iterator, Mapping

import pandas as pd

from rstar.data.inputs import Input
from rstar.data.transforms import covid_indicator
from rstar.errors import InputError, nearest
from rstar.models.linear import Column
from rstar.pipeline.config.configs import Economy, Model
from rstar.schema import quarter_text

PANDEMIC = pd.Period("2020Q1", "Q")


def to_quarter(value: object, option: str) -> pd.Period | None:
    try:
        return None if value is None else pd.Period(quarter_text(value), "Q")
    except ValueError as error:
        raise InputError(f"{option}: {error}.") from None


def select_sample(
    source: Input,
    model: Model,
    economy: Economy,
    start: pd.Period | None,
    end: pd.Period | None,
    input_start: pd.Period | None,
) -> pd.DataFrame:
    """The sample with the lags before it. What was assumed is added to the source's warnings."""
    columns = model.method.columns(model.settings)
    lags = max(column.lags for column in columns.values())
    usual = to_quarter(model.start, "start")
    cap = to_quarter(model.end, "end")
    table = source.table
    if not isinstance(table.index, pd.PeriodIndex):
        known = usual or start
        table = _give_dates(source, input_start or (known - lags if known else None))
    if "covid.ind" in columns and "covid.ind" not in table:
        table = table.assign(**{"covid.ind": _covid(source, table.index, economy, end or cap)})
    recession = table.get("recession", _recessions(table.index, economy))
    wants_recession = "recession" in columns and recession is not None
    columns = {name: column for name, column in columns.items() if name != "recession"}
    required = {name: column for name, column in columns.items() if not column.optional}
    _check_present(source, table, required)
    table = table.assign(**{name: float("nan") for name in columns if name not in table})

    limits = {name: table[name].dropna().index for name in required}
    limits = limits or {next(iter(columns)): table[[*columns]].dropna(how="all").index}
    if not len(next(iter(limits.values()))):
        raise InputError(f"{source.name} has no values for {', '.join(columns)}.")
    begins = {name: limits[name][0] + columns[name].lags for name in limits}
    late = max(begins, key=lambda name: begins[name])
    if start and start < begins[late]:
        raise InputError(
            f"{source.name}: '{late}' begins in {limits[late][0]} and the model needs "
            f"{columns[late].lags} quarters of it before the sample, so the sample cannot start "
            f"in {start}. Use --start {begins[late]} or later."
        )
    if not start and usual and usual < begins[late]:
        source.warnings.append(
            f"The sample starts in {begins[late]}, not the config's {usual}: "
            f"'{late}' begins in {limits[late][0]}."
        )
    start = start or max(usual or begins[late], begins[late])

    early = min(limits, key=lambda name: limits[name][-1])
    last = limits[early][-1]
    if end and end > last:
        raise InputError(
            f"{source.name}: '{early}' ends in {last}, so the sample cannot end in {end}. "
            f"Use --end {last} or earlier."
        )
    if not end and cap and cap < last:
        end = cap
        source.notes.append(f"The config ends the sample in {cap}; the data run to {last}.")
    if not end and any(limits[name][-1] > last for name in limits if name != "covid.ind"):
        source.warnings.append(f"The sample ends in {last}: '{early}' has no later value.")
    end = end or last

    if end < start:
        raise InputError(f"The sample would end ({end}) before it starts ({start}).")
    if (length := (end - start).n + 1) < model.method.min_quarters:
        raise InputError(
            f"{source.name}: the sample {start}-{end} is too short. It has {length} quarters and "
            f"{model.name} needs at least {model.method.min_quarters}. Give more data, an "
            "earlier --start or a later --end."
        )
    data = table.reindex(pd.period_range(start - lags, end, name="date"))[list(columns)]
    for name in [name for name in columns if name not in required]:
        if missing := int(data[name].iloc[lags:].isna().sum()):
            said = source.warnings if missing == length else source.notes
            said.append(
                f"'{name}' is missing in {missing} of {length} quarters; the filter does without."
            )
    problems = [
        problem
        for name, column in required.items()
        for problem in _problems(data[name].iloc[lags - column.lags :], column, data)
    ]
    if problems:
        raise InputError(f"{source.name}: " + "\n  ".join(problems))
    if wants_recession and recession.reindex(data.index[lags:]).isin([0, 1]).all():
        data["recession"] = recession
    elif wants_recession:
        source.warnings.append("'recession' is not 0 or 1 in every quarter, so it is not used.")
    return data


def _give_dates(source: Input, first: pd.Period | None) -> pd.DataFrame:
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
    source.warnings.append(
        f"{source.name} has no dates; its rows are assumed to run from {span}. "
        "--input-start gives another first quarter."
    )
    return table


def _covid(source: Input, quarters: pd.Index, economy: Economy, end: pd.Period | None) -> pd.Series:
    if (end or quarters[-1]) < PANDEMIC or quarters[-1] < PANDEMIC:
        return pd.Series(0.0, index=quarters)
    if economy.covid is None:
        raise InputError(
            f"{source.name} has no column 'covid.ind', which the model needs from {PANDEMIC}. "
            "Add it, or use --end 2019Q4, or do without it by --set covid_shock=false."
        )
    source.notes.append("The input has no 'covid.ind', so the economy's config supplies it.")
    return covid_indicator(economy.covid, quarters)


def _recessions(quarters: pd.Index, economy: Economy) -> pd.Series | None:
    if not economy.recessions:
        return None
    inside = [any(first <= str(q) <= last for first, last in economy.recessions) for q in quarters]
    return pd.Series(inside, quarters, float)


def _check_present(source: Input, table: pd.DataFrame, columns: Mapping[str, Column]) -> None:
    if absent := [name for name in columns if name not in table]:
        unused = [header for header in source.headers if header not in table]
        hint = nearest(absent[0], unused)
        raise InputError(
            f"{source.name} has no column {', '.join(map(repr, absent))}. Add or rename it. "
            + (hint if hint.startswith("Did") else f"It has: {', '.join(source.headers[:20])}.")
        )
    if empty := [name for name in columns if table[name].isna().all()]:
        raise InputError(f"{source.name}: column '{empty[0]}' has no values. Fill it in.")


def _problems(values: pd.Series, column: Column, data: pd.DataFrame) -> Iterator[str]:
    """Holes, and the usual mistakes of unit."""
    name = f"'{values.name}'"
    if values.isna().any():
        holes = values.index[values.isna()]
        listed = ", ".join(map(str, holes[:6])) + (" and more" if len(holes) > 6 else "")
        yield f"{name} has no value for {listed}. Fill the hole, or avoid it with --start or --end."
        return
    peak = values.abs().idxmax()
    size, example = abs(values[peak]), f"{values[peak]:g} in {peak}"
    steps = values.diff().abs()
    if column.unit == "log" and (size > 50 or steps.median() > 0.04):
        yield f"{name} is not in logs ({example}). Give ln(real GDP), not the level or 100 x ln."
    elif column.unit == "log" and steps.max() > 0.5:
        yield f"{name} jumps in {steps.idxmax()}. Correct the value, or link the two bases."
    elif column.unit == "logged" and not 0.04 < steps.median() < 4:
        yield f"{name} does not look like 100 x log ({example}). Give 100 x ln of the level."
    elif column.unit == "level" and values.min() <= 0:
        yield f"{name} is {values.min():g} in {values.idxmin()}. Give a level, above zero."
    elif column.unit == "stringency":
        if not 0 <= values.min() <= values.max() <= 100:
            yield f"{name} runs outside 0 to 100 ({example}). Give the stringency index."
    elif size > 1e4 and column.unit in ("inflation", "rate"):
        yield f"{name} is not in percent a year ({example}). Correct the value or its unit."
    elif steps.max() == 0:
        yield f"{name} never changes ({example}). Check that it is the right column."
    elif column.unit in ("inflation", "rate") and size < 0.35 and not _near_zero(column, data):
        yield f"{name} looks like a fraction (at most {example}). Give percent: 4.5, not 0.045."
    elif column.unit == "rate" and values.abs().median() > 100:
        yield f"{name} looks like basis points ({example}). Give percent: 4.5, not 450."


def _near_zero(column: Column, data: pd.DataFrame) -> bool:
    """Rates did stay below 0.35 percent for years in Japan, but with next to no inflation."""
    return column.unit == "rate" and "inflation" in data and 0.1 < abs(data["inflation"].mean()) < 1
