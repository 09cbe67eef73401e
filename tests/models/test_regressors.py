"""The user's regressors in HLW's stages and in `hlw-bayes`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

import rstar
from tests.models.test_hlw_bayes import POINT
from tests.support import read_dated, read_json, snapshot

TERMS = {"is_regressors": ["reer(-1)"], "phillips_regressors": ["oil(-1)", "oil(-6)"]}
TRUTH = {"a_reer_lag1": -0.03, "b_oil_lag1": 0.02, "b_oil_lag6": -0.01}
MODELS = ["hlw2017", "hlw-bayes"]


def open_economy(seed, quarters=160):
    """HLW's equations with an exchange rate around 100, and oil inflation around 5."""
    random = np.random.default_rng(seed)
    n = quarters + 16
    g = 0.7 + np.cumsum(random.normal(0, 0.03, n))
    neutral = 4 * g + np.cumsum(random.normal(0, 0.15, n))
    ystar = 800 + np.cumsum(np.r_[0, g[:-1]] + random.normal(0, 0.5, n))
    oil = random.normal(0, 20, n)
    gap, pi, stance, reer = np.zeros(n), np.full(n, 3.0), np.zeros(n), np.zeros(n)
    for t in range(6, n):
        reer[t] = 0.8 * reer[t - 1] + random.normal(0, 5)
        gap[t] = 1.3 * gap[t - 1] - 0.45 * gap[t - 2] - 0.12 * stance[t - 2 : t].mean()
        gap[t] += TRUTH["a_reer_lag1"] * reer[t - 1] + random.normal(0, 0.4)
        pi[t] = 0.6 * pi[t - 1] + 0.4 * pi[t - 4 : t - 1].mean() + 0.15 * gap[t - 1]
        pi[t] += TRUTH["b_oil_lag1"] * oil[t - 1] + TRUTH["b_oil_lag6"] * oil[t - 6]
        pi[t] += random.normal(0, 0.7)
        stance[t] = 0.7 * stance[t - 1] + 0.1 * (pi[t] - 3) + random.normal(0, 0.9)
    expected = pd.Series(pi).rolling(4).mean().to_numpy()
    columns = {
        "gdp.log": (ystar + gap) / 100,
        "inflation": pi,
        "inflation.expectations": expected,
        "interest": neutral + stance + expected,
        "reer": 100 + reer,
        "oil": 5 + oil,
    }
    return pd.DataFrame(columns, pd.period_range(end="2019Q4", periods=n, freq="Q"))[10:]


def estimate(data, model, end=None, **settings):
    return rstar.estimate(data, None, model, draws=0, jobs=1, end=end, settings=TERMS | settings)


@pytest.fixture(scope="module", params=MODELS)
def fitted(request):
    return estimate(open_economy(0), request.param)


def centred(result, name, lag, longest):
    read = result.data[name][result.series.index[0] - longest :]
    return (read - read.mean()).shift(lag)[result.series.index].to_numpy()


def by_statsmodels(Y, x0, P0, **matrices):
    """Its start is the first quarter's prediction, and its arrays have time last."""
    model = KalmanSmoother(Y.shape[1], len(x0))
    model.bind(np.ascontiguousarray(Y))
    for name, matrix in {"selection": np.eye(len(x0)), **matrices}.items():
        model[name] = np.asarray(matrix, float)
    model.initialize_known(x0, P0)
    return model.smooth()


@pytest.mark.parametrize("model", MODELS)
def test_simulated_coefficients_are_recovered(model):
    found = pd.DataFrame([estimate(open_economy(seed), model).parameters for seed in range(6)])
    assert found[list(TRUTH)].mean().to_dict() == pytest.approx(TRUTH, rel=0.2)


def test_every_stage_has_the_regressors():
    result = estimate(open_economy(0), "hlw2017")
    for stage in ("stage1", "stage2"):
        found = {name: result.details[stage]["parameters"][name] for name in TRUTH}
        assert found == pytest.approx(TRUTH, abs=0.015)


