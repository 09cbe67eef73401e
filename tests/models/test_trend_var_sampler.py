"""The steps of the sampler behind `trend-var`, each against another way to the same result."""

from itertools import islice

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.linalg import solve_discrete_lyapunov

from rstar.models.trend_var import chains, sweeps
from rstar.models.trend_var.equations import Model, Theta, companion, largest_root
from rstar.models.trend_var.kernels import stationary_covariance
from rstar.models.trend_var.settings import LOADINGS
from rstar.models.trend_var.unknowns import lay_out
from rstar.pipeline.config.configs import Configs
from rstar.pipeline.config.economy import Economy
from rstar.statespace import kalman
from tests.replay import trend_data
from tests.support import shared

CUTS = {
    "baseline": LOADINGS["baseline"],
    "spreads": LOADINGS["spreads"],
    "three": ["inflation", "bill", "long"],
    "two": ["inflation", "bill"],
}


def settings_of(cut, **changes):
    name = "trend-var-spreads" if cut == "spreads" else "trend-var"
    return Configs().model(name, Economy(), changes).settings


def model_of(cut):
    return Model.of(settings_of(cut), CUTS[cut])


def fixed_parameters(model):
    """Those at which the reference likelihoods were worked out."""
    n = len(model.series)
    Phi = [0.6 * np.eye(n) + 0.1 * np.eye(n, k=-1), 0.15 * np.eye(n)]
    Phi += [-0.05 * np.eye(n, k=1), 0.05 * np.eye(n)]
    psi, s = model.priors.psi, model.priors.s
    Sigma = 0.2 * np.sqrt(np.outer(psi, psi)) + 0.3 * np.diag(psi)
    Q = 0.1 * np.sqrt(np.outer(s, s)) + 0.9 * np.diag(s)
    return Theta(np.ascontiguousarray(np.hstack(Phi).T), Sigma, Q)


@pytest.mark.parametrize(
    ("cut", "total"),
    [
        ("baseline", -994.59649901),
        ("spreads", -1267.58077883),
        ("three", -853.08208826),
        ("two", -684.36979983),
    ],
)
def test_the_log_likelihood_and_the_states(cut, total):
    model = model_of(cut)
    Y = trend_data("2016Q4")[model.series].to_numpy()
    theta = fixed_parameters(model)
    found = kalman.smooth(model.state_space(theta), Y, model.W)
    assert found.log_likelihoods.sum() == pytest.approx(total, abs=1e-6)

    expected = pd.read_csv(shared("reference/trend-var/loglik.csv")).query("model == @cut")
    assert_allclose(found.log_likelihoods, expected["loglik"], atol=1e-6)
    assert_allclose(found.filtered @ model.W[0], expected["rstar_filtered"], atol=1e-6)
    assert_allclose(found.smoothed_variance[:, 0] ** 0.5, expected["rstar_smoothed_sd"], atol=1e-6)
    unknowns = lay_out(model, Y)
    tau, _ = unknowns.draw(theta, stationary_covariance(*theta[:2]), np.zeros(len(unknowns)))
    of_trends = model.W[0, : len(model.trends)]
    assert_allclose(tau[:, 0] @ of_trends, expected["rstar_smoothed"], atol=1e-6)


def random_case(seed, quarters):
    """Any parameters, and blanks anywhere: whole rows, the first and the last among them."""
    random = np.random.default_rng(seed)
    model = model_of(list(CUTS)[seed % 4])
    n, r = model.Lambda.shape
    Sigma, Q = (stats.wishart.rvs(k + 3, np.eye(k) / 9, random_state=random) for k in (n, r))
    Y = random.normal(3, 2, (quarters, n))
    Y[random.random(Y.shape) < 0.15 * (seed % 3)] = np.nan
    Y[[0, -1, 5][seed % 3]] = np.nan
    return model, Theta(random.normal(0, 0.15 / n**0.5, (4 * n, n)), Sigma, Q), Y


@pytest.mark.parametrize("seed", range(6))
def test_the_drawn_states_have_the_smoothers_mean_and_variance(seed):
    model, theta, Y = random_case(seed, 18)
    unknowns = lay_out(model, Y)
    P = stationary_covariance(theta.B, theta.Sigma)

    def states(normals):
        tau, c = unknowns.draw(theta, P, normals)
        return np.hstack([tau[:, 0], c[:, :4].reshape(len(Y), -1)])

    mean = states(np.zeros(len(unknowns)))
    variance = sum((states(unit) - mean) ** 2 for unit in np.eye(len(unknowns)))
    expected = kalman.smooth(model.state_space(theta), Y)
    assert_allclose(mean, expected.smoothed, atol=1e-8)
    assert_allclose(variance, expected.smoothed_variance, atol=1e-8)


