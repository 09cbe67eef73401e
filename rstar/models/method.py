"""What a method supplies, and what it is given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rstar.models.linear import Column
from rstar.models.result import Estimate
from rstar.parallel import Executor
from rstar.schema import Section


@dataclass(frozen=True)
class Options:
    """How to run, as opposed to what to estimate."""

    draws: int | None = None  # None: the method's default; 0: no bands
    seed: int = 0
    executor: Executor = field(default_factory=Executor)


@dataclass(frozen=True)
class Method:
    settings: type[Section]
    table: Callable[[Any], str]  # from the settings: the prepared file that it reads
    min_quarters: int
    columns: Callable[[Any], Mapping[str, Column]]  # from the settings
    # From the checked data (the sample and the lags before it), the settings and the options.
    estimate: Callable[[pd.DataFrame, Any, Options], Estimate]
    settled_quarters: int = 0  # below this its parameters are erratic; `realtime` starts here
