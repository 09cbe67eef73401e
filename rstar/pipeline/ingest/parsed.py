"""The series in each raw file, kept so that a day with nothing new need not parse the files again.

There is one entry for each source, and it holds only for the very bytes that it was read from. The
folder may be deleted at any time.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from rstar import __version__
from rstar.data.recipes import Source
from rstar.pipeline.store.cache import load_arrays, save_arrays
from rstar.pipeline.store.records import digest


@dataclass(frozen=True)
class ParsedSeries:
    folder: Path

    def get(self, content: bytes, source: Source) -> pd.Series | None:
        arrays = load_arrays(self._path(source))
        if arrays is None or str(arrays.get("made_from")) != _made_from(content):
            return None
        dates = pd.PeriodIndex.from_ordinals(arrays["dates"], freq=str(arrays["frequency"]))
        return pd.Series(arrays["values"], dates)

    def put(self, content: bytes, source: Source, series: pd.Series) -> None:
        arrays = {
            "made_from": np.array(_made_from(content)),
            "frequency": np.array(series.index.freqstr),
            "dates": series.index.asi8,
            "values": series.to_numpy(float),
        }
        save_arrays(self._path(source), arrays)

    def _path(self, source: Source) -> Path:
        return self.folder / f"{digest(source.model_dump_json().encode())[:24]}.npz"


def _made_from(content: bytes) -> str:
    """Return all that a reading depends on. The year settles the century of a date like 1/1/27."""
    return f"{digest(content)} {__version__} {pd.Timestamp.now().year}"
