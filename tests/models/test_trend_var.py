"""`trend-var` against the authors' results, on other tables, and under the other commands."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rstar
from rstar import EstimationError, InputError
from tests.replay import trend_data
from tests.support import read_dated, read_json, shared

LEVELS = ["p2.5", "p16", "median", "p84", "p97.5"]
QUICK = {"sampler": {"kept": 100, "discarded": 60, "warm_start": 40, "smoothed_draws": 100}}
SET_QUICK = ["--set", "sampler={discarded: 60, warm_start: 40, smoothed_draws: 100}"]
SHORT = {"kept": 1500, "discarded": 100, "smoothed_draws": 300}
study = pytest.mark.study


def quick(data, model="trend-var", **options):
    return rstar.estimate(data, None, model, **{"settings": QUICK, "jobs": 1} | options)


def codes(result):
    return {finding.code for finding in result.findings}


def misses(result, quantity, theirs):
    ours = result.tables["quantiles"][[f"{quantity}_{level}" for level in LEVELS]]
    assert list(map(str, ours.index)) == theirs["date"].tolist()
    return ours.set_axis(LEVELS, axis=1) - theirs[LEVELS].to_numpy()


@pytest.mark.parametrize(
    ("specification", "vintage"),
    [
        ("baseline", "2016Q4"),
        pytest.param("spreads", "2016Q4", marks=study),
        pytest.param("spreads", "2018Q2", marks=study),  # its last row has only one value
    ],
)
def test_the_authors_quantiles(specification, vintage):
    model = "trend-var" if specification == "baseline" else "trend-var-spreads"
    result = rstar.estimate(trend_data(vintage), "us", model, jobs=1)
    assert (result.draws, result.verdict) == (10_000, "sound")
    published = pd.read_csv(shared("reference/trend-var/published.csv"))
    theirs = published.query("model == @specification and vintage == @vintage")
    miss = misses(result, "rstar", theirs.query("trend == 'rstar'"))
    assert (miss**2).mean().max() ** 0.5 < 0.06 and abs(miss["median"].iloc[-1]) < 0.13
    names = {"inflation": "pistar", "term": "term_premium", "convenience": "convenience_yield"}
    for trend, rows in theirs.query("trend != 'rstar'").groupby("trend"):
        assert (misses(result, names[trend], rows)["median"] ** 2).mean() ** 0.5 < 0.06
    quantiles = result.tables["quantiles"]
    assert_allclose(result.series["rstar_two_sided"], quantiles["rstar_median"])
    assert_allclose(result.band("rstar", 68)[1], quantiles["rstar_p84"])


@pytest.mark.parametrize(
    ("cut", "options", "levels"),
    [
        ("two", {"settings": {"sampler": SHORT}}, LEVELS[1:-1]),  # too short for the tails
        pytest.param("two", {"settings": {}}, LEVELS, marks=study),
        pytest.param("three", {"settings": {}}, LEVELS, marks=study),
    ],
)
def test_a_table_without_surveys(cut, options, levels):
    data = trend_data("2016Q4")[["inflation", "bill", "long"][: 2 if cut == "two" else 3]]
    result = quick(data, **options)
    theirs = pd.read_csv(shared("reference/trend-var/no_survey.csv")).query("model == @cut")
    assert (misses(result, "rstar", theirs)[levels] ** 2).mean().max() ** 0.5 < 0.06
    assert result.verdict == "weak" and result.reason.startswith("The prior dominates")
    assert ("term_premium" in result.quantities) == (cut == "three")


def test_standard_series_stand_in_but_not_hlws_expected_inflation(us):
    result = quick(us["1990Q1":])
    assert result.details["series"] == ["inflation", "bill"]
    assert_allclose(result.data["bill"], us["interest"]["1990Q1":])
    assert "'interest' stands in for the bill rate." in result.warnings
    assert "lower-bound" in codes(result)

    data = trend_data("2016Q4")["1990Q1":]
    prices = np.exp(data["inflation"].cumsum() / 400)
    names = {"bill": "TB3MS", "long": "long_rate", "inflation_exp": "long_run_expectations"}
    table = data.drop(columns="inflation").rename(columns=names).assign(PCECTPI=100 * prices)
    result = quick(table.assign(core_prices=50 + prices))
    assert_allclose(result.data[1:], data[result.data.columns][1:])
    assert "prior-dominates" not in codes(result) and "lower-bound" not in codes(result)


def test_the_real_rate_is_the_bill_rate_less_the_last_years_inflation():
    data = trend_data("2016Q4")["1990Q1":"2007Q4"]
    prices = np.exp(data["inflation"].cumsum() / 400)
    over_the_year = 100 * np.log(prices / prices.shift(4))
    real_rate = quick(data).series["real_rate"]
    assert_allclose(real_rate["1991Q1":], (data["bill"] - over_the_year)["1991Q1":], atol=1e-9)
    assert real_rate[:"1990Q3"].isna().all() and real_rate["1990Q4":].notna().all()


def test_a_chain_in_the_second_mode_is_run_again():
    """Without the warm start, this seed's first chain is caught."""
    sampler = {"kept": 200, "discarded": 200, "warm_start": 0, "smoothed_draws": 100}

    def estimate(**more):
        return quick(trend_data("2016Q4"), seed=4, settings={"sampler": sampler | more})

    caught, checked = estimate(second_mode=1), estimate()
    assert caught.details["survey_correlations"][0] > 0.25
    assert max(checked.details["survey_correlations"]) < 0.25 and "chain-rerun" in codes(checked)
    assert checked.series["rstar_two_sided"]["2000Q1"] > caught.series["rstar_two_sided"]["2000Q1"]


