"""Whether two estimates were made from the same data, although they may read different series."""

from pathlib import Path

import numpy as np
import pandas as pd

from rstar.models.base.linear import INDICATOR_UNITS
from rstar.models.base.observed_rates import standard_table, ways_to
from rstar.models.base.result import Estimate
from rstar.models.registry import method_of
from rstar.pipeline.config.tables import STANDARD

_GDP = "gdp.log"
CLOSE = 0.25  # points. Two tables may average or compound one rate differently


def same_data(one: Estimate, other: Estimate) -> bool:
    """Whether `other` may be assessed with `one`. Their samples may differ."""
    ours, theirs = _input_series(one), _input_series(other)
    gdp = list(zip(ways_to(_GDP, ours)[:1], ways_to(_GDP, theirs)[:1], strict=False))
    has_same_name = Path(one.input_name).name == Path(other.input_name).name

    # Two models may take different series for inflation or the rate from one file, and so may two
    # tables that were prepared from one set of raw data. There, only GDP can be compared exactly.
    if one.input_sha256 and one.input_sha256 == other.input_sha256:
        return all(agree(*pair) for pair in gdp)
    if one.origins and other.origins and not has_same_name:
        rates_agree = _have_the_same_raw_files(one, other) or _rates_are_close(ours, theirs)
        return rates_agree and all(agree(*pair) for pair in gdp)

    # The workspace's table may have changed between the runs, as may a file with no recorded hash.
    is_unrecorded = has_same_name and not (one.input_sha256 and other.input_sha256)
    if is_unrecorded or (one.origins and other.origins) or _are_own_tables(one, other):
        pairs = gdp + [(ours[name], theirs[name]) for name in theirs if name in ours]
        return bool(pairs or is_unrecorded) and all(agree(*pair) for pair in pairs)

    # From another file, every series that `other` reads must be in the data of `one`.
    return all(any(agree(way, theirs[name]) for way in ways_to(name, ours)) for name in theirs)


def samples_agree(saved: pd.DataFrame, today: pd.DataFrame) -> bool:
    """Whether two samples of one model have the same series, and agree where they overlap."""
    one, other = (table.dropna(axis=1, how="all") for table in (saved, today))
    return {*one} == {*other} and all(agree(one[name], other[name]) for name in one)


def agree(one: pd.Series, other: pd.Series) -> bool:
    """Whether two series share some quarters, and are equal in them but for rounding."""
    both = pd.concat([one, other], axis=1).dropna().to_numpy()
    return len(both) > 0 and np.allclose(both[:, 0], both[:, 1], rtol=1e-9, atol=1e-6)


def _have_the_same_raw_files(one: Estimate, other: Estimate) -> bool:
    hashes = {origin["file"]: origin["sha256"] for origin in one.origins}
    return all(hashes.get(each["file"], each["sha256"]) == each["sha256"] for each in other.origins)


def _rates_are_close(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Whether the short rates, compounded or not, are close in the last five years of both."""
    ours, theirs = (ways_to("interest", t) + ways_to("short_rate", t) for t in (one, other))
    distances = [(a - b).dropna().iloc[-20:].abs().max() for a in ours for b in theirs]
    return not distances or min(distances) <= CLOSE


def _are_own_tables(one: Estimate, other: Estimate) -> bool:
    """Whether both read tables that the user put into one inputData/ under their usual names."""
    first, second = (Path(each.input_name) for each in (one, other))
    usual = {f"{table.name}.data.{one.country}.csv" for table in STANDARD}
    in_one_folder = first.parent == second.parent and first.parent.name == "inputData"
    return in_one_folder and {first.name, second.name} <= usual


def _input_series(result: Estimate) -> pd.DataFrame:
    """Return the economic series that an estimate read, under their standard names."""
    method = method_of(result)
    columns = method.columns(method.settings_of(result))
    names = [name for name, column in columns.items() if column.unit not in INDICATOR_UNITS]
    return standard_table(result.data[names], columns).dropna(axis=1, how="all")
