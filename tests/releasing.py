"""Economies that `update` releases quickly from a table in the workspace."""

import json
import multiprocessing
import os
import signal
from pathlib import Path

import rstar
from rstar.cli.main import cli
from tests.support import read_json

US = rstar.sample()["1988Q1":"2007Q4"]
QUICK = ["--draws", 100, "--jobs", 1]
SAMPLER = "{sampler: {noise: 0.1, effective_draws: 50}}"
_COLUMNS = {
    "real_gdp": "GDPC1",
    "core_prices": "PCEPILFE",
    "gdp_deflator": "GDPDEF",
    "unemployment_rate": "UNRATE",
    "short_rate": "FEDFUNDS",
}
_DERIVED = """
  gdp.log: {from: real_gdp, steps: [log]}
  inflation: {from: core_prices, steps: [inflation]}
  inflation.expectations: {from: inflation, steps: [expectations]}
  interest: {from: short_rate, steps: [rate_365]}
"""


def configure(code="xx", text="", models="[hlw-bayes]", root="."):
    """Write the config of an economy whose data are in CODE.csv."""
    sources = "".join(
        f"\n  {name}: {{sources: [{{provider: file, id: {column}, path: {code}.csv, "
        f"column: {column}}}], historical: true}}"
        for name, column in _COLUMNS.items()
    )
    Path(root, "configs/models").mkdir(parents=True, exist_ok=True)
    Path(root, "configs/models/hlw-bayes.yaml").write_text(f"extends: hlw-bayes\n{SAMPLER[1:-1]}")
    listed = f"models: {models}" if models else ""
    Path(root, f"configs/{code}.yaml").write_text(f"{listed}\n{text}\nseries:{sources}{_DERIVED}")


def update(run, code="xx", *options, status=0):
    return json.loads(run("update", code, *QUICK, "--json", *options, status=status).stdout)[code]


def killed_at(module, name, *command):
    """Run a command in a fork that is killed when it calls a function."""

    def child():
        setattr(module, name, lambda *_: os.kill(os.getpid(), signal.SIGKILL))
        cli(list(map(str, command)))

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join()
    assert process.exitcode == -signal.SIGKILL


def releases(code="xx", root="."):
    folders = Path(root, "output", code, "releases").iterdir()
    return sorted(folders, key=lambda folder: read_json(folder / "release.json")["number"])


def page(code="xx"):
    return Path("output", code, "report.html").read_text().replace("\u2212", "-")