def hlw_in_statsmodels(result):
    """The 2023 model written out from its paper. The state is y*, g and z, each with two lags."""
    p, details, data = result.parameters, result.details, result.data

    def lag(name, *lags):
        return np.mean([data[name].shift(k)[result.series.index] for k in lags], axis=0)

    rate = lag("interest", 1, 2) - lag("inflation.expectations", 1, 2)
    output = 100 * (p["a_y1"] * lag("gdp.log", 1) + p["a_y2"] * lag("gdp.log", 2)) + p["a_r"] * rate
    inflation = p["b_pi"] * lag("inflation", 1) + (1 - p["b_pi"]) * lag("inflation", 2, 3, 4)
    inflation += 100 * p["b_y"] * lag("gdp.log", 1)
    output += p["a_reer_lag1"] * centred(result, "reer", 1, 1)
    inflation += sum(p[f"b_oil_lag{k}"] * centred(result, "oil", k, 6) for k in (1, 6))
    on_g, on_z = -2 * p["a_r"] * p["c"], -p["a_r"] / 2
    F = np.kron(np.eye(3), [[1, 0, 0], [1, 0, 0], [0, 1, 0]])
    F[0, 3] = 1
    Q = np.diag(np.kron([p["sigma_ystar"], details["sigma_g"] / 4, details["sigma_z"]], [1, 0, 0]))
    Q = Q**2
    return by_statsmodels(
        np.column_stack([100 * lag("gdp.log", 0), lag("inflation", 0)]),
        F @ details["initial_state"],
        F @ details["initial_covariance"] @ F.T + Q,
        design=[
            [1, -p["a_y1"], -p["a_y2"], 0, on_g, on_g, 0, on_z, on_z],
            [0, -p["b_y"], *[0] * 7],
        ],
        obs_intercept=[output, inflation],
        obs_cov=np.diag([p["sigma_ygap"], p["sigma_pi"]]) ** 2,
        transition=F,
        state_cov=Q,
    )


def test_hlws_likelihood_is_statsmodels():
    result = estimate(open_economy(1), "hlw2023")
    assert result.log_likelihood == pytest.approx(hlw_in_statsmodels(result).llf, abs=1e-6)


def test_the_likelihood_of_hlw_bayes_is_statsmodels():
    """The model without regressors is tested elsewhere. Here they are added to it by hand."""
    data = open_economy(1)
    result = estimate(data, "hlw-bayes", fix=POINT | TRUTH)
    plain = rstar.estimate(
        data, None, "hlw-bayes", start=result.series.index[0], settings={"fix": POINT}
    ).linear_filter
    system = plain.model.state_space(plain.theta)
    d, c, F, Q = system.d[0], system.c[0], system.F[0], system.Q[0]
    c[:, 2] += TRUTH["a_reer_lag1"] * centred(result, "reer", 1, 1)
    d[:, 1] += sum(TRUTH[f"b_oil_lag{k}"] * centred(result, "oil", k, 6) for k in (1, 6))
    theirs = by_statsmodels(
        plain.model.observations(),
        c[0] + F @ system.x0,
        F @ system.P0[0] @ F.T + Q,
        design=system.Z[0],
        obs_intercept=d.T,
        obs_cov=np.eye(3)[..., None] * system.R[0].T,
        transition=F,
        state_intercept=np.roll(c, -1, axis=0).T,
        state_cov=Q,
    )
    assert result.log_likelihood == pytest.approx(theirs.llf, abs=1e-6)
    assert_allclose(result.series["rstar_two_sided"], theirs.smoothed_state[4], atol=1e-6)


