"""The checks that take too long for the suite. They stand among the tests, marked `study`."""

import subprocess
import sys
from pathlib import Path

from benchmarks.measure import check


def run():
    command = [sys.executable, "-m", "pytest", "-m", "study", "-n", "2"]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], check=False)
    yield check("pytest's exit status", done.returncode, at_most=0)
