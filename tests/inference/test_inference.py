import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from rstar.inference.breaks import break_test, wald_statistics
from rstar.inference.median_unbiased import median_unbiased
from rstar.inference.optimise import maximise
from rstar.inference.trends import hp_trend

FREE = np.full(2, np.inf)


@pytest.mark.parametrize("seed", range(5))
def test_wald_statistics_equal_a_regression_for_each_date(seed):
    random = np.random.default_rng(seed)
    n = 50
    X, w = sm.add_constant(random.normal(size=(n, 2))), random.normal(size=n)
    weights = random.uniform(0.1, 1, n)
    weights *= n / weights.sum()  # then the authors' divisor is the textbook one
    slow = [
        sm.WLS(w, np.column_stack([X, np.arange(n) >= i]), weights).fit().tvalues[-1] ** 2
        for i in range(4, n - 3)
    ]
    assert_allclose(wald_statistics(w, X, weights), slow, rtol=1e-8)
    assert break_test(w, X, weights).exp_wald == pytest.approx(
        np.log(np.mean(np.exp(np.divide(slow, 2))))
    )


def test_break_test_survives_a_huge_break_and_a_constant_series():
    ones = np.ones((100, 1))
    step = (np.arange(100) > 50) + np.random.default_rng(0).normal(0, 1e-3, 100)
    assert 1e6 < break_test(step, ones).exp_wald < np.inf
    assert break_test(np.full(100, 3.1), ones).exp_wald == 0


def test_median_unbiased_interpolates_and_stops_at_the_ends():
    assert median_unbiased((4.925 + 5.684) / 2, 100) == pytest.approx(0.125)
    assert (median_unbiased(0.3, 100), median_unbiased(99, 100)) == (0, 0.3)


def test_hp_trend_equals_statsmodels():
    y = 800 + np.random.default_rng(0).normal(0.7, 1, 200).cumsum()
    assert_allclose(hp_trend(y, 36000), sm.tsa.filters.hpfilter(y, 36000)[1], atol=1e-7, rtol=0)


def test_maximise_reaches_the_top_and_respects_bounds():
    def valley(x):
        return -100 * (x[:, 1] - x[:, 0] ** 2) ** 2 - (1 - x[:, 0]) ** 2

    start = np.array([-1.2, 1.0])
    assert_allclose(maximise(valley, start, -FREE, FREE).x, [1, 1], atol=1e-6)
    bounded = maximise(valley, start, -FREE, np.array([0.5, np.inf]))
    assert bounded.converged
    assert_allclose(bounded.x, [0.5, 0.25], atol=1e-7)


def test_maximise_leaves_a_saddle():
    top = maximise(lambda x: -((x[:, 0] ** 2 - 1) ** 2) - x[:, 1] ** 2, np.zeros(2), -FREE, FREE)
    assert_allclose(abs(top.x), [1, 0], atol=1e-6)


def test_no_maximum_is_not_convergence():
    assert not maximise(lambda x: x.sum(axis=1), np.zeros(2), -FREE, FREE).converged
    assert not maximise(lambda x: x[:, 0] * np.nan, np.zeros(2), -FREE, FREE).converged
