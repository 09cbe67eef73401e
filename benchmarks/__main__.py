"""`python -m benchmarks [NAME ...]`: speed and memory, as ratios within one run."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
HIDDEN = str(Path(__file__).with_name("hidden"))
sys.path.insert(0, HIDDEN)
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [HIDDEN, os.environ.get("PYTHONPATH")]))

NAMES = [
    "accuracy",
    "inputs",
    "values",
    "hlw",
    "gmlf",
    "explain",
    "brief",
    "update",
    "world",
    "equations",
    "rules",
    "benati_vitale",
    "anchored",
    "papers",
    "scaling",
    "libraries",
    "coverage",
    "hlw_bayes",
    "trend_var",
    "world_trend",
    "trend_forecasts",
    "panel",
    "simulation",
    "real_time",
    "history",
    "residuals",
    "priors",
    "published",
]


def passes(name):
    print(f"\n{name}", flush=True)
    return all([*importlib.import_module(f"benchmarks.{name}").run()])


def passes_in_its_own_process(name):
    """A worker's time is counted when it ends, so one left over would add to a later benchmark."""
    return subprocess.run([sys.executable, "-m", "benchmarks", name], check=False).returncode == 0


if __name__ == "__main__":  # a cluster's workers may import this file
    names = sys.argv[1:] or NAMES
    run = passes if len(names) == 1 else passes_in_its_own_process
    if failed := [name for name in names if not run(name)]:
        sys.exit(f"Failed: {', '.join(failed)}")
