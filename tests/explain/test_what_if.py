"""Assumed quarters. A forecast never enters them as observed data."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import rstar
from rstar.pipeline.analyses.what_if import what_if
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job
from rstar.statespace.kalman import smooth
from tests.support import read_dated, shared

US = rstar.sample()[:"2019Q4"]
SLUMP = "date,gdp_growth\n2020Q1,-8\n2020Q2,-8\n"
FALL = np.array([-2, -4])  # in 100 x log GDP
FUTURE = pd.period_range("2020Q1", "2020Q2", freq="Q")


@pytest.fixture
def assume(tmp_path):
    def analyse(model, text=SLUMP, data=US, of="gap", **options):
        (tmp_path / "future.csv").write_text(text)
        job = resolve_job(Request("xx", model, data, draws=0, **options))
        return what_if(job, tmp_path / "future.csv", of, "two")

    return analyse


def test_what_if_the_future_were_what_it_became(run, tmp_path, us):
    us[:"2019Q4"].to_csv("all.csv")
    future = us["2019Q1":"2019Q4"].assign(gdp_growth=400 * us["gdp.log"].diff())
    future[["gdp_growth", "inflation", "interest"]].to_csv("future.csv")
    run("news", "us", "--input", "all.csv", "--end", "2018Q4", "--what-if", "future.csv")
    old, new = (rstar.estimate(us, "us", end=end, draws=0) for end in ("2018Q4", "2019Q4"))
    table = read_dated(tmp_path / "output/us/hlw2023/what-if.rstar.csv")
    assert_allclose(table, rstar.news(old, new).table, atol=1e-5)


def test_mvf_gives_the_gap_that_it_gives_with_the_other_series_missing(assume):
    found = assume("mvf")
    gdp = pd.DataFrame({"GDPC1": US["GDPC1"].iloc[-1] * np.exp(FALL / 100)}, FUTURE)
    ragged = rstar.estimate(pd.concat([US, gdp]), model="mvf")
    assert_allclose(found.table["new"], ragged.series["gap_two_sided"], atol=1e-8)
    assert [list(row) for row in found.details["assumed"].values()] == [["Y"], ["Y"]]
    assert not any(found.details["supplied"].values())


def test_hlw_does_too_although_its_inflation_must_be_filled(assume):
    text = "date,gdp_growth,inflation.expectations\n2020Q1,-8,2\n2020Q2,-8,2\n"
    found = assume("hlw2017", text, of="rstar")
    old = rstar.estimate(US, model="hlw2017", draws=0)
    rows = {q: found.details["assumed"][q] | found.details["supplied"][q] for q in map(str, FUTURE)}
    data = pd.concat([old.data, pd.DataFrame(rows.values(), FUTURE)])
    linear = old.linear_filter
    stage, p = linear._stage(linear.observe(data), data.index[0])
    Y = stage.sample.Y.copy()
    Y[-2:, 1] = np.nan
    states = smooth(stage.state_space(p, linear.fit.P0), Y)
    assert_allclose(found.table["new"], stage.quantities(p, states.smoothed)["rstar"][0], atol=1e-6)


def test_the_var_fills_unemployment_with_its_conditional_mean(assume):
    found = assume("svar", "date,gdp_growth\n2020Q1,-8\n")
    data = np.column_stack([100 * np.diff(np.log(US["GDPC1"])), US["UNRATE"][1:]])
    var = sm.tsa.VAR(data).fit(8)
    growth, unemployment = var.forecast(data, 1)[0]
    expected = unemployment + var.sigma_u[1, 0] / var.sigma_u[0, 0] * (-2 - growth)
    assert found.details["supplied"]["2020Q1"]["unemployment_rate"] == pytest.approx(expected)


def test_a_blank_quarter_in_hp_has_no_weight(assume):
    level = US["GDPC1"].iloc[-1] * 0.95
    found = assume("hp", f"date,real_gdp\n2020Q2,{level}\n")
    y = 100 * np.log([*US["GDPC1"], 1, level])
    seen = np.arange(len(y)) != len(y) - 2
    D = np.diff(np.eye(len(y)), 2, axis=0)
    trend = np.linalg.solve(np.diag(seen) + 1600 * D.T @ D, seen * y)
    assert_allclose(found.table["new"][seen], (y - trend)[seen], atol=1e-6)


@pytest.mark.parametrize("text", [SLUMP, "date,gdp_growth\n2020Q2,-8\n"])
@pytest.mark.parametrize(
    ("model", "column"),
    [
        *((model, "real_gdp") for model in ("hp", "exponential", "bandpass", "gmlf", "svar")),
        ("hlw2017", "gdp.log"),
        ("mvf", "Y"),
        ("cfnt", "gdp_growth"),
    ],
)
def test_only_what_is_assumed_brings_news(model, column, text, assume):
    settings = {"estimation": "fixed", "end": None} if model == "cfnt" else {}
    table = assume(model, text, settings=settings).table
    moved = table.filter(regex="news|revision|reestimation").abs().max()
    assert list(moved.index[moved > 1e-7]) == [f"news_{column}"]
    # gmlf's restrictions and mvf's anchor also apply in the new quarters, whatever the data there.
    assert model in ("gmlf", "mvf") or abs(np.asarray(table.get("sample", 0))).max() < 1e-4


def test_production_reads_growth_as_that_of_its_output(assume):
    data = shared("reference/macro/production-function-us.csv")
    boom, slump = (
        assume("production", SLUMP.replace("-8", growth), data, end="2019Q4").details["new"][
            "value"
        ]
        for growth in ("8", "-8")
    )
    assert boom > 1 and slump < -3


def test_a_price_index_gives_inflation_from_its_second_quarter(assume):
    found = assume("hlw2017", "date,PCEPILFE\n2020Q1,112\n2020Q2,114\n").details["assumed"]
    assert found == {"2020Q1": {}, "2020Q2": {"inflation": pytest.approx(400 * np.log(114 / 112))}}


def test_just_the_unread_columns_are_listed(assume):
    found = assume("svar", "Date,GDP growth,Unemployment rate,Mood\n2020Q1,-8,5,1\n")
    assert found.summary.endswith("These are not columns of the model: Mood.")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,interest\n2019Q4,4\n2020Q1,4\n", "must lie in 2020Q1"),
        ("date,interest\n2020Q1,450\n", "Give percent"),
        ("date,gdp.log\n2020Q1,19000\n", "not in logs"),
    ],
)
def test_mistakes_are_named(text, words, assume):
    with pytest.raises(rstar.InputError, match=words):
        assume("hlw2017", text)


@pytest.mark.parametrize(("growth", "rate", "warns"), [(-0.02, 0.04, True), (-2, 0.25, False)])
def test_fractions_give_a_warning_and_a_rate_near_zero_none(growth, rate, warns, assume):
    found = assume("hlw2017", f"date,gdp_growth,interest\n2020Q1,{growth},{rate}\n")
    assert any("'interest' looks like a fraction" in text for text in found.warnings) == warns
