"""Months beside quarters, sheets, long tables and other formats give the clean table."""

import io
import sys

import numpy as np
import pandas as pd
import pytest
import xlwt
from numpy.testing import assert_allclose

from rstar import InputError
from rstar.data.inputs import read_input
from tests.own_files import (
    CLEAN,
    GDP,
    MONTHLY,
    NAMES,
    PRICES,
    RATE,
    across,
    assert_clean,
    beside,
    csv,
    first_day,
    last_day,
    read,
    rows,
    xlsx,
    zipped,
)

SERIES = {"real_gdp": GDP, "core_prices": PRICES, "short_rate": RATE}
QUARTERLY = CLEAN[["real_gdp"]]
SPANISH = ["ene", "feb", "mar", "abr", "may", "jun", "jul", "ago", "sep", "oct", "nov", "dic"]


def in_one_sheet(month):
    return MONTHLY.assign(real_gdp=GDP.set_axis(GDP.index.asfreq("M", "start") + month))


def long(name=str, date=first_day, **more):
    listed = [
        [date(period), name(series), *more.values(), value]
        for series, values in SERIES.items()
        for period, value in values.items()
    ]
    return [["date", "series", *more, "value"], *listed]


def daily(series):
    days = pd.bdate_range("1996-01-01", "2019-12-31").to_period("D")
    return pd.Series(series[days.asfreq("M")].to_numpy(), days, name=series.name)


def stored(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def in_percent_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    style = xlwt.easyxf(num_format_str="0.00%")
    for i, row in enumerate(rows(CLEAN.assign(short_rate=CLEAN["short_rate"] / 100))):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell, *[style][: j == 3])
    return stored(book.save)


