"""The filter against statsmodels', and the whole command against the imports that it needs."""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace

import numpy as np

from benchmarks.measure import (
    check,
    guard,
    peak_megabytes,
    processor_seconds,
    repeated,
    rstar,
)
from benchmarks.unit import INPUT, in_units, rival, stage3
from rstar.statespace.kalman import log_likelihoods

GRADIENT = 17  # likelihoods that the optimiser asks for at once: two for each parameter, and one
FIRST_RUN = 20_000  # units, which the 8 s of release 0.1.0 were on the machine that timed them


def likelihood():
    model, Y = stage3()
    arrays = {name: np.stack([getattr(model, name)] * GRADIENT) for name in "ZRQd"}
    batch = replace(model, **arrays)

    def alone():
        return log_likelihoods(model, Y).sum()

    def together():
        return log_likelihoods(batch, Y).sum(axis=1)

    assert np.allclose([alone(), *together()], rival()(), rtol=0, atol=1e-8)
    times = processor_seconds(
        *(repeated(each, 200) for each in (alone, together, rival())), rounds=15
    )
    one, many, theirs = (5e3 * taken for taken in times)
    print(f"  alone {one:.0f} us, in a gradient {many / GRADIENT:.0f} us; the unit {theirs:.0f} us")
    yield guard("one likelihood alone, times faster", theirs / one, 6.6, better="higher")
    yield check("each of a gradient's, times faster", GRADIENT * theirs / many, at_least=12)


def whole_command(folder):
    arguments = ["-C", folder, "estimate", "us", "--model", "hlw2017", "--input", INPUT]
    libraries = "import numpy, pandas, numba"
    needed = f"{libraries}, scipy.optimize, matplotlib.figure, pydantic"

    def importing(code):
        return lambda: subprocess.run([sys.executable, "-c", code], check=True)

    rstar(*arguments)
    warm, bare, floor = processor_seconds(
        lambda: rstar(*arguments), importing(libraries), importing(needed)
    )
    print(f"  the whole command {warm:.2f} s; `{libraries}` {bare:.2f} s")
    print(f"  with the other libraries that it needs: {floor / bare:.2f} of those imports")
    yield guard("the whole command, in those imports", warm / bare, 3.8, better="lower")
    yield check("peak memory, MB", peak_megabytes(*arguments), at_most=400)

    empty_cache = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}
    units, cold = in_units(lambda: rstar(*arguments, env=empty_cache))
    label = f"compiling in the first run ({cold - warm:.1f} s), in units"
    yield check(label, units * (1 - warm / cold), at_most=FIRST_RUN)


def run():
    yield from likelihood()
    with tempfile.TemporaryDirectory() as folder:
        yield from whole_command(folder)
