"""Workspaces written by earlier releases, from the built-in sample. They are never regenerated.

That of 0.9.0 also has a simulated economy, zz, with a simulated core.
"""

import shutil
import tarfile
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from numpy.testing import assert_allclose

import rstar
from rstar.data.inputs import SAMPLE
from rstar.pipeline.config.configs import PACKED
from rstar.pipeline.ingest.prepare import prepared_input
from rstar.pipeline.publish import verify
from rstar.pipeline.store.analyses import analysis_of
from rstar.pipeline.store.workspace import Workspace
from rstar.provenance import differences
from tests.support import read_dated, read_json, snapshot


def unpack(version, folder):
    with tarfile.open(Path(__file__).with_name("workspaces") / f"{version}.tar.xz") as archive:
        archive.extractall(folder, filter="data")


@pytest.mark.parametrize("version", ["0.3.0", "0.8.0"])
def test_a_release_of_hlw_bayes_reproduces_and_stays_current(version, run, tmp_path):
    """Any change to its sampler's draws or to its stopping rule would show here."""
    unpack(version, tmp_path)
    (release,) = (tmp_path / "output/xx/releases").iterdir()
    assert "sampling noise" not in run("verify", release).stdout
    assert run("update", "xx").output == ""


@pytest.mark.parametrize(
    ("made_by", "installed", "shift", "status", "words"),
    [
        ("0.8.0", "9.0.0", 0.003, 0, "within sampling noise; rstar 0.8.0 made them"),
        ("0.8.0", "9.0.0", 0.03, 4, "rstar 0.8.0 made them, so try that version"),
        ("0.8.0", "0.8.0", 0.003, 4, "DIFFERS  hlw-bayes"),
        ("0.1.0", "9.0.0", 0.003, 4, "DIFFERS  hlw2023"),  # no draw moves its estimates
    ],
)
def test_only_another_versions_draws_may_differ_by_their_noise(
    made_by, installed, shift, status, words, run, tmp_path, monkeypatch
):
    unpack(made_by, tmp_path)
    (release,) = (tmp_path / "output/xx/releases").iterdir()

    def shifted(job):
        stored = read_dated(release / job.model / "estimates.csv")
        return SimpleNamespace(series=stored + shift * job.model.startswith("hlw"))

    monkeypatch.setattr(verify, "run", shifted)
    monkeypatch.setattr(rstar, "__version__", installed)
    assert words in run("verify", release, status=status).stdout


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0"])
def test_it_opens_whole(version, run, tmp_path):
    unpack(version, tmp_path)
    home = tmp_path / "output/xx"
    (release,) = (home / "releases").iterdir()
    archived = snapshot(release)
    run("verify", release)
    run("report", "xx")
    assert "Verdict: sound" in (home / "report.html").read_text()
    for model, quantity in (("hlw2023", "rstar"), ("hp", "gap")):
        stored = read_dated(home / model / "estimates.csv")[f"{quantity}_two_sided"]
        run("explain", "xx", "--model", model)
        parts = read_dated(home / model / f"contributions.{quantity}.csv")
        assert_allclose(parts["total"], stored, atol=1e-5)
    run("estimate", "xx", "--stage", 3, "--draws", 0)  # from the stored stage 2

    assert "nothing new" in run("update", "xx", "--draws", 200).stdout
    assert list((home / "releases").iterdir()) == [release]
    assert snapshot(home / "hlw2023") == snapshot(release / "hlw2023")

    shutil.copy(SAMPLE, "sample.csv")  # a quarter more
    assert "new GDP data" in run("update", "xx", "--draws", 200).stdout
    assert len(list((home / "releases").iterdir())) == 2
    assert snapshot(release) == archived


@pytest.mark.parametrize("version", ["0.1.0", "0.8.0"])
def test_a_target_that_is_set_after_the_upgrade_is_published(version, run, tmp_path):
    unpack(version, tmp_path)
    update = ["update", "xx", *(["--draws", 200] if version == "0.1.0" else [])]
    config = tmp_path / "configs/xx.yaml"
    run(*update)
    kept = [line for line in config.read_text().splitlines() if "inflation_target" not in line]
    config.write_text("\n".join([*kept, "inflation_target: 4.5"]))
    assert "the inflation target of 4.5" in run(*update).stdout
    assert run(*update).output == ""
    old, new = sorted((tmp_path / "output/xx/releases").iterdir())
    assert "assessment" not in run("verify", old).stdout
    assert "every figure of the assessment" in run("verify", new).stdout


@pytest.mark.parametrize("model", ["mvf", "cfnt"])
def test_a_model_file_whose_observables_name_no_series_is_the_same_model(model, tmp_path):
    """That is how 0.1.0 wrote them, so its releases of these models stay current."""
    values = yaml.safe_load((PACKED / f"models/{model}.yaml").read_text())
    for observable in values["observables"].values():
        observable.pop("series", None)
        if "growth" in observable.get("transform", ""):
            del observable["transform"]
    path = tmp_path / f"{model}.yaml"
    path.write_text(yaml.safe_dump(values, sort_keys=False))
    then, now = (
        rstar.estimate(rstar.sample(), model=name, draws=0, settings={"estimation": "fixed"})
        for name in (str(path), model)
    )
    assert not differences(then.provenance, now.provenance)


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0", "0.3.0", "0.8.0", "0.9.0"])
def test_its_tables_are_not_prepared_again(version, tmp_path):
    unpack(version, tmp_path)
    before = snapshot(tmp_path / "inputData")
    for table in read_json(tmp_path / "inputData/prepared.xx.json")["tables"]:
        prepared_input(Workspace(tmp_path), "xx", table)
    assert snapshot(tmp_path / "inputData") == before


def test_the_workspace_of_0_9_opens_whole(run, tmp_path):
    unpack("0.9.0", tmp_path)
    releases = sorted(tmp_path.glob("output/*/releases/*"))
    archived = [snapshot(release) for release in releases]
    assert len(releases) == 3
    for release in releases:
        assert "every figure of the assessment" in run("verify", release).stdout
    assert run("update", "xx", "yy").output == ""
    assert "new GDP data" in run("news", "xx", "--model", "hlw-bayes").stdout

    stored = rstar.load(tmp_path / "output/zz/world-trend")
    parts = rstar.contributions(stored).table
    assert_allclose(parts["total"], stored.series["rstar_two_sided"], atol=1e-5)
    for name in ("history", "realtime.rstar", "robustness"):
        assert analysis_of(stored, tmp_path / "output/zz/world-trend", name), name
    assert "2019Q4" in run("report", "zz").stdout

    shutil.copy(SAMPLE, "sample.csv")  # a quarter more
    assert "2022Q3" in run("update", "xx").stdout
    assert sorted(tmp_path.glob("output/*/releases/*")) != releases
    assert [snapshot(release) for release in releases] == archived
