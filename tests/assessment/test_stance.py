"""The stance, the change since an earlier quarter and the rules, on made-up estimates."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import rstar
from rstar.assessment.assess import assess
from rstar.assessment.policy_records import BankRange
from rstar.assessment.record import Change, History
from rstar.data.policy import PolicyData
from rstar.findings import LARGE_GAP, Finding
from rstar.models.base.result import changes_table
from rstar.report.briefing_lines import lines
from tests.assessment.test_assess import QUARTERS, economy, made


@cache
def trend():
    return rstar.estimate(rstar.sample(), model="own-trend", end="2019Q4")


def with_rates(result, rate=4.0, inflation=2.0, **policy):
    data = pd.DataFrame({"interest": rate, "inflation": inflation}, QUARTERS, dtype=float)
    return replace(result, data=data, policy=PolicyData(**{"is_compounded": False} | policy))


def forecaster(value, expected=2.0, se=0.5, expected_se=0.0, verdict=None, **columns):
    columns |= {"rstar_one_sided": value, "rstar_two_sided": value, "se_rstar": se}
    columns |= {"expected_inflation_two_sided": expected, "se_expected_inflation": expected_se}
    return replace(
        trend(),
        series=pd.DataFrame(columns, QUARTERS, dtype=float),
        findings=(Finding("x", "Odd.", "", verdict),) if verdict else (),
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_probability_is_the_mean_over_the_estimates_that_count(seed):
    random = np.random.default_rng(seed)
    a, b, c, rate, expected = random.normal(2, 1.5, 5)
    se_a, se_b, se_expected = random.uniform(0.2, 2, 3)
    lead = with_rates(made("a", a, se_a), rate)
    found = assess(
        [lead, made("c", c, se=3), forecaster(b, expected, se_b, se_expected)], economy()
    )
    errors = np.hypot([se_a, se_b], se_expected)
    probability = norm.cdf(rate - expected, [a, b], errors).mean()
    assert found.stance.probability_tight == pytest.approx(probability)
    assert (
        found.stance.call
        == ["loose", "too close to call", "tight"][np.digitize(probability, [0.3, 0.7])]
    )
    assert found.stance.neutral_rate == pytest.approx(a + expected)
    if (rate - expected - a) * (probability - 0.5) < -0.05:
        assert "The methods differ" in lines(found)[2]


def test_the_users_forecast_comes_first_and_has_no_error():
    lead = with_rates(made("a", 1.0), inflation_forecast={"2019Q4": 1.0})
    found = assess([lead, forecaster(1.0, expected=9, se=1, expected_se=5)], economy())
    assert (found.stance.expected_by, found.stance.real_rate) == (None, 3)
    assert found.stance.probability_tight == pytest.approx(norm.cdf(2))
    assert "stands in for a survey" not in lines(found)[4]

    outdated = with_rates(lead, inflation_forecast={"2019Q3": 1.0})
    assert assess([outdated, forecaster(1.0, expected=9)], economy()).stance.expected_inflation == 9
    assert "which ends in 2019Q3" in lines(assess([outdated, forecaster(1.0)], economy()))[4]


def test_there_is_no_stance_without_a_credible_forecast():
    found = assess([with_rates(made("a", 1.0)), forecaster(1.0, verdict="not credible")], economy())
    assert found.stance is None and found.outlook is None
    assert lines(found)[2] == "No stance is given: there is no credible forecast of inflation."
    assert lines(found)[1].startswith("The policy rate was 4.0 percent in 2019Q4. The long-run")


def test_the_lines_at_the_top_of_a_tightening():
    lead = with_rates(made("a", 0.5), rate=10.6682, inflation=12, is_compounded=True)
    said = lines(assess([lead, forecaster(0.5, expected=7)], economy()))
    assert said[1] == (
        "The policy rate was 10.0 percent in 2019Q4, or 10.7 when compounded over a year. Compare "
        "the 10.7 with today's nominal neutral rate of 7.5 percent, which is r* plus expected "
        "inflation of 7.0. The long-run neutral rate is 2.5 percent: r* plus the inflation target "
        "of 2."
    )
    assert said[2] == (
        "Policy is tight, with a probability of over 99 percent. On expected inflation, the real "
        "rate is 3.7 percent, or 3.2 points above r*. On the past year's inflation of 12.0, the "
        "real rate is -1.3, which points the other way, because inflation is expected to fall."
    )


def test_a_probability_never_rounds_across_its_call():
    rate = 3 + norm.ppf(0.698)
    said = lines(assess([with_rates(made("a", 1.0), rate), forecaster(1.0, se=1)], economy()))[2]
    assert said.startswith("The stance is too close to call") and "69 percent" in said


@pytest.mark.parametrize(("rate", "is_said"), [(0.9, True), (1.0, False)])
def test_a_low_rate_is_said_to_miss_asset_purchases(rate, is_said):
    found = assess([with_rates(made("a", 1.0), rate), forecaster(1.0)], economy())
    assert ("asset purchases" in lines(found)[2]) == is_said


def test_the_banks_own_range_is_made_real_and_never_counts():
    estimates = [with_rates(made("a", 1.0)), forecaster(2.0)]
    plain = assess(estimates, economy())
    found = assess(estimates, economy(bank_range=BankRange(low=8, high=9, nominal=True)))
    assert (found.ranges, found.stance) == (plain.ranges, plain.stance)
    assert "own range of 8 to 9, or 6 to 7 in real terms, is not counted" in lines(found)[4]


def rising(by, se=0.5):
    result = made("a", 0.0)
    path = pd.Series(np.arange(len(QUARTERS)) * by / 20, QUARTERS)
    series = result.series.assign(rstar_one_sided=path, rstar_two_sided=path)
    return replace(result, series=series, tables=changes_table(path, np.full(len(path), se**2)))


@pytest.mark.parametrize(
    ("by", "words"),
    [(1, "has risen"), (0.4, "has probably risen"), (0.2, "has not clearly"), (-1, "has fallen")],
)
def test_the_change_over_five_years(by, words):
    found = assess([rising(by)], economy())
    assert (found.since.quarter, found.since.change) == ("2014Q4", pytest.approx(by))
    assert found.since.probability_rose == pytest.approx(norm.cdf(by / 0.5))
    assert lines(found)[3].startswith(f"Since 2014Q4, r* {words}")
    assert assess([rising(by)], economy(since="2017Q2")).since.change == pytest.approx(by / 2)
    assert "2001Q1" in assess([rising(by)], economy(since="2001Q1")).left_out["since"]


def test_no_direction_is_claimed_when_the_methods_disagree():
    steps = np.arange(len(QUARTERS)) / 20
    world = forecaster(-steps, world_two_sided=-0.8 * steps)
    said = lines(assess([rising(1), world], economy()))[3]
    assert said.startswith("The methods disagree") and "r* has risen:" not in said
    assert "it is -1.0, of which -0.8 is global and -0.2 domestic" in said


def test_the_rate_and_expected_inflation_are_one_cause():
    causes = {"news_interest": 1.17, "news_inflation.expectations": -1.08, "news_gdp.log": 0.02}
    change = Change(value=0.11, since="R", old_quarter="2019Q3", old_value=0.89, causes=causes)
    said = lines(assess([made("a", 1.0)], economy(), History(changes={"a": change})))[3]
    assert said.endswith("r* has risen by 0.1 points, mainly because of new real rate data.")


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (0.02, "barely moved, as larger effects offset each other."),
        (
            0.8,
            "+1.6 from re-estimating the model, +1.1 from new unemployment data and +0.4 from all",
        ),
    ],
)
def test_the_causes_that_are_read_aloud_add_up(value, words):
    causes = {"news_Y": -2.3, "reestimation": 1.6, "news_U": 1.1, "sample": value - 0.4}
    change = Change(value=value, since="R", old_quarter="2019Q3", old_value=0, causes=causes)
    assert words in lines(assess([made("a", 1.0)], economy(), History(changes={"a": change})))[3]


def test_the_past_rate_is_measured_against_the_same_r_star():
    """The others call policy loose, and both real rates are above the chosen lead's r*."""
    lead = with_rates(made("a", -3.0, se=None), rate=1, inflation=3.5)
    found = assess([lead, forecaster(2.0)], economy(headline_is_chosen=True))
    assert found.stance.call == "loose" and not found.stance.past_points_the_other_way


