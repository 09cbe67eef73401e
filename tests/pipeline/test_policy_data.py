"""How a table's rate is quoted, and the user's own forecast of inflation."""

import pandas as pd
import pytest

import rstar
from rstar.assessment.rates import rates_of
from rstar.pipeline.store.estimates import saved_estimate
from rstar.provenance import differences


def policy_of(data, **options):
    return rstar.estimate(data, None, "own-trend", **options).policy


def test_only_a_rate_that_was_compounded_is_called_so(us):
    own = us.drop(columns="covid.ind")
    assert policy_of(us).is_compounded  # Holston, Laubach and Williams' layout
    assert policy_of(own.rename(columns={"interest": "policy_rate"})).is_compounded
    assert not policy_of(own).is_compounded
    assert not policy_of(us.assign(interest=(4 * us["interest"]).round() / 4)).is_compounded


def test_the_forecast_is_read_under_any_header_and_is_saved(us, run, tmp_path):
    us.assign(Survey=pd.Series({us.index[-2]: 3.0, us.index[-1]: 2.5})).to_csv("us.csv")
    estimate = ["estimate", "xx", "--model", "own-trend", "--input", "us.csv"]
    run(*estimate, "--column", "inflation_forecast=Survey", "--end", "2022Q2")
    saved = saved_estimate(tmp_path / "output/xx/own-trend")
    assert saved.policy.inflation_forecast == {"2022Q2": 3.0}


def test_another_forecast_is_another_input(us):
    one, other = (
        rstar.estimate(us.assign(inflation_forecast=value), None, "own-trend") for value in (2, 3)
    )
    assert differences(one.provenance, other.provenance) == ["other inputs (inflation_forecast)"]
    assert one.series.equals(other.series)


@pytest.mark.parametrize("value", [0.025, 102.5, "high"])
def test_a_forecast_in_other_units_is_named_and_not_used(us, value):
    result = rstar.estimate(us.assign(inflation_forecast=value), None, "own-trend")
    assert not result.policy.inflation_forecast
    assert "forecast-unused" in [finding.code for finding in result.findings]


def test_a_forecast_on_a_sheet_of_its_own_is_found(us, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "two.xlsx") as book:
        us.set_axis(us.index.astype(str)).to_excel(book, sheet_name="data")
        survey = pd.DataFrame({"date": ["2022Q2", "2022Q3"], "inflation_forecast": [3, 2.5]})
        survey.to_excel(book, sheet_name="survey", index=False)
    assert policy_of(path).inflation_forecast == {"2022Q2": 3, "2022Q3": 2.5}


@pytest.mark.parametrize(
    ("header", "values", "kept", "words"),
    [
        ("inflation_forecast, % y/y", {"2022Q3": 3}, [], "is not read as the forecast"),
        ("inflation_forecast", {"2023Q3": 3}, [], "no value within the sample"),
        ("inflation_forecast", {"2022Q1": 4, "2022Q2": 4.5, "2022Q3": 41}, [4, 4.5], "leaps"),
        ("inflation_forecast", {"2022Q1": 4, "2022Q2": 4.5, "2022Q3": 0}, [4, 4.5], "leaps"),
        ("inflation_forecast", {"2022Q1": 1, "2022Q2": 5, "2022Q3": 3}, [1, 5, 3], None),
    ],
)
def test_no_forecast_is_dropped_or_misread_in_silence(us, header, values, kept, words):
    column = pd.Series(values.values(), pd.PeriodIndex(list(values), freq="Q"), name=header)
    result = rstar.estimate(us.join(column, how="outer"), None, "own-trend")
    said = [each.sentence for each in result.findings if each.code == "forecast-unused"]
    assert list(result.policy.inflation_forecast.values()) == kept
    assert [words in each for each in said] == [True] * bool(words)


def test_a_model_without_inflation_does_not_bring_back_a_refused_forecast(us):
    data = us.assign(inflation_forecast=0.025)
    estimates = [rstar.estimate(data, "us", model) for model in ("own-trend", "hp")]
    assert rates_of(estimates, estimates[0], None, us.index[-1]).given.empty
