"""`rstar robustness`: its rows against single estimates, and its LaTeX against a compiler."""

import os
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import rstar
from rstar import parallel
from rstar.errors import EstimationError
from rstar.models.hlw_bayes import estimation
from rstar.report import latex
from tests.models.test_regressors import open_economy
from tests.support import read_dated, snapshot

BAYES = "xx", "--model", "hlw-bayes"
FOLDER = Path("output/xx/hlw-bayes")


@pytest.fixture
def data(run):
    table = open_economy(0, quarters=100)
    table.to_csv("xx.csv", index_label="date")
    return table


def rows(folder=FOLDER):
    return pd.read_csv(folder / "robustness.csv", index_col="change")


def test_each_row_is_the_estimate_with_that_one_change(run, data):
    vary = "start=2000Q1,2005Q1", "fix.sd_m=3", "is_regressors=[reer(-1), reer(-2)]"
    options = [word for each in vary for word in ("--vary", each)]
    said = run("robustness", *BAYES, "--input", "xx.csv", "--set", "fix.rho=0.7", *options).output
    alone = {
        "baseline": {},
        "start=2000Q1": {"start": "2000Q1"},
        "start=2005Q1": {"start": "2005Q1"},
        "fix.sd_m=3": {"settings": {"fix.sd_m": 3}},
        "is_regressors=[reer(-1), reer(-2)]": {
            "settings": {"is_regressors": ["reer(-1)", "reer(-2)"]}
        },
    }
    table, paths = rows(), read_dated(FOLDER / "robustness.paths.csv")
    assert list(table.index) == list(paths) == list(alone)
    for change, options in alone.items():
        options["settings"] = {"fix.rho": 0.7} | options.get("settings", {})
        result = rstar.estimate(data, "xx", "hlw-bayes", **options)
        expected = {
            **result.parameters,
            **{f"se_{name}": se for name, se in result.standard_errors.items()},
            "rstar": result.series["rstar_two_sided"].iloc[-1],
            "se": result.series["se_rstar"].iloc[-1],
            "log_likelihood": result.log_likelihood,
            "log_marginal_likelihood": result.details["log_marginal_likelihood"],
            "verdict": result.verdict,
        }
        assert table.loc[change, list(expected)].to_dict() == pytest.approx(expected)
        assert paths[change].dropna().tolist() == pytest.approx(result.series["rstar_two_sided"])
        assert f"{expected['rstar']:.2f}" in next(x for x in said.splitlines() if change in x)
    assert table["fit_is_comparable"].tolist() == [True, False, False, True, True]


def test_it_goes_on_from_a_saved_estimate_and_leaves_it_alone(run, data):
    run("estimate", *BAYES, "--input", "xx.csv", "--set", "fix.sd_m=2", "--seed", 3)
    Path("xx.csv").unlink()
    before = snapshot(Path())
    refused = run("robustness", "xx", "--vary", "is_regressors=[reer]", status=2).output
    assert "the estimate's input has no column 'reer'" in refused
    assert "Give the whole table with --input" in refused
    assert "The baseline has fix.sd_m=2." in run("robustness", *BAYES).output
    after = snapshot(Path())
    assert {name: after[name] for name in before} == before
    assert all("/robustness." in name for name in after.keys() - before)
    saved = read_dated(FOLDER / "estimates.csv")["rstar_two_sided"].iloc[-1]
    assert rows()["rstar"]["baseline"] == pytest.approx(saved)
    assert {"fix.sd_m=1", "fix.sd_m=4", "start=2004Q3"} < set(rows().index)


@pytest.mark.parametrize(
    "model", ["hlw2023", "own-trend", "gmlf", "svar", "hp", "bandpass", "mvf", "hp-modified"]
)
def test_every_method_has_usual_changes_that_run_and_matter(run, model):
    run("robustness", "demo", "--model", model, "--draws", 0)
    table = rows(Path("output/demo", model))
    assert len(table) >= 3
    assert "failed" not in table["verdict"].tolist()
    paths = read_dated(Path("output/demo", model, "robustness.paths.csv"))
    assert (paths.sub(paths["baseline"], axis=0).abs().max().iloc[1:] > 1e-4).all()


