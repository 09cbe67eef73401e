"""`python -m benchmarks [NAME ...]`: speed and memory, as ratios within one run."""

import importlib
import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

NAMES = [
    "accuracy",
    "inputs",
    "values",
    "hlw",
    "gmlf",
    "explain",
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
    "panel",
    "simulation",
    "real_time",
    "priors",
    "published",
]

if __name__ == "__main__":  # a cluster's workers may import this file
    met = []
    for name in sys.argv[1:] or NAMES:
        print(f"\n{name}")
        met += importlib.import_module(f"benchmarks.{name}").run()
    sys.exit(0 if all(met) else 1)
