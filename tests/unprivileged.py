"""Run Python in a process that file modes apply to. They do not apply to root."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

_AS_A_USER = ["setpriv", "--bounding-set=-dac_override,-dac_read_search,-fowner", "--inh-caps=-all"]


def run_unprivileged(code, *arguments, environment=None):
    if sys.platform == "win32":
        pytest.skip("needs POSIX file modes")
    prefix = _AS_A_USER if os.geteuid() == 0 else []
    if prefix and (not shutil.which("setpriv") or subprocess.run([*prefix, "true"]).returncode):
        pytest.skip("root ignores file modes, and setpriv cannot change that here")
    command = [*prefix, sys.executable, "-c", code, *map(str, arguments)]
    root = Path(__file__).parents[1]
    return subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True)
