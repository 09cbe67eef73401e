"""The five lines that open the report and the mail."""

import json
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import rstar
from rstar.findings import Finding
from rstar.report import opening, stance, web_plot
from rstar.report.briefing import Briefing
from rstar.report.headline import Move
from tests.support import read_dated

FAILED = (Finding("x", "It failed.", "Do not use it.", "not credible"),)
GIVEN = {"lambda_g": 0.05, "lambda_z": 0.03}


@pytest.fixture
def hlw(us):
    return rstar.estimate(us["1990Q1":"2006Q4"], None, "hlw2017", draws=50, settings=GIVEN)


def with_last(result, **values):
    series = result.series.copy()
    for name, value in values.items():
        series[name] = value
    return replace(result, series=series, findings=())


def said(main, **more):
    return opening.record(opening.points(Briefing("A title", main, **more)))


def test_the_figures_of_a_normal_band(hlw):
    result = with_last(hlw, rstar_two_sided=1.0, se_rstar=2.0, real_rate=-0.5)
    move = Move("the release R", "2006Q3", 1.2, "weak", -0.2, {"news_gdp.log": -0.3, "sample": 0.1})
    found = said(result, inflation_target=2.5, move=move)
    assert found["lines"][:4] == [
        "r* is 1.00 percent in 2006Q4, with a 68% band of -0.99 to 2.99. The verdict on hlw2017 is "
        "sound.",
        "The nominal neutral rate is 3.50 percent: r* plus the inflation target of 2.5 percent.",
        "The real rate of -0.50 percent is 1.50 points below r*. The probability that policy is "
        "tight is 23 percent.",
        "r* fell 0.20 points from 1.20 for 2006Q3, in the release R. The causes: new GDP data "
        "-0.30, the change of sample +0.10.",
    ]
    assert found["stance"]["probability_tight"] == pytest.approx(stats.norm.cdf(-0.75), abs=1e-6)
    band = stance.table(result).iloc[-1]
    assert (band["band_68_low"], band["band_68_high"]) == pytest.approx((-3.489, 0.489), abs=1e-3)

    neutral = said(result)["nominal_neutral_rate"]
    assert neutral["value"] == pytest.approx(1 + hlw.data["inflation.expectations"].iloc[-1])
    assert neutral["basis"] == "expected inflation" and "has no target" in said(result)["lines"][1]
    assert "over 99 percent" in said(with_last(result, real_rate=9.0))["lines"][2]
    assert "no recent real rate" in said(with_last(result, real_rate=np.nan))["stance"]["left_out"]
    no_bands = replace(result, series=result.series.drop(columns="se_rstar"))
    assert said(no_bands)["stance"]["probability_tight"] is None


@pytest.mark.parametrize("rate", [0.5, 2, 3, 5, 9, 12])
def test_the_probability_follows_a_skewed_posterior(hlw, rate):
    posterior = stats.gamma(4)
    percentiles = {f"rstar_p{p:02}": posterior.ppf(p / 100) for p in (5, 16, 84, 95)}
    result = with_last(hlw, rstar_two_sided=posterior.median(), real_rate=rate, **percentiles)
    found = stance.probability_tight(result, result.series.index[-1])
    assert found == pytest.approx(posterior.cdf(rate), abs=0.02)


def test_nothing_rests_on_an_estimate_that_is_not_credible(hlw):
    bad = replace(with_last(hlw, rstar_two_sided=-27.0), findings=FAILED)
    found = said(bad, inflation_target=2)
    assert not any(
        character.isdigit() for character in " ".join(found["lines"]).replace("hlw2017", "")
    )
    assert all(list(found[key]) == ["left_out"] for key in list(found)[1:])
    assert "rest on hlw2017, which is not credible" in found["stance"]["left_out"]

    good = replace(with_last(hlw, rstar_two_sided=1.0), model="mine")
    found = said(bad, others=[good], inflation_target=2)
    assert found["lines"][0].startswith("hlw2017 is not credible. It failed. By mine, which is")
    assert found["lines"][1].startswith("By mine, the nominal neutral rate is 3.00")
    assert "27" not in " ".join(found["lines"])
    assert "policy" not in Briefing("", bad).plots()

    move = Move.between(bad, good, "the release R")
    assert "in the release R, mine was not credible" in said(good, move=move)["change"]["left_out"]


