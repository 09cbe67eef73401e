"""Exogenous variables in a model file, and the finding on an untreated pandemic."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import yaml
from numpy.testing import assert_allclose

import rstar
from tests.support import read_dated

AROUND_A_TREND = {
    "variables": ["x", "trend"],
    "exogenous": ["oil"],
    "shocks": {"e": 0.7, "v": 0.3},
    "parameters": {"b": {"prior": "normal", "mean": 0.02, "sd": 10}},
    "equations": ["x = 0.6*x(-1) + b*oil + 0.01*oil(-2) + e", "trend = trend(-1) + v"],
    "observables": {"obs": {"equals": "trend + x", "optional": True}},
    "report": {"gap": "x"},
}


def effect_of(oil, b=0.02):
    """Its part of x, if it had always stood at its first value."""
    long = pd.Series(np.r_[np.full(200, oil.iloc[0]), oil])
    push = (b * long + 0.01 * long.shift(2)).fillna(0)
    return push.ewm(alpha=0.4, adjust=False).mean().to_numpy()[200:] / 0.4


def simulated(end="2019Q4", n=120):
    random = np.random.default_rng(0)
    oil = pd.Series(50 + random.normal(0, 30, n), pd.period_range(end=end, periods=n, freq="Q"))
    own = sm.tsa.arma_generate_sample([1, -0.6], [1], n, 0.7, random.standard_normal)
    obs = np.cumsum(random.normal(0, 0.3, n)) + own + effect_of(oil)
    return pd.DataFrame({"obs": obs, "oil": oil})


@pytest.fixture
def estimate(run):
    def of(data, end=None, **changes):
        Path("mine.yaml").write_text(yaml.safe_dump(AROUND_A_TREND | changes))
        return rstar.estimate(data, model="mine.yaml", jobs=1, end=end)

    return of


def test_the_likelihood_and_the_states_are_statsmodels(estimate):
    data = simulated()
    result, effect = estimate(data), effect_of(data["oil"])
    model = sm.tsa.UnobservedComponents(
        data["obs"] - effect, "rwalk", autoregressive=1, use_exact_diffuse=True
    )
    theirs = model.smooth([0.3**2, 0.7**2, 0.6])
    assert result.log_likelihood == pytest.approx(theirs.llf_obs.sum(), abs=1e-6)
    assert_allclose(result.series["gap_two_sided"], theirs.smoothed_state[1] + effect, atol=1e-6)
    by_cause = result.tables["shocks.gap"]
    assert_allclose(by_cause["oil"][60:], effect[60:], atol=1e-6)


@pytest.mark.parametrize("how", ["mode", "mcmc"])
def test_its_coefficient_is_recovered_and_its_parts_add_up(estimate, how):
    result = estimate(simulated(n=60), estimation=how, starts=1, iterations=400, chains=2)
    assert result.parameters["b"] == pytest.approx(0.02, abs=0.005)
    parts = rstar.contributions(result).table
    assert_allclose(parts.drop(columns="total").sum(axis=1), result.series["gap_two_sided"])


def test_weights_and_news(estimate):
    data = simulated()
    old, new = estimate(data, end="2019Q2"), estimate(data)
    weights = rstar.weights(new).table
    assert (weights * data).sum().sum() == pytest.approx(new.series["gap_two_sided"].iloc[-1])
    causes = rstar.news(old, new).details["causes"]
    assert abs(causes["news_oil"]) > 0.01
    assert "sample" not in causes


def test_a_scenario_moves_it_and_then_holds_it(estimate, run):
    data = simulated()
    estimate(data)
    data.to_csv("xx.csv", index_label="date")
    Path("next.csv").write_text(f"date,oil\n2020Q1,{data['oil'].iloc[-1] + 100}\n2020Q2,\n")
    given = "xx", "--model", "mine.yaml", "--input", "xx.csv"
    run("news", *given, "--what-if", "next.csv")
    assert_allclose(read_dated(Path("output/xx/mine/what-if.gap.csv"))["news_oil"][-2:], [2, 3.2])
    run("explain", *given, "--gain")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"equations": ["x = b*oil(+1) + e", "trend = v"]}, "'oil' has a lead"),
        ({"equations": ["x = b*x(-1) + e", "trend = v"]}, "'oil' is in no equation"),
        ({"exogenous": ["oil", "obs"]}, "both exogenous and an observable"),
        ({"exogenous": ["oil", "gas"]}, "no column 'gas'"),
    ],
)
def test_a_wrong_one_is_refused(estimate, changes, words):
    with pytest.raises(rstar.InputError, match=words):
        estimate(simulated(), **changes)


def test_a_run_through_2020_gets_a_finding_unless_it_is_treated(estimate):
    def is_found(result):
        return "pandemic-untreated" in [each.code for each in result.findings]

    data = simulated("2023Q4")
    in_2020 = data.index.year == 2020
    assert is_found(estimate(data))
    assert not is_found(estimate(data, end="2019Q4"))
    assert not is_found(estimate(data.assign(obs=data["obs"].mask(in_2020))))
    assert not is_found(estimate(data.assign(oil=1.0 * in_2020)))
