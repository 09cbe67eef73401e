"""Habits from Dynare and IRIS, and priors and settings that cannot work."""

import numpy as np
import pytest
import yaml
from scipy import integrate

import rstar
from rstar.inference.priors import Prior, Priors
from tests.support import read_json, shared

DATA = rstar.sample()["1990Q1":"2007Q4"]
MODEL = {
    "variables": ["x"],
    "shocks": {"e": "s"},
    "parameters": {"s": {"prior": "inv_gamma", "mean": 0.5, "sd": 1}, "rho": 0.8},
    "equations": ["x = rho*x(-1) + e"],
    "observables": {"UNRATE": "5 + x"},
    "report": {"gap": "x"},
}


@pytest.fixture
def estimate(tmp_path):
    def estimate(settings=None, **changes):
        (tmp_path / "m.yaml").write_text(yaml.safe_dump(MODEL | changes))
        return rstar.estimate(DATA, model=str(tmp_path / "m.yaml"), draws=0, settings=settings)

    return estimate


@pytest.mark.parametrize(
    "changes",
    [
        {"equations": ["x = rho*x(-1) + e;"]},
        {"equations": ["x = rho*x(-1) + e; // the cycle"]},
        {"equations": ["x = rho*x{-1} + e"]},
        {"equations": ["x = rho*x[-1] + e"]},
        {"variables": "x;"},
        {"parameters": {"s": {"prior": "INV_GAMMA_PDF", "mean": 0.5, "sd": "Inf"}, "rho": 0.8}},
    ],
)
def test_habits_change_nothing(changes, estimate):
    assert estimate(**changes).log_likelihood == estimate().log_likelihood


def test_an_inverse_gamma_without_a_variance(estimate, run, tmp_path):
    priors = Priors([Prior("inv_gamma", 0.5, np.inf)])

    def moment(power):
        density = lambda x: x**power * np.exp(priors.log_densities(np.array([x]))[0])  # noqa: E731
        return integrate.quad(density, 0, np.inf)[0]

    assert [moment(0), moment(1)] == pytest.approx([1, 0.5])
    estimate(parameters={"s": {"prior": "inv_gamma", "mean": 0.5, "sd": np.inf}, "rho": 0.8})
    DATA.to_csv("data.csv")
    run("estimate", "xx", "--model", "m.yaml", "--input", "data.csv", "--set", "estimation=mode")
    shocks = (DATA["UNRATE"] - 5) - 0.8 * (DATA["UNRATE"] - 5).shift()
    found = read_json(tmp_path / "output/xx/m/run.json")["parameters"]["s"]
    assert found == pytest.approx(np.sqrt((shocks**2).mean()), rel=0.05)
    run("report", "xx")
    with pytest.raises(rstar.InputError, match="only an inv_gamma prior"):
        estimate(parameters={"s": {"prior": "gamma", "mean": 0.5, "sd": "inf"}, "rho": 0.8})


@pytest.mark.parametrize(("family", "mean", "end"), [("gamma", 0.05, 0), ("beta", 0.9, 1)])
def test_a_prior_without_a_mode_is_named_at_once(family, mean, end, estimate):
    prior = {"prior": family, "mean": mean, "sd": 0.2}
    mode = {"estimation": "mode", "starts": 1}
    with pytest.raises(rstar.InputError, match=f"'rho' has no interior mode.*infinite at {end}"):
        estimate(mode, parameters={"s": 0.3, "rho": prior})
    assert estimate(parameters={"s": 1, "rho": prior}).findings[0].code == "prior-without-mode"
    assert estimate(mode, parameters={"s": 0.3, "rho": prior | {"lower": 0.01, "upper": 0.99}})


def test_parameters_that_the_data_contradict(estimate):
    result = estimate(parameters={"s": 0.01, "rho": 0.8})
    assert (result.verdict, result.findings[0].code) == ("not credible", "misfit")


@pytest.mark.parametrize(
    ("model", "key"), [("hp-modified", "sigma_x"), ("hlw2017", "lambda_g"), ("hp", "smoothing")]
)
def test_a_setting_that_overflows_is_refused(model, key):
    with pytest.raises(rstar.InputError, match=key):
        rstar.estimate(DATA, model=model, draws=0, settings={key: 1e300})


def test_the_advice_reaches_a_maximum_with_the_same_slope():
    data = shared("faults/inputs/other-maximum-unreachable/data.csv")
    result = rstar.estimate(data, draws=0, settings={"stage1_maximum": "highest"})
    assert "see it with --set lambda_g=0.0413" in result.summary()