def test_a_headline_without_r_star_still_has_five_lines():
    lines = said(rstar.estimate(rstar.sample(), None, "hp"))["lines"]
    assert lines[0].startswith("The output gap is") and len(lines) == 5
    assert lines[2] == "No stance is given: hp estimates no r*."


def test_no_line_is_drawn_across_a_blank(hlw):
    series = hlw.series.copy()
    series.loc["2000Q1":"2001Q4", "real_rate"] = np.nan
    drawn = web_plot.lay_out(stance.plot(replace(hlw, series=series)))
    assert [len(parts) for _, parts in (*drawn["lines"], *drawn["areas"])] == [2, 2, 2]


def test_the_mail_the_json_the_page_and_the_workbook_agree(run, us, tmp_path):
    columns = ["gdp.log", "inflation", "inflation.expectations", "interest"]
    source = "{provider: file, path: xx.csv, "
    series = "".join(
        f"  {name}: {{sources: [{source}id: s{i}, column: {name}}}], historical: true}}\n"
        for i, name in enumerate(columns)
    )
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/xx.yaml").write_text(
        "models: [hlw-bayes, trend-var]\ninflation_target: 3\nsettings:\n"
        "  hlw-bayes: {sampler: {noise: 0.1, effective_draws: 50}}\n"
        f"  trend-var: {{sampler: {{discarded: 50, smoothed_draws: 100}}}}\nseries:\n{series}"
    )
    update = ["update", "xx", "--draws", 200, "--jobs", 1]
    us["1992Q1":"2006Q3"].to_csv("xx.csv")
    mail = run(*update).stdout.splitlines()
    assert mail[0].startswith("xx: r* is") and mail[5].startswith("xx: released")
    assert mail[3] == "  There is no earlier release of hlw-bayes to compare with."
    assert "(trend-var, weak, leans on its prior)" in mail[4]

    us["1992Q1":"2006Q4"].to_csv("xx.csv")
    outcome = json.loads(run(*update, "--json").stdout)["xx"]
    briefing, home = outcome["briefing"], tmp_path / "output/xx"
    last, other = (read_dated(home / m / "estimates.csv").iloc[-1] for m in outcome["models"])
    rstar_now = last["rstar_two_sided"]
    assert briefing["nominal_neutral_rate"]["value"] == pytest.approx(rstar_now + 3)
    assert briefing["stance"]["value"] == pytest.approx(last["real_rate"] - rstar_now)
    assert briefing["change"]["value"] == pytest.approx(outcome["models"]["hlw-bayes"]["change"])
    median = pd.Series([rstar_now, other["rstar_two_sided"]]).median()
    assert briefing["other_methods"]["median"] == pytest.approx(median)

    for again in (False, True):
        if again:  # from the saved estimates
            run("report", "xx")
        page = (home / "report.html").read_text().replace("\u2212", "-")
        assert all(line in page for line in briefing["lines"])
        rows = [*openpyxl.load_workbook(home / "report.xlsx").active.values]
        assert [row[0] for row in rows[1:6]] == briefing["lines"]
        figures = {row[0]: row[1] for row in rows[7:]}
        probability = briefing["stance"]["probability_tight"]
        assert figures["stance.probability_tight"] == pytest.approx(probability)

    (home / "hlw-bayes/news.rstar.json").unlink()
    first = min((home / "releases").iterdir()) / "hlw-bayes"
    (first / "run.json").write_text("{}")
    run("report", "xx")
    assert "the last release cannot be compared" in (home / "report.html").read_text()
