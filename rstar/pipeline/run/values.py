"""Check the values in a sample: its holes, and the usual mistakes of unit."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from rstar.data.inputs import Input
from rstar.errors import InputError
from rstar.findings import Finding
from rstar.models.linear import Column, lags_of
from rstar.models.names import in_spans

LOG_STEP = 0.04  # a natural log of GDP moves by less in a typical quarter
DOUBLING = 400 * math.log(2)  # the inflation of a quarter in which prices double


def check_required(name: str, data: pd.DataFrame, columns: Mapping[str, Column]) -> None:
    """Refuse a table whose required columns have holes or are in the wrong unit."""
    problems = [
        problem
        for header, column in columns.items()
        if not column.optional
        for problem in _problems(data[header].iloc[lags_of(columns) - column.lags :], column, data)
    ]
    if problems:
        raise InputError(f"{name}: " + "\n  ".join(problems))


def note_missing(source: Input, sample: pd.DataFrame, columns: Mapping[str, Column]) -> None:
    """Say where a column has no value. An empty column and a ragged one's holes are findings."""
    for name, values in sample.items():
        missing = values.index[values.isna()]
        sentence = (
            f"'{name}' is missing in {len(missing)} of {len(sample)} quarters; the filter does "
            "without."
        )
        if len(missing) == len(sample):
            source.warn("column-missing", sentence, "Add it, if you have that series.")
        elif columns[name].ragged:
            holes = missing[missing < values.last_valid_index()]
            if len(holes):
                sentence = f"'{name}' has no value for {in_spans(holes)}; the filter does without."
                source.warn("holes", sentence, "Fill them in, if you have the values.")
            if len(edge := missing.difference(holes)):
                source.notes.append(f"'{name}' has no value yet for {in_spans(edge)}.")
        elif len(missing):
            source.notes.append(sentence)


def note_seasons(source: Input, data: pd.DataFrame, columns: Mapping[str, Column]) -> None:
    for name, column in columns.items():
        if column.unit == "log" and _is_seasonal(data[name]):
            step = 100 * data[name].diff().abs().median()
            sentence = (
                f"'{name}' does not look seasonally adjusted: it moves by {step:.0f} percent in a "
                "typical quarter, and the model takes that for shocks."
            )
            remedy = "Give the seasonally adjusted series."
            source.findings.append(Finding("seasonal-gdp", sentence, remedy, "weak"))


def _problems(values: pd.Series, column: Column, data: pd.DataFrame) -> Iterator[str]:
    """Yield a sentence if a column has holes, or one of the usual mistakes of unit."""
    name = f"'{values.name}'"
    needed = values.iloc[: column.lags] if column.ragged else values
    if needed.isna().any():
        holes = needed.index[needed.isna()]
        listed = ", ".join(map(str, holes[:6])) + (" and more" if len(holes) > 6 else "")
        yield f"{name} has no value for {listed}. Fill the hole, or avoid it with --start or --end."
        return
    peak = values.abs().idxmax()
    size = abs(values[peak])
    example = f"{values[peak]:g} in {peak}"
    steps = values.diff().abs()
    if column.unit == "log" and (size > 50 or _moves_like_a_level(values)):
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
    elif size > 1e4 and column.unit in ("inflation", "rate") and not _keeps_up(column, peak, data):
        yield f"{name} is not in percent a year ({example}). Correct the value or its unit."
    elif steps.max() == 0:
        yield f"{name} never changes ({example}). Check that it is the right column."
    elif column.unit in ("inflation", "rate") and size < 0.35 and not _near_zero(column, data):
        yield f"{name} looks like a fraction (at most {example}). Give percent: 4.5, not 0.045."
    elif column.unit == "rate" and values.abs().median() > 100:
        yield f"{name} looks like basis points ({example}). Give percent: 4.5, not 450."


def _moves_like_a_level(logs: pd.Series) -> bool:
    return logs.diff().abs().median() > LOG_STEP and not _is_seasonal(logs)


def _is_seasonal(logs: pd.Series) -> bool:
    """Whether a log moves by too much from quarter to quarter, but not from year to year."""
    return bool(logs.diff().abs().median() > LOG_STEP >= logs.diff(4).abs().median() / 4)


def _keeps_up(column: Column, quarter: pd.Period, data: pd.DataFrame) -> bool:
    """Whether a rate in the tens of thousands may be real: prices then double in a quarter."""
    inflation = data.get("inflation", pd.Series(0.0, data.index))
    return column.unit == "rate" and bool(inflation[quarter - 1 : quarter + 1].max() > DOUBLING)


def _near_zero(column: Column, data: pd.DataFrame) -> bool:
    """Whether tiny rates may be real: Japan had them for years, with next to no inflation."""
    return column.unit == "rate" and "inflation" in data and 0.1 < abs(data["inflation"].mean()) < 1
