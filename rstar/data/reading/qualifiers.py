"""The words in a header, such as "nominal", which show that it is not the series wanted."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rstar.data import standard
from rstar.data.files.dates import plain

_REAL = (
    r"reale?s?(?! (time|economy|sector))|reel\w*|constant\w*(?! ppp)"
    r"|chain\w*|volum\w*|deflated|encadenad\w+|preisbereinigt"
    r"|prices of|(19|20)\d\d (prices|dollars|euros)"
)
_NOMINAL = (
    r"nominal\w*(?! (and|rates?))|cur(rent)? (market )?(prices?|dollars?|euros?|lcu|usd?)"
    r"|cp m\w+|corrientes?|corrent\w+|courants?|jeweilig\w+"
)
_PER_PERSON = (
    r"per ?(cap|capita|head|person|worker|employe\w+|hour|inhabitant)|(por|par) habitante?"
)
_ON_THE_YEAR = (
    r"y ?o ?y|y y|q4 q4|year (on|over) year|interanual|12 months?|(four|4) quarters?"
    r"|year (ago|earlier)|(same|corresponding) (quarter|month|period)"
    r"|annual (percent\w* )?(change|growth)|(previous|last|prev) year(?! s? ?prices)"
)
_ON_THE_QUARTER = (
    r"q ?o ?q|q q|t t|quarter (on|over) quarter|quarterly (percent\w* )?(change|growth)"
    r"|(previous|preceding|last|prev|prior) (quarter|period)"
)
_ON_THE_MONTH = r"m ?o ?m|m m|month (on|over) month|(previous|preceding|last|prev) month"
_ANNUALISED = r"ann?uali[sz]\w+|annual rates?|saar|ar|ann|p a|a year|per (year|annum)"
_NOT_ANNUALISED = r"(not|non|un) ?annuali[sz]ed"
_CHANGE = r"change|chg|pch|growth|variacion|variacao|variation|var|crecimiento|diff\w*"
_GDP = r"r?gdp|gross domestic product"
# The words that a header of GDP's growth may have besides.
_HARMLESS = (
    r"rate|percent\w*|pct|sa|seasonally|adjusted|quarterly|prices|on|from|the|in|of|at|over|an"
)
_NOT = r"(?<!\bnot )(?<!\bnon )(?<!\bno )(?<!\bexcl )(?<!\bexcluding )(?<!\bwithout )"


@dataclass(frozen=True)
class _Qualifier:
    meaning: str  # completes "its header says it is ..."
    applies_to: tuple[str, ...]  # kinds of series, their forms, or the series themselves
    words: str
    unless: str = ""  # words that cancel the qualifier
    counts_anywhere: bool = False  # within any label or title, and not only as a whole label


_OUTPUT = ("output", "growth")
_DATA = (*_OUTPUT, "prices", "inflation", "rate", "share")
_LEVELS = ("level", "log", "logged")
_CHANGES = (*_LEVELS, "growth", "inflation")
_SHORT_RATES = ("short_rate", "interest", "ffr", "bill")
_ANNUAL_RATES = ("gdp_growth", "gdp_growth_saar")
_QUALIFIERS = [
    _Qualifier("nominal", _OUTPUT, _NOMINAL, _REAL, counts_anywhere=True),
    _Qualifier(
        "nominal", _OUTPUT, r"current(?! (vintage|estimate|release|edition|data|as))", _REAL
    ),
    _Qualifier("per person or per hour", _OUTPUT, _PER_PERSON, counts_anywhere=True),
    _Qualifier("a price index", _OUTPUT, r"deflat[oe]u?r|deflactor", r"deflated|real|nominal"),
    _Qualifier(
        "a trend or a gap",
        _DATA,
        r"poten[tcz]ia?e?l\w*|trend|hp filter\w*|neutral|equilibrium|nairu|gap|cycle|cyclical",
    ),
    _Qualifier("a natural rate", ("rate", "share"), "natural"),
    _Qualifier("a forecast", _DATA, r"forecasts?|projections?|projected|expected|expectations?"),
    _Qualifier("a target", ("inflation", "prices"), "target"),
    _Qualifier("lagged", _DATA, r"lag\d*|lagged|t [1-4]"),
    _Qualifier("a sum over the year so far", _DATA, r"ytd|year to date|cumulative|acumulad[oa]"),
    _Qualifier(
        "a real rate",
        ("rate",),
        r"reale?(?! (time|economy|sector))|reel\w*|ex (ante|post)|(inflation|cpi) adjusted"
        r"|(less|minus|net of|after|adjusted for) (expected )?inflation|deflated",
        "nominal",
    ),
    _Qualifier("a monthly rate", ("rate",), r"a m|per month|ao mes|monthly rate", _ANNUALISED),
    _Qualifier(
        "a long rate or a spread",
        _SHORT_RATES,
        r"(5|10|20|30|ten) ?(y|yr|years?)|long (term|rate|yield)|long$|spread",
    ),
    _Qualifier("a change on the year", _CHANGES, _ON_THE_YEAR),
    _Qualifier("a change on the year", ("growth",), "ann?ual", _ANNUALISED),
    _Qualifier("a change on the month", _CHANGES, _ON_THE_MONTH, _ANNUALISED),
    _Qualifier("not annualised", (*_ANNUAL_RATES, "inflation"), _NOT_ANNUALISED),
    _Qualifier("annualised", ("gdp_growth_qoq",), _ANNUALISED),
    _Qualifier("a change on the quarter", (*_LEVELS, *_ANNUAL_RATES), _ON_THE_QUARTER, _ANNUALISED),
    _Qualifier("a change", (*_LEVELS, "rate", "share"), f"{_CHANGE}|{_ON_THE_QUARTER}"),
    _Qualifier("a log", ("level",), r"logs?|ln|log10|logarithm"),
    _Qualifier("a log to base 10", ("log", "logged"), r"log ?10|base 10"),
]


def other_meaning(
    series: str, words: str, labels: Sequence[str] = (), titles: Sequence[str] = ()
) -> str | None:
    """Return what the header's words, labels or titles say a column is, if that is not `series`."""
    measure = standard.measure_in_a_table(series)
    if measure.kind in ("other", "level") or series == "bill_exp":
        return None
    for each in _QUALIFIERS:
        if {series, measure.kind, measure.form}.isdisjoint(each.applies_to):
            continue
        whole = [label for label in labels if re.fullmatch(each.words, _spaced(label))]
        for text in (words, *((*labels, *titles) if each.counts_anywhere else whole)):
            context = text if each.counts_anywhere else " ".join([words, *labels])
            if _mentions(text, each.words) and not (
                each.unless and _mentions(context, each.unless)
            ):
                return each.meaning
    return None


