"""Timing that survives a noisy machine: rivals take turns, and each gets its median."""

import resource
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

REFERENCE = Path(__file__).parents[2] / "shared" / "reference"
TIMING_MARGIN = 0.3  # for a ratio of processor times, which varies between runs
STEADY_MARGIN = 0.05  # for memory, and for the results of seeded simulations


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


@dataclass(frozen=True)
class KnownMiss:
    """A missed target's figure in the manual, and the share by which a run may be worse."""

    measured: float
    margin: float


def check(label, value, at_least=None, at_most=None, known=None):
    """Print a value beside its target, and return whether the benchmark may pass.

    A known miss is printed as missed, but it fails only beyond its guard: the measured figure,
    made worse by the margin.
    """
    is_floor = at_most is None

    def keeps_to(limit):
        return value >= limit if is_floor else value <= limit

    target = at_least if is_floor else at_most
    passes = keeps_to(target)
    outcome = "met" if passes else "MISSED"
    if known and passes:
        outcome += ", though it is recorded as a known miss"
    elif known:
        guard = known.measured * (1 + known.margin) ** (-1 if is_floor else 1)
        passes = keeps_to(guard)
        side = "within" if passes else "BEYOND"
        outcome += f"; known at {_shown(known.measured)}, {side} its guard of {_shown(guard)}"
    print(
        f"  {label}: {_shown(value)} (at {'least' if is_floor else 'most'} {target:,}: {outcome})"
    )
    return passes


def guard(label, value, recorded, better):
    """Print a figure that has no target, and return whether it is no worse than was recorded."""
    if better == "higher":
        limit = recorded / (1 + TIMING_MARGIN)
        passes = value >= limit
    else:
        limit = recorded * (1 + TIMING_MARGIN)
        passes = value <= limit
    side = "within" if passes else "BEYOND"
    print(
        f"  {label}: {_shown(value)} (recorded at {recorded}, {side} its guard of {_shown(limit)})"
    )
    return passes


def _shown(value):
    return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
