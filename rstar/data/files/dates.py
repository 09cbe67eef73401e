"""One date, as people write it."""

import datetime
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from rstar.data.files.cells import Cell

MONTHS = [
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
]  # fmt: skip
# In Spanish, Portuguese, French, Italian and German, without accents.
_OTHER_MONTHS = [
    "enero janeiro janvier gennaio januar",
    "febrero fevereiro fevrier febbraio februar",
    "marzo marco mars marz mrz",
    "abril avril aprile",
    "mayo maio maggio",
    "junio junho juin giugno juni",
    "julio julho juillet luglio juli",
    "agosto aout",
    "septiembre setiembre setembro septembre settembre",
    "octubre outubro octobre ottobre oktober",
    "noviembre novembro novembre",
    "diciembre dezembro decembre dicembre dezember",
]

# The mark of a provisional, revised or estimated figure, or of a footnote. A forecast has none.
_WORD = r"(pr|[pre]|prov\w*|prel\w*|rev\w*|est\w*)"
_MARK = re.compile(
    rf"(?i)\s*[(\[]({_WORD}|a|\d|\*+)\.?[)\]]|\s*(?<![^\W\d]){_WORD}\b[./)]?(?=\s|$)"
    r"|\s+(/[pre]\d?|[pre]?\d[/)])(?=\s|$)|\s*[#*\u2020\u2021\xb9\xb2\xb3\u1d56\u02b3]+"
)

# A year with a quarter or a month, in Chinese or Japanese.
_EAST_ASIAN = re.compile(
    r"(\d{4}) ?\u5e74 ?(?:\u7b2c?([1-4])(?:\u5b63\u5ea6?|\u56db\u534a\u671f)|(\d\d?)\u6708)"
)

_YEAR, _ANY_YEAR = r"(?P<year>\d{4})", r"'?(?P<year>\d{4}|\d\d)"
_NAME, _DAY = r"(?P<name>[a-z]{3,10})\.?", r"(?P<day>\d\d?)(st|nd|rd|th)?"
_TIME = (
    r"([t :](?P<time>\d\d?:\d\d(:\d\d(\.\d+)?)?) ?(?P<half>[ap]m)? ?"
    r"(?P<zone>z|utc|gmt|[+-]\d\d(:?\d\d)?)?)?"
)
_GAP = r"[-/. ,_|]*"
_QUARTER = r"(q|qtr|quarter|quartal|t|trim|trimestre|k|kw)"
_NUMBER = r"(?P<quarter>[1-4])(st|nd|rd|th|er|e|\.|\.?o|\xb0)? ?"
_ROMAN = rf"({_QUARTER}[ .]*)?(?P<roman>i{{1,3}}|iv)(\.? ?{_QUARTER})?"
_SPAN = r"(?P<span>[a-z]{3,10}\.? ?- ?[a-z]{3,10}|(1 ?- ?3|4 ?- ?6|7 ?- ?9|10 ?- ?12)(?=\.))"
_ROMANS = ["i", "ii", "iii", "iv"]
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}[-. |]+(?P<quarter>[1-4])/4",
        rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.]{_DAY}{_TIME}",
        rf"{_YEAR}\. (?P<month>\d\d?)\. {_DAY}\.?",
        rf"{_YEAR}({_GAP}{_QUARTER}[ .]*0?|:q?0?)(?P<quarter>[1-4])",
        r"(?P<year>\d\d)[-: ]?q(?P<quarter>[1-4])",
        rf"{_QUARTER}[ .]*(?P<quarter>[1-4]){_GAP}{_ANY_YEAR}",
        rf"{_NUMBER}{_QUARTER}{_GAP}{_ANY_YEAR}",
        rf"{_YEAR}[-/. ,_|]+{_NUMBER}{_QUARTER}\.?",
        rf"{_YEAR}[-/. ,_:|]*{_ROMAN}",
        rf"(?P<quarter>[1-4])/4 {_YEAR}",
        rf"{_ROMAN}{_GAP}{_YEAR}",
        rf"{_YEAR}{_GAP}{_SPAN}\.?",
        rf"{_SPAN}{_GAP}{_YEAR}",
        rf"{_YEAR}([-/]|[- |]?m)(?P<month>\d\d?)",
        rf"(?P<month>\d\d?)[-/]{_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}",
        rf"{_NAME}{_GAP}{_ANY_YEAR}",
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}{_TIME}",
        rf"{_NAME}{_GAP}{_DAY}[-/, ]+{_ANY_YEAR}{_TIME}",
        rf"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?{_ANY_YEAR}{_TIME}",
    )
]