@pytest.mark.parametrize(("unit", "shift"), [(1e6, 3e9), (1e-5, 0)])
def test_a_columns_unit_and_mean_do_not_matter(fitted, unit, shift):
    data = open_economy(0)
    data[["reer", "oil"]] = unit * data[["reer", "oil"]] + shift
    other = estimate(data, fitted.model)
    assert_allclose(other.series, fitted.series, atol=1e-3)
    for name in TRUTH:
        assert unit * other.parameters[name] == pytest.approx(fitted.parameters[name], rel=1e-3)


@pytest.mark.parametrize("model", MODELS)
def test_fix_and_bounds_are_in_the_columns_own_unit(model):
    result = estimate(
        open_economy(0), model, fix={"a_reer_lag1": -0.02}, bounds={"b_oil_lag1": [0.03, 0.05]}
    )
    assert result.parameters["a_reer_lag1"] == pytest.approx(-0.02)
    assert 0.03 - 1e-12 <= result.parameters["b_oil_lag1"] < 0.035


def test_a_prior_of_ones_own():
    prior = {"a_reer_lag1": {"prior": "normal", "mean": 0.01, "sd": 1e-4}}
    result = estimate(open_economy(0), "hlw-bayes", parameters=prior)
    assert result.parameters["a_reer_lag1"] == pytest.approx(0.01, abs=1e-4)


def test_a_contribution_is_the_weighted_distance_from_the_mean(fitted):
    parts, weights = rstar.contributions(fitted).table.iloc[-1], rstar.weights(fitted).table
    for name in ("reer", "oil"):
        distance = fitted.data[name] - fitted.details["regressors"][name]["mean"]
        assert parts[name] == pytest.approx(weights[name] @ distance, abs=1e-8)
    assert abs(parts["reer"]) > 1e-3
    assert parts.drop("total").sum() == pytest.approx(fitted.series["rstar_two_sided"].iloc[-1])


def test_news_credits_a_regressors_revision_and_its_new_values(fitted):
    data = open_economy(0)
    data.loc["2018Q2", "reer"] += 20
    causes = rstar.news(estimate(data, fitted.model, end="2018Q4"), fitted).details["causes"]
    assert min(abs(causes[name]) for name in ("revision_reer", "news_reer")) > 1e-3
    assert causes["revision_oil"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("model", MODELS)
def test_a_regressor_that_trends_gets_a_finding(model):
    data = open_economy(0)
    data["reer"] += 0.5 * np.arange(len(data))
    found = [each for each in estimate(data, model).findings if each.code == "regressor-trends"]
    assert [each.subject for each in found] == ["reer"]


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        (["reer(+1)"], r"is a lead. Write a lag as reer\(-1\)"),
        (["reer(-9)"], "limit of 8"),
        (["reer(-1)", "reer( -1 )"], "given twice"),
        (["interest(-3)"], "already in the model"),
        (["rer(-1)"], "no column 'rer'. Did you mean 'reer'"),
        (["reer(-1)", "copy(-1)"], r"'copy\(-1\)' is constant over the sample, or repeats"),
        (["holed"], "'holed' has no value for 2000Q1"),
        ([3], "write a column and its lag"),
    ],
)
@pytest.mark.parametrize("model", MODELS)
def test_a_wrong_regressor_is_refused(model, terms, words):
    data = open_economy(0)
    data = data.assign(copy=2 * data["reer"] + 1, holed=data["oil"].drop(pd.Period("2000Q1")))
    with pytest.raises(rstar.InputError, match=words):
        estimate(data, model, is_regressors=terms)


