"""Cache the series parsed from each raw file, so that unchanged files are not parsed again.

Each source has one entry, which is valid only for the exact bytes that it was parsed from. The
folder may be deleted at any time, which makes the next quiet update about a quarter slower. The
cache in `data/providers/layouts.py` serves only within one run.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from rstar.data.recipes import Source
from rstar.pipeline.store.cache import LatestCache
from rstar.pipeline.store.records import digest
from rstar.provenance import Provenance, hash_of


@dataclass(frozen=True)
class ParseCache:
    folder: Path

    def get(self, content: bytes, source: Source) -> pd.Series | None:
        arrays = LatestCache(self.folder).get(_entry(source), _provenance(content, source))
        if arrays is None:
            return None
        dates = pd.PeriodIndex.from_ordinals(arrays["dates"], freq=str(arrays["frequency"]))
        return pd.Series(arrays["values"], dates)

    def put(self, content: bytes, source: Source, series: pd.Series) -> None:
        arrays = {
            "frequency": np.array(series.index.freqstr),
            "dates": series.index.asi8,
            "values": series.to_numpy(float),
        }
        LatestCache(self.folder).put(_entry(source), _provenance(content, source), arrays)


def _entry(source: Source) -> str:
    return digest(source.model_dump_json().encode())[:24]


def _provenance(content: bytes, source: Source) -> Provenance:
    """Return the inputs of a parse. The current year decides the century of a date like 1/1/27."""
    inputs = {"file": digest(content), "year": hash_of(pd.Timestamp.now().year)}
    return Provenance.of_step("parse", source.title, inputs)
