"""Benati and Vitale's procedure, on data simulated from their model and against their tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gamma
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

import rstar
from rstar import parallel
from rstar.inference import autoregression as ar
from rstar.inference.breaks import hac_covariance
from rstar.inference.simulated_median import deconvolute, invert
from rstar.inference.volatility import find_breaks, variance_break
from rstar.models.base.judgement import Judged
from rstar.models.benati_vitale import drift, fit, integration
from rstar.models.benati_vitale.filter import MU, RN, RN1, YC, YC1, YC2, Model
from rstar.models.benati_vitale.sample import Settings, make_sample
from rstar.pipeline.config.configs import Configs
from rstar.pipeline.config.economy import Economy
from tests.support import read_dated, shared, snapshot

TRUTH = {
    "alpha": -0.4, "sigma_UN": 0.1, "sigma_UC": 0.05, "kappa": -0.2, "sigma_yN": 0.4,
    "phi_1": 1.3, "phi_2": -0.45, "sigma_yC_1": 0.45, "sigma_pi_1": 0.25,
    "lambda_pi": 0.0, "sigma_delta": 0.02, "sigma_rstar": 0.05,
}  # fmt: skip
QUICK = {"lags": 1, "runs": 40, "grid_points": 4, "annealing_evaluations": 0}
SETTINGS = Settings(pandemic=None, break_level=0.05, hac=True, **QUICK)


def simulate(seed, T=160, p=TRUTH, rate_noise=0.3, persistence=0.7):
    """The table and the true r*, written out from equations (1)-(9) with one lag of inflation."""
    random = np.random.default_rng(seed)
    rN = 0.5 + p["sigma_rstar"] * random.normal(size=T).cumsum()
    delta = 0.7 + p["sigma_delta"] * random.normal(size=T).cumsum()
    yC, pi, r, rate_gap = np.zeros((4, T))
    stance = 0.0
    for t in range(T):
        yC[t] = p["phi_1"] * yC[t - 1] + p["phi_2"] * yC[t - 2] + p["sigma_yC_1"] * random.normal()
        yC[t] += p["kappa"] * (rate_gap[t - 1] + rate_gap[t - 2])
        expected = 0.3 + 0.5 * pi[t - 1] + 0.05 * yC[t - 1]
        pi[t] = expected + p["sigma_pi_1"] * random.normal()
        stance = persistence * stance + rate_noise * random.normal()
        rate_gap[t], r[t] = stance, rN[t] + expected + stance
    y = (delta + p["sigma_yN"] * random.normal(size=T)).cumsum() + yC
    UN = 8 + p["sigma_UN"] * random.normal(size=T).cumsum()
    table = {
        "real_gdp": np.exp(7 + y / 100),
        "gdp_deflator": np.exp(3 + pi.cumsum() / 100),
        "unemployment_rate": UN + p["alpha"] * yC + p["sigma_UC"] * random.normal(size=T),
        "short_rate": 4 * r,
    }
    return pd.DataFrame(table, pd.period_range("1970Q1", periods=T, freq="Q")), 4 * rN


def model_of(data):
    sample = make_sample(data, SETTINGS)
    return Model(sample, *np.zeros((2, len(sample.Y)), int))


def test_with_constant_coefficients_the_filter_is_the_linear_one():
    s = model_of(simulate(0)[0]).sample
    s = replace(s, phillips=replace(s.phillips, covariance=0 * s.phillips.covariance))
    model = Model(s, *np.zeros((2, len(s.Y)), int))
    run, (mu, beta, gamma_1, gamma_2) = model.run(TRUTH), s.phillips.b

    F, Q, Z = (matrix[:MU, :MU].copy() for matrix in model.matrices(TRUTH)[:3])
    Q[YC, YC], Z[2] = TRUTH["sigma_yC_1"] ** 2, 0
    Z[2, [YC1, YC2]] = gamma_1, gamma_2
    real = np.r_[s.real_before, s.r[2:] - run.expected]
    push = np.outer(np.eye(MU)[YC], TRUTH["kappa"] * (real[1:] + real[:-1]))
    R = np.diag([0, TRUTH["sigma_UC"] ** 2, TRUTH["sigma_pi_1"] ** 2])
    other = KalmanSmoother(3, MU, design=Z, transition=F, selection=np.eye(MU), state_cov=Q)
    known = mu + beta * s.pi_lags[:, 0]
    other.bind(s.Y - np.outer(known, [0, 0, 1]))
    other["obs_cov"], other["state_intercept"] = R, push[:, 1:]
    x0, P0 = model.start
    other.initialize_known(F @ x0[:MU] + push[:, 0], F @ P0[:MU, :MU] @ F.T + Q)
    linear = other.smooth()

    assert run.log_likelihood == pytest.approx(linear.llf, abs=1e-5)
    assert run.expected == pytest.approx(known + linear.forecasts[2], abs=1e-7)
    assert run.means[0, :, 0] == pytest.approx(linear.filtered_state[RN], abs=1e-6)
    assert run.means[1, :, 0] == pytest.approx(linear.smoothed_state[RN], abs=1e-6)
    assert run.variances[1, :, 0] == pytest.approx(linear.smoothed_state_cov[RN, RN], abs=1e-6)


def test_with_constant_coefficients_the_anchored_filter_is_the_linear_one_too():
    s = model_of(simulate(0)[0]).sample
    s = replace(s, phillips=replace(s.phillips, covariance=0 * s.phillips.covariance))
    changes = {"anchor": {"rho_m": 0.9, "sd_m": 2, "noise": 0.4}}
    anchor = Configs().model("benati-vitale-anchored", Economy(), changes).settings.anchor
    model = Model(s, *np.zeros((2, len(s.Y)), int), anchor)
    p = TRUTH | {"rho": 0.6, "d_y": 0.05, "d_pi": -0.3, "sigma_r_1": 0.3}
    run, (mu, beta, gamma_1, gamma_2) = model.run(p), s.phillips.b

    paper = replace(model, anchor=None)  # its states, and then m in the place of mu
    F, Q, Z = (matrix[: MU + 1, : MU + 1].copy() for matrix in paper.matrices(p)[:3])
    x0, P0 = np.r_[paper.start[0][:MU], 0], paper.start[1][: MU + 1, : MU + 1].copy()
    F[MU, MU], P0[MU, MU], Q[MU, MU] = 0.9, 0.5**2, 0.5**2 * (1 - 0.9**2)
    Q[YC, YC] = p["sigma_yC_1"] ** 2
    Z = np.vstack([Z, 0 * Z[0]])
    Z[2, [YC1, YC2]] = gamma_1, gamma_2
    Z[3, [RN, RN1, MU, YC1]] = 1, -0.6, 0.4, 0.05
    real = np.r_[s.real_before, s.r[2:] - run.expected]
    rate = real[2:] - 0.6 * real[1:-1] + 0.3 * np.diff(s.r - real)[1:]
    push = np.outer(np.eye(MU + 1)[YC], p["kappa"] * (real[1:] + real[:-1]))
    other = KalmanSmoother(4, MU + 1, design=Z, transition=F, selection=np.eye(MU + 1), state_cov=Q)
    other.bind(np.column_stack([s.Y - np.outer(mu + beta * s.pi_lags[:, 0], [0, 0, 1]), rate]))
    other["obs_cov"] = np.diag([0, p["sigma_UC"] ** 2, p["sigma_pi_1"] ** 2, 0.3**2 + 0.1**2])
    other["state_intercept"] = push[:, 1:]
    other.initialize_known(F @ x0 + push[:, 0], F @ P0 @ F.T + Q)
    linear = other.smooth()

    assert run.log_likelihood == pytest.approx(linear.llf, abs=1e-5)
    assert run.means[1, :, 0] == pytest.approx(linear.smoothed_state[RN], abs=1e-6)
    assert run.variances[1, :, 0] == pytest.approx(linear.smoothed_state_cov[RN, RN], abs=1e-6)

    judged = replace(
        model, sample=replace(s, judgement=Judged(judgement={"rstar": {"1990Q1": 6}}).judgement)
    )
    assert 4 * judged.run(p).means[1, s.quarters.get_loc("1990Q1"), 0] == pytest.approx(6)
    prior = gamma((0.24 / 0.07) ** 2, scale=0.07**2 / 0.24)
    ours = [fit.Problem(model, {}).log_prior(p | {"sigma_rstar": size / 4}) for size in (0.1, 0.3)]
    assert np.diff(ours) == pytest.approx(np.diff(prior.logpdf([0.1, 0.3])))


def test_where_nothing_holds_the_level_the_verdict_leads_to_the_anchored_model():
    data, truth = simulate(1, T=100, p=TRUTH | {"kappa": 0.0})
    given = QUICK | {"lambda_pi": 0, "sigma_delta": 0.0002}
    papers = rstar.estimate(
        data, model="benati-vitale", draws=0, settings=given | {"sigma_rstar": 0.0005}
    )
    assert papers.verdict != "sound" and "'benati-vitale-anchored'" in papers.findings[0].remedy

    anchored = rstar.estimate(data, model="benati-vitale-anchored", draws=20, settings=given)
    low, high = anchored.band("rstar", 90)
    assert ((low < truth[2:]) & (truth[2:] < high)).all()
    assert anchored.details["last_rstar_error"] < papers.details["last_rstar_error"] / 2
    assert anchored.verdict == "sound" and anchored.parameters["rho"] == pytest.approx(
        0.7, abs=0.15
    )


@pytest.mark.study
def test_the_band_covers_the_true_rate():
    inside = []
    for seed in range(30):
        data, truth = simulate(seed)
        model = model_of(data)
        drifts = {name: TRUTH[name] for name in ("lambda_pi", "sigma_delta", "sigma_rstar")}
        problem = fit.Problem(model, drifts)
        draws = integration.draw_parameters(problem, fit.maximise(0, 0, problem), {}, 30, 0)
        means, squares, variances = integration._sums(model, draws)[:, 1, :, 0] / len(draws)
        inside.append(np.mean((truth[2:] / 4 - means) ** 2 < variances + squares - means**2))
    assert 0.68 - 2 * np.std(inside) / 30**0.5 < np.mean(inside) < 0.9


def share_above(tests, truth):
    """Of the estimates. Tests with the same number of regressors share their simulations."""
    simulated, grid = {}, tests[0].grid(15)
    for test in tests:
        if (k := test.X.shape[1]) not in simulated:
            simulated[k] = test.simulator(grid, 400, np.random.default_rng(1))
    found = [invert(test.statistic(hac=False), simulated[test.X.shape[1]], grid) for test in tests]
    return np.mean([one["estimate"] > truth for one in found])


def test_the_rates_drift_is_median_unbiased():
    samples = [model_of(simulate(seed, rate_noise=0)[0]).sample for seed in range(150)]
    tests = [drift.natural_rate(s, TRUTH, 0.45, 0.25) for s in samples]
    assert share_above(tests, TRUTH["sigma_rstar"]) == pytest.approx(0.5, abs=0.12)


@pytest.mark.study
def test_growths_drift_is_median_unbiased():
    samples = [model_of(simulate(seed, rate_noise=0)[0]).sample for seed in range(150)]
    tests = [drift.trend_growth(s.growth, TRUTH, 0.45) for s in samples]
    assert share_above(tests, TRUTH["sigma_delta"]) == pytest.approx(0.5, abs=0.12)


def test_the_phillips_curves_drift_is_median_unbiased():
    curve, random = model_of(simulate(0)[0]).sample.phillips, np.random.default_rng(5)
    tests = []
    for _ in range(150):
        steps = random.multivariate_normal(
            np.zeros(4), (0.05 * curve.sigma) ** 2 * curve.Q, len(curve.gaps)
        )
        pi = [curve.pi[0]]
        for b, gaps in zip(curve.b + steps.cumsum(axis=0), curve.gaps, strict=True):
            pi.append(b @ [1, pi[-1], *gaps] + curve.sigma * random.normal())
        tests.append(drift.phillips_curve(replace(curve, pi=np.array(pi))))
    assert share_above(tests, 0.05) == pytest.approx(0.5, abs=0.12)


def test_hac_finds_the_variance_of_a_persistent_mean():
    random = np.random.default_rng(0)
    series = ar.simulate(np.zeros(1), np.array([0, 0.5]), random.normal(size=(50, 400)))
    found = [hac_covariance(y, np.ones((401, 1)))[1].item() for y in series]
    assert 401 * np.mean(found) == pytest.approx(1 / (1 - 0.5) ** 2, rel=0.15)


def test_the_break_test_has_its_size():
    random = np.random.default_rng(0)
    series = ar.simulate(np.zeros(1), np.array([0, 0.5]), random.normal(size=(400, 120)))
    p_values = np.array([variance_break(y, 1, 99, random).p_value for y in series])
    assert np.mean(p_values < 0.05) == pytest.approx(0.05, abs=0.03)
    assert np.mean(p_values < 0.5) == pytest.approx(0.5, abs=0.08)


def test_two_breaks_are_found_one_at_a_time():
    random = np.random.default_rng(0)
    y = random.normal(size=300) * np.repeat([1, 5, 1], 100)
    found = find_breaks(y, 0.01, 200, random)
    assert [one.position for one in found] == pytest.approx([100, 200], abs=6)


def test_deconvolution_recovers_a_logistic_distribution():
    cdf = 1 / (1 + np.exp(-20 * (np.linspace(0, 1, 30) - 0.4)))
    assert deconvolute(cdf).cumsum() == pytest.approx(cdf, abs=1e-3)


def test_trend_inflation_against_plain_draws():
    mean, covariance = [0.1, 0.9], np.array([[0.01, -0.006], [-0.006, 0.008]])
    mu, betas = np.random.default_rng(0).multivariate_normal(mean, covariance, 200_000).T
    variances = np.array([[0.01, 0.008, covariance.sum()]])
    ours = integration._trend_inflation(np.array([mean]), variances, 0)
    plain = np.percentile((mu / (1 - betas))[betas < 1], [16, 50, 84])
    assert np.percentile(ours, [16, 50, 84]) == pytest.approx(plain, abs=0.08)


@pytest.mark.parametrize(
    ("country", "growth", "inflation"), [("us", "1984Q2", "1985Q4"), ("ea", "1993Q2", "1976Q3")]
)
def test_the_papers_break_dates(country, growth, inflation):
    data = read_dated(shared(f"reference/macro/bv-{country}.csv")).loc[:"2006Q4"]
    data = data.loc[data.dropna().index[0] - 3 :]  # the sample, and the lags before it
    for column, date in (("real_gdp", growth), ("gdp_deflator", inflation)):
        y = np.log(data[column]).diff().dropna()
        found = find_breaks(y.to_numpy(), 0.05, 500, np.random.default_rng(0))
        assert min(abs((y.index[one.position] - pd.Period(date)).n) for one in found) <= 2


def test_the_command_resumes_and_ignores_the_number_of_jobs(run, tmp_path, monkeypatch):
    simulate(3, T=100)[0].to_csv("data.csv", index_label="date")
    options = ["xx", "--model", "benati-vitale", "--input", tmp_path / "data.csv"]
    options += [f"--set={key}={value}" for key, value in (QUICK | {"runs": 300}).items()]
    results = []
    monkeypatch.setattr(parallel, "WORTH_A_POOL", 0)
    for jobs in (1, 2):
        (tmp_path / str(jobs)).mkdir()
        run("-C", jobs, "estimate", *options, "--draws", 300, "--jobs", jobs)
        files = snapshot(tmp_path / str(jobs) / "output/xx/benati-vitale")
        results.append({str(name): text for name, text in files.items() if ".csv" in str(name)})
    assert results[0] == results[1] and len(results[0]) == 8

    monkeypatch.setattr(fit, "maximise", None)  # a finished step is not run again
    run("-C", 1, "estimate", *options, "--draws", 20)
    assert "not a linear" in run("-C", 1, "explain", *options, status=2).output


@pytest.mark.study
def test_the_pandemic_quarters_do_not_move_the_parameters():
    data = simulate(4, T=204)[0]  # to 2020Q4
    hit = data.copy()
    hit.loc["2020Q2", ["real_gdp", "unemployment_rate"]] *= [0.9, 2]
    calm, shocked = (
        rstar.estimate(one, model="benati-vitale", draws=0, jobs=1, settings=QUICK)
        for one in (data, hit)
    )
    assert shocked.parameters == pytest.approx(calm.parameters)
    assert any("skips 2020Q1-2020Q4" in warning for warning in shocked.warnings)
