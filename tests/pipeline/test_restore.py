"""Between releases, output/ holds what was published."""

import json
import shutil

import pytest
from click.testing import CliRunner

import rstar
from rstar.cli.main import cli
from tests.support import snapshot

SERIES = """
series:
  real_gdp: {sources: [{provider: file, id: y, path: us.csv, column: GDPC1}], historical: true}
  prices: {sources: [{provider: file, id: p, path: us.csv, column: PCEPILFE}], historical: true}
  short_rate: {sources: [{provider: file, id: i, path: us.csv, column: FEDFUNDS}], historical: true}
  gdp.log: {from: real_gdp, steps: [log]}
  inflation: {from: prices, steps: [inflation]}
  inflation.expectations: {from: inflation, steps: [expectations]}
  interest: {from: short_rate, steps: [rate_365]}
"""
UPDATE = ["update", "xx", "yy", "--draws", "0", "--jobs", "1"]


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    root = tmp_path_factory.mktemp("published")
    (root / "configs").mkdir()
    (root / "configs/xx.yaml").write_text(f"models: [hlw2017]{SERIES}")
    (root / "configs/yy.yaml").write_text(f"models: [hp, bandpass]{SERIES}")
    rstar.sample()[:"2019Q4"].to_csv(root / "us.csv")
    assert CliRunner().invoke(cli, ["-C", str(root), *UPDATE]).exit_code == 0
    return root


@pytest.fixture
def released(published, tmp_path):
    """A workspace with a release of two economies. It gives the files of output/."""
    shutil.copytree(published, tmp_path, dirs_exist_ok=True)
    return snapshot(tmp_path / "output")


def test_white_space_counts_in_the_world_table_but_not_on_its_page(released, run, tmp_path):
    for name in ("report.html", "world.csv"):
        (tmp_path / "output" / name).write_bytes(released[name].replace(b"\n", b" "))
    assert run(*UPDATE).output.endswith("in output: world.csv.\n")
    assert (tmp_path / "output/world.csv").read_bytes() == released["world.csv"]


def test_an_experiment_does_not_stay_published(released, run, tmp_path):
    run("estimate", "xx", "--model", "hlw2017", "--draws", 0, "--set", "judgement.rstar.2019Q4=5")
    run("explain", "xx", "--model", "hlw2017", "--of", "gap")
    assert (tmp_path / "output/one.sided.est.xx.csv").read_text().splitlines()[-1].startswith("5,")
    (line,) = run(*UPDATE).output.splitlines()
    assert line.startswith("xx: nothing new; restored") and "one.sided.est.xx.csv" in line
    assert snapshot(tmp_path / "output") == released
    assert run(*UPDATE).output == ""


def test_nor_does_its_report(released, run, tmp_path):
    run("estimate", "yy", "--model", "hp", "--end", "2009Q2")
    run("report", "yy")  # of a sample that ends long before the release's
    run("explain", "yy", "--model", "bandpass", "--weights", "--set", "longest=40")
    run("estimate", "yy", "--model", "exponential")
    run("report", "yy", "--model", "exponential")
    (tmp_path / "output/report.html").write_text("an experiment")
    (tmp_path / "output/yy/charts/my-slide.png").write_text("mine")
    outcomes = json.loads(run(*UPDATE, "--json").stdout)
    assert outcomes["xx"] == {"status": "unchanged", "errors": []}
    assert outcomes["yy"]["status"] == "unchanged"
    assert "output/report.html" in outcomes["yy"]["restored"]
    now = snapshot(tmp_path / "output")
    assert released.items() < now.items()
    added = {name.rpartition("/")[0] for name in now.keys() - released.keys()}
    assert added == {"yy/exponential", "yy/charts"} and now["yy/charts/my-slide.png"] == b"mine"


def test_what_was_deleted_or_damaged_comes_back(released, run, tmp_path):
    for folder in ("xx/hlw2017", "xx/charts"):
        shutil.rmtree(tmp_path / "output" / folder)
    (tmp_path / "output/yy/bandpass/run.json").write_text("{")
    assert len(run(*UPDATE).stdout.splitlines()) == 2
    assert snapshot(tmp_path / "output") == released


def test_a_changed_release_is_never_copied_out(released, run, tmp_path):
    for path in tmp_path.glob("output/yy/**/hp/estimates.csv"):
        path.write_text(path.read_text() + "\n")
    (tmp_path / "output/yy/report.html").unlink()
    before = snapshot(tmp_path / "output")
    assert "rstar verify" in run(*UPDATE, status=2).stderr
    assert snapshot(tmp_path / "output") == before


def test_the_page_of_all_economies_comes_from_their_releases(released, run, tmp_path):
    run("estimate", "xx", "--model", "hlw2017", "--end", "2009Q2", "--draws", 0)
    (tmp_path / "configs/yy.yaml").write_text(f"models: [bandpass, hp]{SERIES}")
    assert "released" in run("update", "yy", "--draws", 0).stdout  # for its new headline
    page = (tmp_path / "output/report.html").read_text()
    assert "2009Q2</td>" not in page and "bandpass gives no r*" in page
    table = (tmp_path / "output/world.csv").read_text()
    assert "hlw2017,2019Q4" in table and "bandpass,2019Q4" in table


def test_an_earlier_versions_page_of_all_economies_is_renewed_without_mail(released, run, tmp_path):
    path = tmp_path / "output/report.html"
    path.write_text(path.read_text("utf-8").replace('name="generator" content="rstar', ""), "utf-8")
    assert run(*UPDATE).output == ""
    assert snapshot(tmp_path / "output") == released
