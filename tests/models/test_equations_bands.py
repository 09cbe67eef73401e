"""A model file's bands, paths and rankings, on a model whose posterior has a closed form.

    obs_t = m + x_t + noise_t        x_t = 0.8 x_{t-1} + e_t        m ~ N(0, 2^2)

Everything is jointly normal, so each answer is a conditional mean or variance of a dense matrix.
"""

import numpy as np
import pandas as pd
import pytest
import scipy.stats
import yaml
from numpy.testing import assert_allclose

import rstar
from tests.support import read_json

T = 30
LAGS = abs(np.subtract.outer(np.arange(T), np.arange(T)))
VAR_X = 0.8**LAGS / (1 - 0.8**2)
VAR_OBS = 4 + VAR_X + np.eye(T)
OBS = np.linalg.cholesky(VAR_OBS) @ np.random.default_rng(3).normal(size=T)
DATA = pd.DataFrame({"obs": OBS}, pd.period_range("1990Q1", periods=T, freq="Q", name="date"))
MODEL = {
    "variables": ["x"],
    "shocks": {"e": 1},
    "parameters": {"m": {"prior": "normal", "mean": 0, "sd": 2}, "rho": 0.8},
    "equations": ["x = rho*x(-1) + e"],
    "observables": {"obs": {"equals": "m + x", "error": 1}},
    "report": {"gap": "x"},
    "iterations": 2000,
    "chains": 2,
    "starts": 1,
}
TWO_SIDED = VAR_X @ np.linalg.solve(VAR_OBS, OBS)
SE = np.sqrt(np.diag(VAR_X - VAR_X @ np.linalg.solve(VAR_OBS, VAR_X)))


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "normal.yaml"
    path.write_text(yaml.safe_dump(MODEL))
    return str(path)


@pytest.fixture(scope="module")
def sampled(model):
    return rstar.estimate(DATA, model=model, jobs=1, settings={"estimation": "mcmc"})


def test_bands_at_the_mode_hold_the_parameters_uncertainty(model):
    result = rstar.estimate(DATA, model=model, jobs=1, settings={"estimation": "mode"})
    known = rstar.estimate(DATA, model=model).series["se_gap"]
    assert (1.2 * known < SE).all()  # or this test could not tell the two apart
    assert_allclose(result.series["se_gap"], SE, rtol=0.08)


def test_sampled_bands_hold_the_filters_uncertainty(sampled):
    assert_allclose(sampled.series["se_gap"], SE, rtol=0.06)
    for level in (68, 90):
        low, high = sampled.band("gap", level)
        assert_allclose(high - low, 2 * scipy.stats.norm.ppf(0.5 + level / 200) * SE, rtol=0.12)


def test_sampled_one_sided_series_use_no_later_data_but_through_the_parameters(sampled):
    m = 4 * np.linalg.solve(VAR_OBS, OBS).sum()
    known_m = VAR_X + np.eye(T)
    one_sided = [
        VAR_X[t - 1, :t] @ np.linalg.solve(known_m[:t, :t], OBS[:t] - m) for t in range(1, T + 1)
    ]
    assert abs(one_sided - TWO_SIDED).max() > 0.4
    assert_allclose(sampled.series["gap_one_sided"], one_sided, atol=0.08)
    assert_allclose(sampled.series["gap_two_sided"], TWO_SIDED, atol=0.08)


@pytest.mark.parametrize("level", [68, 90])
def test_a_normal_band_holds_its_share(level, model):
    result = rstar.estimate(DATA, model=model)
    low, high = result.band("gap", level)
    normal = scipy.stats.norm(result.series["gap_two_sided"], result.series["se_gap"])
    assert_allclose(normal.cdf(high) - normal.cdf(low), level / 100, atol=1e-6)


@pytest.mark.real_charts
@pytest.mark.study
def test_kr_is_twice_the_log_bayes_factor(run, tmp_path):
    rules = {
        "parts": {"slow": {}, "white": {"values": {"rho": 0}}},
        "rules": {"Panel": {"slow": None, "white": None}},
    }
    (tmp_path / "two.yaml").write_text(yaml.safe_dump(MODEL | rules))
    DATA.to_csv("data.csv")
    run("rules", "xx", "--model", "two.yaml", "--input", "data.csv", "--jobs", 1)
    slow = scipy.stats.multivariate_normal.logpdf(OBS, cov=VAR_OBS)
    white = scipy.stats.multivariate_normal.logpdf(OBS, cov=4 + 2 * np.eye(T))
    assert abs(white - slow) > 1
    table = pd.read_csv(tmp_path / "output/xx/two/rules.csv", index_col="rule")
    assert_allclose(table["KR"], [0, 2 * (white - slow)], atol=0.3)


def test_a_cached_mode_is_not_used_for_other_data(model, run, tmp_path):
    options = ["--model", model, "--input", "data.csv", "--set", "estimation=mode", "--draws", 0]
    for shift in (0, 3):
        (DATA + shift).to_csv("data.csv")
        run("estimate", "xx", *options, "--jobs", 1)
        found = read_json(tmp_path / "output/xx/normal/run.json")["parameters"]["m"]
        assert found == pytest.approx(4 * np.linalg.solve(VAR_OBS, OBS + shift).sum(), abs=1e-4)
    assert len(list(tmp_path.glob(".rstar/cache/steps/mode-errors-*"))) == 2


@pytest.mark.study
def test_draws_do_not_move_the_medians_and_the_analyses_end_at_them(model, sampled):
    options = {"model": model, "jobs": 1, "settings": {"estimation": "mcmc"}}
    fewer = rstar.estimate(DATA, draws=150, **options)
    assert fewer.draws == 150
    assert fewer.series.filter(like="sided").equals(sampled.series.filter(like="sided"))

    parts = rstar.contributions(fewer).table
    assert_allclose(parts.drop(columns="total").sum(axis=1), fewer.series["gap_two_sided"])
    old = rstar.estimate(DATA[:-1], draws=0, **options)
    change = rstar.news(old, fewer).table
    assert_allclose(change["old"][:-1], old.series["gap_one_sided"])
    assert_allclose(change.drop(columns="new").sum(axis=1), fewer.series["gap_one_sided"])


@pytest.mark.parametrize(("bounds", "on_bound"), [([-9, -8], True), ([-9, 9], False)])
def test_a_mode_on_its_bound_is_said(bounds, on_bound, model):
    settings = {"estimation": "mode", "bounds.m": bounds}
    result = rstar.estimate(DATA, model=model, jobs=1, draws=0, settings=settings)
    assert ("m is on its bound (-8)" in " ".join(result.warnings)) == on_bound


@pytest.mark.parametrize(
    ("options", "shown"), [(["xx"], True), (["yy"], False), (["xx", "--end", "1996Q4"], False)]
)
def test_a_published_figure_stands_only_beside_its_own_data(options, shown, run, tmp_path):
    rules = {
        "parts": {"slow": {}},
        "rules": {"Panel": {"slow": -12.34}},
        "published_for": {"economies": ["xx"], "sample": ["1990Q1", "1997Q2"]},
        "iterations": 400,
    }
    (tmp_path / "one.yaml").write_text(yaml.safe_dump(MODEL | rules))
    DATA.to_csv("data.csv")
    said = run("rules", *options, "--model", "one.yaml", "--input", "data.csv", "--jobs", 1)
    assert ("-12.34" in said.stdout) == shown
    assert ("are for xx, 1990Q1-1997Q2" in said.stderr) != shown
