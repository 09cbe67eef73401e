"""Models of a user's own."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.stats
import statsmodels.api as sm
import yaml
from distributed import LocalCluster
from numpy.testing import assert_allclose

import rstar
from rstar.inference import mcmc
from rstar.inference.priors import Prior, Priors
from rstar.models.equations import rules
from rstar.parallel import Executor
from rstar.statespace import solve
from rstar.statespace.solve_many import solve_many, stationary_starts
from tests import replay
from tests.support import read_dated, read_json, shared, snapshot

QUARTERS = pd.period_range("1990Q1", periods=60, freq="Q")
DATA = pd.DataFrame({"obs": 1 + np.random.default_rng(0).normal(size=60)}, QUARTERS)


@pytest.fixture
def estimate(tmp_path):
    def run(equation, data=DATA, **more):
        model = {
            "variables": ["x"],
            "shocks": {"e": 1},
            "equations": [equation],
            "observables": {"obs": "x"},
            "report": {"gap": "x"},
        }
        (tmp_path / "mine.yaml").write_text(yaml.safe_dump(model | more, sort_keys=False))
        return rstar.estimate(data, model=str(tmp_path / "mine.yaml"), jobs=1)

    return run


def test_an_arma_model_equals_statsmodels(estimate):
    ours = estimate("x = 0.3 + 0.5*x(-1) - 0.2*x(-3) + e + 0.4*e(-2)")
    other = sm.tsa.SARIMAX(DATA["obs"].to_numpy(), order=([1, 3], 0, [2]), trend="c", tolerance=0)
    assert ours.log_likelihood == pytest.approx(other.loglike([0.3, 0.5, -0.2, 0.4, 1]), abs=1e-8)
    parts = ours.tables["shocks.gap"]
    assert_allclose(parts["total"], DATA["obs"], atol=1e-9)
    assert_allclose(parts["constants"][-10:], 0.3 / 0.7, atol=1e-6)  # the shocks explain the rest


def test_a_forward_looking_model_has_its_closed_form(estimate):
    equations = ["x = 0.9*x(+2) + u + 1", "u = 0.5*u(-1) + e"]
    ours = estimate("", variables=["x", "u"], equations=equations)
    assert_allclose(
        ours.tables["responses"]["x"], 0.5 ** np.arange(40) / (1 - 0.9 * 0.25), atol=1e-12
    )
    assert_allclose(ours.tables["states"]["u"], (DATA["obs"] - 10) * (1 - 0.9 * 0.25))


def test_the_lag_of_an_expectation_is_last_quarters_expectation(estimate):
    ours = estimate(
        "x = 0.8*x(-1) + e",
        definitions={"ahead": "x(+1)", "further": "2*ahead(+1)"},
        report={"gap": "diff(ahead)", "surprise": "x - ahead(-1)", "old": "further(-2)"},
    ).series
    x = DATA["obs"]
    assert_allclose(ours["gap_two_sided"][2:], 0.8 * x.diff()[2:], atol=1e-9)
    assert_allclose(ours["surprise_two_sided"][2:], (x - 0.8 * x.shift())[2:], atol=1e-9)
    assert_allclose(ours["old_two_sided"][2:], 2 * 0.8**2 * x.shift(2)[2:], atol=1e-9)


def test_unit_roots_are_found_and_give_the_hp_filter(estimate):
    data = DATA.cumsum()
    ours = estimate("diff(diff(x)) = e", data, observables={"obs": {"equals": "x", "error": 40}})
    assert_allclose(ours.series["gap_two_sided"], sm.tsa.filters.hpfilter(data["obs"], 1600)[1])


def test_the_solver_for_batches_agrees_with_qz():
    random, count = np.random.default_rng(0), 61
    leading, lagged = np.array([0, 1, 3]), np.array([0, 2])
    A = random.normal(0, 0.5, (count, 4, 4)) * [1, 1, 0, 1]
    B = np.eye(4) + random.normal(0, 0.2, (count, 4, 4))
    C, DK = random.normal(0, 0.5, (2, count, 4, 2))
    order = random.permuted(np.tile(np.arange(4), (count, 1)), axis=1)[..., None]  # forces pivots
    units = 10.0 ** random.integers(-6, 1, (count, 1, 1))
    A, B, C, DK = (units * np.take_along_axis(block, order, axis=1) for block in (A, B, C, DK))
    quick = solve_many(np.concatenate([B, A[..., leading], C, DK], axis=2), leading, lagged)
    assert 10 < quick.is_solved.sum() < count - 10
    for i in range(count):
        try:
            slow = solve.solve(A[i], B[i], C[i], DK[i], lagged)
        except solve.NoSolution:
            assert not quick.is_solved[i]
            continue
        assert_allclose(A[i] @ slow.G @ slow.G[lagged] + B[i] @ slow.G + C[i], 0, atol=1e-9)
        for name in "GHc":
            assert_allclose(getattr(quick, name)[i], getattr(slow, name), atol=1e-8)


def test_stationary_starts_solve_the_lyapunov_equation():
    random = np.random.default_rng(0)
    F, roots = random.normal(0, 0.5, (2, 21, 3, 3))
    Q, c = roots @ roots.swapaxes(1, 2), random.normal(size=(21, 3))
    x0, P0, is_stationary = stationary_starts(F, Q, c)
    assert list(is_stationary) == list(abs(np.linalg.eigvals(F)).max(axis=1) < 1)
    assert 3 < is_stationary.sum() < 20
    for i in np.flatnonzero(is_stationary):
        assert_allclose(P0[i], F[i] @ P0[i] @ F[i].T + Q[i])
        assert_allclose(x0[i], c[i] + F[i] @ x0[i])


def test_chains_are_the_same_whether_or_not_they_look_ahead():
    sizes = []

    def density(points):
        sizes.append(len(points))
        return -(points**2).sum(axis=1) / 2 - (points[:, 0] > 1) * 3

    starts = [(np.full(2, 0.1 * i), np.eye(2)) for i in range(5)]
    singly = mcmc.sample(density, starts, 1700, 0, Executor())
    calls = len(sizes)
    together = mcmc.sample(density, starts, 1700, 0, Executor(), likes_batches=True)
    assert np.array_equal(singly.draws, together.draws)
    assert_allclose(together.log_density.ravel(), density(together.draws.reshape(-1, 2)))
    assert len(sizes) - calls < calls / 3


@pytest.mark.parametrize(
    ("equation", "more", "error", "words"),
    [
        ("x = 2*x(+1) + e", {}, rstar.EstimationError, "more than one stable solution"),
        ("x = 2*x(-1) + e", {}, rstar.EstimationError, "no stable solution"),
        ("x = 2*x(-1) + 0.1*x(+1) + e", {}, rstar.EstimationError, "no stable solution"),
        ("x = x + e", {}, rstar.EstimationError, "do not determine"),
        ("x = e/0", {}, rstar.EstimationError, "divided by zero"),
        ("x = 0*e", {}, rstar.EstimationError, "impossible under this model"),
        ("x = e(+1)", {}, rstar.InputError, "has a lead"),
        ("x = e", {"variables": ["x", "y"]}, rstar.InputError, "1 equations for 2 variables"),
        ("x = e", {"estimation": "mode"}, rstar.InputError, "nothing to estimate"),
        (
            "x = e",
            {"parameters": {"a": {"prior": "beta", "mean": 2, "sd": 1}}},
            rstar.InputError,
            "no beta",
        ),
        ("x = e", {"observables": {"other": "x"}}, rstar.InputError, "other"),
    ],
)
def test_a_bad_model_is_explained(equation, more, error, words, estimate):
    with pytest.raises(error, match=words):
        estimate(equation, **more)


@pytest.mark.parametrize("family", ["normal", "gamma", "beta", "inv_gamma"])
def test_priors_have_their_mean_and_sd(family):
    priors, u = Priors([Prior(family, 0.4, 0.1)]), np.linspace(-12, 12, 20001)[:, None]
    x, slope = priors.bounded(u)
    mass = np.exp(priors.log_densities(x)) * slope * (u[1] - u[0])
    assert_allclose([(mass * x**k).sum() for k in range(3)], [1, 0.4, 0.17], atol=1e-6)
    assert_allclose(priors.unbounded(x[9000:11000]), u[9000:11000], atol=1e-9)


@pytest.mark.study
def test_sampling_finds_both_modes_and_the_marginal_likelihood(estimate):
    """The mean enters as a square, so there are two modes. Quadrature gives the truth."""
    ours = estimate(
        "x = e",
        observables={"obs": "m^2 + x"},
        parameters={"m": {"prior": "normal", "mean": 0.2, "sd": 1}},
        estimation="mcmc",
        iterations=2000,
        starts=12,
    )
    m = np.linspace(-3, 3, 6001)
    kernel = scipy.stats.norm.logpdf(DATA.to_numpy(), m**2).sum(axis=0) + scipy.stats.norm.logpdf(
        m, 0.2
    )
    mass = np.exp(kernel) * 0.001
    checks, found = ours.details["marginal_likelihood_checks"], ours.tables["posterior"].iloc[0]
    assert checks["importance_sampling"] == pytest.approx(np.log(mass.sum()), abs=0.05)
    assert found["mean"] == pytest.approx(mass @ m / mass.sum(), abs=0.1)
    assert found["r_hat"] < 1.05


@pytest.mark.study
def test_the_harmonic_mean_and_the_bands_on_a_normal_posterior(estimate):
    prior = {"m": {"prior": "normal", "mean": 0, "sd": 2}}
    ours = estimate(
        "x = e", observables={"obs": "m + x"}, parameters=prior, estimation="mcmc", iterations=2000
    )
    exact = scipy.stats.multivariate_normal.logpdf(DATA["obs"], cov=4 + np.eye(60))
    error = ours.details["marginal_likelihood_checks"]["error"]
    assert error < 0.05 and abs(ours.details["log_marginal_likelihood"] - exact) < 4 * error
    low, high = ours.band("gap", 90)
    assert_allclose(high - low, 2 * 1.645 / np.sqrt(60.25), rtol=0.1)
    assert rstar.contributions(ours).table["median_less_mean"].abs().max() < 0.05


def test_the_manuals_example(run, tmp_path):
    page = (Path(__file__).parents[2] / "docs/writing-a-model.md").read_text()
    (tmp_path / "small.yaml").write_text(
        re.search(r'```yaml title="small.yaml"\n(.*?)```', page, re.DOTALL)[1]
    )
    kernels = []
    for command in re.findall(
        r"^rstar (.*?) *(?:#.*)?$", page.split("```sh")[1].split("```")[0], re.MULTILINE
    ):
        run(*command.split(), "--jobs", 1, "--draws", 20)
        record = read_json(tmp_path / "output/demo/small/run.json")
        kernels.append(record["log_likelihood"] + record["log_prior"])
    assert kernels[0] < kernels[1] and len(kernels) == 3
    parts = read_dated(tmp_path / "output/demo/small/contributions.gap.csv")
    assert_allclose(
        parts["total"], read_dated(tmp_path / "output/demo/small/estimates.csv")["gap_two_sided"]
    )
    run("report", "demo", "--model", "small.yaml")


SHORT = ["--set", "iterations=400", "--set", "starts=1", "--set", "chains=2"]


def test_standard_errors_at_the_mode_are_those_of_a_regression_with_a_prior(estimate):
    priors = {name: {"prior": "normal", "mean": 0, "sd": 0.5} for name in ("mu", "nu")}
    data = DATA.assign(other=DATA["obs"].to_numpy()[::-1])
    observables = {"obs": "mu + x", "other": {"equals": "mu + nu", "error": 2}}
    model = {"parameters": priors, "observables": observables, "estimation": "mode", "starts": 1}
    result = estimate("x = e", data, **model)
    precision = 60 * (np.diag([1, 0]) + np.ones((2, 2)) / 2**2) + np.eye(2) / 0.5**2
    expected = np.sqrt(np.diag(np.linalg.inv(precision)))
    assert list(result.standard_errors.values()) == pytest.approx(expected, rel=1e-4)
    assert f"{expected[1]:.4f}" in result.summary()

    held = estimate("x = e", data, **model, bounds={"mu": [None, 0.2]})
    assert held.standard_errors == pytest.approx({"nu": precision[1, 1] ** -0.5}, rel=1e-4)


def test_a_fixed_run_says_whose_mode_it_takes():
    def fixed(rule):
        settings = {"estimation": "fixed", "rule": rule}
        return rstar.estimate(rstar.sample(), "us", "cfnt", draws=0, settings=settings)

    own, borrowed = fixed("T"), fixed("T_hp")
    assert "Curdia et al.'s posterior mode" in own.summary() and "the rule T." in borrowed.summary()
    assert "borrowed-mode" not in [finding.code for finding in own.findings]
    (finding,) = (each for each in borrowed.findings if each.code == "borrowed-mode")
    assert "those of T," in finding.sentence and "'estimation': 'mode'" in finding.remedy


def two_rules():
    data = shared("reference/cfnt/data.csv")
    return ["rules", "us", "--input", data, *SHORT, "--rule", "W", "--rule", "T"]


def test_rules_resume(run, monkeypatch):
    command = two_rules()
    real, calls = rules._estimate, []

    def interrupted(*arguments):
        calls.append(arguments[-1].settings.rule)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return real(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(rules, "_estimate", interrupted)
        run("-C", "here", *command, "--jobs", 1, status=1)
        result = run("-C", "here", *command, "--jobs", 1)
    assert calls == ["W", "T", "T"] and "too high" in result.stdout and "Rough" in result.stderr
    assert re.search(r"T +\S+ +-371.45 +\S+ +-21.50 ", result.stdout)  # after our log ML and KR


def test_the_published_figures_are_for_the_published_sample_only(run, monkeypatch, tmp_path):
    def estimate(job):
        return {"figures": np.ones(5), "path": np.zeros(len(job.data))}

    monkeypatch.setattr(rules, "_estimate", estimate)
    run("rules", "demo", "--jobs", 1)
    table = pd.read_csv(tmp_path / "output/demo/cfnt/rules.csv", index_col="rule")
    table_d1 = {"T_growth4q": -26.0, "T_hphigh_tvit": -12.5, "WT_fwd": 10.0, "T_hp_pi4q_tvit": -9.3}
    assert table["published_KR"][[*table_d1]].to_dict() == pytest.approx(table_d1)

    other = run("rules", "demo", "--jobs", 1, "--end", "2007Q4")
    assert "published" not in other.stdout and "are left out" in other.stderr
    assert pd.read_csv(tmp_path / "output/demo/cfnt/rules.csv")["published_KR"].isna().all()


@pytest.mark.study
def test_a_cluster_ranks_the_rules_as_one_process_does(run, tmp_path):
    command = two_rules()
    run("-C", "here", *command, "--jobs", 1)
    with LocalCluster(
        n_workers=1, threads_per_worker=1, dashboard_address=None, host="127.0.0.1"
    ) as cluster:
        run("-C", "there", *command, "--scheduler", cluster.scheduler_address)
    here, there = (snapshot(tmp_path / f"{place}/output/us/cfnt") for place in ("here", "there"))
    assert (
        here["rules.csv"] == there["rules.csv"]
        and here["rules.paths.csv"] == there["rules.paths.csv"]
    )


def test_from_fetched_us_data(providers, run, tmp_path):
    vintage = read_dated(shared("reference/macro/vintages/fred-qd-2026-02.csv"))
    providers.replay("us")
    providers.replies |= {code: replay.fred(code, vintage[code]) for code in ("CPILFESL", "CUMFNS")}
    run("fetch", "us", "--allow-stale")
    assert (
        "1987Q3-2009Q3"
        in run("estimate", "us", "--model", "cfnt", "--set", "estimation=fixed").stdout
    )
    assert "'pi4_lte' is missing in 236 of 236" in run("estimate", "us", "--model", "mvf").stderr
    for model, name in {"cfnt": "cfnt/data.csv", "mvf": "mvf/data_us_latest.csv"}.items():
        ours = read_dated(tmp_path / f"output/us/{model}/input.csv").dropna(axis=1, how="all")
        assert (
            ours - read_dated(shared(f"reference/{name}"))[ours.columns]
        ).abs().mean().max() < 0.6
