"""The stance in quarters that are usually described as tight or loose. The labels are a model's."""

import re

import pandas as pd
import pytest

import rstar
from rstar.assessment.assess import assess
from rstar.assessment.record import EconomyFacts
from tests import rates
from tests.support import SHARED, shared

EPISODES = range(22)


def episode(number):
    table = pd.read_csv(shared("reference/assessment/episodes.csv"))
    assert len(table) == len(EPISODES)
    row = table.iloc[number]
    code = row["economy"]
    has_second = (SHARED / f"reference/countries/{code}-2.csv").exists()
    name = f"{code}-2" if has_second and code not in ("us", "ea", "ca") else code
    return row, code, rates.table(name)[: row["date"]]


@pytest.mark.parametrize("number", EPISODES)
def test_the_probability_is_the_reference_programs(number):
    row, code, data = episode(number)
    bayes = rstar.estimate(data, code, "hlw-bayes", jobs=1)
    world = rstar.estimate(data, code, "world-trend", core=rates.core_file())
    own = rstar.estimate(data, code, "own-trend")
    facts = EconomyFacts(code=code, name=code)
    stance = assess([bayes, world], facts).stance
    assert stance.expected_inflation == pytest.approx(row["expected_inflation"], abs=1e-3)
    assert stance.past_inflation == pytest.approx(row["past_inflation"], abs=1e-3)
    assert stance.probability_tight == pytest.approx(row["probability_tight"], abs=0.03)
    without_core = assess([bayes, own], facts).stance.probability_tight
    assert without_core == pytest.approx(row["probability_tight_own_trend"], abs=0.03)
    assert stance.call in (row["usually_called"], "too close to call")


@pytest.mark.study
@pytest.mark.parametrize("number", EPISODES)
def test_the_brief_never_says_the_opposite_and_can_be_read_aloud(number):
    row, code, data = episode(number)
    found = rstar.brief(data, code.replace("gb", "uk"), core=rates.core_file(), jobs=1)
    assert found.stance.call in (row["usually_called"], "too close to call")
    assert not re.search(r"\d\.\d\d|[_=`]|--|hlw|-trend|sound", " ".join(found.lines))
