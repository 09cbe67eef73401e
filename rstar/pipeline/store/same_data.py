"""Whether two estimates were made from the same data, although they may read different series."""

from pathlib import Path

import numpy as np
import pandas as pd

from rstar.data import standard
from rstar.models.observed import standard_table
from rstar.models.registry import method_of
from rstar.models.result import Estimate
from rstar.pipeline.store.workspace import Workspace

_GDP = "gdp.log"


def same_data(one: Estimate, other: Estimate) -> bool:
    """Whether `other` may be assessed with `one`. Their samples may differ."""
    ours, theirs = _series_of(one), _series_of(other)
    tables = [workspace_table(each.input_name, each.country) for each in (one, other)]
    gdp = list(zip(_ways_to(_GDP, ours)[:1], _ways_to(_GDP, theirs)[:1], strict=False))

    # Two models may take different series for inflation or the rate from one file, and so may two
    # tables that were prepared from one set of raw data. There, only GDP can be compared.
    is_one_file = one.input_sha256 and one.input_sha256 == other.input_sha256
    are_prepared = one.origins and other.origins and tables[0] != tables[1]
    if is_one_file or are_prepared:
        return all(agree(*pair) for pair in gdp)

    # The workspace's table may have changed in between. So may a file, if that was not recorded.
    is_unrecorded = not (one.input_sha256 and other.input_sha256)
    if all(tables) or (is_unrecorded and one.input_name == other.input_name):
        pairs = gdp + [(ours[name], theirs[name]) for name in theirs if name in ours]
        return bool(pairs or is_unrecorded) and all(agree(*pair) for pair in pairs)

    # From another file, every series that `other` reads must be in the data of `one`.
    return all(any(agree(way, theirs[name]) for way in _ways_to(name, ours)) for name in theirs)


def workspace_table(input_name: str, code: str | None) -> str | None:
    """Return which of the economy's tables in inputData/ an input is, or None for another file."""
    path = Path(input_name)
    table = path.name.partition(".")[0]
    usual = Workspace(path.parent.parent).input_file(str(code), table)
    return table if path == usual else None


def samples_agree(saved: pd.DataFrame, today: pd.DataFrame) -> bool:
    """Whether two samples of one model have the same series, and agree where they overlap."""
    one, other = (table.dropna(axis=1, how="all") for table in (saved, today))
    return {*one} == {*other} and all(agree(one[name], other[name]) for name in one)


def agree(one: pd.Series, other: pd.Series) -> bool:
    """Whether two series share some quarters, and are equal in them but for rounding."""
    both = pd.concat([one, other], axis=1).dropna().to_numpy()
    return len(both) > 0 and np.allclose(both[:, 0], both[:, 1], rtol=1e-9, atol=1e-6)


def _series_of(result: Estimate) -> pd.DataFrame:
    """Return the economic series that an estimate read, under their standard names."""
    method = method_of(result)
    columns = method.columns(method.settings_of(result))
    names = [
        name for name, column in columns.items() if column.unit not in ("stringency", "indicator")
    ]
    return standard_table(result.data[names], columns).dropna(axis=1, how="all")


def _ways_to(name: str, table: pd.DataFrame) -> list[pd.Series]:
    """Return a series as the table holds it, and as it can be made from the table's others."""
    routes = standard.routes(name)
    return [route.apply(table[route.header]) for route in routes if route.header in table]
