"""A DataFrame as rows of cells, and the files that pandas reads as one: Stata's and Parquet."""

import io
import re
import warnings
from collections.abc import Iterator

import pandas as pd

from rstar.data.files.limits import MAX_CELLS, MAX_ROWS, too_large
from rstar.errors import InputError

_PARQUET = b"PAR1"
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01[\x00\x01]")  # from 13 on, and before


def is_stored_frame(content: bytes) -> bool:
    return content.startswith(_PARQUET) or bool(_STATA.match(content))


def read_frame(content: bytes, name: str) -> pd.DataFrame:
    """Return the table in a Stata or Parquet file."""
    kind = "Parquet" if content.startswith(_PARQUET) else "Stata"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about labels and encodings, never values
            if kind == "Parquet":
                return _parquet(content, name)
            with pd.read_stata(io.BytesIO(content), iterator=True) as reader:
                return reader.read(MAX_ROWS + 1)
    except InputError:
        raise
    except Exception as error:  # each library fails on a damaged file in its own ways
        raise InputError(f"{name} is a damaged {kind} file ({error}). Save it again.") from None


def rows_of(frame: pd.DataFrame, name: str) -> Iterator[list[object]]:
    """Yield the header and then each row. An index of dates becomes the first column."""
    if len(frame) > MAX_ROWS or frame.size > MAX_CELLS:
        raise too_large(name)
    for kind in (frame.index.dtype, *frame.dtypes):
        if re.fullmatch(r"period\[Q-(?!DEC).*", str(kind)):
            raise InputError(
                f"{name} has fiscal quarters, of the kind {kind}. Give calendar quarters, as "
                '`.asfreq("Q")` does.'
            )
    if isinstance(frame.index, pd.MultiIndex):
        frame = frame.reset_index(allow_duplicates=True)
    elif not pd.api.types.is_numeric_dtype(frame.index.dtype):
        others = [str(column).strip().lower() != "date" for column in frame.columns]
        frame = frame.loc[:, others].rename_axis("date").reset_index()
    cells = frame.astype(object)
    for j in (j for j, kind in enumerate(frame.dtypes) if kind == "float32"):
        cells.iloc[:, j] = [float(str(value)) for value in frame.iloc[:, j].to_numpy()]  # as typed
    yield list(frame.columns)
    yield from cells.where(frame.notna(), None).to_numpy().tolist()


def _parquet(content: bytes, name: str) -> pd.DataFrame:
    try:
        from pyarrow.parquet import read_metadata
    except ImportError:
        raise InputError(
            f"{name} is a Parquet file, which needs rstar's `parquet` extra: "
            "pip install 'rstar-econ[parquet]'"
        ) from None
    size = read_metadata(io.BytesIO(content))
    if size.num_rows > MAX_ROWS or size.num_rows * size.num_columns > MAX_CELLS:
        raise too_large(name)
    return pd.read_parquet(io.BytesIO(content))
