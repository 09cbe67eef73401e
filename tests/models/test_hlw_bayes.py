"""`hlw-bayes` on simulated economies: its algebra, its sampler, its settings and its analyses."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats
from scipy.special import softmax

import rstar
from rstar.models.hlw_bayes.posterior import Posterior
from rstar.models.hlw_bayes.settings import Settings
from tests.economies import TaylorEconomy, from_the_prior
from tests.support import read_dated, read_json

POINT = {
    "a_sum": 0.9, "a_y2": -0.4, "a_r": -0.08, "b_pi": 0.6, "b_y": 0.1, "rho": 0.8, "d_y": 0.15,
    "d_pi": -0.4, "sigma_ygap": 0.4, "sigma_ystar": 0.5, "sigma_pi": 0.8, "sigma_r": 0.6,
    "sigma_g": 0.1, "sigma_z": 0.2,
}  # fmt: skip


@pytest.fixture
def data():
    """Eighty quarters through the pandemic."""
    return TaylorEconomy(turbulent=True)(0).drop(columns="true_rstar")[-84:].copy()


def estimate(data, jobs=1, draws=None, seed=0, **settings):
    return rstar.estimate(
        data, None, "hlw-bayes", jobs=jobs, draws=draws, seed=seed, settings=settings
    )


def at_a_point(data, **settings):
    return estimate(data, fix=POINT, **settings)


def but(*free):
    return {name: value for name, value in POINT.items() if name not in free}


@pytest.fixture(scope="module")
def sampled():
    return estimate(TaylorEconomy(turbulent=True)(0)[-84:])


def without_a_filter(result, p):
    """The log likelihood and the mean of r*, from each series written out as a sum of shocks."""
    y, pi, e, i = result.data.to_numpy().T
    r = pd.Series(i - e)
    known_r, r = r.ffill().to_numpy(), r.to_numpy()
    details, T = result.details, len(result.series)
    w_pi, w_r = result.linear_filter.model.weights.T
    unit = iter(np.eye(6 + 7 * T))
    one = next(unit)  # the first element is the constant
    gap_sd = 3 * details["scales"]["s_y"]
    gap_lag = gap_sd * next(unit)
    gap = 0.9 * gap_lag + gap_sd * np.sqrt(0.19) * next(unit)
    g = details["initial_means"]["g"] * one + 1.5 * next(unit)
    rs = rs_lag = details["initial_means"]["rstar"] * one + 3 * next(unit)
    m = 1.5 * next(unit)
    rows, values, path = [], [], []
    for t in range(4, T + 4):
        stance = (known_r[t - 1] + known_r[t - 2]) * one - rs - rs_lag
        new_gap = (p["a_sum"] - p["a_y2"]) * gap + p["a_y2"] * gap_lag + p["a_r"] / 2 * stance
        gap, gap_lag = new_gap + p["sigma_ygap"] * next(unit), gap
        growth = g / 4 + gap - gap_lag + p["sigma_ystar"] * next(unit)
        e_g = p["sigma_g"] * next(unit)
        g, rs, rs_lag = g + e_g, rs + e_g + p["sigma_z"] * next(unit), rs
        m = 0.98 * m + 1.5 * np.sqrt(1 - 0.98**2) * next(unit)
        inflation = (p["b_pi"] * pi[t - 1] + (1 - p["b_pi"]) * pi[t - 4 : t - 1].mean()) * one
        inflation += p["b_y"] * gap_lag + p["sigma_pi"] * np.sqrt(w_pi[t - 4]) * next(unit)
        rate = rs + p["rho"] * (r[t - 1] * one - rs_lag) + (1 - p["rho"]) * m + p["d_y"] * gap_lag
        rate += p["d_pi"] * (e[t] - e[t - 1]) * one + p["sigma_r"] * np.sqrt(w_r[t - 4]) * next(
            unit
        )
        in_pandemic = result.data.index[t].year in (2020, 2021)
        rows += [growth, inflation, rate]
        values += [np.nan if in_pandemic else 100 * (y[t] - y[t - 1]), pi[t], r[t]]
        path.append(rs)
    rows, values, path = np.array(rows), np.array(values), np.array(path)
    used = np.isfinite(values + rows[:, 0])
    A, surprises = rows[used, 1:], (values - rows[:, 0])[used]
    mean = path[:, 0] + path[:, 1:] @ A.T @ np.linalg.solve(A @ A.T, surprises)
    return stats.multivariate_normal.logpdf(surprises, cov=A @ A.T), mean


@pytest.mark.parametrize("seed", range(4))
def test_against_a_dense_calculation_with_holes_and_a_ragged_edge(seed, data):
    random = np.random.default_rng(seed)
    for column, missing in enumerate(random.permutation(4)):
        data.iloc[len(data) - missing :, column] = np.nan
        data.iloc[random.integers(8, 60, seed), column] = np.nan
    result = at_a_point(data)
    log_likelihood, mean = without_a_filter(result, POINT)
    assert result.series.index[-1] == data.index[-1]
    assert result.log_likelihood == pytest.approx(log_likelihood, abs=1e-7)
    assert_allclose(result.series["rstar_two_sided"], mean, atol=1e-7)
    assert sum("has no value yet" in note for note in result.notes) == 3
    assert any(finding.code == "holes" for finding in result.findings) == bool(seed)


def test_the_sampler_against_a_grid(data):
    """With one free parameter, the posterior and the median of r* can be had by quadrature."""
    result = estimate(data, fix=but("sigma_z"))
    grid = np.linspace(0.02, 0.6, 20)
    points = [estimate(data, fix=POINT | {"sigma_z": x}) for x in grid]
    heights = [each.log_likelihood for each in points] + stats.gamma.logpdf(grid, 6.25, scale=0.032)
    weights = np.exp(heights - heights.max()) / np.exp(heights - heights.max()).sum()
    (row,) = result.tables["posterior"].to_dict("records")
    assert row["mean"] == pytest.approx(weights @ grid, abs=0.002)
    assert row["sd"] == pytest.approx(np.sqrt(weights @ (grid - row["mean"]) ** 2), rel=0.05)
    means, sds = (
        [each.series[name] for each in points] for name in ("rstar_two_sided", "se_rstar")
    )
    for column, level in {"rstar_p05": 0.05, "rstar_two_sided": 0.5, "rstar_p84": 0.84}.items():
        assert_allclose(
            weights @ stats.norm.cdf(result.series[column], means, sds), level, atol=0.003
        )


def test_a_prior_that_piles_up_at_zero(data):
    result = estimate(data, fix=but("sigma_z"), parameters={"sigma_z": {"sd": 0.4}})
    grid = stats.gamma.ppf((np.arange(40) + 0.5) / 40, 0.25, scale=0.8)  # equally likely a priori
    posterior = Posterior(result.linear_filter.model, Settings(**result.settings))
    weights = softmax(posterior.log_likelihood(grid[:, None]))
    assert result.parameters["sigma_z"] == pytest.approx(weights @ grid, rel=0.1)


@pytest.mark.parametrize(
    ("samples", "settings"),
    [
        pytest.param(30, {"sampler": {"noise": 0.1, "effective_draws": 50}}, id="quick"),
        pytest.param(120, {}, id="full", marks=pytest.mark.study),
    ],
)
def test_the_bands_hold_a_simulated_truth_as_often_as_they_say(samples, settings):
    """The truth is drawn from the model's own prior, so a band may be neither narrow nor wide."""
    bands = {0.68: ("rstar_p16", "rstar_p84"), 0.9: ("rstar_p05", "rstar_p95")}
    shares = {level: [] for level in bands}
    for seed in range(samples):
        data = from_the_prior(seed, quarters=60)
        true = data.pop("true_rstar")
        series = estimate(data, high_inflation="off", **settings).series
        for level, (low, high) in bands.items():
            shares[level].append(true[series.index].between(series[low], series[high]).mean())
    for level, found in shares.items():
        # An upper limit, which is reached if a band holds in all of a sample's quarters or in none.
        standard_error = np.sqrt(level * (1 - level) / samples)
        assert np.mean(found) == pytest.approx(level, abs=2 * standard_error)