class Date(NamedTuple):
    year: int
    month: int
    day: int
    kind: str  # "Q", "M" or "D"; or "?" when day and month may be the other way round
    hour: float = 0.0  # the time of day
    zone: str = ""  # "UTC", "local", or nothing if it is not stated


def month_number(text: str) -> int | None:
    """Return the month whose name begins with this text, if there is just one."""
    name = plain(text).rstrip(".")
    found = [
        i
        for i, (english, others) in enumerate(zip(MONTHS, _OTHER_MONTHS, strict=True), 1)
        if len(name) >= 3 and any(each.startswith(name) for each in (english, *others.split()))
    ]
    return found[0] if len(found) == 1 else None


def plain(text: str) -> str:
    """Return a text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(4096)
def without_marks(text: str) -> str:
    """Return a date, or a part of one, without any mark such as (p), r/ or a star."""
    return _MARK.sub("", text).strip() if len(text) <= 60 else text


@lru_cache(4096)  # the files of one run hold the same dates
def to_date(cell: Cell, numeric: bool = False) -> Date | None:
    """Return a cell's date, or None. With `numeric`, a bare number is read as a date too."""
    text = " ".join(plain(without_marks(str(cell)[:60])).replace(" de ", " ").split())
    if found := _EAST_ASIAN.fullmatch(text):
        text = f"{found[1]}q{found[2]}" if found[2] else f"{found[1]}m{found[3]}"
    if re.fullmatch(r"\d+([.,]\d*)?", text):
        return _from_number(float(text.replace(",", "."))) if numeric else None
    for form in _FORMS:
        if not (match := form.fullmatch(text)):
            continue
        part = match.groupdict()
        year = int(part["year"])
        if len(part["year"]) == 2:
            year += 2000 if 2000 + year <= datetime.date.today().year + 1 else 1900
        if part.keys() & {"quarter", "roman", "span"}:
            month = _first_month(part)
            return Date(year, month, 1, "Q") if year and month else None
        if "first" in part:
            return Date(year, int(part["first"]), int(part["second"]), "?", *_time(part))
        month = month_number(part["name"]) if "name" in part else int(part["month"])
        kind = "D" if "day" in part else "M"
        date = Date(year, month or 0, int(part.get("day", 1)), kind, *_time(part))
        return date if _exists(date) else None
    return None


def _time(part: Mapping[str, str]) -> tuple[float, str]:
    if not part.get("time"):
        return 0.0, ""
    hour = sum(float(number) / 60**i for i, number in enumerate(part["time"].split(":")))
    if part["half"]:
        hour = hour % 12 + 12 * (part["half"] == "pm")
    if not part["zone"]:
        return hour, ""
    return hour, "local" if re.search("[1-9]", part["zone"]) else "UTC"


def _first_month(part: Mapping[str, str]) -> int | None:
    """Return the first month of a quarter, given by number or as a span like Jan-Mar or 1-3."""
    if "span" not in part:
        return 3 * int(part.get("quarter") or _ROMANS.index(part["roman"]) + 1) - 2
    ends = [end.strip() for end in part["span"].split("-")]
    first, last = (int(end) if end.isdigit() else month_number(end) or 0 for end in ends)
    return first if first % 3 == 1 and last == first + 2 else None


def _from_number(number: float) -> Date | None:
    if 1800 <= number < 2200:  # R's 1961.25, or 1961.083 for a month
        months = number % 1 * 12
        if number % 0.25 == 0:
            return Date(int(number), int(months) + 1, 1, "Q")
        is_month = abs(months - round(months)) < 0.01 and round(months) < 12
        return Date(int(number), round(months) + 1, 1, "M") if is_month else None
    day = None
    if 10_000 <= number < 110_000:  # a spreadsheet's serial day
        day = datetime.date(1899, 12, 30) + datetime.timedelta(int(number))
    elif 18_000_101 <= number < 22_000_101:
        with suppress(ValueError):
            day = datetime.date.fromisoformat(str(int(number)))
    hour = round(number % 1 * 24 * 60) / 60
    return Date(day.year, day.month, day.day, "D", hour if hour < 24 else 0.0) if day else None


def _exists(date: Date) -> bool:
    try:
        datetime.date(*date[:3])
    except ValueError:
        return False
    return True
