"""The sampler for batches, and what is made from weighted draws, against known distributions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, stats

from rstar.inference import importance
from rstar.inference.convergence import diagnostics
from rstar.inference.priors import Prior, ShortTailedPriors
from rstar.inference.weighted import matching_weights, mixture_quantile, resample
from rstar.parallel import Executor


def two_modes_and_a_wall(points):
    """x is 0.7 N(0, 1) + 0.3 N(4, 0.5^2), and y is gamma with shape 3. The output is x + y."""
    x, y = points.T
    of_x = np.logaddexp(
        np.log(0.7) + stats.norm.logpdf(x), np.log(0.3) + stats.norm.logpdf(x, 4, 0.5)
    )
    return of_x + stats.gamma.logpdf(y, 3), (x + y)[:, None]


STARTS = [(np.array([1.0, 2.0]), np.eye(2)), (np.array([3.0, 2.0]), np.eye(2))]


def first_sample(seed, jobs=1):
    return next(importance.sample_in_batches(two_modes_and_a_wall, STARTS, seed, Executor(jobs)))


def test_the_means_are_right_and_their_stated_noise_is_honest():
    samples = [first_sample(seed) for seed in range(30)]
    errors = np.array([s.weights @ s.outputs[:, 0] - (0.3 * 4 + 3) for s in samples])
    assert 0.6 < np.std(errors / [s.noise for s in samples]) < 1.5
    # Fitting the proposal to the draws that it then weighs leaves a bias, smaller than that noise.
    assert abs(errors.mean()) < np.mean([s.noise for s in samples])


def test_that_bias_fades_from_the_tails_as_the_sample_grows():
    """In the first sample the variance of y is about 7% too low."""
    samples = importance.sample_in_batches(two_modes_and_a_wall, STARTS, 0, Executor())
    large = next(sample for sample in samples if len(sample.points) > 100_000)
    assert large.weights @ (large.points[:, 1] - 3) ** 2 == pytest.approx(3, rel=0.05)
    assert large.chains[..., 1].var() == pytest.approx(3, rel=0.05)
    assert (large.chains[..., 0] > 2.5).mean() == pytest.approx(0.304, abs=0.01)


def test_a_larger_sample_holds_the_smaller_and_ignores_the_jobs():
    samples = importance.sample_in_batches(two_modes_and_a_wall, STARTS, 5, Executor(3))
    small, large = next(samples), next(samples)
    assert_array_equal(small.weights, first_sample(5).weights)
    assert_array_equal(large.points[: len(small.points)], small.points)
    assert len(large.points) > len(small.points)


def test_r_hat_shows_a_proposal_that_misses_the_mass():
    def far_away(points):
        return -0.5 * ((points - 60) ** 2).sum(axis=1), points[:, :1]

    sample = next(importance.sample_in_batches(far_away, [(np.zeros(8), np.eye(8))], 0, Executor()))
    assert diagnostics(sample.chains)[0].max() > 1.2


@pytest.mark.parametrize("probability", [0.05, 0.5, 0.84])
def test_quantiles_of_mixtures_even_far_apart_or_without_spread(probability):
    random = np.random.default_rng(0)
    weights = random.dirichlet(np.ones(6))
    means = random.normal(size=(6, 20)) * np.logspace(-1, 1.5, 20)
    sds = random.uniform(0.3, 2, (6, 20))
    found = mixture_quantile(weights, means, sds**2, probability)
    for j, x in enumerate(found):
        exact = optimize.brentq(
            lambda x, j=j: weights @ stats.norm.cdf(x, means[:, j], sds[:, j]) - probability,
            -200,
            200,
        )
        assert x == pytest.approx(exact, abs=2e-3 * means[:, j].std() + 1e-4)
    assert mixture_quantile(
        weights, np.full((6, 1), 2.0), np.zeros((6, 1)), probability
    ) == pytest.approx(2)


def test_a_few_draws_can_match_the_means_of_all():
    random = np.random.default_rng(1)
    features = np.column_stack([random.normal(size=(2000, 4)), np.ones(2000)])
    weights = random.dirichlet(np.ones(2000))
    picks = resample(weights, 100)
    assert (abs(np.bincount(picks, minlength=2000) - 100 * weights) < 1).all()
    matched = matching_weights(features[picks], weights @ features)
    assert_allclose(matched @ features[picks], weights @ features, atol=1e-12)


@pytest.mark.parametrize(
    ("prior", "mass"),
    [
        (Prior("normal", 1, 2), 1),
        (Prior("gamma", 1, 2), 1),
        (Prior("beta", 0.8, 0.08, upper=0.85), stats.beta.cdf(0.85, 19.2, 4.8)),
        (Prior("gamma", 2, 1, lower=1), stats.gamma.sf(1, 4, scale=0.5)),
        (Prior("negative_gamma", -2, 1, upper=-1), stats.gamma.sf(1, 4, scale=0.5)),
    ],
)
def test_the_short_tailed_map_keeps_a_priors_mass(prior, mass):
    priors = ShortTailedPriors([prior])

    def density(u):
        x, slope = priors.bounded(np.array([u]))
        return float(np.exp(priors.log_densities(x))[0] * slope[0]) if slope[0] else 0.0

    assert integrate.quad(density, -7, 7, points=[0])[0] == pytest.approx(mass, abs=1e-6)
    assert density(1e-6) < 1  # or a search for the mode would end there
    assert priors.unbounded(priors.bounded(np.array([0.7]))[0]) == pytest.approx(0.7)
