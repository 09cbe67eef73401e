"""`rstar compare`."""

import pandas as pd
import pytest

import rstar
from tests.support import read_json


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


@pytest.mark.parametrize("command", ["compare", "news", "report"])
def test_wrong_names_are_named(run, command):
    assert "no config for the economy 'zz'" in run(command, "zz", status=2).stderr
    assert "no model 'nope'" in run(command, "us", "--model", "nope", status=2).stderr
