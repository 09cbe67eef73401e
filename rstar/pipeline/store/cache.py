"""Slow steps, kept on disk so that a run can resume. The folder may be deleted at any time."""

import io
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

import numpy as np

from rstar.arrays import Array


@dataclass(frozen=True)
class DiskCache:
    folder: Path

    def get(self, key: str) -> dict[str, Array] | None:
        with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile):
            return dict(np.load(io.BytesIO((self.folder / f"{key}.npz").read_bytes())))
        return None

    def put(self, key: str, arrays: dict[str, Array]) -> None:
        """A cache that cannot be written costs time, not the result."""
        partial = self.folder / f"{uuid4().hex}.npz"
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            np.savez(partial, **arrays)  # type: ignore[arg-type]
            partial.replace(self.folder / f"{key}.npz")
