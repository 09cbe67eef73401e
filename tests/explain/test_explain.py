"""Contributions, weights, gains and news."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import rstar
from rstar.explain.view import View
from rstar.models.base.linear import SIDES, Column
from rstar.models.base.state_filter import StateFilter
from rstar.statespace.kalman import StateSpace
from tests.support import read_dated, read_json, shared

MODELS = ["hlw2017", "hlw2023", "gmlf", "hp", "hp-modified", "exponential", "bandpass", "svar"]


def estimate(model, data=None, end="2015Q4"):
    settings = {"form": "exact"} if model == "gmlf" else {}
    data = rstar.sample() if data is None else data
    return rstar.estimate(data, model=model, end=end, draws=0, settings=settings)


def rebased():
    data = rstar.sample()
    return data * [1000, 0.7, 1.3, 1, 1, 1]


@pytest.mark.parametrize("model", MODELS)
def test_parts_add_up_whatever_the_unit_of_gdp(model):
    result, other = estimate(model), estimate(model, rebased())
    for of in result.quantities:
        for sided in ("one", "two"):
            table = rstar.contributions(result, of, sided=sided).table
            expected = result.series[f"{of}_{sided}_sided"]
            assert_allclose(table.drop(columns="total").sum(axis=1), expected, atol=1e-8, rtol=0)
            if of != "ystar":
                assert_allclose(rstar.contributions(other, of, sided=sided).table, table, atol=1e-5)


@pytest.mark.parametrize("model", MODELS)
def test_weights_times_data_are_the_contributions(model):
    result = estimate(model, end="1985Q4")
    w = rstar.weights(result, quarter="1980Q1").table
    X = result.linear_filter.observe(result.data) - result.linear_filter.baseline(len(w))
    parts = rstar.contributions(result).table.loc["1980Q1"]
    assert_allclose((w * X).sum(), parts[w.columns], atol=1e-7)


def with_holes():
    data = rstar.sample()["1990":"2001"].copy()
    data.loc[data.index[[9, 20, -1]], "UNRATE"] = np.nan
    return data


QUICK_WEIGHTS = {
    "hlw2017": lambda: estimate("hlw2017", end="1985Q4"),
    "hlw2023": lambda: rstar.estimate(rstar.sample(), "us", draws=0),
    "hlw-bayes": lambda: rstar.estimate(rstar.sample()["2008":], model="hlw-bayes", draws=0),
    "mvf": lambda: rstar.estimate(with_holes(), model="mvf", draws=0),
    "cfnt": lambda: rstar.estimate(
        rstar.sample(), model="cfnt", draws=0, settings={"estimation": "fixed"}
    ),
    "hp": lambda: estimate("hp"),
    "hp-modified": lambda: estimate("hp-modified", end="1975Q4"),
    "exponential": lambda: estimate("exponential", end="1975Q4"),
    "bandpass": lambda: estimate("bandpass"),
    "svar": lambda: estimate("svar"),
    "gmlf": lambda: estimate("gmlf", end="1975Q4"),
    "omlf": lambda: rstar.estimate(
        rstar.sample()["2010":], model="omlf", settings={"derived": {"wide": "y(+2) - u(-3)"}}
    ),
    "production": lambda: rstar.estimate(
        shared("reference/macro/production-function-us.csv"),
        model="production",
        settings={"smoothing_hours": 100},
    ),
}


@pytest.mark.parametrize("model", QUICK_WEIGHTS)
def test_the_quick_weights_give_the_effect_of_any_change_in_the_data(model):
    result = QUICK_WEIGHTS[model]()
    random = np.random.default_rng(0)
    for quantity, side in product(result.quantities, SIDES):
        view = View.of(result, quantity, side)
        changes = random.normal(size=(2, *view.X.shape))
        effects = view(view.X + changes) - view(view.X)
        for t in (0, 9, len(view.quarters) - 2, len(view.quarters) - 1):
            w = view.linear.weights(view.X, view.rows[0], side, quantity, t)
            is_too_early = model.endswith("mlf") and (side, t) == ("one_sided", 0)
            if is_too_early or (model, quantity) == ("hlw-bayes", "ystar"):
                assert w is None
            elif np.isfinite(view.reported.iloc[t]):
                assert_allclose((w * changes).sum(axis=(1, 2)), effects[:, t], atol=1e-7)


def test_hp_weights_and_gain_equal_the_closed_form():
    result = estimate("hp", end=None)

    def response(omega):
        return 1 - 1 / (1 + 4 * 1600 * (1 - np.cos(omega)) ** 2)

    gain = rstar.gain(result).table["real_gdp"]
    assert_allclose(gain, response(gain.index.to_numpy()), atol=1e-5)
    ideal = np.fft.irfft(response(np.linspace(0, np.pi, 2049)))
    assert_allclose(
        rstar.weights(result, quarter="1988Q1").table["real_gdp"]["1988Q1":][:40],
        ideal[:40],
        atol=1e-9,
    )


@pytest.fixture
def factor_model():
    """One model in both libraries: an AR(2) factor behind three noisy series."""
    data = np.random.default_rng(0).normal(size=(43, 3))
    data = pd.DataFrame(data, pd.period_range("2000Q1", periods=43, freq="Q"), [*"abc"])
    values = [1, 0.5, -0.8, 0.3, 0.6, 0.9, 0.9, -0.3]

    def theirs(table):
        return sm.tsa.DynamicFactor(table, k_factors=1, factor_order=2).smooth(values)

    form = theirs(data).filter_results
    Z, F = form.design[..., 0], form.transition[..., 0]
    model = StateSpace(
        Z, np.array([values[3:6]]), F, np.diag([1.0, 0]), np.zeros(2), form.initial_state_cov
    )
    linear = StateFilter(
        dict.fromkeys("abc", Column("other")), model, np.zeros((2, 0)), ["gap"], Z[:1]
    )

    def ours(table):
        return rstar.Estimate(linear.series(table), table, linear_filter=linear)

    return data, ours, theirs


def test_contributions_equal_statsmodels(factor_model):
    data, ours, theirs = factor_model
    data.iloc[7, 1] = np.nan
    by_observation = theirs(data).get_smoothed_decomposition()[0].iloc[: len(data)]
    expected = by_observation.T.groupby(level=0).sum().T
    assert_allclose(rstar.contributions(ours(data)).table[[*"abc"]], expected, atol=1e-9)


def test_news_equals_statsmodels(factor_model):
    new, ours, theirs = factor_model
    old = new[:40].copy()
    old.iloc[37:, 0] += 0.5
    old.iloc[39, 2] -= 1
    table = rstar.news(ours(old), ours(new), sided="two").table
    for date in new.index[[35, 41]]:
        found = theirs(new).news(
            theirs(old), date, "a", comparison_type="previous", revisions_details_start=True
        )
        surprises = found.details_by_impact["impact"].groupby("updated variable").sum()
        revisions = found.revision_details_by_impact["impact"].groupby("revised variable").sum()
        row = table.loc[date]
        assert_allclose(row[["news_a", "news_b", "news_c"]], surprises, atol=1e-9)
        assert_allclose(row[["revision_a", "revision_c"]], revisions, atol=1e-9)
    assert "sample" not in table and not table[["revision_b", "reestimation"]].any().any()


def test_a_late_value_is_news_as_in_statsmodels(factor_model):
    new, ours, theirs = factor_model
    old = new[:41].copy()
    old.iloc[39:, 1] = old.iloc[40, 2] = new.iloc[-1, 0] = np.nan
    table = rstar.news(ours(old), ours(new), sided="two").table
    found = theirs(new).news(theirs(old), new.index[40], "a", comparison_type="previous")
    surprises = found.details_by_impact["impact"].groupby("updated variable").sum()
    assert_allclose(table.loc[new.index[40], ["news_a", "news_b", "news_c"]], surprises, atol=1e-9)
    assert "sample" not in table and "sample" not in rstar.news(ours(old), ours(new)).table


def test_late_and_withdrawn_values_are_credited_to_their_series():
    full = rstar.sample()[:"2009Q1"]
    ragged = full.copy()
    ragged.loc["2008Q4":, "UNRATE"] = np.nan
    with_value, without = (estimate("mvf", data, end=None) for data in (full, ragged))
    for old, new, cause in ((without, with_value, "news_U"), (with_value, without, "revision_U")):
        table = rstar.news(old, new).table
        moved = table.abs().max()
        assert list(moved.index[moved > 1e-8]) == ["old", cause, "new"]


@pytest.mark.parametrize("model", MODELS)
def test_rebasing_is_no_revision_and_a_forecast_no_news(model):
    old = estimate(model)
    linear, quarters = old.linear_filter, pd.period_range(old.data.index[0], "2016Q3")
    X = linear.forecast(linear.observe(old.data)[None], quarters[0], 3)[0]
    data = pd.DataFrame(X, quarters, list(linear.columns))
    for name, column in linear.columns.items():
        if column.has_base:
            data[name] = (
                np.exp(data[name] / 100 + 7) if column.unit == "level" else data[name] / 100 + 7
            )
    new = estimate(model, data, end=None)
    for sided in ("one", "two"):
        table = rstar.news(old, new, sided=sided).table
        assert table.filter(regex="revision|news|rebasing").abs().max().max() < 1e-7
        if model != "gmlf":  # the forecast is the model's own: it leaves the estimate where it was
            assert abs(np.asarray(table.get("sample", 0))).max() < 1e-4


def test_each_cause_is_credited_to_its_series(us):
    old = rstar.estimate(us, end="2015Q4", draws=0)
    us.loc["2015Q3", "inflation"] += 1
    answer = rstar.news(old, rstar.estimate(us, end="2015Q4", draws=0))
    moved = answer.table.abs().max()
    assert list(moved.index[moved > 1e-10]) == ["old", "revision_inflation", "reestimation", "new"]
    assert "inflation revisions +" in answer.summary
    assert sum(answer.details["causes"].values()) == pytest.approx(
        answer.details["new"]["value"] - answer.details["old"]["value"]
    )


def test_news_across_a_later_start_and_into_the_pandemic(us):
    old, new = (
        rstar.estimate(us, end="2019Q4", draws=0),
        rstar.estimate(us, start="1963Q1", draws=0),
    )
    table = rstar.news(old, new).table
    assert_allclose(table["old"][:"2019Q4"], old.series["rstar_one_sided"]["1963Q1":])
    assert_allclose(table["new"], new.series["rstar_one_sided"])
    assert table["sample"].abs().max() > 0.1
    with pytest.raises(rstar.InputError, match="Swap them"):
        rstar.news(new, old)


@pytest.mark.parametrize(
    ("economy", "model"),
    [
        ("us", "hlw2023"),
        pytest.param("ca", "hlw2023", marks=pytest.mark.study),
        pytest.param("us", "lw", marks=pytest.mark.study),
    ],
)
def test_news_between_the_new_york_feds_workbooks(economy, model, run, tmp_path):
    name = f"{'' if model == 'lw' else 'Holston_'}Laubach_Williams_current_estimates"
    old, new = (shared(f"reference/hlw/workbooks/{name}_{q}.xlsx") for q in ("2023Q2", "2025Q2"))
    assert (
        "GDP revisions" in run("news", economy, "--model", model, "--old", old, "--new", new).stdout
    )
    table = read_dated(tmp_path / f"output/{economy}/{model}/news.rstar.csv")
    for column, vintage in {"old": "2023Q2", "new": "2025Q2"}.items():
        published = read_dated(shared(f"reference/hlw/{model}-{economy}-{vintage}/published.csv"))
        assert_allclose(table[column][:vintage], published["rstar_one_sided"], atol=1e-4)
    named = table.drop(columns=["new", "sample"], errors="ignore").sum(axis=1)
    assert_allclose(named, table["new"], atol=1e-4)  # even without the remainder
    assert_allclose(table.drop(columns="new").sum(axis=1), table["new"], atol=1e-10)


@pytest.mark.real_charts
def test_explain_follows_the_saved_estimate(run, us, tmp_path):
    us.to_csv(tmp_path / "data.csv")
    chosen = ["--input", "data.csv", "--end", "2010Q4", "--set", "lambda_g=0.04", "--draws", 0]
    run("estimate", "jp", *chosen)
    assert "Mean gain" in run("explain", "jp", "--of", "g", "--weights", "2000Q1", "--gain").stdout
    folder = tmp_path / "output/jp/hlw2023"
    total = read_dated(folder / "contributions.g.csv")["total"]
    assert_allclose(total, read_dated(folder / "estimates.csv")["g_two_sided"], atol=1e-12)
    assert read_json(folder / "weights.g.json")["quarter"] == "2000Q1"
    assert "not the estimate in" in run("explain", "jp", *chosen, "--end", "2011Q4").stderr
    assert "Did you mean 'rstar'" in run("explain", "jp", "--of", "rstr", status=2).stderr
    run("estimate", "jp", *chosen, "--end", "2012Q4")
    assert not list(folder.glob("contributions*"))
