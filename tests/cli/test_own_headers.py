"""A message on a column names the header that the user's file has."""

import numpy as np
import pytest

import rstar

HEADERS = {"GDPC1": "real_gdp", "PCEPILFE": "core_prices", "FEDFUNDS": "short_rate"}


def blanked(header, rows):
    table = rstar.sample().loc["1990Q1":"2019Q4", list(HEADERS)].rename(columns=HEADERS)
    table.loc[rows, header] = np.nan
    return table


@pytest.mark.parametrize("header", HEADERS.values())
def test_an_empty_column(header):
    with pytest.raises(rstar.InputError) as raised:
        rstar.estimate(blanked(header, slice(None)), model="hlw-bayes")
    assert str(raised.value) == f"the DataFrame: column '{header}' has no values. Fill it in."


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        ("2001Q1", {}, "has no value for 2001Q1"),
        (slice("2019Q1", None), {"end": "2019Q4"}, "ends in 2018Q4"),
        (slice(None, "1999Q4"), {"start": "1995Q1"}, "begins in 2000Q1"),
    ],
)
def test_a_hole_or_a_short_column(rows, options, words):
    with pytest.raises(rstar.InputError, match=rf"'interest' \(from 'short_rate'\) {words}"):
        rstar.estimate(blanked("short_rate", rows), model="hlw2017", **options)


def test_a_warning_on_an_early_end():
    table = blanked("short_rate", slice("2019Q1", None))
    warnings = rstar.estimate(table, model="hlw2017", draws=0).warnings
    assert any("(from 'short_rate') has no later value" in text for text in warnings)
