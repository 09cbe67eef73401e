"""What lies in output/ enters a release never, and a report only if it is of the same data."""

import io
import zipfile
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import time_machine

import rstar
from rstar.models.gmlf.method import METHOD
from rstar.pipeline.config.configs import Configs
from rstar.report import painter
from tests.economies import TaylorEconomy
from tests.releasing import QUICK, US, configure, page, releases
from tests.support import read_dated, read_json, snapshot

ECONOMIES = {"xx": "[hlw-bayes, hp]", "yy": "[hlw2017]"}
# A bound that the data reject makes this model not credible, so another could stand in for it.
FAILING = "settings: {hlw2017: {lambda_g: 0, lambda_z: 0, a_r_max: -0.5}}"
OTHER = US.assign(FEDFUNDS=US["FEDFUNDS"] + 3)


def experiment(random, last):
    """Return a random command that writes into output/."""
    code = random.choice(list(ECONOMIES))
    model = random.choice(["hlw-bayes", "hlw-bayes", "hp", "gmlf"])
    settings = {"hlw-bayes": "judgement.rstar.2006Q4=4", "hp": "smoothing=9", "gmlf": "form=exact"}
    options = [
        [],
        ["--input", "other.csv"],
        ["--end", "2005Q4"],
        ["--start", "1993Q1"],
        ["--set", settings[model]],
        ["--seed", 3],
    ][random.integers(6)]
    Path("scenario.csv").write_text(f"date,gdp_growth\n{last + 1},-3\n")
    commands = [
        *3 * [["estimate", code, "--model", model, *options, *QUICK]],
        ["gmlf", code, "--sensitivity"],
        ["explain", code, "--model", model, "--weights", *options],
        ["news", code, "--model", model, "--old", "early.csv", "--new", f"{code}.csv"],
        ["news", code, "--model", "hp", "--what-if", "scenario.csv", "--input", f"{code}.csv"],
        ["realtime", code, "--model", "hp", "--from", "2006Q1"],
        ["compare", code, "--model", model, *QUICK],
        ["report", "--all", "--jobs", 1],
    ]
    return commands[random.integers(len(commands))]


def published():
    """Return every released file and the world page. A workbook's zip has the time of writing."""
    files = {}
    for name, content in snapshot(Path("output")).items():
        if name.endswith(".xlsx"):
            with zipfile.ZipFile(io.BytesIO(content)) as book:
                content = [book.read(part) for part in book.namelist() if part.startswith("xl/")]
        elif name.endswith("release.json"):
            content = read_json(Path("output", name))
            del content["files"]["report.xlsx"]
        if "/releases/" in name or name in ("report.html", "world.csv"):
            files[name] = content
    return files


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.study) for seed in range(2, 10))]
)
def test_experiments_change_no_release_and_no_world_page(seed, run, monkeypatch):
    monkeypatch.setattr(Configs, "models", lambda _: ["gmlf", "hlw-bayes", "hlw2017", "hp"])
    monkeypatch.setattr(painter, "chart_files", lambda _, *kinds: [b"a chart"] * len(kinds))
    random = np.random.default_rng(seed)
    revised = US.assign(GDPC1=US["GDPC1"] * 1.0001 ** (US.index > "2006Q4"))
    days = [
        (US[:"2007Q1"], 2),
        (US[:"2007Q2"], 2),
        (revised[:"2007Q2"], 2),
        (revised[:"2007Q2"], 2),
    ]
    days += [(revised[:"2007Q2"], 3)]
    found = {}
    for folder in ("plain", "busy"):
        Path(folder).mkdir()
        found[folder] = []
        with chdir(folder), time_machine.travel("2026-01-15 12:00 +0000", tick=False):
            OTHER.to_csv("other.csv")
            US[:"2005Q4"].to_csv("early.csv")
            for data, target in days:
                for code, models in ECONOMIES.items():
                    configure(code, f"inflation_target: {target}\n{FAILING}", models)
                    data.to_csv(f"{code}.csv")
                mail = run("update", *ECONOMIES, *QUICK).output.splitlines()
                news = [line for line in mail if "nothing new; restored" not in line]
                found[folder].append((news, published()))
                run("fetch", *ECONOMIES)  # the series that only the experiments read
                for _ in range(4 * (folder == "busy")):
                    run(*experiment(random, data.index[-1]))
    for (plain_mail, plain), (busy_mail, busy) in zip(*found.values(), strict=True):
        assert [name for name in plain | busy if plain.get(name) != busy.get(name)] == []
        assert plain_mail == busy_mail
    assert [len(releases(code, "busy")) for code in ECONOMIES] == [4, 3]
    assert read_json(releases("yy", "busy")[-1] / "release.json")["assessment"]["lead"] is None


def test_further_tables_of_the_same_estimate_stay_out_of_its_release(run):
    configure(models="[gmlf]")
    US.to_csv("xx.csv")
    run("fetch", "xx")
    run("gmlf", "xx", "--sensitivity")
    assert "sensitivity.smoothing.csv" in Path("output/xx/gmlf/run.json").read_text()
    run("update", "xx")
    assert "sensitivity.smoothing.csv" not in (releases()[0] / "gmlf/run.json").read_text()


