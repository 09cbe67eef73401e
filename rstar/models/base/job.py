"""What a method is given: a request with its configs and data read and checked."""

import hashlib
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, Protocol, TypeVar

import pandas as pd

from rstar.arrays import Arrays
from rstar.data.files.writing import dated_csv
from rstar.data.reading.record import Input
from rstar.models.base.settings import MethodSettings
from rstar.parallel import Executor
from rstar.provenance import RULINGS, Provenance, current_versions
from rstar.rerun import Invocation

SettingsType = TypeVar("SettingsType", bound=MethodSettings, covariant=True)


class StepCache(Protocol):
    """Keeps the results of slow steps, so that a run can resume."""

    def get(self, step: str, provenance: Provenance) -> Arrays | None: ...

    def put(self, step: str, provenance: Provenance, arrays: Arrays) -> None: ...


class NoCache:
    """A cache that stores nothing, for the Python interface, which writes no files."""

    def get(self, step: str, provenance: Provenance) -> None:
        return None

    def put(self, step: str, provenance: Provenance, arrays: Arrays) -> None:
        return None


@dataclass(frozen=True)
class Job(Generic[SettingsType]):
    model: str
    method: str  # its name in the registry
    settings: SettingsType
    source: Input  # its table is the sample, with the lags before it
    lags: int  # rows before the sample
    country: str | None = None
    title: str = ""  # of charts
    draws: int | None = None  # None: the method's default; 0: no bands
    seed: int = 0
    executor: Executor = field(default_factory=Executor)
    cache: StepCache = field(default_factory=NoCache)
    asked: Invocation = field(default_factory=Invocation)  # for the commands in remedies

    @property
    def data(self) -> pd.DataFrame:
        return self.source.table

    @cached_property
    def provenance(self) -> Provenance:
        return Provenance(
            model=self.model,
            method=self.method,
            data_hash=hashlib.sha256(dated_csv(self.data)).hexdigest(),
            sample=(str(self.data.index[self.lags]), str(self.data.index[-1])),
            settings=self.settings.essentials(),
            draws=self.draws,
            seed=self.seed,
            seeded=self.settings.is_seeded,
            versions=current_versions(),
            depends_on=self.source.depends_on,
        )

    def step_provenance(self, ignoring: Collection[str] = ()) -> Provenance:
        """Return a step's provenance, without the settings in `ignoring`, which cannot affect it.

        The rulings on values and the number of draws are left out too. A step that depends on the
        draws must put their number in its name.
        """
        relevant = {k: v for k, v in self.provenance.settings.items() if k not in ignoring}
        inputs = {k: v for k, v in self.provenance.depends_on.items() if k != RULINGS}
        changes = {"settings": relevant, "draws": None, "depends_on": inputs}
        return self.provenance.model_copy(update=changes)

    def remember(
        self,
        step: str,
        compute: Callable[[], Arrays],
        ignoring: Collection[str] = (),
        keep: bool = True,
    ) -> Arrays:
        """Return a slow step's result from the cache, or else compute it and `keep` it there."""
        provenance = self.step_provenance(ignoring)
        arrays = self.cache.get(step, provenance)
        if arrays is None:
            arrays = compute()
            if keep:
                self.cache.put(step, provenance, arrays)
        return arrays
