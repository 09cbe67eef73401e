"""SDMX-CSV, as the OECD, the BIS, the IMF, Eurostat and the ECB send it.

A row is one observation. Its series' key is the dimension columns, joined by full stops. These
columns come after a few on the dataflow, and before TIME_PERIOD.

A reply is refused unless its dimensions spell the key that was asked for and its dataflow, if it
names one, has the structure that was asked for.
"""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from types import SimpleNamespace

from rstar.data.files.cells import Cell, decode
from rstar.data.files.limits import MAX_COLUMNS, MAX_LINE, count_line_ends, each_line
from rstar.data.providers.failures import Kind, ProviderError
from rstar.data.recipes import Source
from rstar.errors import InputError

PROVIDERS = ("oecd", "bis", "imf", "eurostat", "ecb")
MAX_REPLY_ROWS = 1_000_000  # a reply may hold the series of many economies
MAX_REPLY_SERIES = 10_000

_FLOW_HEADERS = ("DATAFLOW", "STRUCTURE_ID")
_NO_DIMENSIONS = {*_FLOW_HEADERS, "STRUCTURE", "STRUCTURE_NAME", "ACTION", "LAST UPDATE"}
_OECD_PRICES = [  # known by name, since users' own copies may have their columns in any order
    "REF_AREA", "FREQ", "METHODOLOGY", "MEASURE", "UNIT_MEASURE", "EXPENDITURE", "ADJUSTMENT",
    "TRANSFORMATION",
]  # fmt: skip
_BIS_PERCENT = "368"  # the unit of its policy rates
_SIGNS: dict[Kind, bytes] = {
    "too many requests": rb"exceeded the number of requests",
    "queued": rb"queued|>(SUBMITTED|PROCESSING)<",
    "refused": rb"Could not find Dataflow",  # a 404 that does not mean "no data"
    "unknown code": rb"INVALID_QUERY_DIMENSION_VALUE",  # Eurostat lacks that country
    "no data": rb"No ?(Records|Results) ?Found|No data for data query|NO_RESULTS",
}


@dataclass(frozen=True)
class Layout:
    """The positions of a file's columns."""

    dimensions: Sequence[int]
    period: int
    value: int
    flow: int | None

    @classmethod
    def of(cls, header: Sequence[Cell]) -> "Layout | None":
        """Return the layout that a header shows, or None if it is not SDMX-CSV with a key."""
        names = [_code(cell).removesuffix("[;]") for cell in header]
        if "TIME_PERIOD" not in names or "OBS_VALUE" not in names:
            return None
        period = names.index("TIME_PERIOD")
        dimensions = [j for j in range(period) if names[j] and names[j] not in _NO_DIMENSIONS]
        if "KEY" in names:  # the ECB spells it out
            dimensions = [names.index("KEY")]
        elif set(_OECD_PRICES) <= set(header):  # a label's header may differ only in case
            dimensions = [header.index(name) for name in _OECD_PRICES]
        elif "STRUCTURE_NAME" in names:  # each code is followed by its label
            dimensions = dimensions[::2]
        elif "UNIT_MULT" in names[:period]:  # the BIS's attributes, which come before the period
            dimensions = [j for j in dimensions if j < names.index("UNIT_MULT")]
        flow = next((names.index(name) for name in _FLOW_HEADERS if name in names), None)
        return cls(dimensions, period, names.index("OBS_VALUE"), flow) if dimensions else None

    def key(self, row: Sequence[Cell]) -> str:
        """Return a row's key in capitals. It is empty for a row that is no observation."""
        if len(row) <= self.period or row[self.period] == "":
            return ""
        key = ".".join(_code(row[j]) for j in self.dimensions)
        # Among the BIS's attributes, a rate has its unit where a price index has a dimension.
        return key.removesuffix(f".{_BIS_PERCENT}") if key.count(".") == 2 else key


@lru_cache(4096, typed=True)  # the rows of a reply repeat a few codes
def _code(cell: Cell) -> str:
    """Return a cell's code, also where it is written like 'CHE: Switzerland'."""
    return str(cell).partition(": ")[0].strip().removesuffix(".0").upper()


def is_within(key: str, asked: str) -> bool:
    """Whether a key is among those asked for. A part may list codes with +, or be left open."""
    parts = key.split(".")
    choices = asked.upper().split(".")
    return len(parts) == len(choices) and all(
        not codes or part in codes.split("+") for part, codes in zip(parts, choices, strict=True)
    )


