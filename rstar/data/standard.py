"""The standard series: what each is called, its unit, and what it can be made from.

A model asks for columns. A table may hold a column under that name or an alias, or hold the series
that it is made from, or hold only a close relative that can stand in for that series. `routes`
lists those ways in order, and is the only place that knows them.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from rstar.data import transforms

Transform = Literal[
    "none", "ln", "exp", "logged", "growth", "growth_4q", "expected_growth", "rate_365"
]  # fmt: skip

# Transforms, with the extra ones that only `LAST_RESORTS` uses.
Step = Transform | Literal["expectations", "cumulated", "compounded_qoq", "compounded_saar"]

_TRANSFORMS: dict[Step, Callable[[pd.Series], pd.Series]] = {
    "none": pd.Series,
    "ln": transforms.log,
    "exp": transforms.exp,
    "logged": lambda levels: 100 * transforms.log(levels),
    "growth": transforms.inflation,
    "growth_4q": lambda levels: 100 * transforms.log(levels).diff(4),
    "expected_growth": lambda levels: transforms.expectations(transforms.inflation(levels)),
    "rate_365": transforms.annualise_rate,
    "expectations": transforms.expectations,
    "cumulated": transforms.cumulated,
    "compounded_qoq": lambda growth: transforms.cumulated(400 * transforms.log(1 + growth / 100)),
    "compounded_saar": lambda growth: transforms.cumulated(100 * transforms.log(1 + growth / 100)),
}
_LOOKBACK = {"growth": 1, "growth_4q": 4, "expected_growth": 4, "expectations": 3}


@dataclass(frozen=True)
class Derivation:
    """A column as a transform of a standard series."""

    series: str
    transform: Transform = "none"


Kind = Literal[
    "output", "prices", "level", "rate", "inflation", "slow inflation", "growth", "share", "other"
]


@dataclass(frozen=True)
class Measure:
    """A series' kind, unit and possible range."""

    kind: Kind
    unit: str
    lowest: float = -math.inf
    highest: float = math.inf
    form: Literal["plain", "level", "log", "logged"] = "plain"  # "logged" is 100 x the log
    follows_a_rule: bool = False  # set by decision, so jumps and repeats are not checked


OUTPUT = Measure("output", "a level above zero", math.ulp(0), form="level")
PRICES = replace(OUTPUT, kind="prices")
LEVEL = replace(OUTPUT, kind="level")
LOG_OUTPUT = Measure("output", "a natural log", -50, 50, "log")
RATE = Measure("rate", "percent a year, above -100", -100)  # hyperinflations have no ceiling
INFLATION = Measure("inflation", "percent a year")  # one quarter's log change, times 400
SLOW_INFLATION = replace(INFLATION, kind="slow inflation")  # over a year, or expected
GROWTH = replace(INFLATION, kind="growth")
SHARE = Measure("share", "from 0 to 100", 0, 100)
STRINGENCY = replace(SHARE, follows_a_rule=True)
INDICATOR = Measure("other", "0 or 1", follows_a_rule=True)  # a model ignores an invalid one
ANY = Measure("other", "a number")


@dataclass(frozen=True)
class Series:
    label: str | None  # in sentences and charts; None where the name itself serves
    measure: Measure | None  # None for a short name that a user's model may give another meaning
    aliases: tuple[str, ...] = ()
    workbook_headers: tuple[str, ...] = ()  # in the New York Fed's workbooks
    made_from: Derivation | None = None
    stand_ins: tuple[str, ...] = ()  # best first
    caveat: str = ""  # added to the message when this series replaces another
    # A table with the column `goes_with` was written for the model, so it omits this series on
    # purpose. The series is then derived only from its own FRED id, as in the built-in sample.
    goes_with: str | None = None
    is_output: bool = False  # the level of real output, or its log


