"""Headers and the names of sheets, which are compared without their case and punctuation."""

import re

from rstar.data.files.cells import Cell, Sheets
from rstar.data.files.dates import plain
from rstar.errors import InputError

DATE_HEADERS = [
    "timeperiod", "date", "dates", "observationdate", "refdate", "datechanged", "quarter",
    "period", "time", "month", "fecha", "periodo", "período", "période", "datum", "trimestre",
]  # fmt: skip


def key(header: Cell) -> str:
    """Return a header without its case, punctuation or bracketed unit."""
    return re.sub(r"[(\[].*?[)\]]|[\W_]", "", str(header)[:200].lower())


def whole_key(header: Cell) -> str:
    """Return a header without its case, accents or punctuation, but with every word."""
    return re.sub(r"[\W_]", "", plain(str(header)[:400]))


def sheet_named(sheets: Sheets, wanted: str, name: str) -> str:
    """Return a sheet's title, given in any case and spacing, or without its bracketed part."""
    if list(sheets) == [""]:
        raise InputError(f"{name} is no workbook, so it has no sheet '{wanted}'.")
    for spelling in (str, whole_key, key):
        for title in sheets:
            if spelling(title) == spelling(wanted):
                return title
    raise InputError(f"{name} has no sheet '{wanted}'. It has: {', '.join(sheets)}.")