def is_of(key: str, source: Source) -> bool:
    """Whether a key matches a source. An ECB id starts with the dataflow, which a key may lack."""
    without_flow = source.id.partition(".")[2] if source.provider == "ecb" else source.id
    return is_within(key, source.id) or is_within(key, without_flow)


def joint_key(keys: Iterable[str]) -> str:
    """Return the narrowest key that covers all these keys, which have equally many parts."""
    dimensions = zip(*(key.split(".") for key in keys), strict=True)
    codes = ({code for part in parts for code in part.split("+")} for parts in dimensions)
    return ".".join("" if "" in each else "+".join(sorted(each)) for each in codes)


def signs(status: int, body: bytes) -> Kind | None:
    """Return the kind of failure that a reply's text reports, which may come with status 200."""
    head = body[:3000]
    if b"OBS_VALUE" in head:
        return None
    if status == 200 and not body.strip():
        return "no data"
    kinds = (kind for kind, sign in _SIGNS.items() if re.search(sign, head, re.IGNORECASE))
    return next(kinds, None)


class Reply:
    """A reply with one series or many, split into rows by key."""

    def __init__(self, content: bytes, asked: str) -> None:
        self.asked = asked
        self.header: list[str] = []
        self.layout: Layout | None = None
        self._as_line = csv.writer(SimpleNamespace(write=str)).writerow  # returns what it writes
        self.rows: dict[str, list[str]] = {}  # by key, as lines, which are smaller than cells
        begins = " ".join(decode(content[:60]).split())
        self.problem = f"the reply is not SDMX-CSV with a key to check: {begins!r}"
        try:
            self._split(decode(content))
        except (csv.Error, InputError) as error:
            self.layout = None
            self.rows = {}
            self.problem = str(error) if isinstance(error, InputError) else self.problem
        # A run keeps its replies, so it must not keep one that is large and of no use.
        self.content = content if self.layout or _names_its_series(content, asked) else b""

    def _split(self, text: str) -> None:
        if "OBS_VALUE" not in text[:MAX_LINE].upper():
            return
        rows = csv.reader(each_line(text, "the reply"))
        self.header = next(rows, [])
        if len(self.header) > MAX_COLUMNS or count_line_ends(text) > MAX_REPLY_ROWS:
            raise InputError(
                f"the reply is over the limit of {MAX_REPLY_ROWS:,} rows or {MAX_COLUMNS:,} columns"
            )
        self.layout = layout = Layout.of(self.header)
        if layout is None:
            return
        for row in rows:
            if key := layout.key(row):
                self.rows.setdefault(key, []).append(self._as_line(row))
            if len(self.rows) > MAX_REPLY_SERIES:
                raise InputError(f"the reply is over the limit of {MAX_REPLY_SERIES:,} series")

    def part_for(self, source: Source) -> tuple[bytes, str | None]:
        """Return the header with a source's rows, and the dataflow if the rows name one."""
        if self.layout is None:
            if source.provider == "ecb" and _names_its_series(self.content, source.id):
                return self.content, None
            raise ProviderError(self.problem)
        keys = [key for key in self.rows if is_of(key, source)]
        if not keys:
            if unrequested := [key for key in self.rows if not is_within(key, self.asked)]:
                listing = ", ".join(key[:80] for key in unrequested[:3])
                raise ProviderError(f"the reply holds {listing}, not {source.id}")
            raise ProviderError("the provider has no such data", "no data")
        rows = [row for key in keys for row in self.rows[key]]
        flow = None if self.layout.flow is None else next(csv.reader(rows))[self.layout.flow]
        if flow and source.path and _structure(flow) != _structure(source.path):
            raise ProviderError(f"the reply is from the dataflow {flow[:80]}, not {source.path}")
        if len(keys) == len(self.rows):
            return self.content, flow
        return "".join([self._as_line(self.header), *rows]).encode(), flow


def _names_its_series(content: bytes, asked: str) -> bool:
    """Whether a reply is in one of the ECB's other layouts, whose readers check the key."""
    return asked.encode() in content[:1000] or b"SeriesKey>" in content


def _structure(flow: str) -> str:
    """Return the structure behind a dataflow. Two flows of one structure share their series.

    A request writes AGENCY,STRUCTURE@FLOW,VERSION and a reply AGENCY:STRUCTURE@FLOW(VERSION).
    """
    parts = re.split(r"[,:]", flow.partition("(")[0])
    return parts[min(1, len(parts) - 1)].partition("@")[0].strip().upper()
