"""The three shipped models, against Dynare and a second program."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rstar
from rstar.pipeline.config.configs import Configs
from rstar.pipeline.config.economy import Economy
from tests.support import read_dated, read_json, shared

CLOSE = {"atol": 1e-6, "rtol": 0}
RULES = [
    rule
    for panel in Configs().model("cfnt", Economy(), {}).settings.rules.values()
    for rule in panel
]


def table(name):
    return pd.read_csv(shared(f"reference/{name}.csv"))


def cfnt(point, rule):
    theta0 = table("cfnt/parameters").set_index("parameter")["theta0"].to_dict()
    settings = {"estimation": "fixed", "rule": rule, "values": theta0 if point == "theta0" else {}}
    return rstar.estimate(shared("reference/cfnt/data.csv"), model="cfnt", settings=settings)


@pytest.mark.parametrize(
    ("point", "rule"),
    [*(("authors_mode", r) for r in ("W", "T", "WT")), *(("theta0", r) for r in RULES)],
)
def test_cfnt(point, rule):
    assert len(RULES) == 40
    ours, this = cfnt(point, rule), f"point == '{point}' and rule == '{rule}'"
    theirs = table("cfnt/loglik").query(this).iloc[0]
    assert ours.log_likelihood == pytest.approx(theirs["log_likelihood"], abs=1e-6)
    assert ours.details["log_prior"] == pytest.approx(theirs["log_prior"], abs=1e-6)
    if len(smoothed := table("cfnt/smoothed").query(this)):
        states = ours.tables["states"]
        names = [name for name in states if name in smoothed and not name.startswith("e_")]
        assert_allclose(states[names], smoothed[names], **CLOSE)
        assert_allclose(states["e_u"] / (ours.parameters["sigma_u"] / 4), smoothed["e_u"], **CLOSE)
        assert_allclose(ours.series["rstar_two_sided"], smoothed["r_e_annual_level"], **CLOSE)
        one_sided = ours.series["rstar_one_sided"] - ours.parameters["r_a"]
        assert_allclose(one_sided, smoothed["r_e_annual_dev_filtered"], **CLOSE)
        expected = table("cfnt/irf").query(this).set_index(["shock", "horizon"])
        responses = ours.tables["responses"].set_index(["shock", "horizon"])
        both = expected.index.intersection(responses.index)
        assert len(both) >= 80
        assert_allclose(responses.loc[both, names], expected.loc[both, names], **CLOSE)
        assert_allclose(responses.loc[both, "rstar"] / 4, expected.loc[both, "r_e"], **CLOSE)


@pytest.mark.study
def test_the_posterior_of_cfnt_is_the_authors():
    """The limits are four Monte Carlo errors of a normal's quantiles, at 400 effective draws."""
    ours = rstar.estimate(shared("reference/cfnt/data.csv"), model="cfnt", draws=0, jobs=1)
    found = ours.tables["posterior"].set_index("parameter")
    theirs = table("cfnt/authors_posterior").query("rule == 'W'").set_index("parameter")
    assert set(found.index) == set(theirs.index)
    for column, limit in {"p05": 0.42, "p50": 0.25, "p95": 0.42}.items():
        assert (abs(found[column] - theirs[column]) / theirs["sd"]).max() < limit, column


@pytest.mark.parametrize(("start", "presample"), [("1965Q1", 4), ("1947Q3", 0)])
def test_sw2007(start, presample):
    options = {"start": start, "settings": {"presample": presample}} if not presample else {}
    ours = rstar.estimate(shared("reference/sw2007/data.csv"), model="sw2007", **options)
    record, theirs = (
        read_json(shared("reference/sw2007/reference.json")),
        table(f"sw2007/smoothed_from_{start}"),
    )
    expected = record["cases"][0 if presample else 3]["log_likelihood"]
    assert ours.log_likelihood == pytest.approx(expected, abs=1e-6)
    assert ours.details["log_prior"] == pytest.approx(record["log_prior"], abs=1e-6)
    assert_allclose(ours.tables["states"], theirs[ours.tables["states"].columns], **CLOSE)
    mine = ours.series[["gap_two_sided", "rstar_two_sided", "gap_one_sided"]]
    assert_allclose(
        mine, theirs[["output_gap", "natural_rate_annual", "output_gap_filtered"]], **CLOSE
    )
    if presample:
        responses = (
            ours.tables["responses"].drop(columns="rstar").rename(columns={"gap": "output_gap"})
        )
        assert_allclose(responses.iloc[:, 2:], table("sw2007/irf")[responses.columns[2:]], **CLOSE)
        parts = rstar.contributions(ours, "gap").table.drop(columns="constants")
        assert_allclose(parts, table("sw2007/gap_by_observable").iloc[:, 1:], **CLOSE)


@pytest.mark.parametrize("case", ["2010_anchored", "2010_plain", "latest_anchored"])
def test_mvf(case):
    vintage, variant = case.split("_")
    settings = {"observables.anchor": "off"} if variant == "plain" else {}
    ours = rstar.estimate(
        shared(f"reference/mvf/data_us_{vintage}.csv"), model="mvf", settings=settings
    )
    expected = read_json(shared("reference/mvf/reference.json"))[case]["log_likelihood"]
    assert ours.log_likelihood == pytest.approx(expected, abs=1e-6)
    names = {
        "gap_two_sided": "output_gap", "se_gap": "output_gap_sd",
        "gap_one_sided": "output_gap_filtered",
        "ystar_two_sided": "potential", "g_two_sided": "trend_growth", "ustar_two_sided": "nairu",
        "pistar_two_sided": "pi4_lte",
    }  # fmt: skip
    assert_allclose(
        ours.series[[*names]], table(f"mvf/smoothed_{case}")[[*names.values()]], **CLOSE
    )
    if case == "2010_anchored":
        parts = rstar.contributions(ours).table
        parts["pi4"] += parts.pop("pi4_lte")
        assert_allclose(parts, table("mvf/gap_by_observable_2010_anchored").iloc[:, 1:], **CLOSE)


@pytest.mark.study
def test_the_standard_errors_are_near_the_dispersions_of_andrles_table_1():
    data = shared("reference/mvf/data_us_2010.csv")
    ours = rstar.estimate(data, model="mvf", end="2010Q2", draws=0, settings={"estimation": "mode"})
    theirs = table("mvf/parameters").set_index("parameter")["posterior_dispersion"]
    assert ours.standard_errors == pytest.approx(theirs.to_dict(), rel=0.25)


@pytest.mark.study
def test_the_news_of_2009q1():
    """Andrle: the gap deepened although the model expected it to start closing."""
    data = read_dated(shared("reference/mvf/data_us_2010.csv"))
    old, new = (rstar.estimate(data, model="mvf", end=end) for end in ("2008Q4", "2009Q1"))
    causes = rstar.news(old, new).details["causes"]
    assert all(causes[f"news_{name}"] < -0.1 for name in "YUC")
    assert abs(causes["news_pi4"]) < 0.1 and abs(causes.get("sample", 0)) < 0.05
    assert np.isfinite(rstar.gain(new).table).all().all()
