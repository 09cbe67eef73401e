from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.initialization import Initialization
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from rstar.statespace import diffuse
from rstar.statespace.kalman import (
    StateSpace,
    filtered_states,
    last_states,
    log_likelihoods,
    smooth,
)


def random_model(seed, T=30, states=(1, 9)):
    """Sparse or dense, with singular Q and P0, moving intercepts and variances, and holes."""
    random = np.random.default_rng(seed)
    m, n = random.integers(1, 5), random.integers(*states)

    def sparse(*shape):
        return random.normal(size=shape) * (random.random(shape) < random.uniform(0.3, 1.3))

    def covariance():
        root = random.normal(size=(n, random.integers(1, n + 1)))
        return root @ root.T

    F = sparse(n, n)
    F /= max(1, *abs(np.linalg.eigvals(F)))
    model = StateSpace(
        Z=sparse(m, n),
        R=random.uniform(0.1, 2, (T, m)),
        F=F,
        Q=covariance(),
        x0=random.normal(size=n),
        P0=covariance(),
        d=random.normal(size=(T, m)),
        c=random.normal(size=(T, n)),
    )
    Y = random.normal(size=(T, m))
    Y[random.random((T, m)) < 0.2] = np.nan
    Y[5] = np.nan
    return model, Y


def by_statsmodels(model, Y):
    (T, m), n = Y.shape, len(model.F)
    other = KalmanSmoother(m, n, tolerance=0)
    other.bind(Y.copy())
    other["design"], other["transition"] = model.Z, model.F
    q = np.zeros((T, n)) if model.q is None else model.q
    Q = np.stack([model.Q + np.diag(row) for row in q], axis=-1)
    other["selection"], other["state_cov"] = np.eye(n), np.roll(Q, -1, axis=-1)
    other["obs_cov"] = np.stack([np.diag(model.R[t]) for t in range(T)], axis=-1)
    other["obs_intercept"] = model.d.T
    other["state_intercept"] = np.roll(model.c, -1, axis=0).T  # theirs leads from t to t + 1
    first = model.c[0] + model.F @ model.x0
    other.initialize_known(first, model.F @ model.P0 @ model.F.T + Q[..., 0])
    return other.smooth()


def with_moving_shocks(seed):
    """Shock variances that change by date and may be zero. Every other model has many states."""
    model, Y = random_model(seed, states=(25, 40) if seed % 2 else (1, 9))
    q = np.random.default_rng(seed).normal(size=(len(Y), len(model.F))).clip(0)
    return replace(model, q=q), Y


@pytest.mark.parametrize("seed", range(4))
def test_a_batch_with_moving_shocks_equals_its_models(seed):
    model, Y = with_moving_shocks(seed)
    scaled = np.arange(10)[:, None, None] * model.q
    W = np.ones((1, len(model.F)))
    batch = smooth(replace(model, q=scaled), Y, W)
    for i, q in enumerate(scaled):
        alone = smooth(replace(model, q=q), Y, W)
        assert_allclose(batch.smoothed[i], alone.smoothed, atol=1e-8)
        assert_allclose(batch.smoothed_variance[i], alone.smoothed_variance, atol=1e-8)


@pytest.mark.parametrize("seed", range(52))
def test_equals_statsmodels_on_random_models(seed):
    model, Y = random_model(seed) if seed < 40 else with_moving_shocks(seed)
    W = np.random.default_rng(seed).normal(size=(3, len(model.F)))
    ours, theirs = smooth(model, Y, W), by_statsmodels(model, Y)
    close = {"rtol": 1e-7, "atol": 1e-7}
    assert_allclose(log_likelihoods(model, Y), theirs.llf_obs, **close)
    assert_allclose(ours.log_likelihoods, theirs.llf_obs, **close)
    assert_allclose(ours.filtered, theirs.filtered_state.T, **close)
    assert_allclose(ours.smoothed, theirs.smoothed_state.T, **close)
    for variance, P in (
        (ours.filtered_variance, theirs.filtered_state_cov),
        (ours.smoothed_variance, theirs.smoothed_state_cov),
    ):
        assert_allclose(variance, np.einsum("qi,ijt,qj->tq", W, P, W), **close)


def test_an_exact_observation_given_twice_counts_once():
    one = StateSpace(
        Z=np.array([[1.0, 0.3]]),
        R=np.zeros((1, 1)),
        F=np.diag([1.0, 0.5]),
        Q=np.eye(2),
        x0=np.zeros(2),
        P0=np.eye(2),
    )
    two = replace(one, Z=np.tile(one.Z, (2, 1)), R=np.zeros((1, 2)))
    y = np.random.default_rng(0).normal(size=(20, 1))
    once, twice = smooth(one, y), smooth(two, np.hstack([y, y]))
    assert_allclose(twice.smoothed @ one.Z.T, y)
    assert_allclose(twice.smoothed, once.smoothed)
    assert_allclose(twice.log_likelihoods, once.log_likelihoods)
    assert log_likelihoods(two, np.hstack([y, y + 1])).sum() == -np.inf


def varied(seed, count):
    """Models of one size that differ in their zeros, their holes and their exact observations."""
    model, Y = random_model(seed)
    random = np.random.default_rng([seed, count])
    for _ in range(count):
        F, Z = (A * (random.random(A.shape) < 0.8) for A in (0.8 * model.F, model.Z))
        R = model.R * (random.random(model.R.shape) < 0.9)
        Q = model.Q + random.random() * np.eye(len(F))
        holes = np.where(random.random(Y.shape) < 0.2, np.nan, 0)
        yield replace(model, F=F, Z=Z, R=R, Q=Q), Y + holes


