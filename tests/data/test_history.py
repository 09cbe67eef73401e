"""A replaced history is told from a benchmark revision, on real US and Swiss vintages."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from rstar.data import standard
from rstar.data.checks.history import rebasing, replaced
from rstar.data.checks.new_values import unexpected
from tests.replay_sdmx import monthly
from tests.vintages import MEASURES, nominal, redated, vintages

EVERY = [pytest.param(9, id="quick"), pytest.param(1, id="full", marks=pytest.mark.study)]
BENCHMARKS = ["1986Q1", "1992Q1", "1996Q1", "1999Q4", "2004Q1", "2006Q1", "2013Q3", "2014Q3"]


@pytest.mark.parametrize("step", EVERY)
@pytest.mark.parametrize("name", MEASURES)
def test_no_real_revision_is_taken_for_a_replaced_history(name, step):
    pairs = list(pairwise(vintages(name)))
    chosen = [*pairs[::step], *(pair for pair in pairs if pair[1].name in BENCHMARKS)]
    assert len(chosen) > 10
    assert [now.name for had, now in chosen if replaced(name, now, had, MEASURES[name])] == []


@pytest.mark.parametrize("step", EVERY)
@pytest.mark.parametrize("economy", ["us", "ch"])
def test_nominal_gdp_is_held(economy, step):
    for had, now in nominal(economy)[::step]:
        assert "yearly growth" in replaced("gdp", now, had, standard.OUTPUT).sentence


@pytest.mark.parametrize("step", EVERY)
@pytest.mark.parametrize("name", ["us gdp", "us core prices", "ch gdp", "ch prices", "ch rate"])
def test_a_shifted_series_is_held(name, step):
    for had, _ in list(pairwise(vintages(name)))[::step]:
        for shift, words in {-1: "1 quarter earlier", 2: "2 quarters later"}.items():
            assert words in replaced(name, redated(had, shift), had, MEASURES[name]).sentence


@pytest.fixture(params=range(5))
def level(request):
    growth = np.random.default_rng(request.param).normal(0.006, 0.007, 160)
    return pd.Series(
        100 * np.exp(growth.cumsum()), pd.period_range(end="2019Q4", periods=160, freq="Q")
    )


def test_a_part_of_a_history_can_be_replaced(level):
    # 2.4 points for four years, which yearly growth takes a year to show: 14.5 / 20 of that.
    faster = level * np.exp(np.clip(np.arange(160) - 143, 0, None) * 0.006)
    assert (
        "1.7 points higher in the 5 years" in replaced("x", faster, level, standard.OUTPUT).reason
    )
    slipped = pd.concat([level.iloc[:130], redated(level.iloc[131:], -1)])
    assert "last years are the old ones" in replaced("x", slipped, level, standard.OUTPUT).reason


def test_months_and_days_can_be_shifted_too(level):
    months = monthly(level).rolling(3).mean().dropna()
    assert "3 months later" in replaced("x", redated(months, 3), months, standard.PRICES).reason
    days = np.log(months).diff().dropna().resample("D").ffill() * 1000
    assert "1 month earlier" in replaced("x", redated(days, -30), days, standard.RATE).reason


def test_one_wild_revision_is_named_as_a_value_and_a_new_base_is_no_fault(level):
    assert unexpected("x", 1.13 * level, level, standard.OUTPUT) == []
    for position in (0, 80, -1):
        wild = level.copy()
        wild.iloc[position] *= 10
        faults = unexpected("x", wild, level, standard.OUTPUT)
        assert {(each.code, each.date) for each in faults} == {("revision", level.index[position])}
        assert replaced("x", level, wild, standard.OUTPUT) is None


def test_rounding_of_tiny_early_prices_is_no_new_history(level):
    prices = level * np.exp(np.minimum(np.arange(160) - 80, 0) * 0.15)
    assert replaced("x", (prices / 3).round(2).clip(0.01), prices, standard.PRICES) is None


def test_a_rebasing_is_measured_around_the_date_and_a_revision_is_none(level):
    date = level.index[150]
    benchmark = level * np.linspace(1.10, 1.13, 160)
    benchmark[date] *= 0.5
    assert rebasing(benchmark, level, date) == pytest.approx(1.128, abs=0.001)
    assert rebasing(level * np.r_[np.ones(140), np.full(20, 1.01)], level, date) is None
