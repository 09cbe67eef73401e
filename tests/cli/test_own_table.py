"""From a workbook as it comes to an estimate, its analyses and its releases."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose

import rstar
from rstar.data import seasonal
from tests.own_files import CLEAN, GDP, MONTHLY, csv, rows, xlsx
from tests.support import read_dated, read_json, shared

HEADERS = {"real_gdp": "PIB real", "core_prices": "IPC sin energía", "short_rate": "Tasa (%)"}
NAMED = [word for pair in HEADERS.items() for word in ("--column", "=".join(pair))]
SEASONS = np.resize(1 + 0.008 * np.sin(np.pi * np.arange(12) / 6), len(MONTHLY))
UNADJUSTED = MONTHLY.assign(core_prices=MONTHLY["core_prices"] * SEASONS)


def save(path, end="2019Q4", monthly=UNADJUSTED, gdp=GDP):
    last = pd.Period(end)
    sheets = {
        "Trimestral": gdp[:last].rename("real_gdp").to_frame(),
        "Mensual": monthly[: last.asfreq("M")],
    }
    path.write_bytes(
        xlsx({k: rows(v.rename(columns=HEADERS), header="Fecha") for k, v in sheets.items()})
    )


def offered(text):
    """Return the arguments of the first command in a message."""
    return shlex.split(re.search(r": rstar (estimate .*)", text)[1])


def test_each_message_gives_the_next_command(run, tmp_path):
    save(tmp_path / "mis datos.xlsx")
    first = ["estimate", "xx", "--model", "hlw-bayes", "--input", "mis datos.xlsx"]
    message = run(*first, status=2).stderr
    assert "It has: 'PIB real', 'IPC sin energía', 'Tasa (%)'." in message
    named = [
        word.replace("HEADER", HEADERS.get(word.partition("=")[0], "")) for word in offered(message)
    ]
    warnings = run(*named).stderr
    assert "'IPC sin energía' does not look seasonally adjusted" in warnings

    done = run(*offered(warnings))
    assert "seasonally adjusted" not in done.stderr
    assert "'IPC sin energía' is monthly" in done.stdout and "with X-13" in done.stdout
    inflation = read_dated(tmp_path / "output/xx/hlw-bayes/input.csv")["inflation"]
    truth = 400 * np.log(CLEAN["core_prices"]).diff()[inflation.index]
    unadjusted = 400 * np.log(UNADJUSTED["core_prices"].resample("Q").mean()).diff()
    assert (inflation - truth).std() < 0.1 * (unadjusted - truth).std()


def test_python_adjusts_the_quarterly_means_as_prepare_does():
    gdp = GDP * np.resize([0.97, 1.01, 0.99, 1.03], len(GDP))
    table = gdp.rename("PIB").to_frame()
    (finding,) = rstar.estimate(table, model="hp", columns={"real_gdp": "PIB"}).findings
    result = eval(finding.remedy.partition(": ")[2], {"rstar": rstar, "data": table})
    assert_allclose(result.data["real_gdp"], seasonal.adjust(gdp, "seats")[0])
    assert result.verdict == "sound"


def test_later_commands_need_not_be_told_again(run, tmp_path):
    save(tmp_path / "a.xlsx", "2019Q3")
    save(tmp_path / "b.xlsx")
    options = ["--model", "hlw-bayes", *NAMED, "--adjust", "core_prices"]
    run("estimate", "xx", "--input", "a.xlsx", *options)
    record = read_json(tmp_path / "output/xx/hlw-bayes/run.json")
    assert record["input_choices"] == {"columns": HEADERS, "adjust": ["core_prices"]}

    assert run("explain", "xx").stdout == run("explain", "xx", "--input", "a.xlsx").stdout
    told = run("news", "xx", "--old", "a.xlsx", "--new", "b.xlsx", *options).stdout
    assert run("news", "xx", "--old", "a.xlsx", "--new", "b.xlsx").stdout == told
    assert run("news", "xx", "--new", "b.xlsx").stdout == told
    assert run("news", "xx", "--new", "b.xlsx", *NAMED[:2]).stdout == told
    run("report", "xx")

    (tmp_path / "path.csv").write_text("date,Tasa (%)\n2019Q4,4.25\n")
    run("news", "xx", "--what-if", "path.csv")
    assumed = read_json(tmp_path / "output/xx/hlw-bayes/what-if.rstar.json")["assumed"]
    assert assumed == {"2019Q4": {"interest": pytest.approx(100 * (1 + 4.25 / 36000) ** 365 - 100)}}


def test_saved_choices_do_not_get_in_the_way_of_another_file(run, tmp_path):
    save(tmp_path / "a.xlsx")
    (tmp_path / "b.csv").write_bytes(csv(rows(CLEAN.iloc[:, ::-1])))
    choices = ["--sheet", "Trimestral", "--column", "real_gdp=#2"]
    run("estimate", "xx", "--model", "hp", "--input", "a.xlsx", *choices)
    run("explain", "xx", "--input", "b.csv")
    gap = read_dated(tmp_path / "output/xx/hp/contributions.gap.csv").iloc[:, -1]
    assert_allclose(gap, rstar.estimate(CLEAN, model="hp").series["gap_two_sided"], atol=1e-6)
    run("estimate", "xx", "--model", "hp", "--input", "a.xlsx", status=2)


def test_a_bad_month_is_named_and_not_averaged_away(run, tmp_path):
    command = ["estimate", "xx", "--model", "hlw-bayes", "--input", "a.xlsx", *NAMED]
    coded = MONTHLY.copy()
    coded.loc["2005-02", "short_rate"] = -99
    save(tmp_path / "a.xlsx", monthly=coded)
    assert "'Tasa (%)' is -99 in 2005-02" in run(*command, status=2).stderr
    run(*command, "--start", "2007Q1")


def test_the_options_are_refused_where_they_cannot_apply(run):
    assert "--input" in run("estimate", "demo", "--adjust", "real_gdp", status=2).stderr
    assert "SERIES=HEADER" in run("estimate", "demo", "--column", "PIB", status=2).stderr
    assert "--column" in run("estimate", "--all", *NAMED, status=2).stderr


@pytest.mark.parametrize("code", ["xx", "mx"])
def test_update_releases_from_the_table_that_a_config_names(code, run, tmp_path):
    table = {"file": "datos.xlsx", "columns": HEADERS, "adjust": ["core_prices"]}
    (tmp_path / "configs").mkdir()
    config = tmp_path / f"configs/{code}.yaml"
    config.write_text(yaml.safe_dump({"input": table}))

    def releases():
        return sorted(path.name for path in (tmp_path / f"output/{code}/releases").iterdir())

    save(tmp_path / "datos.xlsx", "2019Q3")
    assert "hlw-bayes" in run("estimate", code).stdout
    run("doctor", code)
    assert "nothing to fetch" in run("fetch", code).stderr
    run("update", code)
    assert run("update", code).output == "" and len(releases()) == 1

    save(tmp_path / "datos.xlsx", gdp=GDP.mask(GDP.index == "2019Q4", GDP * 1.5))
    assert "'PIB real' is" in run("update", code, status=3).stderr and len(releases()) == 1
    save(tmp_path / "datos.xlsx")
    assert "It was" in run("news", code, "--new", "datos.xlsx").stdout
    assert "2019Q4" in run("update", code).stdout and len(releases()) == 2
    assert "new GDP data" in run("news", code).stdout

    (tmp_path / "datos.xlsx").unlink()
    assert "datos.xlsx does not exist" in run("update", code, status=2).stderr
    for name in releases():
        run("verify", f"{code}/{name}")


def test_a_config_may_give_the_path_alone(run, tmp_path):
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/xx.yaml").write_text("input: mine.csv\nmodels: [hp]\n")
    (tmp_path / "mine.csv").write_bytes(csv(rows(CLEAN)))
    assert "xx, hp:" in run("estimate", "--all").stdout
    assert "X-13" in run("estimate", "xx", "--adjust", "real_gdp").stdout


def test_a_model_in_another_language(run, tmp_path):
    (tmp_path / "mine.mod").write_text("var y;")
    assert "writing-a-model.md" in run("estimate", "demo", "--model", "mine.mod", status=2).stderr


def test_a_gap_from_the_inputs_of_the_lw_workbook_of_2020():
    path = shared("reference/hlw/workbooks/Laubach_Williams_current_estimates_2020Q2.xlsx")
    gap = rstar.estimate(path, model="hp").series["gap_two_sided"]
    other = rstar.estimate(path, model="hp", sheet="data").series["gap_two_sided"]
    assert gap.index[0] < other.index[0]
    assert_allclose([gap["2020Q2"], other["2020Q2"]], -9.36, atol=0.005)


def test_news_continues_the_saved_sample_and_settings(run, tmp_path):
    (tmp_path / "a.csv").write_bytes(csv(rows(CLEAN)))
    options = ["--model", "hp", "--start", "2015Q1", "--set", "smoothing=50"]
    run("estimate", "xx", "--input", "a.csv", *options)
    run("news", "xx", "--new", "a.csv")
    news = read_json(tmp_path / "output/xx/hp/news.gap.json")
    assert news["new"] == news["old"]


def test_a_config_is_told_where_to_name_its_columns(run, tmp_path):
    save(tmp_path / "datos.xlsx")
    (tmp_path / "configs").mkdir()
    config = tmp_path / "configs/xx.yaml"
    config.write_text("input: datos.xlsx\n")
    entry = re.search(r"beside its `file`: (.*)", run("update", "xx", status=2).stderr)[1]
    assert yaml.safe_load(entry) == {"columns": dict.fromkeys(HEADERS, "HEADER")}
    config.write_text("input: a.csv\noverride: [{series: a, date: 2001Q1, value: 1, reason: b}]")
    assert "correct the table" in run("update", "xx", status=2).stderr


def test_realtime_adjusts_true_vintages(run, tmp_path):
    gdp = GDP * np.resize([0.97, 1.01, 0.99, 1.03], len(GDP))
    vintages = pd.DataFrame({end: gdp[:end] for end in ("2018Q4", "2019Q2", "2019Q4")})
    (tmp_path / "v").mkdir()
    for end, values in vintages.items():
        (tmp_path / f"v/{end}.csv").write_bytes(csv(rows(values.dropna().rename("PIB"))))
    options = ["--model", "hp", "--column", "real_gdp=PIB", "--adjust", "real_gdp"]
    run("estimate", "xx", "--input", "v/2019Q4.csv", *options)
    run("realtime", "xx", "--model", "hp", "--vintages", "v")
    from_folder = pd.read_csv(tmp_path / "output/xx/hp/realtime.gap.csv")
    from_table = rstar.realtime(None, model="hp", vintages=vintages, adjust="real_gdp").table
    assert_allclose(
        from_folder.select_dtypes("number"), from_table.select_dtypes("number"), atol=1e-6
    )
    assert from_table.select_dtypes("number").abs().max().max() < 2
