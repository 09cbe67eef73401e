"""The words in a header that make a series another than the one that is wanted."""

import re
from dataclasses import dataclass

from rstar.data import standard
from rstar.data.files.dates import plain

_REAL = (
    r"reale?s?|reel\w*|constant\w*|chain\w*|volum\w*|deflated|encadenad\w+|preisbereinigt"
    r"|prices of|(19|20)\d\d (prices|dollars|euros)"
)
_NOMINAL = (
    r"nominal\w*|current (market )?(price\w*|dollar\w*|euro\w*|lcu|usd?)|current$"
    r"|corrientes?|corrent\w+|courants?|jeweilig\w+|lopande"
)
_YEAR_ON_YEAR = (
    r"y ?o ?y|y y|a a|year (on|over) year|interanual|12 months?|(four|4) quarters?"
    r"|year (ago|earlier)"
    r"|(same|corresponding) (quarter|month|period)|annual (percent\w* )?(change|growth)"
    r"|(previous|last|prev) year(?! s? ?prices)"
)
_ON_THE_QUARTER = (
    r"q ?o ?q|q q|t t|quarter (on|over) quarter|quarterly (percent\w* )?(change|growth)"
    r"|(previous|preceding|last|prev|prior) (quarter|period)"
)
_ON_THE_MONTH = r"m ?o ?m|m m|month (on|over) month|(previous|preceding|last|prev) month"
_ANNUALISED = r"annuali[sz]ed|annual rates?|saar|ar|ann|p a|a year|per (year|annum)"
_CHANGE = r"change|chg|pch|growth|variacion|variacao|variation|var|crecimiento|diff\w*"
# The words that a header of GDP's growth may have besides.
_HARMLESS = (
    r"r?gdp|gross domestic product|rate|percent\w*|pct|sa|seasonally|adjusted|quarterly|prices"
    r"|on|from|the|in|of|at|over|an"
)


@dataclass(frozen=True)
class _Qualifier:
    meaning: str  # completes "its header says that it is ..."
    words: str
    applies_to: tuple[str, ...]  # kinds of series, or their forms
    unless: str = ""  # words that take it back
    is_a_form: bool = False  # the values show it too, so other header rows need not be believed


_DATA = ("output", "growth", "prices", "inflation", "rate", "share")
_LEVELS = ("level", "log", "logged")
_QUALIFIERS = [
    _Qualifier("nominal", _NOMINAL, ("output", "growth"), unless=_REAL),
    _Qualifier(
        "per person or per hour",
        r"per (capita|head|person|worker|employee|hour|inhabitant)|percapita|pro (kopf|capite)"
        r"|(por|par) habitante?",
        ("output", "growth"),
    ),
    _Qualifier(
        "a price index", "deflat[oe]u?r|deflactor", ("output", "growth"), r"deflated|real|nominal"
    ),
    _Qualifier(
        "a trend or a gap",
        r"poten[tcz]ia?e?l\w*|trend|natural(?! log)|neutral|equilibrium|nairu|gap|cycle|cyclical",
        _DATA,
    ),
    _Qualifier("a forecast", r"forecasts?|projections?|projected|expected|expectations?", _DATA),
    _Qualifier("a target", "target", ("inflation", "prices")),
    _Qualifier("lagged", r"lag\d*|lagged|t 1", _DATA),
    _Qualifier(
        "a real rate",
        r"reale?(?! (time|economy|sector))|reel\w*|ex (ante|post)|(inflation|cpi) adjusted"
        r"|(less|minus|net of|adjusted for) (expected )?inflation|deflated",
        ("rate",),
        unless="nominal",
    ),
    _Qualifier(
        "a long rate or a spread", r"(5|10|20|30|ten) ?(y|yr|years?)|long|spread", ("short",)
    ),
    _Qualifier("a change on the year", _YEAR_ON_YEAR, (*_LEVELS, "growth", "inflation"), "", True),
    _Qualifier(
        "a change on the month", _ON_THE_MONTH, (*_LEVELS, "growth", "inflation"), _ANNUALISED, True
    ),
    _Qualifier(
        "a change on the quarter", _ON_THE_QUARTER, (*_LEVELS, "annualised"), _ANNUALISED, True
    ),
    _Qualifier("a change", f"{_CHANGE}|{_ON_THE_QUARTER}", (*_LEVELS, "rate", "share"), "", True),
    _Qualifier("a log", r"logs?|ln|log10|logarithm", ("level",), "not", True),
    _Qualifier("a log to base 10", r"log ?10|base 10", ("log", "logged"), "", True),
]


def other_meaning(series: str, words: str, labels: str = "") -> str | None:
    """Return what a header's words, or the labels around it, make of a series, if it is another."""
    traits = _traits(series)
    for each in _QUALIFIERS:
        text = words if each.is_a_form else f"{words} {labels}"
        is_said = traits & {*each.applies_to} and _says(text, each.words)
        if is_said and not (each.unless and _says(f"{words} {labels}", each.unless)):
            return each.meaning
    return None


def says_real(words: str) -> bool:
    return _says(words, _REAL)


def growth_named(header: str) -> str | None:
    """Return the series of GDP's growth that a header describes, if every word of it fits."""
    if not _says(header, "r?gdp|gross domestic product") or other_meaning("gdp_growth_qoq", header):
        return None
    known = "|".join([_ON_THE_QUARTER, _ANNUALISED, _CHANGE, _REAL, _HARMLESS])
    if re.sub(rf"\b({known})\b", "", _spaced(header)).strip():
        return None
    is_a_change = _says(header, f"{_CHANGE}|{_ON_THE_QUARTER}")
    if is_a_change and _says(header, _ANNUALISED):
        return "gdp_growth_saar"
    if _says(header, _ON_THE_QUARTER) or (is_a_change and _says(header, "quarterly")):
        return "gdp_growth_qoq"
    return "gdp_growth" if is_a_change else None


def _traits(series: str) -> set[str]:
    """Return a series' kind and form, and whatever else a qualifier may apply to."""
    measure = standard.measure_in_a_table(series)
    if measure.kind in ("other", "level") or series == "bill_exp":
        return set()
    traits: set[str] = {measure.kind, measure.form}
    if series in ("short_rate", "interest", "ffr", "bill"):
        traits.add("short")
    if series in ("gdp_growth", "gdp_growth_saar"):
        traits.add("annualised")
    return traits


def _says(text: str, words: str) -> bool:
    return bool(re.search(rf"\b({words})\b", _spaced(text)))


def _spaced(text: str) -> str:
    return " ".join(re.sub(r"[\W_]", " ", plain(text[:1000])).split())
