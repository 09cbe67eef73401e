"""Where each provider keeps a series, and how to ask for it."""

import datetime
import os
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlsplit

import rstar
from rstar.data.files.cells import decode, read_bytes
from rstar.data.files.dates import MONTHS
from rstar.data.providers import http
from rstar.data.recipes import Source
from rstar.errors import FetchError, InputError


@dataclass(frozen=True)
class Client:
    root: Path  # a `file` source's path is relative to it
    timeout: float = http.TIMEOUT
    vintage: datetime.date | None = None

    def download(self, source: Source) -> tuple[bytes, str]:
        """The reply as sent, and an address that is safe to record."""
        if source.provider == "file":
            return read_bytes(self.root / Path(str(source.path)).expanduser()), str(source.path)
        key = os.environ.get("FRED_API_KEY", "").strip()
        if source.provider == "fred" and key:
            return self._fred_api(source, key)
        url = _redirected(source.provider, self._address(source))
        content = self._get(source, url)
        if self.vintage and f"_{self.vintage:%Y%m%d}" not in decode(content[:300]):
            raise FetchError(f"the reply is not the vintage of {self.vintage}")
        parts = urlsplit(url)  # a user's address may hold a password or a token
        parts = parts._replace(netloc=parts.netloc.rpartition("@")[2])
        return content, (parts._replace(query="") if source.provider == "url" else parts).geturl()

    def _address(self, source: Source) -> str:
        code, path, today = quote(source.id, safe="+@"), source.path, datetime.date.today()
        match source.provider:
            case "fred" if self.vintage:
                query = f"id={code}&vintage_date={self.vintage}"
                return f"https://alfred.stlouisfed.org/graph/alfredgraph.csv?{query}"
            case "fred":
                return f"https://fred.stlouisfed.org/graph/fredgraph.csv?id={code}"
            case "ecb":
                series = f"{code.replace('.', '/', 1)}?format=csvdata&detail=dataonly"
                return f"https://data-api.ecb.europa.eu/service/data/{series}"
            case "awm":
                return "https://eabcn.org" + (path or f"/sites/default/files/{code}.csv")
            case "ons":  # path: the series' page
                return f"https://www.ons.gov.uk/generator?format=csv&uri={path}"
            case "boe" if path:  # path: a file on the site
                return f"https://www.bankofengland.co.uk{path}"
            case "boe":
                end = f"{today.day:02}/{MONTHS[today.month - 1][:3].title()}/{today.year}"
                return (
                    "https://www.bankofengland.co.uk/boeapps/database/_iadb-fromshowcolumns.asp"
                    f"?csv.x=yes&Datefrom=02/Jan/1975&Dateto={end}&SeriesCodes={code}"
                    "&UsingCodes=Y&CSVF=TN"
                )
            case "oecd":  # path: the dataflow
                series = f"{path}/{code}?format=csvfilewithlabels"
                return f"https://sdmx.oecd.org/public/rest/data/{series}"
            case "statcan":  # by reference period; the "bulk" call filters on release dates
                return (
                    "https://www150.statcan.gc.ca/t1/wds/rest/getDataFromVectorByReferencePeriodRange"
                    f"?vectorIds={code.lstrip('vV')}&startRefPeriod=1947-01-01"
                    f"&endReferencePeriod={today.year}-12-31"
                )
            case "nyfed":
                folder = "medialibrary/media/research/economists/williams/data"
                return f"https://www.newyorkfed.org/{folder}/{code}.xlsx"
        return str(path)

    def _get(self, source: Source, url: str) -> bytes:
        # FRED is reported to hang on any agent but a library's own; others to refuse that one.
        named = f"Mozilla/5.0 (compatible; rstar/{rstar.__version__})"
        agent = os.environ.get("RSTAR_USER_AGENT") or (None if source.provider == "fred" else named)
        return http.get(url, agent, self.timeout)

    def _fred_api(self, source: Source, key: str) -> tuple[bytes, str]:
        """fredapi forms the request. Its transport has no timeout or retry, so ours stands in."""
        from fredapi import Fred

        exchanges = []

        def transport(url: str) -> list[object]:
            exchanges.append((self._get(source, f"{url}&api_key={quote(key)}"), url))
            return []  # the reply is kept as sent, and read like any other file

        fred = Fred.__new__(Fred)  # its constructor would replace urllib's opener for the process
        fred.root_url, fred._Fred__fetch_data = _redirected("fred", Fred.root_url), transport
        window = dict.fromkeys(["realtime_start", "realtime_end"], str(self.vintage))
        try:
            fred.get_series(quote(source.id), **(window if self.vintage else {}))
        except FetchError as error:
            raise FetchError(str(error).replace(key, "...")) from None
        content, url = exchanges[0]
        return content.replace(key.encode(), b"...") if len(key) > 8 else content, url


def _redirected(provider: str, url: str) -> str:
    variable = f"RSTAR_{provider.upper()}_URL"
    if provider == "url" or not (mirror := os.environ.get(variable)):
        return url
    if not mirror.startswith(("http://", "https://")):
        raise InputError(f"{variable} must start with http:// or https://.")
    return mirror.rstrip("/") + urlsplit(url)._replace(scheme="", netloc="").geturl()
