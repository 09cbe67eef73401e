"""File names that the locale cannot spell."""

import os
import sys
from pathlib import Path

from rstar.errors import InputError


def as_on_disk(path: Path) -> Path:
    """Return a path that can be opened. Letters that the locale lacks are taken to be in UTF-8."""
    try:
        os.fsencode(path)
    except UnicodeEncodeError:
        return Path(os.fsdecode(str(path).encode("utf-8", "surrogateescape")))
    return path


def locale_error(error: BaseException) -> InputError | None:
    """Return the error to report if the locale is the cause of this one, and otherwise None."""
    encoding = sys.getfilesystemencoding()
    if not isinstance(error, UnicodeEncodeError) or encoding == "utf-8":
        return None
    return InputError(
        f"The locale's encoding, {encoding}, cannot spell {error.object[:200]}. "
        "Set PYTHONUTF8=1, or use a UTF-8 locale such as C.UTF-8."
    )
