"""The error for a table that lacks a model's columns, with a command that maps its headers."""

import json
from collections.abc import Mapping

from rstar.data.reading.record import Input
from rstar.data.standard import STANDARD
from rstar.errors import InputError, nearest
from rstar.models.base.linear import INDICATOR_UNITS, Column, routes_to
from rstar.pipeline.config.economy import Economy
from rstar.rerun import Invocation, Rerun


class MissingColumnsError(InputError):
    """The first line of the message names the columns, and the rest says how to give them."""

    has_other_columns = False  # the table has unrecognised columns, which may be the missing ones


def missing_columns_error(
    source: Input, columns: Mapping[str, Column], asked: Invocation, economy: Economy
) -> InputError:
    """Return the error for a source that lacks these columns. Only required ones are named."""
    required = {
        name: column
        for name, column in columns.items()
        if not column.optional and column.unit not in INDICATOR_UNITS
    }
    absent = required or columns
    if source.is_prepared:
        lacks = f"{source.name} has no column {', '.join(map(repr, absent))}."
        reasons = source.left_out or [f"It has: {', '.join(source.headers)}."]
        return InputError("\n  ".join([lacks, *reasons]))

    series = _plain_series(absent)
    derived = [name for name in absent if name not in series]
    if len(series) == 1 and derived:
        lacks = (
            f"has no column {' or '.join(map(repr, derived))}, and no '{series[0]}' to make it from"
        )
    else:
        lacks = f"has no column {', '.join(map(repr, series))}"
    lines = [f"{source.name} {lacks}.", *source.left_out]
    if not source.offered:
        return InputError(" ".join([*lines, "It holds no table of numbers below a header."]))
    unused = [header for header in source.unread if header not in STANDARD][:1000]
    hints = [nearest(name, unused) for name in (*derived, series[0])]
    if len(series) == 1 and not source.left_out:
        lines[0] += next((f" {hint}" for hint in hints if hint.startswith("Did")), "")
    lines.append(f"It has: {source.offered}.")
    named = {**source.choices.columns, **dict.fromkeys(series, "HEADER")}
    if economy.input and asked.file is None:
        entry = json.dumps(named, ensure_ascii=False)
        where = f"in configs/{asked.country}.yaml, under `input` and beside its `file`"
        way = f"and write this {where}: columns: {entry}"
    else:
        way = f"and run: {asked.typed(Rerun(options={'columns': named}))}"
    lines.append(f"Put the right header in place of {'each ' * (len(series) > 1)}HEADER, {way}")
    error = MissingColumnsError("\n  ".join(lines))
    error.has_other_columns = bool(unused)
    return error


def _plain_series(columns: Mapping[str, Column]) -> list[str]:
    """Return the series from which these columns are made, as statistical offices publish them."""
    series = []
    for name, routes in routes_to(columns).items():
        usual = [each for each in routes if not (each.stands_in_for or each.is_last_resort)]
        plain = [each for each in usual if each.steps and "exp" not in each.steps]
        series.append(max(plain, key=lambda route: len(route.steps)).series if plain else name)
    return list(dict.fromkeys(series))