def says_real(words: str) -> bool:
    return _mentions(words, _REAL)


def says_fiscal(words: str) -> bool:
    return _mentions(words, r"(fiscal|financial) (year|quarter)s?\b(?! \d)") and not _mentions(
        words, "calendar"
    )


def growth_named(header: str) -> str | None:
    """Return the series of GDP's growth that a header describes, if every word of it fits."""
    known = [_NOT_ANNUALISED, _GDP, _ON_THE_QUARTER, _ANNUALISED, _CHANGE, _REAL, _HARMLESS]
    if (
        not _mentions(header, _GDP)
        or re.sub(rf"\b({'|'.join(known)})\b", "", _spaced(header)).strip()
    ):
        return None
    if not _mentions(header, f"{_CHANGE}|{_ON_THE_QUARTER}"):
        return None
    if _mentions(header, _NOT_ANNUALISED):
        return "gdp_growth_qoq"
    if _mentions(header, _ANNUALISED):
        return "gdp_growth_saar"
    return "gdp_growth_qoq" if _mentions(header, f"{_ON_THE_QUARTER}|quarterly") else "gdp_growth"


def _mentions(text: str, words: str) -> bool:
    return bool(re.search(rf"{_NOT}\b({words})\b", _spaced(text)))


def _spaced(text: str) -> str:
    return " ".join(re.sub(r"[\W_]", " ", plain(text[:2000])).split())