DATED = CLEAN.set_axis(CLEAN.index.to_timestamp()).reset_index(names="date")
FRED = {"real_gdp": "GDPC1", "core_prices": "PCEPILFE", "short_rate": "FEDFUNDS"}
LAYOUTS = {
    **{f"GDP in month {m + 1}": lambda m=m: rows(in_one_sheet(m), first_day) for m in range(3)},
    "GDP in every month": lambda: rows(in_one_sheet(0).ffill(), last_day),
    "months, day first": lambda: rows(in_one_sheet(0), lambda m: f"{m.start_time:%d/%m/%Y}"),
    "months in Spanish": lambda: rows(
        in_one_sheet(2), lambda m: f"{SPANISH[m.month - 1]}-{m.year}"
    ),
    "months across": lambda: across(rows(in_one_sheet(0))),
    "quarters below months": lambda: [
        *rows(MONTHLY.assign(real_gdp=np.nan)),
        *rows(QUARTERLY.reindex(columns=[*MONTHLY, "real_gdp"]))[1:],
    ],
    "two sheets": lambda: xlsx({"Notes": [["By us"]], "Q": rows(QUARTERLY), "M": rows(MONTHLY)}),
    "two sheets for each economy": lambda: xlsx(
        {
            f"{code} {kind}": rows(table * scale)
            for code, scale in (("YY", 2), ("XX", 1))
            for kind, table in (("quarters", QUARTERLY), ("months", MONTHLY))
        }
    ),
    "a legend": lambda: xlsx({"Key": [[name, "what it is"] for name in NAMES], "A": rows(CLEAN)}),
    "a zip": lambda: zipped({"q.csv": rows(QUARTERLY), "data/m.csv": rows(MONTHLY)}),
    "files named after their series": lambda: zipped(
        {f"{FRED[name]}.csv": rows(each.rename("VALUE")) for name, each in SERIES.items()}
    ),
    "days": lambda: beside(rows(daily(MONTHLY["short_rate"])), rows(CLEAN[NAMES[:2]])),
    "long": long,
    "long, by FRED's ids": lambda: long(FRED.get, last_day, country="XX"),
    "long, by date": lambda: [long()[0], *sorted(long()[1:])],
    "long, with flags": lambda: [
        [*row, "flag" if not i else "AP"[i % 2]] for i, row in enumerate(long())
    ],
    "long, with days of download": lambda: long(realtime_start="2020-02-01", unit="see notes"),
    "long, with R's row numbers": lambda: [
        [i or "", *row[:2], row[2] if i else "price"] for i, row in enumerate(long())
    ],
    "a column that only describes": lambda: rows(CLEAN.assign(series="Real GDP")),
    **{
        f"quarterly for {n} quarters": lambda n=n: [
            *rows(CLEAN[:n], first_day),
            *rows(in_one_sheet(0)[NAMES][3 * n :], first_day)[1:],
        ]
        for n in (20, 84)
    },
    "quarters and months across": lambda: across(LAYOUTS["quarters below months"]()),
    "one sheet that begins with the code": lambda: xlsx(
        {"GDP": rows(QUARTERLY), "XX rates": rows(MONTHLY)}
    ),
    "a sheet of something else": lambda: xlsx(
        {
            "a": rows(CLEAN),
            "b": [["", *(f"FY{2001 + i}" for i in range(8))], ["", *["Q1", "Q2"] * 4]],
        }
    ),
    "Stata": lambda: stored(lambda f: DATED.to_stata(f, convert_dates={"date": "tq"})),
    "Stata 14": lambda: stored(lambda f: DATED.to_stata(f, version=118, write_index=False)),
    "Parquet": lambda: stored(DATED.to_parquet),
    "Parquet with an index": lambda: stored(in_one_sheet(0).to_parquet),
    "cells in percent": lambda: xlsx(
        {"a": rows(CLEAN.assign(short_rate=CLEAN["short_rate"] / 100))}, {"D": "0.00%"}
    ),
    "cells in percent, xls": in_percent_xls,
    "a sign in quotes": lambda: xlsx({"a": rows(CLEAN)}, {"D": '0.00"%"'}),
    "percent typed into such cells": lambda: xlsx({"a": rows(CLEAN)}, {"D": "0%"}),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_gives_the_clean_table(name):
    assert_clean(read(LAYOUTS[name]()))


def test_a_dataframe_with_a_row_for_each_series_and_date():
    frame = pd.DataFrame(long()[1:], columns=long()[0])
    assert_clean(read_input(frame, NAMES, None))
    assert_clean(read_input(frame.set_index(["series", "date"]), NAMES, None))


def test_a_long_table_of_one_series():
    assert_clean(read(long()[:97], ["real_gdp"]), QUARTERLY)


def test_a_table_of_two_economies_gives_the_one_that_is_named():
    listed = long(country="XX") + [[*row[:2], "YY", 2 * row[3]] for row in long(country="")[1:]]
    wide = rows(pd.concat([CLEAN.assign(geo="XX"), (2 * CLEAN).assign(geo="YY")]))
    once = [[*row[:-1], row[-1] if row[0] in ("date", "1996Q1") else ""] for row in wide]
    for table in (listed, wide, once):
        assert_clean(read(table, economy="yy"), 2 * CLEAN)
        with pytest.raises(InputError, match="as the economy's code: xx, yy"):
            read(table, economy="zz")


def test_a_long_table_with_a_series_in_two_units_asks_which():
    table = long(unit="EUR") + [[*row[:2], "USD", 2 * row[3]] for row in long(unit="")[1:]]
    with pytest.raises(InputError, match=r"--column 'real_gdp=real_gdp \(EUR\)'"):
        read(table, ["real_gdp"])
    assert_clean(read(table, ["real_gdp"], columns={"real_gdp": "real_gdp (USD)"}), 2 * QUARTERLY)


def test_a_long_table_whose_series_are_numbers():
    codes = {"real_gdp": "101", "core_prices": "102", "short_rate": "103"}
    assert_clean(read(long(codes.get), columns=codes))


def test_a_name_above_the_dates_of_a_pasted_download():
    blocks = [
        [[name.upper()[:4], ""], *rows(each.rename("PX_LAST"))] for name, each in SERIES.items()
    ]
    assert_clean(read(beside(*blocks), columns={name: name.upper()[:4] for name in SERIES}))


@pytest.mark.parametrize("seed", range(5))
def test_only_complete_quarters_are_averaged(seed):
    lost = RATE.index[np.random.default_rng(seed).choice(len(RATE), 3, replace=False)]
    source = read(beside(rows(QUARTERLY), rows(RATE.drop(lost).rename("short_rate"))), NAMES)
    expected = CLEAN["short_rate"].mask(CLEAN.index.isin(lost.asfreq("Q")))
    assert_allclose(source.table["short_rate"], expected)
    assert any(f"Left out as incomplete: {lost.min().asfreq('Q')}" in note for note in source.notes)


def test_days_that_stop_within_a_quarter():
    source = read(rows(daily(MONTHLY["short_rate"])[:-3]), ["short_rate"])
    assert_allclose(source.table["short_rate"], CLEAN["short_rate"][:-1])


def test_a_list_of_changes_holds_until_its_last_date():
    changes = [["2000-12-20", 4], ["2001-02-15", 6], ["2001-05-02", 5], ["2001-11-07", 3]]
    found = read([["date", "short_rate"], *changes, ["2001-11-21", 2]], ["short_rate"])
    expected = [(45 * 4 + 45 * 6) / 90, (31 * 6 + 60 * 5) / 91, 5]
    assert_allclose(found.table["short_rate"]["2001Q1":], expected)


def test_a_monthly_series_with_holes_is_never_filled():
    sparse = MONTHLY.assign(short_rate=RATE.where(np.arange(288) % 5 == 0))
    with pytest.raises(InputError, match="'short_rate' is monthly, but many of its quarters lack"):
        read(rows(sparse, first_day))


def test_one_series_on_two_sheets_is_not_chosen_silently():
    content = xlsx({"Q": rows(QUARTERLY), "A": rows(MONTHLY), "B": rows(MONTHLY + 1)})
    with pytest.raises(InputError, match="--column 'core_prices=A!core_prices' or"):
        read(content)
    assert_clean(read(content, columns={name: f"A!{name}" for name in MONTHLY}))


def test_a_complete_sheet_takes_nothing_from_another():
    content = xlsx({"data": rows(CLEAN), "other": rows(GDP.rename("GDP") * 3)})
    assert_clean(read(content))
    assert not read(content).notes


def test_parquet_names_its_extra(monkeypatch):
    content = LAYOUTS["Parquet"]()
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r"pip install 'rstar-econ\[parquet\]'"):
        read(content)


