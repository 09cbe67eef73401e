"""Cache slow steps on disk so that a run can resume. The folder may be deleted at any time."""

import hashlib
import io
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

import numpy as np

from rstar.arrays import Arrays
from rstar.pipeline.store import atomic
from rstar.pipeline.store.records import digest
from rstar.provenance import Provenance, differences

MAX_STEP_BYTES = 1_000_000_000  # a larger step is not cached
LARGE_RESULTS_KEPT = 200  # of one step; enough for a quarter's releases of every packed economy
_LARGE = 100_000  # bytes
_NAME_LENGTH = 24
_PROVENANCE = "_provenance"  # the key of the provenance among a file's arrays
# numpy reads each array's header with `ast`, which two threads cannot use at once in Python 3.11.5
# to 3.11.7 (CPython's gh-106905).
_ONE_READER = threading.Lock()


def load_arrays(path: Path) -> Arrays | None:
    """Return a file's arrays, or None if it is missing or damaged."""
    with suppress(OSError, ValueError):
        if path.stat().st_size <= MAX_STEP_BYTES:
            content = path.read_bytes()
            if hashlib.sha256(memoryview(content)[:-64]).hexdigest().encode() == content[-64:]:
                with _ONE_READER:
                    return dict(np.load(io.BytesIO(content)))
    return None


def save_arrays(path: Path, arrays: Arrays) -> None:
    """Save arrays in a file that ends with its hash. Errors are ignored: this is only a cache."""
    if sum(np.asarray(each).nbytes for each in arrays.values()) > MAX_STEP_BYTES:
        return
    unfinished = path.with_name(f"{uuid4().hex}.npz")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(unfinished, **arrays)  # type: ignore[arg-type]
        with unfinished.open("r+b") as file:
            file.write(hashlib.file_digest(file, "sha256").hexdigest().encode())
        atomic.rename(unfinished, path)
    with suppress(OSError):
        unfinished.unlink()


@dataclass(frozen=True)
class DiskCache:
    folder: Path

    def get(self, step: str, provenance: Provenance) -> Arrays | None:
        """Return the step's arrays, or None if they are missing, damaged or from another run."""
        arrays = load_arrays(self._path(step, provenance)) or {}
        try:
            stored = Provenance.model_validate_json(str(arrays.pop(_PROVENANCE)))
        except (ValueError, KeyError):
            return None
        return None if differences(stored, provenance, version=True) else arrays

    def put(self, step: str, provenance: Provenance, arrays: Arrays) -> None:
        contents = {**arrays, _PROVENANCE: np.array(provenance.model_dump_json())}
        save_arrays(self._path(step, provenance), contents)
        if sum(np.asarray(each).nbytes for each in arrays.values()) > _LARGE:
            self._drop_the_oldest(step)

    def _drop_the_oldest(self, step: str) -> None:
        with suppress(OSError):  # another process may be doing the same
            of_the_step = self.folder.glob(f"{step}-{'?' * _NAME_LENGTH}.npz")
            paths = [path for path in of_the_step if path.stat().st_size > _LARGE]
            paths.sort(key=lambda path: path.stat().st_mtime)
            for path in paths[:-LARGE_RESULTS_KEPT]:
                path.unlink()

    def _path(self, step: str, provenance: Provenance) -> Path:
        return self.folder / f"{step}-{_cache_key(provenance)}.npz"


class ReadOnlyCache(DiskCache):
    """Lets the Python interface, which writes no files, read the command's cache."""

    def put(self, step: str, provenance: Provenance, arrays: Arrays) -> None:
        return None


class LatestCache(DiskCache):
    """Keeps only the latest result of each step."""

    def _path(self, step: str, provenance: Provenance) -> Path:
        return self.folder / f"{step}.npz"


class MemoryCache:
    """Keeps the latest steps for as long as the process lives."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._steps: dict[tuple[str, str], Arrays] = {}

    def get(self, step: str, provenance: Provenance) -> Arrays | None:
        return self._steps.get((step, _cache_key(provenance)))

    def put(self, step: str, provenance: Provenance, arrays: Arrays) -> None:
        self._steps[step, _cache_key(provenance)] = arrays
        for oldest in list(self._steps)[: -self._size]:
            self._steps.pop(oldest, None)


def _cache_key(provenance: Provenance) -> str:
    return digest(provenance.model_dump_json(exclude={"versions"}).encode())[:_NAME_LENGTH]
