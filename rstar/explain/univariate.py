"""An estimate's series under simple filters: their cycles, and the closest to the estimate."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from rstar.arrays import Array
from rstar.errors import InputError
from rstar.explain.view import View
from rstar.inference.band_pass import band_pass
from rstar.inference.trends import hp_cycle
from rstar.models.base.linear import output_column
from rstar.models.base.symptoms import PANDEMIC_YEARS

Form = Literal["HP cycle", "HP trend", "growth of the HP trend", "band-pass cycle"]
LOG_SMOOTHING = np.arange(0, 9.1, 0.5)  # to base ten, like LOG_LONGEST
LOG_LONGEST = np.linspace(np.log10(8), np.log10(800), 41)  # cycle, in quarters
MOST_LEAD = 4  # quarters
MIN_QUARTERS = 16
MOST_MISSING = 8  # quarters at the ends of a series that approximates the estimate


@dataclass(frozen=True)
class Approximation:
    """estimate = intercept + slope x (one series, filtered) + error."""

    series: str
    form: Form
    setting: float  # HP's lambda, or the longest cycle that passes
    intercept: float
    slope: float
    rms: float  # of the error
    r_squared: float
    path: pd.Series


@dataclass(frozen=True)
class Cycle:
    """A series' cycle, scaled and shifted to match the first series' cycle."""

    series: str
    lag: int  # quarters by which it follows the first
    correlation: float
    scale: float  # negative if it moves against the first
    path: pd.Series  # scaled and shifted


def approximations(view: View) -> list[Approximation]:
    """Return each series' best approximation, the closest first. All fit the same quarters."""
    unbroken = _unbroken(view.own_data)
    data = unbroken.loc[:, unbroken.isna().sum() <= MOST_MISSING].dropna()
    estimate = view.reported[data.index].dropna()
    if data.empty or len(estimate) < MIN_QUARTERS or np.ptp(estimate) < 1e-9:
        raise InputError(
            f"--univariate needs {MIN_QUARTERS} quarters in which the estimate moves, and a series "
            "that covers the sample."
        )
    best = [min(_candidates(view, y, estimate), key=lambda each: each.rms) for _, y in data.items()]
    return sorted(best, key=lambda each: each.rms)


def _candidates(view: View, series: pd.Series, estimate: pd.Series) -> Iterator[Approximation]:
    name, y = str(series.name), series.to_numpy()
    one_sided = view.side == "one_sided"

    def filtered(form: Form, setting: float) -> Array:
        if form == "band-pass cycle":
            return band_pass(y[None], 2, setting, one_sided)[0]
        cycle = hp_cycle(y[None], setting, one_sided)[0]
        if form == "growth of the HP trend":
            growth = 4 * np.diff(y - cycle)
            return np.r_[growth[0], growth]
        return cycle if form == "HP cycle" else y - cycle

    def fit(form: Form, log_setting: float) -> Approximation:
        x = pd.Series(filtered(form, 10**log_setting), series.index)[estimate.index]
        slope = x.cov(estimate) / x.var() if x.std() > 1e-9 else 0.0
        intercept = estimate.mean() - slope * x.mean()
        path = intercept + slope * x
        squares = float(((estimate - path) ** 2).mean())
        explained = 1 - squares / estimate.var(ddof=0)
        return Approximation(
            name, form, 10**log_setting, intercept, slope, squares**0.5, explained, path
        )

    # The trend of a log level is nearly a straight line, which would fit anything that drifts.
    grows = view.linear.columns[name].has_base and view.quantity != "ystar"
    yield _closest(partial(fit, "HP cycle"), LOG_SMOOTHING)
    yield _closest(partial(fit, "growth of the HP trend" if grows else "HP trend"), LOG_SMOOTHING)
    yield _closest(partial(fit, "band-pass cycle"), LOG_LONGEST)


def _closest(fit: Callable[[float], Approximation], grid: Array) -> Approximation:
    """Return the best fit on a grid of settings, refined between that point's neighbours."""
    i = int(np.argmin([fit(point).rms for point in grid]))
    around = grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)]
    refined = minimize_scalar(lambda point: fit(point).rms, bounds=around, options={"xatol": 1e-4})
    return min(fit(grid[i]), fit(refined.x), key=lambda each: each.rms)


def cycles(view: View, method: str) -> list[Cycle]:
    """Return the HP or band-pass cycle of each series without holes, and first that of output."""
    paths = {}
    for name, y in _unbroken(view.own_data).items():
        y = y.dropna()
        values = y.to_numpy()[None]
        cycle = hp_cycle(values, 1600, False) if method == "hp" else band_pass(values, 6, 32, False)
        paths[name] = pd.Series(cycle[0], y.index)
    table = pd.DataFrame(paths, view.data.index)
    output = list(view.linear.columns)[output_column(view.linear.columns) or 0]
    names = sorted(paths, key=lambda name: name != output)

    calm = table[~table.index.year.isin(PANDEMIC_YEARS)].reindex(table.index)
    first = calm[names[0]]
    matched = [Cycle(names[0], 0, 1.0, 1.0, table[names[0]])]
    for name in names[1:]:
        lags = range(-MOST_LEAD, MOST_LEAD + 1)
        correlations = pd.Series(
            {lag: first.corr(calm[name].shift(-lag), min_periods=MIN_QUARTERS) for lag in lags}
        )
        if correlations.isna().all():
            continue
        lag = int(correlations.abs().idxmax())
        scale = float(np.sign(correlations[lag]) * first.std() / calm[name].std())
        matched.append(Cycle(name, lag, correlations[lag], scale, scale * table[name].shift(-lag)))
    return matched


def _unbroken(data: pd.DataFrame) -> pd.DataFrame:
    """Return the series that can be filtered: long enough, without holes, and no straight line."""
    has_holes = (data.isna() & data.ffill().notna() & data.bfill().notna()).any()
    usable = data.loc[:, ~has_holes & (data.count() >= MIN_QUARTERS) & (data.diff().std() > 1e-9)]
    if usable.empty:
        raise InputError(f"No series has {MIN_QUARTERS} unbroken quarters in which it moves.")
    return usable