@pytest.fixture
def files(run):
    configure(models="")
    US.to_csv("us.csv")
    US.to_excel("same.xlsx")
    OTHER.to_csv("rates.csv")
    US.assign(GDPDEF=US["GDPDEF"] ** 1.2, PCEPILFE=US["PCEPILFE"] ** 1.2).to_csv("prices.csv")
    TaylorEconomy()(0)[-80:].to_csv("another.csv")


def estimate(run, model, *options):
    run("estimate", "xx", "--model", model, *options, *QUICK)
    return read_dated(Path("output/xx", model, "estimates.csv")).iloc[-1]


@pytest.mark.parametrize(
    ("model", "options", "is_same"),
    [
        ("gmlf", ["us.csv"], True),
        ("gmlf", ["us.csv", "--end", "2005Q4"], True),
        ("hp", ["same.xlsx"], True),
        ("hp", ["rates.csv"], True),  # it reads only GDP
        ("hp", ["another.csv"], False),
        ("gmlf", ["rates.csv"], False),
        ("gmlf", ["prices.csv"], False),
    ],
)
def test_a_report_leaves_out_estimates_of_other_data(model, options, is_same, files, run):
    estimate(run, "hlw-bayes", "--input", "us.csv")
    estimate(run, model, "--input", *options)
    said = run("report", "xx").stderr
    assert (f"{model} is left out: it was made from other data" not in said) == is_same
    assert (f"<td>{model}</td>" in page()) == is_same and "Model hlw-bayes" in page()


def test_so_is_one_of_a_file_that_has_changed_since(files, run):
    estimate(run, "gmlf", "--input", "us.csv")
    OTHER.to_csv("us.csv")
    estimate(run, "hlw-bayes", "--input", "us.csv")
    assert "other data" in run("report", "xx").stderr


def test_a_workspaces_tables_are_the_same_data_until_they_are_revised(files, run):
    US.to_csv("xx.csv")
    run("fetch", "xx")
    for model in ("hlw-bayes", "gmlf"):
        estimate(run, model)
    assert run("report", "xx").stderr == ""
    for data, is_same in [
        (pd.concat([US, rstar.sample().loc["2008Q1":"2008Q1", ["FEDFUNDS"]]]), True),
        (OTHER, False),
        (US.assign(GDPC1=US["GDPC1"] ** 1.01), False),
    ]:
        data.to_csv("xx.csv")
        run("fetch", "xx", "--force")
        estimate(run, "hlw-bayes")
        assert ("gmlf is left out" not in run("report", "xx").stderr) == is_same


def test_an_estimate_of_other_data_does_not_stand_in(files, run):
    configure(text=FAILING, models="[hlw2017]")
    estimate(run, "hlw2017", "--input", "us.csv")
    for file, is_quoted in {"rates.csv": False, "us.csv": True}.items():
        value = estimate(run, "hlw-bayes", "--input", file)["rstar_two_sided"]
        run("report", "xx")
        assert (f"r* is {value:.1f} percent" in page()) == is_quoted


def test_compare_takes_no_saved_estimate_of_other_data(files, run, monkeypatch):
    monkeypatch.setattr(Configs, "models", lambda _: ["bandpass", "gmlf", "hlw2023", "hp"])
    monkeypatch.setattr(METHOD, "is_slow", lambda _: True)
    US[["GDPC1"]].to_csv("gdp.csv")
    for saved, today, is_taken in [
        ("us", "us", True),
        ("rates", "us", False),
        ("us", "gdp", False),
    ]:
        estimate(run, "gmlf", "--input", f"{saved}.csv")
        said = run(
            "compare",
            "xx",
            "--model",
            "hp",
            "--input",
            f"{today}.csv",
            "--set",
            "smoothing=9",
            *QUICK,
        )
        record = read_json(Path("output/xx/compare.json"))
        assert ("gmlf" in record["suite"]["gap"]["methods"]) == is_taken
        assert ("other data" in record["left_out"].get("gmlf", "")) != is_taken
        assert ("other data" in said.stdout) != is_taken


def test_news_between_two_files_is_not_the_change_since_a_release(files, run):
    estimate(run, "hlw-bayes", "--input", "us.csv")
    US[:"2003Q4"].to_csv("old.csv")
    run("news", "xx", "--model", "hlw-bayes", "--old", "old.csv", "--new", "us.csv")
    run("report", "--all")
    assert pd.read_csv("output/world.csv")["change"].isna().all()
    assert "no earlier release" in page() and "It is not the change since a release" in page()


def test_the_world_page_and_the_briefing_have_one_real_rate(files, run):
    last = estimate(run, "gmlf", "--input", "us.csv")
    run("report", "--all")
    (row,) = pd.read_csv("output/world.csv").to_dict("records")
    rate = US["FEDFUNDS"].iloc[-1] - 100 * np.log(US["GDPDEF"]).diff(4).iloc[-1]
    assert [row["real_rate"], row["stance"]] == pytest.approx(
        [rate, rate - last["rstar_two_sided"]]
    )
    assert row["policy_rate"] == pytest.approx(US["FEDFUNDS"].iloc[-1])
    assert f"the real rate is {row['expected_real_rate']:.1f} percent" in page()


