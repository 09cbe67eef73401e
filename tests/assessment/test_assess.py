"""Which estimate leads and which count, on made-up estimates whose answers are known."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

import rstar
from rstar.assessment.assess import assess
from rstar.assessment.record import Assessment, Change, EconomyFacts, Flag, History, LastRelease
from rstar.findings import Finding
from rstar.report.briefing_json import briefing_record
from rstar.report.briefing_lines import lines
from rstar.report.digest import one_line
from rstar.report.remarks import why_not_the_headline

QUARTERS = pd.period_range("2010Q1", "2019Q4", freq="Q")


@cache
def base():
    """A model written as equations, since each of those is an opinion of its own."""
    settings = {"estimation": "fixed", "horizon": "long-run"}
    return rstar.estimate(rstar.sample(), model="cfnt", draws=0, settings=settings)


def made(model, value, se=1.0, verdict="sound", behind=0, rate=1.0, **settings):
    columns = {"rstar_one_sided": value, "rstar_two_sided": value, "real_rate": rate}
    columns |= {"se_rstar": se} if se else {}
    return replace(
        base(),
        model=model,
        series=pd.DataFrame(columns, QUARTERS[: len(QUARTERS) - behind], dtype=float),
        findings=()
        if verdict == "sound"
        else (Finding("x", f"{model} is odd.", "", verdict, spoken=f"{model} is odd"),),
        settings={**base().settings, **settings},
        rstar_error=None,
        linear_filter=None,
    )


def economy(**more):
    return EconomyFacts(**{"code": "xx", "name": "X", "inflation_target": 2} | more)


@pytest.mark.parametrize(
    ("how", "reason"),
    [
        ({}, None),
        ({"verdict": "weak", "se": 2.5, "behind": 2}, None),
        ({"verdict": "not credible"}, "not credible"),
        ({"se": 2.51}, "a standard error of 2.51"),
        ({"se": None}, "no standard error"),
        ({"behind": 3}, "ends in 2019Q1"),
        ({"horizon": "short-run"}, "short-run"),
        ({"judgement": {"rstar": {"2019Q4": 3}}}, "imposed by judgement"),
        ({"judgement": {"rstar": {"2019Q4": {"value": 3, "sd": 0.2}}}}, "imposed by judgement"),
        ({"judgement": {"g": {"2019Q4": 2}, "z": {"2019Q4": 1}}}, "imposed by judgement"),
        ({"judgement": {"rstar": {"2015Q1": 3}, "gap": {"2019Q4": 0}}}, None),
    ],
)
def test_which_estimates_count(how, reason):
    found = assess([made("a", 1.0), made("b", 3.0, **how)], economy())
    assert (found.opinion("b").counts, found.opinion("b").reason) == (reason is None, reason)
    assert found.ranges["rstar"].median == (1.0 if reason else 2.0)


def random_estimates(random):
    return [
        made(
            name,
            round(random.normal(1, 2), 3),
            se=random.choice([None, 1.0, 2.0, 4.0]),
            verdict=random.choice(["sound", "weak", "not credible"]),
            behind=random.choice([0, 0, 2, 3]) if name != "a" else 0,
        )
        for name in "abcd"
    ]


@pytest.mark.parametrize("seed", range(40))
def test_the_lead_is_that_of_the_rule_spelt_out(seed):
    random = np.random.default_rng(seed)
    estimates, chosen = random_estimates(random), random.random() < 0.3
    counted = [
        each
        for each in estimates
        if each.verdict != "not credible"
        and each.series.iloc[-1].get("se_rstar", np.inf) <= 2.5
        and len(each.series) >= len(QUARTERS) - 2
    ]
    order = [estimates[0]] if chosen and estimates[0].verdict != "not credible" else []
    order += [each for verdict in ("sound", "weak") for each in counted if each.verdict == verdict]

    found = assess(estimates, economy(headline_is_chosen=chosen))
    assert (found.lead and found.lead.model) == (order[0].model if order else None)
    assert list(found.ranges["rstar"].methods) == [each.model for each in counted]
    assert Assessment.model_validate(json.loads(found.model_dump_json())) == found
    said = " ".join(lines(found)[::4])  # the two lines that quote estimates
    quoted = [each.series["rstar_two_sided"].iloc[-1] for each in (*counted, *order[:1])]
    quoted += (found.lead.band_68 or ()) if found.lead else ()
    for each in estimates:
        value = each.series["rstar_two_sided"].iloc[-1]
        if order and each is order[0]:
            assert (found.neutral_rate.value, found.past_stance.value) == (value + 2, 1 - value)
        elif each not in counted and all(abs(value - other) > 0.11 for other in quoted):
            assert f" {value:z.1f} " not in said


def test_an_assessment_is_frozen():
    with pytest.raises(ValidationError):
        assess([made("a", 1.0)], economy()).lead = None


def test_a_headline_that_does_not_count_stands_beside_the_lead():
    found = assess([made("a", 4.0, se=5.5, verdict="weak"), made("b", 1.0)], economy())
    assert lines(found)[0].startswith("r* is 1.0 percent in 2019Q4, with a 68% band of 0.0 to 2.0.")
    assert lines(found)[4].endswith("does not count: the data do not pin it down.")
    assert (
        why_not_the_headline(found)
        == "a gives 4.00, but does not count (a standard error of 5.50)."
    )


def test_a_lead_that_ends_later_sets_the_quarter():
    found = assess([made("a", 4.0, verdict="weak", behind=8), made("b", 1.0)], economy())
    assert (found.quarter, found.lead.quarter) == ("2019Q4", "2019Q4")
    assert found.ranges["rstar"].not_counted == {"a": "ends in 2017Q4"}


def test_an_imposed_r_star_is_called_so_and_has_no_band_or_probability():
    imposed = made("a", 3.0, se=0.3, judgement={"rstar": {"2019Q4": {"value": 3, "sd": 0.3}}})
    record = briefing_record(assess([imposed], economy(headline_is_chosen=True)))
    assert all("imposed" in line for line in record["lines"][:2])
    assert not {"se", "band_68", "band_90"} & {*record["estimate"], *record["nominal_neutral_rate"]}
    assert record["stance"]["probability_tight"] is None and "sound" not in record["lines"][0]
    unchosen = assess([imposed], economy())
    assert unchosen.lead is None and "imposed" in lines(unchosen)[0]


def following(last, *estimates, change=None, **config):
    previous = LastRelease(
        name="R",
        quarter=last.quarter,
        lead=last.lead.model,
        flags=last.flags,
        figures=last.figures(),
    )
    history = History(changes={"a": change} if change else {}, last=previous)
    return assess(estimates, economy(**config), history)


@pytest.mark.parametrize(
    ("first", "second", "config", "is_news"),
    [
        ({}, {}, {}, False),
        ({"value": 1.04, "rate": 1.04}, {"value": 2.04}, {"name": "Another"}, False),
        ({"value": 1.05, "rate": 1.04}, {}, {}, True),
        ({"rate": 1.05}, {}, {}, True),
        ({"se": 1.04}, {}, {}, True),  # the 90% band
        ({}, {"value": 1.95}, {}, True),
        ({}, {"verdict": "weak"}, {}, True),
        ({}, {"model": "c"}, {}, True),
        ({}, {}, {"inflation_target": 2.05}, True),
        ({"behind": 1}, {}, {}, True),
    ],
)
def test_what_is_news(first, second, config, is_news):
    last = assess([made("a", 1.0), made("b", 2.0)], economy())
    now = (
        made(**{"model": "a", "value": 1.0} | first),
        made(**{"model": "b", "value": 2.0} | second),
    )
    assert following(last, *now, **config).is_news == is_news


def test_flags_stay_for_their_quarter_and_only_new_ones_are_news():
    flag = Flag(code="x", sentence="Look.")
    last = assess([made("a", 1.0, behind=1)], economy(), History(flags=[flag]))
    again = following(last, made("a", 1.0, behind=1))
    assert [(each.sentence, each.release) for each in again.flags] == [("Look.", "R")]
    assert not again.is_news and not following(again, made("a", 1.0)).flags


@pytest.mark.parametrize(
    ("last_value", "value", "flagged"),
    [(None, 0.3, "+0.30"), (0.6, 0.61, None), (0.2, 0.4, "+0.40"), (0.6, 0.1, "-0.50")],
)
def test_a_jump_is_flagged_once_even_if_it_comes_in_steps(last_value, value, flagged):
    change = Change(
        value=value, since="S", old_quarter="2019Q3", old_value=0, revised_value=last_value
    )
    found = following(assess([made("a", 0.0)], economy()), made("a", value), change=change)
    assert [flag.sentence.split()[3] for flag in found.flags] == ([flagged] if flagged else [])


def test_a_change_of_lead_is_flagged():
    last = assess([made("a", 1.0), made("b", 1.0)], economy())
    (flag,) = following(last, made("a", 1.0, verdict="weak"), made("b", 1.0)).flags
    assert flag.sentence == "The briefing now quotes b. The last release quoted a."


@pytest.mark.parametrize(
    ("se", "spoken", "reason"),
    [
        (1, "a value looks wrong", "a value looks wrong."),
        (3, "a value looks wrong", "'Q.Y.IRL' is 203.5."),
        (1, "", "'Q.Y.IRL' is 203.5."),
    ],
)
def test_the_mail_takes_the_briefings_reason_if_that_names_the_weakness(se, spoken, reason):
    step = Finding("x", "'Q.Y.IRL' is 203.5.", "", "weak", spoken=spoken)
    found = assess([replace(made("a", 1, se), findings=(step,))], economy(headline_is_chosen=True))
    assert f" It is weak: {reason}" in one_line(found, None, [])


def test_a_weak_opinion_in_the_range_comes_with_its_reason():
    estimates = [made("a", 1, verdict="weak"), made("b", 6, verdict="weak"), made("c", 2)]
    said = lines(assess(estimates, economy(), History()))
    assert said[0].endswith("The three methods that count range from 1.0 to 6.0.")
    assert "is 6.0 percent, but is weak: b is odd." in said[4]
