"""The one executor. Results come back in order, so they never depend on the number of jobs."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]  # outcomes, their number, a label

WORTH_A_POOL = 3.0  # seconds of work; each new process must import the libraries first


def cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Executor:
    jobs: int = 1
    progress: Progress | None = None

    def in_threads(
        self, work: Callable[[Task], Outcome], tasks: Sequence[Task]
    ) -> Iterator[Outcome]:
        """For short tasks that spend their time in compiled code, which releases the GIL."""
        with ThreadPoolExecutor(self.jobs) as pool:
            yield from pool.map(work, tasks)

    def in_processes(
        self, work: Callable[[Task], Outcome], tasks: Sequence[Task], label: str
    ) -> Iterable[Outcome]:
        """For long tasks. They start here, and move to a pool once they prove slow enough."""
        outcomes = self._spread(work, tasks)
        return self.progress(outcomes, len(tasks), label) if self.progress else outcomes

    def _spread(self, work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> Iterator[Outcome]:
        for done, task in enumerate(tasks, 1):
            start = time.perf_counter()
            outcome = work(task)
            ahead = (time.perf_counter() - start) * (len(tasks) - done)
            yield outcome
            if self.jobs > 1 and done > 1 and ahead > WORTH_A_POOL:  # the first also warms up
                from joblib import Parallel, delayed

                pool = Parallel(min(self.jobs, len(tasks) - done), return_as="generator")
                yield from pool(delayed(work)(task) for task in tasks[done:])
                return
