"""The one executor. Results come back in order, so they never depend on the number of jobs."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Executor:
    jobs: int = 1

    def in_threads(
        self, work: Callable[[Task], Outcome], tasks: Sequence[Task]
    ) -> Iterator[Outcome]:
        """For short tasks that spend their time in compiled code, which releases the GIL."""
        with ThreadPoolExecutor(self.jobs) as pool:
            yield from pool.map(work, tasks)
