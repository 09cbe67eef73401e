"""Users' text, without the characters that no page, picture or workbook can hold."""

import re

_BREAKS = re.compile(r"[\v\f]")  # such as Word's line break
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Return a text without control characters. Tabs and line ends stay."""
    return _UNPRINTABLE.sub("", _BREAKS.sub(" ", text))
