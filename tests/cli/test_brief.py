"""`rstar brief` and `rstar.brief`, on the built-in sample as a user's table."""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import rstar
from tests import rates
from tests.releasing import page
from tests.support import read_dated, read_json, shared, snapshot

BRIEF = ["brief", "xx", "--input", "xx.csv"]
UNSPEAKABLE = r"\d\.\d\d|[_=`]|--|hlw|-trend|sound"


@pytest.fixture
def table(us, run):
    data = us["1985Q1":"2006Q4"].drop(columns="covid.ind")
    data.to_csv("xx.csv")
    return data


def test_one_command_prints_the_briefing_and_writes_the_report(table, run):
    said = run(*BRIEF)
    record = json.loads(run(*BRIEF, "--json").stdout)
    assert [each["model"] for each in record["methods"]] == ["hlw-bayes", "own-trend"]
    assert all(line in said.stdout and line in page() for line in record["lines"])
    assert not re.search(UNSPEAKABLE, " ".join(record["lines"]))
    assert "domestic interest rates stand in" in record["lines"][4]
    assert "inflation_target: 2" in said.stderr and "rstar fetch world" in said.stderr
    assert "Warning: own-trend stands in" in said.stderr and "Warning: own-trend: " in said.stderr
    assert Path("output/xx/report.xlsx").exists() and not Path("output/xx/releases").exists()

    path = read_dated("output/xx/hlw-bayes/estimates.csv")["rstar_two_sided"]
    shorter = rstar.estimate(table[:-1], "xx", "hlw-bayes").series["rstar_two_sided"]
    assert record["lead"]["rstar"] == path.iloc[-1]
    assert record["since"]["change"] == pytest.approx(path.iloc[-1] - path["2001Q4"])
    assert record["change"]["value"] == pytest.approx(path.iloc[-1] - shorter.iloc[-1])
    assert record["stance"]["policy_rate"] == table["interest"].iloc[-1]
    assert rstar.brief("xx.csv", "xx").record() == record

    written = page()
    assert record["lines"][3] in run("report", "xx").stdout and page() == written
    assert "output/xx/hlw-bayes" in run("explain", "xx").stdout


def test_a_report_keeps_the_choices_of_the_brief(table, run):
    said = run(*BRIEF, "--model", "own-trend", "--since", "2004Q1").stdout
    assert run("report", "xx").stdout == said and "2004Q1" in said


def test_a_report_follows_a_config_that_has_changed_since_the_brief(table, run):
    Path("configs").mkdir()
    Path("configs/xx.yaml").write_text("models: [own-trend, hlw-bayes]")
    assert "That is the estimate from interest rates" in run(*BRIEF).stdout
    Path("configs/xx.yaml").write_text("models: [hlw-bayes, own-trend]")
    assert "That is the estimate from output" in run("report", "xx").stdout


def test_later_commands_keep_the_core_of_the_brief(table, run):
    run(*BRIEF, "--core", rates.core_file(), "--model", "world-trend")
    assert "output/xx/world-trend" in run("realtime", "xx", "--input", "xx.csv").stdout


def test_an_imposed_r_star_moves_because_of_the_judgement(table, run):
    Path("configs").mkdir()
    Path("configs/xx.yaml").write_text("settings: {hlw-bayes: {judgement: {rstar: {2006Q4: 6}}}}")
    record = json.loads(run(*BRIEF, "--model", "hlw-bayes", "--json").stdout)
    change = record["change"]
    assert change["causes"]["judgement"] == pytest.approx(change["value"], abs=0.3)
    assert record["since"] is None and record["stance"]["call"] is None
    assert "Both methods quoted" in record["lines"][4]


def test_a_gap_that_leads_is_not_called_rstars_own(table):
    last = rstar.brief(table, model="hp").lines[4]
    assert last.endswith("The estimate from output and inflation is rstar's own and unrefereed.")


def test_a_report_on_one_model_has_the_same_expected_inflation(table, run):
    expected = json.loads(run(*BRIEF, "--json").stdout)["stance"]["expected_inflation"]
    run("estimate", "yy", "--model", "hlw-bayes", "--input", "xx.csv")
    assert f"expected inflation of {expected:.1f}" in run("report", "yy").stdout


def test_the_policy_rate_is_as_quoted_and_the_users_forecast_is_used(table, run):
    own = table.rename(columns={"interest": "Tasa"}).assign(inflation_forecast=1.5)
    own.to_csv("xx.csv")
    stance = json.loads(run(*BRIEF, "--column", "short_rate=Tasa", "--json").stdout)["stance"]
    quoted = own["Tasa"].iloc[-1]
    assert stance["policy_rate"] == pytest.approx(quoted)
    assert stance["real_rate"] == pytest.approx(100 * (1 + quoted / 36000) ** 365 - 100 - 1.5)
    assert "expected inflation of 1.5" in run("report", "xx").stdout


