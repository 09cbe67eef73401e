"""Refuse the holes in a sample that a method cannot handle, and report the others."""

from collections.abc import Iterator, Mapping

import pandas as pd

from rstar.data.reading.record import Input
from rstar.errors import InputError
from rstar.models.base.linear import Column, lags_of
from rstar.models.base.names import in_spans

FEWEST_VALUES = 20  # in a required column that may be blank anywhere


def check_complete(source: Input, data: pd.DataFrame, columns: Mapping[str, Column]) -> None:
    """Refuse a table in which a required column has holes, or holds one number throughout."""
    problems = [
        problem
        for header, column in columns.items()
        if not column.optional
        for problem in _problems(
            source.called(header), data[header].iloc[lags_of(columns) - column.lags :], column
        )
    ]
    if problems:
        raise InputError(f"{source.name}: " + "\n  ".join(problems))


def note_missing(source: Input, sample: pd.DataFrame, columns: Mapping[str, Column]) -> None:
    """Note missing values. An empty column, or a hole in a ragged column, gives a finding."""
    for name, values in sample.items():
        missing = values.index[values.isna()]
        called = source.called(name)
        sentence = (
            f"{called} is missing in {len(missing)} of {len(sample)} quarters; the filter does "
            "without."
        )
        if columns[name].sparse:  # the method itself reports an empty sparse column
            if 0 < len(missing) < len(sample):
                source.notes.append(_blanks(called, values))
        elif len(missing) == len(sample):
            source.warn(
                "column-missing", sentence, "Add it, if you have that series.", subject=name
            )
        elif columns[name].ragged:
            holes = missing[missing < values.last_valid_index()]
            if len(holes):
                sentence = f"{called} has no value for {in_spans(holes)}; the filter does without."
                source.warn(
                    "holes", sentence, "Fill them in, if you have the values.", subject=name
                )
            if len(edge := missing.difference(holes)):
                source.notes.append(f"{called} has no value yet for {in_spans(edge)}.")
        elif len(missing):
            source.notes.append(sentence)


def _blanks(name: str, values: pd.Series) -> str:
    spans = in_spans(values.index[values.isna()])
    if spans.count(",") < 4:
        return f"{name} is blank in {spans}."
    first, last = values.dropna().index[[0, -1]]
    return f"{name} has {values.count()} values, from {first} to {last}."


def _problems(name: str, values: pd.Series, column: Column) -> Iterator[str]:
    needed = values.iloc[: column.lags] if column.ragged else values
    if column.sparse and values.count() < FEWEST_VALUES:
        yield f"{name} has {values.count()} values in the sample, and needs {FEWEST_VALUES}."
    elif needed.isna().any() and not column.sparse:
        holes = needed.index[needed.isna()]
        listed = ", ".join(map(str, holes[:6])) + (" and more" if len(holes) > 6 else "")
        yield f"{name} has no value for {listed}. Fill the hole, or avoid it with --start or --end."
    elif column.unit != "stringency" and values.count() > 1 and values.nunique() == 1:
        yield f"{name} never changes from {values.max():g}. Check that it is the right column."
