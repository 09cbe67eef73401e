"""`rstar compare`."""

import json

import pandas as pd
import pytest

import rstar
from rstar.pipeline.analyses.compare import compare
from rstar.pipeline.config.configs import Configs
from rstar.pipeline.run.request import Request
from rstar.pipeline.store.workspace import Workspace
from tests.support import read_json


@pytest.mark.parametrize("samplers", ["quick", pytest.param("default", marks=pytest.mark.study)])
def test_compare_and_its_place_in_the_report(samplers, run, tmp_path):
    (tmp_path / "configs/models").mkdir(parents=True)
    quick = {
        "trend-var": "{kept: 200, discarded: 50, smoothed_draws: 100}",
        "hlw-bayes": "{noise: 0.1, effective_draws: 50}",
    }
    for name, sampler in quick.items() if samplers == "quick" else ():
        (tmp_path / f"configs/models/{name}.yaml").write_text(
            f"extends: {name}\nsampler: {sampler}"
        )
    run("estimate", "demo", "--draws", 0)
    run("estimate", "demo", "--model", "cfnt", "--set", "estimation=fixed", "--draws", 0)
    run("realtime", "demo", "--model", "hp", "--from", "2020Q1")
    printed, home = run("compare", "demo"), tmp_path / "output/demo"
    said = printed.stdout
    assert len(printed.stderr.splitlines()) <= 12 and "Variants of hlw2023" in said
    assert "rstar estimate demo --model benati-vitale" in said and "short-run" in said

    table = pd.read_csv(home / "compare.csv").set_index(["quantity", "method"])
    main, hp = (rstar.estimate(rstar.sample(), "us", m, draws=0) for m in ("hlw2023", "hp"))
    row, gap = table.loc["gap", "hp"], hp.series["gap_two_sided"]
    assert row["latest"] == pytest.approx(gap.iloc[-1])
    assert row["correlation"] == pytest.approx(gap.corr(main.series["gap_two_sided"]))
    assert row["revision_rms"] == pytest.approx(
        read_json(home / "hp/realtime.gap.json")["statistics"]["rms"]
    )
    assert table.loc[("rstar", "cfnt"), ["horizon", "source"]].tolist() == ["short-run", "saved"]
    for label, change in {
        "other maximum": {"stage1_maximum": "flat"},
        "corrected": {"stage2": "corrected"},
    }.items():
        own = rstar.estimate(rstar.sample(), "us", draws=0, settings=change).series.iloc[-1]
        found = table.loc[("rstar", f"hlw2023, {label}"), "latest"]
        assert found == pytest.approx(own["rstar_two_sided"], abs=0.01)
    now = table.loc["rstar"].loc[["hlw2023", "hlw-bayes", "own-trend"], "latest"]
    assert f"The median of these 3 long-run methods is {now.median():.2f}." in " ".join(
        said.split()
    )
    unfit = "Not counted for r*: gmlf (no standard error); trend-var (leans on its prior)."
    assert unfit in said and table.loc["rstar"]["in_range"].sum() == 3
    assert "for an untreated pandemic and a sigma_ygap of zero: hlw2017." in said
    assert f"r* ranges from {now.min():.2f}" in said and f"to {now.max():.2f}" in said

    run("report", "demo")
    page = (home / "report.html").read_text()
    assert "hlw2023, lambda_z high" in page and "(2020Q1-2022Q2)" in page
    assert "hlw2017: The sample runs through 2020" in page
    assert "cfnt: This is a saved estimate, made with other settings (estimation)" in page
    record = read_json(home / "compare.json")
    assessment = record.pop("assessment")
    assert [each["model"] for each in assessment["methods"] if each["counts"]] == list(now.index)
    assert assessment["lines"][4] in page.replace("\u2212", "-")
    del record["suite"], record["saved_then"]  # as an earlier version saved it
    for entry in record["methods"].values():
        del entry["variant_of"], entry["method"], entry["unfit"]
    (home / "compare.json").write_text(json.dumps(record))
    run("report", "demo")
    assert (home / "report.html").read_text().count('class="variant"') == page.count(
        'class="variant"'
    )
    assert f"range from {now.min():.1f} to {now.max():.1f}" in (
        (home / "report.html").read_text().replace("\u2212", "-")
    )
    run("estimate", "demo", "--draws", 0, "--end", "2019Q4")
    run("report", "demo")
    assert "lambda_z high" not in (home / "report.html").read_text()