def test_a_misnamed_column_stops_it_with_a_command_that_works(table, run):
    table.rename(columns={"interest": "Tasa"}).to_csv("xx.csv")
    said = run(*BRIEF, "--since", "2004Q1", status=2).stderr
    assert not Path("output").exists()
    command = shlex.split(said.split("run: ")[1].replace("HEADER", "Tasa"))
    assert "2004Q1" in run(*command[1:]).stdout and command[1] == "brief"


@pytest.mark.parametrize("fault", ["no GDP", "short"])
def test_it_runs_the_methods_that_suit_the_data(fault, table, run):
    (table.drop(columns="gdp.log") if fault == "no GDP" else table[-30:]).to_csv("xx.csv")
    said = run(*BRIEF)
    assert "hlw-bayes is left out" in said.stderr
    assert "That is the estimate from interest rates at home" in said.stdout


@pytest.mark.parametrize("since", ["2006Q4", "1950Q1", "last year"])
def test_a_quarter_without_a_change_is_refused(since, table, run):
    failure = json.loads(run(*BRIEF, "--since", since, "--json", status=2).stdout)
    assert since in failure["error"]["errors"][0]["message"]


def test_it_fetches_once_and_leaves_the_releases_alone(providers, run):
    providers.replay("us")
    options = ["us", "--allow-stale", "--draws", 200]
    assert "they are fetched" in run("brief", *options).stderr
    asked = sum(map(len, providers.asked.values()))
    briefed = json.loads(run("brief", *options, "--json").stdout)
    assert (
        sum(map(len, providers.asked.values())) == asked > 0
        and briefed["lead"]["model"] == "hlw2023"
    )
    assert briefed["stance"]["policy_rate"] < briefed["stance"]["interest"]

    released = json.loads(run("update", *options, "--json").stdout)["us"]["assessment"]
    assert released["stance"] == briefed["stance"] and released["since"] == briefed["since"]
    archive = snapshot(Path("output/us/releases"))
    run("brief", *options, "--end", "2019Q4")
    assert snapshot(Path("output/us/releases")) == archive
    assert "restored" in run("update", *options).stdout and released["lines"][0] in page("us")


def test_a_fetch_that_fails_says_what_else_to_do(providers, run):
    assert "--input" in run("brief", "pl", status=3).stderr
    assert "they are fetched" in run("brief", "pl", status=3).stderr


@pytest.mark.parametrize(
    "config", ["inflation_target: 3", "series: {interest: {sources: [{provider: fred, id: A}]}}"]
)
def test_an_economy_with_too_few_series_is_not_fetched_and_says_what_to_give(config, run):
    Path("configs").mkdir()
    Path("configs/zz.yaml").write_text(config)
    said = run("brief", "zz", status=2).stderr
    assert "fetched" not in said and said.count("--input") == 1
    assert "`input: FILE`" in run("fetch", "zz", status=2).stderr
    assert "too few series for hlw" in run("update", "zz", status=2).stderr


def test_high_inflation_gives_no_figure_and_says_why(run):
    run("brief", "tr", "--input", shared("reference/countries/tr-2.csv"))
    record = read_json(Path("output/tr/brief.json"))["assessment"]
    assert record["lines"][0].startswith("There is no figure for r*.")
    assert "inflation was 49 percent" in record["lines"][0]
    for part in ("lead", "stance", "since", "change", "outlook", "rules"):
        assert record[part] is None and record["left_out"][part]


def test_no_gap_is_quoted_while_growth_is_ignored(run):
    rates.table("gb-2")[:"2020Q2"].to_csv("uk.csv")
    record = json.loads(run("brief", "uk", "--input", "uk.csv", "--json").stdout)
    assert record["rules"] is None and "hlw-bayes" not in record["ranges"]["gap"]["methods"]
    assert "No output gap is quoted" in page("uk") and "<rect" in page("uk")
    said = run("estimate", "uk", "--model", "hlw-bayes", "--input", "uk.csv").stdout
    assert re.search(r"output gap +not quoted", said)


def test_in_python_it_shows_itself_and_writes_only_when_asked(table):
    config = {"name": "<b>X</b>", "inflation_target": 2}
    found = rstar.brief(table, since=pd.Period("2004Q1"), config=config)
    assert found.since.quarter == "2004Q1" and found.rules and not Path("output").exists()
    assert all(line in found._repr_html_() and line in repr(found) for line in found.lines)
    assert "<b>X" not in found._repr_html_()
    assert found.lines[0] in found.write("one.html").read_text().replace("\u2212", "-")
    assert found.write("all").with_name("report.xlsx").exists()
    with pytest.raises(rstar.InputError, match="inflation_target"):
        rstar.brief(table, config={"models": ["hp"]})


def test_python_compares_methods(table):
    found = rstar.compare(table, "xx")
    assert {"hlw-bayes", "own-trend", "hp"} <= {*found.table["method"]}
    assert "For lack of a series" in found.summary and not Path("output").exists()
