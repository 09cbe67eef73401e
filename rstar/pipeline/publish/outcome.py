"""What came of one economy's update."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rstar.errors import InputError, RstarError

LOG = "update.log"


@dataclass
class Outcome:
    country: str
    release: Path | None = None
    models: dict[str, dict[str, Any]] = field(default_factory=dict)  # each one's headline
    flags: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[RstarError] = field(default_factory=list)
    detail: list[str] = field(default_factory=list)  # for the log only

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Even a bug must not stop the other economies."""
        try:
            yield
        except RstarError as error:
            self.errors.append(error)
        except OSError as error:
            self.errors.append(InputError(str(error)))
        except Exception as error:
            self.errors.append(RstarError(f"This is a bug: {error!r}. See {LOG}."))
            self.detail.append(traceback.format_exc())
