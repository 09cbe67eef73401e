"""R-hat and the effective sample size, against ArviZ and against chains with a known answer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from rstar.inference.convergence import diagnostics, unranked_diagnostics


def noise(chains=4, steps=400, parameters=8):
    return np.random.default_rng(0).normal(size=(chains, steps, parameters))


def autoregression(root, **shape):
    return lfilter([1], [1, -root], noise(**shape), axis=1)


def with_rejections():
    """Each draw is repeated until a move, which comes in a fifth of the steps."""
    moves = np.random.default_rng(1).random((4, 400, 1)) < 0.2
    return np.take_along_axis(noise(), moves[:, :-1].cumsum(axis=1), axis=1)


ONE_CHAIN = np.array([1, 0, 0, 0])[:, None, None]
CHAINS = {
    "independent": noise(),
    "autocorrelated": autoregression(0.9),
    "antithetic": autoregression(-0.8),
    "random walks": autoregression(1),
    "heavy tails": np.random.default_rng(0).standard_cauchy((4, 400, 8)),
    "rejections": with_rejections(),
    "few values": noise().round(),
    "odd length": autoregression(0.5, chains=3, steps=203),
    "one is elsewhere": noise() + ONE_CHAIN,
    "one is wider": noise() * (1 + 3 * ONE_CHAIN),
    "one is constant": noise() * (1 - ONE_CHAIN),
    **{f"{n} steps": noise(2, n, 30) for n in (4, 7, 10, 12, 15)},
}


@pytest.mark.parametrize("kind", CHAINS)
def test_they_equal_those_of_arviz(kind, arviz):
    r_hat, effective = diagnostics(CHAINS[kind])
    each = np.moveaxis(CHAINS[kind], 2, 0)
    assert_allclose(r_hat, [arviz.rhat(x, method="rank") for x in each], rtol=1e-10)
    assert_allclose(effective, [arviz.ess(x, method="bulk") for x in each], rtol=1e-10)


def test_constant_chains_give_numbers_that_a_file_can_hold(arviz):
    """ArviZ has no R-hat for the first, and an infinite one for the second."""
    same = np.full((4, 100, 1), 0.1)
    r_hat, effective = diagnostics(np.concatenate([same, same + ONE_CHAIN], axis=2))
    assert r_hat[0] == pytest.approx(1, abs=0.02)
    assert 1e3 < r_hat[1] < np.inf
    assert_allclose(effective, [arviz.ess(x[..., 0]) for x in (same, same + ONE_CHAIN)])


@pytest.mark.parametrize("measure", [diagnostics, unranked_diagnostics])
def test_chains_whose_answer_is_known(measure):
    draws = autoregression(0.8, steps=5000, parameters=2)
    draws[0, :, 1] += 3
    r_hat, effective = measure(draws)
    assert r_hat[0] < 1.01 < 1.2 < r_hat[1]
    assert effective[0] == pytest.approx(20_000 / 9, rel=0.2)


def test_only_the_ranks_show_a_chain_that_is_too_wide():
    draws = CHAINS["one is wider"]
    assert unranked_diagnostics(draws)[0].max() < 1.01 < 1.1 < diagnostics(draws)[0].min()
