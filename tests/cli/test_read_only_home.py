import json
import os
import sys

import pytest

from tests.unprivileged import run_unprivileged

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the folders are those of Linux")

PLACES = ("MPLCONFIGDIR", "NUMBA_CACHE_DIR")
START = f"""
import json, os, sys
import rstar
from rstar.cli.main import cli

rstar.__file__ = sys.argv[1] + "/installed/__init__.py"
cli(["-C", sys.argv[1], "estimate", "--help"], standalone_mode=False)
import matplotlib
matplotlib.get_cachedir()
print(json.dumps([os.environ.get(name) for name in {PLACES}]))
"""


@pytest.mark.parametrize(
    ("read_only", "moved"),
    [
        ([], []),
        (["home"], ["matplotlib", "numba"]),
        (["home/.cache", "home/.config"], ["matplotlib", "numba"]),
        (["home/.config"], ["matplotlib"]),
        (["home/.cache/matplotlib"], ["matplotlib"]),
        (["home/.cache/numba"], ["numba"]),
    ],
)
def test_a_cache_without_a_writable_folder_goes_to_the_workspace(read_only, moved, tmp_path):
    (tmp_path / "home").mkdir()
    for name in ("installed", *read_only):
        (tmp_path / name).mkdir(parents=True, exist_ok=True)
        (tmp_path / name).chmod(0o555)
    unset = {*PLACES, "XDG_CACHE_HOME", "XDG_CONFIG_HOME"}
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    environment["HOME"] = str(tmp_path / "home")
    done = run_unprivileged(START, tmp_path, environment=environment)
    assert done.stderr == ""
    places = filter(None, json.loads(done.stdout.splitlines()[-1]))
    assert list(places) == [str(tmp_path / ".rstar/cache" / name) for name in moved]
