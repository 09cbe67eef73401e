"""What a method supplies."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from rstar.models.job import Job
from rstar.models.linear import Column
from rstar.models.result import Estimate
from rstar.models.settings import MethodSettings


@dataclass(frozen=True)
class Method:
    settings: type[MethodSettings]
    table: Callable[[Any], str]  # from the settings: the prepared file that it reads
    min_quarters: int
    columns: Callable[[Any], Mapping[str, Column]]  # from the settings
    estimate: Callable[[Job[Any]], Estimate]
    settled_quarters: int = 0  # below this its parameters are erratic; `realtime` starts here
    linear: bool = True  # at fixed parameters, so that `explain` and `news` work
    slow: Callable[[Any], bool] = lambda _: False  # from the settings; `compare` does not run it
