"""Detect output and prices that are not seasonally adjusted."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.data.checks.mistakes import FEWEST_QUARTERS, LARGEST_LOG_GROWTH, mistake
from rstar.findings import Finding

GDP_SWING = 1.0  # points between the median growth of the best and the worst quarter of the year
PRICE_SWING = 0.5  # the same for prices, around their trend
SEASONAL_GDP = "seasonal-gdp"
SEASONAL_PRICES = "seasonal-prices"

_REMEDY = "Give the adjusted series, or add the step `seasonal: seats` to its recipe."


def has_seasonal_growth(logs: pd.Series) -> bool:
    """Whether the quarter of the year explains more of growth than all else does."""
    if logs.diff(4).abs().median() > 4 * LARGEST_LOG_GROWTH:
        return False  # it grows too fast to be a natural log
    return _has_seasons(100 * np.diff(logs.to_numpy()), GDP_SWING, 2.5)


def seasonal_output(name: str, logs: pd.Series) -> Finding:
    return _finding(SEASONAL_GDP, name, 100 * logs.diff())


def seasonal_prices(name: str, growth: pd.Series) -> Iterator[Finding]:
    """Yield a mistake if prices have a seasonal pattern. `growth` is in percent a quarter."""
    trend = growth.rolling(4).mean().rolling(2).mean().shift(-2)
    if _has_seasons((growth - trend).to_numpy(), PRICE_SWING, 3):
        yield _finding(SEASONAL_PRICES, name, growth)


def _has_seasons(x: Array, size: float, ratio: float) -> bool:
    """Whether the quarters' medians lie over `size` apart, and over `ratio` times the noise."""
    count = np.isfinite(x).sum()
    if count < FEWEST_QUARTERS:
        return False
    by_quarter = medians_by_quarter(x)
    noise = np.nanmedian(abs(x - np.resize(by_quarter, len(x))))
    chance = 26 / math.sqrt(count)  # how far apart the medians may be by chance, in units of noise
    return bool(np.ptp(by_quarter) > max(size, max(ratio, chance) * noise))


def medians_by_quarter(x: Array) -> Array:
    """Return the median of every fourth value, from each of the first four. Holes are skipped."""
    seasons = (x[i::4][~np.isnan(x[i::4])] for i in range(4))
    return np.array([np.median(season) if len(season) else np.nan for season in seasons])


def _finding(code: str, name: str, growth: pd.Series) -> Finding:
    by_quarter = np.roll(medians_by_quarter(growth.to_numpy()), growth.index[0].quarter - 1)
    whose = "its median growth" if code == SEASONAL_GDP else "the median rise of prices"
    problem = (
        f"does not look seasonally adjusted: {whose} in the four quarters of the year is "
        f"{', '.join(f'{each:.1f}' for each in by_quarter)} percent, and the model takes that for "
        "shocks"
    )
    spoken = f"{'GDP' if code == SEASONAL_GDP else 'inflation'} does not look seasonally adjusted"
    return replace(mistake(code, name, problem, _REMEDY, refuse=False), spoken=spoken)
