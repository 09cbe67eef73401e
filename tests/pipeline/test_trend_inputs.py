"""The US yields and surveys of `trend-var`, from the providers to a release."""

import pytest
from numpy.testing import assert_allclose

from tests import replay
from tests.support import read_dated

TREND_VAR = ["us", "--model", "trend-var"]


@pytest.fixture
def us(providers, run, tmp_path):
    providers.replay("us")
    providers.replies |= replay.us_trends()
    (tmp_path / "configs").mkdir()
    sampler = "{kept: 100, discarded: 60, warm_start: 40, smoothed_draws: 100}"
    (tmp_path / "configs/us.yaml").write_text(
        f"models: [hp]\nsettings: {{trend-var: {{start: 1985Q1, sampler: {sampler}}}}}"
    )
    return providers


def test_the_table_is_the_reference_one(us, run, tmp_path):
    run("fetch", "us", "--allow-stale")
    said = run("prepare", "us").stderr
    assert "hole" not in said and (tmp_path / "rawData/us/PTR.zip").exists()
    table = read_dated(tmp_path / "inputData/trends.data.us.csv")
    expected = replay.trend_data("2025Q3").drop(columns="bill_unmasked")
    expected.loc["1987Q1":"1993Q3", "long"] = None
    assert list(table) == ["pce_inflation", *expected.columns[1:]]
    assert_allclose(table, expected, atol=1e-9)

    us.replies["data_only_package.zip"] = replay.workbook({"LONGBASE": expected})
    assert "holds no HISTDATA.TXT" in run("fetch", "us", "--allow-stale").stderr


def test_their_absence_stops_no_other_model(us, run):
    for name in ("data_only_package.zip", "median_bill10_level.xlsx", "TB3MS"):
        bill = us.replies.pop(name)
    assert "Warning: inflation_exp: PTR from frb" in run("fetch", "us", "--allow-stale").stderr
    assert "PTR" not in run("estimate", "us", "--model", "hp").output
    assert "has no file for TB3MS" in run("estimate", *TREND_VAR, status=2).stderr

    us.replies["TB3MS"] = bill
    run("fetch", "us", "--allow-stale")
    said = run("estimate", *TREND_VAR).stdout
    assert "The prior dominates" in said and "runs on inflation, bill, long." in said


def test_a_release_of_it_reproduces(us, run, tmp_path):
    config = tmp_path / "configs/us.yaml"
    config.write_text(config.read_text().replace("[hp]", "[trend-var]"))
    update = ["update", "us", "--allow-stale", "--draws", 120]
    assert run(*update).stdout.startswith("us: ")
    assert "GDPC1" not in us.seen
    (release,) = (tmp_path / "output/us/releases").iterdir()
    assert run("verify", release).stdout.count("ok ") == 3
    assert run(*update).output == ""
