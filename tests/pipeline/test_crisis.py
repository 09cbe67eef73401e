"""An accepted collapse and its rebound may drive r*, and the verdict must then say so."""

import re
from pathlib import Path

import pytest

from tests.support import read_dated, read_json, shared


@pytest.fixture
def estimate(run):
    def estimate(table, accepted=None):
        table.to_csv("own.csv")
        Path("configs").mkdir(exist_ok=True)
        ruling = f"accept: [{{series: gdp.log, date: {accepted}, reason: real}}]"
        Path("configs/xx.yaml").write_text(ruling if accepted else "name: X")
        run("estimate", "xx", "--model", "hlw-bayes", "--input", "own.csv", "--draws", 0)
        rstar = read_dated(Path("output/xx/hlw-bayes/estimates.csv"))["rstar_two_sided"].iloc[-1]
        return rstar, read_json(Path("output/xx/hlw-bayes/run.json"))

    return estimate


def with_crisis(table, quarter, rebound):
    table = table.copy()
    table.loc[quarter:, "gdp.log"] -= 0.08
    table.loc[table.index > quarter, "gdp.log"] += rebound
    return table


def test_the_finding_gives_the_estimate_without_the_crisis(estimate):
    calm = read_dated(shared("reference/countries/nz-2.csv"))[:"2019Q4"]
    true, _ = estimate(calm)
    driven, record = estimate(with_crisis(calm, "2019Q2", 0.055), "2019Q2")
    assert abs(driven - true) > 0.25 and record["verdict"] == "weak"
    assert record["reason"].startswith("The crisis of 2019Q2-2019Q3 drives the estimate")
    assert float(re.findall(r"-?\d+\.\d+", record["reason"])[-1]) == pytest.approx(true, abs=0.1)

    ignored, record = estimate(with_crisis(calm, "2018Q2", 0), "2018Q2")  # a mere outlier
    assert abs(ignored - true) < 0.25 and record["verdict"] == "sound"
