"""`rstar compare`, and `rstar news --what-if`."""

import numpy as np
import pandas as pd
import pytest

import rstar
from tests.support import read_dated, read_json


def test_compare_and_its_place_in_the_report(run, tmp_path):
    run("estimate", "demo", "--draws", 0)
    run("estimate", "demo", "--model", "cfnt", "--set", "estimation=fixed", "--draws", 0)
    run("realtime", "demo", "--model", "hp", "--from", "2020Q1")
    said, home = run("compare", "demo").stdout, tmp_path / "output/demo"
    assert "rstar estimate demo --model benati-vitale" in said and "short-run" in said

    table = pd.read_csv(home / "compare.csv").set_index(["quantity", "method"])
    main, hp = (rstar.estimate(rstar.sample(), "us", m, draws=0) for m in ("hlw2023", "hp"))
    row, gap = table.loc["gap", "hp"], hp.series["gap_two_sided"]
    assert row["latest"] == pytest.approx(gap.iloc[-1])
    assert row["correlation"] == pytest.approx(gap.corr(main.series["gap_two_sided"]))
    assert row["revision_rms"] == pytest.approx(
        read_json(home / "hp/realtime.gap.json")["statistics"]["rms"]
    )
    assert table.loc[("rstar", "cfnt"), ["horizon", "source"]].tolist() == ["short-run", "saved"]
    for label, change in {
        "other maximum": {"stage1_maximum": "flat"},
        "corrected": {"stage2": "corrected"},
    }.items():
        own = rstar.estimate(rstar.sample(), "us", draws=0, settings=change).series.iloc[-1]
        found = table.loc[("rstar", f"hlw2023, {label}"), "latest"]
        assert found == pytest.approx(own["rstar_two_sided"], abs=0.01)
    now = table.loc["rstar"].query("horizon == 'long-run'")["latest"]
    assert f"r* ranges from {now.min():.2f}" in said and f"to {now.max():.2f}" in said

    run("report", "demo")
    assert "hlw2023, lambda_z high" in (home / "report.html").read_text()
    run("estimate", "demo", "--draws", 0, "--end", "2019Q4")
    run("report", "demo")
    assert "lambda_z high" not in (home / "report.html").read_text()


def test_what_if_the_future_were_what_it_became(run, tmp_path, us):
    us[:"2019Q4"].to_csv("all.csv")
    future = us["2019Q1":"2019Q4"].assign(gdp_growth=400 * us["gdp.log"].diff())
    future[["gdp_growth", "inflation", "interest"]].to_csv("future.csv")
    run("news", "us", "--input", "all.csv", "--end", "2018Q4", "--what-if", "future.csv")
    old, new = (rstar.estimate(us, "us", end=end, draws=0) for end in ("2018Q4", "2019Q4"))
    table = read_dated(tmp_path / "output/us/hlw2023/what-if.rstar.csv")
    np.testing.assert_allclose(table, rstar.news(old, new).table, atol=1e-5)


@pytest.mark.parametrize("model", ["hp", "gmlf", "mvf", "svar"])
def test_what_if_for_other_models(run, tmp_path, model):
    (tmp_path / "future.csv").write_text("date,gdp_growth\n2022Q4,-8\n2023Q1,-8\n")
    run("news", "demo", "--model", model, "--of", "gap", "--what-if", "future.csv")
    found = read_json(tmp_path / f"output/demo/{model}/what-if.gap.json")
    assert found["new"]["quarter"] == "2023Q1" and found["new"]["value"] < found["old"]["value"]


def test_what_if_does_not_rewrite_the_past(run, tmp_path):
    (tmp_path / "past.csv").write_text("date,interest\n2022Q3,4\n2022Q4,4\n")
    assert "must lie in 2022Q4" in run("news", "demo", "--what-if", "past.csv", status=2).stderr


def test_what_if_in_basis_points(run, tmp_path):
    (tmp_path / "future.csv").write_text("date,interest\n2022Q4,450\n")
    assert "Give percent" in run("news", "demo", "--what-if", "future.csv", status=2).stderr


@pytest.mark.parametrize("command", ["compare", "news", "report"])
def test_wrong_names_are_named(run, command):
    assert "no config for the economy 'zz'" in run(command, "zz", status=2).stderr
    assert "no model 'nope'" in run(command, "us", "--model", "nope", status=2).stderr
