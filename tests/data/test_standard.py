"""Columns are made from standard series, and a stand-in is never silent."""

import numpy as np
import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import rstar
from rstar.data.inputs import read_input
from rstar.data.standard import STANDARD
from tests.support import read_dated, shared

US = rstar.sample()["1970Q1":"2009Q3"]
PLAIN = pd.DataFrame(
    {
        "real_gdp": US["GDPC1"],
        "gdp_deflator": US["GDPDEF"],
        "unemployment_rate": US["UNRATE"],
        "short_rate": US["FEDFUNDS"],
    }
)
LOGS = 100 * np.log(PLAIN)
BY_HAND = {
    "mvf": {
        "Y": LOGS["real_gdp"],
        "pi4": LOGS["gdp_deflator"].diff(4),
        "U": PLAIN["unemployment_rate"],
    },
    "cfnt": {
        "gdp_growth": 4 * LOGS["real_gdp"].diff(),
        "inflation": 4 * LOGS["gdp_deflator"].diff(),
        "ffr": PLAIN["short_rate"],
    },
}


def estimate(data, model):
    return rstar.estimate(data, model=model, draws=0, settings={"estimation": "fixed"})


@pytest.mark.parametrize("prices", ["gdp_deflator", "cpi", "hicp", "core_prices", "core_cpi"])
@pytest.mark.parametrize("model", BY_HAND)
def test_standard_series_give_what_the_models_own_columns_give(model, prices):
    ours = estimate(PLAIN.rename(columns={"gdp_deflator": prices}), model)
    assert_frame_equal(ours.series, estimate(pd.DataFrame(BY_HAND[model]), model).series, atol=1e-8)
    wanted = {"mvf": "core_cpi", "cfnt": "core_prices"}[model]
    sentence = f"'{prices}' stands in for the {STANDARD[wanted].label}"
    stand_ins = [text for text in ours.warnings if sentence in text]
    assert len(stand_ins) == (prices != wanted)
    assert f"real_gdp (for {next(iter(BY_HAND[model]))})" in ours.summary()


@pytest.mark.parametrize("economy", ["au", "se"])
@pytest.mark.parametrize("model", BY_HAND)
def test_on_other_economies(model, economy):
    path = shared(f"reference/macro/bv-{economy}.csv")
    result = estimate(path, model)
    growth = 400 * np.log(read_dated(path)["real_gdp"]).diff()
    read = 4 * result.data["Y"].diff() if model == "mvf" else result.data["gdp_growth"]
    assert_allclose(read[1:], growth[result.data.index[1:]], atol=1e-9)
    assert result.series["gap_two_sided"].diff().corr(growth) > 0


def test_a_column_of_the_models_own_name_comes_first():
    table = read_input(PLAIN.assign(U=1.5, pi4=np.nan), ["U", "pi4"], None)
    assert (table.table["U"] == 1.5).all() and table.table["pi4"].isna().all()
    assert not table.notes and not table.warnings


def test_what_a_table_written_for_the_model_leaves_out_stays_out():
    own = PLAIN.assign(Y=LOGS["real_gdp"], CUMFNS=80.0)
    assert list(read_input(own, ["Y", "pi4", "U", "C"], None).table) == ["Y", "C"]


def test_a_bad_cell_is_named_by_the_files_header():
    table = PLAIN.astype(object)
    table.iloc[3, 0] = "n.k."
    with pytest.raises(rstar.InputError, match="in column 'real_gdp'"):
        read_input(table, ["Y"], None)


def test_but_not_before_a_series_that_the_model_names(tmp_path):
    observed = {"equals": "x", "series": "gdp_deflator", "transform": "growth"}
    model = {"variables": ["x"], "shocks": {"e": 1}, "equations": ["x = e"], "report": {"gap": "x"}}
    path = tmp_path / "mine.yaml"
    path.write_text(yaml.safe_dump(model | {"observables": {"inflation": observed}}))
    result = rstar.estimate(PLAIN.assign(inflation=2.0), model=str(path))
    assert_allclose(result.data["inflation"], BY_HAND["cfnt"]["inflation"][1:])
    with pytest.raises(rstar.InputError, match="Did you mean 'gdp_deflator'"):
        rstar.estimate(
            PLAIN, model=str(path), settings={"observables.inflation.series": "deflator"}
        )


def test_a_sheet_of_raw_series_does_not_hide_the_sheet_of_inputs(us, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        PLAIN.rename(str).to_excel(book, sheet_name="raw")
        us.rename(str).to_excel(book, sheet_name="model")
    assert "sheet 'model'" in read_input(tmp_path / "book.xlsx", ["gdp.log"], "xx").name


def test_an_impossible_value_is_named():
    data = PLAIN.copy()
    data.loc["1995Q1", "unemployment_rate"] = -999
    with pytest.raises(rstar.InputError, match="'unemployment_rate' is -999 in 1995Q1"):
        estimate(data, "mvf")


def test_the_table_refers_only_to_its_own_entries():
    for series in STANDARD.values():
        bases = [series.made_from.series] if series.made_from else []
        assert {*bases, *series.stand_ins} <= STANDARD.keys()


def test_a_missing_column_names_the_plain_series_that_would_do():
    data = rstar.sample()
    with pytest.raises(rstar.InputError, match="no 'core_prices' to make it from"):
        rstar.estimate(data[["GDPC1", "FEDFUNDS"]], model="hlw-bayes")


@pytest.mark.parametrize(("rate", "notes"), [(2.0, 0), (13.0, 1)])
def test_compounding_is_mentioned_where_it_shows(rate, notes):
    quarters = pd.period_range("2000Q1", periods=8, freq="Q")
    source = read_input(pd.DataFrame({"short_rate": rate}, quarters), ["interest"], None)
    assert sum("13.00 becomes 14.09" in note for note in source.notes) == notes
    assert sum("360-day" in note for note in source.notes) == notes


@pytest.mark.parametrize(
    ("header", "rate", "warns"),
    [("policy_rate", 12, 1), ("policy_rate", 6, 0), ("interest", 12, 0)],
)
def test_compounding_a_high_rate_is_a_warning(us, header, rate, warns):
    data = us.assign(interest=rate + us["interest"] / 10).rename(columns={"interest": header})
    codes = [each.code for each in rstar.estimate(data, model="own-trend").findings]
    assert codes.count("compounded") == warns
    data.loc["2000":, header] -= rate - 1  # it was high only up to the sample's end
    codes = [each.code for each in rstar.estimate(data, model="own-trend", end="1999Q4").findings]
    assert codes.count("compounded") == warns