def test_a_report_calls_an_imposed_r_star_imposed(files, run):
    estimate(run, "hlw-bayes", "--input", "us.csv", "--set", "judgement.rstar.2007Q4=1.0")
    run("report", "--all")
    assert "r* was imposed at 1.0 percent" in page() and "probability that" not in page()
    assert "1.00&nbsp;to&nbsp;1.00" not in page()
    (row,) = pd.read_csv("output/world.csv").to_dict("records")
    assert row["rstar"] == pytest.approx(1) and np.isnan(row["band_68_low"])
    assert "imposed" in row["reason"]


@pytest.mark.parametrize("draws", [0, 100])
@pytest.mark.parametrize("data", [["--input", "inputData/wild.csv"], []])
def test_analyses_and_reports_follow_todays_rulings(data, draws, files, run):
    Path("inputData").mkdir()  # a file there need not be one of the economy's tables
    US.assign(FEDFUNDS=US["FEDFUNDS"].mask(US.index == "2005Q1", 25)).to_csv("inputData/wild.csv")
    accept = "accept: [{series: FEDFUNDS, date: 2005Q1, value: 25, reason: checked}]"
    options = ["xx", "--model", "hlw-bayes"]
    for then, now in [("", accept), (accept, "")]:
        configure(text=then, models="")
        run("estimate", *options, "--input", "inputData/wild.csv", "--draws", draws)
        assert ("accepts" in run("explain", *options, *data).stderr) == bool(then)
        configure(text=now, models="")
        said = run("explain", *options, *data).stderr
        assert ("accepts" in said, "`accept: [" in said) == (bool(now), not now)
        run("report", "xx")
        assert ("Verdict: sound" in page()) == bool(now)


def test_a_comparison_under_other_rulings_is_left_out(files, run, monkeypatch):
    monkeypatch.setattr(Configs, "models", lambda _: ["gmlf", "hlw2023", "hp"])
    estimate(run, "gmlf", "--input", "us.csv")
    run("compare", "xx", "--model", "gmlf", "--input", "us.csv")
    assert run("report", "xx").stderr == ""
    configure(text="accept: [{series: CUMFNS, date: 2005Q1, reason: checked}]", models="")
    assert "under other rulings" in run("report", "xx").stderr


def test_a_scenario_kept_in_inputdata_is_other_data_and_leaves_the_world_page(run):
    configure(text=FAILING, models="[hlw2017]")
    US.to_csv("xx.csv")
    run("update", "xx", *QUICK)
    OTHER.to_csv("inputData/scenario.data.xx.csv")
    estimate(run, "hlw-bayes", "--input", "inputData/scenario.data.xx.csv")
    assert "other data" in run("report", "--all").stderr
    run("report", "--all", "--model", "hlw-bayes")
    assert "hlw-bayes" in Path("output/world.csv").read_text()
    run("update", "xx", *QUICK)
    assert "hlw-bayes" not in Path("output/world.csv").read_text()


def test_a_report_says_why_a_compared_estimate_cannot_lead(files, run, monkeypatch):
    monkeypatch.setattr(Configs, "models", lambda _: ["hlw-bayes", "hlw2017"])
    configure(text=FAILING, models="[hlw2017]")
    estimate(run, "hlw2017", "--input", "us.csv")
    run("compare", "xx", "--model", "hlw2017", "--input", "us.csv", *QUICK)
    assert "rstar estimate xx --model hlw-bayes" in run("report", "xx").stderr
    assert "Those that count were run only for a comparison" in page()


def test_a_report_measures_no_change_from_other_data_or_from_itself(files, run):
    configure(models="[hp, bandpass]")
    US[:-1].to_csv("xx.csv")
    run("update", "xx")
    configure(text="settings: {bandpass: {start: 2007Q3}}", models="[hp, bandpass]")
    US.to_csv("xx.csv")
    run("update", "xx", status=2)
    run("report", "xx", "--model", "bandpass")
    assert "no earlier release to compare with" in page()
    US.assign(GDPC1=US["GDPC1"] ** 2).to_csv("elsewhere.csv")
    estimate(run, "hp", "--input", "elsewhere.csv")
    run("report", "xx")
    assert "on the quarter is not known: the releases are of the workspace" in page()
    estimate(run, "hp", "--end", "2007Q3")
    run("report", "xx")
    assert "no earlier release to compare with" in page()


def test_a_report_applies_a_new_ruling_to_a_prepared_table(run):
    configure(models="[gmlf]")
    US.to_csv("xx.csv")
    run("update", "xx")
    accept = "accept: [{series: FEDFUNDS/FEDFUNDS, date: 2005Q1, reason: checked twice}]"
    configure(text=accept, models="[gmlf]")
    run("report", "xx")
    assert "checked twice" in page()
