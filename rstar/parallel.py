"""Run tasks in threads, processes or Dask. Results keep their order for any number of jobs."""

import gc
import os
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from rstar.errors import EstimationError, InputError

Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]  # results, their number, a label

WORTH_A_POOL = 3.0  # seconds of work; each new process must import the libraries first
_IDLE = 600  # seconds for which a worker waits; loky warns if one leaves while another still works
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
# By default glibc returns each batch's arrays to the system, and a worker then spends a sixth of
# its time allocating them again.
_KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**25), "MALLOC_MMAP_THRESHOLD_": str(2**24)}


class WorkerDiedError(EstimationError):
    """A worker process was killed or crashed."""

    def __init__(self) -> None:
        super().__init__(
            "The process that was working on it died, perhaps for lack of memory. Run it again, "
            "with fewer --jobs if that recurs."
        )


def cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Executor:
    jobs: int = 1
    progress: Progress | None = None
    scheduler: str | None = None  # a Dask cluster, in place of local processes

    def in_threads(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        """Run short tasks that spend their time in compiled code, which releases the GIL."""
        if self.jobs == 1:
            yield from map(work, tasks)
            return
        with ThreadPoolExecutor(self.jobs) as pool:
            yield from pool.map(work, tasks)

    def in_processes(
        self, work: Callable[[Task], Result], tasks: Sequence[Task], label: str
    ) -> Iterable[Result]:
        """Run tasks that hold the GIL: in this process at first, and in a pool if they are slow."""
        return self.watch(self._start_in_this_process(work, tasks), len(tasks), label)

    def in_pool_if_slow(
        self, work: Callable[[Task], Result], tasks: Sequence[Task], seconds: float, label: str
    ) -> Iterable[Result]:
        """Run a few tasks that hold the GIL. `seconds` is their expected total time."""
        results = self.in_pool(work, tasks) if seconds > WORTH_A_POOL else map(work, tasks)
        return self.watch(results, len(tasks), label)

    def in_pool(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        """Run slow tasks in a pool. Each starts as soon as `tasks` yields it."""
        if self.scheduler:
            with _dask_client(self.scheduler) as client:
                yield from _gather(client.submit(work, task, pure=False) for task in tasks)
        elif (workers := self._workers_for(tasks)) > 1:
            from loky import get_reusable_executor

            pool = get_reusable_executor(workers, **_pool_options())
            try:
                yield from _gather(pool.submit(work, task) for task in tasks)
            except BrokenExecutor:
                raise WorkerDiedError from None
        else:
            yield from map(work, tasks)

    def each_on_its_own(
        self,
        work: Callable[[Task], Result],
        tasks: Iterable[Task],
        failed: Callable[[Task, WorkerDiedError], Result],
    ) -> Iterator[Result]:
        """Like `in_pool`, but if a worker dies, only its task is lost and `failed` is called."""
        if self.scheduler:
            with _dask_client(self.scheduler) as client:
                from distributed import KilledWorker

                for task, future in [(t, client.submit(work, t, pure=False)) for t in tasks]:
                    is_lost = isinstance(future.exception(), KilledWorker)
                    yield failed(task, WorkerDiedError()) if is_lost else future.result()
        elif (workers := self._workers_for(tasks)) > 1:
            with ThreadPoolExecutor(workers) as threads, closing(_Workers(workers)) as processes:

                def submit(task: Task) -> Any:
                    gc.collect(0)  # what making the task has left here
                    return threads.submit(processes.run, work, task, failed)

                yield from _gather(map(submit, tasks))
        else:
            yield from (_run_and_collect_garbage(work, task) for task in tasks)

    def _workers_for(self, tasks: Iterable[Task]) -> int:
        return min(self.jobs, len(tasks)) if isinstance(tasks, Sized) else self.jobs

    def watch(self, results: Iterable[Result], total: int, label: str) -> Iterable[Result]:
        return self.progress(results, total, label) if self.progress else results

    @contextmanager
    def counting(self, total: int, label: str) -> Iterator[Callable[[], object]]:
        """Show one progress bar. Call the yielded function each time a task finishes."""
        steps = (step for step in self.watch(range(total), total, label))
        with closing(steps):
            next(steps, None)
            yield lambda: next(steps, None)

    def _start_in_this_process(
        self, work: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[Result]:
        done = 0
        while done < len(tasks) and not self.scheduler:
            start = time.perf_counter()
            result = work(tasks[done])
            done += 1
            seconds_left = (time.perf_counter() - start) * (len(tasks) - done)
            yield result
            if done > 1 and seconds_left > WORTH_A_POOL:  # the first task also warms up
                break
        yield from self.in_pool(work, tasks[done:]) if tasks[done:] else ()


class _Workers:
    """Workers with one pool each, since a pool that loses a process fails all its tasks."""

    def __init__(self, count: int) -> None:
        self._all: list[Any] = []
        self._idle: queue.LifoQueue[Any] = queue.LifoQueue()
        self._is_closed = False
        for _ in range(count):
            self._idle.put(None)  # a pool is started when it is first needed

    def run(
        self,
        work: Callable[[Task], Result],
        task: Task,
        failed: Callable[[Task, WorkerDiedError], Result],
    ) -> Result:
        pool = self._idle.get() or self._start()
        try:
            try:
                future = pool.submit(_run_and_collect_garbage, work, task)
            except BrokenExecutor:  # it died between two tasks
                pool = self._start()
                future = pool.submit(_run_and_collect_garbage, work, task)
            return future.result()
        except BrokenExecutor:
            return failed(task, WorkerDiedError())
        finally:
            self._idle.put(pool)

    def close(self) -> None:
        self._is_closed = True
        for pool in self._all:
            pool.shutdown(kill_workers=True)

    def _start(self) -> Any:
        from loky import ProcessPoolExecutor

        if self._is_closed:
            raise RuntimeError("the run has been stopped")
        self._all.append(pool := ProcessPoolExecutor(1, **_pool_options()))
        return pool


def _run_and_collect_garbage(work: Callable[[Task], Result], task: Task) -> Result:
    """Run a task, then free its reference cycles, which hold arrays and workbooks."""
    result = work(task)
    gc.collect()
    if not gc.get_freeze_count():  # what the first task has imported need not be searched again
        gc.freeze()
    return result


def _pool_options() -> dict[str, Any]:
    return {
        "timeout": _IDLE,
        "initializer": _start_worker,
        "initargs": (os.getpid(),),
        "env": _ONE_THREAD | _KEEP_FREED_MEMORY,
    }


def _gather(submitted: Iterable[Any]) -> Iterator[Any]:
    """Yield the futures' results in order, starting while later tasks are still being submitted."""
    futures = []
    try:
        for future in submitted:
            futures.append(future)
            while futures and futures[0].done():
                yield futures.pop(0).result()
        while futures:
            yield futures.pop(0).result()
    finally:
        for future in futures:
            future.cancel()


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client

        return Client(address, timeout=10, set_as_default=False)
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install rstar with its extra: '.[dask]'."
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address}: {error}") from None


def _start_worker(parent: int) -> None:
    """Collect garbage less often, as the command does, and exit if the parent process dies."""
    gc.set_threshold(100_000)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