STANDARD = {
    # As statistical offices publish them. The aliases in capitals are FRED's ids.
    "real_gdp": Series(
        "GDP", OUTPUT, ("GDPC1",), made_from=Derivation("gdp.log", "exp"), is_output=True
    ),
    # GDP's change on the quarter before: as it is, and compounded to an annual rate.
    "gdp_growth_qoq": Series("GDP growth", replace(GROWTH, unit="percent", lowest=-99)),
    "gdp_growth_saar": Series("GDP growth", replace(GROWTH, lowest=-99.99)),
    "gdp_deflator": Series("GDP deflator", PRICES, ("GDPDEF", "GDPCTPI"), stand_ins=("cpi",)),
    "core_prices": Series(
        "core price index", PRICES, ("PCEPILFE",), stand_ins=("core_cpi", "gdp_deflator", "cpi")
    ),
    "core_cpi": Series(
        "core CPI", PRICES, ("CPILFESL",), stand_ins=("core_prices", "cpi", "gdp_deflator")
    ),
    "cpi": Series(
        "consumer prices",
        PRICES,
        ("consumer_prices", "hicp", "prices", "price_index", "CPIAUCSL"),
        caveat=", with no seasonal adjustment",
    ),
    "unemployment_rate": Series("unemployment", SHARE, ("UNRATE",)),
    "short_rate": Series("interest rate", RATE, ("FEDFUNDS", "ffr"), stand_ins=("interest",)),
    "capacity_utilisation": Series(
        "capacity utilisation", SHARE, ("capacity_utilization", "CUMFNS")
    ),
    "long_run_expectations": Series("long-run expected inflation", SLOW_INFLATION, ("EXPINF10YR",)),
    "inflation_forecast": Series("inflation forecast", SLOW_INFLATION),
    "recession": Series("recessions", INDICATOR, ("USREC",)),
    "output_index": Series("output", OUTPUT, is_output=True),
    "capital_index": Series("capital", LEVEL),
    "hours_index": Series("hours", LEVEL),
    "pce_prices": Series("PCE prices", PRICES, ("PCECTPI",)),
    "long_rate": Series("long-term yield", RATE, ("GS20", "GS10")),
    # The series of Del Negro et al.
    "pce_inflation": Series("inflation", INFLATION, made_from=Derivation("pce_prices", "growth")),
    "inflation_exp": Series(
        "inflation survey",
        SLOW_INFLATION,
        ("PTR",),
        stand_ins=("long_run_expectations",),
    ),
    "bill": Series("bill rate", RATE, ("TB3MS",), stand_ins=("short_rate", "interest")),
    "bill_exp": Series("bill rate survey", RATE, ("BILL10",)),
    "long": Series("long-term yield", None, made_from=Derivation("long_rate")),
    "aaa": Series("Aaa yield", RATE),
    "baa": Series("Baa yield", RATE),
    # The columns of Holston, Laubach and Williams' tables.
    "gdp.log": Series(
        "GDP",
        LOG_OUTPUT,
        workbook_headers=("Log real GDP",),
        made_from=Derivation("real_gdp", "ln"),
        is_output=True,
    ),
    "inflation": Series(
        "inflation",
        INFLATION,
        workbook_headers=("Core PCE inflation1",),
        made_from=Derivation("core_prices", "growth"),
    ),
    "inflation.expectations": Series(
        "expected inflation",
        SLOW_INFLATION,
        made_from=Derivation("core_prices", "expected_growth"),
    ),
    "interest": Series(
        "interest rate",
        RATE,
        workbook_headers=("Fed funds rate2",),
        made_from=Derivation("short_rate", "rate_365"),
    ),
    "covid.ind": Series("COVID indicator", STRINGENCY, workbook_headers=("COVID dummy",)),
    "oil.price.inflation": Series("oil price", ANY),
    "import.price.inflation": Series("import price", ANY),
    # The observables of Curdia et al. and of Benes et al.
    "gdp_growth": Series(None, GROWTH, made_from=Derivation("real_gdp", "growth")),
    "ffr": Series(None, RATE, made_from=Derivation("short_rate")),
    "Y": Series(None, None, made_from=Derivation("real_gdp", "logged"), is_output=True),
    "pi4": Series(
        None, SLOW_INFLATION, made_from=Derivation("core_cpi", "growth_4q"), goes_with="Y"
    ),
    "U": Series(None, None, made_from=Derivation("unemployment_rate"), goes_with="Y"),
    "C": Series(None, None, made_from=Derivation("capacity_utilisation"), goes_with="Y"),
    "pi4_lte": Series(
        None, SLOW_INFLATION, made_from=Derivation("long_run_expectations"), goes_with="Y"
    ),
}

# What else people call a series. Such a header is read only when no other route is open.
OTHER_NAMES = {
    "real_gdp": ("rgdp", "gdp_real", "gdp_volume", "gdp"),
    "gdp_deflator": ("deflator",),
    "unemployment_rate": ("unemployment", "unemp"),
    "short_rate": ("interest_rate", "policy_rate", "short_term_rate", "nominal_interest_rate"),
    "gdp.log": ("log_gdp", "ln_gdp", "lgdp", "ln_real_gdp", "real_gdp_log", "log_output", "gdp"),
    "inflation": ("core_inflation", "inflation_rate", "infl"),
    "inflation.expectations": (
        "inflation_expectation", "expected_inflation", "expectations", "inflation_exp",
    ),
    "interest": ("interest_rate", "nominal_interest_rate", "nominal_interest", "nominal_rate"),
    "covid.ind": ("covid_indicator", "covid_index", "covid", "stringency_index", "stringency"),
}  # fmt: skip

# What else a series can be made from, when a table has no other way to it.
LAST_RESORTS: dict[str, dict[str, Step]] = {
    "real_gdp": {
        "gdp_growth_qoq": "compounded_qoq",
        "gdp_growth_saar": "compounded_saar",
        "gdp_growth": "cumulated",
    },
    "inflation.expectations": {"inflation": "expectations"},
}