def test_a_later_estimate_takes_its_place_in_the_report(run, tmp_path, monkeypatch):
    monkeypatch.setattr(Configs, "models", lambda self: ["hp", "exponential"])
    monkeypatch.setattr(Configs, "check_model", lambda *_: None)
    home = tmp_path / "output/demo"

    def other_method():
        run("report", "demo", "--model", "hp")
        return (home / "report.html").read_text().replace("\u2212", "-")

    def estimate(smoothing):
        run("estimate", "demo", "--model", "exponential", "--set", f"smoothing={smoothing}")
        gap = pd.read_csv(home / "exponential/estimates.csv")["gap_two_sided"].iloc[-1]
        return f"exponential smoothing of output is {gap:.1f}"

    run("estimate", "demo", "--model", "hp")
    earlier = estimate(2)
    run("compare", "demo", "--model", "hp")
    assert earlier not in other_method()
    assert estimate(500) in other_method()

    paths = home / "compare.paths.csv"
    paths.write_text("".join(paths.read_text().splitlines(keepends=True)[:100]))
    assert "compare.paths.csv is cut short" in other_method()


@pytest.fixture
def variants(tmp_path, monkeypatch):
    """Compare hlw2023 with its variants alone, and return their last r* and what is left out."""
    monkeypatch.setattr(Configs, "models", lambda self: ["hlw2023"])
    monkeypatch.setattr(Configs, "check_model", lambda *_: None)  # us.yaml lists another

    def latest(end=None, **settings):
        found = compare(Request("demo", end=end, draws=0, settings=settings), Workspace(tmp_path))
        rows = found.table.query("quantity == 'rstar'")
        return rows.set_index("method")["latest"], found.details["left_out"]

    return latest


@pytest.mark.study
def test_under_the_corrected_stage_2_the_variants_keep_sigma_g_free(variants):
    latest, _ = variants(stage2="corrected")

    def own(**settings):
        settings = {"stage2": "corrected", **settings}
        return rstar.estimate(rstar.sample(), "us", draws=0, settings=settings).series.iloc[-1]

    flat = own(stage1_maximum="flat")["rstar_two_sided"]
    assert latest["hlw2023, other maximum"] == pytest.approx(flat, abs=0.005)
    assert latest["hlw2023, lambda_z low"] == pytest.approx(own(lambda_z=0)["rstar_two_sided"])


def test_a_variant_that_cannot_run_is_left_out(variants):
    latest, left_out = variants(end="2019Q4", bounds={"lambda_g": [0.02, 0.1]})
    assert list(left_out) == ["hlw2023, corrected"] and "hlw2023, lambda_g high" in latest


def test_the_report_says_when_another_model_is_an_experiment(run, tmp_path):
    run("estimate", "demo", "--model", "hp", "--set", "smoothing=1")
    run("estimate", "demo", "--model", "bandpass")
    run("report", "demo", "--model", "bandpass")
    page = (tmp_path / "output/demo/report.html").read_text()
    assert "hp: This is a saved estimate, made with other settings (smoothing)" in page


@pytest.mark.parametrize("command", ["compare", "news", "report"])
def test_wrong_names_are_named(run, command):
    assert "no config for the economy 'zz'" in run(command, "zz", status=2).stderr
    assert "no model 'nope'" in run(command, "us", "--model", "nope", status=2).stderr