def test_the_seed_alone_decides_and_moves_little(sampled, data):
    assert_frame_equal(estimate(data, jobs=2).series, sampled.series, check_exact=True)
    point = estimate(data, draws=0).series
    assert "se_rstar" not in point
    assert_frame_equal(point, sampled.series[point.columns], check_exact=True)
    other = estimate(data, seed=1, draws=1000)
    assert 0 < abs(other.series - sampled.series)["rstar_two_sided"].iloc[-1] < 0.03
    assert other.draws == 1000 and other.details["noise"] <= 0.007


def test_a_sampler_that_stops_early_says_so(data):
    result = estimate(data, fix=but("rho"), sampler={"noise": 1e-6, "max_draws": 1000})
    (finding,) = result.findings
    assert finding.code == "sampler-stopped" and "'sampler.max_draws': 4000" in finding.remedy


def test_a_break_in_the_level_of_gdp_is_no_gap(data):
    plain = at_a_point(data).series
    data.loc["2010Q1":, "gdp.log"] += 0.25
    broken = at_a_point(data)
    assert "2010Q1" in broken.details["growth_missing"] and "in 2010Q1, where" in broken.summary()
    assert abs(broken.series - plain)["gap_two_sided"].max() < 0.6
    assert (broken.series - plain)["ystar_two_sided"].iloc[-1] == pytest.approx(25, abs=0.1)


