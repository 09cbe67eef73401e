"""What a method supplies, and what it is given."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import pandas as pd

import rstar
from rstar.arrays import Array
from rstar.models.linear import Column
from rstar.models.result import Estimate
from rstar.parallel import Executor
from rstar.schema import Section


class Cache(Protocol):
    def get(self, key: str) -> dict[str, Array] | None: ...

    def put(self, key: str, arrays: dict[str, Array]) -> None: ...


class _NoCache:
    def get(self, key: str) -> None:
        return None

    def put(self, key: str, arrays: dict[str, Array]) -> None:
        return None


@dataclass(frozen=True)
class Options:
    """How to run, as opposed to what to estimate."""

    draws: int | None = None  # None: the method's default; 0: no bands
    seed: int = 0
    executor: Executor = field(default_factory=Executor)
    cache: Cache = field(default_factory=_NoCache)

    def key(self, step: str, inputs: Sequence[object]) -> str:
        """Names a step's result by all that it depends on."""
        digest = hashlib.sha256(repr((rstar.__version__, self.seed)).encode())
        for one in inputs:
            digest.update(one.tobytes() if isinstance(one, np.ndarray) else repr(one).encode())
        return f"{step}-{digest.hexdigest()[:24]}"

    def remember(
        self, step: str, inputs: Sequence[object], compute: Callable[[], dict[str, Array]]
    ) -> dict[str, Array]:
        key = self.key(step, inputs)
        if (found := self.cache.get(key)) is None:
            self.cache.put(key, found := compute())
        return found


@dataclass(frozen=True)
class Method:
    settings: type[Section]
    table: Callable[[Any], str]  # from the settings: the prepared file that it reads
    min_quarters: int
    columns: Callable[[Any], Mapping[str, Column]]  # from the settings
    # From the checked data (the sample and the lags before it), the settings and the options.
    estimate: Callable[[pd.DataFrame, Any, Options], Estimate]
    settled_quarters: int = 0  # below this its parameters are erratic; `realtime` starts here
    linear: bool = True  # at fixed parameters, so that `explain` and `news` work
    slow: Callable[[Any], bool] = lambda _: False  # from the settings; `compare` does not run it
