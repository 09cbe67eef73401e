"""The natural rate of interest, potential output and the output gap.

The names in `__all__` are the public interface. The modules beneath are private.
"""

from typing import TYPE_CHECKING

from rstar.errors import BusyError, EstimationError, FetchError, InputError, RstarError

if TYPE_CHECKING:
    from rstar.api import Estimate, estimate, gmlf, hp_filter, lucas_filter, omlf, sample

__version__ = "0.1.0"
__all__ = [
    "BusyError",
    "Estimate",
    "EstimationError",
    "FetchError",
    "InputError",
    "RstarError",
    "estimate",
    "gmlf",
    "hp_filter",
    "lucas_filter",
    "omlf",
    "sample",
]


def __getattr__(name: str) -> object:
    """The numeric libraries load on first use, so that `rstar --help` is instant."""
    if name not in __all__:
        raise AttributeError(f"module 'rstar' has no attribute '{name}'")
    from rstar import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
