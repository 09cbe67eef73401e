"""The cost of `brief` against release 0.8.0's two commands, and the coverage of its change."""

import io
import itertools
import subprocess
import tarfile
import tempfile
from pathlib import Path

import pandas as pd

import rstar
from benchmarks.economies import bayes, each
from benchmarks.measure import (
    TIMING_MARGIN,
    KnownMiss,
    check,
    command,
    peak_megabytes,
    processor_seconds,
)
from tests import rates
from tests.economies import TaylorEconomy, from_the_prior

RIVAL = "1eb6e0d"  # release 0.8.0
OWN = "its own model"
TRUTHS = {
    OWN: from_the_prior,
    "anchored inflation": TaylorEconomy(anchor=0.1),
    "drifting inflation": TaylorEconomy(),
    "anchored, and the rate held low": TaylorEconomy(anchor=0.1, repressed=True),
}
SAMPLES = 400
KNOWN = {"uk": KnownMiss(1.14, TIMING_MARGIN)}  # it also runs HLW's procedure, with its bands


def run():
    with tempfile.TemporaryDirectory() as folder:
        yield from speed(Path(folder))
    yield from coverage()


def speed(folder):
    here = Path(__file__).parents[1]
    archive = subprocess.check_output(["git", "archive", RIVAL, "rstar", "configs"], cwd=here)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(then := folder / "0.8.0", filter="data")
    assert b"0.8.0" in subprocess.check_output(command("--version"), cwd=then)

    def ran(source, *commands):
        for arguments in commands:
            arguments = command("-C", folder / f"in-{source.name}", *arguments)
            subprocess.run(arguments, check=True, capture_output=True, cwd=source)

    for code, name in {"pl": "pl", "uk": "gb-2"}.items():
        rates.table(name).to_csv(path := folder / f"{code}.csv")
        brief = ["brief", code, "--input", path, "--core", rates.core_file()]
        two = ["estimate", code, "--model", "hlw-bayes", "--input", path], ["report", code]
        rivals = (lambda brief=brief: ran(here, brief)), (lambda two=two: ran(then, *two))
        processor_seconds(*rivals, rounds=1)  # each compiles
        ours, theirs = processor_seconds(*rivals, rounds=5)
        yield check(
            f"{code}: brief ({ours:.1f} s), against 0.8.0",
            ours / theirs,
            at_most=1,
            known=KNOWN.get(code),
        )
        yield check("  peak memory, MB", peak_megabytes("-C", folder, *brief), at_most=400)


def score(task):
    """Return the error of the five-year change, in its own standard errors."""
    truth, seed = task
    data = TRUTHS[truth]([seed, 100 + list(TRUTHS).index(truth)])
    true = data.pop("true_rstar")
    try:
        change, se = bayes(data, settings={"high_inflation": "off"}).tables["changes"].iloc[-21]
    except rstar.InputError:  # an economy that shrinks for forty years is refused
        return {"truth": truth}
    return {"truth": truth, "score": abs(change - (true.iloc[-1] - true.iloc[-21])) / se}


def coverage():
    rows = pd.DataFrame(each(score, itertools.product(TRUTHS, range(SAMPLES)))).dropna()
    inside = {"68%": rows["score"] < 0.994, "90%": rows["score"] < 1.645}
    shares = pd.DataFrame(inside).groupby(rows["truth"], sort=False).mean()
    print(shares.assign(samples=rows["truth"].value_counts()).round(2).to_string())
    for band, level in {"68%": 0.68, "90%": 0.9}.items():
        yield check(f"{OWN}: the {band} band's miss", abs(shares[band][OWN] - level), at_most=0.05)
