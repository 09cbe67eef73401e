"""The ways in which a download fails, and what a user can do about each."""

from typing import Literal

from rstar.errors import FetchError

Kind = Literal[
    "no data",  # the provider has no such series
    "unknown code",  # the same, and the provider rejects the whole request because of it
    "silent",
    "unreachable",
    "certificate",
    "too many requests",
    "queued",
    "closed",
    "bad key",
    "bad request",  # a narrower request may succeed
    "refused",
]

_OTHER_SOURCE = "Check its id, or give that series other `sources` in the economy's config."
_REMEDIES: dict[Kind, str] = {
    "no data": _OTHER_SOURCE,
    "unknown code": _OTHER_SOURCE,
    "bad request": _OTHER_SOURCE,
    "silent": "Raise --timeout, or set RSTAR_USER_AGENT: some hosts hang on an unknown agent.",
    "unreachable": "Check the network, and HTTPS_PROXY if you are behind a proxy.",
    "certificate": (
        "If your network inspects HTTPS, set REQUESTS_CA_BUNDLE to the file with its certificates."
    ),
    "too many requests": (
        "Try again in an hour, and name all your economies in one command: they share its requests."
    ),
    "queued": "Try again in a few minutes, when the provider has prepared the data.",
    "closed": "Statistics Canada is closed from midnight to 08:30 Eastern time. Try after 08:30.",
    "bad key": "Correct FRED_API_KEY, or unset it to use FRED's keyless download.",
}
_FRED_REMEDIES: dict[Kind, str] = {
    "silent": (
        "FRED's keyless download is known to hang. Set FRED_API_KEY, or try another "
        "RSTAR_USER_AGENT."
    ),
    "too many requests": (
        "Try again in a minute. FRED allows two requests a second, among all the programs that "
        "share a key."
    ),
}


class ProviderError(FetchError):
    """A failed download. An address may hold a key, so the message never repeats one."""

    def __init__(self, message: str, kind: Kind = "refused") -> None:
        super().__init__(message)
        self.kind = kind

    def remedy(self, provider: str) -> str | None:
        own = _FRED_REMEDIES if provider == "fred" else {}
        return (_REMEDIES | own).get(self.kind)


def is_no_data(error: Exception | None) -> bool:
    return isinstance(error, ProviderError) and error.kind in ("no data", "unknown code")


def may_succeed_later(error: Exception | None) -> bool:
    """Whether the request was over the quota, or only queued."""
    return isinstance(error, ProviderError) and error.kind in ("too many requests", "queued")
