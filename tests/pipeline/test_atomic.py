import errno
import itertools
import os

import pytest

from rstar import InputError
from rstar.pipeline.store import atomic
from rstar.pipeline.store.workspace import Workspace
from tests.support import snapshot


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
