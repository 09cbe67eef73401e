"""Skip a damaged file that is only shown beside today's estimate."""

from collections.abc import Iterator
from contextlib import contextmanager

from rstar.errors import RstarError


@contextmanager
def leaving_out(what: str, warnings: list[str]) -> Iterator[None]:
    """Turn any error into a warning: an edited file can fail in any number of ways."""
    try:
        yield
    except RstarError as error:
        warnings.append(f"{what} is left out: {error}")
    except Exception as error:
        warnings.append(f"{what} is left out: its files cannot be read ({error!r}).")
