"""Whatever is stored says what it was made from, and is used only for that."""

import dataclasses
import json

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import rstar
from rstar.pipeline.store.analyses import analysis_of
from rstar.pipeline.store.estimates import saved_estimate
from rstar.pipeline.store.workspace import Workspace
from rstar.pipeline.store.writing import save_estimate
from rstar.provenance import differences
from tests.models.test_benati_vitale import QUICK
from tests.support import read_dated, read_json

SAMPLED = {"iterations": 400, "starts": 1, "chains": 2, "fix": {"omega": 1}}
HP = ["demo", "--model", "hp"]


def estimate(model="hp", **options):
    return rstar.estimate(rstar.sample(), "us", model, **{"end": "2006Q4", "jobs": 1} | options)


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("hlw2023", {"lambda_intervals": True}),
        ("hlw-bayes", {}),
        ("gmlf", {}),
        ("svar", {}),
        ("cfnt", SAMPLED),
        ("benati-vitale", QUICK),
    ],
)
@pytest.mark.real_charts
def test_a_saved_estimate_reads_back_equal(model, settings, tmp_path):
    fresh = estimate(model, draws=100, settings=settings)
    saved = saved_estimate(save_estimate(Workspace(tmp_path), fresh, "A title")[0])
    assert saved.tables.keys() == fresh.tables.keys()
    for name in fresh.tables:
        assert_frame_equal(saved.tables[name], fresh.tables[name], check_exact=True)
    for field in dataclasses.fields(fresh):
        ours, theirs = getattr(saved, field.name), getattr(fresh, field.name)
        if isinstance(theirs, pd.DataFrame):
            assert_frame_equal(ours, theirs, check_exact=True)
        elif field.name not in ("tables", "linear_filter", "chains"):
            assert ours == theirs, field.name


@pytest.mark.parametrize(
    ("change", "words", "only_bands"),
    [
        ({"end": "2006Q3"}, "another sample", False),
        ({"settings": {"smoothing": 10}}, "other settings (smoothing)", False),
        ({"model": "exponential"}, "another model", False),
        ({"draws": 7}, "draws", True),
        ({"seed": 1}, "seed", True),
    ],
)
def test_each_difference_is_named(change, words, only_bands):
    one, other = estimate().provenance, estimate(**change).provenance
    assert words in " ".join(differences(one, other))
    assert (differences(one, other, bands=False) == []) == only_bands


def test_the_same_model_written_another_way_is_no_difference():
    def made_from(**settings):
        return estimate("mvf", draws=0, settings=settings).provenance

    assert not differences(made_from(), made_from(values={"beta": 0.176}, presample=0))
    assert differences(made_from(), made_from(values={"beta": 0.2}))


@pytest.mark.parametrize(
    ("options", "shown"),
    [([], True), (["--set", "smoothing=1"], False), (["--end", "2022Q1"], False)],
)
def test_revisions_are_shown_only_for_their_own_estimate(options, shown, run, tmp_path):
    run("estimate", *HP)
    said = run("realtime", *HP, "--from", "2021Q1", *options).stderr
    assert ("not the estimate in" in said) != shown
    folder = tmp_path / "output/demo/hp"
    assert (analysis_of(saved_estimate(folder), folder, "realtime.gap") is not None) == shown


def test_a_new_estimate_clears_away_what_is_not_its_own(run, tmp_path):
    def files(pattern):
        return sorted(path.name for path in tmp_path.glob(f"output/demo/gmlf/{pattern}"))

    run("gmlf", "demo", "--sensitivity")
    run("explain", "demo", "--model", "gmlf", "--of", "rstar")
    run("explain", "demo", "--model", "gmlf", "--of", "gap", "--end", "2009Q2")
    (tmp_path / "output/demo/gmlf/notes.txt").write_text("mine")
    run("gmlf", "demo")
    assert files("contrib*.csv") == ["contributions.rstar.csv"] and len(files("sensitivity*")) == 3
    run("gmlf", "demo", "--form", "exact")
    assert files("contrib*") == files("sensitivity*") == [] and files("notes*") == ["notes.txt"]


def test_the_report_leaves_out_the_news_of_another_estimate(run, tmp_path):
    rstar.sample()[:"2019Q4"].to_csv("old.csv")
    rstar.sample().to_csv("new.csv")
    run("estimate", "xx", "--model", "hp", "--input", "new.csv")
    for options, shown in (([], True), (["--set", "smoothing=10"], False)):
        run("news", "xx", "--model", "hp", "--old", "old.csv", "--new", "new.csv", *options)
        run("report", "xx")
        assert ("Why it moved" in (tmp_path / "output/xx/report.html").read_text()) == shown


def test_judgement_does_not_sample_the_posterior_again(run, tmp_path):
    options = [f"--set={key}={value}" for key, value in SAMPLED.items()]
    command = ["estimate", "demo", "--model", "cfnt", "--jobs", 1, *options]
    for judgement in ("{}", "{gap: {2000Q1: 5}}"):
        run(*command, "--set", f"judgement={judgement}")
        assert len(list(tmp_path.glob(".rstar/cache/steps/*"))) == 1
    gap = read_dated(tmp_path / "output/demo/cfnt/estimates.csv")["gap_two_sided"]
    assert gap["2000Q1"] == pytest.approx(5)


def test_a_header_that_looks_like_a_formula_reads_back(run, tmp_path):
    rstar.sample().rename(columns={"FEDFUNDS": "+3m rate"}).to_csv("data.csv")
    options = ["--model", "gmlf", "--input", "data.csv", "--set", "variables.i.column=+3m rate"]
    run("estimate", "xx", *options)
    assert "+3m rate" in run("explain", "xx", "--model", "gmlf").stdout


@pytest.mark.parametrize(("smoothing", "belongs"), [(1600, True), (10, False)])
def test_analyses_of_format_1_are_known_by_their_numbers(smoothing, belongs, run, tmp_path):
    rstar.sample()[:"2019Q4"].to_csv("old.csv")
    rstar.sample().to_csv("new.csv")
    hp = ["xx", "--model", "hp", "--input", "new.csv"]
    run("estimate", *hp)
    run("realtime", *hp, "--from", "2022Q1", "--set", f"smoothing={smoothing}")
    run("news", *hp, "--old", "old.csv", "--set", f"smoothing={smoothing}")
    folder = tmp_path / "output/xx/hp"
    for name in ("realtime.gap", "news.gap"):
        record = read_json(folder / f"{name}.json") | {"format_version": 1}
        del record["provenance"]
        (folder / f"{name}.json").write_text(json.dumps(record))
        assert (analysis_of(saved_estimate(folder), folder, name) is not None) == belongs
