"""First against final estimates, over a run of vintages."""

from collections.abc import Mapping

import numpy as np
import pandas as pd


def first_and_final(paths: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Return each quarter's revision, from each vintage's two-sided path, oldest first.

    A quarter's first estimate is the last value of the first vintage that ends there. Its final
    estimate is that of the last vintage, which is left out since it cannot differ from itself.
    """
    *earlier, (_, final) = paths.items()
    rows: dict[pd.Period, tuple[float, float, str]] = {}
    for vintage, path in earlier:
        quarter = path.index[-1]
        if quarter in final.index and np.isfinite(path[quarter] + final[quarter]):
            rows.setdefault(quarter, (path.iloc[-1], final[quarter], vintage))
    table = pd.DataFrame(
        rows.values(), pd.PeriodIndex(rows, freq="Q"), ["first", "final", "vintage"]
    )
    table.insert(2, "revision", table["final"] - table["first"])
    return table.sort_index()


def statistics(table: pd.DataFrame) -> dict[str, float]:
    """Return the statistics of Orphanides and van Norden (2002), where they exist."""
    first, final, revision = (
        table[name].to_numpy(float) for name in ("first", "final", "revision")
    )
    figures = {"mean": revision.mean(), "rms": np.sqrt(np.mean(revision**2))}
    if len(table) > 1:
        figures["standard_deviation"] = revision.std(ddof=1)
    if min(np.ptp(first), np.ptp(final)) > 1e-9:
        figures["noise_to_signal"] = revision.std() / final.std()
        figures["correlation"] = np.corrcoef(first, final)[0, 1]
    return {name: float(value) for name, value in figures.items()}
