import errno
import itertools
import os
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from rstar import InputError
from rstar.pipeline.store import atomic, cache
from rstar.pipeline.store.workspace import Workspace
from tests.support import snapshot
from tests.unprivileged import run_unprivileged


@pytest.fixture(params=["exchange", "two renames"])
def workspace(request, tmp_path, monkeypatch):
    if request.param == "two renames":
        monkeypatch.setattr(atomic, "_exchange", lambda one, other: False)
    return Workspace(tmp_path)


def write(workspace, content, **more):
    folder = workspace.root / "run"
    files = dict.fromkeys([folder / "a", folder / "b", workspace.root / "loose"], content)
    workspace.write(files | {folder / name: value for name, value in more.items()}, folder)


def test_other_files_stay_and_none_removes(workspace):
    write(workspace, b"old", mine=b"notes", stale=b"x")
    write(workspace, b"new", stale=None)
    expected = {"run/a": b"new", "run/b": b"new", "run/mine": b"notes", "loose": b"new"}
    assert snapshot(workspace.root) == expected


@pytest.mark.parametrize("failing", range(3))
def test_a_full_disk_changes_nothing(workspace, failing, monkeypatch):
    write(workspace, b"old")
    before, calls = snapshot(workspace.root), itertools.count()

    def fsync(descriptor):
        if next(calls) == failing:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError, match="No space left"):
        write(workspace, b"new")
    assert snapshot(workspace.root) == before


WRITE_THREE_TIMES = """
import sys
from pathlib import Path
from rstar.pipeline.store import atomic

folder = Path(sys.argv[1])
if sys.argv[2] == "two renames":
    atomic._exchange = lambda one, other: False
for name in "abc":
    atomic.write({folder / "releases" / name / "file": b"new"}, folder)
"""


@pytest.mark.parametrize("swap", ["exchange", "two renames"])
def test_a_protected_release_stays_protected_and_stops_no_write(swap, tmp_path):
    release = tmp_path / "xx/releases/first"
    (release / "model").mkdir(parents=True)
    (release / "model/file").write_bytes(b"old")
    modes = {release / "model/file": 0o444, release / "model": 0o555, release: 0o555}
    for path, mode in modes.items():
        path.chmod(mode)
    done = run_unprivileged(WRITE_THREE_TIMES, tmp_path / "xx", swap)
    assert done.returncode == 0, done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["xx"]
    assert len(snapshot(tmp_path)) == 4
    assert {path: path.stat().st_mode & 0o777 for path in modes} == modes


def test_a_leftover_that_cannot_be_removed_is_named(workspace, monkeypatch):
    write(workspace, b"old")
    (workspace.root / ".run.new").mkdir()
    before = snapshot(workspace.root)
    monkeypatch.setattr(atomic.shutil, "rmtree", lambda path, ignore_errors: None)
    with pytest.raises(InputError, match=r"cannot remove .*\.run\.new, .* Delete it"):
        write(workspace, b"new")
    assert snapshot(workspace.root) == before


@pytest.fixture
def in_use(monkeypatch):
    """How many more times to refuse a rename from or to each name, as Windows would."""
    refusals = Counter()

    def refusing(rename):
        def attempt(source, target):
            for name in {Path(source).name, Path(target).name}:
                if refusals[name] > 0:
                    refusals[name] -= 1
                    raise PermissionError(errno.EACCES, "Access is denied", str(source))
            rename(source, target)

        return attempt

    for name in ("rename", "replace"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    monkeypatch.setattr(atomic, "_exchange", lambda one, other: False)
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    return refusals


@pytest.mark.parametrize("name", ["run", ".run.new", ".run.old", "loose", ".loose.new"])
def test_a_rename_waits_for_a_file_that_is_briefly_open(name, in_use, tmp_path):
    write(Workspace(tmp_path), b"old")
    in_use[name] = 3
    write(Workspace(tmp_path), b"new")
    assert snapshot(tmp_path) == dict.fromkeys(["run/a", "run/b", "loose"], b"new")
    assert in_use[name] == 0


@pytest.mark.parametrize(
    ("name", "said"), [("run", "run"), (".run.new", "run"), ("loose", "loose")]
)
def test_a_file_that_stays_open_changes_nothing_and_is_to_be_closed(name, said, in_use, tmp_path):
    write(Workspace(tmp_path), b"old")
    in_use[name] = 1000
    with pytest.raises(InputError, match=rf"[/\\]{said}: Access is denied. Close the files"):
        write(Workspace(tmp_path), b"new")
    assert snapshot(tmp_path) == dict.fromkeys(["run/a", "run/b", "loose"], b"old")


@pytest.mark.parametrize(("refusals", "kept"), [(3, ["step.npz"]), (1000, [])])
def test_the_cache_waits_too_and_leaves_no_litter(refusals, kept, in_use, tmp_path):
    in_use["step.npz"] = refusals
    cache.save_arrays(tmp_path / "step.npz", {"x": np.ones(3)})
    assert list(snapshot(tmp_path)) == kept
