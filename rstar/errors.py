"""The errors that a user can act on. Each carries the command's exit status."""

import difflib
from collections.abc import Iterable


class RstarError(Exception):
    """Base of every error that is not a bug."""

    exit_status = 1


class InputError(RstarError):
    """Bad usage, config or input."""

    exit_status = 2


class FetchError(RstarError):
    """Data could not be fetched, or are stale."""

    exit_status = 3


class EstimationError(RstarError):
    """The estimation failed."""

    exit_status = 4


class BusyError(RstarError):
    """Another run is using the workspace."""

    exit_status = 5


def nearest(word: str, valid: Iterable[str]) -> str:
    """Return a sentence that suggests the closest valid word, or else lists them all."""
    names = list(valid)
    close = difflib.get_close_matches(str(word), names, n=1, cutoff=0.5)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(names)}."
