"""What the commands do with an estimate that is not credible, and whether their remedies work."""

import json
import re
import shlex
from pathlib import Path

import openpyxl
import pytest

import rstar
from rstar.pipeline.analyses.compare import compare
from rstar.pipeline.config.configs import Configs
from rstar.pipeline.run.request import Request
from rstar.pipeline.store.workspace import Workspace
from tests.economies import TaylorEconomy
from tests.support import read_json, shared, snapshot

BOUND = {"lambda_g": 0, "lambda_z": 0, "a_r_max": -0.3}  # a bound that the data reject
SET_BOUND = [word for key, value in BOUND.items() for word in ("--set", f"{key}={value}")]
SERIES = "".join(
    f"  {name}: {{sources: [{{provider: file, id: s{i}, path: xx.csv, column: {name}}}], "
    "historical: true}\n"
    for i, name in enumerate(["gdp.log", "inflation", "inflation.expectations", "interest"])
)
UPDATE = ["update", "xx", "--draws", 0, "--jobs", 1]


@pytest.fixture
def data(run):
    table = TaylorEconomy(a_r=-0.07)(3).drop(columns="true_rstar")[-74:]
    table.to_csv("xx.csv")
    return table


def commands(text):
    return [shlex.split(line)[1:] for line in re.findall(r": (rstar .*)", text)]


def test_estimate_writes_its_files_and_only_strict_fails(data, run, tmp_path):
    command = [
        "estimate",
        "xx",
        "--model",
        "hlw2017",
        "--input",
        "xx.csv",
        "--draws",
        0,
        *SET_BOUND,
    ]
    said = run(*command)
    record = read_json(tmp_path / "output/xx/hlw2017/run.json")
    assert record["verdict"] == "not credible" and "a_r ended on its bound" in record["reason"]
    assert said.stdout.splitlines()[0] == f"Verdict: not credible. {record['reason']}"
    assert sorted(record["warnings"]) == sorted(each["sentence"] for each in record["findings"])
    assert all(each["remedy"] and each["code"] for each in record["findings"])
    assert len(record["findings"]) > said.stderr.count("Warning:") == 3
    assert "output/xx/hlw2017/run.json" in said.stderr.splitlines()[-1]

    written = snapshot(tmp_path / "output")
    (tmp_path / "output/xx/hlw2017/estimates.csv").unlink()
    run(*command, "--strict", status=4)
    assert snapshot(tmp_path / "output") == written
    run("estimate", "xx", "--model", "hp", "--input", "xx.csv", "--strict")


def test_the_remedy_runs_on_the_same_data_in_the_same_workspace(data, run, tmp_path):
    data.to_csv("no dates.csv", index=False)
    options = ["--input", "no dates.csv", "--start", data.index[4], "--end", "2018Q4", "--draws", 0]
    said = run("-C", "my work", "estimate", "xx", "--model", "hlw2017", *options, *SET_BOUND)
    assert (
        "--start" not in said.stderr
    )  # it only dated the table, and would hold in a hyperinflation
    run(*commands(said.stderr)[0])
    folder = tmp_path / "my work/output/xx"
    assert (folder / "hlw-bayes/input.csv").read_text() == (
        folder / "hlw2017/input.csv"
    ).read_text()


def test_the_remedy_in_python_is_a_call(data):
    result = rstar.estimate(data, "xx", "hlw2017", draws=0, settings=BOUND)
    call = result.findings[0].remedy.partition(": ")[2]
    other = eval(call, {"rstar": rstar, "data": data})
    assert (other.model, other.verdict) == ("hlw-bayes", "sound")
    assert repr(result).count("Warning:") == 3


def test_a_remedy_keeps_the_users_settings_but_the_one_that_it_changes(data, run, tmp_path):
    settings = ["--set", "fix={lambda_z: 0, b_y: 0.1}", "--set", "lambda_g=0.05"]
    run("estimate", "xx", "--model", "hlw2017", "--input", "xx.csv", "--draws", 0, *settings)
    path = tmp_path / "output/xx/hlw2017/run.json"
    (zero,) = (each for each in read_json(path)["findings"] if each["code"] == "lambda-zero")
    run(*commands(zero["remedy"])[0], "--draws", 0)
    record = read_json(path)
    assert (record["lambda_g"], record["lambda_z"], record["parameters"]["b_y"]) == (
        0.05,
        0.03,
        0.1,
    )


def test_a_table_without_the_covid_index_is_offered_the_other_model(run):
    TaylorEconomy(turbulent=True)(0)[-50:].to_csv("xx.csv")
    said = run("estimate", "xx", "--input", "xx.csv", status=2).stderr
    assert commands(said) == [["estimate", "xx", "--model", "hlw-bayes", "--input", "xx.csv"]]


def test_the_analyses_of_a_saved_estimate_repeat_its_verdict_and_remedies(run, tmp_path):
    """Its band is wide only once the parameters are drawn, which `explain` does not do."""
    data = shared("faults/inputs/useless-band-no-warning/data.csv")
    options = ["xx", "--input", data, "--set", "covid_shock=false"]
    said = run("estimate", *options, "--draws", 200).stderr
    assert run("explain", "xx").stderr == f"Warning: the estimate is not credible.\n{said}"


