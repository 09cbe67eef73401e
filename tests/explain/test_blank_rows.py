"""A state-space filter's forecast and its scenarios, against the same model with cells missing."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

import rstar
from rstar.explain.scenario import continue_data
from rstar.models.equations.filters import MeanFilter, SolvedFilter
from rstar.models.equations.posterior import with_constants
from rstar.models.registry import method_of
from rstar.pipeline.analyses import what_if as scenarios
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job
from tests.test_new_method import ToyFilter

US = rstar.sample()[:"2019Q4"]
NAN = np.nan
# Output is blank in the first and the third quarter, and its growth is given in the next.
SCENARIO = "date,U,gdp_growth\n2020Q1,4.6,\n2020Q2,5.1,-2\n2020Q3,,\n2020Q4,6,1\n"
UNEMPLOYMENT, GROWTH = [4.6, 5.1, NAN, 6], [NAN, -0.5, NAN, 0.25]


def statsmodels_states(linear, X, growth=()):
    """The one- and two-sided states. The last rows may observe the change in the first column."""
    model, n = linear.model, len(linear.model.F)
    Y = with_constants(linear.system, X) if isinstance(linear, SolvedFilter) else X
    Y = np.column_stack([Y, np.r_[np.full(len(Y) - len(growth), NAN), growth]])

    def wider(A):  # by one more state, which is the last quarter's output
        return np.pad(A, (0, 1))

    F = wider(model.F)
    F[n, :n] = model.Z[0]
    c = wider(np.zeros(n) if model.c is None else np.ravel(model.c))
    Z = np.vstack([np.pad(model.Z, ((0, 0), (0, 1))), np.r_[model.Z[0], -1]])
    theirs = KalmanSmoother(len(Z), n + 1)
    theirs.bind(np.ascontiguousarray(Y))
    theirs["design"], theirs["obs_cov"] = Z, np.diag(wider(model.R[-1]))
    theirs["obs_intercept"] = wider(np.zeros(len(Z) - 1) if model.d is None else np.ravel(model.d))
    theirs["transition"], theirs["state_intercept"] = F, c
    theirs["selection"], theirs["state_cov"] = np.eye(n + 1), wider(model.Q)
    vague = wider(model.P0 + 1e7 * linear.diffuse @ linear.diffuse.T)
    theirs.initialize_known(F @ wider(model.x0) + c, F @ vague @ F.T + wider(model.Q))
    found = theirs.smooth()
    return {"one": found.filtered_state[:n].T, "two": found.smoothed_state[:n].T}


def with_blank_rows(X, count):
    return np.vstack([X, np.full((count, X.shape[1]), NAN)])


def gap_in_the_scenario(linear, data, sided):
    X = with_blank_rows(linear.observe(data), 4)
    if "U" in linear.columns:
        X[-4:, list(linear.columns).index("U")] = UNEMPLOYMENT
    gap = statsmodels_states(linear, X, GROWTH)[sided] @ linear.W.T + linear.levels
    return gap[-8:, linear.names.index("gap")]


@pytest.fixture
def assume(tmp_path):
    def analyse(model, sided, text=SCENARIO, **options):
        (tmp_path / "future.csv").write_text(text)
        job = resolve_job(Request("xx", model, US, draws=0, **options))
        return scenarios.what_if(job, tmp_path / "future.csv", "gap", sided)

    return analyse


@pytest.mark.parametrize("sided", ["one", "two"])
@pytest.mark.parametrize("model", ["mvf", "hp-modified", "exponential"])
def test_growth_after_a_blank_leaves_the_level_of_output_unobserved(model, sided, assume):
    table = assume(model, sided).table
    old = rstar.estimate(US, model=model, draws=0)
    expected = gap_in_the_scenario(old.linear_filter, old.data, sided)
    assert_allclose(table["new"][-8:], expected, atol=1e-5)
    assert_allclose(table.drop(columns="new").sum(axis=1)[-8:], expected, atol=1e-5)
    assert abs(table["reestimation"]).max() < 1e-10


def test_the_supplied_output_is_its_conditional_mean(assume):
    supplied = assume("mvf", "two").details["supplied"]
    old = rstar.estimate(US, model="mvf", draws=0)
    linear = old.linear_filter
    X = with_blank_rows(linear.observe(old.data), 4)
    X[-4:, 2] = UNEMPLOYMENT
    output = statsmodels_states(linear, X, GROWTH)["two"] @ linear.model.Z[0]
    output += np.ravel(linear.model.d)[0]
    assert_allclose([supplied["2020Q1"]["Y"], supplied["2020Q3"]["Y"]], output[[-4, -2]], atol=1e-5)


def test_each_draw_of_a_sampled_model_does_without_the_blank(assume, monkeypatch):
    old = rstar.estimate(US, model="mvf", draws=0)
    mode, settings = old.linear_filter, method_of(old).settings_of(old)
    draws = [SolvedFilter(settings, mode.system, scale * mode.theta) for scale in (0.7, 1.05)]
    mean = MeanFilter(draws)
    sampled = replace(old, linear_filter=mean, series=mean.series(old.data))
    monkeypatch.setattr(scenarios, "run", lambda job: sampled)
    expected = np.mean([gap_in_the_scenario(one, old.data, "two") for one in draws], axis=0)
    assert_allclose(assume("mvf", "two").table["new"][-8:], expected, atol=1e-5)


def test_judgement_bears_on_the_blank(assume):
    """The gap is least unlikely at the level of output that the smoother expects."""
    settings = {"judgement": {"gap": {"2019Q4": -3.0}}}
    found = assume("mvf", "two", "date,gdp_growth\n2020Q2,-2\n", settings=settings)
    old = rstar.estimate(US, model="mvf", draws=0, settings=settings)
    linear, first = old.linear_filter, old.data.index[0]
    X = np.stack([with_blank_rows(linear.observe(old.data), 2)] * 3)
    levels = X[0, -3, 0] + np.array([-1.0, 0, 1])
    X[:, -2:, 0] = levels[:, None] + [0, -0.5]
    a, b, _ = np.polyfit([-1, 0, 1], linear.states(X, first).log_likelihoods.sum(axis=1), 2)
    X[1, -2:, 0] -= b / (2 * a)
    expected = linear.apply(X[1:2], first, "two_sided")["gap"][0]
    assert_allclose(found.table["new"], expected, atol=1e-5)


def test_a_filter_without_a_misfit_fills_blanks_by_its_own_forecasts():
    """The toy forecasts no change, so it bridges a blank and then stays at the last value."""
    assumed = np.array([[NAN, NAN], [5, NAN], [NAN, NAN]])
    first = pd.Period("2000Q1", "Q")
    scenario = continue_data(ToyFilter(4), np.ones((8, 2)), first, assumed, None, np.full(3, NAN))
    assert_allclose(scenario.X[-3:], [[3, 1], [5, 1], [5, 1]])


@pytest.mark.parametrize("settings", [{}, {"observables.anchor.value": 4.0}])
def test_the_forecast_allows_for_a_constant_observable(settings):
    old = rstar.estimate(US, model="mvf", draws=0, settings=settings)
    linear = old.linear_filter
    X = linear.observe(old.data)
    states = statsmodels_states(linear, with_blank_rows(X, 12))["two"][-12:]
    expected = (states @ linear.model.Z.T + linear.model.d)[:, :-1]
    found = linear.forecast(X[None], old.data.index[0], 12)[0]
    assert_allclose(found[-12:, :-1], expected[:, :-1], atol=1e-5)  # the last has no data
    assert_allclose(linear.forecast(X[None], old.data.index[0], 0)[0], X)


def test_new_quarters_are_no_change_of_sample():
    old, new = (rstar.estimate(US, model="mvf", end=end, draws=0) for end in ("2018Q4", "2019Q4"))
    table = rstar.news(old, new).table
    assert "sample" not in table
    linear = old.linear_filter
    states = statsmodels_states(linear, with_blank_rows(linear.observe(old.data), 4))["one"]
    assert table["old"].iloc[-1] == pytest.approx(states[-1] @ linear.W[0], abs=1e-5)
