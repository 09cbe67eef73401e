"""Downloads that always end: timeouts, pacing, bounded retries and a size limit.

An address may contain an API key, so no message here quotes an address or a library's error.
"""

import json
import math
import re
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from urllib.parse import urlsplit

import requests
import urllib3

from rstar.data.files import cells
from rstar.data.providers.failures import Kind, ProviderError

TIMEOUT = 20.0  # seconds of silence
WHOLE_REQUEST = 6  # times the timeout
ATTEMPTS = 4  # a timeout uses up two
FIRST_PAUSE = 0.5  # seconds, doubled each time
LONGEST_PAUSE = 60.0
STRIKES = 2  # timeouts, or downloads that never connect, after which a host is left alone

_TEMPORARY_STATUSES = {408, 409, 429, 500, 502, 503, 504}
_KINDS: dict[int, Kind] = {
    404: "no data",
    429: "too many requests",
    **dict.fromkeys([400, 413, 414, 422], "bad request"),
}

# Maps a reply's status and body to a provider-specific kind of failure, or to None.
Signs = Callable[[int, bytes], Kind | None]


@dataclass(frozen=True)
class _Setback:
    reason: str
    kind: Kind = "refused"
    is_temporary: bool = True
    pause: float = 0.0


@dataclass
class Spare:
    """A run's budget of extra requests, for retries and for split batches."""

    left: float = math.inf

    def take(self, requests: int) -> bool:
        """Deduct requests from the budget if it has enough left, and return whether it had."""
        if requests > self.left:
            return False
        self.left -= requests
        return True


@dataclass
class Host:
    """One provider's server, with this run's pacing and its count of failures."""

    timeout: float = TIMEOUT
    signs: Signs | None = None
    spare: Spare = field(default_factory=Spare)
    spacing: float = 0.0  # the least time between the starts of two requests, in seconds
    given_up: ProviderError | None = None  # why it gets no more requests
    _strikes: list[ProviderError] = field(default_factory=list)
    _next_start: float = -math.inf  # by the monotonic clock
    _turn: threading.Condition = field(default_factory=threading.Condition)

    def get(self, url: str, headers: Mapping[str, str]) -> bytes:
        """Return the body of a successful reply, retrying after any temporary failure."""
        left = ATTEMPTS
        pause = FIRST_PAUSE
        while not self.given_up:
            self._wait_for_turn()
            if self.given_up:
                break
            outcome = self._attempt(url, headers)
            if isinstance(outcome, bytes):
                return outcome
            reason = f"{urlsplit(url).hostname} {outcome.reason}"
            if outcome.pause > LONGEST_PAUSE:
                raise ProviderError(
                    f"{reason}, and asks to wait {outcome.pause:.0f} s", outcome.kind
                )
            error = ProviderError(reason, outcome.kind)
            if outcome.kind == "too many requests":
                self._pause_all(max(pause, outcome.pause))
            left -= 2 if outcome.kind == "silent" else 1
            if outcome.kind == "silent" or (outcome.kind == "unreachable" and left <= 0):
                self._strike(error)
            if left <= 0 or not outcome.is_temporary or not self.spare.take(1):
                raise error
            time.sleep(max(pause, outcome.pause))
            pause *= 2
        raise self.given_up

    def _wait_for_turn(self) -> None:
        with self._turn:
            while (wait := self._next_start - time.monotonic()) > 0:
                self._turn.wait(wait)
            self._next_start = time.monotonic() + self.spacing

    def _pause_all(self, seconds: float) -> None:
        """Let no thread start a request for this long."""
        with self._turn:
            self._next_start = max(self._next_start, time.monotonic() + seconds)

    def _strike(self, error: ProviderError) -> None:
        self._strikes.append(error)
        if len(self._strikes) >= STRIKES:
            self.given_up = error

    def _attempt(self, url: str, headers: Mapping[str, str]) -> bytes | _Setback:
        try:
            reply, body = _exchange(url, headers, self.timeout)
        except (requests.Timeout, urllib3.exceptions.ReadTimeoutError, TimeoutError):
            return _Setback(f"did not answer in time (the timeout is {self.timeout:g} s)", "silent")
        except requests.exceptions.SSLError:
            return _Setback("has a certificate that cannot be verified", "certificate", False)
        except (
            requests.RequestException,
            urllib3.exceptions.HTTPError,
            OSError,
            ValueError,
        ) as why:
            # Only a failure to connect comes wrapped like this.
            if why.args and isinstance(why.args[0], urllib3.exceptions.MaxRetryError):
                return _Setback("could not be reached", "unreachable")
            return _Setback("could not be reached, or broke off")

        sign = self.signs(reply.status_code, body) if self.signs else None
        if reply.status_code != 200 or sign:
            return _setback(reply, body, sign)
        if _may_be_cut_short(reply, body):
            return _Setback("broke off: the reply states no length, and stops within a line")
        return body