def test_stability_and_the_stationary_covariance():
    random = np.random.default_rng(0)
    Sigma = np.array([[1, 0.3], [0.3, 2]])
    draws = random.normal(0, 0.3, (200, 8, 2))
    assert 40 < sum(largest_root(B) < 1 for B in draws) < 160
    for B in draws:
        P = stationary_covariance(B, Sigma)
        assert bool(len(P)) == (largest_root(B) < 1)
        if len(P):
            assert_allclose(P, solve_discrete_lyapunov(companion(B), np.pad(Sigma, (0, 6))), 1e-7)


class KnownStates:
    """In place of step 1, so that the other two draw again and again from one distribution."""

    def __init__(self, tau, c):
        self.states = tau, c

    def __len__(self):
        return 0

    def draw(self, *_):
        return self.states


def test_the_parameters_come_from_their_conjugate_posteriors():
    random = np.random.default_rng(1)
    model = model_of("two")
    T = 12  # so few that the priors and the degrees of freedom matter
    tau, c = random.normal(0, 0.2, (T, 2, 2)), random.normal(0, 0.6, (T, 5, 2))
    stream = sweeps.sweeps(model.start(), KnownStates(tau, c), model.priors, sweeps.Streams([1]))
    B, Sigma, Q = map(np.array, zip(*(each.theta for each in islice(stream, 4000)), strict=True))

    C, X, e = c[:, 0], c[:, 1:].reshape(T, 8), tau[:, 0] - tau[:, 1]
    omega = [0.04 / (lag**2 * psi) for lag in (1, 2, 3, 4) for psi in (2, 1)]
    V = np.linalg.inv(X.T @ X + np.diag(np.reciprocal(omega)))
    M = V @ X.T @ C
    of_Sigma = stats.invwishart(T + 4, np.diag([2, 1]) + C.T @ C - M.T @ X.T @ C)
    of_Q = stats.invwishart(T + 100, 103 * np.diag([4, 1]) / 400 + e.T @ e)
    for draws, exact in ((Sigma, of_Sigma), (Q, of_Q)):
        assert (abs(draws.mean(axis=0) - exact.mean()) < 4 * np.sqrt(exact.var() / 4000)).all()
        assert_allclose(draws.var(axis=0), exact.var(), rtol=0.2)
    variances = np.outer(np.diag(V), np.diag(of_Sigma.mean()))
    assert (abs(B.mean(axis=0) - M) < 4 * np.sqrt(variances / 4000)).all()
    assert_allclose(B.var(axis=0), variances, rtol=0.12)


def test_a_chain_starts_on_joined_answers_and_then_restores_the_blanks(monkeypatch):
    model = model_of("baseline")
    Y = trend_data("2016Q4")[model.series].to_numpy()
    seen = []

    def recording(model, table, theta, random):
        while True:
            seen.append(table[:, model.series.index("bill_exp")])
            yield sweeps.Sweep(theta, np.zeros(3), False)

    monkeypatch.setattr(chains, "_checked_sweeps", recording)
    next(chains._after_burn_in(model, Y, settings_of("baseline").sampler, None))
    counts = [np.isfinite(answers).sum() for answers in seen]
    assert counts == [97] * 300 + [25] * 1701  # 1992Q1 to 2016Q1, and then only the first quarters
    assert seen[0][130] == pytest.approx((seen[-1][128] + seen[-1][132]) / 2)


def test_a_quarter_more_moves_a_chain_far_less_than_another_seed():
    model = model_of("three")
    Y = trend_data("2016Q4")[model.series].to_numpy()

    def parameters(table, seed):
        stream = sweeps.sweeps(
            model.start(), lay_out(model, table), model.priors, sweeps.Streams([seed])
        )
        return np.array([each.theta.B for each in islice(stream, 100)])

    usual = parameters(Y[:-1], 0)
    assert (parameters(Y, 0) - usual).std() < 0.2 * (parameters(Y[:-1], 1) - usual).std()