def test_a_second_mode_that_no_seed_leaves_makes_it_weak():
    sampler = QUICK["sampler"] | {"second_mode": -1, "discarded": 0}
    result = quick(trend_data("2016Q4")["1990Q1":], settings={"sampler": sampler})
    (finding,) = [each for each in result.findings if each.code == "second-mode"]
    assert finding.severity == "weak" and result.details["reruns"] == 6


def test_what_it_refuses():
    data = trend_data("2016Q4")
    with pytest.raises(InputError, match="no column 'aaa', 'baa'"):
        quick(data[["inflation", "bill", "long"]], "trend-var-spreads")
    with pytest.raises(InputError, match="'bill' has 7 values in the sample"):
        quick(data, start="2007Q1")
    with pytest.raises(InputError, match="has no 'safety'"):
        quick(data, settings={"trends": {"safety": {"century_variance": 1, "initial_mean": 0}}})
    random = np.random.default_rng(0)
    inflation = 2 * 1.15 ** np.arange(60) + random.normal(size=60)
    runaway = {"inflation": inflation, "bill": 1.2 * inflation + random.normal(size=60)}
    with pytest.raises(EstimationError, match="no stable VAR"):
        quick(pd.DataFrame(runaway, data.index[:60]))


def test_the_commands_keep_to_the_saved_number_of_sweeps(run, tmp_path):
    data = trend_data("2016Q4")["1985Q1":"2008Q2"].copy()
    data[:-1].to_csv("old.csv")
    data.loc["2008Q2", ["inflation", "long"]] = np.nan  # a ragged edge
    data.loc["2007Q4", "bill"] += 0.3
    data.to_csv("new.csv")
    model = ["xx", "--model", "trend-var"]
    options = ["--draws", 120, *SET_QUICK]
    folder = tmp_path / "output/xx/trend-var"
    assert "120 sweeps" in run("estimate", *model, "--input", "new.csv", *options).stdout
    series = read_dated(folder / "estimates.csv")
    assert series["rstar_one_sided"].iloc[-1] == pytest.approx(series["rstar_two_sided"].iloc[-1])

    assert "not the estimate" not in run("explain", *model, "--weights").stderr
    parts = read_dated(folder / "contributions.rstar.csv")
    assert_allclose(parts.drop(columns="total").sum(axis=1), series["rstar_two_sided"])
    assert abs(parts["median_less_mean"]).max() < 0.1
    weights = read_dated(folder / "weights.rstar.csv")
    above_the_prior = data[weights.columns] - [2, 2, 2.5, 2.5, 3.5]
    assert_allclose((weights * above_the_prior).sum(), parts.iloc[-1][weights.columns])

    run("news", *model, "--old", "old.csv", "--new", "new.csv", *options)
    news = read_dated(folder / "news.rstar.csv")
    assert_allclose(news.drop(columns="new").sum(axis=1), series["rstar_one_sided"])
    moved = news.iloc[-1]
    assert moved["revision_bill"] != 0 and moved["news_bill"] != 0 and moved["news_long"] == 0
    assert moved["old"] == pytest.approx(news["old"].iloc[-2]) and "sample" not in news

    run("realtime", *model, "--input", "new.csv", "--from", "2008Q1", *options)
    assert pd.read_csv(folder / "realtime.rstar.csv")["final"].iloc[-1] == pytest.approx(
        series["rstar_two_sided"]["2008Q1"]
    )
    run("report", *model)
    page = (tmp_path / "output/xx/report.html").read_text()
    assert f"rate was {data['bill'].iloc[-1]:.1f} percent in 2008Q2" in page


def test_a_what_if_leaves_an_absent_survey_absent(run, us, tmp_path):
    us["1995Q1":"2007Q4"].to_csv("xx.csv")
    (tmp_path / "high.csv").write_text("date,inflation,bill\n2008Q1,2,6\n2008Q2,2,6\n")
    command = ["news", "xx", "--model", "trend-var", "--input", "xx.csv", "--what-if", "high.csv"]
    said = run(*command, "--draws", 100, *SET_QUICK)
    causes = read_json(tmp_path / "output/xx/trend-var/what-if.rstar.json")["causes"]
    assert causes["news_bill"] > 0 and "no 'inflation_exp'" in said.stderr
