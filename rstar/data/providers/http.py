"""Downloads that always end: timeouts, bounded retries and a size limit.

An address may hold a key, so no message here repeats one, or the text of a library's error.
"""

import json
import re
import time
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from urllib.parse import urlsplit

import requests
import urllib3

from rstar.data.files import cells
from rstar.errors import FetchError

TIMEOUT = 20.0  # seconds of silence; a whole reply may take six times as long
ATTEMPTS = 4  # a timeout uses up two
FIRST_PAUSE = 0.5  # seconds, doubled each time
LONGEST_PAUSE = 60.0
PASSING = {408, 409, 429, 500, 502, 503, 504}


@dataclass(frozen=True)
class _Setback:
    reason: str
    pause: float = 0.0
    cost: int = 1


def get(url: str, agent: str | None, timeout: float) -> bytes:
    host, left, pause = urlsplit(url).hostname, ATTEMPTS, FIRST_PAUSE
    while True:
        try:
            outcome = _attempt(url, agent, timeout)
        except (requests.Timeout, urllib3.exceptions.ReadTimeoutError, TimeoutError):
            outcome = _Setback(f"did not answer in time (the timeout is {timeout:g} s)", cost=2)
        except requests.exceptions.SSLError:
            raise FetchError(f"{host} has a certificate that cannot be verified") from None
        except (requests.RequestException, urllib3.exceptions.HTTPError, OSError, ValueError):
            outcome = _Setback("could not be reached, or broke off")
        if isinstance(outcome, bytes):
            return outcome
        if outcome.pause > LONGEST_PAUSE:
            raise FetchError(f"{host} {outcome.reason}, and asks to wait {outcome.pause:.0f} s")
        if (left := left - outcome.cost) <= 0:
            raise FetchError(f"{host} {outcome.reason}")
        time.sleep(max(pause, outcome.pause))
        pause *= 2


def _attempt(url: str, agent: str | None, timeout: float) -> bytes | _Setback:
    deadline = time.monotonic() + 6 * timeout
    headers = {"User-Agent": agent} if agent else {}
    with requests.get(url, headers=headers, timeout=timeout, stream=True) as reply:
        body = bytearray()
        while chunk := reply.raw.read1(65536, decode_content=True):
            body += chunk
            if len(body) > cells.MAX_BYTES:
                raise FetchError(f"the reply is over the limit of {cells.MAX_BYTES // 10**6} MB")
            if time.monotonic() > deadline:
                raise TimeoutError
    if reply.status_code == 200:
        return bytes(body)
    reason = f"answered {reply.status_code}{_explanation(bytes(body))}"
    throttled = reply.status_code == 400 and b"<html" in body[:2000].lower()  # the ECB's way
    if reply.status_code in PASSING or throttled:
        return _Setback(reason, _retry_after(reply.headers.get("Retry-After", "")))
    raise FetchError(f"{urlsplit(url).hostname} {reason}")


def _retry_after(header: str) -> float:
    """Seconds, or a date."""
    if re.fullmatch(r"\d+(\.\d+)?", header.strip()):
        return float(header)
    with suppress(ValueError):
        return parsedate_to_datetime(header).timestamp() - time.time()
    return 0.0


def _explanation(body: bytes) -> str:
    """The provider's own words, from an error in JSON, XML or plain text."""
    text = cells.decode(body[:5000]).strip()
    if text.startswith("<"):
        found = re.search(r'<error[^>]* message="([^"]*)"|<title>([^<]*)', text)
        text = (found[1] or found[2] or "") if found else ""
    with suppress(ValueError, AttributeError):
        record = json.loads(text)
        text = str(record.get("error_message") or record.get("title") or record.get("message", ""))
    text = re.sub(r"api_key=\S*|\b[0-9A-Za-z]{32}\b", "...", " ".join(text.split()))
    return f" ({text[:160]})" if text and text.isprintable() else ""
