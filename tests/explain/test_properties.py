"""The steady filter and what follows from it, against closed forms and long simulations."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, signal
from statsmodels.tsa.api import VAR

import rstar
from rstar.explain import population, univariate
from rstar.explain.contributions import FREQUENCIES
from rstar.explain.process import Var
from rstar.explain.steady import FIRST, SteadyFilter
from rstar.explain.subsets import from_subset
from rstar.explain.view import View
from rstar.models.base.linear import Column
from rstar.models.base.state_filter import StateFilter
from rstar.statespace.kalman import StateSpace
from tests.support import read_dated, read_json

TWO_SIGNALS = Path(__file__).parents[2] / "docs/examples/two-signals.yaml"

# An AR(2) cycle. The first series measures it, and the second minus its lag.
F = np.array([[1.2, -0.5], [1, 0]])
Q = np.diag([0.5, 0])
Z = np.array([[1, 0], [0, -0.6]])
R = np.diag([0.8, 0.3])


def cycle_view(side="two_sided"):
    model = StateSpace(Z, np.diag(R)[None], F, Q, np.zeros(2), np.eye(2))
    columns = dict.fromkeys("ab", Column("other"))
    linear = StateFilter(columns, model, np.zeros((2, 0)), ["gap"], np.eye(1, 2))
    rows = pd.period_range("2000Q1", periods=20, freq="Q")
    return View(linear, np.ones((20, 2)), rows, "gap", side, pd.Series(0.0, rows), rows[0])


def simulated_cycle(T):
    noise = np.random.default_rng(0).normal(size=(3, T))
    x = signal.lfilter([0.5**0.5], [1, -1.2, 0.5], noise[0])
    return x, np.column_stack([x, np.roll(x, 1)]) @ Z.T + noise[1:].T @ R**0.5


def view_of(model, of=None, side="two_sided", data=None, **options):
    data = rstar.sample() if data is None else data
    options = {"end": "2019Q4", "draws": 0, **options}
    return View.of(rstar.estimate(data, model=str(model), **options), of, side)


def test_steady_weights_are_andrles_16_to_18():
    P = linalg.solve_discrete_are(F.T, Z.T, Q, R)
    precision = np.linalg.inv(Z @ P @ Z.T + R)
    K = F @ P @ Z.T @ precision
    L = F - K @ Z
    N = linalg.solve_discrete_lyapunov(L.T, Z.T @ precision @ Z)
    power = np.linalg.matrix_power
    past = [(np.eye(2) - P @ N) @ power(L, -j - 1) @ K for j in range(-12, 0)]
    future = [P @ power(L.T, j) @ (Z.T @ precision - L.T @ N @ K) for j in range(13)]
    ours = SteadyFilter.of(cycle_view()).weights
    assert_allclose(ours.loc[-12:12], np.array([*past, *future])[:, 0], atol=1e-10)

    one_sided = SteadyFilter.of(cycle_view("one_sided")).weights
    assert_allclose(one_sided.loc[0], (P @ Z.T @ precision)[0], atol=1e-10)
    assert not one_sided.loc[1:].any().any()


@pytest.mark.parametrize("rho", [0.5, 1])
def test_the_gain_of_two_signals_is_his_74_and_growth_divides_it_by_the_differences(rho):
    spectra = population.Spectra.of(
        SteadyFilter.of(view_of(TWO_SIGNALS, settings={"values.rho": rho}))
    )
    table, inverse = population.transfer(spectra, ["y2"])
    q = 1 / 0.9**2
    squared = abs(1 - rho * np.exp(1j * FREQUENCIES)) ** 2
    assert_allclose(table["gain_y1"], q / (2 * q + squared), atol=1e-9)
    assert_allclose(table["gain_y2"] * 2 * np.sin(FREQUENCIES / 2), table["gain_y1"], atol=1e-9)
    assert_allclose(table["phase_y1"], 0, atol=1e-9)
    assert_allclose(table["phase_y2"], (FREQUENCIES - np.pi) / 2, atol=1e-9)
    assert_allclose(population.spectrum(spectra)["model"], 1 / (2 * np.pi * squared))
    assert inverse == []


def test_phase_coherence_spectrum_and_revisions_equal_those_of_a_long_simulation():
    view = cycle_view()
    steady = SteadyFilter.of(view)
    spectra = population.Spectra.of(steady)
    table, inverse = population.transfer(spectra, [])
    truth, Y = simulated_cycle(100_000)
    estimate = view(Y)

    def cross(a, b):  # at every 12th of our frequencies, two-sided and in radians
        return signal.csd(a, b, fs=2 * np.pi, nperseg=64, detrend=False)[1][1:-1] / 2

    ours = table.join(population.spectrum(spectra).drop(columns="period")).iloc[11:-1:12]
    assert_allclose(ours["model"], cross(truth, truth).real, rtol=0.08)
    assert_allclose(ours["estimate"], cross(estimate, estimate).real, rtol=0.08)
    S = np.array([[cross(a, b) for a in Y.T] for b in Y.T]).transpose(2, 0, 1)
    with_series = np.array([cross(y, estimate) for y in Y.T]).T
    H = np.einsum("wi,wij->wj", with_series, np.linalg.inv(S))
    assert inverse == ["b"]
    assert_allclose(ours["phase_a"], np.angle(H[:, 0]), atol=0.02)
    assert_allclose(ours["phase_b"], np.angle(-H[:, 1]), atol=0.02)
    coherence = abs(with_series[:, 1]) ** 2 / (cross(estimate, estimate) * S[:, 1, 1]).real
    assert_allclose(ours["coherence_b"], coherence, atol=0.04)

    variances = population.revision_variance(steady)[0]["variance"]
    assert variances[0] == pytest.approx(np.var(estimate - cycle_view("one_sided")(Y)), rel=0.03)
    samples = Y.reshape(-1, 25, 2)
    later = view(samples)[:, -2] - estimate.reshape(-1, 25)[:, -2]
    assert variances[1] == pytest.approx(later.var(), rel=0.08)


def test_hlws_revisions_equal_those_of_a_simulation_of_its_equations():
    result = rstar.estimate(rstar.sample(), model="hlw2023", end="2019Q4", draws=0)
    p, T = result.parameters, 30_000
    e = np.random.default_rng(0).normal(size=(5, T))
    g = (result.details["sigma_g"] / 4 * e[0]).cumsum()
    rstar_path = 4 * p["c"] * g + (result.details["sigma_z"] * e[1]).cumsum()
    gap = signal.lfilter([p["sigma_ygap"]], [1, -p["a_y1"], -p["a_y2"]], e[2])  # as r is r*
    y = (np.roll(g, 1) + p["sigma_ystar"] * e[3]).cumsum() + gap
    lags = [1, -p["b_pi"], *[(p["b_pi"] - 1) / 3] * 3]
    pi = signal.lfilter([1], lags, p["b_y"] * np.roll(gap, 1) + p["sigma_pi"] * e[4])
    X = np.column_stack([y, pi, 0 * y, rstar_path, 0 * y])
    for quantity in ("gap", "rstar"):
        one, two = (View.of(result, quantity, side) for side in ("one_sided", "two_sided"))
        table, process = population.revision_variance(SteadyFilter.of(two))
        revisions = (two(X, FIRST) - one(X, FIRST))[1000:-1000]
        assert table["sd"][0] == pytest.approx(revisions.std(), rel=0.1)
        assert process == population.OWN_MODEL


def test_the_error_variances_of_hlw_bayes_are_most_of_its_bands():
    quick = {"sampler": {"noise": 0.1, "effective_draws": 50}}
    result = rstar.estimate(
        rstar.sample(), model="hlw-bayes", start="1995Q1", end="2019Q4", settings=quick
    )
    for quantity in ("rstar", "g", "gap"):
        view = View.of(result, quantity, "two_sided")
        share = (
            view.linear.error_variances(view.X, view.rows[0], quantity)
            / result.series[f"se_{quantity}"] ** 2
        )
        assert 0.75 < share.mean() < 1.05  # the rest is the parameters'


def test_a_filter_without_a_model_is_revised_as_in_a_simulation_of_the_var():
    view = view_of("hp")
    growth = view.data["real_gdp"].diff().dropna()
    fit = np.linalg.lstsq(
        np.column_stack([growth.shift(j)[4:] for j in range(1, 5)] + [np.ones(len(growth) - 4)]),
        growth[4:],
    )
    sd = np.sqrt(fit[1][0] / (len(growth) - 9))
    shocks = np.random.default_rng(0).normal(size=(3000, 240))
    y = signal.lfilter([sd], [1, *-fit[0][:4]], shocks).cumsum(axis=1)[..., None]
    table, process = population.revision_variance(SteadyFilter.of(view))
    for h in (0, 1, 8):
        revisions = view(y)[:, 120] - view(y[:, : 121 + h])[:, 120]
        assert table["sd"][h] == pytest.approx(revisions.std(), rel=0.04)
    assert process == "a VAR(4) of the data"
    assert not population.revision_variance(SteadyFilter.of(view_of("svar")))[0].any().any()


def test_the_var_is_statsmodels_and_its_spectrum_is_that_of_its_responses():
    view = view_of("svar")
    ours = Var.of(view)
    theirs = VAR(view.data.assign(real_gdp=view.data["real_gdp"].diff()).to_numpy()[1:]).fit(4)
    assert_allclose(ours.companion[:2], np.hstack(theirs.coefs), atol=2e-3)
    assert_allclose(ours.Sigma, theirs.sigma_u, rtol=2e-3)
    steps = np.diff(ours.responses(768), axis=1, prepend=0)
    A = (np.fft.rfft(steps, axis=1)[:, 1:] / (1 - np.exp(-1j * FREQUENCIES))[:, None]).transpose(
        1, 2, 0
    )
    assert_allclose(
        ours.spectral_density(FREQUENCIES), A @ A.conj().swapaxes(1, 2) / (2 * np.pi), rtol=1e-6
    )


def test_a_spectrum_is_conditional_on_an_observable_that_is_a_constant():
    view = view_of(TWO_SIGNALS, settings={"observables.y2.value": 0})
    table = population.spectrum(population.Spectra.of(SteadyFilter.of(view)))
    precision = abs(1 - 0.5 * np.exp(1j * FREQUENCIES)) ** 2 + 1 / 0.9**2
    assert_allclose(table["model"], 1 / (2 * np.pi * precision))
    assert_allclose(table["model"] - table["estimate"], 1 / (2 * np.pi * (precision + 1 / 0.9**2)))


def test_a_filter_that_learns_a_constant_has_no_steady_state(tmp_path):
    assert not SteadyFilter.of(view_of("exponential", side="one_sided")).has_settled

    model = "variables: [x]\nequations: [x = x(-1)]\nreport: {level: x}\n"
    (tmp_path / "mean.yaml").write_text(model + "observables: {UNRATE: {equals: x, error: 2}}")
    view = view_of(tmp_path / "mean.yaml")
    table, process = population.revision_variance(SteadyFilter.of(view))
    T = len(view.quarters)
    assert_allclose(table["variance"], 4 / T - 4 / (T + 2048))
    assert process.endswith(f"after {T} quarters of data")


def test_the_sign_is_that_of_the_series_as_it_enters():
    spectra = population.Spectra.of(SteadyFilter.of(view_of("omlf")))
    table, inverse = population.transfer(spectra, ["gdp_deflator"])
    assert "gdp_deflator" in inverse  # r* takes off next quarter's trend inflation
    assert_allclose(table["phase_gdp_deflator"][:100], FREQUENCIES[:100], atol=1e-6)


def test_a_subset_is_the_model_without_the_other_observables():
    data = rstar.sample()
    whole = rstar.estimate(data, model="mvf", end="2010Q2", draws=0)
    alone = rstar.estimate(
        data,
        model="mvf",
        end="2010Q2",
        draws=0,
        settings={"observables.pi4": "off", "observables.Y": "off"},
    )
    for side in ("one_sided", "two_sided"):
        path, process = from_subset(View.of(whole, "gap", side), whole.data, ["U"])
        assert_allclose(path, alone.series[f"gap_{side}"], atol=1e-7)
    assert process is None
    assert from_subset(View.of(whole, "ystar", side), whole.data, ["U"])[0].isna().all()


def test_a_filter_that_needs_every_series_is_given_their_expected_values(monkeypatch):
    result = rstar.estimate(rstar.sample(), model="svar", start="1990Q1", end="2009Q4")
    view = View.of(result, "gap", "two_sided")
    var, T = Var.of(view), len(view.X)
    psi = np.pad(var.responses(T + 600), ((0, 0), (0, 1), (0, 0)))  # the last is for a later shock
    ages = np.maximum(np.arange(600, T + 600)[:, None] - np.arange(T + 600), -1)
    y, u = (np.hstack(psi[..., j][:, ages]) for j in range(2))  # each as a sum of all the shocks
    seen = view.X[1:, 1] - var.mean[1]
    expected = (y - y[0]) @ u[1:].T @ np.linalg.solve(u[1:] @ u[1:].T, seen)
    X = np.column_stack([expected + var.mean[0] * np.arange(T), view.X[:, 1]])
    path, _ = from_subset(view, result.data, ["unemployment_rate"])
    assert_allclose(path, view(X), atol=1e-6)

    monkeypatch.setattr(Var, "of", lambda view: var)
    one_sided = replace(view, side="one_sided")
    changed = replace(one_sided, X=view.X.copy())
    changed.X[-1, 1] += 1
    now, then = (
        from_subset(each, result.data, ["unemployment_rate"])[0] for each in (one_sided, changed)
    )
    assert now.iloc[-1] == pytest.approx(path.iloc[-1])
    assert (now != then).tolist() == [False] * 79 + [True]


@pytest.mark.parametrize(
    ("model", "of", "settings", "form", "setting"),
    [
        ("hp", "gap", {"smoothing": 700}, "HP cycle", 700),
        ("hp", "ystar", {"smoothing": 50_000}, "HP trend", 50_000),
        ("bandpass", "gap", {"shortest": 2, "longest": 45}, "band-pass cycle", 45),
    ],
)
def test_the_best_approximation_of_a_univariate_filter_is_itself(
    model, of, settings, form, setting
):
    (fit,) = univariate.approximations(view_of(model, of, settings=settings))
    assert (fit.form, fit.setting, fit.slope) == (
        form,
        pytest.approx(setting, rel=0.01),
        pytest.approx(1, abs=1e-3),
    )
    assert fit.rms < 1e-3


@pytest.mark.parametrize("method", ["hp", "bandpass"])
def test_a_cycles_shift_sign_and_scale_are_recovered(method):
    data = rstar.sample()
    y = 100 * np.log(data["GDPC1"])
    data["UNRATE"] = 10 - 0.4 * (
        y - np.polyval(np.polyfit(range(len(y)), y, 2), range(len(y)))
    ).shift(2)
    output, _, unemployment, _ = univariate.cycles(view_of("omlf", data=data.dropna()), method)
    assert (output.series, unemployment.lag) == ("real_gdp", 2)
    assert unemployment.scale == pytest.approx(-2.5, rel=0.03) and unemployment.correlation < -0.98


@pytest.mark.real_charts
def test_the_command_writes_each_analysis_and_they_go_with_their_estimate(run, tmp_path):
    folder = tmp_path / "output/demo/hp"
    options = "--beside hp-modified --growth --spectrum --revision-variance --univariate --only GDP"
    printed = run("explain", "demo", "--model", "hp", *options.split(), "--detrended", "hp").stdout
    assert "GDP in hp-modified" in printed and "change in GDP" in printed
    assert len(list(folder.glob("*.png"))) == 8
    weights = pd.read_csv(folder / "steady-weights.gap.csv", index_col="lead")
    assert list(weights) == ["real_gdp", "hp-modified:real_gdp"]
    assert weights.loc[0, "real_gdp"] == pytest.approx(0.9439, abs=1e-4)
    assert read_json(folder / "univariate.gap.json")["fits"][0]["setting"] == pytest.approx(
        1600, rel=0.01
    )
    assert list(read_dated(folder / "subsets.gap.csv")) == ["all series", "real_gdp"]

    run("estimate", "demo", "--model", "hp", "--end", "2000Q1")
    assert len(list(folder.iterdir())) == 4


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--model svar --only unemplyment_rate", "Did you mean 'unemployment_rate'"),
        ("--model mvf --of ystar --only U", "nothing there fixes the level"),
        ("--model hp --beside hp", "another model"),
        ("--model hp --beside benati-vitale", "not a linear filter"),
        ("--model hp --start 2018Q1 --spectrum", "complete quarters outside 2020-21"),
    ],
)
def test_refusals(options, words, run, tmp_path):
    assert words in run("explain", "demo", *options.split(), status=2).stderr
    assert not (tmp_path / "output/demo").exists()
