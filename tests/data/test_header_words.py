"""Every word of a header counts, and the user can name any column."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rstar
from rstar import InputError
from tests.own_files import CLEAN, NAMES, assert_clean, beside, read, rows, xlsx

GDP = CLEAN["real_gdp"]
HLW = ["gdp.log", "inflation", "inflation.expectations", "interest"]
INFLATION = 400 * np.log(CLEAN["core_prices"]).diff()


def headed(**headers):
    return rows(CLEAN.rename(columns=headers))


@pytest.mark.parametrize(
    ("series", "header", "meaning"),
    [
        ("real_gdp", "GDP (current prices)", "nominal"),
        ("real_gdp", "GDP [nominal, bn]", "nominal"),
        ("real_gdp", "GDP (precios corrientes)", "nominal"),
        ("real_gdp", "Real GDP (per capita)", "per person"),
        ("real_gdp", "real_gdp (potential)", "a trend"),
        ("real_gdp", "GDP (current, SA)", "nominal"),
        ("real_gdp", "GDP growth (annual %)", "a change on the year"),
        ("short_rate", "short_rate (% a.m.)", "a monthly rate"),
        ("real_gdp", "GDP (deflator)", "a price index"),
        ("real_gdp", "Real GDP (% y/y)", "a change on the year"),
        ("real_gdp", "real_gdp (log)", "a log"),
        ("real_gdp", "GDP growth (year-on-year)", "a change on the year"),
        ("core_prices", "CPI (previous quarter = 100)", "a change on the quarter"),
        ("core_prices", "core_prices (m/m)", "a change on the month"),
        ("short_rate", "Interest rate (real)", "a real rate"),
        ("short_rate", "interest (ex ante)", "a real rate"),
        ("short_rate", "Interest rate (10-year)", "a long rate"),
        ("short_rate", "Policy rate (forecast)", "a forecast"),
    ],
)
def test_a_qualifier_stops_the_match(series, header, meaning):
    source = read(headed(**{series: header}))
    assert series not in source.table
    assert f"'{header}' is not read: its header says it is {meaning}" in source.left_out[0]


@pytest.mark.parametrize(
    ("series", "header"),
    [
        ("real_gdp", "GDP (real)"),
        ("real_gdp", "real_gdp (actual, not potential)"),
        ("short_rate", "short_rate (long series)"),
        ("real_gdp", "GDP (constant 2015 prices, SA)"),
        ("real_gdp", "real_gdp (chained, previous year's prices)"),
        ("real_gdp", "Real GDP (nominal GDP deflated, annual rate)"),
        ("core_prices", "core_prices (2015=100, ex food and energy)"),
        ("short_rate", "Interest rate (nominal, % a year)"),
        ("short_rate", "Policy rate (target, 3-month average)"),
    ],
)
def test_a_unit_does_not(series, header):
    source = read(headed(**{series: header}))
    assert_clean(source)
    assert not source.warnings


def test_a_qualifier_chooses_between_two_columns():
    both = CLEAN.assign(nominal=GDP * CLEAN["core_prices"])[["nominal", *NAMES]]
    assert_clean(
        read(rows(both.rename(columns={"nominal": "GDP (nominal)", "real_gdp": "GDP (real)"})))
    )
    table = rows(both.set_axis(["GDP", "GDP", *NAMES[1:]], axis=1))
    table.insert(1, ["", "current prices", "constant prices", "index", "percent"])
    assert_clean(read(table))


def test_a_bare_gdp_is_the_level_or_the_log_by_its_values():
    for values, warnings in ((GDP, 1), (np.log(GDP), 0), (GDP / 100, 1)):
        source = read(rows(values.rename("GDP")), ["gdp.log", "real_gdp"])
        assert_allclose(source.table["gdp.log"].diff(), np.log(GDP).diff())
        assert_allclose(source.table["real_gdp"].pct_change(), GDP.pct_change())
        assert len(source.warnings) == warnings
    assert_allclose(read(rows(CLEAN.assign(GDP=7 * GDP)), HLW).table["gdp.log"], np.log(GDP))


def test_a_bare_gdp_that_could_be_either_is_weak():
    (finding,) = read(rows((GDP / 3000).rename("gdp")), ["gdp.log"]).findings
    assert finding.severity == "weak" and "could hold GDP or its log" in finding.sentence


@pytest.mark.parametrize("base", [2, 10, np.e])
def test_the_level_proves_the_base_of_a_log(base):
    source = read(rows(CLEAN.assign(log_gdp=(np.log(GDP) / np.log(base)).round(6))), HLW)
    assert_allclose(source.table["gdp.log"], np.log(GDP), atol=1e-6)
    table = CLEAN.assign(**{"gdp.log": np.log(GDP) / np.log(base)})
    source = read(rows(table), HLW)
    assert_allclose(source.table["gdp.log"], np.log(GDP))
    assert (f"to base {base}," in " ".join(source.notes)) == (base != np.e)


@pytest.mark.parametrize(
    ("header", "growth"),
    [
        ("gdp_growth_qoq", 100 * GDP.pct_change()),
        ("GDP growth (q/q, %)", 100 * GDP.pct_change()),
        ("Real GDP, % change on previous quarter", 100 * GDP.pct_change()),
        ("real_gdp_qoq", 100 * GDP.pct_change()),
        ("GDP growth (q/q, annualised)", 100 * ((GDP / GDP.shift()) ** 4 - 1)),
        ("GDP growth (q/q, not annualised)", 100 * GDP.pct_change()),
        ("gdp_growth_qoq (annualised)", 100 * ((GDP / GDP.shift()) ** 4 - 1)),
        ("gdp_growth", 400 * np.log(GDP).diff()),
    ],
)
def test_growth_gives_the_level(header, growth):
    source = read(rows(growth.dropna().rename(header)), ["gdp.log"])
    assert_allclose(source.table["gdp.log"], np.log(100 * GDP / GDP.iloc[0]))


def test_quarterly_growth_is_annualised_for_a_model_that_reads_growth():
    source = read(rows((100 * GDP.pct_change()).rename("GDP growth (qoq)")), ["gdp_growth"])
    assert_allclose(source.table["gdp_growth"].dropna(), 400 * np.log(GDP).diff().dropna())


def test_growth_that_gives_no_level():
    growth = 100 * GDP.pct_change()
    with pytest.raises(InputError, match="--column 'gdp_growth_qoq=GDP growth'"):
        read(rows(growth.rename("GDP growth")), ["gdp.log"])
    with pytest.raises(InputError, match="'gdp_qoq' has no value for 2001Q1"):
        read(rows(growth.drop(pd.Period("2001Q1")).rename("gdp_qoq")), ["gdp.log"])
    with pytest.raises(InputError, match=r"Give percent: 0\.5, not 100\.5"):
        read(rows((100 + growth).rename("gdp_qoq")), ["gdp.log"])
    for header in ("nominal_gdp_qoq", "GDP growth, Germany, q/q", "gdp_per_capita_qoq"):
        assert (
            "gdp.log"
            not in read(
                rows(CLEAN.assign(real_gdp=growth).rename(columns={"real_gdp": header})), HLW
            ).table
        )


def test_expectations_are_made_from_inflation_only_for_want_of_any():
    table = CLEAN.drop(columns="core_prices").assign(inflation=INFLATION)
    assert_allclose(read(rows(table), HLW).table[HLW[2]], INFLATION.rolling(4).mean())
    surveyed = table.assign(expected_inflation=2.5)
    assert (read(rows(surveyed), HLW).table[HLW[2]] == 2.5).all()
    named = read(rows(surveyed.assign(IPC=CLEAN["core_prices"])), HLW, columns={"cpi": "IPC"})
    assert (named.table[HLW[2]] == 2.5).all()


def test_named_columns_come_before_any_header():
    table = CLEAN.set_axis(["PIB real", "Índice (2018=100)", "real_gdp"], axis=1).assign(cpi=1.0)
    names = {"real_gdp": "pib_real", "core_prices": "indice", "short_rate": "real_gdp"}
    assert_clean(read(rows(table), columns=names))


def test_columns_of_one_name_are_told_apart_by_sheet_or_position():
    blocks = {name: rows(CLEAN[name].rename("Valor"), header="Fecha") for name in NAMES}
    with pytest.raises(InputError, match="'real_gdp=#2' or --column 'real_gdp=#4'"):
        read(beside(*blocks.values()), columns={"real_gdp": "Valor"})
    positions = dict(zip(NAMES, ["#2", "#4", "#6"], strict=True))
    assert_clean(read(beside(*blocks.values()), columns=positions))
    book = xlsx(dict(zip(["PIB", "IPC", "Tasa"], blocks.values(), strict=True)))
    assert_clean(read(book, columns=dict(zip(NAMES, ["PIB", "IPC!Valor", "Tasa!#2"], strict=True))))


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"columns": {"real_gdp": "PIB"}}, "no column 'PIB' for real_gdp.*It has: 'real_gdp', "),
        ({"columns": {"realgdp": "real_gdp"}}, "no series 'realgdp'. Did you mean 'real_gdp'"),
        ({"columns": {"real_gdp": "#2", "cpi": "#2"}}, "for both real_gdp and cpi"),
        ({"adjust": "core_price"}, "--adjust: there is no series 'core_price'"),
        ({"columns": ["real_gdp"]}, "columns"),
    ],
)
def test_a_wrong_choice_is_named(choices, words):
    with pytest.raises(InputError, match=words):
        read(rows(CLEAN), **choices)


def test_a_named_column_that_says_it_is_another_series_is_weak():
    table = CLEAN.rename(columns={"real_gdp": "PIB nominal"})
    result = rstar.estimate(table, model="hp", columns={"real_gdp": "PIB nominal"})
    assert result.verdict == "weak" and "its header says that it is nominal" in result.reason


def test_a_bad_cell_is_named_by_the_users_header():
    table = headed(real_gdp="PIB")
    table[5][1] = "s.d."
    with pytest.raises(InputError, match=r"line 6 \(1997Q1\): 's.d.' in column 'PIB'"):
        read(table, columns={"real_gdp": "PIB"})


@pytest.mark.parametrize("words", ["Output gap and r* inputs", "2019Q4 is a forecast"])
def test_a_title_is_no_qualifier(words):
    assert_clean(read([["Note:", words], *rows(CLEAN)]))


def test_a_sheets_name_is_one():
    book = xlsx({"Nominal": rows(3 * GDP.rename("GDP")), "Real": rows(GDP.rename("GDP"))})
    source = read(book, ["real_gdp"])
    assert_clean(source, CLEAN[["real_gdp"]])
    assert not source.warnings


def test_growth_on_the_year_under_a_header_of_quarterly_growth():
    result = rstar.estimate((100 * GDP.pct_change(4)).to_frame("gdp_qoq"), model="hp")
    assert result.verdict == "weak" and "year-on-year" in result.reason


@pytest.mark.parametrize("sheet", ["Current", "Nominal rates", "VAR", "Forecast", "Real", "Long"])
def test_a_sheets_name_does_not_overrule_a_standard_name(sheet):
    assert_clean(read(xlsx({sheet: rows(CLEAN)})))


def test_nor_does_it_take_back_a_headers_own_words():
    book = xlsx({"Real": headed(real_gdp="GDP (current prices)")})
    assert "real_gdp" not in read(book).table