def _setback(reply: requests.Response, body: bytes, sign: Kind | None) -> _Setback:
    """Classify a reply that has no data."""
    status = reply.status_code
    if sign == "no data":
        return _Setback(f"has no such data (status {status})", sign, is_temporary=False)
    if sign == "queued":
        return _Setback("has only queued the request", sign)
    kind = sign or _KINDS.get(status, "refused")
    is_throttled = status == 400 and b"<html" in body[:2000].lower()  # the ECB's way
    return _Setback(
        f"answered {status}{_explanation(body)}",
        kind,
        is_temporary=status in _TEMPORARY_STATUSES or is_throttled or kind == "too many requests",
        pause=_retry_after(reply.headers.get("Retry-After", "")),
    )


def _exchange(
    url: str, headers: Mapping[str, str], timeout: float
) -> tuple[requests.Response, bytes]:
    """Return a reply within one deadline, from looking up the host to the last byte.

    The libraries' timeouts apply to each read, so the work runs in a thread that can be abandoned.
    """
    deadline = time.monotonic() + WHOLE_REQUEST * timeout
    outcome: Future[tuple[requests.Response, bytes]] = Future()

    def work() -> None:
        try:
            outcome.set_result(_read_reply(url, headers, timeout, deadline))
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return outcome.result(WHOLE_REQUEST * timeout)


def _read_reply(
    url: str, headers: Mapping[str, str], timeout: float, deadline: float
) -> tuple[requests.Response, bytes]:
    with requests.get(url, headers=headers, timeout=timeout, stream=True) as reply:
        body = bytearray()
        while chunk := reply.raw.read1(65536, decode_content=True):
            body += chunk
            if len(body) > cells.MAX_BYTES:
                limit = cells.MAX_BYTES // 10**6
                raise ProviderError(f"the reply is over the limit of {limit} MB")
            if time.monotonic() > deadline:
                raise TimeoutError
    return reply, bytes(body)


def _may_be_cut_short(reply: requests.Response, body: bytes) -> bool:
    """Whether a text reply has no sign of being complete: no length, chunks or final newline.

    Truncated JSON, XML and workbooks fail when they are parsed.
    """
    is_framed = "Content-Length" in reply.headers or reply.raw.chunked
    if is_framed or not body or cells.is_workbook(body):
        return False
    text = cells.decode(body)
    return not text.lstrip().startswith(("{", "[", "<")) and not text.endswith(("\n", "\r"))


def _retry_after(header: str) -> float:
    """Return the seconds to wait, from a header that gives them or a date."""
    if re.fullmatch(r"\d+(\.\d+)?", header.strip()):
        return float(header)
    with suppress(ValueError):
        return parsedate_to_datetime(header).timestamp() - time.time()
    return 0.0


def _explanation(body: bytes) -> str:
    """Return the provider's own words, from an error in JSON, XML or plain text."""
    text = cells.decode(body[:5000]).strip()
    if text.startswith("<"):
        match = re.search(r'<error[^>]* message="([^"]*)"|<(?:title|faultstring)>([^<]*)', text)
        text = (match[1] or match[2] or "") if match else ""
    with suppress(ValueError, AttributeError, RecursionError):
        record = json.loads(text)
        text = str(record.get("error_message") or record.get("title") or record.get("message", ""))
    text = re.sub(r"api_key=\S*|\b[0-9A-Za-z]{32}\b", "...", " ".join(text.split()))
    return f" ({text[:160]})" if text and text.isprintable() else ""
