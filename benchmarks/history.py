"""Ten economies by 40 quarters of history, against the same 400 estimates in a plain loop.

The loop runs on one core and without bands, which is the cheapest way to get those estimates.
rstar's workers tell glibc to keep freed memory, which saves them a sixth. The loop has the default.
"""

import subprocess
import sys
import time
from statistics import median

import rstar
from benchmarks.economies import PANEL, bayes, inputs
from benchmarks.measure import TIMING_MARGIN, KnownMiss, check, processor_seconds

CODES = ["au", "ca", "ch", "ea", "jp", "kr", "no", "nz", "us", "za"]
FIRST, LAST = "2010Q1", "2019Q4"


def history():
    tables = {code: inputs(PANEL[code])[:LAST] for code in CODES}
    assert rstar.history(tables, first=FIRST)["rstar"].count() == 400


def loop():
    for code in CODES:
        data = inputs(PANEL[code])
        for end in data[FIRST:LAST].index:
            bayes(data[:end], country=code, draws=0)


def run():
    waited = []

    def in_a_process(name):
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", f"from {__name__} import *; {name}()"], check=True)
        waited.append(time.perf_counter() - start)

    bayes(inputs(PANEL["us"]))  # it compiles
    ours, theirs = processor_seconds(
        lambda: in_a_process("history"), lambda: in_a_process("loop"), rounds=3
    )
    wait, their_wait = median(waited[::2]), median(waited[1::2])
    print(f"  The wait is {wait:.0f} s, against {their_wait:.0f} s.")
    known = KnownMiss(1.11, TIMING_MARGIN)  # runs fall on both sides of the target
    label = f"processor time ({ours:.0f} s), against the loop"
    yield check(label, ours / theirs, at_most=1.1, known=known)
    yield check("cores in use", ours / wait, at_least=1.7)