def test_an_edited_table_costs_only_its_own_figure():
    lead = replace(rising(1), tables={"changes": rising(1).tables["changes"][["change"]]})
    other = replace(forecaster(1.0), tables={"forecast": trend().tables["forecast"][:4]})
    found = assess([lead, other], economy())
    assert found.since.se is None and found.outlook is None and found.stance


def with_gap(result, gap, *findings):
    series = result.series.assign(gap_one_sided=gap, gap_two_sided=gap)
    return replace(result, series=series, findings=findings)


def test_the_rules_by_hand():
    """Taylor's own example has r* and the target at 2."""
    lead = with_rates(with_gap(made("a", 2.0), -1.0), rate=6, inflation=4)
    rules = assess([lead, forecaster(2.0, expected=3)], economy()).rules
    assert rules.rates == pytest.approx({"taylor": 6.5, "balanced": 6, "inertial": 6})
    assert rules.rates_on_expected_inflation["inertial"] == pytest.approx(0.85 * 6 + 0.15 * 4.5)


def test_the_rules_are_quoted_like_the_policy_rate():
    """An economy at its neutral rate and on target is told to keep its rate."""
    lead = with_rates(with_gap(made("a", 12.0), 0.0), rate=14, is_compounded=True)
    rules = assess([lead], economy()).rules
    assert rules.policy_rate < 13
    assert list(rules.rates.values()) == pytest.approx([rules.policy_rate] * 3)


def test_the_rules_need_a_target_and_a_credible_gap():
    lead = with_rates(with_gap(made("a", 2.0), -15.0, Finding(LARGE_GAP, "Big.", "", "weak")))
    chosen = economy(headline_is_chosen=True)
    assert "output gap" in assess([lead], chosen).left_out["rules"]
    bad = with_gap(made("b", 2.0), 5.0, Finding("x", "Odd.", "", "not credible"))
    assert assess([lead, bad, with_gap(made("c", 2.0), 1.0)], chosen).rules.gap_model == "c"
    assert "target" in assess([lead], economy(inflation_target=None)).left_out["rules"]
