"""The URL of a series at each provider."""

import datetime
import os
import re
from urllib.parse import quote, urlsplit

from rstar.data.files.dates import MONTHS
from rstar.data.recipes import SITES, Source
from rstar.errors import InputError


def address(source: Source, vintage: datetime.date | None) -> str:
    """Return a series' address at its provider. Only FRED has vintages."""
    code = quote(source.id, safe="+@")
    path = source.path
    today = datetime.date.today()
    match source.provider:
        case "fred" if vintage:
            query = f"id={code}&vintage_date={vintage}"
            return f"https://alfred.stlouisfed.org/graph/alfredgraph.csv?{query}"
        case "fred":
            return f"https://fred.stlouisfed.org/graph/fredgraph.csv?id={code}"
        case "ecb":
            series = f"{code.replace('.', '/', 1)}?format=csvdata&detail=dataonly"
            return f"https://data-api.ecb.europa.eu/service/data/{series}"
        case "oecd":  # here and in the next three, path is the dataflow
            return f"https://sdmx.oecd.org/public/rest/data/{path}/{code}?format=csvfile"
        case "bis":  # + is the newest version
            series = f"{path}/+/{code}?format=csv&detail=dataonly"
            return f"https://stats.bis.org/api/v2/data/dataflow/BIS/{series}"
        case "imf":
            flow = path if "," in str(path) else f"IMF.STA,{path}"
            return f"https://api.imf.org/external/sdmx/2.1/data/{flow}/{code}?detail=dataonly"
        case "eurostat":
            series = f"{path}/{code}?format=SDMX-CSV"
            return f"https://ec.europa.eu/eurostat/api/dissemination/sdmx/2.1/data/{series}"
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
        case "statcan":  # by reference period; the "bulk" call filters on release dates
            return (
                "https://www150.statcan.gc.ca/t1/wds/rest/getDataFromVectorByReferencePeriodRange"
                f"?vectorIds={code.lstrip('vV')}&startRefPeriod=1947-01-01"
                f"&endReferencePeriod={today.year}-12-31"
            )
        case "boc":
            return f"https://www.bankofcanada.ca/valet/observations/{code}/json"
        case provider if provider in SITES:
            return f"https://{SITES[provider]}{path}"
        case "nyfed":
            folder = "medialibrary/media/research/economists/williams/data"
            return f"https://www.newyorkfed.org/{folder}/{code}.xlsx"
    return str(path)


def redirected(provider: str, url: str) -> str:
    """Return an address on the provider's mirror, if the environment names one."""
    variable = f"RSTAR_{provider.upper()}_URL"
    if provider == "url" or not (mirror := os.environ.get(variable)):
        return url
    if not mirror.startswith(("http://", "https://")):
        raise InputError(f"{variable} must start with http:// or https://.")
    return mirror.rstrip("/") + urlsplit(url)._replace(scheme="", netloc="").geturl()


def safe_to_record(provider: str, url: str) -> str:
    """Return an address without its password and, if a user wrote it, its query."""
    return without_credentials(url) if provider == "url" else _without_login(url)


def without_credentials(url: str) -> str:
    """Return an address without the parts that may hold a secret: login, query and parameters."""
    return re.split(r"[?#;]", _without_login(url))[0]


def _without_login(url: str) -> str:
    return re.sub(r"(?<=://)[^/?]*@", "", url, count=1)
