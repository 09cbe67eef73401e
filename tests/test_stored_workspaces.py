"""Workspaces written by earlier releases, from the built-in sample. They are never regenerated."""

import shutil
import tarfile
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

from rstar.data.inputs import SAMPLE
from tests.support import read_dated


@pytest.mark.parametrize("version", ["0.1.0"])
def test_it_opens_whole(version, run, tmp_path):
    with tarfile.open(Path(__file__).with_name("workspaces") / f"{version}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    home = tmp_path / "output/xx"
    (release,) = (home / "releases").iterdir()
    run("verify", release)
    run("report", "xx")
    for model, quantity in (("hlw2023", "rstar"), ("hp", "gap")):
        stored = read_dated(home / model / "estimates.csv")[f"{quantity}_two_sided"]
        run("explain", "xx", "--model", model)
        parts = read_dated(home / model / f"contributions.{quantity}.csv")
        assert_allclose(parts["total"], stored, atol=1e-5)

    shutil.copy(SAMPLE, "sample.csv")  # a quarter more
    assert "new GDP data" in run("update", "xx", "--draws", 200).stdout
    assert len(list((home / "releases").iterdir())) == 2
