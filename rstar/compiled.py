"""The one way in which inner loops are compiled."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# No "nnan" among the flags: NaN marks a missing observation.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "forceinline": True}


class _Announcer(event.Listener):  # type: ignore[misc]
    """Logs the first compilation in a process, since it takes long enough to puzzle a user."""

    has_spoken = False

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""  # None if made by exec
        if module.startswith("rstar.") and not self.has_spoken:
            self.has_spoken = True
            logging.getLogger("rstar").info(
                "Compiling for this machine. That takes some seconds, and is done only once."
            )

    def on_end(self, compilation: Any) -> None:
        return None


event.register("numba:compile", _Announcer())


def compiled(function: Function) -> Function:
    """Compile with numba, cached on disk wherever a cache can be written.

    numba drops a cache only when the function's own file changes. After editing one that
    other files call, as the filter's steps are, delete the __pycache__ folders.
    """
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # a read-only install and no home folder
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls, and which is cached as part of that."""
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**_OPTIONS, **wrappers)(function))
