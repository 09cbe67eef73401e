"""The US inputs of `sw2007` and `production`, from the providers to an estimate."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests import replay
from tests.support import read_dated, shared


@pytest.fixture
def us(providers, tmp_path):
    providers.replay("us")
    providers.replies |= replay.us_further()
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/us.yaml").write_text("models: [hp]")
    return providers


def reference(name):
    return read_dated(shared(f"reference/{name}.csv"))


def test_the_tables_are_the_reference_ones(us, run, tmp_path):
    run("fetch", "us", "--allow-stale")
    run("prepare", "us")
    assert len(us.seen["quarterly_tfp.xlsx"]) == 1
    ours = read_dated(tmp_path / "inputData/production.data.us.csv")
    assert_allclose(ours, reference("macro/production-function-us")[ours.columns], rtol=1e-7)

    ours = read_dated(tmp_path / "inputData/sw2007.data.us.csv")
    theirs = reference("sw2007/data")["1954Q3":]
    error = ours - theirs
    assert list(ours) == list(theirs) and ours.index.equals(theirs.index)
    assert error[["dc", "dinve", "dw", "labobs"]].abs().max().max() < 1e-3
    # These two are from real files, of a later vintage than the authors'.
    assert error["robs"].abs().max() < 0.005 and (error["pinfobs"] ** 2).mean() ** 0.5 < 0.1
    gdp = read_dated(tmp_path / "inputData/macro.data.us.csv")["real_gdp"]
    population = 100_150 + 450 * (gdp.index.asi8 - reference("sw2007/data").index[0].ordinal)
    assert_allclose(ours["dy"], (100 * np.log(gdp / population).diff())[ours.index])

    assert "labobs" in run("explain", "us", "--model", "sw2007", "--of", "gap").stdout
    assert "1947Q1-2025Q4" in run("estimate", "us", "--model", "production").stdout


def test_their_absence_stops_no_other_model(us, run, tmp_path):
    for name in ("quarterly_tfp.xlsx", "FPI"):
        del us.replies[name]
    assert "Warning: sw_investment: FPI" in run("fetch", "us", "--allow-stale").stderr
    said = run("prepare", "us").stderr
    assert "sw2007.data.us.csv was not prepared" in said and "production" not in said
    assert "FPI" not in run("estimate", "us", "--model", "hp").output
    assert "has no file for FPI" in run("estimate", "us", "--model", "sw2007", status=2).stderr


def test_a_table_or_a_recipe_of_the_users_own_comes_first(us, run, tmp_path):
    own = reference("macro/production-function-us")["1990Q1":"1999Q4"]
    (tmp_path / "inputData").mkdir()
    own.to_csv(tmp_path / "inputData/macro.data.us.csv", index_label="date")
    assert "1990Q1-1999Q4" in run("estimate", "us", "--model", "production").stdout

    own.assign(hours_index="12x.3").to_csv(
        tmp_path / "inputData/macro.data.us.csv", index_label="date"
    )
    assert "Correct that cell" in run("estimate", "us", "--model", "production", status=2).stderr

    own[["GDPC1"]].to_csv(tmp_path / "inputData/macro.data.us.csv", index_label="date")
    (tmp_path / "configs/us.yaml").write_text(
        "extends: us\nmodels: [hp]\n"
        "series: {output_index: {sources: [{provider: fred, id: GDPC1}]}}"
    )
    run("fetch", "us", "--allow-stale")
    run("estimate", "us", "--model", "production")
    used = read_dated(tmp_path / "output/us/production/input.csv")["output_index"]
    assert used["2000Q1"] > 10_000
