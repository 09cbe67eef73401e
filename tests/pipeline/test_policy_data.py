"""How a table's rate is quoted, and the user's own forecast of inflation."""

import pandas as pd
import pytest

import rstar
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
