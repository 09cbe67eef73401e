"""The trends of any series."""

from collections.abc import Iterable

import pandas as pd

from rstar.api.arguments import MAPPING, NUMBER, Kind, public
from rstar.models.gmlf import functions

_FRAME = Kind("a DataFrame", (pd.DataFrame,))
_SERIES = Kind("a Series", (Iterable,))
_TEXTS = Kind("a list of equations", (Iterable,))

gmlf = public(data=_FRAME, cycle_restrictions=MAPPING, trend_restrictions=MAPPING)(functions.gmlf)
omlf = public(data=_FRAME, cycle_restrictions=_TEXTS, trend_restrictions=_TEXTS)(functions.omlf)
hp_filter = public(series=_SERIES, smoothing=NUMBER)(functions.hp_filter)
lucas_filter = public(series=_SERIES, smoothing=NUMBER)(functions.lucas_filter)
