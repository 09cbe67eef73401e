"""Real vintages of US and Swiss series, and the mistakes that a provider could make of them."""

from functools import cache
from itertools import pairwise

from rstar.data import standard
from tests.support import read_dated, shared

_FILES = {
    "us gdp": ("vintages/rtdsm-real-gdp", standard.OUTPUT),
    "us prices": ("vintages/rtdsm-gdp-price-index", standard.PRICES),
    "us core prices": ("vintages/rtdsm-core-pce", standard.PRICES),
    "us unemployment": ("vintages/rtdsm-unemployment", standard.SHARE),
    "ch gdp": ("vintages-ch/ch-real-gdp", standard.OUTPUT),
    "ch prices": ("vintages-ch/ch-cpi", standard.PRICES),
    "ch rate": ("vintages-ch/ch-short-rate", standard.RATE),
}
MEASURES = {name: measure for name, (_, measure) in _FILES.items()}


@cache
def vintages(name):
    """Return a series as it was known in each quarter, named after that quarter."""
    table = read_dated(shared(f"reference/macro/{_FILES[name][0]}.csv"))
    return [values.dropna() for _, values in table.items() if values.notna().any()]


def nominal(economy):
    """Return pairs of real GDP and the next vintage of it times prices."""
    prices = {each.name: each for each in vintages(f"{economy} prices")}
    return [
        (had, (now * prices[now.name]).dropna())
        for had, now in pairwise(vintages(f"{economy} gdp"))
        if now.name in prices
    ]


def redated(series, periods):
    return series.set_axis(series.index + periods)
