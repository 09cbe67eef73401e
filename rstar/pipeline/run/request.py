"""What the user asked for, before any config or data is read."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import pandas as pd

from rstar.data.core import Core
from rstar.data.reading.choices import Choices
from rstar.errors import InputError
from rstar.parallel import Executor, Progress, cores
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.config.economy import DEFAULT_MODEL, economy_code
from rstar.schema import quarter_text

MAX_DRAWS = 1_000_000

Data: TypeAlias = pd.DataFrame | str | os.PathLike[str]


@dataclass(frozen=True)
class Request:
    """The options that the estimating commands share, checked for invalid values."""

    country: str | None = None
    model: str = DEFAULT_MODEL  # a name, or the path of a model file
    data: Data | None = None  # None: the workspace's prepared table
    start: object = None
    end: object = None
    input_start: object = None
    draws: int | None = None
    seed: int | None = None  # None: 0, or the seed of a saved estimate that is run again
    jobs: int | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)  # as from --set
    progress: Progress | None = None
    scheduler: str | None = None
    choices: Choices = field(default_factory=Choices)  # on how to read the user's files
    core: Data | Core | None = None  # the world trend's ten economies; None: the workspace's
    config: ModelConfig | None = None  # an earlier estimate's, in place of the model's files
    bands: bool = True  # an analysis needs none, whatever `draws` is
    usual_draws: int | None = None  # for the bands where `draws` is None; None: the method's own
    brief_options: Mapping[str, object] | None = None  # to repeat in a suggested `rstar brief`
    # Only `update` reads these three, except that `brief` also reads `allow_stale`.
    provider_source: str | None = None  # "providers" or "nyfed"; None: the config's
    allow_stale: bool = False
    strict: bool = False  # a headline that is not credible is not released

    def __post_init__(self) -> None:
        if not 0 <= (self.draws or 0) <= MAX_DRAWS:
            raise InputError(f"--draws must be from 0 to {MAX_DRAWS:,}, not {self.draws}.")
        if (self.seed or 0) < 0:
            raise InputError(f"--seed must be 0 or more, not {self.seed}.")
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--jobs must be 1 or more, not {self.jobs}.")
        to_quarter(self.start, "--start")
        to_quarter(self.end, "--end")
        to_quarter(self.input_start, "--input-start")

    @property
    def code(self) -> str | None:
        """The economy's code as used in file names."""
        return None if self.country is None else economy_code(self.country)

    @property
    def last_quarter(self) -> pd.Period | None:
        return to_quarter(self.end, "--end")

    @property
    def has_own_options(self) -> bool:
        """Whether the request specifies its own data, sample or settings."""
        is_read_anew = self.data is not None or self.choices.columns or self.choices.adjust
        return bool(
            is_read_anew or self.core is not None or self.start or self.end or self.settings
        )

    @property
    def band_draws(self) -> int | None:
        """The draws for the bands: 0 for none, and None for the method's default."""
        if not self.bands:
            return 0
        return self.usual_draws if self.draws is None else self.draws

    @property
    def executor(self) -> Executor:
        return Executor(min(self.jobs or cores(), cores()), self.progress, self.scheduler)

    def executor_for(self, economies: int) -> Executor:
        """Return the executor over several economies. A single economy shows its own progress."""
        if economies == 1:
            return Executor()
        return replace(self.executor, jobs=min(self.executor.jobs, economies))

    def share(self, code: str, economies: int) -> "Request":
        """Return the request for one of several economies, with its share of the cores."""
        if economies == 1:
            return replace(self, country=code)
        jobs = max(1, self.executor.jobs // economies)
        return replace(self, country=code, jobs=jobs, progress=None, scheduler=None)


def to_quarter(value: object, option: str) -> pd.Period | None:
    """Return an option's value as a quarter, or None if it was not given."""
    try:
        return None if value is None else pd.Period(quarter_text(value), "Q")
    except ValueError as error:
        raise InputError(f"{option}: {error}.") from None