@pytest.mark.parametrize(("last_high", "starts"), [(36, "2014Q1"), (37, "2004Q1")])
def test_it_starts_after_a_hyperinflation_that_leaves_enough_rows(last_high, starts, data):
    data.iloc[last_high - 5 : last_high + 1, 1:] = 5000
    data.iloc[last_high - 5, 3] = 50_000
    result = at_a_point(data)
    assert str(result.series.index[0]) == starts
    assert ("are left out" in result.summary()) == (starts == "2014Q1")
    assert ("high-inflation" in [f.code for f in result.findings]) == (starts == "2004Q1")
    assert ("repeats" in [f.code for f in result.findings]) == (starts == "2004Q1")
    asked = rstar.estimate(data[20:], model="hlw-bayes", start="2009Q1", settings={"fix": POINT})
    assert str(asked.series.index[0]) == "2009Q1"


def test_a_series_that_ended_long_ago_ends_the_sample(data):
    data.loc["2022Q1":, "gdp.log"] = np.nan
    result = at_a_point(data)
    assert "The sample ends in 2022Q4: 'gdp.log' has no value after 2021Q4." in result.warnings


def test_bounds_priors_constants_and_judgement_reach_it(data):
    free = but("a_r", "sigma_z")
    result = estimate(
        data,
        fix=free | {"sd_m": 3},
        bounds={"a_r": [None, -0.2]},
        parameters={"sigma_z": {"mean": 0.6, "sd": 0.01}},
        judgement={"rstar": {"2019Q4": 5}},
    )
    posterior = result.tables["posterior"].set_index("parameter")
    assert -0.3 < posterior.loc["a_r", "p05"] < posterior.loc["a_r", "p95"] < -0.2
    assert result.parameters["sigma_z"] == pytest.approx(0.6, abs=0.01)
    assert_allclose(result.series.loc["2019Q4", ["rstar_p05", "rstar_two_sided"]], 5, atol=1e-4)
    assert rstar.contributions(result).table["judgement"].abs().max() > 1
    narrow, wide = (estimate(data, fix=POINT | {"sd_m": sd}).series["se_rstar"] for sd in (1.5, 3))
    assert (wide > narrow).all()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"fix.sigma_zz": 1}, "Did you mean 'sigma_z'"),
        ({"fix.sigma_z": -1}, "cannot be negative"),
        ({"fix.rho_m": 1}, "between -1 and 1"),
        ({"bounds.a_r": [0.1, 0.2]}, "a_r has no room"),
        ({"bounds.sd_m": [1, 2]}, "is a constant"),
        ({"parameters.a_r.mean": 0.06}, "no negative_gamma distribution"),
        ({"parameters.rho.sd": 0.5}, "no beta distribution"),
        ({"parameters.rho.sd": 1e-200}, "no beta distribution"),
        ({"pandemic": ["1990Q1", "2030Q1"]}, "0 quarters of growth"),
        ({"parameters.roh": 0.5}, "Did you mean 'rho'"),
        ({"judgement.ustar.2019Q4": 5}, "no state 'ustar'"),
    ],
)
def test_wrong_settings_are_named(settings, words, data):
    with pytest.raises(rstar.InputError, match=words):
        estimate(data, **settings)


