"""The standard error of the change in r* between a quarter and the last."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rstar
from rstar.models.hlw_bayes.equations import W
from rstar.models.hlw_bayes.filter import judged
from rstar.statespace.changes import change_variances
from rstar.statespace.kalman import smooth
from tests.economies import from_the_prior
from tests.statespace.test_kalman import random_model


def by_regression(model, Y, w):
    """Var(s_T - s_t), from the joint normal distribution of all states and observations."""
    (T, m), n = Y.shape, len(w)
    powers = [np.linalg.matrix_power(model.F, k) for k in range(T + 1)]
    on_shocks = np.block(
        [[powers[t - s] if s <= t else 0 * model.F for s in range(T + 1)] for t in range(1, T + 1)]
    )
    shocks = np.kron(np.eye(T + 1), model.Q)
    shocks[:n, :n] = model.P0
    states = on_shocks @ shocks @ on_shocks.T
    seen = ~np.isnan(Y).ravel()
    Z = np.kron(np.eye(T), model.Z)[seen]
    noise = np.diag(np.broadcast_to(model.R, (T, m)).ravel()[seen])
    states -= states @ Z.T @ np.linalg.solve(Z @ states @ Z.T + noise, Z @ states)
    changes = np.kron(np.eye(T)[-1] - np.eye(T), w)
    return np.diag(changes @ states @ changes.T)


@pytest.mark.parametrize("seed", range(8))
def test_it_equals_a_regression_without_a_filter(seed):
    model, Y = random_model(seed)
    w = np.random.default_rng(seed).normal(size=len(model.F))
    V = smooth(model, Y, w[None]).smoothed_variance[:, 0]
    assert_allclose(change_variances(model, Y, w, V), by_regression(model, Y, w), atol=1e-7)


def test_hlw_takes_its_parameters_as_known(us):
    given = {"lambda_g": 0.05, "lambda_z": 0.03, "judgement": {"rstar": {"2001Q1": 2}}}
    result = rstar.estimate(us["1990Q1":"2006Q4"], None, "hlw2017", draws=50, settings=given)
    fit = result.linear_filter.fit
    p = fit.stage.theta(fit.x)
    model, Y = fit.stage.judged(p, fit.model)
    one = {key: value[0] for key, value in vars(model).items() if np.ndim(value) == 3}
    one = type(model)(**vars(model) | one)
    expected = by_regression(one, Y, fit.stage.readout(p)[1][0, 0]) ** 0.5
    table, path = result.tables["changes"], result.series["rstar_two_sided"]
    assert_allclose(table["se_change"], expected, atol=1e-5)
    assert_allclose(table["change"], path.iloc[-1] - path)


def test_hlw_bayes_adds_the_doubt_about_its_parameters(us):
    """The law of total variance, over the sampler's own chains."""
    result = rstar.estimate(us["1990Q1":"2006Q4"], None, "hlw-bayes", draws=3000)
    draws = {name: chain.ravel() for name, chain in result.chains.items()}
    theta = {
        name: draws[name][:, None] if name in draws else np.full((len(draws["rho"]), 1), value)
        for name, value in result.parameters.items()
    }
    model, Y = judged(result.linear_filter.model, theta, {})
    states = smooth(model, Y, W[:1])
    within = change_variances(model, Y, W[0], states.smoothed_variance[..., 0])[:, 0].mean()
    paths = states.smoothed @ W[0]
    between = (paths[:, -1] - paths[:, 0]).var()
    found = result.tables["changes"]["se_change"].iloc[0] ** 2
    assert abs(found - within - between) < between / 2


@pytest.mark.study
def test_the_band_of_a_five_year_change_holds_the_truth_as_often_as_it_says():
    scores = []
    for seed in range(150):
        data = from_the_prior(seed)
        true = data.pop("true_rstar")
        if data["gdp.log"].iloc[-1] < data["gdp.log"].iloc[0]:
            continue  # it would be refused, as a table that runs backwards
        result = rstar.estimate(data, None, "hlw-bayes", settings={"high_inflation": "off"}, jobs=1)
        change, se = result.tables["changes"].iloc[-21]
        scores.append(abs(change - (true.iloc[-1] - true.iloc[-21])) / se)
    assert np.mean(np.less(scores, 0.994)) == pytest.approx(0.68, abs=0.08)  # two standard errors
    assert np.mean(np.less(scores, 1.645)) == pytest.approx(0.90, abs=0.05)
