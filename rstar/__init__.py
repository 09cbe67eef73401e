"""The natural rate of interest, potential output and the output gap.

The names in `__all__` are the public interface. The modules beneath are private.
"""

import importlib
from typing import TYPE_CHECKING

from rstar.errors import BusyError, EstimationError, FetchError, InputError, RstarError

if TYPE_CHECKING:
    from rstar.api.briefs import Brief
    from rstar.api.estimating import brief, compare, estimate, sample
    from rstar.api.explaining import contributions, gain, load, news, posterior_draws, weights
    from rstar.api.filters import gmlf, hp_filter, lucas_filter, omlf
    from rstar.api.replaying import history, realtime, robustness
    from rstar.api.results import Estimate
    from rstar.report.analysis import Analysis

__version__ = "0.9.0"
__all__ = [
    "Analysis", "Brief", "BusyError", "Estimate", "EstimationError", "FetchError", "InputError",
    "RstarError", "brief", "compare", "contributions", "estimate", "gain", "gmlf", "history",
    "hp_filter", "load", "lucas_filter", "news", "omlf", "posterior_draws", "realtime",
    "robustness", "sample", "weights",
]  # fmt: skip

_HOMES = (
    "rstar.api.results",
    "rstar.api.estimating",
    "rstar.api.filters",
    "rstar.api.explaining",
    "rstar.api.replaying",
    "rstar.api.briefs",
)


def __getattr__(name: str) -> object:
    """The numeric libraries load on first use, so that `rstar --help` is instant."""
    for module in map(importlib.import_module, _HOMES if name in __all__ else ()):
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module 'rstar' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