def test_annual_values_in_a_quarterly_table_are_refused(data):
    data.iloc[5::2, 0] = np.nan
    with pytest.raises(rstar.InputError, match="quarters of growth"):
        at_a_point(data)


@pytest.mark.parametrize("sided", ["one", "two"])
def test_the_parts_are_those_of_the_whole_posterior(sampled, sided):
    parts = rstar.contributions(sampled, sided=sided).table
    series = sampled.series.filter(like=f"_{sided}_sided").rename(columns=lambda c: c.split("_")[0])
    assert_allclose(parts.drop(columns="total").sum(axis=1), series["rstar"], atol=1e-9)
    skew = series["rstar"] - series["g"] - series["z"]
    assert_allclose(parts["median_less_mean"], skew, atol=0.03)
    assert parts["median_less_mean"].iloc[-1] == pytest.approx(skew.iloc[-1], abs=1e-3)


def test_its_own_forecast_is_no_news(data):
    old = at_a_point(data)
    linear = old.linear_filter
    longer = linear.forecast(linear.observe(data)[None], data.index[0], 3)[0] / [100, 1, 1, 1]
    table = pd.DataFrame(longer, pd.period_range(data.index[0], periods=len(longer)), data.columns)
    table.iloc[: len(data)] = data
    news = rstar.news(old, at_a_point(table), sided="two").table
    assert news.drop(columns=["old", "new", "reestimation"]).abs().max(axis=None) < 1e-9
    assert_allclose(table["inflation.expectations"][-3:], table["inflation"].rolling(4).mean()[-3:])


def test_realtime_gives_each_vintages_own_estimate(data):
    settings = {"fix": but("sigma_z")}
    found = rstar.realtime(data, model="hlw-bayes", first="2023Q3", jobs=1, settings=settings)
    then = estimate(data[:"2023Q3"], draws=0, **settings).series["rstar_two_sided"].iloc[-1]
    assert found.table["first"].tolist() == [then]
    assert found.details["verdicts"] == {"2023Q3": "sound", "2023Q4": "sound"}


def test_a_late_value_is_news_of_its_own_series(sampled, data):
    data.iloc[-1, 0] = np.nan
    news = rstar.news(estimate(data, draws=0), sampled)
    causes = news.details["causes"]
    assert sum(causes.values()) == pytest.approx(
        news.details["new"]["value"] - news.details["old"]["value"]
    )
    assert abs(causes["news_gdp.log"]) > 0.01 > abs(causes.get("sample", 0))
    assert causes["news_interest"] == pytest.approx(0, abs=1e-9)


@pytest.mark.real_charts
def test_the_commands_from_a_ragged_table(data, run, tmp_path):
    data.iloc[-1, [0, 3]] = np.nan
    data.to_csv("xx.csv")
    (tmp_path / "future.csv").write_text("date,interest\n2024Q2,12\n")
    model = ["xx", "--model", "hlw-bayes", "--jobs", 1]
    folder = tmp_path / "output/xx/hlw-bayes"
    assert run("estimate", *model, "--input", "xx.csv").stdout.startswith("Verdict: sound.")
    posterior = pd.read_csv(folder / "posterior.csv")
    assert len(posterior) == 14 and (posterior["sd"] < 1.5 * posterior["prior_sd"]).all()
    assert posterior["r_hat"].max() == pytest.approx(read_json(folder / "run.json")["r_hat"])
    assert (folder / "posterior.png").read_bytes().startswith(b"\x89PNG")

    run("news", *model, "--what-if", "future.csv")
    what_if = read_dated(folder / "what-if.rstar.csv").iloc[-1]
    assert what_if["old"] == pytest.approx(
        read_dated(folder / "estimates.csv")["rstar_two_sided"].iloc[-1], abs=0.03
    )
    assert what_if["news_interest"] > 0.1
    assert what_if["new"] - what_if["old"] == pytest.approx(what_if["news_interest"], abs=0.01)
