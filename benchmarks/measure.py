"""Timing that survives a noisy machine: rivals take turns, and each gets its median."""

import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

REFERENCE = Path(__file__).parents[2] / "shared" / "reference"


def seconds(*rivals, rounds=7):
    times = [[] for _ in rivals]
    for _ in range(rounds):
        for rival, taken in zip(rivals, times, strict=True):
            start = time.perf_counter()
            rival()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def processor_seconds(*rivals, rounds=7):
    """Return each rival's median processor time, in this process and its finished children."""

    def now():
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    times = [[] for _ in rivals]
    for _ in range(rounds):
        for rival, taken in zip(rivals, times, strict=True):
            start = now()
            rival()
            taken.append(now() - start)
    return [statistics.median(taken) for taken in times]


def repeated(function, times):
    return lambda: [function() for _ in range(times)]


def command(*arguments):
    return [sys.executable, "-m", "rstar", *map(str, arguments)]


def rstar(*arguments, env=None):
    subprocess.run(command(*arguments), check=True, capture_output=True, env=env)


def peak_megabytes(*arguments):
    """Measured from a small parent, because a child's peak starts at its parent's size."""
    code = (
        "import resource, subprocess, sys\n"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True)\n"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(subprocess.check_output([sys.executable, "-c", code, *command(*arguments)]))
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def check(label, value, at_least=None, at_most=None):
    met = value >= at_least if at_most is None else value <= at_most
    target = f"at least {at_least:,}" if at_most is None else f"at most {at_most:,}"
    shown = f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
    print(f"  {label}: {shown} ({target}: {'met' if met else 'MISSED'})")
    return met