def stacked(members):
    models, data = zip(*members, strict=True)
    arrays = {name: np.stack([getattr(one, name) for one in models]) for name in "FZRQ"}
    return replace(models[0], **arrays), np.stack(data)


@pytest.mark.parametrize("count", [1, 3, 8, 19])
@pytest.mark.parametrize("seed", range(6))
def test_a_batch_equals_its_members(seed, count):
    members = list(varied(seed, count))
    batch = smooth(*stacked(members))
    assert_allclose(log_likelihoods(*stacked(members)), batch.log_likelihoods)
    for b, member in enumerate(members):
        for name, alone in vars(smooth(*member)).items():
            assert_allclose(getattr(batch, name)[b], alone, rtol=1e-7, atol=1e-7, err_msg=name)


def test_a_member_of_a_batch_does_not_feel_its_neighbours():
    """Otherwise results would depend on how work is split, and a bad draw would spoil others."""
    members = list(varied(1, 11))
    together = smooth(*stacked(members))
    model, Y = members[0]
    broken = replace(model, Q=np.nan * model.Q), Y
    apart = smooth(*stacked([broken, members[9], broken]))
    assert np.isnan(apart.log_likelihoods[0]).any()
    for name, values in vars(together).items():
        assert np.array_equal(values[9], getattr(apart, name)[1]), name


def test_a_date_with_many_tiny_variances_does_not_underflow():
    m, variance = 60, 1e-12
    none = np.zeros((1, 1))
    model = StateSpace(np.zeros((m, 1)), np.full((1, m), variance), none, none, none[0], none)
    expected = -m * np.log(2 * np.pi * variance) / 2
    assert_allclose(log_likelihoods(model, np.zeros((2, m))), expected)


def test_two_negative_variances_give_no_likelihood():
    """Rounding makes them in a nearly singular model, and a search must not climb towards that."""
    none = np.zeros((1, 1))
    model = StateSpace(np.zeros((2, 1)), np.full((1, 2), -1e-18), none, none, none[0], none)
    for Y in (np.ones((3, 2)), np.ones((4, 3, 2))):
        assert np.isnan(log_likelihoods(model, Y)).all()


def test_a_wrong_shape_is_named():
    model, Y = random_model(3)
    with pytest.raises(ValueError, match="R has shape"):
        smooth(replace(model, R=model.R[:7]), Y)


@pytest.mark.parametrize("seed", range(10))
def test_the_diffuse_start_equals_statsmodels(seed):
    random = np.random.default_rng(seed)
    F = np.array([[1, 1, 0], [0, 1, 0], [0, 0, random.uniform(-0.9, 0.9)]])
    Z, Q, R = random.normal(size=(2, 3)), np.diag(random.random(3)), random.random((1, 2))
    P0 = np.diag([0, 0, Q[2, 2] / (1 - F[2, 2] ** 2)])
    Y = random.normal(size=(30, 2)).cumsum(axis=0) + 100
    Y[random.random(Y.shape) < 0.15] = np.nan
    ours = diffuse.smooth(StateSpace(Z, R, F, Q, np.zeros(3), P0), np.eye(3)[:, :2], Y)

    other = KalmanSmoother(
        2, 3, design=Z, obs_cov=np.diag(R[0]), transition=F, state_cov=Q, selection=np.eye(3)
    )
    other.bind(Y.copy())
    start = Initialization(3)
    start.set((0, 2), "diffuse")
    start.set(2, "stationary")
    other.initialize(start)
    theirs, close = other.smooth(), {"rtol": 1e-6, "atol": 1e-6}
    assert_allclose(ours.log_likelihoods.sum(), theirs.llf_obs.sum(), **close)
    assert_allclose(ours.smoothed, theirs.smoothed_state.T, **close)
    assert_allclose(ours.smoothed_variance, np.diagonal(theirs.smoothed_state_cov), **close)
    assert_allclose(ours.filtered[4:], theirs.filtered_state.T[4:], **close)

    model = StateSpace(Z, R, F, Q, np.zeros(3), P0)
    errors, variances = diffuse.one_step_errors(model, np.eye(3)[:, :2], Y)
    assert np.isinf(variances).sum() == 2
    is_seen = ~np.isnan(Y[4:])
    standardised = errors[4:][is_seen] / np.sqrt(variances[4:][is_seen])
    other.filter_univariate = True
    assert_allclose(
        standardised, other.filter().standardized_forecasts_error.T[4:][is_seen], **close
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_last_states_of_a_batch(seed):
    model, Y = random_model(seed)
    sizes = [1, 3]
    last = last_states(replace(model, Q=np.multiply.outer(sizes, model.Q)), Y)
    for b, size in enumerate(sizes):
        theirs = by_statsmodels(replace(model, Q=size * model.Q), Y)
        assert_allclose(last.mean[b], theirs.filtered_state[:, -1], atol=1e-8)
        assert_allclose(last.covariance[b], theirs.filtered_state_cov[..., -1], atol=1e-8)
        assert last.log_likelihood[b] == pytest.approx(theirs.llf)


@pytest.mark.parametrize("seed", range(4))
def test_the_filtered_states_alone_are_those_of_the_smoother(seed):
    model, Y = random_model(seed)
    for data in (Y, np.array([Y, 2 * Y, Y + 1])):
        assert np.array_equal(filtered_states(model, data), smooth(model, data).filtered)
