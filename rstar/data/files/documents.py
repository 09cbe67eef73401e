"""JSON and XML, read within limits on their number of values and their nesting."""

import json
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from rstar.data.files.cells import decode
from rstar.errors import InputError

MAX_VALUES = 1_000_000
MAX_LEVELS = 100  # of JSON
_NESTS = (dict, list)


def parse_json(content: bytes, name: str) -> Any:
    """Return a document. Raise ValueError if it is broken, and InputError if too large."""
    _check_values(content, b",[{", name)
    too_deep = InputError(f"{name} is nested more than {MAX_LEVELS} levels deep.")
    try:
        document = json.loads(decode(content))
    except RecursionError:
        raise too_deep from None
    if sum(1 for _ in levels_of(document)) > MAX_LEVELS + 1:  # the last holds no brackets
        raise too_deep
    return document


def levels_of(document: Any) -> Iterator[list[Any]]:
    """Yield a document's values level by level, starting with the document itself."""
    level = [document]
    while level:
        yield level
        nests = (each for each in level if isinstance(each, _NESTS))
        level = [v for each in nests for v in (each.values() if isinstance(each, dict) else each)]


def parse_xml(content: bytes, name: str) -> ElementTree.Element:
    """Return a document's root. Raise SyntaxError or ValueError if it is broken."""
    _check_values(content, b"<=", name)
    if b"<!ENTITY" in content.replace(b"\0", b""):  # without nulls, UTF-16 reads as ASCII
        raise ValueError("entities can expand without limit")
    return ElementTree.fromstring(content)


def _check_values(content: bytes, marks: bytes, name: str) -> None:
    """Count the values by the marks that open them, before any is built."""
    if sum(map(content.count, marks)) > MAX_VALUES:
        raise InputError(f"{name} is over the limit of {MAX_VALUES:,} values.")
