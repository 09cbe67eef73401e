"""The five lines that open the report and the mail."""

import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from scipy import stats

import rstar
from rstar.assessment import past_stance as stance
from rstar.assessment.assess import assess
from rstar.assessment.record import Change, EconomyFacts, History, Latest
from rstar.findings import Finding
from rstar.models.base.plots import quantity_plot
from rstar.report import briefing_json, web_plot
from tests.support import read_dated

FAILED = (Finding("x", "It failed.", "Do not use it.", "not credible"),)
QUICK = {"sampler": {"noise": 0.1, "effective_draws": 50}}
GIVEN = {"lambda_g": 0.05, "lambda_z": 0.03}


@pytest.fixture
def hlw(us):
    return rstar.estimate(us["1990Q1":"2006Q4"], None, "hlw2017", draws=50, settings=GIVEN)


def with_last(result, **values):
    series = result.series.copy()
    for name, value in values.items():
        series[name] = value
    return replace(result, series=series, findings=())


def said(*estimates, change=None, **config):
    economy = EconomyFacts(code="xx", name="A title", headline_is_chosen=True, **config)
    history = History(changes={estimates[-1].model: change} if change else {})
    return briefing_json.briefing_record(assess(estimates, economy, history))


def test_the_figures_of_a_normal_band(hlw):
    result = with_last(hlw, rstar_two_sided=1.0, se_rstar=2.0, real_rate=-0.5)
    causes = {"news_gdp.log": -0.3, "sample": 0.1}
    change = Change(
        value=-0.2, since="the release R", old_quarter="2006Q3", old_value=1.2, causes=causes
    )
    found = said(result, inflation_target=2.5, change=change)
    assert found["lines"][0].startswith(
        "r* is 1.0 percent in 2006Q4, with a 68% band of -1.0 to 3.0."
    )
    assert found["lines"][1].endswith("is 3.5 percent: r* plus the inflation target of 2.5.")
    assert found["lines"][3].endswith(
        "Since the estimate for 2006Q3, r* has fallen by 0.2 points, mainly because of new GDP "
        "data."
    )
    assert (found["stance"]["value"], found["stance"]["real_rate"]) == (-1.5, -0.5)
    assert found["stance"]["probability_tight"] == pytest.approx(stats.norm.cdf(-0.75), abs=1e-6)
    band = stance.stance_path(result).iloc[-1]
    assert (band["band_68_low"], band["band_68_high"]) == pytest.approx((-3.489, 0.489), abs=1e-3)

    neutral = said(result)["nominal_neutral_rate"]
    assert neutral["value"] == pytest.approx(1 + hlw.data["inflation.expectations"].iloc[-1])
    assert (
        neutral["basis"] == "expected inflation"
        and "no inflation target" in said(result)["lines"][1]
    )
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


@pytest.mark.parametrize("percent", [5, 16, 50, 84, 95])
def test_at_each_edge_of_a_band_the_probability_is_that_edges(hlw, percent):
    edges = {5: -1.0, 16: 0.5, 50: 1.0, 84: 3.0, 95: 7.0}
    percentiles = {f"rstar_p{p:02}": edge for p, edge in edges.items() if p != 50}
    result = with_last(hlw, rstar_two_sided=1.0, real_rate=edges[percent], **percentiles)
    found = stance.probability_tight(result, result.series.index[-1])
    assert found == pytest.approx(percent / 100, abs=1e-9)


@pytest.mark.parametrize("score", [-2.5, -1.3, 0.4, 1.3, 2.0])
def test_the_probability_is_exact_for_a_normal_band(hlw, score):
    result = with_last(hlw, rstar_two_sided=1.0, se_rstar=2.0, real_rate=1 + 2 * score)
    found = stance.probability_tight(result, result.series.index[-1])
    assert found == pytest.approx(stats.norm.cdf(score), abs=1e-6)


def test_nothing_rests_on_an_estimate_that_is_not_credible(hlw, us):
    bad = replace(with_last(hlw, rstar_two_sided=-27.0), findings=FAILED)
    found = said(bad, inflation_target=2)
    assert found["lines"][0].startswith("There is no figure for r*.")
    assert not any(character.isdigit() for line in found["lines"][::2] for character in line)
    assert all(list(found[key]) == ["left_out"] for key in list(found)[1:])
    assert "there is no figure for r*" in found["stance"]["left_out"]

    bayes = rstar.estimate(us["1990Q1":"2006Q4"], None, "hlw-bayes", draws=0, settings=QUICK)
    good = replace(with_last(bayes, rstar_two_sided=1.0), model="mine")
    found = said(bad, good, inflation_target=2)
    assert found["lines"][0].startswith("r* is 1.0 percent") and "not credible" in found["lines"][4]
    assert "The long-run neutral rate is 3.0" in found["lines"][1]
    assert "27" not in " ".join(found["lines"])

    change = Change.between(Latest.of(bad), Latest.of(good), "R")
    assert (
        "the earlier estimate was not credible" in said(good, change=change)["change"]["left_out"]
    )


def test_a_headline_without_r_star_still_has_five_lines():
    lines = said(rstar.estimate(rstar.sample(), None, "hp"))["lines"]
    assert lines[0].startswith("The output gap is") and len(lines) == 5
    assert lines[2] == "No stance is given: this method estimates no r*."


def test_no_line_is_drawn_across_a_blank(hlw):
    series = hlw.series.copy()
    series.loc["2000Q1":"2001Q4"] = np.nan
    drawn = web_plot.lay_out(quantity_plot(replace(hlw, series=series), "rstar"))
    assert [len(parts) for _, parts in (*drawn["lines"], *drawn["areas"])] == [2, 2, 2, 2]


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
    assert mail[3].endswith("is not known: there is no earlier release to compare with.")
    assert "from yields and surveys does not count: it owes more to its assumptions" in mail[4]

    us["1992Q1":"2006Q4"].to_csv("xx.csv")
    outcome = json.loads(run(*update, "--json").stdout)["xx"]
    briefing, home = outcome["briefing"], tmp_path / "output/xx"
    last, other = (read_dated(home / m / "estimates.csv").iloc[-1] for m in outcome["models"])
    rstar_now = last["rstar_two_sided"]
    assert briefing["nominal_neutral_rate"]["value"] == pytest.approx(rstar_now + 3)
    assert briefing["stance"]["value"] == pytest.approx(last["real_rate"] - rstar_now)
    assert briefing["change"]["value"] == pytest.approx(outcome["models"]["hlw-bayes"]["change"])
    methods = outcome["assessment"]["methods"]
    assert [(each["rstar"], each["counts"]) for each in methods] == [
        (rstar_now, True),
        (other["rstar_two_sided"], False),
    ]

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

    first, last = sorted((home / "releases").iterdir())
    (last / "release.json").unlink()
    (first / "hlw-bayes/run.json").write_text("{}")
    run("report", "xx")
    assert "the last release cannot be compared" in (home / "report.html").read_text()