def test_compare_gives_each_verdict_and_keeps_the_worst_out_of_the_range(data, run, monkeypatch):
    monkeypatch.setattr(Configs, "models", lambda self: ["hlw2017", "hlw-bayes", "hp"])
    settings = {"lambda_g": 0.05, "lambda_z": 0.03, "stage2": "corrected", "a_r_max": -0.3}
    found = compare(Request("xx", "hlw2017", "xx.csv", settings=settings), Workspace(Path()))
    rows = found.table.query("quantity == 'rstar'").set_index("method")
    assert rows["verdict"].to_dict() == {"hlw2017": "not credible", "hlw-bayes": "sound"}
    assert "only 1 long-run method" in found.summary and "(hlw2017)" not in found.summary


def test_high_inflation_offers_the_sample_before_it(data, run):
    data.iloc[-3:, 1:] += 80
    data.to_csv("xx.csv")
    said = run("estimate", "xx", "--model", "hlw-bayes", "--input", "xx.csv", "--draws", 0)
    assert said.stdout.startswith("Verdict: not credible. Four-quarter inflation")
    assert "inflation is above" not in run(*commands(said.stderr)[0]).stdout


def configure(tmp_path, settings, models="[hlw2017, hlw-bayes]"):
    (tmp_path / "configs").mkdir(exist_ok=True)
    text = f"models: {models}\nsettings: {{hlw2017: {json.dumps(settings)}}}\nseries:\n{SERIES}"
    (tmp_path / "configs/xx.yaml").write_text(text)


@pytest.mark.real_charts
def test_update_gives_the_verdict_and_quotes_the_second_model(data, run, tmp_path):
    configure(tmp_path, BOUND)
    mail = run(*UPDATE).stdout
    home = tmp_path / "output/xx"
    (release,) = (home / "releases").iterdir()
    models = read_json(release / "release.json")["models"]
    bad, good = (f"{models[name]['value']:.2f}" for name in ("hlw2017", "hlw-bayes"))
    assert mail.startswith(f"xx: r* is {models['hlw-bayes']['value']:.1f} percent")
    assert "Williams model of output and inflation is not credible: the data do not" in mail
    assert f"hlw-bayes: r* is {good}" in mail and f" {bad} " not in mail
    assert (home / "hlw2017/estimates.csv").exists() and (
        tmp_path / "output/output.xx.csv"
    ).exists()

    page = (home / "report.html").read_text()
    assert "hlw2017: The IS slope" in page and "Model hlw-bayes" in page
    assert f">{bad}<" not in page.replace("\u2212", "-")
    assert "Not credible" in (home / "charts/rstar.svg").read_text()
    assert "hlw2017 (not credible)" in (home / "charts/methods.rstar.svg").read_text()
    assert openpyxl.load_workbook(home / "report.xlsx")["Summary"]["G2"].value == "not credible"

    outcome = json.loads(run(*UPDATE, "--json").stdout)["xx"]
    assert list(outcome)[:3] == ["verdict", "reason", "quoted"] and outcome["status"] == "unchanged"
    assert outcome["quoted"]["model"] == "hlw-bayes"
    assert "By hlw-bayes" in run(*UPDATE, "--strict", status=4).stderr


def test_a_strict_update_keeps_the_last_release(data, run, tmp_path):
    configure(tmp_path, BOUND, "[hlw-bayes]")
    data[:-1].to_csv("xx.csv")
    run(*UPDATE, "--strict")
    data.to_csv("xx.csv")
    assert "new GDP data" in run(*UPDATE, "--strict").stdout
    run("verify", sorted((tmp_path / "output/xx/releases").iterdir())[-1])
    released = snapshot(tmp_path / "output")

    configure(tmp_path, BOUND, "[hlw2017]")
    outcome = json.loads(run(*UPDATE, "--strict", "--json", status=4).stdout)["xx"]
    assert (outcome["verdict"], outcome["status"]) == ("not credible", "failed")
    assert snapshot(tmp_path / "output") == released


@pytest.mark.real_charts
def test_every_chart_says_so(data):
    old, new = (
        rstar.estimate(d, "xx", "hlw2017", draws=0, settings=BOUND) for d in (data[:-1], data)
    )
    for analysis in (rstar.contributions(new), rstar.gain(new), rstar.news(old, new)):
        panels = analysis.chart().axes
        assert all("Not credible" in [text.get_text() for text in panel.texts] for panel in panels)
        assert "the estimate is not credible" in repr(analysis)


def test_an_estimate_saved_without_a_verdict_gets_the_same_when_read(data, run, tmp_path):
    run("estimate", "xx", "--model", "hlw2017", "--input", "xx.csv", "--draws", 0, *SET_BOUND)
    path = tmp_path / "output/xx/hlw2017/run.json"
    record = read_json(path)
    reason = record.pop("reason")
    del record["verdict"], record["findings"]
    path.write_text(json.dumps(record | {"warnings": ["An old warning."]}))
    before = path.read_bytes()
    run("report", "xx")
    page = (tmp_path / "output/xx/report.html").read_text()
    assert f"hlw2017 is not credible.</b> {reason}" in page and "An old warning." in page
    assert "estimate it again with --set lambda_z=0.03" in page
    assert path.read_bytes() == before
