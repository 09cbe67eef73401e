"""`python -m benchmarks [NAME ...]`: speed and memory, as ratios within one run."""

import importlib
import os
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

if __name__ == "__main__":  # a cluster's workers may import this file
    met = []
    for name in sys.argv[1:] or NAMES:
        print(f"\n{name}")
        met += importlib.import_module(f"benchmarks.{name}").run()
    sys.exit(0 if all(met) else 1)