def test_the_table_does_not_depend_on_the_processes(run, data, monkeypatch):
    asked = "robustness", *BAYES, "--input", "xx.csv", "--vary", "fix.sd_m=1,2,3"
    run(*asked, "--jobs", 1)
    alone = rows()
    monkeypatch.setattr(parallel, "WORTH_A_POOL", 0)
    run(*asked, "--jobs", 2)
    pd.testing.assert_frame_equal(rows(), alone)


def test_other_weights_make_a_fit_incomparable_and_a_wrong_slope_is_weak(data):
    vary = {"weight_window": [2], "fix.a_r": [0.1], "end": [pd.Timestamp("2018-12-31")]}
    found = rstar.robustness(data, vary=vary, settings={"fix.rho": 0.7})
    assert found.table["fit_is_comparable"].tolist() == [True, False, True, False]
    assert "IS slope a_r is positive" in found.table["reason"][2]
    assert found.table["change"][3] == "end=2018Q4"
    assert "The baseline has fix.rho=0.7." in found.summary
    assert "The baseline has fix.rho=0.7." in found.latex


def test_a_run_that_fails_keeps_its_row(run, data, monkeypatch):
    def fails_at_three(job, estimate=estimation.estimate):
        if job.settings.fix.get("sd_m") == 3:
            raise EstimationError("It did not converge.")
        return estimate(job)

    monkeypatch.setattr(estimation, "estimate", fails_at_three)
    said = run("robustness", *BAYES, "--input", "xx.csv", "--vary", "fix.sd_m=3,1").output
    assert rows()["verdict"].tolist() == ["sound", "failed", "sound"]
    assert "With fix.sd_m=3, the verdict is 'failed'. It did not converge." in said


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("start", "--vary takes key=value,value"),
        ("start=1900Q1", "With start=1900Q1: xx.csv: 'inflation' begins in"),
        ("fix.sdm=1", "Did you mean 'sd_m'?"),
        ("pandemik=off", "Did you mean 'pandemic'?"),
        ("seed=a", "whole number"),
        ("seed=" + ",".join(map(str, range(101))), "the limit is 100"),
    ],
)
def test_a_wrong_change_is_refused_and_nothing_is_written(run, data, vary, words):
    assert words in run("robustness", *BAYES, "--input", "xx.csv", "--vary", vary, status=2).output
    assert not Path("output").exists()


def compiled(text):
    """Return the words of the PDF that pdfLaTeX makes of a fragment."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs pdflatex and pdftotext")
    Path("thesis.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{text}\end{{document}}", "utf-8"
    )
    command = ["pdflatex", "-no-shell-escape", "-halt-on-error", "-interaction=nonstopmode"]
    done = subprocess.run([*command, "thesis"], capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "too large" not in done.stdout
    return subprocess.check_output(["pdftotext", "-layout", "thesis.pdf", "-"], text=True)


def test_the_table_compiles_with_any_text_in_it(run, data):
    header = r"P&L 5% $x^2$ #1 \input{z} <é> 油"
    data.rename(columns={"oil": header}).to_csv("xx.csv", index_label="date")
    vary = "--vary", f"phillips_regressors='{header}(-1)'", "--vary", "fix.sd_m=1,2,3,4,5,6"
    run("robustness", *BAYES, "--input", "xx.csv", *vary)
    words = compiled(rf"\input{{{FOLDER.as_posix()}/robustness}}")
    for text in (
        "P&L",
        "5%",
        "#1",
        r"\input{z}",
        "[U+6CB9]",
        f"{abs(rows()['rstar'].iloc[0]):.2f}",
    ):
        assert text in words
    assert "(8)" in words.partition("Parameters")[2]


def test_every_character_compiles(run):
    text = "".join(map(chr, [*range(0x250), 0x2212, 0x202E, 0x1F600]))
    assert "ABC" in compiled(latex.escape(text) + latex.number("-1.20e-07"))
