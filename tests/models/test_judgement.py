"""Fixed and bounded parameters, and values imposed on states."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rstar
from tests.models.test_benati_vitale import QUICK, simulate

WHEN = pd.Period("2009Q2")
CASES = [
    *(("hlw2023", name, {}) for name in ("rstar", "gap")),
    ("hlw2017", "g", {}),
    *((model, "gap", {}) for model in ("hp", "hp-modified", "exponential", "mvf")),
    ("cfnt", "rstar", {"estimation": "fixed"}),
]


def estimate(model, draws=0, end="2019Q4", **settings):
    return rstar.estimate(rstar.sample(), "us", model, end=end, draws=draws, settings=settings)


@pytest.mark.parametrize(("model", "name", "own"), CASES)
def test_hard_judgement_holds_and_loose_changes_nothing(model, name, own):
    plain, hard, loose = (
        estimate(model, **own, judgement=judgement)
        for judgement in ({}, {name: {"2009Q2": -2}}, {name: {"2009Q2": {"value": -2, "sd": 1e6}}})
    )
    for side in ("one", "two"):
        assert hard.series[f"{name}_{side}_sided"][WHEN] == pytest.approx(-2, abs=1e-7)
    assert_allclose(loose.series[plain.series.columns], plain.series, atol=1e-6)

    parts, path = rstar.contributions(hard, name).table, f"{name}_two_sided"
    assert_allclose(parts["judgement"], hard.series[path] - plain.series[path], atol=1e-6)
    assert_allclose(parts.drop(columns="total").sum(axis=1), hard.series[path], atol=1e-7)


def test_with_judgement_the_weights_still_give_the_contributions():
    result = estimate("hlw2017", end="1985Q4", judgement={"gap": {"1980Q1": -4}})
    weights = rstar.weights(result, "gap", quarter="1980Q1")
    parts = rstar.contributions(result, "gap").table.loc["1980Q1", weights.table.columns]
    assert_allclose(
        (weights.table * result.linear_filter.observe(result.data)).sum(), parts, atol=1e-7
    )
    assert "without your judgement" in weights.summary


def test_soft_judgement_in_hp_is_one_more_penalty():
    result = estimate("hp", judgement={"gap": {"2009Q2": {"value": -5, "sd": 0.5}}})
    y = 100 * np.log(result.data["real_gdp"].to_numpy())
    D, then = np.diff(np.eye(len(y)), 2, axis=0), (result.data.index == WHEN) / 0.5**2
    trend = np.linalg.solve(np.diag(1 + then) + 1600 * D.T @ D, y + then * (y + 5))
    assert_allclose(result.series["gap_two_sided"], y - trend, atol=1e-6)


def test_judgement_in_the_extended_filter():
    def path(**settings):
        options = {"draws": 20, "jobs": 1, "settings": QUICK | {"fix": {"kappa": -0.2}} | settings}
        return rstar.estimate(simulate(0, T=90)[0], model="benati-vitale", **options)

    plain, hard = path(), path(judgement={"rstar": {"1980Q1": 5}})
    loose = path(judgement={"rstar": {"1980Q1": {"value": 5, "sd": 1e6}}})
    row = hard.series.loc["1980Q1", ["rstar_two_sided", "se_rstar"]]
    assert row.tolist() == pytest.approx([5, 0], abs=1e-5)
    assert_allclose(loose.series, plain.series, atol=1e-5)
    assert plain.parameters["kappa"] == -0.2


def test_news_shows_new_judgement_as_its_own_cause():
    old, plain = estimate("hlw2023", end="2018Q4"), estimate("hlw2023")
    new = estimate("hlw2023", judgement={"gap": {"2019Q1": -1}})
    table, without = rstar.news(old, new).table, rstar.news(old, plain).table
    assert_allclose(table[without.columns[:-1]], without.iloc[:, :-1], atol=1e-9)
    assert_allclose(table["judgement"], table["new"] - without["new"], atol=1e-9)
    assert_allclose(table["new"], new.series["rstar_one_sided"], atol=1e-9)


def test_fixing_c_at_one_is_the_model_without_c():
    fixed, without = estimate("hlw2023", fix={"c": 1}), estimate("hlw2023", estimate_c=False)
    assert_allclose(fixed.series, without.series, atol=1e-4)
    assert fixed.t_statistics == pytest.approx(without.t_statistics, rel=1e-3)


def test_a_bound_that_binds_is_a_fixed_value():
    bounds = {"a_r": [None, -0.15], "sigma_pi": [None, 0.7], "lambda_g": [0.1, None]}
    bounded = estimate("hlw2017", bounds=bounds)
    fixed = estimate("hlw2017", fix={"a_r": -0.15, "sigma_pi": 0.7, "lambda_g": 0.1})
    assert bounded.details["on_bound"] == ["a_r", "sigma_pi"]
    assert_allclose(bounded.series, fixed.series, atol=1e-4)


def test_fixing_and_bounding_in_a_model_file():
    settings = {"estimation": "mode", "starts": 1, "fix": {"omega": 1}, "bounds": {"rho": [0, 0.6]}}
    found = estimate("cfnt", **settings).parameters
    assert "omega" not in found and found["rho"] == pytest.approx(0.6, abs=1e-4)


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        ("hlw2023", {"judgement": {"gaps": {"2009Q2": 1}}}, "Did you mean 'gap'"),
        ("hlw2023", {"judgement": {"gap": {"2009": 1}}}, "not a quarter"),
        ("hlw2023", {"fix": {"a_rr": -0.1}}, "Did you mean 'a_r'"),
        ("hlw2023", {"fix": {"a_r": 0}}, "cannot be zero"),
        ("hlw2023", {"fix": {"lambda_g": -1}}, "cannot be negative"),
        ("hlw2023", {"bounds": {"a_r": [0.1, None]}}, "leaves no room"),
        ("mvf", {"bounds": {"beta": [1, 0]}}, r"write \[lower, upper\]"),
        ("bandpass", {"judgement": {"gap": {"2009Q2": 1}}}, "unknown key 'judgement'"),
    ],
)
def test_mistakes_are_named(model, settings, message):
    with pytest.raises(rstar.InputError, match=message):
        estimate(model, **settings)


def test_judgement_that_cannot_apply_is_reported():
    clash = {"gap": {"2009Q2": 0, "2030Q1": 1}, "ystar": {"2009Q2": 0}}
    said = " ".join(estimate("hp-modified", judgement=clash).warnings)
    assert "2030Q1 is outside the sample" in said and "ystar in 2009Q2 cannot hold" in said
