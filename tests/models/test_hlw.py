import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import rstar
from rstar.inference import optimise
from rstar.models.hlw import bands
from tests.support import simulate_hlw


def warned(result, words):
    assert np.isfinite(result.series).all().all()
    return any(words in text for text in result.warnings)


@pytest.mark.parametrize("seed", range(3))
def test_recovers_simulated_truth(seed):
    data = simulate_hlw(seed, quarters=600)
    ratios = {"lambda_g": 0.03 / 0.5, "lambda_z": 0.15 * 0.15 / 0.4}
    result = rstar.estimate(data, draws=300, settings=ratios)
    for name, truth in {"a_y1": 1.4, "a_r": -0.15, "b_y": 0.15, "sigma_pi": 0.7}.items():
        se = abs(result.parameters[name]) / result.t_statistics[name]
        assert abs(result.parameters[name] - truth) < 3.5 * se
    for name in ("rstar", "gap"):
        error = (result.series[f"{name}_two_sided"] - data[f"true_{name}"]).dropna()
        assert 0.75 < np.mean(abs(error) < 1.645 * result.series[f"se_{name}"]) < 1


def test_the_unit_of_gdp_does_not_matter(us):
    base = rstar.estimate(us, model="hlw2017", end="2019Q4", draws=0).series
    us["gdp.log"] += np.log(1e6)
    other = rstar.estimate(us, model="hlw2017", end="2019Q4", draws=0).series
    same = base.columns[~base.columns.str.startswith("ystar")]
    assert_allclose(other[same], base[same], atol=1e-5)


def test_bands_depend_on_the_seed_and_not_on_jobs(us):
    one, three, other = (
        rstar.estimate(us, end="2015Q4", draws=450, seed=seed, jobs=jobs).series
        for seed, jobs in [(1, 1), (1, 3), (2, 1)]
    )
    assert_frame_equal(one, three, check_exact=True)
    assert not one["se_rstar"].equals(other["se_rstar"])


@pytest.mark.parametrize(
    ("end", "extra"),
    [
        ("2019Q4", ["c"]),
        ("2020Q1", ["phi", "c"]),
        ("2020Q2", ["phi", "c", "kappa_2020"]),
        ("2020Q3", ["phi", "c", "kappa_2020"]),
        ("2021Q1", ["phi", "c", "kappa_2020", "kappa_2021"]),
        ("2022Q1", ["phi", "c", "kappa_2020", "kappa_2021", "kappa_2022"]),
    ],
)
def test_samples_that_end_before_or_during_the_pandemic(us, end, extra):
    result = rstar.estimate(us, end=end, draws=200)
    assert list(result.parameters)[8:] == extra
    latest = result.series.iloc[-1]
    assert 0 < latest["rstar_two_sided"] < 2
    assert 1 < latest["se_rstar"] < 3 and latest["se_gap"] < 10


@pytest.mark.study
def test_stage_1_rules(us):
    def slope(rule):
        result = rstar.estimate(us, draws=0, settings={"stage1_maximum": rule})
        assert "more than one maximum" in result.summary()
        return result.details["stage1"]["parameters"]["b_y"], warned(result, "is higher than")

    assert slope("flat") == (0.025, True)
    assert slope("highest") == slope("steep") == (pytest.approx(0.11, abs=0.02), False)


def test_zero_lambdas_give_constant_trends_and_warnings(us):
    result = rstar.estimate(us, draws=100, settings={"lambda_g": 0, "lambda_z": 0})
    assert warned(result, "lambda_g is zero") and warned(result, "lambda_z is zero")
    assert np.ptp(result.series["rstar_two_sided"]) < 1e-8


def test_a_statistic_beyond_the_table():
    data = simulate_hlw(0)
    data["gdp.log"] += 0.02 * np.maximum(np.arange(len(data)) - 100, 0)
    result = rstar.estimate(data, draws=0)
    assert warned(result, "beyond the Stock-Watson table")
    assert result.details["lambda_g"] == 30 / 199


def test_flat_curves_and_bounds():
    result = rstar.estimate(simulate_hlw(0, a_r=0.02, b_y=0.0), draws=200)
    for words in ("IS curve is nearly flat", "a_r is on its bound", "Most parameter draws"):
        assert warned(result, words)


def test_rejecting_every_draw_ends_without_bands(us, monkeypatch):
    monkeypatch.setattr(bands, "MAX_TRIES", 1)
    result = rstar.estimate(us, draws=100, settings={"b_y_min": 0.2})
    assert warned(result, "no bands") and "se_rstar" not in result.series


def test_hlw2017_through_2020(us):
    assert warned(rstar.estimate(us, model="hlw2017", draws=100), "no treatment of the pandemic")


@pytest.mark.real_fits
def test_no_convergence_is_exit_4(run, monkeypatch, tmp_path):
    monkeypatch.setattr(optimise, "MAX_ITERATIONS", 1)
    monkeypatch.setattr(optimise, "NEWTON_ROUNDS", 1)
    said = run("estimate", "demo", status=4).stderr
    assert "did not converge" in said and "rstar estimate demo --model hlw-bayes" in said
    assert not (tmp_path / "output").exists()
