"""The chains of every sampled model open in ArviZ, from an estimate and from its folder."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import rstar
from rstar.inference import importance, mcmc
from tests.replay import trend_data
from tests.support import read_json

MODEL = """
variables: [x]
equations: [x = rho * x(-1) + e]
shocks: {e: sigma}
observables: {obs: x}
report: {gap: x}
parameters:
  rho: {prior: beta, mean: 0.5, sd: 0.2}
  sigma: {prior: gamma, mean: 1, sd: 0.5}
estimation: mcmc
iterations: 400
chains: 2
starts: 1
"""


def assert_arviz_agrees(arviz, draws, table):
    posterior = arviz.from_dict(posterior=draws)
    assert list(draws) == table["parameter"].tolist()
    assert_allclose(arviz.rhat(posterior).to_array(), table["r_hat"], rtol=1e-9)
    assert_allclose(arviz.ess(posterior).to_array(), table["effective_draws"], rtol=1e-9)


def test_hlw_bayes_from_a_folder_outside_any_workspace(arviz, run, tmp_path):
    options = ["--set", "sampler={max_draws: 1000, smoothed_draws: 100}", "--set", "fix.sd_m=3"]
    run("estimate", "demo", "--model", "hlw-bayes", "--start", "2005Q1", "--draws", 0, *options)
    folder = shutil.move(tmp_path / "output/demo/hlw-bayes", tmp_path / "elsewhere")
    shutil.rmtree(tmp_path / ".rstar")
    draws = rstar.posterior_draws(folder)
    table = pd.read_csv(folder / "posterior.csv")
    assert_arviz_agrees(arviz, draws, table)
    assert "sd_m" not in draws and len(draws["a_r"]) == importance.CHAINS

    # The table is of all the proposals with their weights, and the chains need none.
    misses = [each.mean() for each in draws.values()] - table["mean"]
    assert (abs(misses) < 4 * table["sd"] / np.sqrt(table["effective_draws"])).all()


def test_trend_var_gives_every_kept_sweep(arviz):
    sampler = {"kept": 101, "discarded": 20, "warm_start": 10, "smoothed_draws": 100}
    data = trend_data("2016Q4")[-60:]
    result = rstar.estimate(data, None, "trend-var", jobs=1, settings={"sampler": sampler})
    draws = rstar.posterior_draws(result)
    posterior = arviz.from_dict(posterior=draws)
    assert dict(posterior.posterior.sizes) == {"chain": 2, "draw": 50}
    assert arviz.rhat(posterior)["last_rstar"] == pytest.approx(result.details["r_hat"])
    assert arviz.ess(posterior)["last_rstar"] == pytest.approx(result.details["effective_draws"])
    for name in ("sd_inflation", "sd_real", "sd_term"):
        assert draws[name].mean() == pytest.approx(result.parameters[name], rel=0.01)

    draws["last_rstar"][:] = 0
    assert rstar.posterior_draws(result)["last_rstar"].all()


def test_a_model_files_draws_come_from_the_cache_or_are_made_again(
    arviz, run, tmp_path, monkeypatch
):
    monkeypatch.setattr("rstar.models.equations.estimation.MEDIAN_DRAWS", 5)
    monkeypatch.setattr("rstar.pipeline.analyses.loaded_estimate.cores", lambda: 1)
    (tmp_path / "small.yaml").write_text(MODEL)
    quarters = pd.period_range("2000Q1", periods=40, freq="Q", name="date")
    pd.DataFrame({"obs": np.random.default_rng(0).normal(size=40)}, quarters).to_csv("data.csv")
    run("estimate", "xx", "--model", "small.yaml", "--input", "data.csv", "--draws", 0, "--jobs", 1)
    folder = tmp_path / "output/xx/small"
    with monkeypatch.context() as patch:
        patch.delattr(mcmc, "sample")
        cached = rstar.posterior_draws("output/xx/small")
    assert_arviz_agrees(arviz, cached, pd.read_csv(folder / "posterior.csv"))

    record = read_json(folder / "run.json")
    edited = record | {"parameters": record["parameters"] | {"rho": 0.9}}
    (folder / "run.json").write_text(json.dumps(edited))
    with pytest.raises(rstar.EstimationError, match="does not give the parameters"):
        rstar.posterior_draws(folder)

    (folder / "run.json").write_text(json.dumps(record))
    (step,) = tmp_path.glob(".rstar/cache/steps/*")
    step.unlink()
    assert_array_equal(rstar.posterior_draws(folder)["rho"], cached["rho"])
    assert not step.exists()


def test_whatever_has_no_draws_is_refused(tmp_path):
    with pytest.raises(rstar.InputError, match="hp has no posterior draws"):
        rstar.posterior_draws(rstar.estimate(rstar.sample(), model="hp"))
    with pytest.raises(rstar.InputError, match="holds no estimate"):
        rstar.posterior_draws(tmp_path)
    with pytest.raises(rstar.InputError, match="not a value of type DataFrame"):
        rstar.posterior_draws(rstar.sample())
