import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import rstar
from rstar.statespace import diffuse
from rstar.statespace.kalman import StateSpace
from tests.support import shared

Y = 100 * np.log(rstar.sample()["GDPC1"]).to_numpy()


def gap(model, side="two_sided", end=None, **settings):
    result = rstar.estimate(rstar.sample(), model=model, end=end, settings=settings)
    return result.series[f"gap_{side}"].to_numpy()


def test_hp_as_a_state_space_model_equals_hp_as_least_squares():
    model = StateSpace(
        Z=np.array([[1.0, 0]]),
        R=np.array([[1600.0]]),
        F=np.array([[1.0, 1], [0, 1]]),
        Q=np.diag([0.0, 1]),
        x0=np.zeros(2),
        P0=np.zeros((2, 2)),
    )
    states = diffuse.smooth(model, np.eye(2), Y[:, None])
    assert_allclose(gap("hp"), Y - states.smoothed[:, 0], atol=1e-8)
    assert_allclose(gap("hp", "one_sided"), Y - states.filtered[:, 0], atol=1e-7)


def test_the_modified_filter_equals_generalised_least_squares():
    T = len(Y)
    lag = abs(np.subtract.outer(np.arange(T), np.arange(T)))
    x, g = 0.7**lag / 0.3**2 / (1 - 0.7**2), 0.95**lag * 0.25 / (1 - 0.95**2)
    D = np.diff(np.eye(T), axis=0)
    expected = x @ D.T @ np.linalg.solve(D @ x @ D.T + g[1:, 1:], D @ Y - 0.5)
    assert_allclose(gap("hp-modified"), expected, atol=1e-8)


@pytest.mark.parametrize("drift", [True, False])
def test_exponential_equals_least_squares(drift):
    D = np.diff(np.eye(len(Y)), axis=0)
    D -= drift * D.mean(axis=0)
    expected = Y - np.linalg.solve(np.eye(len(Y)) + 50 * D.T @ D, Y)
    assert_allclose(gap("exponential", smoothing=50, drift=drift), expected, atol=1e-8)


def test_bandpass_equals_statsmodels():
    assert_allclose(gap("bandpass"), sm.tsa.filters.cffilter(Y, 6, 32, drift=True)[0], atol=1e-9)


@pytest.mark.parametrize("model", ["hp", "hp-modified", "exponential", "bandpass"])
def test_one_sided_is_the_last_value_of_a_shorter_sample(model):
    then = gap(model, end="1990Q1")
    assert gap(model, "one_sided")[len(then) - 1] == pytest.approx(then[-1], abs=1e-8)


def test_svar_equals_statsmodels_var_with_a_long_run_restriction():
    data = np.column_stack([np.diff(Y), rstar.sample()["UNRATE"][1:]])[:262]
    var = sm.tsa.VAR(data).fit(8)
    total = var.long_run_effects()
    Q = np.linalg.solve(total, np.linalg.cholesky(total @ var.sigma_u @ total.T))
    demand = np.linalg.solve(Q, var.resid.T)[1]
    response = (var.ma_rep(len(demand)) @ Q)[:, 0, 1].cumsum()
    assert abs(response[-1]) < 1e-4  # demand has no lasting effect
    expected = np.convolve(demand, response)[: len(demand)]
    assert_allclose(gap("svar", end="2019Q4"), expected, atol=1e-8)


def test_hours_drop_out_of_production_only_with_one_filter():
    path = shared("reference/macro/production-function-us.csv")
    result = rstar.estimate(path, model="production")
    parts = rstar.contributions(result).table
    y, k, _ = (sm.tsa.filters.hpfilter(100 * np.log(x), 1600)[0] for x in result.data.to_numpy().T)
    assert_allclose(parts["total"], y - 0.33 * k, atol=1e-7)
    assert parts["hours_index"].abs().max() < 1e-9
    other = rstar.estimate(path, model="production", settings={"smoothing_hours": 1e5})
    assert rstar.contributions(other).table["hours_index"].std() > 0.3