@dataclass(frozen=True)
class Route:
    """One way to get a column from a table."""

    header: str  # to look for
    series: str  # the standard series under that header
    steps: tuple[Step, ...] = ()  # that turn the series into the column
    stands_in_for: str | None = None
    is_direct: bool = False  # the table holds the column itself
    barred_by: str | None = None  # a header that rules this route out
    is_guess: bool = False  # the header is one of `OTHER_NAMES`
    is_last_resort: bool = False
    is_optional: bool = False  # the model can do without the column

    def is_open(self, has_header: Callable[[str], bool]) -> bool:
        """Whether a table's headers allow this route."""
        return has_header(self.header) and not (self.barred_by and has_header(self.barred_by))

    @property
    def cumulates(self) -> bool:
        """Whether the route builds GDP's level from its growth."""
        return self.is_last_resort and self.series in LAST_RESORTS["real_gdp"]

    @property
    def lookback(self) -> int:
        """The number of earlier quarters that the column's first value needs."""
        return sum(_LOOKBACK.get(step, 0) for step in self.steps)

    def apply(self, values: pd.Series) -> pd.Series:
        for step in self.steps:
            values = _TRANSFORMS[step](values)
        return values


def label(name: str) -> str:
    """Return a column's name in words."""
    return (STANDARD[name].label if name in STANDARD else None) or name


def routes(
    column: str, derivation: Derivation | None = None, preferred: str | None = None
) -> list[Route]:
    """Return every way to get a column, best first.

    `derivation` is the model's own definition of the column. The series `preferred` is tried first.
    """
    known = STANDARD.get(column, Series(None, None))
    own_headers = (column, *known.workbook_headers)
    direct = [Route(header, column, is_direct=True) for header in own_headers]
    if derivation is None:
        derived = [route for route in _routes_to(column, ()) if route.header not in own_headers]
    else:
        derived = [_followed_by(route, derivation) for route in _routes_to(derivation.series, ())]
    derived = [  # a header in capitals is a FRED id, which `goes_with` does not bar
        route
        if route.header.isupper() and not route.stands_in_for
        else replace(route, barred_by=known.goes_with)
        for route in derived
    ]
    derived.sort(key=lambda route: route.stands_in_for is not None)
    if derivation and column in STANDARD and derivation != known.made_from:
        ways = [*derived, *direct]  # a table's column of this name usually holds something else
    else:
        ways = [*direct, *(_routes_to(preferred, ()) if preferred else ()), *derived]
    guesses = [
        replace(route, header=name, is_guess=True)
        for route in ways
        for name in OTHER_NAMES.get(route.header, ())
    ]
    guesses.sort(key=lambda route: route.header == "gdp")  # the most ambiguous header goes last
    last_resorts = [
        Route(
            header,
            other,
            (step, *route.steps),
            barred_by=route.barred_by,
            is_guess=header in OTHER_NAMES.get(other, ()),
            is_last_resort=True,
        )
        for route in ways
        for other, step in LAST_RESORTS.get(route.header, {}).items()
        for header in (other, *OTHER_NAMES.get(other, ()))
        if other != column
    ]
    return [*ways, *guesses, *last_resorts]


def _routes_to(name: str, visited: tuple[str, ...]) -> Iterator[Route]:
    if name in visited or name not in STANDARD:
        return
    series = STANDARD[name]
    for header in (name, *series.aliases, *series.workbook_headers):
        yield Route(header, name)
    if series.made_from:
        for route in _routes_to(series.made_from.series, (*visited, name)):
            yield _followed_by(route, series.made_from)
    for other in series.stand_ins:
        if other not in visited:
            for header in (other, *STANDARD[other].aliases):
                yield Route(header, other, stands_in_for=name)


def _followed_by(route: Route, derivation: Derivation) -> Route:
    return replace(route, steps=(*route.steps, derivation.transform))


def measure_of(name: str, transform: Transform = "none") -> Measure:
    """Return the measure of a standard series after a transform, or `ANY` if it is not known."""
    measure = (STANDARD[name].measure if name in STANDARD else None) or ANY
    if transform == "logged":
        return Measure(measure.kind, "100 x a natural log", form="logged")
    if transform in ("growth", "growth_4q"):
        of_prices = INFLATION if transform == "growth" else SLOW_INFLATION
        return {"output": GROWTH, "prices": of_prices}.get(measure.kind, ANY)
    return measure


def measure_in_a_table(name: str) -> Measure:
    """Return the measure of a standard series, even of one with a short name such as U."""
    made_from = STANDARD[name].made_from if name in STANDARD else None
    if made_from and measure_of(name) == ANY:
        return measure_of(made_from.series, made_from.transform)
    return measure_of(name)
