"""How to ask each provider for a series. One client serves a whole run, from any thread."""

import datetime
import os
import threading
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlsplit

import rstar
from rstar.data.files.cells import decode, read_bytes
from rstar.data.providers import http, sdmx
from rstar.data.providers.addresses import address, redirected, safe_to_record
from rstar.data.providers.batches import Batches
from rstar.data.providers.failures import ProviderError
from rstar.data.recipes import Source
from rstar.errors import RstarError

OECD_REQUESTS = 10  # in a run, with retries
FEWEST_SPARE = 3  # for retries, however many of the OECD's dataflows a run needs
FRED_SPACING = 0.6  # seconds. FRED allows two requests a second
BATCH_TIMEOUT = 120.0  # seconds of silence, for replies with the histories of forty economies
_BATCHED = ("oecd", "bis", "imf", "eurostat")  # the ECB serves one economy here, without a quota
_SDMX_CSV = "application/vnd.sdmx.data+csv;version=1.0.0"  # the IMF sends XML by default
_SIGNS: dict[str, http.Signs] = {
    **dict.fromkeys(sdmx.PROVIDERS, sdmx.signs),
    "statcan": lambda status, body: "closed" if status == 409 else None,
    "fred": lambda status, body: "bad key" if status != 200 and b"api_key " in body else None,
}


@dataclass(frozen=True)
class Download:
    content: bytes
    address: str  # safe to record
    dataflow: str | None = None  # with its version, as an SDMX reply states it


class Client:
    def __init__(
        self, root: Path, timeout: float | None = None, vintage: datetime.date | None = None
    ) -> None:
        self.root = root  # a `file` source's path is relative to it
        self.timeout = timeout  # None: each provider's own
        self.vintage = vintage
        self._spare = defaultdict(http.Spare, oecd=http.Spare(OECD_REQUESTS - 1))
        self._batches = {name: Batches(self._request, self._spare[name]) for name in _BATCHED}
        self._hosts: dict[tuple[str, str], http.Host] = {}
        self._replies: dict[Source, Download | RstarError] = {}
        self._locks: dict[Source, threading.Lock] = {}

    def expect(self, sources: Iterable[Source]) -> None:
        """Note the series that the run may ask for, so that they can share requests."""
        sources = list(sources)
        for provider, batches in self._batches.items():
            batches.expect(source for source in sources if source.provider == provider)
        self._spare["oecd"].left = max(OECD_REQUESTS - len(self._batches["oecd"]), FEWEST_SPARE)

    def download(self, source: Source) -> Download:
        """Return a series' file as it was sent, or its own rows of a reply that holds several.

        A file is downloaded once in a run, however many columns and economies need it.
        """
        file = source.model_copy(update={"column": None, "sheet": None})
        if file.provider in _BATCHED:  # its batch keeps the reply
            return self._download(file)
        with self._locks.setdefault(file, threading.Lock()):
            if file not in self._replies:
                try:
                    self._replies[file] = self._download(file)
                except RstarError as error:
                    self._replies[file] = error
        reply = self._replies[file]
        if isinstance(reply, RstarError):
            raise reply
        return reply

    def _download(self, source: Source) -> Download:
        if source.provider == "file":
            path = str(source.path)
            return Download(read_bytes(self.root / Path(path).expanduser()), path)
        if source.provider == "fred" and fred_key():
            return self._fred_api(source, fred_key())
        if source.provider in _BATCHED:
            reply, url = self._batches[source.provider].reply(source)
        else:
            content, url = self._request(source)
            if source.provider not in sdmx.PROVIDERS:
                return Download(content, url)
            reply = sdmx.Reply(content, source.id)
        content, dataflow = reply.part_for(source)
        return Download(content, url, dataflow)

    def _request(self, source: Source) -> tuple[bytes, str]:
        url = redirected(source.provider, address(source, self.vintage))
        content = self._get(source.provider, url)
        if self.vintage and f"_{self.vintage:%Y%m%d}" not in decode(content[:300]):
            raise ProviderError(f"the reply is not the vintage of {self.vintage}")
        return content, safe_to_record(source.provider, url)

    def _get(self, provider: str, url: str) -> bytes:
        # FRED reportedly hangs on any user agent but a library's default, which others refuse.
        own_agent = f"Mozilla/5.0 (compatible; rstar/{rstar.__version__})"
        agent = os.environ.get("RSTAR_USER_AGENT") or (None if provider == "fred" else own_agent)
        headers = {"User-Agent": agent} if agent else {}
        if provider == "imf":
            headers["Accept"] = _SDMX_CSV
        if provider in sdmx.PROVIDERS:
            headers["Accept-Language"] = "en"  # the OECD may answer 500 without it
        new_host = http.Host(
            self.timeout or (BATCH_TIMEOUT if provider in _BATCHED else http.TIMEOUT),
            _SIGNS.get(provider),
            self._spare[provider],
            FRED_SPACING if provider == "fred" else 0.0,
        )
        return self._hosts.setdefault((provider, urlsplit(url).netloc), new_host).get(url, headers)

    def _fred_api(self, source: Source, key: str) -> Download:
        """Download through fredapi, replacing its transport, which has no timeout or retry."""
        from fredapi import Fred

        exchanges = []

        def transport(url: str) -> list[object]:
            exchanges.append((self._get("fred", f"{url}&api_key={quote(key)}"), url))
            return []  # the reply is kept as sent, and read like any other file

        fred = Fred.__new__(Fred)  # its constructor would replace urllib's opener for the process
        fred.root_url = redirected("fred", Fred.root_url)
        fred._Fred__fetch_data = transport
        window = dict.fromkeys(["realtime_start", "realtime_end"], str(self.vintage))
        try:
            fred.get_series(quote(source.id), **(window if self.vintage else {}))
        except ProviderError as error:
            raise ProviderError(str(error).replace(key, "..."), error.kind) from None
        content, url = exchanges[0]
        content = content.replace(key.encode(), b"...") if len(key) > 8 else content
        return Download(content, safe_to_record("fred", url))


def fred_key() -> str:
    return os.environ.get("FRED_API_KEY", "").strip()