@pytest.mark.parametrize("name", ["Stata", "Stata 14", "Parquet"])
def test_a_damaged_file(name):
    with pytest.raises(InputError, match=f"mine is a damaged {name.split()[0]} file"):
        read(LAYOUTS[name]()[:700])


def test_a_small_parquet_file_with_too_many_rows():
    with pytest.raises(InputError, match="over the limit"):
        read(stored(pd.DataFrame({"real_gdp": np.zeros(400_001)}).to_parquet))


def test_statas_short_numbers_are_read_as_typed():
    short = DATED.astype({"real_gdp": "float32"})
    assert_clean(read(stored(short.to_stata)))


def test_a_bar_within_the_dates_is_no_separator():
    assert_clean(read(csv(rows(QUARTERLY, lambda q: f"{q.year}|T{q.quarter}"))), QUARTERLY)


def test_an_offices_download_with_its_years_before_its_quarters():
    above = [["Title", "GDP in volume, " * 5], ["CDID", "ABMI"], ["Unit", "m"], ["Notes", ""]]
    table = [*above, *([year, 4e4] for year in range(1990, 2020)), *rows(QUARTERLY)[1:]]
    with pytest.raises(InputError, match=r"It has: 'ABMI'\.$"):
        read(table)
    assert_clean(read(table, columns={"real_gdp": "ABMI"}), QUARTERLY)


@pytest.mark.parametrize("order", [[0, 1, 2], [1, 0, 2], [2, 1, 0]])
def test_a_long_table_whose_first_value_is_missing(order):
    table = [["when", "series", "value"], ["1995-10-01", "real_gdp", "."], *long()[1:]]
    assert_clean(read([[row[j] for j in order] for row in table]))
