"""A column that holds another series is named, and real economies' columns are not."""

import numpy as np
import pandas as pd
import pytest

import rstar
from rstar.data import standard
from rstar.data.checks.columns import mistake_in
from rstar.data.checks.mistakes import Reading
from tests.support import read_dated, shared

MEASURES = {"y": standard.OUTPUT, "p": standard.PRICES, "i": standard.RATE}
US = rstar.sample().loc["1965Q1":"2019Q4", ["GDPC1", "PCEPILFE", "FEDFUNDS"]]
US = US.set_axis(list(MEASURES), axis=1)
CODES = {"reversed", "comparison-index", "factor-for-a-rate", "copied-column", "nominal-gdp"}


def mistakes(table):
    readings = [Reading(table[name], measure) for name, measure in MEASURES.items()]
    found = filter(None, (mistake_in(each, readings) for each in readings))
    return {each.subject: (each.code, each.severity) for each in found}


def backwards(series):
    return series[::-1].to_numpy()


def seasonal(series, size):
    return series * np.resize(1 + size * np.array([-0.002, 0.004, 0.001, -0.003]), len(series))


@pytest.mark.parametrize(
    ("change", "code", "severity"),
    [
        ({"y": backwards(US.y)}, "reversed", "not credible"),
        ({"p": backwards(US.p)}, "reversed", "not credible"),
        *(
            ({name: base * US[name] / US[name].shift(lag)}, "comparison-index", "not credible")
            for name in "yp"
            for lag in (1, 4)
            for base in (1, 100)
        ),
        ({"i": 1 + US.i / 100}, "factor-for-a-rate", "not credible"),
        ({"i": 100 + US.i}, "factor-for-a-rate", "not credible"),
        ({"p": US.y / 100}, "copied-column", "not credible"),
        ({"y": US.y * US.p}, "nominal-gdp", "weak"),
        ({"y": US.y * 1.03 ** np.arange(len(US))}, "nominal-gdp", "weak"),
        ({"p": seasonal(US.p, 1)}, "seasonal-prices", "weak"),
    ],
)
def test_a_wrong_column_is_named(change, code, severity):
    assert mistakes(US) == {}
    assert mistakes(US.assign(**change))[next(iter(change))] == (code, severity)


def test_a_reversed_rate():
    table = US["1980Q1":]
    assert mistakes(table.assign(i=backwards(table.i))) == {"i": ("reversed", "weak")}


@pytest.mark.parametrize("code", ["jp", "jp-2", "ch", "ch-2", "gr", "it-2", "cn", "sg", "br", "ar"])
def test_flat_prices_long_falls_and_fast_growth_are_real(code):
    data = read_dated(shared(f"reference/countries/{code}.csv"))
    prices = np.exp(data["inflation"].cumsum() / 400)
    table = pd.DataFrame({"y": np.exp(data["gdp.log"]), "p": prices, "i": data["interest"]})
    for length in (48, 80, 120):
        for first in range(0, len(table) - length, 16):
            for base in (table.iloc[first], table.iloc[-4:].mean()):
                window = table.iloc[first : first + length]
                window = window.assign(y=100 * window.y / base.y, p=100 * window.p / base.p)
                found = {code for code, _ in mistakes(window).values()}
                assert not found & {*CODES, "rate-for-a-level"}, window.index[[0, -1]]
