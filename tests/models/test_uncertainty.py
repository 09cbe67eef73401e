"""Buncic's stage 2, the lambdas' intervals, and the bands without quirks."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

import rstar
from rstar.inference import median_unbiased as table
from rstar.inference.breaks import break_test
from rstar.models.hlw import intervals
from rstar.models.hlw.sample import make_sample
from tests.support import shared, simulate_hlw

BUNCIC = {  # lambda_z, exp-Wald, and the log likelihoods of stages 2 and 3
    "us": (0.013230, 0.681178, -535.957910, -535.977604),
    "ca": (0, 0.161823, -679.943736, -680.003457),
    "ea": (0, 0.292027, -421.178047, -421.236543),
    "uk": (0, 0.409986, -877.763549, -877.775229),
}


@pytest.mark.parametrize("country", BUNCIC)
def test_the_corrected_stage_2_equals_buncics(country):
    data = shared(f"reference/hlw/hlw2017-{country}-2019Q4/input.csv")
    result = rstar.estimate(data, country, "hlw2017", draws=0, settings={"stage2": "corrected"})
    second = result.details["stage2"]
    ours = second["lambda_z"], second["break_test"]["exp_wald"], second["log_likelihood"]
    assert (*ours, result.log_likelihood) == pytest.approx(BUNCIC[country], abs=2e-6)


@pytest.mark.study
def test_the_corrected_2023_stage_2_is_stage_3_without_z(us, run):
    second = rstar.estimate(us, draws=0, settings={"stage2": "corrected"}).details["stage2"]
    # With no variance in z, only its uncertain start tells the two apart.
    flat = rstar.estimate(us, draws=0, settings={"stage2": "corrected", "lambda_z": 0})
    assert flat.parameters == pytest.approx(second["parameters"], rel=0.05)
    run("estimate", "demo", "--set", "stage2=corrected", "--draws", 100)


@pytest.mark.study
def test_the_simulation_reproduces_and_extends_the_table():
    simulated = table.simulate_local_level(*table.TABLE_DESIGN)
    below = (simulated[:31] < table.EXP_WALD_MEDIANS[:, None]).mean(axis=1)
    # Their medians rest on 5,000 runs.
    assert_allclose(below, 0.5, atol=3 * 0.5 * np.sqrt(1 / table.RUNS + 1 / 5000))
    inside, beyond = (table.median_unbiased(x, 200, extend=True) for x in (10.0, 60.0))
    assert inside == table.median_unbiased(10.0, 200)
    assert table.median_unbiased(60.0, 200) == 30 / 200 < beyond


def test_a_lambdas_interval_covers_the_truth():
    result = rstar.estimate(simulate_hlw(0, quarters=100), draws=0)
    settings, random = result.linear_filter.settings, np.random.default_rng(7)
    sample, inside = make_sample(result.data, settings), []
    for _ in range(500):
        w = random.normal(size=sample.T) + 0.1 * random.normal(size=sample.T).cumsum()
        test = break_test(w, np.ones((sample.T, 1)))
        found = intervals.distributions({"lambda_z": (0.1, test)}, sample, settings, 0)
        low, high = intervals.intervals(found)["lambda_z"]
        inside.append(low <= 0.1 <= high)
    assert np.mean(inside) == pytest.approx(0.9, abs=0.04)


def test_at_known_parameters_the_corrected_bands_are_the_filters(us):
    first = rstar.estimate(us, end="2019Q4", draws=0)
    known = {"fix": first.parameters | {"lambda_g": 0.06, "lambda_z": 0.03}, "bands": "corrected"}
    result = rstar.estimate(us, end="2019Q4", draws=100, settings=known)
    fit = result.linear_filter.fit
    model, n = fit.model, len(fit.P0)
    other = KalmanSmoother(2, n, design=model.Z[0], transition=model.F, selection=np.eye(n))
    other.bind(fit.stage.sample.Y - model.d[0])
    other["state_cov"], other["obs_cov"] = model.Q[0], np.diag(model.R[0, 0])
    other.initialize_known(model.F @ model.x0, model.F @ model.P0 @ model.F.T + model.Q[0])
    theirs, w = other.smooth(), 4 * first.parameters["c"] * np.eye(n)[3] + np.eye(n)[6]
    for suffix, P in {
        "": theirs.smoothed_state_cov,
        "_one_sided": theirs.filtered_state_cov,
    }.items():
        se = np.einsum("i,ijt,j->t", w, P, w) ** 0.5
        assert_allclose(result.series[f"se_rstar{suffix}"], se, rtol=1e-6)


@pytest.mark.study
def test_uncertain_lambdas_widen_the_bands_and_leave_the_estimate():
    data = simulate_hlw(1, quarters=120)
    known, unknown = (
        rstar.estimate(data, draws=400, settings={"bands": kind, "estimate_c": False}).series
        for kind in ("corrected", "lambdas")
    )
    assert unknown.filter(like="rstar_two").equals(known.filter(like="rstar_two"))
    assert unknown["se_rstar"].mean() > known["se_rstar"].mean()
