"""Residuals and their tests, the parameters' standard errors, and the marginal likelihood."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import logsumexp
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.stattools import jarque_bera
from statsmodels.tsa.stattools import breakvar_heteroskedasticity_test

import rstar
from rstar.inference.priors import Prior
from rstar.inference.residual_tests import residual_tests
from rstar.models.base.residuals import outcome_in_words
from rstar.models.hlw_bayes.posterior import Posterior
from rstar.models.hlw_bayes.settings import Settings
from tests import rates
from tests.economies import from_the_prior
from tests.models import test_benati_vitale, test_trend_var
from tests.models.test_hlw_bayes import but
from tests.models.test_regressors import estimate, hlw_in_statsmodels, open_economy
from tests.support import read_dated, read_json


def by_statsmodels(e):
    return {
        "serial_correlation": acorr_ljungbox(e, lags=[8]).iloc[0].tolist(),
        "normality": jarque_bera(e)[:2],
        "changing_variance": breakvar_heteroskedasticity_test(e),
    }


@pytest.mark.parametrize("seed", range(10))
def test_the_three_tests_are_statsmodels(seed):
    random = np.random.default_rng(seed)
    n = random.integers(20, 300)
    e = np.convolve(random.standard_t(6, n + 1), [1, 0.1 * seed], "valid") * np.linspace(1, 1.3, n)
    for name, expected in by_statsmodels(e).items():
        assert_allclose(residual_tests(e)[name], expected, rtol=1e-7, atol=1e-14)


def test_errors_that_are_too_few_or_constant_get_no_test():
    assert residual_tests(np.arange(19.0)) == residual_tests(np.zeros(50)) == {}


@pytest.mark.parametrize(
    ("passed", "words"),
    [
        ([], "too few to test"),
        ([True, True, True], "passes all three tests"),
        ([False, True, True], "fails the test of serial correlation"),
        ([True, False, False], "fails the tests of normality and changing variance"),
        ([False, False, False], "fails all three tests"),
    ],
)
def test_the_title_of_a_panel_names_the_failed_tests(passed, words):
    names = ["serial_correlation", "normality", "changing_variance"]
    tests = {name: {"passed": each} for name, each in zip(names, passed, strict=False)}
    assert outcome_in_words(tests) == words


def test_hlws_residuals_are_statsmodels():
    result = estimate(open_economy(1), "hlw2023")
    expected = hlw_in_statsmodels(result).standardized_forecasts_error.T
    assert_allclose(result.tables["residuals"][["output", "inflation"]], expected, atol=1e-6)


def test_the_right_model_fails_about_one_test_in_twenty():
    results = [rstar.estimate(from_the_prior(n), None, "hlw-bayes", draws=0) for n in range(12)]
    tests = pd.concat(each.diagnostics for each in results).query("test != 'normality'")
    assert len(tests) == 72
    assert tests["passed"].mean() > 0.85
    errors = pd.concat(each.tables["residuals"] for each in results)
    assert_allclose(errors.std(), 1, atol=0.06)


CASES = {
    "hlw2023": ({}, ["output", "inflation"]),
    "hlw-bayes": ({}, ["output", "inflation", "real_rate"]),
    "own-trend": ({"estimation": "mode"}, ["inflation", "interest"]),
    "trend-var": (test_trend_var.QUICK, ["inflation", "bill"]),
    "cfnt": ({"estimation": "fixed"}, None),
    "mvf": ({}, ["Y", "pi4", "U"]),
    "hp-modified": ({}, ["real_gdp"]),
}


@pytest.mark.parametrize("model", CASES)
def test_every_state_space_estimate_writes_its_residuals_and_their_tests(run, model):
    settings, equations = CASES[model]
    options = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    said = run("estimate", "demo", "--model", model, "--draws", 0, *options).output
    folder = Path("output/demo", model)
    residuals, record = read_dated(folder / "residuals.csv"), read_json(folder / "run.json")
    assert list(residuals) == list(record["diagnostics"]) == (equations or list(residuals))
    assert residuals.index.equals(read_dated(folder / "estimates.csv").index)
    assert (folder / "residuals.png").exists()
    for name, errors in residuals.items():
        for test, (statistic, p) in by_statsmodels(errors.dropna().to_numpy()).items():
            expected = {"statistic": statistic, "p_value": p, "passed": bool(p >= 0.05)}
            assert record["diagnostics"][name][test] == pytest.approx(expected)
    assert "Residuals that fail a test" in said
    assert not any("esidual" in each["sentence"] for each in record["findings"])
    if model not in ("cfnt", "mvf", "hp-modified"):  # which estimate nothing here
        estimated = record["parameters"].keys() - (
            {"rho_m", "sd_m"} if model == "hlw-bayes" else set()
        )
        assert record["standard_errors"].keys() == estimated
        assert min(record["standard_errors"].values()) > 0


def test_benati_and_vitales_model_has_both_too():
    data = test_benati_vitale.simulate(0)[0]
    settings = test_benati_vitale.QUICK
    result = rstar.estimate(data, model="benati-vitale", draws=0, settings=settings)
    assert_allclose(result.tables["residuals"].std(), [1, 1, 1], atol=0.2)
    table = result.tables["maximum_likelihood"].set_index("parameter")
    half_widths = (table["high"] - table["estimate"]) / 1.644854
    assert result.standard_errors == pytest.approx(half_widths.to_dict())


@pytest.mark.parametrize("model", ["hlw2023", "own-trend", "hp-modified"])
def test_judgement_leaves_the_residuals_alone(model):
    quantity = "gap" if model == "hp-modified" else "rstar"
    plain, judged = (
        rstar.estimate(rstar.sample(), "us", model, draws=0, settings=settings)
        for settings in ({}, {f"judgement.{quantity}.2000Q1": 8})
    )
    assert_allclose(judged.tables["residuals"], plain.tables["residuals"])


def test_quarters_that_a_model_does_not_read_have_no_residual():
    errors = rstar.estimate(rstar.sample(), "us", "hlw-bayes", draws=0).tables["residuals"]
    assert list(map(str, errors.index[errors["output"].isna()][[0, -1]])) == ["2020Q1", "2021Q4"]
    assert errors["inflation"].notna().all()


def test_a_t_statistic_is_shown_with_its_sign():
    result = rstar.estimate(rstar.sample(), "us", draws=0)
    t = result.parameters["a_r"] / result.standard_errors["a_r"]
    assert t == pytest.approx(-result.t_statistics["a_r"])
    assert f"{t:.2f}" in next(line for line in result.summary().splitlines() if "a_r" in line)


def test_the_errors_of_the_vars_means_are_their_spread_over_samples():
    found = []
    for seed in range(60):
        shocks = np.random.default_rng(seed).normal(size=(260, 2))
        growth, u = pd.DataFrame(shocks).ewm(alpha=0.5, adjust=False).mean()[20:].to_numpy().T
        columns = {"real_gdp": np.exp(np.cumsum(0.6 + growth) / 100), "unemployment_rate": 6 + u}
        data = pd.DataFrame(columns, pd.period_range(end="2019Q4", periods=240, freq="Q"))
        found.append(rstar.estimate(data, model="svar", settings={"lags": 1}))
    spread = pd.DataFrame([each.parameters for each in found]).std()
    errors = pd.DataFrame([each.standard_errors for each in found]).mean()
    assert_allclose(errors[["mean_growth", "mean_u"]], spread[["mean_growth", "mean_u"]], rtol=0.25)


def test_a_parameter_of_world_trend_that_the_data_cannot_see_keeps_its_priors_error():
    data = rates.simulated(0)["xx"].drop(columns="long_rate")
    result = rstar.estimate(data, model="own-trend", settings={"estimation": "mode"})
    assert result.standard_errors["b_m"] == pytest.approx(0.5 * 0.6, rel=1e-2)


@pytest.mark.parametrize(
    ("prior", "distribution"),
    [
        (Prior("normal", 1, 2, 0, 1.5), stats.norm(1, 2)),
        (Prior("normal", 0, 1, 9, 10), stats.norm(0, 1)),
        (Prior("gamma", 2, 1, 1, 3), stats.gamma(4, scale=0.5)),
        (Prior("beta", 0.5, 0.05**0.5, 0.1, 0.6), stats.beta(2, 2)),
    ],
)
def test_a_priors_mass_within_its_bounds(prior, distribution):
    expected = distribution.sf(prior.lower) - distribution.sf(prior.upper)
    assert prior.mass == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_marginal_likelihood_is_the_mean_likelihood_over_the_prior():
    """Two parameters are free, and bounds cut off much of each one's prior."""
    settings = {"fix": but("a_r", "d_pi"), "bounds": {"a_r": [-0.1, -0.04], "d_pi": [-0.6, 0]}}
    results = [
        rstar.estimate(from_the_prior(0, 60), None, "hlw-bayes", seed=seed, settings=settings)
        for seed in range(8)
    ]
    first = results[0]
    posterior = Posterior(first.linear_filter.model, Settings.model_validate(first.settings))
    cells = (np.arange(80) + 0.5) / 80
    a_r, d_pi = (each.ravel() for each in np.meshgrid(-0.1 + 0.06 * cells, -0.6 + 0.6 * cells))
    prior = stats.gamma.pdf(-a_r, 2.25, scale=0.06 / 2.25) * stats.norm.pdf(d_pi, -0.5, 0.3)
    expected = logsumexp(posterior.log_likelihood(np.c_[a_r, d_pi]), b=prior / prior.sum())
    found = pd.DataFrame([each.details for each in results])
    misses = (found["log_marginal_likelihood"] - expected) / found["log_marginal_likelihood_noise"]
    assert found["log_marginal_likelihood_noise"].max() < 0.02
    assert 0.3 < (misses**2).mean() ** 0.5 < 2