@pytest.mark.parametrize("model", MODELS)
def test_the_commands_carry_the_regressors(run, model):
    open_economy(0).rename(columns={"oil": "Oil price"}).to_csv("xx.csv")
    terms = "--set", "is_regressors=[reer(-1)]", "--set", "phillips_regressors=[Oil price(-1)]"
    said = run("estimate", "xx", "--input", "xx.csv", "--model", model, "--draws", 0, *terms).output
    assert "'reer' enters less its mean over the sample" in said
    folder = Path("output/xx", model)
    assert {"a_reer_lag1", "b_Oil_price_lag1"} < read_json(folder / "run.json")["parameters"].keys()
    assert "Oil price" in run("explain", "xx", "--model", model).output
    Path("next.csv").write_text("date,reer\n2020Q1,140\n2020Q2,140\n2020Q3,\n")
    run("news", "xx", "--model", model, "--what-if", "next.csv", "--of", "gap")
    assert read_dated(folder / "what-if.gap.csv")["news_reer"].iloc[-1] < -0.5
    assert read_json(folder / "what-if.gap.json")["supplied"]["2020Q3"]["reer"] == 140
    assert "a_reer_lag1" in (run("report", "xx") and Path("output/xx/report.html").read_text())


@pytest.mark.parametrize("model", MODELS)
def test_regressors_that_are_fixed_at_zero_change_nothing(model):
    fix = POINT if model == "hlw-bayes" else {}
    held = estimate(open_economy(2), model, fix=fix | dict.fromkeys(TRUTH, 0))
    plain = rstar.estimate(
        open_economy(2), None, model, start=held.series.index[0], draws=0, settings={"fix": fix}
    )
    assert_allclose(held.series, plain.series, atol=1e-3)


@pytest.mark.parametrize(
    ("curve", "name", "first", "last"),
    [
        ("phillips", "b_crash_lag0", "2008Q4", "2008Q4"),
        ("phillips", "b_crash_lag0", "1974Q1", "1974Q4"),
        ("is", "a_crash_lag0", "2008Q4", "2008Q4"),
        ("is", "a_crash_lag0", "2008Q4", "2009Q1"),
    ],
)
def test_the_error_of_a_dummy_agrees_with_its_likelihood_ratio(curve, name, first, last):
    data = rstar.sample()[:"2019Q4"]
    data["crash"] = 1.0 * data.index.isin(data[first:last].index)
    plain = rstar.estimate(data, "us", "hlw2017", draws=0)
    settings = {f"{curve}_regressors": ["crash"]} | {
        key: plain.details[key] for key in ("lambda_g", "lambda_z")
    }
    result = rstar.estimate(data, "us", "hlw2017", draws=0, settings=settings)
    z = (2 * (result.log_likelihood - plain.log_likelihood)) ** 0.5
    assert result.t_statistics[name] == pytest.approx(z, rel=0.15)
    assert name in [each.subject for each in result.findings if each.code == "thin-scores"]


@pytest.mark.parametrize("model", MODELS)
def test_a_regressor_that_shortens_the_sample_gets_a_finding(model):
    data = open_economy(0)
    data.loc[:"1999Q4", "reer"] = np.nan
    (found,) = (each for each in estimate(data, model).findings if each.code == "late-start")
    assert "'reer' begins in 2000Q1" in found.sentence
    assert "cannot start before 2000Q2" in found.sentence


@pytest.mark.real_fits
def test_lw_has_the_regressors_whether_run_whole_or_by_stage(run, tmp_path):
    data = open_economy(0)
    prices = np.random.default_rng(1).normal(3, 10, (2, len(data)))
    data["oil.price.inflation"], data["import.price.inflation"] = prices
    data.to_csv(tmp_path / "xx.csv")
    command = ["estimate", "xx", "--input", tmp_path / "xx.csv", "--model", "lw", "--draws", 0]
    for key, terms in TERMS.items():
        command += ["--set", f"{key}=[{', '.join(terms)}]"]

    run("-C", "whole", *command)
    for stage in (1, 2, 3):
        run("-C", "steps", *command, "--stage", stage)

    assert snapshot(tmp_path / "steps") == snapshot(tmp_path / "whole")
    for file in ("stage1.json", "stage2.json", "run.json"):
        parameters = read_json(tmp_path / "steps/output/xx/lw" / file)["parameters"]
        assert {name: parameters[name] for name in TRUTH} == pytest.approx(TRUTH, abs=0.009)
