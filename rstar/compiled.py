"""The decorators that compile inner loops with numba."""

import hashlib
import io
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

Function = TypeVar("Function", bound=Callable[..., Any])

# No "nnan" among the flags: NaN marks a missing observation.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "forceinline": True}


class _Announcer(event.Listener):  # type: ignore[misc]
    """Logs the first compilation in a process, since it takes long enough to puzzle a user."""

    has_logged = False

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""  # None if made by exec
        if module.startswith("rstar.") and not self.has_logged:
            self.has_logged = True
            logging.getLogger("rstar").info(
                "Compiling for this machine. That takes some seconds, and is done only once."
            )

    def on_end(self, compilation: Any) -> None:
        return None


event.register("numba:compile", _Announcer())


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """numba's cache files, each ending in its hash, so that a damaged one counts as missing.

    numba itself would raise an error on such a file, or run the damaged machine code.
    """

    def _load_index(self) -> Any:
        return super()._load_index() if _is_intact(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_intact(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        try:
            with super()._open_for_write(filepath) as file:
                file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())
        except OSError:  # harmless, unless the index now points to an older file: remove that
            with suppress(OSError):
                Path(filepath).unlink()


def _is_intact(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content[:-32]).digest() == content[-32:]


def compiled(function: Function) -> Function:
    """Compile with numba, cached on disk wherever a cache can be written.

    numba drops a cache only when the function's own file changes. After editing a function
    that other files call, such as the filter's steps, delete the __pycache__ folders.
    """
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # a read-only install and no home folder
        return cast(Function, numba.njit(**_OPTIONS)(function))
    with suppress(AttributeError):  # NUMBA_DISABLE_JIT leaves a plain function
        dispatcher._cache._cache_file.__class__ = _CheckedFiles
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls. It is cached as part of its callers."""
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**_OPTIONS, **wrappers)(function))
